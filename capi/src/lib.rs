//! A C library with libffi's interface, on abi64's public API. The headers in `include` describe the
//! functions, and docs/libffi.md the library. It is empty except for AArch64 Linux.
//!
//! Do not link it into a program beside the real libffi: the symbols are the same.
#![cfg(all(target_arch = "aarch64", target_os = "linux"))]
#![allow(clippy::missing_safety_doc, reason = "the C headers state each function's contract")]

mod abi;
mod bridge;
mod call;
mod cif;
mod closure;
mod prepared;
mod raw;
mod shape;
mod system;
mod types;

pub use abi::{Abi, Status};
pub use call::*;
pub use cif::*;
pub use closure::*;
pub use types::{FfiType, code};

use std::ffi::{c_char, c_uint, c_ulong};

/// The release of libffi whose interface this is.
#[unsafe(no_mangle)]
pub extern "C" fn ffi_get_version() -> *const c_char {
    c"3.8.0".as_ptr()
}

/// The same as a number.
#[unsafe(no_mangle)]
pub extern "C" fn ffi_get_version_number() -> c_ulong {
    30800
}

/// `FFI_DEFAULT_ABI`.
#[unsafe(no_mangle)]
pub extern "C" fn ffi_get_default_abi() -> c_uint {
    Abi::SystemV as c_uint
}

/// `sizeof(ffi_closure)`.
#[unsafe(no_mangle)]
pub extern "C" fn ffi_get_closure_size() -> usize {
    size_of::<Closure>()
}

/// abi64's own version.
#[unsafe(no_mangle)]
pub extern "C" fn ffi_abi64_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}
