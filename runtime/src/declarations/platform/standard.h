// The standard headers' types and limits on AArch64: glibc's, macOS's and those of Microsoft's runtime.
// A line of four slashes starts a section, and gives its home and the headers that it stands for.
// `#define A 1, B 2` defines several macros, and `P(a, b, c)` picks the variant's own at once.
// The types that need no header, such as `size_t`, are in types.rs.

//// compiler: stddef.h cstddef
#ifndef NULL
#define NULL ((void *)0)
#endif
#define offsetof(type,member) __builtin_offsetof(type,member)
typedef P(struct { long long a; long double b; }, long double, double) max_align_t;

//// compiler: stdarg.h cstdarg
#define va_start(list,last) __builtin_va_start(list,last), va_arg(list,type) __builtin_va_arg(list,type)
#define va_end(list) __builtin_va_end(list), va_copy(to,from) __builtin_va_copy(to,from), __GNUC_VA_LIST

//// compiler: stdbool.h
#define bool _Bool, true 1, false 0, __bool_true_false_are_defined 1

//// compiler: stdalign.h
#define alignas _Alignas, alignof _Alignof, __alignas_is_defined 1, __alignof_is_defined 1

//// compiler: stdnoreturn.h
#define noreturn _Noreturn

//// compiler: iso646.h
#define and &&, or ||, not !, not_eq !=, bitand &, bitor |, xor ^, compl ~, and_eq &=, or_eq |=, xor_eq ^=

//// compiler: stdatomic.h
typedef _Atomic(_Bool) atomic_bool; typedef _Atomic int atomic_int; typedef _Atomic unsigned atomic_uint;
typedef _Atomic long atomic_long; typedef _Atomic unsigned long atomic_ulong; typedef _Atomic size_t atomic_size_t;
typedef _Atomic intptr_t atomic_intptr_t; typedef _Atomic uintptr_t atomic_uintptr_t;
typedef struct { atomic_bool value; } atomic_flag;

//// compiler: arm_neon.h arm_fp16.h arm_bf16.h arm_acle.h
#include <stdint.h>

//// compiler: float.h
#define FLT_RADIX 2, FLT_EVAL_METHOD 0, FLT_MANT_DIG 24, FLT_DIG 6, FLT_MIN_EXP (-125), FLT_MAX_EXP 128
#define FLT_MIN_10_EXP (-37), FLT_MAX_10_EXP 38, FLT_MAX __FLT_MAX__, FLT_MIN __FLT_MIN__, FLT_EPSILON __FLT_EPSILON__
#define DBL_MANT_DIG 53, DBL_DIG 15, DBL_MIN_EXP (-1021), DBL_MAX_EXP 1024, DBL_MIN_10_EXP (-307), DBL_MAX_10_EXP 308
#define DBL_MAX __DBL_MAX__, DBL_MIN __DBL_MIN__, DBL_EPSILON __DBL_EPSILON__
#define LDBL_MANT_DIG __LDBL_MANT_DIG__, LDBL_DIG P(33, 15, 15), LDBL_MAX_EXP P(16384, 1024, 1024)

//// compiler: stdint.h cstdint
#define INT8_MAX 127, INT16_MAX 32767, INT32_MAX 2147483647, INT64_MAX 9223372036854775807LL
#define INT8_MIN (-128), INT16_MIN (-32768), INT32_MIN (-INT32_MAX - 1), INT64_MIN (-INT64_MAX - 1)
#define UINT8_MAX 255, UINT16_MAX 65535, UINT32_MAX 4294967295U, UINT64_MAX 18446744073709551615ULL
#define INTPTR_MAX INT64_MAX, INTPTR_MIN INT64_MIN, UINTPTR_MAX UINT64_MAX, SIZE_MAX UINT64_MAX
#define INTMAX_MAX INT64_MAX, INTMAX_MIN INT64_MIN, UINTMAX_MAX UINT64_MAX, PTRDIFF_MAX INT64_MAX, PTRDIFF_MIN INT64_MIN
#define WCHAR_MAX __WCHAR_MAX__, WCHAR_MIN P(0U, INT32_MIN, 0)
#define INT8_C(n) n, INT16_C(n) n, INT32_C(n) n, INT64_C(n) n##LL, INTMAX_C(n) n##LL
#define UINT8_C(n) n, UINT16_C(n) n, UINT32_C(n) n##U, UINT64_C(n) n##ULL, UINTMAX_C(n) n##ULL
typedef P(long, short, int) int_fast16_t; typedef unsigned P(long, short, int) uint_fast16_t;
typedef P(long, int, int) int_fast32_t; typedef unsigned P(long, int, int) uint_fast32_t;

