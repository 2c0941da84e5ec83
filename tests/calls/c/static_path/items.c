/* Symbols for the tests of what an extern block or a definition may hold. */
#include "peer.h"

int32_t PEER(counter) = 40;

int32_t PEER(bump)(int32_t by) { return PEER(counter) += by; }

/* The decimal digits of the result are the stacked arguments. */
int32_t PEER(digits)(EIGHT, int8_t a, int16_t b, int8_t c) { return x7 * 1000 + a * 100 + b * 10 + c; }

#define ODD(id, name) \
    int32_t PEER(id)(EIGHT, int8_t a, int8_t b) __asm__(TEXT(PREFIX) name); \
    int32_t PEER(id)(EIGHT, int8_t a, int8_t b) { return a * 10 + b; }
#ifdef __aarch64__
ODD(spaced, " a b; ret // c")
ODD(braced, "{0}{}${1}%")
ODD(quoted, "\"q\\n'")
ODD(mangled, "?f@@YAHH@Z")
ODD(accented, "\xc3\xa9t\xc3\xa9")
#endif

/* Rust defines these. */
int32_t PEER(exported_digits)(EIGHT, int8_t a, int16_t b, int8_t c);
Vec3 PEER(exported_scale)(Vec3 v, float by);

int32_t PEER(call_exported_digits)(void) { return PEER(exported_digits)(EIGHT_VALUES, 1, 2, 3); }
Vec3 PEER(call_exported_scale)(void) { return PEER(exported_scale)((Vec3){1, 2, 3}, 2); }
void *PEER(address_of_exported_digits)(void) { return (void *)PEER(exported_digits); }

typedef int32_t Digits(EIGHT, int8_t, int16_t, int8_t);

int32_t PEER(call_digits)(Digits *f) { return f ? f(EIGHT_VALUES, 4, 5, 6) : -1; }
Digits *PEER(get_digits)(void) { return PEER(digits); }

typedef struct { int32_t id; Digits *digits; } Table;

int32_t PEER(call_table)(Table table) { return table.id + PEER(call_digits)(table.digits); }
int32_t PEER(call_host)(int32_t (*f)(int32_t, double)) { return f(2, 0.5); }

/* These hand back what they are given, from where the variants differ. */
void *PEER(keep_pointer)(EIGHT, int8_t unused, void *pointer) { return pointer; }
int32_t PEER(keep_int)(EIGHT, int8_t unused, int32_t number) { return number; }
int32_t PEER(widen_char)(signed char letter) { return letter; }

typedef struct { long first, second; } Longs;

const long PEER(longs)[2] = {1, 2};
long PEER(negate_second)(Longs longs) { return -longs.second; }
void PEER(each)(void (*visit)(void *, EIGHT, int8_t, int8_t), void *data) { visit(data, EIGHT_VALUES, 4, 2); }
