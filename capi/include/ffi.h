/* libffi's interface, as abi64 implements it. Go closures and the Java raw API are absent.
 * <ffi_abi64.h> has the additions. */
#ifndef LIBFFI_H
#define LIBFFI_H

#include <ffitarget.h>
#include <limits.h> /* Programs count on libffi's header to include it. */
#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

#define FFI_API
#define FFI_EXTERN extern

/* The release of libffi whose interface this is. */
#define FFI_VERSION_STRING "3.8.0"
#define FFI_VERSION_NUMBER 30800
const char *ffi_get_version(void);
unsigned long ffi_get_version_number(void);
unsigned int ffi_get_default_abi(void);
size_t ffi_get_closure_size(void);

typedef enum {
    FFI_OK = 0,
    FFI_BAD_TYPEDEF = 1, /* A type is malformed, past a limit, or has no certain placement. */
    FFI_BAD_ABI = 2,     /* The convention is unknown, or a closure cannot be made. */
    FFI_BAD_ARGTYPE = 3  /* An argument after the ... has a type that C would have promoted. */
} ffi_status;

/* Types */

#define FFI_TYPE_VOID 0
#define FFI_TYPE_INT 1
#define FFI_TYPE_FLOAT 2
#define FFI_TYPE_DOUBLE 3
#define FFI_TYPE_LONGDOUBLE 4
#define FFI_TYPE_UINT8 5
#define FFI_TYPE_SINT8 6
#define FFI_TYPE_UINT16 7
#define FFI_TYPE_SINT16 8
#define FFI_TYPE_UINT32 9
#define FFI_TYPE_SINT32 10
#define FFI_TYPE_UINT64 11
#define FFI_TYPE_SINT64 12
#define FFI_TYPE_STRUCT 13
#define FFI_TYPE_POINTER 14
#define FFI_TYPE_COMPLEX 15
#define FFI_TYPE_UINT128 16
#define FFI_TYPE_SINT128 17
#define FFI_TYPE_VECTOR 18
#define FFI_TYPE_LAST FFI_TYPE_VECTOR

/* `elements` ends with a null pointer. It lists a struct's members, each lane of a vector, or the
 * type of a complex number's parts, once. While `size` is 0, the first use fills in both numbers. */
typedef struct _ffi_type {
    size_t size;
    unsigned short alignment;
    unsigned short type;
    struct _ffi_type **elements;
} ffi_type;

extern ffi_type ffi_type_void, ffi_type_pointer;
extern ffi_type ffi_type_sint8, ffi_type_sint16, ffi_type_sint32, ffi_type_sint64, ffi_type_sint128;
extern ffi_type ffi_type_uint8, ffi_type_uint16, ffi_type_uint32, ffi_type_uint64, ffi_type_uint128;
extern ffi_type ffi_type_float, ffi_type_double, ffi_type_longdouble;
extern ffi_type ffi_type_complex_float, ffi_type_complex_double, ffi_type_complex_longdouble;

#define ffi_type_schar ffi_type_sint8
#define ffi_type_sshort ffi_type_sint16
#define ffi_type_sint ffi_type_sint32
#define ffi_type_slong ffi_type_sint64
#define ffi_type_uchar ffi_type_uint8
#define ffi_type_ushort ffi_type_uint16
#define ffi_type_uint ffi_type_uint32
#define ffi_type_ulong ffi_type_uint64

/* Lays a struct out afresh. Unless `offsets` is null, it gets one number for each member. */
ffi_status ffi_get_struct_offsets(ffi_abi abi, ffi_type *struct_type, size_t *offsets);

/* Calls */

/* A prepared signature. It may be copied, and needs no freeing. After a change, prepare it again. */
typedef struct {
    ffi_abi abi;
    unsigned nargs;
    ffi_type **arg_types;
    ffi_type *rtype;
    unsigned bytes, flags; /* The library's own. */
} ffi_cif;

ffi_status ffi_prep_cif(ffi_cif *cif, ffi_abi abi, unsigned nargs, ffi_type *rtype, ffi_type **argtypes);