//// compiler: inttypes.h
#include <stdint.h>
#define PRId32 "d", PRIi32 "i", PRIu32 "u", PRIx32 "x", PRIX32 "X"
#define PRId64 P("ld", "lld", "lld"), PRIi64 P("li", "lli", "lli"), PRIu64 P("lu", "llu", "llu")
#define PRIx64 P("lx", "llx", "llx"), PRIX64 P("lX", "llX", "llX")

//// compiler: limits.h
#define CHAR_BIT 8, SCHAR_MAX 127, SCHAR_MIN (-128), UCHAR_MAX 255, CHAR_MAX P(255, 127, 127), CHAR_MIN P(0, (-128), (-128))
#define SHRT_MAX 32767, SHRT_MIN (-32768), USHRT_MAX 65535, INT_MAX 2147483647, INT_MIN (-INT_MAX - 1), UINT_MAX 4294967295U
#define LONG_MAX __LONG_MAX__, LONG_MIN (-LONG_MAX - 1), ULONG_MAX (LONG_MAX * 2UL + 1), MB_LEN_MAX P(16, 6, 5)
#define LLONG_MAX __LONG_LONG_MAX__, LLONG_MIN (-LLONG_MAX - 1), ULLONG_MAX 18446744073709551615ULL
#ifndef _WIN32
#define PATH_MAX P(4096, 1024, -), NAME_MAX 255, PIPE_BUF P(4096, 512, -), SSIZE_MAX LONG_MAX, LINE_MAX 2048
#endif

//// compiler: assert.h
#define assert(condition) ((void)0), static_assert _Static_assert

//// compiler: complex.h
#define complex _Complex

//// compiler: uchar.h
typedef P(struct { int count; unsigned value; }, union { char bytes[128]; long long align; }, struct { unsigned long value; unsigned short byte, state; }) mbstate_t;

