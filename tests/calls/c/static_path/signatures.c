/* Borrows, very long signatures and variadic calls. */
#include "peer.h"

int32_t *PEER(larger)(EIGHT, int8_t unused, int32_t *a, int32_t *b) { return b && *b > *a ? b : a; }

int32_t PEER(lend)(int32_t *(*pick)(Vec3 *, int32_t *)) {
    Vec3 v = {1, 2, 3};
    int32_t n = 5;
    return *pick(&v, &n);
}

#define TWENTY(M) M(0) M(1) M(2) M(3) M(4) M(5) M(6) M(7) M(8) M(9) \
    M(10) M(11) M(12) M(13) M(14) M(15) M(16) M(17) M(18) M(19)
#define PARAMETERS(n) , int8_t a##n, float b##n, int16_t c##n, Vec3 d##n, int64_t e##n, double f##n
#define ARGUMENTS(n) , -n, n + 0.5f, 300 + n, (Vec3){n, 1, 2}, 70000 + n, -n - 0.5
#define MIX(value) hash = hash * 31 + (uint64_t)(int64_t)(value * 2);
#define MIX_ALL(n) MIX(a##n) MIX(b##n) MIX(c##n) MIX(d##n.x) MIX(d##n.y) MIX(d##n.z) MIX(e##n) MIX(f##n)

uint64_t PEER(wide)(uint64_t hash TWENTY(PARAMETERS)) {
    TWENTY(MIX_ALL)
    return hash;
}

uint64_t PEER(call_wide)(uint64_t (*f)(uint64_t TWENTY(PARAMETERS))) { return f(1 TWENTY(ARGUMENTS)); }

/* Writes each argument that `kinds` announces to `out`, and returns how many numbers that made. */
int32_t PEER(vspread)(double *out, const char *kinds, va_list rest) {
    double *start = out;
    for (; *kinds; kinds++) {
        if (*kinds == 'i') *out++ = va_arg(rest, int32_t);
        if (*kinds == 'l') *out++ = va_arg(rest, int64_t);
        if (*kinds == 'd') *out++ = va_arg(rest, double);
        if (*kinds == 'p') *out++ = *va_arg(rest, int32_t *);
        if (*kinds == 'v') {
            Vec3 v = va_arg(rest, Vec3);
            *out++ = v.x, *out++ = v.y, *out++ = v.z;
        }
    }
    return out - start;
}

int32_t PEER(spread)(double *out, const char *kinds, ...) {
    va_list rest;
    va_start(rest, kinds);
    int32_t count = PEER(vspread)(out, kinds, rest);
    va_end(rest);
    return count;
}

int32_t PEER(call_log)(int32_t (*log)(char *, const char *, ...), char *out, const char *format, const char *word) {
    return log(out, format, (int8_t)-7, 1.5f, word, 1LL << 40);
}

static int32_t forward(int32_t (*vlog)(char *, const char *, va_list), char *out, const char *format, ...) {
    va_list rest;
    va_start(rest, format);
    int32_t length = vlog(out, format, rest);
    va_end(rest);
    return length;
}

int32_t PEER(call_vlog)(int32_t (*vlog)(char *, const char *, va_list), char *out, const char *format, const char *word) {
    return forward(vlog, out, format, -7, 1.5, word, 1LL << 40);
}
