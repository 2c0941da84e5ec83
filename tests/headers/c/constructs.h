/* C that bindgen rewrites on the way to Rust. */
#include <stdarg.h>
#include "label.h"

typedef union { float three[3]; struct { float x, y; } two; } Floats;
typedef struct { unsigned kind : 3; int level : 9; float weight; } Flags;
typedef struct { float a; int : 0; float b; } Broken;
typedef struct { float a, b; float rest[]; } Flexible;
typedef struct __attribute__((aligned(8))) { float a, b; } Paired;
typedef struct __attribute__((packed)) { char tag; int value; } Packed;
typedef struct { long a, b; } Longs;
typedef struct { int tag; union { int whole; float part; }; } Tagged;
typedef enum { LOW = 1, HIGH = 70000 } Level;
typedef va_list Arguments;
typedef int Digits(long long, long long, long long, long long, long long, long long, long long, long long, char, short);
typedef struct { int base; Digits *digits; } Table;

float floats(Floats v) LABEL(floats);
Flags flags(Flags v) LABEL(flags);
float broken(Broken v) LABEL(broken);
float flexible(Flexible v) LABEL(flexible);
float paired(Paired v) LABEL(paired);
int packed(Packed v) LABEL(packed);
long longs(Longs v, char c) LABEL(longs);
Tagged tagged(Tagged v) LABEL(tagged);
Level other_level(Level v) LABEL(other_level);
_Complex float conjugate(_Complex float v) LABEL(conjugate);
int call_table(Table table) LABEL(call_table);
int call_inline(int (*f)(signed char, const char *)) LABEL(call_inline);
double sum(int count, ...) LABEL(sum);
double vsum(int count, Arguments rest) LABEL(vsum);
__int128 twice(int unused, __int128 v) LABEL(twice);
extern Digits *default_digits LABEL(default_digits);
extern float (*first_float)(Floats) LABEL(first_float);
#define WIDE char, char, char, char, char, char, char, char, char, char, char, char, char, char, char, short, int
int last_two(WIDE) LABEL(last_two);
int call_wide(int (*f)(WIDE)) LABEL(call_wide);

#ifdef __aarch64__
_Float16 halve(_Float16 v) LABEL(halve);

/* bindgen loses what these mean. They must not stop the rest from compiling. */
typedef float Vector __attribute__((vector_size(16)));
typedef struct { Vector v; } HoldsVector;
typedef struct { long long a __attribute__((aligned(16))), b; } MemberAligned;
typedef struct { long double v; } HoldsLongDouble;
long double long_double(long double v);
float vector(Vector v);
float holds_vector(HoldsVector v);
int member_aligned(int first, MemberAligned v);
int holds_long_double(HoldsLongDouble v);
_Complex long double conjugatel(_Complex long double v);
typedef void TakesLongDouble(long double);
#endif