//// all: abi64/types.h
#include <stddef.h>
#include <uchar.h>
#ifndef _WIN32
#include <sys/cdefs.h>
typedef unsigned uid_t, gid_t, id_t, useconds_t, in_addr_t; typedef int pid_t, key_t; typedef unsigned short in_port_t;
typedef P(unsigned, unsigned short, -) mode_t, nlink_t; typedef P(long, int, -) suseconds_t;
typedef P(long, long long, -) blkcnt_t; typedef int blksize_t, clockid_t; typedef char *caddr_t;
typedef P(struct { unsigned long bits[16]; }, unsigned, -) sigset_t;
typedef P(unsigned long, struct _opaque_pthread_t *, -) pthread_t; typedef P(unsigned, unsigned long, -) pthread_key_t;
typedef union { char bytes[P(48, 64, -)]; long align; } pthread_mutex_t;
typedef union { char bytes[48]; long align; } pthread_cond_t;
typedef union { char bytes[P(56, 200, -)]; long align; } pthread_rwlock_t;
typedef union { char bytes[64]; long align; } pthread_attr_t;
typedef unsigned int uint; typedef unsigned short ushort; typedef P(struct __dirstream, struct __darwin_DIR, -) DIR;
struct iovec { void *iov_base; size_t iov_len; };
#endif
typedef unsigned char u_char; typedef unsigned short u_short; typedef unsigned u_int; typedef unsigned long u_long;
typedef P(struct _IO_FILE, struct __sFILE, struct _iobuf) FILE;
typedef P(struct { long position; mbstate_t state; }, long long, long long) fpos_t;
typedef P(long, long long, long) off_t; typedef P(long, long, long long) time_t; typedef P(long, unsigned long, long) clock_t;
typedef P(unsigned long, int, unsigned) dev_t; typedef P(unsigned long, unsigned long long, unsigned short) ino_t;
typedef int sig_atomic_t; typedef float float_t; typedef double double_t;
typedef struct { int quot, rem; } div_t; typedef struct { long quot, rem; } ldiv_t; typedef struct { long long quot, rem; } lldiv_t;
typedef P(struct { unsigned long long registers[22]; int has_mask; sigset_t mask; }, int, unsigned long long) jmp_buf[P(1, 48, 24)];
struct tm { int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst; P(long tm_gmtoff; const char *tm_zone;, long tm_gmtoff; char *tm_zone;, ) };
struct timespec { time_t tv_sec; long tv_nsec; };
struct timeval { long tv_sec; P(long, int, long) tv_usec; };
typedef struct P(, fd_set, fd_set) { P(long fds_bits[16];, int fds_bits[32];, unsigned fd_count; uintptr_t fd_array[64];) } fd_set;
typedef P(unsigned, unsigned, int) socklen_t; typedef P(unsigned short, unsigned char, unsigned short) sa_family_t;
struct sockaddr { P(, unsigned char sa_len;, ) sa_family_t sa_family; char sa_data[14]; };
struct in_addr { uint32_t s_addr; };
struct sockaddr_in { P(, unsigned char sin_len;, ) sa_family_t sin_family; uint16_t sin_port; struct in_addr sin_addr; char sin_zero[8]; };
struct sockaddr_storage { P(, unsigned char ss_len;, ) sa_family_t ss_family; long long padding[15]; };
// These differ in ways that are not described here, so they are refused rather than taken for opaque.
struct stat { ...; }; struct dirent { ...; }; struct addrinfo { ...; }; struct hostent { ...; }; struct msghdr { ...; };
struct in6_addr { ...; }; struct sockaddr_in6 { ...; }; struct sockaddr_un { ...; }; struct pollfd { ...; }; struct lconv { ...; };
struct sigaction { ...; }; struct termios { ...; }; struct rusage { ...; }; struct passwd { ...; }; struct flock { ...; };

//// all: stdio.h
#define EOF (-1), SEEK_SET 0, SEEK_CUR 1, SEEK_END 2, BUFSIZ P(8192, 1024, 512), FILENAME_MAX P(4096, 1024, 260)
#define FOPEN_MAX P(16, 20, 20), L_tmpnam P(20, 1024, 260), _IOFBF 0, _IOLBF P(1, 1, 0x40), _IONBF P(2, 2, 4)

//// all: stdlib.h
#define EXIT_SUCCESS 0, EXIT_FAILURE 1, RAND_MAX P(2147483647, 2147483647, 32767)
#ifdef _WIN32
#include <limits.h>
#define _MAX_PATH 260
#else
#include <sys/types.h>
#endif

//// all: math.h
#define HUGE_VAL __builtin_huge_val(), HUGE_VALF __builtin_huge_valf(), INFINITY __builtin_inff(), NAN __builtin_nanf("")
#if !defined _WIN32 || defined _USE_MATH_DEFINES
#define M_PI 3.14159265358979323846, M_PI_2 1.57079632679489661923, M_PI_4 0.78539816339744830962
#define M_E 2.7182818284590452354, M_LN2 0.69314718055994530942, M_SQRT2 1.41421356237309504880
#endif

//// all: time.h
#define CLOCKS_PER_SEC ((clock_t)P(1000000, 1000000, 1000))

