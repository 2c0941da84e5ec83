//! The generated `#[abi64]` items, and what they call.

use crate::suite::Exchange;
use abi64::{FunctionPointer, Signature};
use core::ffi::c_void;
use core::sync::atomic::{AtomicPtr, Ordering::Relaxed};

pub type Address = *const c_void;
pub type Arguments = *const *const c_void;
pub type Buffer = *mut c_void;

/// One signature.
pub struct Case {
    pub text: &'static str,
    pub items: Option<Items>,
}

/// Its static path, behind the interface of a raw call.
pub struct Items {
    /// Calls clang's callee through an extern block, and ignores the address.
    pub by_name: Option<unsafe fn(Address, Arguments, Buffer)>,
    pub by_pointer: unsafe fn(Address, Arguments, Buffer),
    /// The definition's entry, and its signature by the Rust types.
    pub entry: fn() -> (Address, Signature),
}

/// Where a definition leaves what it saw, and finds its result.
pub static EXCHANGE: AtomicPtr<Exchange> = AtomicPtr::new(core::ptr::null_mut());

#[allow(warnings, clippy::all, clippy::undocumented_unsafe_blocks, reason = "it is generated")]
pub mod generated {
    use super::*;
    use abi64::{AbiType, abi64};

    #[derive(AbiType)]
    #[repr(transparent)]
    struct Transparent<T>(T);

    unsafe fn get<T>(arguments: Arguments, index: usize) -> T {
        arguments.add(index).read().cast::<T>().read()
    }

    unsafe fn put<T>(buffer: Buffer, value: T) {
        buffer.cast::<T>().write(value);
    }

    unsafe fn keep<T>(index: usize, value: T) {
        put((*EXCHANGE.load(Relaxed)).seen.add(index).read(), value);
    }

    unsafe fn give<T>() -> T {
        (*EXCHANGE.load(Relaxed)).result.cast::<T>().read()
    }

    fn describe<F: FunctionPointer>(address: fn(F) -> Address, entry: F) -> (Address, Signature) {
        (address(entry), Signature::of::<F>())
    }

    include!(concat!(env!("OUT_DIR"), "/cases.rs"));
}
