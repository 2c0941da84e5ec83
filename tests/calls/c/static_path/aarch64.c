/* The types that only AArch64 can pass through abi64. */
#include "peer.h"
#include <arm_neon.h>
#include <stddef.h>

void PEER(data_model)(int32_t *out) {
    struct Empty {};
    out[0] = (char)-1 < 0, out[1] = sizeof(long), out[2] = sizeof(wchar_t), out[3] = (wchar_t)-1 < 0;
    out[4] = sizeof(long double), out[5] = sizeof(struct Empty);
}

_Float16 PEER(to_half)(double v) { return v; }
double PEER(from_half)(_Float16 v) { return v; }
__bf16 PEER(to_bfloat)(double v) { return v; }
double PEER(from_bfloat)(__bf16 v) { return v; }
long double PEER(to_long_double)(double v) { return v; }
double PEER(from_long_double)(long double v) { return v; }

float32x4x3_t PEER(rotate_rows)(float32x4_t add, float32x4x3_t m) {
    return (float32x4x3_t){{m.val[1] + add, m.val[2] + add, m.val[0] + add}};
}

float32x4x3_t PEER(call_rotate_rows)(float32x4x3_t (*f)(float32x4_t, float32x4x3_t)) {
    return f((float32x4_t){10, 20, 30, 40}, (float32x4x3_t){{{1, 1, 1, 1}, {2, 2, 2, 2}, {3, 3, 3, 3}}});
}

typedef struct { float a, b; float none[0]; } Open;
typedef struct { struct {} none; float a, b; } AfterEmpty;

float PEER(open)(Open v) { return v.a - v.b; }
float PEER(after_empty)(AfterEmpty v) { return v.a - v.b; }

uint64_t PEER(read_x18)(void) {
    uint64_t x18;
    __asm__ volatile("mov %0, x18" : "=r"(x18));
    return x18;
}
