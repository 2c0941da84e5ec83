// Exceptions, a thread's exit and backtraces pass through calls and closures, in each convention.
#include "check.h"
#include <execinfo.h>
#include <ffi_abi64.h>
#include <pthread.h>

static void raise_it(ffi_cif *, void *, void **arguments, void *) { throw *static_cast<long *>(arguments[9]); }
static void end_thread(ffi_cif *, void *, void **, void *) { pthread_exit(nullptr); }

static void look_for(ffi_cif *, void *result, void **, void *address) {
    void *frames[32];
    *static_cast<ffi_arg *>(result) = 0;
    for (int count = backtrace(frames, 32); count--;) *static_cast<ffi_arg *>(result) |= frames[count] == address;
}

struct Call {
    ffi_type *types[11] = {};
    void *values[10];
    long number = 7;
    ffi_cif cif;
    int unwound = 0;

    explicit Call(ffi_abi abi) {
        for (int index = 0; index < 10; index++) types[index] = &ffi_type_slong, values[index] = &number;
        cif = cif_for(abi, &ffi_type_sint, types);
    }

    [[gnu::noinline]] void through(Handler *handler, ffi_arg *result) {
        struct Guard {
            Call &call;
            Made made;
            ~Guard() { call.unwound++, ffi_closure_free(made.closure); }
        } guard{*this, make(&cif, handler, __builtin_return_address(0))};
        ffi_call(&cif, FFI_FN(guard.made.code), result, values);
    }
};

static void *exit_through(void *call) {
    static_cast<Call *>(call)->through(end_thread, nullptr);
    abort();
}

int main(int count, char **) {
    const ffi_abi conventions[] = {FFI_SYSV, FFI_ABI64_APPLE, FFI_ABI64_MICROSOFT};
    for (ffi_abi abi : conventions) {
        Call call(abi);
        long caught = 0;
        COLD_AND_HOT {
            ffi_arg result;
            try {
                call.through(raise_it, round_ % 2 ? &result : nullptr);
            } catch (long number) {
                caught += number;
            }
        }
        CHECK(caught == 7 * 250 && call.unwound == 250);
        // A program with an unwinder of its own passes an argument: glibc uses another for the rest.
        if (count > 1) continue;

        ffi_arg found;
        call.through(look_for, &found);
        pthread_t thread;
        CHECK(found && !pthread_create(&thread, nullptr, exit_through, &call) && !pthread_join(thread, nullptr));
        CHECK(call.unwound == 252);
    }
}
