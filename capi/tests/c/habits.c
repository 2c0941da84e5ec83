/* What programs count on in libffi. This is built with Debian's headers, and passes on Debian's libffi too. */
#define _GNU_SOURCE
#include "check.h"
#include <complex.h>
#include <errno.h>
#include <pthread.h>
#include <setjmp.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

typedef struct { long cells[40]; } Big;
typedef struct { char bytes[3]; } Three;

static int calls;
static long junk(void) { return calls++, 0x12345678f1e2d3c4; }
static float half(float number) { return number / 2; }
static Three three(void) { return (Three){{1, 2, 3}}; }
static Big fill(long number) { return calls++, (Big){.cells[39] = number}; }
static long add(long left, long right) { return left + right; }

static void narrow_results_are_widened(void) {
    struct { ffi_type *type; ffi_sarg expected; } cases[] = {
        {&ffi_type_uint8, 0xc4}, {&ffi_type_sint8, (int8_t)0xc4}, {&ffi_type_uint16, 0xd3c4},
        {&ffi_type_sint16, (int16_t)0xd3c4}, {&ffi_type_uint32, 0xf1e2d3c4}, {&ffi_type_sint32, (int32_t)0xf1e2d3c4},
        {&(ffi_type){4, 4, FFI_TYPE_INT, NULL}, (int32_t)0xf1e2d3c4},
    };
    for (size_t index = 0; index < sizeof cases / sizeof *cases; index++) COLD_AND_HOT {
        ffi_cif cif = CIF(cases[index].type, NULL);
        ffi_sarg result[2] = {0x5555555555555555, 7};
        ffi_call(&cif, FFI_FN(junk), result, NULL);
        CHECK(result[0] == cases[index].expected && result[1] == 7);
    }
}

static void other_results_keep_their_size(void) {
    COLD_AND_HOT {
        float number[2] = {3, 7};
        ffi_cif cif = CIF(&ffi_type_float, &ffi_type_float);
        ffi_call(&cif, FFI_FN(half), number, VALUES(number));
        CHECK(number[0] == 1.5f && number[1] == 7);

        char bytes[] = "abcdefgh";
        cif = CIF(STRUCT(&ffi_type_schar, &ffi_type_schar, &ffi_type_schar), NULL);
        ffi_call(&cif, FFI_FN(three), bytes, NULL);
        cif = CIF(&ffi_type_void, NULL);
        ffi_call(&cif, FFI_FN(junk), bytes, NULL);
        CHECK(!strcmp(bytes, "\1\2\3defgh"));
    }
}

static void a_result_may_be_discarded(void) {
    ffi_cif narrow = CIF(&ffi_type_sint, NULL), wide = CIF(&ffi_type_slong, NULL);
    ffi_cif big = CIF(SIZED(sizeof(Big), 8, FFI_TYPE_STRUCT, &ffi_type_slong), &ffi_type_slong);
    COLD_AND_HOT {
        calls = 0;
        ffi_call(&narrow, FFI_FN(junk), NULL, NULL);
        ffi_call(&wide, FFI_FN(junk), NULL, NULL);
        ffi_call(&big, FFI_FN(fill), NULL, VALUES(&(long){1}));
        CHECK(calls == 3);
    }
}

static void sizes_are_filled_in(void) {
    ffi_type *inner = STRUCT(&ffi_type_double, &ffi_type_schar), *outer = STRUCT(&ffi_type_sshort, inner, &ffi_type_schar);
    CIF(&ffi_type_void, outer);
    CHECK(inner->size == 16 && inner->alignment == 8 && outer->size == 32 && outer->alignment == 8);

    size_t offsets[4] = {9, 9, 9, 9};
    outer->size = 100;
    CHECK(ffi_get_struct_offsets(FFI_DEFAULT_ABI, outer, offsets) == FFI_OK && outer->size == 32);
    CHECK(offsets[0] == 0 && offsets[1] == 8 && offsets[2] == 24 && offsets[3] == 9);

    ffi_type loose = ffi_type_sint, *packed = STRUCT(&ffi_type_schar, &loose);
    loose.alignment = 1;
    CHECK(ffi_get_struct_offsets(FFI_DEFAULT_ABI, packed, NULL) == FFI_OK && packed->size == 5 && packed->alignment == 1);
}

