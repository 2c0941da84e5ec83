/* The loops behind benches/libffi. It is built once, and runs on either library.
 *
 * usage: libffi_client WAY WORKLOAD ROUNDS, or libffi_client memory WHAT COUNT */
#include <ffi.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef long long i64;
typedef struct { float x, y, z; } Vec3;
typedef struct { float cells[16]; } Mat4;

int host_add2(int, int);
double host_mixed6(void *, int, float, double, i64, float);
Vec3 host_cross(Vec3, Vec3);
i64 host_spill12(i64, i64, i64, i64, i64, i64, i64, i64, signed char, short, int, signed char);
Mat4 host_scale(Mat4, float);
double host_sum3(int, ...);
int host_drive(int (*)(int, int), i64);

#define F &ffi_type_float
#define D &ffi_type_double
#define I &ffi_type_sint32
#define L &ffi_type_sint64
#define C &ffi_type_sint8
#define LIST(...) __VA_ARGS__
#define COUNT(array) (sizeof array / sizeof *array)

static ffi_type vec3 = {0, 0, FFI_TYPE_STRUCT, (ffi_type *[]){F, F, F, NULL}};
static ffi_type mat4 = {0, 0, FFI_TYPE_STRUCT, (ffi_type *[]){F, F, F, F, F, F, F, F, F, F, F, F, F, F, F, F, NULL}};
static ffi_cif cif;

/* As far as the compiler knows, these may change with each call, so a plain call loads them too. */
void *pointer;
int whole = 3;
float small = 1;
double real = 2;
i64 wide = 4;
signed char tiny = 5;
short half = 6;
Vec3 vector = {1, 2, 3};
Mat4 matrix;

static void require(int holds) {
    if (!holds) abort();
}

#define WORKLOAD(name, Result, result_type, named, types, addresses, ...)                                     \
    union { Result value; ffi_arg room; } name##_result;                                                      \
    static ffi_type *name##_types[] = {LIST types};                                                           \
    static void name##_plain(long rounds) {                                                                   \
        while (rounds--) name##_result.value = host_##name(__VA_ARGS__);                                      \
    }                                                                                                         \
    static void name##_prepare(long rounds) {                                                                 \
        while (rounds--)                                                                                      \
            require(FFI_OK == (named ? ffi_prep_cif_var(&cif, FFI_DEFAULT_ABI, named, COUNT(name##_types), result_type, name##_types) \
                                     : ffi_prep_cif(&cif, FFI_DEFAULT_ABI, COUNT(name##_types), result_type, name##_types))); \
    }                                                                                                         \
    static void name##_call(long rounds) {                                                                    \
        void *values[] = {LIST addresses};                                                                    \
        name##_prepare(1);                                                                                    \
        while (rounds--) ffi_call(&cif, FFI_FN(host_##name), &name##_result, values);                         \
        Result expected = host_##name(__VA_ARGS__);                                                           \
        require(!memcmp(&expected, &name##_result, sizeof expected));                                         \
    }

WORKLOAD(add2, int, I, 0, (I, I), (&whole, &whole), whole, whole)
WORKLOAD(mixed6, double, D, 0, (&ffi_type_pointer, I, F, D, L, F), (&pointer, &whole, &small, &real, &wide, &small),
         pointer, whole, small, real, wide, small)
WORKLOAD(cross, Vec3, &vec3, 0, (&vec3, &vec3), (&vector, &vector), vector, vector)
WORKLOAD(spill12, i64, L, 0, (L, L, L, L, L, L, L, L, C, &ffi_type_sint16, I, C),
         (&wide, &wide, &wide, &wide, &wide, &wide, &wide, &wide, &tiny, &half, &whole, &tiny),
         wide, wide, wide, wide, wide, wide, wide, wide, tiny, half, whole, tiny)
WORKLOAD(scale, Mat4, &mat4, 0, (&mat4, F), (&matrix, &small), matrix, small)
WORKLOAD(sum3, double, D, 1, (I, L, D, I), (&whole, &wide, &real, &whole), whole, wide, real, whole)

static void add(ffi_cif *cif, void *result, void **arguments, void *data) {
    *(ffi_sarg *)result = *(int *)arguments[0] + *(int *)arguments[1];
}

static void *make_closure(void **code) {
    ffi_closure *closure = ffi_closure_alloc(sizeof *closure, code);
    require(closure && ffi_prep_closure_loc(closure, &cif, add, NULL, *code) == FFI_OK);
    return closure;
}

static void closure_plain(long rounds) { require(host_drive(host_add2, rounds) == 7); }

static void closure_call(long rounds) {
    void *code;
    add2_prepare(1);
    make_closure(&code);
    require(host_drive(code, rounds) == 7);
}

static void closure_prepare(long rounds) {
    void *code;
    add2_prepare(1);
    while (rounds--) ffi_closure_free(make_closure(&code));
}

/* The size of all mappings that can be written or executed. */
static long mapped(void) {
    FILE *maps = fopen("/proc/self/maps", "r");
    unsigned long start, end, total = 0;
    char rights[5];
    while (fscanf(maps, "%lx-%lx %4s%*[^\n]", &start, &end, rights) == 3) total += strpbrk(rights, "wx") ? end - start : 0;
    fclose(maps);
    return total;
}

/* Prints the bytes for each closure, or for each signature of six scalars. */
static void memory(const char *what, long count) {
    ffi_type *choices[] = {F, D, I, L, C, &ffi_type_uint16}, *types[6];
    void *code;
    closure_prepare(1);
    long before = mapped();
    for (long index = 0; index < count; index++) {
        if (!strcmp(what, "closures")) {
            make_closure(&code);
            continue;
        }
        for (long place = 0, digits = index; place < 6; place++, digits /= 6) types[place] = choices[digits % 6];
        require(ffi_prep_cif(&cif, FFI_DEFAULT_ABI, 6, D, types) == FFI_OK);
    }
    printf("%ld\n", (mapped() - before) / count);
}

int main(int count, char **words) {
    require(count == 4);
    long rounds = atol(words[3]);
    if (!strcmp(words[1], "memory")) return memory(words[2], rounds), 0;
#define WAY(name, way) if (!strcmp(words[1], #way) && !strcmp(words[2], #name)) return name##_##way(rounds), 0;
#define WAYS(name) WAY(name, plain) WAY(name, call) WAY(name, prepare)
    WAYS(add2) WAYS(mixed6) WAYS(cross) WAYS(spill12) WAYS(scale) WAYS(sum3) WAYS(closure)
    return 2;
}
