//! What carries out calls and callbacks. Each backend offers the same items:
//!
//! - `prepare_call` gives a `Caller` of pointers, and `with_caller` lends one for a borrowed signature.
//! - `invoke` and `invoke_once` make checked calls. What they have no loader for goes to
//!   `invoke_by_pointer`, which checks the values one by one and so finds any error.
//! - `prepare_callback` gives a `Receiver`. It can have [`Delivery::Values`] if `delivers_values`.
//! - `prepare_bridge` gives a [`Forwarding`], and perhaps the `BridgeCode` for it.

use core::ffi::c_void;

cfg_select! {
    target_arch = "aarch64" => {
        mod aarch64;
        pub use aarch64::*;
    }
    feature = "libffi" => {
        mod by_pointer;
        mod libffi;
        pub use self::{by_pointer::*, libffi::*};
    }
    _ => {
        mod absent;
        mod by_pointer;
        pub use {absent::*, by_pointer::*};
    }
}

/// What a callback runs.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Handler {
    /// An `extern "C" fn` of the array of arguments, the result's address and `data`.
    pub function: *const c_void,
    pub data: *const c_void,
}

/// What a handler's array holds. `emit::Delivery` has the details.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Delivery {
    Pointers,
    Open,
    Values,
}

/// How a bridge gets to its target.
#[allow(dead_code, reason = "only AArch64 has the first two")]
pub enum Forwarding {
    /// Nothing differs, so the target is its own bridge.
    Direct,
    /// Through the code at this address.
    Generated(*const c_void, BridgeCode),
    /// Through a callback that makes a call.
    Unpacked,
}
