/* Code that a loader might meet: it imports the C library, and exports functions like the library's. */
#include <stdarg.h>
#include <stddef.h>

#define MICROSOFT (sizeof(long) == 4)
#define CHECK(condition) if (!(condition)) return __LINE__

typedef int Print(char *text, size_t size, const char *format, ...);
typedef int PrintList(char *text, size_t size, const char *format, va_list list);
typedef int Scan(const char *text, const char *format, ...);
typedef int ScanList(const char *text, const char *format, va_list list);

/* These pass their tail on as a list. The tests point them at bridges. */
PrintList *PEER(vsnprintf);
ScanList *PEER(vsscanf);
/* The format that one of them last got. */
char PEER(last_format)[256];

static void note(const char *format) {
    for (int at = 0; at < 255 && (PEER(last_format)[at] = format[at]); at++) {}
}

int PEER(snprintf)(char *text, size_t size, const char *format, ...) {
    va_list list;
    va_start(list, format);
    note(format);
    return PEER(vsnprintf)(text, size, format, list);
}

int PEER(sscanf)(const char *text, const char *format, ...) {
    va_list list;
    va_start(list, format);
    note(format);
    return PEER(vsscanf)(text, format, list);
}

static int same(const char *a, const char *b) {
    while (*a && *a == *b) a++, b++;
    return *a == *b;
}

/* Each check gives the line that failed, or 0. */
int PEER(check_printf)(Print *print) {
    char text[200];
#define PRINTS(expected, ...) \
    CHECK(print(text, sizeof text, __VA_ARGS__) == sizeof expected - 1 && same(text, expected))
    PRINTS("plain 100%", "plain 100%%");
    PRINTS("-7 4000000000 ff", "%ld %lu %lx", -7L, 4000000000UL, 255L);
    PRINTS("1.50 2.250 x 3", "%.2Lf %.3f %c %d", 1.5L, 2.25, 'x', 3);
    PRINTS("-1 -2 -9000000000 7 8", "%hhd %hd %lld %zu %td", -1, -2, -9000000000LL, (size_t)7, (ptrdiff_t)8);
    PRINTS("[  ab] [3.1  ]", "[%*.*s] [%-*.*f]", 4, 2, "abc", 5, 1, 3.14);
    PRINTS("1 2 3 4 5 6 7 8 9 1 2 3 4 5 6 7 8 9", "%ld %ld %ld %ld %ld %ld %ld %ld %ld %g %g %g %g %g %g %g %g %Lg",
           1L, 2L, 3L, 4L, 5L, 6L, 7L, 8L, 9L, 1., 2., 3., 4., 5., 6., 7., 8., 9.L);
    PRINTS("b 2.5 -1   -1", "%3$s %2$.1Lf %1$ld %1$*4$ld", -1L, 2.5L, "b", 4);
    PRINTS("wide w caf\xc3\xa9 \xf0\x9f\x8e\xae", "%ls %lc %S %ls", L"wide", L'w', L"caf\u00e9", L"\U0001f3ae");
    PRINTS("wi wide w", "%1$.2ls %1$ls %1$.1ls", L"wide");
    const wchar_t unended[2] = {'o', 'k'};
    PRINTS("ok o", "%.2ls %.*ls", unended, 1, unended);

    struct { long count; int guard; } stored = {-1, 77};
    PRINTS("abc", "abc%ln", &stored.count);
    CHECK(stored.count == 3 && stored.guard == 77);
    if (MICROSOFT) {
        PRINTS("-9000000000 5 6 a b", "%I64d %I32d %Iu %hs %ws", -9000000000LL, 5, (size_t)6, "a", L"b");
    } else {
        PRINTS("-9000000000 9000000000", "%ld %qd", (long)-9000000000LL, 9000000000LL);
    }
    return 0;
}

int PEER(check_scanf)(Scan *scan) {
    struct { long number; int guard; } whole = {0, 77};
    struct { long double number; int guard; } real = {0, 77};
    long double unread = 4;
    unsigned long count = -1;
    float single = 0;
    double twice = 0;
    short half = 0;
    char set[8], word[8];

    CHECK(scan("-5 2.5", "%ld %Lf %Lf", &whole.number, &real.number, &unread) == 2);
    CHECK(whole.number == -5 && whole.guard == 77 && real.number == 2.5L && real.guard == 77 && unread == 4);
    CHECK(scan("1 0.5 0.25 -3", "%*ld %f %lf %hd%ln", &single, &twice, &half, &count) == 3);
    CHECK(single == 0.5f && twice == 0.25 && half == -3 && count == 13);
    CHECK(scan("%l]d=word 8", "%7[]%ld]=%7s %lu", set, word, &count) == 3);
    CHECK(same(set, "%l]d") && same(word, "word") && count == 8);
    CHECK(scan("6 7.5", "%2$ld %1$Lf", &real.number, &whole.number) == 2);
    CHECK(whole.number == 6 && real.number == 7.5L);
    return 0;
}

/* Prints through a `vsnprintf` that reads the list as it is. */
static int print_list(PrintList *print, char *text, const char *format, ...) {
    va_list list;
    va_start(list, format);
    return print(text, 64, format, list);
}

int PEER(check_list)(PrintList *print) {
    char text[64];
    print_list(print, text, "%d %.1f %s %lld %d %d %d %.1f", -1, 2.5, "three", 4LL, 5, 6, 7, 8.5);
    CHECK(same(text, "-1 2.5 three 4 5 6 7 8.5"));
    return 0;
}

int PEER(check_numbers)(long (*strtol)(const char *, char **, int), long (*labs)(long),
                        long double (*fmal)(long double, long double, long double), wchar_t (*towupper)(wchar_t)) {
    CHECK(strtol("-123", NULL, 10) == -123 && labs(-5) == 5);
    CHECK(fmal(1.5L, 4, -0.25L) == 5.75L && towupper(L'q') == L'Q');
    return 0;
}
