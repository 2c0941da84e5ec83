//! Other architectures have no loaders, so values always go by pointer.

use super::Forwarding;
use crate::Variant;
use crate::dynamic::{Call, Error, Linker, Signature, Type, Value};
use core::ffi::c_void;

#[inline]
pub unsafe fn invoke(call: &Call, target: *const c_void, values: &[Value]) -> Result<Value, Error> {
    // SAFETY: the caller's promise.
    unsafe { call.invoke_by_pointer(target, values) }
}

#[inline]
pub unsafe fn invoke_once(
    linker: &Linker,
    target: *const c_void,
    values: &[Value],
    named: Option<usize>,
    result: &Type,
) -> Result<Value, Error> {
    // SAFETY: the caller's promise.
    unsafe { linker.invoke_by_pointer(target, values, named, result) }
}

pub fn delivers_values(_: &Signature) -> bool {
    false
}

/// There is no such thing on this target.
pub enum BridgeCode {}

pub fn prepare_bridge(
    _: &Linker,
    _: &Signature,
    _: Variant,
    _: *const c_void,
) -> Result<Forwarding, Error> {
    Ok(Forwarding::Unpacked)
}
