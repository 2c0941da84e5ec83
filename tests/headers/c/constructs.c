#include "constructs.h"

float floats(Floats v) { return v.two.x * 100 + v.two.y * 10 + v.three[2]; }
Flags flags(Flags v) { return (Flags){v.kind + 1, -v.level, v.weight * 2}; }
float broken(Broken v) { return v.a - v.b; }
float flexible(Flexible v) { return v.a - v.b; }
float paired(Paired v) { return v.a - v.b; }
int packed(Packed v) { return v.tag + v.value; }
long longs(Longs v, char c) { return v.a - v.b + c; }
Tagged tagged(Tagged v) { return (Tagged){!v.tag, .part = v.whole}; }
Level other_level(Level v) { return v == LOW ? HIGH : LOW; }
_Complex float conjugate(_Complex float v) { return ~v; }
int call_table(Table table) { return table.base + table.digits(0, 0, 0, 0, 0, 0, 0, 1, 2, 3); }
int call_inline(int (*f)(signed char, const char *)) { return f(-1, "B"); }
__int128 twice(int unused, __int128 v) { return v * 2; }

double vsum(int count, Arguments rest) {
    double total = 0;
    while (count--) total += va_arg(rest, double);
    return total;
}

double sum(int count, ...) {
    va_list rest;
    va_start(rest, count);
    double total = vsum(count, rest);
    va_end(rest);
    return total;
}

static int digits(long long x0, long long x1, long long x2, long long x3, long long x4, long long x5,
                  long long x6, long long a, char b, short c) {
    return a * 100 + b * 10 + c;
}

Digits *default_digits = digits;

static float first(Floats v) { return v.three[0]; }
float (*first_float)(Floats) = first;

int last_two(char a, char b, char c, char d, char e, char f, char g, char h, char i, char j, char k, char l,
             char m, char n, char o, short tens, int ones) {
    return tens * 10 + ones;
}

int call_wide(int (*f)(WIDE)) { return f(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 5, 6); }

#ifdef __aarch64__
_Float16 halve(_Float16 v) { return v / 2; }
#endif
