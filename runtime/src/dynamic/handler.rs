//! The Rust functions that a callback's loader jumps to.

use super::lifetime::{Counted, Use, Users};
use super::slots::with_slots;
use super::value::Payload;
use super::{Error, Signature, Type, Value};
use crate::Variant;
use core::ffi::c_void;
use core::mem::{ManuallyDrop, MaybeUninit};
use core::ptr::NonNull;

/// The data of a callback's slot.
pub trait Handle: Sized {
    /// # Safety
    ///
    /// All three must come from a loader for the signature and delivery that `data` was made for.
    unsafe fn handle(array: *const c_void, result: *mut c_void, data: NonNull<Self>);

    /// The handler's address.
    fn function(unwinds: bool) -> *const c_void {
        macro_rules! wrapper {
            ($abi:literal) => {{
                unsafe extern $abi fn run<T: Handle>(array: *const c_void, result: *mut c_void, data: NonNull<T>) {
                    // SAFETY: only a loader calls it.
                    unsafe { T::handle(array, result, data) }
                }
                run::<Self> as *const c_void
            }};
        }
        if unwinds { wrapper!("C-unwind") } else { wrapper!("C") }
    }
}

/// A closure of pointers, which must outlive its calls.
pub struct Raw<F>(pub F);

impl<F: Fn(*const *const c_void, *mut c_void)> Handle for Raw<F> {
    #[inline(always)]
    unsafe fn handle(array: *const c_void, result: *mut c_void, data: NonNull<Self>) {
        // SAFETY: the engine passes back the pointer that it was given.
        unsafe { data.as_ref().0(array.cast(), result) }
    }
}

/// A closure of pointers that each call keeps alive.
pub struct Kept<F>(pub Users, pub F);

impl<F> Counted for Kept<F> {
    fn users(&self) -> &Users {
        &self.0
    }
}

impl<F: Fn(*const *const c_void, *mut c_void)> Handle for Kept<F> {
    #[inline(always)]
    unsafe fn handle(array: *const c_void, result: *mut c_void, data: NonNull<Self>) {
        // SAFETY: the engine passes back the pointer that it was given.
        unsafe { Use::begin(data) }.get().1(array.cast(), result);
    }
}

/// A closure of the values that its loader builds. All but the closure fits in the smallest block that
/// allocators hand out.
#[repr(C)]
pub struct Checked<F> {
    /// The signature's, where a loader finds them.
    parameters: *const Type,
    signature: Signature,
    users: Users,
    count: u8,
    /// The result's tag if it is a scalar, and else one that no value has.
    scalar_tag: u8,
    variant: Variant,
    closure: F,
}

impl<F> Checked<F> {
    #[inline]
    pub fn new(signature: &Signature, variant: Variant, closure: F) -> Self {
        let result = Value::scalar_for(signature.result(), variant);
        Self {
            parameters: signature.parameters().as_ptr(),
            signature: signature.clone(),
            users: Users::new(),
            count: signature.parameters().len() as u8,
            scalar_tag: result.map_or(u8::MAX, |scalar| scalar as u8),
            variant,
            closure,
        }
    }
}

impl<F> Counted for Checked<F> {
    #[inline(always)]
    fn users(&self) -> &Users {
        &self.users
    }
}

impl<F: Fn(&[Value]) -> Value> Handle for Checked<F> {
    #[inline(always)]
    unsafe fn handle(array: *const c_void, result: *mut c_void, data: NonNull<Self>) {
        // SAFETY: the caller's promise. The buffer of a scalar result has room for any.
        unsafe {
            let call = Use::begin(data);
            let this = call.get();
            let values = core::slice::from_raw_parts(array.cast(), this.count.into());
            // A scalar has nothing to drop.
            let returned = ManuallyDrop::new((this.closure)(values));
            if returned.tag() == this.scalar_tag {
                *result.cast() = *returned.payload().cast::<Payload>();
            } else {
                reply(&this.signature, this.variant, ManuallyDrop::into_inner(returned), result);
            }
        }
    }
}

/// Runs a checked handler whose loader delivers pointers.
///
/// # Safety
///
/// `arguments` and `result` must be those of a raw callback of `signature`.
pub unsafe fn read_and_handle(
    signature: &Signature,
    variant: Variant,
    arguments: *const *const c_void,
    result: *mut c_void,
    handler: &mut dyn FnMut(&[Value]) -> Value,
) {
    /// The first `.1` slots hold values.
    struct Filled<'a>(&'a mut [MaybeUninit<Value>], usize);

    impl Drop for Filled<'_> {
        fn drop(&mut self) {
            // SAFETY: see the type.
            unsafe { self.0[..self.1].assume_init_drop() }
        }
    }

    let parameters = signature.parameters();
    let count = parameters.len() + usize::from(signature.result().is_pinned());
    // SAFETY: the caller's promise, and the loop fills every slot.
    with_slots(count, move |slots| unsafe {
        let mut values = Filled(slots, 0);
        while let Some(slot) = values.0.get_mut(values.1) {
            slot.write(match parameters.get(values.1).map(|ty| (ty, *arguments.add(values.1))) {
                Some((ty, address)) if ty.is_pinned() => address.into(),
                Some((ty, address)) => {
                    Value::read(ty, variant, address).expect("the plan accepted this type")
                }
                None => Value::Pointer(result),
            });
            values.1 += 1;
        }
        reply(signature, variant, handler(values.0.assume_init_ref()), result);
    });
}

/// # Safety
///
/// `result` must be that of a raw callback of `signature`.
#[inline(never)]
unsafe fn reply(signature: &Signature, variant: Variant, returned: Value, result: *mut c_void) {
    let expected = signature.result();
    let expected = if expected.is_pinned() { const { &Type::VOID } } else { expected };
    // SAFETY: the caller's promise.
    if let Err(error) = unsafe { returned.write(expected, variant, result) } {
        wrong_result(signature, error);
    }
}

#[cold]
fn wrong_result(signature: &Signature, error: Error) -> ! {
    panic!("the handler of the callback `{signature}` returned the wrong type: {error}");
}