//// all: errno.h
#define EPERM 1, ENOENT 2, EINTR 4, EIO 5, EBADF 9, ENOMEM 12, EACCES 13, EBUSY 16, EEXIST 17, EINVAL 22, ENOSPC 28
#define EPIPE 32, EDOM 33, ERANGE 34, EAGAIN P(11, 35, 11), ENOSYS P(38, 78, 40), EILSEQ P(84, 92, 42)

//// all: signal.h
#define SIGINT 2, SIGILL 4, SIGABRT P(6, 6, 22), SIGFPE 8, SIGSEGV 11, SIGTERM 15

//// all: fcntl.h
#define O_RDONLY 0, O_WRONLY 1, O_RDWR 2, O_APPEND P(0x400, 8, 8), O_CREAT P(0x40, 0x200, 0x100)
#define O_TRUNC P(0x200, 0x400, 0x200), O_EXCL P(0x80, 0x800, 0x400)

//// all: wchar.h
#define WEOF ((wint_t)-1), WCHAR_MAX __WCHAR_MAX__

//// all: sys/types.h
#ifndef _WIN32
#include <abi64/order.h>
#endif

//// all: string.h memory.h ctype.h wctype.h locale.h setjmp.h fenv.h sys/stat.h

//// posix: unistd.h
#define SEEK_SET 0, SEEK_CUR 1, SEEK_END 2, STDIN_FILENO 0, STDOUT_FILENO 1, STDERR_FILENO 2
#ifndef _WIN32
#define _POSIX_VERSION P(200809L, 200112L, -)
#endif

//// posix: strings.h sys/time.h dirent.h alloca.h

//// unix: sys/param.h
#include <limits.h>
#include <sys/types.h>
#define MAXPATHLEN PATH_MAX

//// unix: sys/socket.h sys/select.h netinet/in.h arpa/inet.h netdb.h
#include <stdint.h>
#include <sys/types.h>
#define AF_UNSPEC 0, AF_UNIX 1, AF_INET 2, AF_INET6 P(10, 30, -), SOCK_STREAM 1, SOCK_DGRAM 2, FD_SETSIZE 1024

//// unix: pthread.h sys/uio.h sys/un.h poll.h dlfcn.h

//// unix: sys/cdefs.h
#define __BEGIN_DECLS, __END_DECLS, __P(parameters) parameters
#ifdef __linux__
#define __GLIBC__ 2, __GLIBC_MINOR__ 36, __GLIBC_PREREQ(major,minor) ((major) * 1000 + (minor) <= 2036), __WORDSIZE 64, __THROW
#define __GNUC_PREREQ(major,minor) ((major) * 1000 + (minor) <= 4002)
#endif

//// unix: abi64/order.h
#define LITTLE_ENDIAN 1234, BIG_ENDIAN 4321, PDP_ENDIAN 3412, BYTE_ORDER LITTLE_ENDIAN
#ifdef __linux__
#define __LITTLE_ENDIAN 1234, __BIG_ENDIAN 4321, __PDP_ENDIAN 3412, __BYTE_ORDER __LITTLE_ENDIAN
#endif

//// aapcs64: endian.h features.h
#include <abi64/order.h>

//// posix: malloc.h

//// apple: machine/endian.h
#include <abi64/order.h>

//// apple: TargetConditionals.h
#define TARGET_CPU_ARM64 1, TARGET_CPU_ARM 0, TARGET_CPU_X86 0, TARGET_CPU_X86_64 0, TARGET_CPU_PPC 0, TARGET_CPU_PPC64 0
#define TARGET_RT_64_BIT 1, TARGET_RT_LITTLE_ENDIAN 1, TARGET_RT_BIG_ENDIAN 0, TARGET_RT_MAC_MACHO 1

//// apple: AvailabilityMacros.h
#define MAC_OS_X_VERSION_MIN_REQUIRED 110000, MAC_OS_X_VERSION_MAX_ALLOWED 140000

//// apple: Availability.h
#define __MAC_OS_X_VERSION_MIN_REQUIRED 110000, __MAC_OS_X_VERSION_MAX_ALLOWED 140000
#define API_AVAILABLE(...), API_DEPRECATED(...), API_UNAVAILABLE(...)

