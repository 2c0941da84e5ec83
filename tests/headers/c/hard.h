/* Layouts that are easy to get wrong. A name that starts with `varies_` has no one `Type` for all
   variants, and one that starts with `refused_` has none in at least one of them. */
#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <arm_neon.h>

/* The data model */
struct model { char c; long l; unsigned long ul; wchar_t w; long double ld; bool b; va_list ap; };
struct fixed { int8_t a; uint16_t b; int32_t c; uint64_t d; size_t e; ptrdiff_t f; intptr_t g; uint_least16_t h; intmax_t i; };
struct orders { long unsigned int a; int long long b; signed c; short unsigned d; double long e; char signed f; };
struct wide { char c; __int128 a; unsigned __int128 b; __uint128_t u; _Float16 h; __bf16 bf; __fp16 p; };
struct complexes { char c; float _Complex f; _Complex double d; long double _Complex l; _Complex int i; };
struct atomics { char c; _Atomic int i; _Atomic(long) l; int *_Atomic p; };

/* Declarators */
typedef int matrix[2][3];
typedef int (*row_pointer)[3];
typedef int *pointer_row[3];
typedef void (*(*handlers[4])(int))(void);
typedef matrix cube[4];
struct declarators { char (a), (b)[3], *c, (*d)[5], *(e[2]); matrix m[2]; int (*f)(int, ...); };
typedef __typeof__(int *) typeof_pointer;
typedef __typeof__(matrix) typeof_array;
typedef struct node node;
struct node { node *next; short value; };

/* Bit-fields */
struct bits { char a : 4; int b : 4; char c; };
struct zero_width { char a; int : 0; char b; };
struct unnamed_bits { char a; int : 4; };
struct straddle { unsigned a : 30, b : 3; unsigned long long c : 40, d : 30; bool e : 1; };
struct long_bits { long a : 20; long b : 20; char c; };
union union_bits { char a : 3; int b : 17; };
struct __attribute__((packed)) packed_bits { char a : 7; int b : 30; short c : 9; };
enum colour { RED, GREEN = 5, BLUE };
struct enum_bits { enum colour a : 3; enum colour : 2; enum colour b : 3; };

/* Anonymous members, empty structs and flexible arrays */
struct anonymous { char a; union { int b; struct { char c; double d; }; }; char e; };
struct flexible { short n; long long items[]; };
struct zero_length { char n; int items[0]; };
struct refused_only_flexible { float items[]; };
struct refused_flexible_tail { float a, b; struct refused_only_flexible tail; };
struct mixed_flexible_tail { int a; struct refused_only_flexible tail; };
struct empty {};
struct holds_empty { char a; struct empty e; char b; };
struct nested_tag { struct inner { short s; } first; struct inner second; enum { LOCAL = 3 } third; };
struct varies_ms_member { char a; struct inner; char b; };

/* Packing and alignment */
struct __attribute__((packed)) packed_head { char a; int b; };
struct packed_tail { char a; int b; } __attribute__((__packed__));
__attribute__((packed)) struct packed_ignored { char a; int b; };
typedef struct { char a; int b; } __attribute__((packed, aligned(2))) packed_aligned;
struct packed_member { char a; int b __attribute__((packed)); char c; short d; };
struct packed_aligned_member { char a; long long b __attribute__((packed, aligned(2))); };
struct aligned_members { char a; int b __attribute__((aligned(16))); __attribute__((aligned(8))) char c, d; };
struct not_lowered { char a; int b __attribute__((aligned(1))); };
struct __attribute__((aligned)) largest { char a; };
struct alignas_members { char a; _Alignas(8) char b; _Alignas(double) char c; _Alignas(0) char d; _Alignas(4) _Alignas(32) char e; };
struct __declspec(align(32)) declspec_head { char a; };
__declspec(align(16)) struct declspec_before { char a; };
typedef __declspec(align(16)) struct { char a; } declspec_typedef;
struct declspec_member { char a; __declspec(align(8)) char b; };
struct [[gnu::packed]] bracket_packed { char a; int b; };
typedef int refused_raised __attribute__((aligned(16)));
typedef int refused_lowered __attribute__((aligned(1)));
typedef __attribute__((aligned(16))) struct { char a; } refused_outside;
struct from_typedef { char a; refused_raised b; refused_outside c; char d; };
struct varies_lowered { char a; refused_lowered b; };
struct __attribute__((packed)) varies_packed_typedef { char a; refused_raised b; };
struct varies_aligned_as_long { char a; _Alignas(long) char b; };
#pragma pack(push, 2)
struct pack_two { char a; long long b; struct largest c; int d __attribute__((aligned(8))); refused_raised e; };
#pragma pack(push, outer, 1)
struct pack_one { char a; int b : 20; int c : 20; double d; };
#pragma pack(push)
#pragma pack(4)
struct pack_four { char a; double b; };
#pragma pack(pop, outer)
struct pack_two_again { char a; int b; };
#pragma pack(pop)
_Pragma("pack(1)") struct pack_operator { char a; int b; }; _Pragma("pack()")
struct pack_none { char a; int b; };

