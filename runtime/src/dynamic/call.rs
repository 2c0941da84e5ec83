//! Calls, prepared and one-shot.

use super::engine::{self, Caller};
use super::signature::{Outline, Types, check_count, check_parameter, check_result};
use super::slots::with_slots;
use super::{Engine, Error, Linker, Signature, Type, Value, error};
use crate::Variant;
use core::ffi::c_void;
use core::fmt;
use core::panic::{RefUnwindSafe, UnwindSafe};

/// A prepared way to call any function of one signature and variant.
pub struct Call {
    pub(super) caller: Caller,
    signature: Signature,
    variant: Variant,
}

// A call is never changed once it is made. What it shares with others is behind the library's lock.
impl UnwindSafe for Call {}
impl RefUnwindSafe for Call {}

impl Linker {
    /// Prepares calls of `signature`.
    pub fn call(&self, signature: &Signature) -> Result<Call, Error> {
        let caller = engine::prepare_call(self, signature)?;
        Ok(Call { caller, signature: signature.clone(), variant: self.variant })
    }

    /// Calls `target` once, taking the parameters' types from the values. It generates no code,
    /// whatever the engine, and keeps nothing.
    ///
    /// # Safety
    ///
    /// `target` must be a function of this variant with those parameters and `result`, and the
    /// arguments must meet whatever it requires.
    #[inline]
    pub unsafe fn invoke(
        &self,
        target: *const c_void,
        arguments: &[Value],
        result: &Type,
    ) -> Result<Value, Error> {
        engine::invoke_once(OneShot { linker: self, target, arguments, named: None, result })
    }

    /// The same for a variadic function, whose first `named` arguments come before the `...`.
    ///
    /// ```
    /// # #[cfg(all(target_arch = "aarch64", unix))] {
    /// # unsafe extern "C" { fn printf(format: *const std::ffi::c_char, ...) -> i32; }
    /// use abi64::{Linker, Type, Value};
    ///
    /// let arguments = [c"%d %.1f\n".into(), Value::I16(-7), Value::F32(1.5)];
    /// let written = unsafe { Linker::default().invoke_variadic(printf as _, &arguments, 1, &Type::I32) }?;
    /// assert_eq!(written, Value::I32(7));
    /// # }
    /// # Ok::<(), abi64::Error>(())
    /// ```
    ///
    /// # Safety
    ///
    /// As for [`invoke`](Self::invoke).
    #[inline]
    pub unsafe fn invoke_variadic(
        &self,
        target: *const c_void,
        arguments: &[Value],
        named: usize,
        result: &Type,
    ) -> Result<Value, Error> {
        if named > arguments.len() {
            return Err(wrong_count(named, arguments.len()));
        }
        engine::invoke_once(OneShot { linker: self, target, arguments, named: Some(named), result })
    }
}

/// A one-shot call that its maker has vouched for, as [`Linker::invoke`] asks. Only that makes one.
#[derive(Clone, Copy)]
pub struct OneShot<'a> {
    pub linker: &'a Linker,
    target: *const c_void,
    pub arguments: &'a [Value],
    /// It is no more than there are arguments.
    pub named: Option<usize>,
    pub result: &'a Type,
}

impl OneShot<'_> {
    #[cfg(target_arch = "aarch64")]
    #[inline(always)]
    pub fn target(&self) -> *const c_void {
        self.target
    }

    /// Checks the values one by one, and makes the call with steps of its own.
    #[inline(never)]
    pub fn invoke_by_pointer(&self) -> Result<Value, Error> {
        let Self { linker, target, arguments, named, result } = *self;
        check_count(arguments.len())?;
        check_result(result)?;
        if result.is_pinned() {
            return Err(error!(
                Unsupported,
                "a one-shot call cannot return a non-trivial class; prepare a `Call`"
            ));
        }
        for (index, value) in arguments.iter().enumerate() {
            check_parameter(value.ty(), false).map_err(|error| error.at_argument(index))?;
        }
        let outline =
            Outline { parameters: arguments.iter().map(Value::ty), result, named, method: false };
        engine::with_caller(linker, outline.clone(), |caller| {
            // SAFETY: see the type.
            unsafe { check_and_call(caller, linker.variant, outline, target, arguments) }
        })
    }
}

