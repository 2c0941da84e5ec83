/* What Debian's libffi lacks, gets wrong or does not survive. With the argument `confined`, the system
 * refuses new code. With `ecl`, the program has been given the symbol that ECL is known by. */
#define _GNU_SOURCE
#include "check.h"
#include <errno.h>
#include <ffi_abi64.h>
#include <malloc.h>
#include <pthread.h>
#include <signal.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

static int is_confined, requests_for_code, writable_code;

/* These two take the place of libc's. */
int mprotect(void *start, size_t size, int rights) {
    requests_for_code += !!(rights & PROT_EXEC);
    writable_code += rights & PROT_EXEC && rights & PROT_WRITE;
    if (is_confined && rights & PROT_EXEC) return errno = EACCES, -1;
    return syscall(SYS_mprotect, start, size, rights);
}

void *mmap(void *start, size_t size, int rights, int flags, int file, off_t offset) {
    writable_code += rights & PROT_EXEC && (rights & PROT_WRITE || flags & MAP_SHARED);
    return (void *)syscall(SYS_mmap, start, size, rights, flags, file, offset);
}

static int setting_is(const char *name, const char *value) { return getenv(name) && !strcmp(getenv(name), value); }
static long identity(long number) { return number; }

static void code_is_generated_once_hot(void) {
    int eager = setting_is("ABI64_FFI_ENGINE", "jit"), never = setting_is("ABI64_FFI_ENGINE", "interpreter");
    ffi_cif cif = CIF(&ffi_type_slong, &ffi_type_slong);
    COLD_AND_HOT {
        long result;
        errno = EDOM;
        ffi_call(&cif, FFI_FN(identity), &result, VALUES(&(long){round_}));
        CHECK(result == round_ && errno == EDOM && !!requests_for_code == (eager || (!never && round_ >= 199)));
    }
}

static void versions_and_plans(void) {
    CHECK(!strcmp(ffi_get_version(), FFI_VERSION_STRING) && ffi_get_version_number() == FFI_VERSION_NUMBER);
    CHECK(ffi_get_default_abi() == FFI_DEFAULT_ABI && ffi_get_closure_size() == sizeof(ffi_closure));
    CHECK(strchr(ffi_abi64_version(), '.'));

    ffi_cif cif = CIF(&ffi_type_schar, &ffi_type_slong);
    ffi_call_plan *plan = ffi_call_plan_alloc(&cif);
    ffi_sarg result;
    ffi_call_plan_invoke(plan, FFI_FN(identity), &result, VALUES(&(long){0x1fe}));
    CHECK(result == -2 && ffi_call_plan_size(plan) > 0 && ffi_call_plan_size(NULL) == 0);
    ffi_call_plan_free(plan);
    ffi_call_plan_free(NULL);
}

typedef float Floats __attribute__((vector_size(16)));
typedef int Ints __attribute__((vector_size(16)));
typedef struct { Floats floats; Ints ints; } Vectors;
typedef struct { __int128 wide; } Wide;
typedef struct __attribute__((aligned(16))) { float x, y, z; } Padded;
typedef union { float one, two[2]; } Either;

static __int128 gather(int first, Wide wide, Vectors vectors, Padded padded, Either either, __int128 last) {
    return first + wide.wide + (int)(vectors.floats[3] + vectors.ints[1] + padded.z + either.two[1]) + last;
}

static void newer_types(void) {
    ffi_type *f = &ffi_type_float, *i = &ffi_type_sint, *either = SIZED(0, 0, FFI_ABI64_TYPE_UNION, f, STRUCT(f, f));
    ffi_type *three = SIZED(0, 0, FFI_TYPE_VECTOR, f, f, f), *ints = SIZED(0, 0, FFI_TYPE_VECTOR, i, i, i, i);
    ffi_cif cif = CIF(&ffi_type_sint128, i, STRUCT(&ffi_type_uint128), STRUCT(three, ints),
                      SIZED(16, 16, FFI_TYPE_STRUCT, f, f, f), either, &ffi_type_sint128);
    __int128 high = (__int128)1 << 100, result;
    ffi_call(&cif, FFI_FN(gather), &result,
             VALUES(&(int){1}, &(Wide){high}, &(Vectors){{0, 0, 0, 2}, {0, 4}}, &(Padded){.z = 8}, &(Either){.two = {0, 16}}, &high));
    CHECK(result == 2 * high + 31 && three->size == 16 && three->alignment == 16);

    size_t offsets[2] = {9, 9};
    CHECK(ffi_get_struct_offsets(FFI_DEFAULT_ABI, either, offsets) == FFI_OK && either->size == 8 && !offsets[0] && !offsets[1]);
}

