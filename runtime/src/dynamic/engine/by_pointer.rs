//! Other architectures have no loaders, so values always go by pointer.

use super::Forwarding;
use crate::Variant;
use crate::dynamic::call::OneShot;
use crate::dynamic::{Error, Linker, Signature, Value};
use core::ffi::c_void;

pub use crate::dynamic::call::invoke_by_pointer as invoke;

pub fn invoke_once(call: OneShot) -> Result<Value, Error> {
    call.invoke_by_pointer()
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
