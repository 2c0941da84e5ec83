/* Callees and callers for the written cases. Rust finds them by name in the table at the end. */

typedef long long i64;
typedef struct { i64 a, b, c; } Triple;
typedef struct { i64 a[8]; } Block;
typedef struct { unsigned char bytes[1 << 20]; } Mebibyte;
typedef struct { i64 a, b; } Pair;
typedef Pair AlignedByTypedef __attribute__((aligned(16)));

static signed char negate(signed char number) { return -number; }

static i64 sum_and_zero(Triple triple) {
    volatile Triple *own = &triple;
    i64 sum = own->a + own->b + own->c;
    own->a = own->b = own->c = 0;
    return sum;
}

#define TEN(X, n) X(n##0) X(n##1) X(n##2) X(n##3) X(n##4) X(n##5) X(n##6) X(n##7) X(n##8) X(n##9)
#define FORTY(X) TEN(X, 1) TEN(X, 2) TEN(X, 3) TEN(X, 4)
#define PARAMETER(n) Block b##n,
#define WEIGH(n) +(n) * (b##n.a[0] + b##n.a[7])
static i64 weigh_forty(FORTY(PARAMETER) int last) { return last FORTY(WEIGH); }

static i64 weigh_mebibyte(Mebibyte big, int last) {
    i64 sum = last;
    for (int at = 0; at < sizeof big.bytes; at += 4095) sum += at * (i64)big.bytes[at];
    return sum + big.bytes[sizeof big.bytes - 1];
}

static int fail_with_2(int *error) {
    *error = 2;
    return -1;
}

static i64 aligned_by_typedef(int a, AlignedByTypedef pair, int b) { return a + 10 * pair.a + 100 * pair.b + 1000 * b; }

static void data_model(int *out) {
    out[0] = sizeof(long), out[1] = sizeof(__WCHAR_TYPE__), out[2] = sizeof(long double), out[3] = sizeof(struct {});
    out[4] = sizeof(__builtin_va_list), out[5] = (char)-1 < 0, out[6] = (__WCHAR_TYPE__)-1 < 0;
}

#define FORMAT "%d %s %.2f %lld %c|%d %d %d %d %d|%g %g %g %g %g %g %g %g %g"
#define VALUES (short)-7, "text", 1.5f, 1LL << 40, 'x', 1, 2, 3, 4, 5, .1, .2, .3, .4, .5, .6, .7, .8, .9

static int log_variadic(int (*log)(int, const char *, ...)) { return log(3, FORMAT, VALUES); }

static __attribute__((noinline)) int with_list(int (*log)(int, const char *, __builtin_va_list), const char *format, ...) {
    __builtin_va_list list;
    __builtin_va_start(list, format);
    int length = log(3, format, list);
    __builtin_va_end(list);
    return length;
}

static int log_list(int (*log)(int, const char *, __builtin_va_list)) { return with_list(log, FORMAT, VALUES); }

static int log_longs(int (*log)(int, const char *, __builtin_va_list)) {
    return with_list(log, "%ld %lu %*.*Lf %zu%%", -5L, 4000000000UL, 6, 2, 2.5L, sizeof(int));
}

static double sum_list(int count, __builtin_va_list list) {
    double sum = 0;
    while (count--) sum += __builtin_va_arg(list, int) * __builtin_va_arg(list, double);
    return sum;
}

/* Returns x18 as it is before and after the callback, added up, and what the callback returns. */
static i64 read_x18(i64 (*callback)(void)) {
    i64 before, after;
    __asm__ volatile("mov %0, x18" : "=r"(before));
    i64 inner = callback ? callback() : 0;
    __asm__ volatile("mov %0, x18" : "=r"(after));
    return before + after + inner;
}

#define ENTRY(function) {#function, function}
const struct { const char *name; void *address; } PEER(peers)[] = {
    ENTRY(negate), ENTRY(sum_and_zero), ENTRY(weigh_forty), ENTRY(weigh_mebibyte), ENTRY(fail_with_2),
    ENTRY(aligned_by_typedef), ENTRY(data_model), ENTRY(log_variadic), ENTRY(log_list), ENTRY(log_longs),
    ENTRY(sum_list), ENTRY(read_x18), {0},
};