impl Call {
    /// Calls `target`, having checked the number and the types of the arguments. Scalars cause no
    /// allocation.
    ///
    /// # Safety
    ///
    /// `target` must be a function of this signature and variant, and the arguments must meet whatever
    /// it requires.
    #[inline(always)]
    pub unsafe fn invoke(
        &self,
        target: *const c_void,
        arguments: &[Value],
    ) -> Result<Value, Error> {
        // SAFETY: the caller's promise.
        unsafe { engine::invoke(self, target, arguments) }
    }

    /// Calls `target` with no checks. A panic or C++ exception may unwind out of it.
    ///
    /// It reads exactly each argument's bytes, writes exactly the result's, and changes neither the
    /// array nor the values, except that a non-trivial C++ class is handed over where it lies.
    ///
    /// # Safety
    ///
    /// As for [`invoke`](Self::invoke). Also, `arguments[i]` must point at argument `i` in its declared
    /// type, before any promotion, and `result` at room for the result, aligned for its type.
    #[inline(always)]
    pub unsafe fn invoke_raw(
        &self,
        target: *const c_void,
        arguments: *const *const c_void,
        result: *mut c_void,
    ) {
        // SAFETY: the caller's promise.
        unsafe { self.caller.call(target, arguments, result) }
    }

    /// The signature.
    pub fn signature(&self) -> &Signature {
        &self.signature
    }

    /// The variant.
    pub fn variant(&self) -> Variant {
        self.variant
    }

    /// The engine that was chosen; never [`Engine::Auto`].
    pub fn engine(&self) -> Engine {
        self.caller.engine()
    }
}

impl fmt::Debug for Call {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Call")
            .field(&self.signature)
            .field(&self.variant)
            .field(&self.engine())
            .finish()
    }
}

/// Checks the values one by one, where no loader takes them. That may be no error: an aggregate of
/// another `Type` with the same members will do.
///
/// # Safety
///
/// As for [`Call::invoke`].
pub unsafe fn invoke_by_pointer(
    call: &Call,
    target: *const c_void,
    arguments: &[Value],
) -> Result<Value, Error> {
    // SAFETY: the caller's promise.
    unsafe {
        check_and_call(&call.caller, call.variant, call.signature.outline(), target, arguments)
    }
}

/// # Safety
///
/// `caller` must have been prepared for `outline`, and `target` must have those types.
unsafe fn check_and_call<'a>(
    caller: &Caller,
    variant: Variant,
    outline: Outline<'a, impl Types<'a>>,
    target: *const c_void,
    values: &[Value],
) -> Result<Value, Error> {
    let (count, in_place) = (outline.parameters.len(), outline.result.is_pinned());
    if values.len() != count + usize::from(in_place) {
        return Err(wrong_count(count + usize::from(in_place), values.len()));
    } else if target.is_null() {
        return Err(null_target());
    }
    with_slots(count, move |addresses| {
        for (index, ((address, value), ty)) in
            addresses.iter_mut().zip(values).zip(outline.parameters).enumerate()
        {
            address.write(
                value.argument_address(ty, variant).map_err(|error| error.at_argument(index))?,
            );
        }
        // SAFETY: each address is that of a value of its parameter's type.
        let call = |buffer| unsafe { caller.call(target, addresses.as_ptr().cast(), buffer) };
        if in_place {
            call(values[count].object_address().map_err(|error| error.at_argument(count))?);
            return Ok(Value::Void);
        }
        // SAFETY: the call writes the result.
        unsafe { Value::produce(outline.result, variant, call) }
    })
}

#[cold]
fn wrong_count(expected: usize, found: usize) -> Error {
    error!(
        Mismatch,
        "expected {expected} argument{}, found {found}",
        if expected == 1 { "" } else { "s" }
    )
}

#[cold]
pub(super) fn null_target() -> Error {
    error!(Mismatch, "the function's address is null; check that its symbol was found")
}