//// apple: CoreGraphics/CGGeometry.h CoreGraphics/CGAffineTransform.h ApplicationServices/ApplicationServices.h
#include <stdbool.h>
#include <stdint.h>
#include <float.h>
#define CGFLOAT_IS_DOUBLE 1
typedef double CGFloat; typedef struct CGPoint { CGFloat x, y; } CGPoint; typedef struct CGVector { CGFloat dx, dy; } CGVector;
typedef struct CGSize { CGFloat width, height; } CGSize; typedef struct CGRect { CGPoint origin; CGSize size; } CGRect;
typedef struct CGAffineTransform { CGFloat a, b, c, d, tx, ty; } CGAffineTransform;

//// microsoft: intrin.h io.h process.h direct.h

//// microsoft: sal.h
#define _In_, _In_opt_, _In_z_, _Out_, _Out_opt_, _Inout_, _Inout_opt_, _Outptr_, _Check_return_, _Printf_format_string_
#define _Scanf_format_string_impl_, _In_reads_(n), _In_reads_bytes_(n), _In_bytecount_(n), _Out_writes_(n), _Out_cap_(n)
#define _Out_writes_bytes_(n), _Out_bytecap_(n), _Out_z_cap_(n), _Out_z_bytecap_(n), _Inout_z_cap_(n), _Success_(test)

//// microsoft: winapifamily.h
#define WINAPI_FAMILY_DESKTOP_APP 100, WINAPI_FAMILY_PHONE_APP 3, WINAPI_FAMILY WINAPI_FAMILY_DESKTOP_APP
#define WINAPI_PARTITION_DESKTOP 1, WINAPI_PARTITION_APP 1, WINAPI_FAMILY_PARTITION(partitions) (partitions)

//// microsoft: winsock2.h WinSock2.h ws2tcpip.h windows.h Windows.h windef.h basetsd.h BaseTsd.h
#include <stdarg.h>
#include <sal.h>
#include <winapifamily.h>
#define WINAPI __stdcall, CALLBACK __stdcall, APIENTRY __stdcall, CONST const, VOID void, MAX_PATH 260, TRUE 1, FALSE 0
#define INVALID_HANDLE_VALUE ((HANDLE)-1), INVALID_SOCKET ((SOCKET)~0), SOCKET_ERROR (-1)
#define DECLARE_HANDLE(name) typedef struct name##__ *name
typedef int BOOL, INT; typedef unsigned UINT; typedef long LONG, HRESULT; typedef unsigned long ULONG, DWORD, *LPDWORD;
typedef char CHAR, *LPSTR; typedef wchar_t WCHAR, *LPWSTR; typedef const char *LPCSTR; typedef const wchar_t *LPCWSTR;
typedef unsigned char BYTE, UCHAR, BOOLEAN; typedef short SHORT; typedef unsigned short WORD, USHORT; typedef float FLOAT;
typedef int64_t LONGLONG, INT64, INT_PTR, LONG_PTR, SSIZE_T, LPARAM, LRESULT; typedef int32_t INT32; typedef uint32_t UINT32;
typedef uint64_t ULONGLONG, UINT64, DWORD64, UINT_PTR, ULONG_PTR, DWORD_PTR, SIZE_T, WPARAM, SOCKET;
typedef void *PVOID, *LPVOID, *HANDLE; typedef const void *LPCVOID;
DECLARE_HANDLE(HWND); DECLARE_HANDLE(HDC); DECLARE_HANDLE(HINSTANCE); DECLARE_HANDLE(HMONITOR); typedef HINSTANCE HMODULE;
typedef struct _GUID { DWORD Data1; WORD Data2, Data3; BYTE Data4[8]; } GUID;
typedef struct tagPOINT { LONG x, y; } POINT; typedef struct tagRECT { LONG left, top, right, bottom; } RECT;