/* Passes `value` between two integers to a function that C compiled, which must see every byte. */
#define ARRIVES(Type, description, ...) do {                                              \
    static const Type value = __VA_ARGS__;                                                \
    __attribute__((noipa)) Type echo(long before, Type seen, long after) {                \
        CHECK(before == 1 && after == 2 && !memcmp(&seen, &value, sizeof value));         \
        return seen;                                                                      \
    }                                                                                     \
    ffi_type *type = description;                                                         \
    ffi_cif cif = CIF(type, &ffi_type_slong, type, &ffi_type_slong);                      \
    Type back;                                                                            \
    ffi_call(&cif, FFI_FN(echo), &back, VALUES(&(long){1}, (void *)&value, &(long){2}));  \
    CHECK(type->size == sizeof value && !memcmp(&back, &value, sizeof value));            \
} while (0)

static void sizes_are_set_by_hand(void) {
    ffi_type *f = &ffi_type_float, *d = &ffi_type_double, *i = &ffi_type_sint, *l = &ffi_type_slong;
    typedef union { float one, three[3]; } Floats;
    typedef union { double real; int whole; } Mixed;
    typedef struct __attribute__((packed)) { char tag; double real; } Packed;
    typedef struct { int low : 3, middle : 5, high : 24; } Bits;
    typedef struct { long text[5]; } Text;
    typedef struct { Floats floats; float last; } Nested;
    typedef struct __attribute__((aligned(16))) { long low, high; } Aligned;
    typedef struct { double real; struct {} nothing; } Hollow;

    /* A union as its largest member, as all of its members, and as one element stretched. */
    ARRIVES(Floats, SIZED(12, 4, FFI_TYPE_STRUCT, STRUCT(f, f, f)), {.three = {1, 2, 3}});
    ARRIVES(Floats, SIZED(12, 4, FFI_TYPE_STRUCT, f, STRUCT(f, f, f)), {.three = {1, 2, 3}});
    ARRIVES(Floats, SIZED(12, 4, FFI_TYPE_STRUCT, f), {.three = {1, 2, 3}});
    ARRIVES(Mixed, SIZED(8, 8, FFI_TYPE_STRUCT, d, i), {1.1});
    ARRIVES(Nested, STRUCT(SIZED(12, 4, FFI_TYPE_STRUCT, f), f), {{.three = {1, 2, 3}}, 4});
    ARRIVES(Packed, SIZED(9, 1, FFI_TYPE_STRUCT, &ffi_type_schar, d), {7, 1.1});
    ARRIVES(Aligned, SIZED(16, 16, FFI_TYPE_STRUCT, l, l), {3, 4});
    /* What follows an integer is never looked at. */
    ARRIVES(Bits, SIZED(4, 4, FFI_TYPE_STRUCT, i, (ffi_type *)8), {1, -2, 3});
    /* As ctypes describes bit-fields, a long array and an empty member. */
    ARRIVES(Bits, SIZED(4, 4, FFI_TYPE_STRUCT, i, i, i), {1, -2, 3});
    ARRIVES(Text, SIZED(40, 8, FFI_TYPE_STRUCT, &ffi_type_pointer), {{1, 2, 3, 4, 5}});
    ARRIVES(Hollow, SIZED(8, 8, FFI_TYPE_STRUCT, d, STRUCT(NULL)), {1.1});
}

typedef struct { _Alignas(16) long low; long high; } Wide;

static long stacked(long a, long b, long c, long d, long e, long f, long g, long h, long odd, Wide wide) {
    return odd + wide.low * wide.high;
}

static void an_alignment_set_by_hand_holds_on_the_stack(void) {
    ffi_type *l = &ffi_type_slong;
    ffi_cif cif = CIF(l, l, l, l, l, l, l, l, l, l, SIZED(16, 16, FFI_TYPE_STRUCT, l, l));
    long one = 1, result;
    ffi_call(&cif, FFI_FN(stacked), &result, VALUES(&one, &one, &one, &one, &one, &one, &one, &one, &one, &(Wide){3, 4}));
    CHECK(result == 13);
}

static void a_void_argument_is_passed_over(void) {
    ffi_cif cif = CIF(&ffi_type_slong, &ffi_type_slong, &ffi_type_void, &ffi_type_slong);
    long result;
    COLD_AND_HOT {
        ffi_call(&cif, FFI_FN(add), &result, VALUES(&(long){3}, NULL, &(long){4}));
        CHECK(result == 7);
    }
}

static float sum_floats(complex float pair) { return crealf(pair) + cimagf(pair); }
static float sum_ints(complex int pair) { return __real__ pair + __imag__ pair; }