static ffi_status status_of(ffi_abi abi, ffi_type *type) {
    ffi_cif cif;
    ffi_status status = ffi_prep_cif(&cif, abi, 1, &ffi_type_void, &type);
    CHECK(ffi_prep_cif(&cif, abi, 0, type, NULL) == status);
    return status;
}

static void bad_types(void) {
    ffi_type *f = &ffi_type_float, *c = &ffi_type_schar, *endless = STRUCT(f), *sized_endless = SIZED(4, 4, FFI_TYPE_STRUCT, f, f);
    endless->elements[0] = endless;
    sized_endless->elements[0] = sized_endless->elements[1] = sized_endless;
    ffi_type *huge = SIZED(SIZE_MAX - 2, 1, FFI_TYPE_STRUCT, c), *bad[] = {
        NULL, endless, sized_endless, huge, STRUCT(huge, huge), SIZED((1 << 30) + 4, 4, FFI_TYPE_STRUCT, f),
        SIZED(4, 4, 19, NULL), SIZED(4, 4, 258, NULL), STRUCT(SIZED(4, 4, 99, NULL)), SIZED(12, 3, FFI_TYPE_STRUCT, c),
        SIZED(8, 4, FFI_TYPE_COMPLEX, NULL), SIZED(0, 0, FFI_ABI64_TYPE_UNION, NULL),
        SIZED(0, 0, FFI_TYPE_VECTOR, NULL), SIZED(0, 0, FFI_TYPE_VECTOR, f, &ffi_type_sint), SIZED(0, 0, FFI_TYPE_VECTOR, c, c),
        SIZED(0, 0, FFI_TYPE_VECTOR, &ffi_type_longdouble), SIZED(32, 16, FFI_TYPE_VECTOR, f, f),
    };
    for (size_t index = 0; index < sizeof bad / sizeof *bad; index++) {
        CHECK(status_of(FFI_SYSV, bad[index]) == FFI_BAD_TYPEDEF && status_of(FFI_ABI64_APPLE, bad[index]) == FFI_BAD_TYPEDEF);
    }

    ffi_type *quad = STRUCT(c, SIZED(0, 0, FFI_ABI64_TYPE_UNION, c, &ffi_type_complex_longdouble), SIZED(99, 1, FFI_TYPE_STRUCT, c));
    CHECK(status_of(FFI_SYSV, quad) == FFI_OK && status_of(FFI_WIN64, &ffi_type_longdouble) == FFI_OK);
    CHECK(status_of(FFI_ABI64_APPLE, quad) == FFI_BAD_TYPEDEF && status_of(FFI_ABI64_MICROSOFT, &ffi_type_longdouble) == FFI_BAD_TYPEDEF);
}

static void bad_bridges(void) {
    ffi_abi64_bridge *bridge;
    void *code;
    ffi_cif cif = CIF(&ffi_type_slong, &ffi_type_slong), quad = CIF(&ffi_type_longdouble, NULL);
    CHECK(ffi_abi64_bridge_alloc(&bridge, &code, &cif, FFI_LAST_ABI, FFI_FN(identity)) == FFI_BAD_ABI && !bridge && !code);
    CHECK(ffi_abi64_bridge_alloc(&bridge, &code, &cif, FFI_ABI64_APPLE, NULL) == FFI_BAD_TYPEDEF);
    CHECK(ffi_abi64_bridge_alloc(&bridge, &code, NULL, FFI_ABI64_APPLE, FFI_FN(identity)) == FFI_BAD_TYPEDEF);
    CHECK(ffi_abi64_bridge_alloc(&bridge, &code, &quad, FFI_ABI64_APPLE, FFI_FN(identity)) == FFI_BAD_TYPEDEF);
    ffi_abi64_bridge_free(bridge);
}

