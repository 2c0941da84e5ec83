/* Each function is one that the three conventions place, or lay out, differently. */
typedef struct { float x, y, z; } Vec3;
typedef struct { long count; wchar_t letter; long double mean; } Summary;
typedef double (*Visit)(long long a, long long b, long long c, long long d, long long e, long long f, long long g,
                        long long h, signed char ninth, short tenth, Vec3 at);
typedef void (*Log)(const char *format, ...);

double visit_twice(Visit visit, float scale);
/* The tail holds an int for each `i`, a long long for each `l`, a double for each `d` and a string for each `s`. */
double total(const char *kinds, ...);
Summary summarise(const long *numbers, int count);
void report(Log log);
extern int visits;
