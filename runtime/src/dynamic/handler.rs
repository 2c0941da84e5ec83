//! The Rust functions that a callback's loader jumps to.

use super::lifetime::{Counted, Use, Users};
use super::value::Payload;
use super::{Error, Signature, Type, Value};
use crate::Variant;
use alloc::vec::Vec;
use core::ffi::c_void;
use core::mem::ManuallyDrop;
use core::ptr::NonNull;

/// A call that a loader has handed over, for the signature and delivery that a live `T` was made for.
/// Only [`Handle::function`] makes one.
pub struct Entered<T> {
    array: *const c_void,
    result: *mut c_void,
    data: NonNull<T>,
}

impl<T> Entered<T> {
    #[inline(always)]
    pub fn data(&self) -> NonNull<T> {
        self.data
    }
}

/// The data of a callback's slot.
pub trait Handle: Sized {
    fn handle(call: Entered<Self>);

    /// The handler's address, which only a loader may call.
    fn function(unwinds: bool) -> *const c_void {
        macro_rules! wrapper {
            ($abi:literal) => {{
                unsafe extern $abi fn run<T: Handle>(array: *const c_void, result: *mut c_void, data: NonNull<T>) {
                    T::handle(Entered { array, result, data });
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
    fn handle(call: Entered<Self>) {
        // SAFETY: see `Entered`.
        unsafe { call.data.as_ref() }.0(call.array.cast(), call.result);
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
    fn handle(call: Entered<Self>) {
        Use::begin(&call).get().1(call.array.cast(), call.result);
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
    fn handle(call: Entered<Self>) {
        let (running, Entered { array, result, .. }) = (Use::begin(&call), call);
        let this = running.get();
        // SAFETY: see `Entered`. The buffer of a scalar result has room for any.
        unsafe {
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
    let parameters = signature.parameters();
    let count = parameters.len() + usize::from(signature.result().is_pinned());
    let (mut few, mut many) = ([const { Value::Void }; 20], Vec::new());
    let values = few.get_mut(..count).unwrap_or_else(|| {
        many.resize(count, Value::Void);
        &mut many
    });
    // SAFETY: the caller's promise.
    unsafe {
        for (index, value) in values.iter_mut().enumerate() {
            *value = match parameters.get(index).map(|ty| (ty, *arguments.add(index))) {
                Some((ty, address)) if ty.is_pinned() => address.into(),
                Some((ty, address)) => {
                    Value::read(ty, variant, address).expect("the plan accepted this type")
                }
                None => Value::Pointer(result),
            };
        }
        reply(signature, variant, handler(values), result);
    }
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