static void limits(void) {
    static ffi_type chain[130], *links[130][4], *many[1 << 19];
    for (int depth = 0; depth < 130; depth++) {
        links[depth][0] = depth ? &chain[depth - 1] : &ffi_type_float;
        chain[depth] = (ffi_type){0, 0, FFI_TYPE_STRUCT, links[depth]};
    }
    CHECK(status_of(FFI_SYSV, &chain[128]) == FFI_BAD_TYPEDEF && status_of(FFI_SYSV, &chain[127]) == FFI_OK);
    /* Two to the hundredth paths. */
    for (int depth = 0; depth < 130; depth++) {
        links[depth][1] = &ffi_type_float, links[depth][2] = links[depth][0];
        chain[depth].type = FFI_ABI64_TYPE_UNION;
    }
    CHECK(status_of(FFI_SYSV, &chain[100]) == FFI_BAD_TYPEDEF);

    ffi_cif cif;
    ffi_type *pair = STRUCT(&ffi_type_schar, &ffi_type_schar), array = {0, 0, FFI_TYPE_STRUCT, many};
    for (int index = 0; index < (1 << 19) - 1; index++) many[index] = pair;
    CHECK(status_of(FFI_ABI64_APPLE, &array) == FFI_OK && array.size == (1 << 20) - 2);
    CHECK(ffi_prep_cif(&cif, FFI_SYSV, 1024, &ffi_type_void, many) == FFI_OK);
    CHECK(ffi_prep_cif(&cif, FFI_SYSV, 1025, &ffi_type_void, many) == FFI_BAD_TYPEDEF);
    CHECK(ffi_prep_cif(&cif, FFI_SYSV, -1, &ffi_type_void, many) == FFI_BAD_TYPEDEF);
    CHECK(ffi_prep_cif(&cif, FFI_SYSV, 1, &ffi_type_void, NULL) == FFI_BAD_TYPEDEF);
    CHECK(ffi_prep_cif(NULL, FFI_SYSV, 0, &ffi_type_void, NULL) == FFI_BAD_TYPEDEF);
    CHECK(ffi_prep_cif_var(&cif, FFI_SYSV, 2, 1, &ffi_type_void, many) == FFI_BAD_ARGTYPE);
    CHECK(ffi_get_struct_offsets(FFI_SYSV, NULL, NULL) == FFI_BAD_TYPEDEF && !ffi_call_plan_alloc(&cif));

    void *code;
    ffi_closure *closure = ffi_closure_alloc(0, &code);
    CHECK(ffi_prep_closure_loc(closure, &cif, add_data, NULL, code) == FFI_BAD_TYPEDEF);
    CHECK(ffi_prep_closure_loc(closure, NULL, add_data, NULL, code) == FFI_BAD_TYPEDEF);
    CHECK(!ffi_closure_alloc(SIZE_MAX, &code) && !ffi_closure_alloc(1ul << 63, &code) && !ffi_closure_alloc(48, NULL));
    ffi_closure_free(NULL);
    ffi_closure_free(closure);
    ffi_closure_free(closure);
    CHECK(ffi_closure_alloc(48, &code) != ffi_closure_alloc(48, &code));
}

/* Runs the statement in a child, which must abort with these words. */
#define ABORTS(words, statement) do {                                                             \
    int ends[2], status;                                                                          \
    char said[256] = "";                                                                          \
    CHECK(!pipe(ends));                                                                           \
    if (!fork()) dup2(ends[1], 2), setrlimit(RLIMIT_CORE, &(struct rlimit){0}), statement, _exit(0); \
    close(ends[1]);                                                                               \
    CHECK(wait(&status) > 0 && WTERMSIG(status) == SIGABRT);                                      \
    CHECK(read(ends[0], said, sizeof said - 1) > 0 && strstr(said, words));                       \
} while (0)

