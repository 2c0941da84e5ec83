/* One function per type. Each changes every field, so that a misplaced one shows. */
#include "peer.h"

typedef struct { float a, b; } FloatPair;
typedef struct { int64_t a, b; } LongPair;
typedef struct { FloatPair a, b; } NestedPair;
typedef struct __attribute__((packed)) { uint8_t tag; uint32_t value; uint16_t last; } Packed;
#pragma pack(push, 2)
typedef struct { uint8_t tag; uint64_t value; } PackedByTwo;
#pragma pack(pop)
typedef struct __attribute__((aligned(16))) { int64_t a, b; } Aligned;
typedef union { float three[3]; FloatPair two; } Floats;
typedef struct { int16_t items[5]; } Row;
typedef enum { RED = -1, GREEN = 70000 } Colour;
typedef struct { float x, y, z, w; } Vec4;

/* The leading `int` leaves an odd register next. */
#define CHANGE(name, T, ...) T PEER(name)(int32_t by, T v) { __VA_ARGS__; return v; }

CHANGE(float_pair, FloatPair, v.a += by, v.b -= by)
CHANGE(long_pair, LongPair, v.a += by, v.b -= by)
CHANGE(nested_pair, NestedPair, v.a.a += by, v.a.b -= by, v.b.a *= by, v.b.b /= by)
CHANGE(packed, Packed, v.tag += by, v.value += by, v.last += by)
CHANGE(packed_by_two, PackedByTwo, v.tag += by, v.value += by)
CHANGE(aligned, Aligned, v.a += by, v.b -= by)
CHANGE(floats, Floats, v.two.a += by, v.two.b -= by, v.three[2] *= by)
CHANGE(row, Row, for (int i = 0; i < 5; i++) v.items[i] += by * i)
CHANGE(metres, double, v += by)
CHANGE(colour, Colour, v = v == RED ? GREEN : RED)
CHANGE(int128, __int128, v *= by)
CHANGE(negate, _Bool, v = !v)
CHANGE(complex_double, _Complex double, __real__ v += by, __imag__ v -= by)
CHANGE(vec3, Vec3, v.x += by, v.y -= by, v.z *= by)
CHANGE(vec4, Vec4, v.x += by, v.y -= by, v.z *= by, v.w /= by)

int8_t PEER(narrow)(EIGHT, int8_t a, uint16_t b, int8_t c) { return a * c + (b == 50000); }

int32_t PEER(sum_narrow)(int8_t a, uint8_t b, int16_t c, _Bool d) { return a + b + c + d; }

/* Apple skips no register before the pair, so `b` is in x7 there and on the stack elsewhere. */
int32_t PEER(after_pair)(int32_t x0, __int128 pair, int64_t x3, int64_t x4, int64_t x5, int8_t a, int8_t b, int16_t c) {
    return a * 100 + b * 10 + c;
}

/* Each numbers the components of a record in memory order. */
#define NUMBER(name, T, count, align) \
    typedef struct __attribute__((aligned(align))) { T items[count]; } name; \
    name PEER(name)(int32_t by, name v) { for (int i = 0; i < count; i++) v.items[i] += by * i; return v; }
#define NUMBER_UP_TO_4(name, T) \
    NUMBER(name##2, T, 2, sizeof(T)) NUMBER(name##3, T, 3, sizeof(T)) NUMBER(name##4, T, 4, sizeof(T))

NUMBER_UP_TO_4(floats, float)
NUMBER_UP_TO_4(doubles, double)
NUMBER_UP_TO_4(ints, int32_t)
NUMBER(floats6, float, 6, 4)
NUMBER(floats8, float, 8, 4)
NUMBER(floats9, float, 9, 4)
NUMBER(floats12, float, 12, 4)
NUMBER(floats16, float, 16, 4)
NUMBER(doubles9, double, 9, 8)
NUMBER(doubles16, double, 16, 8)
NUMBER(aligned_floats4, float, 4, 16)
NUMBER(aligned_floats16, float, 16, 16)
