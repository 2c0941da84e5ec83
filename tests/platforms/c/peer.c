/* Foreign frames to unwind through. Each takes arguments on the stack, and has a frame of its own. */
#include <stdarg.h>
#include <stdint.h>

typedef int64_t X;
typedef float Vector __attribute__((vector_size(16)));
typedef struct { Vector low, high; } Vectors;

void platform_arrive(int64_t sum);

/* Only correct unwind data can now give the callers their registers back. */
static void arrive(int64_t sum) {
#define SPOIL(x, d) __asm__ volatile("mov " #x ", #-1\n movi " #d ", #0" ::: #x, #d);
    SPOIL(x19, d8) SPOIL(x20, d9) SPOIL(x21, d10) SPOIL(x22, d11) SPOIL(x23, d12)
    SPOIL(x24, d13) SPOIL(x25, d14) SPOIL(x26, d15) SPOIL(x27, d15) SPOIL(x28, d15)
    platform_arrive(sum);
}

#define NOT_A_TAIL_CALL __asm__ volatile("")

void PEER(c_leaf)(int8_t a) {
    arrive(a);
    NOT_A_TAIL_CALL;
}

void PEER(c_narrow)(X x0, X x1, X x2, X x3, X x4, X x5, X x6, X x7, int8_t a, int16_t b, int8_t c) {
    arrive(x0 + x1 + x2 + x3 + x4 + x5 + x6 + x7 + a + b + c);
    NOT_A_TAIL_CALL;
}

void PEER(c_vectors)(Vectors a, X x0, X x1, X x2, X x3, X x4, X x5, X x6, X x7, int8_t b) {
    arrive((X)(a.low[0] + a.high[3]) + x0 + x1 + x2 + x3 + x4 + x5 + x6 + x7 + b);
    NOT_A_TAIL_CALL;
}

void PEER(c_variadic)(int32_t first, ...) {
    va_list rest;
    va_start(rest, first);
    double sum = first;
    for (int count = 0; count < 10; count++) sum += va_arg(rest, double);
    va_end(rest);
    arrive((X)sum);
    NOT_A_TAIL_CALL;
}

#define ADDRESS(shape) void *const PEER(address_of_##shape) = (void *)PEER(c_##shape);
ADDRESS(leaf) ADDRESS(narrow) ADDRESS(vectors) ADDRESS(variadic)
