/* One copy for each variant, whose symbols the tests find in a table, as a loader would. */
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __aarch64__
#define WIDE
#define WIDE_SYMBOLS(X) X(complement) X(halved) X(negated) X(log_through) X(swap_last_error)
#else
#define WIDE_SYMBOLS(X)
#endif
#define SYMBOLS(X) \
    X(counter) X(primes) X(twice) X(spill) X(scaled) X(doubled) X(walk) X(fill_mixed) X(is_filled) X(fill_straddle) \
    X(describe) X(last_letter) X(total) X(total_of_list) X(visit) X(call_each) X(relay) X(fail_with) WIDE_SYMBOLS(X)

#define TEXT(text) #text
#define PRAGMA(text) _Pragma(TEXT(text))
#define RENAME(name) PRAGMA(redefine_extname name PEER(script_##name))
SYMBOLS(RENAME)
#include "peer.h"

int counter = 40;
const short primes[4] = {2, 3, 5, 7};

int twice(int number) { return 2 * number + counter - 40; }

double spill(int8_t a, uint16_t b, float c, long d, _Bool e, const void *f, int64_t g, int h, int i, int8_t j, short k) {
    return a + 2. * b + 3. * c + 4. * d + 5. * e + 6. * !f + 7. * g + 8. * h + 9. * i + 10. * j + 11. * k;
}

Vec3 scaled(Vec3 vector, float by) { return (Vec3){vector.x * by, vector.y * by, vector.z * by}; }

Large doubled(Large large) {
    for (int index = 0; index < 5; index++) large.cells[index] *= 2;
    return large;
}

long walk(const Node *first) { return first ? first->value + 10 * walk(first->next) : 0; }

void fill_mixed(Mixed *m) {
    m->tag = 'T', m->small = 5, m->negative = -200, m->flag = 1, m->wide = (1ull << 40) + 3, m->low = 1, m->high = 2;
    m->count = -6, m->letter = 0x3a9, m->level = LOW, m->name = "name";
}

int is_filled(const Mixed *m) {
    return m->tag == 'T' && m->small == 5 && m->negative == -200 && m->flag && m->wide == (1ull << 40) + 3 &&
           m->half == 0x201 && m->count == -6 && m->letter == 0x3a9 && m->level == LOW && m->name[0] == 'n';
}

void fill_straddle(Straddle *straddle) { straddle->lead = 21, straddle->across = 0xfedcba9876543211; }

void describe(Interface *interface) { interface->twice = twice, interface->name = "peer"; }

const char *last_letter(const char *text) { return text[1] ? last_letter(text + 1) : text; }

double total_of_list(const char *kinds, va_list rest) {
    double sum = 0;
    for (; *kinds; kinds++) {
        if (*kinds == 'i') sum += va_arg(rest, int);
        if (*kinds == 'l') sum += va_arg(rest, long long);
        if (*kinds == 'd') sum += va_arg(rest, double);
        if (*kinds == 'L') sum += (double)va_arg(rest, long double);
        if (*kinds == 's') sum += *va_arg(rest, const char *);
        if (*kinds == 'p') sum += !va_arg(rest, void *);
        if (*kinds == 'N') sum += va_arg(rest, Node).value;
    }
    return sum;
}

double total(const char *kinds, ...) {
    va_list rest;
    va_start(rest, kinds);
    double sum = total_of_list(kinds, rest);
    va_end(rest);
    return sum;
}

double visit(Visit callback) { return callback(-3, (Vec3){1, 2, 3}, "name", -4) + 0.5; }

int call_each(int (*first)(int), int (*second)(int), int rounds) {
    int sum = 0;
    for (int round = 0; round < rounds; round++) sum += first(round), sum += second(round);
    return sum;
}

Large relay(Large (*make)(int)) { return doubled(make(5)); }

/* Returns the errno that it was called with. */
int fail_with(int *errno_place, int code, int (*meanwhile)(int)) {
    int before = *errno_place;
    *errno_place = code;
    if (meanwhile) meanwhile(0);
    return before;
}

#ifdef WIDE
unsigned __int128 complement(unsigned __int128 number) { return ~number; }
long double halved(long double number) { return number / 2; }
_Float16 negated(_Float16 number) { return -number; }
double log_through(double (*log)(const char *kinds, ...)) { return log("ids", 1, 0.5, "A"); }

/* GetLastError and SetLastError, as Windows has them. */
uint32_t swap_last_error(uint32_t code) {
    char *block;
    __asm__("mov %0, x18" : "=r"(block));
    uint32_t before = *(uint32_t *)(block + 0x68);
    *(uint32_t *)(block + 0x68) = code;
    return before;
}
#endif

#define ENTRY(name) {#name, (const void *)&name},
const struct { const char *name; const void *address; } PEER(script_symbols)[] = {SYMBOLS(ENTRY){0, 0}};