static void a_cif_is_copied_and_types_are_reused(void) {
    ffi_type *type = malloc(sizeof *type), *elements[3] = {0};
    COLD_AND_HOT {
        int is_float = round_ % 2;
        elements[0] = elements[1] = is_float ? &ffi_type_float : &ffi_type_sint;
        *type = (ffi_type){0, 0, FFI_TYPE_STRUCT, elements};
        ffi_cif first = CIF(&ffi_type_float, type), copy = first;
        CHECK(ffi_prep_cif(&first, FFI_DEFAULT_ABI, 0, &ffi_type_void, NULL) == FFI_OK);
        float result;
        void *pair = is_float ? (void *)(float[]){1, 2} : (void *)(int[]){1, 2};
        ffi_call(&copy, is_float ? FFI_FN(sum_floats) : FFI_FN(sum_ints), &result, &pair);
        CHECK(result == 3);
    }
    free(type);
}

static void variadic_calls(void) {
    char text[32], *out = text;
    ffi_type *types[] = {&ffi_type_pointer, &ffi_type_pointer, &ffi_type_double, &ffi_type_sint, &ffi_type_longdouble};
    ffi_cif cif;
    ffi_arg length;
    CHECK(ffi_prep_cif_var(&cif, FFI_DEFAULT_ABI, 2, 5, &ffi_type_sint, types) == FFI_OK);
    ffi_call(&cif, FFI_FN(sprintf), &length, VALUES(&out, &(char *){"%g %d %Lg"}, &(double){1.5}, &(int){-7}, &(long double){2}));
    CHECK(length == 8 && !strcmp(text, "1.5 -7 2"));

    CHECK(ffi_prep_cif_var(&cif, FFI_DEFAULT_ABI, 0, 2, &ffi_type_sint, types) == FFI_OK);
    ffi_call(&cif, FFI_FN(sprintf), &length, VALUES(&out, &(char *){"plain"}));
    CHECK(!strcmp(text, "plain"));

    types[2] = &ffi_type_float;
    CHECK(ffi_prep_cif_var(&cif, FFI_DEFAULT_ABI, 2, 3, &ffi_type_sint, types) == FFI_BAD_ARGTYPE);
    CHECK(ffi_prep_cif_var(&cif, FFI_DEFAULT_ABI, 3, 3, &ffi_type_sint, types) == FFI_OK);
    types[2] = &ffi_type_sshort;
    CHECK(ffi_prep_cif_var(&cif, FFI_DEFAULT_ABI, 2, 3, &ffi_type_sint, types) == FFI_BAD_ARGTYPE);
    /* Some programs ignore that status. */
    ffi_call(&cif, FFI_FN(sprintf), &length, VALUES(&out, &(char *){"%d"}, &(short){-7}));
    CHECK(!strcmp(text, "-7"));
}

static void statuses(void) {
    ffi_cif cif;
    ffi_type no_list = {0, 0, FFI_TYPE_STRUCT, NULL}, no_size = {0, 4, FFI_TYPE_SINT32, NULL};
    ffi_type *bad[] = {&no_list, &no_size, STRUCT(NULL), STRUCT(&ffi_type_sint, &no_list)};
    for (size_t index = 0; index < sizeof bad / sizeof *bad; index++) {
        CHECK(ffi_prep_cif(&cif, FFI_DEFAULT_ABI, 0, bad[index], NULL) == FFI_BAD_TYPEDEF);
        bad[3]->size = 0;
        CHECK(ffi_prep_cif(&cif, FFI_DEFAULT_ABI, 1, &ffi_type_void, &bad[index]) == FFI_BAD_TYPEDEF);
        CHECK(ffi_get_struct_offsets(FFI_DEFAULT_ABI, bad[index], NULL) == FFI_BAD_TYPEDEF);
    }
    CHECK(ffi_prep_cif(&cif, FFI_FIRST_ABI, 0, &ffi_type_void, NULL) == FFI_BAD_ABI);
    CHECK(ffi_prep_cif(&cif, FFI_LAST_ABI, 0, &ffi_type_void, NULL) == FFI_BAD_ABI);
    CHECK(ffi_get_struct_offsets(FFI_LAST_ABI, STRUCT(&ffi_type_sint), NULL) == FFI_BAD_ABI);

    cif = CIF(&ffi_type_slong, &ffi_type_slong);
    Made made = make(&cif, add_data, NULL);
    cif.abi = FFI_LAST_ABI;
    CHECK(ffi_prep_closure_loc(made.closure, &cif, add_data, NULL, made.code) == FFI_BAD_ABI);
    ffi_closure_free(made.closure);
}

static int swap_errno(int next) { int before = errno; return errno = next, before; }

static void errno_passes_both_ways(void) {
    COLD_AND_HOT {
        errno = EDOM;
        ffi_cif cif = CIF(&ffi_type_sint, &ffi_type_sint);
        ffi_arg before;
        ffi_call(&cif, FFI_FN(swap_errno), &before, VALUES(&(int){ENOENT}));
        CHECK(before == EDOM && errno == ENOENT);
    }
}

