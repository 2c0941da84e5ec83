#include <stdarg.h>
#include <stdint.h>

#define TEXT_(name) #name
#define TEXT(name) TEXT_(name)

/* Fills x0-x7, so that narrow arguments after it land where the variants differ. */
#define EIGHT int64_t x0, int64_t x1, int64_t x2, int64_t x3, int64_t x4, int64_t x5, int64_t x6, int64_t x7
#define EIGHT_VALUES 0, 1, 2, 3, 4, 5, 6, 7

typedef struct { float x, y, z; } Vec3;
