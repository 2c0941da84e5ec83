//! Other architectures without the `libffi` feature: everything is refused.

use super::{Delivery, Handler};
use crate::dynamic::signature::{Outline, Types};
use crate::dynamic::{Engine, Error, Linker, Signature, error};
use core::ffi::c_void;

/// There is no such thing on this target.
pub enum Caller {}
pub type Receiver = Caller;

impl Caller {
    pub unsafe fn call(&self, _: *const c_void, _: *const *const c_void, _: *mut c_void) {
        match *self {}
    }

    pub fn address(&self) -> *const c_void {
        match *self {}
    }

    pub fn engine(&self) -> Engine {
        match *self {}
    }
}

fn refuse<T>() -> Result<T, Error> {
    Err(error!(
        Unsupported,
        "abi64's own engines run only on AArch64; turn on its `libffi` feature to link the native variant here"
    ))
}

pub fn prepare_call(_: &Linker, _: &Signature) -> Result<Caller, Error> {
    refuse()
}

pub fn with_caller<'a, R>(
    _: &Linker,
    _: Outline<'a, impl Types<'a>>,
    _: impl FnOnce(&Caller) -> Result<R, Error>,
) -> Result<R, Error> {
    refuse()
}

pub fn prepare_callback(
    _: &Linker,
    _: &Signature,
    _: Delivery,
    _: Handler,
) -> Result<Receiver, Error> {
    refuse()
}