static void misuse_is_named(void) {
    ffi_cif cif = CIF(&ffi_type_slong, &ffi_type_slong);
    Made made = make(&cif, add_data, NULL);
    ffi_closure_free(made.closure);
    ABORTS("closure", run(made.code, 0));
    CHECK(ffi_prep_cif(&cif, FFI_LAST_ABI, 0, &ffi_type_void, NULL) == FFI_BAD_ABI);
    ABORTS("not prepared", ffi_call(&cif, FFI_FN(identity), NULL, NULL));
}

static void many_closures(void) {
    static Made made[10000];
    ffi_cif cif = CIF(&ffi_type_slong, &ffi_type_slong);
    for (long index = 0; index < 10000; index++) made[index] = make(&cif, add_data, (void *)index);
    for (long index = 0; index < 10000; index += 7) CHECK(run(made[index].code, 1) == index + 1);
    for (long index = 0; index < 10000; index++) ffi_closure_free(made[index].closure);
}

static void memory_stays_flat(void) {
    size_t before = 0;
    ffi_closure own;
    for (int round = 0; round < 4000; round++) {
        if (round == 1000) before = mallinfo2().uordblks;
        ffi_type *pair = malloc(sizeof *pair), *part = round % 2 ? &ffi_type_float : &ffi_type_sint;
        *pair = *STRUCT(part, part);
        ffi_cif cif = CIF(pair, pair, &ffi_type_pointer);
        ffi_closure_free(make(&cif, add_data, NULL).closure);
        ffi_call_plan_free(ffi_call_plan_alloc(&cif));
        CHECK(ffi_prep_closure_loc(&own, &cif, add_data, NULL, &own) == FFI_OK);
        free(pair);
    }
    CHECK(mallinfo2().uordblks <= before);
}

static void use_a_closure(void) {
    ffi_cif cif = CIF(&ffi_type_slong, &ffi_type_slong);
    Made made = make(&cif, add_data, (void *)2);
    CHECK(run(made.code, 1) == 3);
    ffi_closure_free(made.closure);
}

/* This runs before the library's own constructors, so the handlers run while it holds its locks. */
static void register_early(void) { pthread_atfork(use_a_closure, use_a_closure, use_a_closure); }
__attribute__((used, section(".preinit_array"))) static void (*early)(void) = register_early;

static _Atomic int is_done;

static void *keep_busy(void *unused) {
    while (!is_done) use_a_closure();
    return NULL;
}

static void forks_among_threads(void) {
    pthread_t thread;
    int status;
    CHECK(!pthread_create(&thread, NULL, keep_busy, NULL));
    for (int round = 0; round < 20; round++) {
        if (!fork()) alarm(60), use_a_closure(), _exit(0);
        CHECK(wait(&status) > 0 && status == 0);
    }
    is_done = 1;
    pthread_join(thread, NULL);
}

/* Programs from before libffi 3.4.2 may call the writable address, or put a closure further in. */
static void one_address(int is_on) {
    ffi_cif cif = CIF(&ffi_type_slong, &ffi_type_slong);
    void *code;
    char *block = ffi_closure_alloc(8 + sizeof(ffi_closure), &code);
    ffi_status status = ffi_prep_closure_loc((ffi_closure *)(block + 8), &cif, add_data, (void *)2, (char *)code + 8);
    CHECK(is_on ? status == FFI_OK && code == block && run(block + 8, 1) == 3 : status == FFI_BAD_ABI);
    CHECK(!!writable_code == is_on);
}

int main(int count, char **words) {
    int closures_are_code = setting_is("ABI64_FFI_CLOSURES", "executable") || (count > 1 && !strcmp(words[1], "ecl"));
    is_confined = count > 1 && !strcmp(words[1], "confined");
    code_is_generated_once_hot();
    versions_and_plans();
    newer_types();
    bad_types();
    bad_bridges();
    limits();
    memory_stays_flat();
    if (!closures_are_code) misuse_is_named(), many_closures();
    forks_among_threads();
    one_address(closures_are_code);
}
