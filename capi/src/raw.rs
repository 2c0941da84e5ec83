//! The raw API, whose arguments lie one after another in 8-byte words.

use crate::call::{Outcome, for_outcome, with_scratch};
use crate::closure::no_handler;
use crate::types::TypeRef;
use crate::{Cif, Closure, Status, code, ffi_call, ffi_prep_closure_loc};
use std::ffi::c_void;

/// `ffi_raw`.
type Word = *const c_void;
type RawHandler =
    Option<unsafe extern "C-unwind" fn(*mut Cif, *mut c_void, *mut Word, *mut c_void)>;

/// `ffi_raw_closure`: a closure whose handler is [`translate`], with itself for user data.
#[repr(C)]
struct RawClosure {
    closure: Closure,
    handler: RawHandler,
    user_data: *mut c_void,
}

/// Each argument's type and index, and the index of its first word.
///
/// # Safety
///
/// `cif` must be prepared, and its types still valid.
unsafe fn arguments(cif: &Cif) -> impl Iterator<Item = (TypeRef, usize, usize)> {
    let mut next = 0;
    (0..cif.count as usize).map_while(move |index| {
        // SAFETY: the caller's promise.
        let (ty, first) = (unsafe { TypeRef::new(*cif.arguments.add(index)) }.ok()?, next);
        next += if ty.is_scalar() { ty.size().div_ceil(size_of::<Word>()) } else { 1 };
        Some((ty, index, first))
    })
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ffi_raw_size(cif: &Cif) -> usize {
    // libffi counts a complex number's own size here, though it stores only the address.
    let size =
        |ty: TypeRef| if ty.is_scalar() || ty.code() == code::COMPLEX { ty.size() } else { 1 };
    // SAFETY: the caller's promise.
    unsafe { arguments(cif) }.map(|(ty, ..)| size(ty).next_multiple_of(size_of::<Word>())).sum()
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ffi_raw_to_ptrarray(cif: &Cif, raw: *mut Word, pointers: *mut *const c_void) {
    // SAFETY: the caller gives `ffi_raw_size` bytes, and room for a pointer to each argument.
    unsafe {
        for (ty, index, first) in arguments(cif) {
            let word = raw.add(first);
            pointers.add(index).write(if ty.is_scalar() { word.cast() } else { *word });
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ffi_ptrarray_to_raw(
    cif: &Cif,
    pointers: *const *const c_void,
    raw: *mut Word,
) {
    unsafe fn widen<T: Outcome>(word: *mut c_void) {
        // SAFETY: the caller's promise.
        unsafe { T::widen(word) }
    }

    // SAFETY: the caller gives a pointer to each argument, and `ffi_raw_size` bytes.
    unsafe {
        for (ty, index, first) in arguments(cif).filter(|(ty, ..)| ty.code() != code::VOID) {
            let (value, word) = (*pointers.add(index), raw.add(first));
            if ty.is_scalar() {
                word.cast::<c_void>().copy_from(value, ty.size());
                for_outcome!(ty.code(), widen)(word.cast());
            } else {
                word.write(value);
            }
        }
    }
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn ffi_raw_call(
    cif: *const Cif,
    target: *const c_void,
    result: *mut c_void,
    raw: *mut Word,
) {
    // SAFETY: the caller's promise.
    unsafe {
        with_scratch::<_, 32, _>((*cif).count as usize, |pointers| {
            ffi_raw_to_ptrarray(&*cif, raw, pointers);
            ffi_call(cif, target, result, pointers);
        })
    }
}

unsafe extern "C-unwind" fn translate(
    cif: *mut Cif,
    result: *mut c_void,
    pointers: *mut *mut c_void,
    closure: *mut c_void,
) {
    // SAFETY: these are a closure's arguments, and its user data is the raw closure.
    unsafe {
        let RawClosure { handler, user_data, .. } = *closure.cast();
        with_scratch::<_, 32, _>(ffi_raw_size(&*cif) / size_of::<Word>(), |raw| {
            ffi_ptrarray_to_raw(&*cif, pointers.cast(), raw);
            handler.unwrap_or_else(|| no_handler())(cif, result, raw, user_data);
        })
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ffi_prep_raw_closure_loc(
    closure: *mut RawClosure,
    cif: *mut Cif,
    handler: RawHandler,
    user_data: *mut c_void,
    code: *mut c_void,
) -> Status {
    // SAFETY: the caller's promise, and a status of `Ok` means that `closure` is not null.
    unsafe {
        let status =
            ffi_prep_closure_loc(closure.cast(), cif, Some(translate), closure.cast(), code);
        if status == Status::Ok {
            ((*closure).handler, (*closure).user_data) = (handler, user_data);
        }
        status
    }
}

#[unsafe(no_mangle)]
unsafe extern "C" fn ffi_prep_raw_closure(
    closure: *mut RawClosure,
    cif: *mut Cif,
    handler: RawHandler,
    user_data: *mut c_void,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe { ffi_prep_raw_closure_loc(closure, cif, handler, user_data, closure.cast()) }
}
