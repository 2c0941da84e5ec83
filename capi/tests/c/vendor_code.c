/* Built by clang for Apple and for Windows, with PEER(name) for each one's own names. */
#include "vendor_code.h"
#include <stdarg.h>

/* Apple packs the narrow arguments on the stack, and starts the wide one in an odd register. */
Number PEER(weigh)(int first, __int128 wide, long long a, long long b, long long c, long long d, long long e,
                   signed char tiny, short small, signed char last, Point point, Number number) {
    number.pair[1] += first + (int)(wide >> 64) + a + b + c + d + e + tiny * small + last + point.y;
    return number;
}

/* Apple's tail is all on the stack, and Microsoft's has its floats in x registers. */
double PEER(total)(int count, ...) {
    va_list tail;
    va_start(tail, count);
    double total = va_arg(tail, double);
    total += va_arg(tail, Point).y;
    total += va_arg(tail, int);
    va_end(tail);
    return total * count;
}

float PEER(call_weigh)(Weigh *weigh) {
    return weigh(1, (__int128)2 << 64, 4, 8, 16, 32, 64, -2, -64, -1, (Point){0, 257}, (Number){.pair = {0, 512}}).pair[1];
}

double PEER(call_total)(Total *total) { return total(2, 1.5, (Point){0, 2}, 4); }
