/* Prints what binary compatibility rests on. It must be the same with libffi's headers and library. */
#include <ffi.h>
#include <stdio.h>

#define SHOW(number) printf("%s = %ld\n", #number, (long)(number));
#define WHOLE(type) SHOW(sizeof(type)) SHOW(_Alignof(type))
#define FIELD(type, name) SHOW(offsetof(type, name)) SHOW(sizeof(((type *)0)->name))
#define BUILT_IN(name) SHOW(name.size) SHOW(name.alignment) SHOW(name.type) SHOW(name.elements ? name.elements[0]->type : -1)

int main(void) {
    WHOLE(ffi_arg) WHOLE(ffi_sarg) WHOLE(ffi_abi) WHOLE(ffi_status) WHOLE(ffi_raw)
    WHOLE(ffi_type) FIELD(ffi_type, size) FIELD(ffi_type, alignment) FIELD(ffi_type, type) FIELD(ffi_type, elements)
    WHOLE(ffi_cif) FIELD(ffi_cif, abi) FIELD(ffi_cif, nargs) FIELD(ffi_cif, arg_types) FIELD(ffi_cif, rtype)
    FIELD(ffi_cif, bytes) FIELD(ffi_cif, flags)
    WHOLE(ffi_closure) FIELD(ffi_closure, tramp) FIELD(ffi_closure, cif) FIELD(ffi_closure, fun) FIELD(ffi_closure, user_data)
    WHOLE(ffi_raw_closure) FIELD(ffi_raw_closure, cif) FIELD(ffi_raw_closure, fun) FIELD(ffi_raw_closure, user_data)

    SHOW(FFI_OK) SHOW(FFI_BAD_TYPEDEF) SHOW(FFI_BAD_ABI) SHOW(FFI_BAD_ARGTYPE)
    SHOW(FFI_FIRST_ABI) SHOW(FFI_SYSV) SHOW(FFI_WIN64) SHOW(FFI_LAST_ABI) SHOW(FFI_DEFAULT_ABI)
    SHOW(FFI_TYPE_VOID) SHOW(FFI_TYPE_INT) SHOW(FFI_TYPE_FLOAT) SHOW(FFI_TYPE_DOUBLE) SHOW(FFI_TYPE_LONGDOUBLE)
    SHOW(FFI_TYPE_UINT8) SHOW(FFI_TYPE_UINT16) SHOW(FFI_TYPE_UINT32) SHOW(FFI_TYPE_UINT64)
    SHOW(FFI_TYPE_SINT8) SHOW(FFI_TYPE_SINT16) SHOW(FFI_TYPE_SINT32) SHOW(FFI_TYPE_SINT64)
    SHOW(FFI_TYPE_STRUCT) SHOW(FFI_TYPE_POINTER) SHOW(FFI_TYPE_COMPLEX)
    SHOW(FFI_CLOSURES) SHOW(FFI_NATIVE_RAW_API) SHOW(FFI_SIZEOF_ARG) SHOW(FFI_TRAMPOLINE_SIZE)

    BUILT_IN(ffi_type_void) BUILT_IN(ffi_type_pointer)
    BUILT_IN(ffi_type_uchar) BUILT_IN(ffi_type_ushort) BUILT_IN(ffi_type_uint) BUILT_IN(ffi_type_ulong)
    BUILT_IN(ffi_type_schar) BUILT_IN(ffi_type_sshort) BUILT_IN(ffi_type_sint) BUILT_IN(ffi_type_slong)
    BUILT_IN(ffi_type_float) BUILT_IN(ffi_type_double) BUILT_IN(ffi_type_longdouble)
    BUILT_IN(ffi_type_complex_float) BUILT_IN(ffi_type_complex_double) BUILT_IN(ffi_type_complex_longdouble)
}