/* One call of a variadic function, whose first `nfixedargs` arguments come before the ... */
ffi_status ffi_prep_cif_var(ffi_cif *cif, ffi_abi abi, unsigned nfixedargs, unsigned ntotalargs,
                            ffi_type *rtype, ffi_type **argtypes);

#define FFI_FN(function) ((void (*)(void))(function))
#define FFI_CL(code) ((void *)(code))

/* `avalues[i]` points at argument i. `rvalue` is null, or has room for the result; an integer
 * narrower than `ffi_arg` is stored as one. */
void ffi_call(ffi_cif *cif, void (*fn)(void), void *rvalue, void **avalues);

/* A plan makes the same calls, with generated code from the first. Threads may share it. */
typedef struct ffi_call_plan ffi_call_plan;
ffi_call_plan *ffi_call_plan_alloc(ffi_cif *cif);
void ffi_call_plan_invoke(ffi_call_plan *plan, void (*fn)(void), void *rvalue, void **avalues);
size_t ffi_call_plan_size(ffi_call_plan *plan);
void ffi_call_plan_free(ffi_call_plan *plan);

/* Closures */

/* Each call reads the last three fields anew, so `fun` and `user_data` may be changed. */
typedef struct {
    __extension__ union {
        char tramp[FFI_TRAMPOLINE_SIZE];
        void *ftramp;
    };
    ffi_cif *cif;
    void (*fun)(ffi_cif *cif, void *ret, void **args, void *user_data);
    void *user_data;
} ffi_closure;

/* Returns `size` writable bytes that start with a closure, or null. `*code` gets the address to call. */
void *ffi_closure_alloc(size_t size, void **code);
void ffi_closure_free(void *writable);

/* `closure` comes from `ffi_closure_alloc`, or is memory that you will make executable at `codeloc`.
 * It and `cif` must stay where they are while it is in use. */
ffi_status ffi_prep_closure_loc(ffi_closure *closure, ffi_cif *cif, void (*fun)(ffi_cif *, void *, void **, void *),
                                void *user_data, void *codeloc);

__attribute__((__deprecated__("call ffi_prep_closure_loc, with the address to call")))
ffi_status ffi_prep_closure(ffi_closure *closure, ffi_cif *cif, void (*fun)(ffi_cif *, void *, void **, void *),
                            void *user_data);

/* The raw API: the arguments lie one after another, each in whole `ffi_raw`s. Narrow integers are
 * widened, and a type that has elements is represented by its address. */

typedef union {
    ffi_sarg sint;
    ffi_arg uint;
    float flt;
    char data[FFI_SIZEOF_ARG];
    void *ptr;
} ffi_raw;

size_t ffi_raw_size(ffi_cif *cif);
void ffi_raw_call(ffi_cif *cif, void (*fn)(void), void *rvalue, ffi_raw *raw);
void ffi_raw_to_ptrarray(ffi_cif *cif, ffi_raw *raw, void **args);
void ffi_ptrarray_to_raw(ffi_cif *cif, void **args, ffi_raw *raw);

typedef struct {
    char tramp[FFI_TRAMPOLINE_SIZE];
    ffi_cif *cif;
    void (*translate_args)(ffi_cif *, void *, void **, void *); /* The library's own. */
    void *this_closure;                                         /* The library's own. */
    void (*fun)(ffi_cif *cif, void *ret, ffi_raw *args, void *user_data);
    void *user_data;
} ffi_raw_closure;

ffi_status ffi_prep_raw_closure_loc(ffi_raw_closure *closure, ffi_cif *cif,
                                    void (*fun)(ffi_cif *, void *, ffi_raw *, void *), void *user_data, void *codeloc);
ffi_status ffi_prep_raw_closure(ffi_raw_closure *closure, ffi_cif *cif,
                                void (*fun)(ffi_cif *, void *, ffi_raw *, void *), void *user_data);

#ifdef __cplusplus
}
#endif

#endif
