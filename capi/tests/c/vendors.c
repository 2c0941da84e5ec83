/* Calls Apple's and Microsoft's code, and is called back by it. It is built through pkg-config. */
#include "check.h"
#include "vendor_code.h"
#include <ffi_abi64.h>

/* Each is in its vendor's convention, so C itself cannot call it. */
typedef void Foreign(void);
Foreign apple_weigh, apple_total, apple_call_weigh, apple_call_total;
Foreign microsoft_weigh, microsoft_total, microsoft_call_weigh, microsoft_call_total;
Weigh host_weigh;
Total host_total;
float host_call_weigh(Weigh *);
double host_call_total(Total *);

/* Passes its arguments on to a function of this host. */
static void forward(ffi_cif *cif, void *result, void **arguments, void *function) {
    ffi_cif native;
    unsigned named = function == host_total ? 1 : cif->nargs;
    CHECK(ffi_prep_cif_var(&native, FFI_DEFAULT_ABI, named, cif->nargs, cif->rtype, cif->arg_types) == FFI_OK);
    ffi_call(&native, FFI_FN(function), result, arguments);
}

static ffi_abi64_bridge *bridges[4];

/* Bridges from one convention to another, with the types of `cif`. */
static void *bridge(int index, ffi_cif *cif, unsigned named, ffi_abi from, ffi_abi to, Foreign *function) {
    ffi_cif entry;
    void *code;
    CHECK(FFI_OK == (named ? ffi_prep_cif_var(&entry, from, named, cif->nargs, cif->rtype, cif->arg_types)
                           : ffi_prep_cif(&entry, from, cif->nargs, cif->rtype, cif->arg_types)));
    CHECK(ffi_abi64_bridge_alloc(&bridges[index], &code, &entry, to, function) == FFI_OK);
    return code;
}

static void check(ffi_abi abi, Foreign *weigh, Foreign *total, Foreign *call_weigh, Foreign *call_total) {
    ffi_type *f = &ffi_type_float, *d = &ffi_type_double, *l = &ffi_type_sint64, *c = &ffi_type_schar, *i = &ffi_type_sint;
    ffi_type *point = STRUCT(f, f), *number = SIZED(0, 0, FFI_ABI64_TYPE_UNION, f, point);
    ffi_cif weighing = cif_for(abi, number, TYPES(i, &ffi_type_sint128, l, l, l, l, l, c, &ffi_type_sshort, c, point, number));
    ffi_cif totalling, driving_float = cif_for(abi, f, TYPES(&ffi_type_pointer)), driving_double = cif_for(abi, d, TYPES(&ffi_type_pointer));
    CHECK(ffi_prep_cif_var(&totalling, abi, 1, 4, d, TYPES(i, d, point, i)) == FFI_OK);
    Made weigher = make(&weighing, forward, host_weigh), totaller = make(&totalling, forward, host_total);

    long long whole[] = {4, 8, 16, 32, 64};
    Number weight;
    double sum;
    COLD_AND_HOT {
        ffi_call(&weighing, weigh, &weight,
                 VALUES(&(int){1}, &(__int128){(__int128)2 << 64}, whole, whole + 1, whole + 2, whole + 3, whole + 4,
                        &(signed char){-2}, &(short){-64}, &(signed char){-1}, &(Point){0, 257}, &(Number){.pair = {0, 512}}));
        ffi_call(&totalling, total, &sum, VALUES(&(int){2}, &(double){1.5}, &(Point){0, 2}, &(int){4}));
        CHECK(weight.pair[1] == 1023 && sum == 15);

        sum = 0;
        ffi_call(&driving_float, call_weigh, &weight.one, VALUES(&weigher.code));
        ffi_call(&driving_double, call_total, &sum, VALUES(&totaller.code));
        CHECK(weight.one == 1023 && sum == 15);
    }

    /* Compiled code at both ends of a bridge, each way. */
    CHECK(host_call_weigh(bridge(0, &weighing, 0, FFI_SYSV, abi, weigh)) == 1023);
    CHECK(host_call_total(bridge(1, &totalling, 1, FFI_SYSV, abi, total)) == 15);
    weight.one = sum = 0;
    ffi_call(&driving_float, call_weigh, &weight.one, VALUES(&(void *){bridge(2, &weighing, 0, abi, FFI_SYSV, FFI_FN(host_weigh))}));
    ffi_call(&driving_double, call_total, &sum, VALUES(&(void *){bridge(3, &totalling, 1, abi, FFI_SYSV, FFI_FN(host_total))}));
    CHECK(weight.one == 1023 && sum == 15);
    for (int index = 0; index < 4; index++) ffi_abi64_bridge_free(bridges[index]);
}

int main(void) {
    check(FFI_ABI64_APPLE, apple_weigh, apple_total, apple_call_weigh, apple_call_total);
    check(FFI_ABI64_MICROSOFT, microsoft_weigh, microsoft_total, microsoft_call_weigh, microsoft_call_total);
    check(FFI_WIN64, microsoft_weigh, microsoft_total, microsoft_call_weigh, microsoft_call_total);
}
