/* What raylib imports from the C library, and Linux can supply as it is. */
#include <stdarg.h>
#include <stddef.h>

typedef struct FILE FILE;
typedef struct { int quot, rem; } div_t;

void *malloc(size_t size), *calloc(size_t count, size_t size), *realloc(void *block, size_t size);
void free(void *block), exit(int status), bzero(void *bytes, size_t size), srand(unsigned seed);
void qsort(void *items, size_t count, size_t size, int (*compare)(const void *, const void *));
int rand(void), atoi(const char *text);
double atof(const char *text);
long long atoll(const char *text);
long strtol(const char *text, char **end, int base);
unsigned long strtoul(const char *text, char **end, int base);
div_t div(int dividend, int divisor);

void *memcpy(void *, const void *, size_t), *memmove(void *, const void *, size_t);
void *memset(void *, int, size_t), *memchr(const void *, int, size_t);
int memcmp(const void *, const void *, size_t);
int strcmp(const char *, const char *), strncmp(const char *, const char *, size_t);
size_t strlen(const char *), strspn(const char *, const char *), strcspn(const char *, const char *);
char *strcpy(char *, const char *), *strncpy(char *, const char *, size_t), *strtok(char *, const char *);
char *strchr(const char *, int), *strrchr(const char *, int);
char *strstr(const char *, const char *), *strpbrk(const char *, const char *);
void *__memcpy_chk(void *, const void *, size_t, size_t), *__memset_chk(void *, int, size_t, size_t);
char *__strcat_chk(char *, const char *, size_t), *__strncpy_chk(char *, const char *, size_t, size_t);

double sin(double), cos(double), tan(double), acos(double), exp(double), log(double);
double pow(double, double), fmod(double, double), hypot(double, double), ldexp(double, int), frexp(double, int *);
float sinf(float), cosf(float), asinf(float), acosf(float), exp2f(float), logf(float);
float powf(float, float), fmodf(float, float), hypotf(float, float), atan2f(float, float);

FILE *fopen(const char *path, const char *mode);
int fclose(FILE *), fflush(FILE *), feof(FILE *), ferror(FILE *), fgetc(FILE *), ungetc(int, FILE *);
size_t fread(void *, size_t, size_t, FILE *), fwrite(const void *, size_t, size_t, FILE *);
char *fgets(char *, int, FILE *);
int fseek(FILE *, long offset, int origin), puts(const char *);
long ftell(FILE *);
void rewind(FILE *);

/* A parameter named `format` describes the tail. */
int printf(const char *format, ...);
int fprintf(FILE *, const char *format, ...);
int sprintf(char *, const char *format, ...);
int snprintf(char *, size_t, const char *format, ...);
int __sprintf_chk(char *, int flags, size_t, const char *format, ...);
int vprintf(const char *format, va_list);
int vsnprintf(char *, size_t, const char *format, va_list);
int sscanf(const char *, const char *format, ...);
