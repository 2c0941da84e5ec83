//! Other architectures have no loaders, so values always go by pointer.

use super::{Caller, Forwarding};
use crate::Variant;
use crate::dynamic::{Error, Linker, Signature, Type, Value};
use core::ffi::c_void;

impl Caller {
    pub unsafe fn try_call(
        &self,
        _: *const c_void,
        _: &[Value],
        _: &[Type],
        _: *mut c_void,
    ) -> bool {
        false
    }
}

pub unsafe fn try_call_once(
    _: &Linker,
    _: *const c_void,
    _: (&[Value], Option<&[Value]>),
    _: &Type,
    _: *mut c_void,
) -> bool {
    false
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