static double raw_target(signed char tiny, long double wide, Three small, complex float pair, float last) {
    return tiny + wide + small.bytes[2] + cimagf(pair) + last;
}

static void raw_handler(ffi_cif *cif, void *result, ffi_raw *raw, void *data) {
    CHECK(raw[0].sint == -1 && raw[5].flt == 16 && data == &calls);
    ffi_raw_call(cif, FFI_FN(raw_target), result, raw);
}

static void the_raw_api(void) {
    ffi_type *c = &ffi_type_schar;
    ffi_cif cif = CIF(&ffi_type_double, c, &ffi_type_longdouble, STRUCT(c, c, c), &ffi_type_complex_float, &ffi_type_float);
    void **values = VALUES(&(signed char){-1}, &(long double){2}, &(Three){{0, 0, 4}}, &(complex float){8 * I}, &(float){16});
    ffi_raw raw[6];
    void *back[5], *code;
    CHECK(ffi_raw_size(&cif) == sizeof raw);
    ffi_ptrarray_to_raw(&cif, values, raw);
    ffi_raw_to_ptrarray(&cif, raw, back);
    CHECK(back[1] == raw + 1 && back[2] == values[2] && back[3] == values[3] && back[4] == raw + 5);

    ffi_raw_closure *closure = ffi_closure_alloc(sizeof *closure, &code);
    CHECK(ffi_prep_raw_closure_loc(closure, &cif, raw_handler, &calls, code) == FFI_OK);
    CHECK(((typeof(raw_target) *)code)(-1, 2, (Three){{0, 0, 4}}, 8 * I, 16) == 29);
    ffi_closure_free(closure);
}

static void store_bytes(ffi_cif *cif, void *result, void **arguments, void *size) { memset(result, 0xff, (size_t)size); }

static void handlers_store_too_little_or_too_much(void) {
    ffi_type *c = &ffi_type_schar;
    ffi_cif tiny = CIF(c, NULL), whole = CIF(&ffi_type_sint, NULL), nothing = CIF(&ffi_type_void, NULL), small = CIF(STRUCT(c, c, c), NULL);
    ffi_cif positive = CIF(&ffi_type_uint, NULL);
    CHECK((int)run(make(&tiny, store_bytes, (void *)1).code, 0) == -1);
    CHECK(run(make(&whole, store_bytes, (void *)8).code, 0) == -1);
    CHECK(run(make(&positive, store_bytes, (void *)4).code, 0) == 0xffffffff);
    ((void (*)(void))make(&nothing, store_bytes, (void *)8).code)();
    CHECK((uint8_t)((Three(*)(void))make(&small, store_bytes, (void *)8).code)().bytes[2] == 0xff);
}

static void closures_carry_data_and_change(void) {
    ffi_cif cif = CIF(&ffi_type_slong, &ffi_type_slong);
    for (size_t extra = 8; extra < 1 << 20; extra *= 5) {
        void *code;
        ffi_closure *closure = ffi_closure_alloc(sizeof *closure + extra, &code);
        memset(closure, 0x5a, sizeof *closure + extra);
        CHECK(ffi_prep_closure_loc(closure, &cif, add_data, (void *)1, code) == FFI_OK);
        CHECK(closure->cif == &cif && closure->fun == add_data && closure->user_data == (void *)1 && run(code, 1) == 2);
        closure->user_data = (void *)5;
        CHECK(run(code, 1) == 6);

        ffi_cif other = CIF(&ffi_type_schar, NULL);
        CHECK(ffi_prep_closure_loc(closure, &other, store_bytes, (void *)1, code) == FFI_OK && (int)run(code, 0) == -1);
        for (size_t at = 0; at < extra; at++) CHECK(((char *)(closure + 1))[at] == 0x5a);
        ffi_closure_free(closure);
    }
}

