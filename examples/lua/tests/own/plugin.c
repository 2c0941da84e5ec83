#include <stdarg.h>
#include <stddef.h>
#include "plugin.h"

int visits;

double visit_twice(Visit visit, float scale) {
    visits += 2;
    return visit(1, 2, 3, 4, 5, 6, 7, 8, -9, -10, (Vec3){scale, 2 * scale, 3 * scale}) +
           visit(0, 0, 0, 0, 0, 0, 0, 0, 1, 1, (Vec3){0, 0, scale});
}

double total(const char *kinds, ...) {
    va_list rest;
    va_start(rest, kinds);
    double sum = 0;
    for (; *kinds; kinds++) {
        if (*kinds == 'i') sum += va_arg(rest, int);
        if (*kinds == 'l') sum += va_arg(rest, long long);
        if (*kinds == 'd') sum += va_arg(rest, double);
        if (*kinds == 's') sum += *va_arg(rest, const char *);
    }
    va_end(rest);
    return sum;
}

Summary summarise(const long *numbers, int count) {
    double sum = 0;
    for (int index = 0; index < count; index++) sum += numbers[index];
    return (Summary){count, L'Z', sum / count};
}

void report(Log log) { log("%s %d %.1f", "visits", visits, 0.5); }
