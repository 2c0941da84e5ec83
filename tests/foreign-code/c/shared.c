/* The shared library. Each argument becomes one decimal digit of a result. */
#include <stdarg.h>
#include <stdint.h>

int32_t PEER(digits)(int32_t first, ...) {
    va_list rest;
    va_start(rest, first);
    int32_t second = (int32_t)va_arg(rest, double);
    int32_t third = va_arg(rest, int32_t);
    va_end(rest);
    return first * 100 + second * 10 + third;
}

int32_t PEER(call)(int32_t (*digits)(int32_t, ...)) { return digits(4, 5.0, 6); }