static void closures_in_the_callers_memory(void) {
    ffi_cif cif = CIF(&ffi_type_slong, &ffi_type_slong);
    size_t page = getpagesize();

    /* As cffi: executable throughout, and reused with no word to the library. */
    ffi_closure *own = mmap(NULL, page, PROT_READ | PROT_WRITE | PROT_EXEC, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    for (long step = 0; step < 20; step++) {
        memset(own + step % 3, 0xee, sizeof *own);
        CHECK(ffi_prep_closure(own + step % 3, &cif, add_data, (void *)step) == FFI_OK && run(own + step % 3, 1) == step + 1);
    }
    /* As Ruby's ffi: sealed afterwards. */
    CHECK(!mprotect(own, page, PROT_READ | PROT_WRITE));
    CHECK(ffi_prep_closure_loc(own, &cif, add_data, (void *)30, own) == FFI_OK);
    CHECK(!mprotect(own, page, PROT_READ | PROT_EXEC) && run(own, 1) == 31);

    /* Two views of one file. */
    int file = memfd_create("closure", 0);
    CHECK(!ftruncate(file, page));
    void *code = mmap(NULL, page, PROT_READ | PROT_EXEC, MAP_SHARED, file, 0);
    own = mmap(NULL, page, PROT_READ | PROT_WRITE, MAP_SHARED, file, 0);
    CHECK(ffi_prep_closure_loc(own, &cif, add_data, (void *)40, code) == FFI_OK && run(code, 1) == 41);
}

static void free_self(ffi_cif *cif, void *result, void **arguments, void *made) {
    ffi_closure_free(((Made *)made)->closure);
    /* Others of new signatures take over whatever it had. */
    ffi_type *types[60];
    for (unsigned count = 0; count < 60; count++) {
        ffi_cif other;
        types[count] = &ffi_type_double;
        CHECK(ffi_prep_cif(&other, FFI_DEFAULT_ABI, count + 1, &ffi_type_void, types) == FFI_OK);
        ffi_closure_free(make(&other, add_data, NULL).closure);
    }
    *(ffi_sarg *)result = -3;
}

static void a_closure_frees_itself(void) {
    ffi_cif cif = CIF(&ffi_type_sshort, &ffi_type_sshort, &ffi_type_float);
    Made made = make(&cif, free_self, &made);
    CHECK(((short (*)(short, float))made.code)(1, 2) == -3);
}

static void leave(ffi_cif *cif, void *result, void **arguments, void *place) { longjmp(place, 1); }

static void longjmp_passes_through(void) {
    static jmp_buf place;
    ffi_cif cif = CIF(&ffi_type_ushort, NULL);
    void *code = make(&cif, leave, place).code;
    for (volatile int round = 0; round < 250; round++) {
        if (setjmp(place)) continue;
        ffi_call(&cif, FFI_FN(code), &(ffi_arg){0}, NULL);
        CHECK(!"it returned");
    }
}

static pthread_barrier_t start;

/* Threads meet each signature for the first time together, and heat it together. */
static void *churn(void *step) {
    ffi_type *types[24];
    void *values[24];
    long one = 1, result;
    for (unsigned count = 0; count < 24; count++) {
        ffi_cif cif;
        types[count] = count ? &ffi_type_uint : &ffi_type_ulong, values[count] = &one;
        pthread_barrier_wait(&start);
        for (int round = 0; round < 40; round++) {
            CHECK(ffi_prep_cif(&cif, FFI_DEFAULT_ABI, count + 1, &ffi_type_ulong, types) == FFI_OK);
            Made made = make(&cif, add_data, step);
            ffi_call(&cif, FFI_FN(made.code), &result, values);
            CHECK(result == 1 + (long)step);
            ffi_closure_free(made.closure);
        }
    }
    return NULL;
}

static void threads(void) {
    pthread_t all[16];
    pthread_barrier_init(&start, NULL, 16);
    for (long index = 0; index < 16; index++) CHECK(!pthread_create(all + index, NULL, churn, (void *)index));
    for (long index = 0; index < 16; index++) pthread_join(all[index], NULL);
}

static void a_child_has_its_own_closures(void) {
    ffi_cif cif = CIF(&ffi_type_slong, &ffi_type_slong);
    Made kept = make(&cif, add_data, (void *)1);
    int status;
    if (!fork()) {
        CHECK(run(kept.code, 1) == 2);
        ffi_closure_free(kept.closure);
        _exit(run(make(&cif, add_data, (void *)7).code, 1) != 8);
    }
    CHECK(wait(&status) > 0 && status == 0 && run(kept.code, 1) == 2);
}

int main(void) {
    threads();
    narrow_results_are_widened();
    other_results_keep_their_size();
    a_result_may_be_discarded();
    sizes_are_filled_in();
    sizes_are_set_by_hand();
    an_alignment_set_by_hand_holds_on_the_stack();
    a_void_argument_is_passed_over();
    a_cif_is_copied_and_types_are_reused();
    variadic_calls();
    statuses();
    errno_passes_both_ways();
    the_raw_api();
    handlers_store_too_little_or_too_much();
    closures_carry_data_and_change();
    closures_in_the_callers_memory();
    a_closure_frees_itself();
    longjmp_passes_through();
    a_child_has_its_own_closures();
}
