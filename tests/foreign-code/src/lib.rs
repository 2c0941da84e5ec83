//! For Linux, the Rust side of a shared library. For an Apple or Microsoft host, a library for the
//! tests to map.

#![no_std]
#![cfg(target_arch = "aarch64")]

extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

#[cfg(all(
    any(target_vendor = "apple", target_env = "msvc"),
    not(feature = "std"),
    panic = "abort"
))]
mod freestanding;
#[cfg(any(target_vendor = "apple", target_env = "msvc"))]
pub mod image;
#[cfg(target_os = "linux")]
pub mod shared;
