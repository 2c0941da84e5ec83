//! Entries in one convention that forward to functions in another.

use crate::{Abi, Cif, Status};
use abi64::Callback;
use std::ffi::{c_uint, c_void};

/// Makes an entry that is called as `cif` describes, and forwards to `target` in the convention `callee`.
#[unsafe(no_mangle)]
unsafe extern "C" fn ffi_abi64_bridge_alloc(
    bridge: *mut Option<Box<Callback>>,
    code: *mut *const c_void,
    cif: Option<&Cif>,
    callee: c_uint,
    target: *const c_void,
) -> Status {
    if bridge.is_null() || code.is_null() {
        return Status::BadTypedef;
    }
    // SAFETY: the caller's promise.
    unsafe {
        let made = make(cif, callee, target);
        let status = made.as_ref().err().copied().unwrap_or(Status::Ok);
        code.write(made.as_ref().map_or(std::ptr::null(), Callback::as_ptr));
        bridge.write(made.ok().map(Box::new));
        status
    }
}

unsafe fn make(
    cif: Option<&Cif>,
    callee: c_uint,
    target: *const c_void,
) -> Result<Callback, Status> {
    let cif = cif.ok_or(Status::BadTypedef)?;
    let from = cif.prepared.ok_or(Status::BadTypedef)?;
    // SAFETY: a prepared cif's types are valid. This finds what the callee's convention cannot take.
    let to = unsafe { Cif { abi: callee, ..*cif }.intern(from.named) }?;
    // The two signatures differ only by `Shape::on_stack`, which means nothing to the vendors.
    let signature = if to.abi == Abi::SystemV { to } else { from }.caller.signature();
    // SAFETY: the caller's promise.
    Ok(unsafe { from.caller.linker.bridge(signature, to.abi.variant(), target) }?)
}

#[unsafe(no_mangle)]
extern "C" fn ffi_abi64_bridge_free(_: Option<Box<Callback>>) {}
