/* What depends on the machine, in abi64's stand-in for libffi. Include <ffi.h>, not this. */
#ifndef LIBFFI_TARGET_H
#define LIBFFI_TARGET_H

#if !defined(__aarch64__) || !defined(__linux__) || !defined(__LP64__) || defined(__AARCH64EB__)
#error "abi64's libffi is for little-endian, 64-bit AArch64 Linux; use the system's libffi here"
#endif

/* An integer result takes at least this much room. */
typedef unsigned long ffi_arg;
typedef signed long ffi_sarg;
#define FFI_SIZEOF_ARG 8

typedef enum ffi_abi {
    FFI_FIRST_ABI = 0,
    FFI_SYSV = 1,  /* AAPCS64 */
    FFI_WIN64 = 2, /* __attribute__((ms_abi)) */
    FFI_LAST_ABI = 3,
    FFI_DEFAULT_ABI = FFI_SYSV,
    FFI_ABI64_RANGE_ = 255 /* No convention: it lets C++ hold the values of <ffi_abi64.h>. */
} ffi_abi;

#define FFI_CLOSURES 1
#define FFI_NATIVE_RAW_API 0
#define FFI_TRAMPOLINE_SIZE 24
#define FFI_TARGET_HAS_COMPLEX_TYPE
#define FFI_TARGET_HAS_INT128 1
#define FFI_TARGET_HAS_VECTOR_TYPE

#endif