/* Vectors and modes */
typedef float v4 __attribute__((vector_size(16)));
typedef __attribute__((__vector_size__(2 * sizeof(int)))) int v2;
typedef char v32 __attribute__((vector_size(32)));
typedef float v3 __attribute__((ext_vector_type(3)));
typedef long varies_vector __attribute__((vector_size(16)));
typedef char refused_tiny __attribute__((vector_size(2)));
struct vectors { char a; v4 b; v2 c; v32 d; v3 e; float __attribute__((vector_size(8))) f[3]; };
struct neon { char a; float32x4_t b; uint8x8x3_t c; float16x4_t d; poly64x2_t e; bfloat16x8_t f; float64x2x4_t g; };
typedef int word __attribute__((__mode__(__word__)));
typedef unsigned half_word __attribute__((mode(HI)));

/* Enums */
enum signs { LOW = -2147483647 - 1, HIGH = 2147483647 };
enum flags { FIRST = 1, TOP = 0x80000000, BOTH = FIRST | TOP };
enum shifted { SIGN = 1 << 31 };
enum sixty_four { varies_big = 1LL << 40, SMALL = 1 };
enum negative_sixty_four { MINUS = -1, varies_unsigned = 0xffffffff };
enum __attribute__((packed)) varies_packed_enum { TINY = 200 };
enum byte : uint8_t { BYTE = 255 };
enum as_long : long { LONG_ONE = 1 };
enum opaque : short;
struct enums { char a; enum sixty_four b; enum byte c; enum opaque d; };

/* Constant expressions */
enum values {
    PRECEDENCE = 1 + 2 * 3 - 8 / 2 % 3 << 2 | 1 ^ 7 & 5,
    TRUNCATED = -7 / 2 * 10 + -7 % 2,
    UNSIGNED_COMPARE = -1 < 0u,
    WIDE_COMPARE = -1LL < 0u,
    varies_long_compare = -1L < 0u,
    NARROWED = (unsigned char)300 + (short)70000 + (_Bool)9,
    COMPLEMENT = ~0u >> 28,
    ARITHMETIC_SHIFT = -16 >> 2,
    SHORT_CIRCUIT = 0 && 1 / 0 || (1 ? 2 : 1 / 0),
    CHOSEN_TYPE = (1 ? -1 : 0u) > 0,
    BASES = 010 + 0x10 + 0b10 + 10ull,
    LETTERS = 'a' + '\n' + '\x41' + '\0' + '\'' + '\101',
    FOUR_LETTERS = 'RIFF',
    varies_char_sign = '\xff',
    SIZES = sizeof(struct anonymous) + sizeof(matrix) + sizeof 1LL + sizeof(char[sizeof(int)]),
    ALIGNMENTS = _Alignof(struct largest) + __alignof__(refused_raised),
    OFFSET = offsetof(struct declarators, m[1][1]),
    LIMITS = UINT16_MAX + INT8_MIN + true,
    FORCED = INT32_MAX,
    EARLIER = BLUE + LOCAL,
    NEXT
};
struct lengths { char a[BLUE * 2], b[sizeof(void *) - 1], c[(1 << 4) | 1]; unsigned d : GREEN; };
typedef unsigned long varies_words[1024 / (8 * sizeof(unsigned long))];

/* What has no `Type` */
typedef _BitInt(37) refused_bit_int;
struct refused_holder { refused_bit_int a; };
struct points_at_refused { struct refused_holder *a; };
struct __attribute__((ms_struct)) refused_ms_struct { char a : 1; int b : 1; };
struct refused_atomic { _Atomic(struct packed_head) a; };

struct model pass_model(struct model, matrix decays, void callback(int), const char *restrict text, ...);
void (*install(int number, void (*handler)(int)))(int);
static inline v4 twice(v4 a) { return a + a; }
