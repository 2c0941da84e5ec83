/* What the test programs share. */
#pragma once
#include <ffi.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define CHECK(condition) \
    ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: failed: %s\n", __FILE__, __LINE__, #condition), abort()))

/* Enough calls to take a signature through the interpreter and on to generated code. */
#define COLD_AND_HOT for (int round_ = 0; round_ < 250; round_++)

#define TYPES(...) ((ffi_type *[]){__VA_ARGS__, NULL})
#define VALUES(...) ((void *[]){__VA_ARGS__})
#define SIZED(size, alignment, code, ...) (&(ffi_type){size, alignment, code, TYPES(__VA_ARGS__)})
#define STRUCT(...) SIZED(0, 0, FFI_TYPE_STRUCT, __VA_ARGS__)

typedef void Handler(ffi_cif *, void *, void **, void *);

static inline ffi_cif cif_for(ffi_abi abi, ffi_type *result, ffi_type **arguments) {
    unsigned count = 0;
    while (arguments[count]) count++;
    ffi_cif cif;
    CHECK(ffi_prep_cif(&cif, abi, count, result, arguments) == FFI_OK);
    return cif;
}

#define CIF(result, ...) cif_for(FFI_DEFAULT_ABI, result, TYPES(__VA_ARGS__))

typedef struct {
    ffi_closure *closure;
    void *code;
} Made;

static inline Made make(ffi_cif *cif, Handler *handler, void *data) {
    Made made;
    made.closure = (ffi_closure *)ffi_closure_alloc(sizeof(ffi_closure), &made.code);
    CHECK(made.closure && ffi_prep_closure_loc(made.closure, cif, handler, data, made.code) == FFI_OK);
    return made;
}

/* For `long (long)`: adds the user data. */
static inline void add_data(ffi_cif *cif, void *result, void **arguments, void *data) {
    *(long *)result = *(long *)arguments[0] + (long)data;
}

static inline long run(void *code, long argument) { return ((long (*)(long))code)(argument); }
