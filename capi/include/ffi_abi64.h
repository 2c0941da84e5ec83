/* What abi64 adds to libffi's interface. A program that uses it runs on this library only. */
#ifndef FFI_ABI64_H
#define FFI_ABI64_H

#include <ffi.h>

#ifdef __cplusplus
extern "C" {
#endif

/* The conventions of code that was built for Apple's systems, and for Windows. Describe each type by
 * its size there: Microsoft's `long` is `ffi_type_sint32`, and `long double` is `ffi_type_double` for
 * both. `ffi_type_longdouble` is refused. */
#define FFI_ABI64_APPLE ((ffi_abi)64)
#define FFI_ABI64_MICROSOFT ((ffi_abi)65)

/* For the `type` of an `ffi_type`: like FFI_TYPE_STRUCT, but the elements overlap. */
#define FFI_ABI64_TYPE_UNION 64

/* A bridge is a function that is called as `cif` describes, and passes its arguments on to `fn`, a
 * function of the convention `callee`. `*code` gets its address, which is `fn` itself if nothing
 * differs. It needs neither `cif` nor the types afterwards. On failure, both results are null. */
typedef struct ffi_abi64_bridge ffi_abi64_bridge;
ffi_status ffi_abi64_bridge_alloc(ffi_abi64_bridge **bridge, void **code, ffi_cif *cif, ffi_abi callee,
                                  void (*fn)(void));
void ffi_abi64_bridge_free(ffi_abi64_bridge *bridge);

/* abi64's own version. libffi has no such symbol, so `dlsym` can tell the two apart by it. */
const char *ffi_abi64_version(void);

#ifdef __cplusplus
}
#endif

#endif
