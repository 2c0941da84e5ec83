//! Every kind of item, expanded with no standard library and no prelude, for another crate to use.
#![no_std]
#![no_implicit_prelude]
#![deny(warnings, unreachable_pub, unused_qualifications, unused_results, trivial_casts)]
#![deny(unused_lifetimes, single_use_lifetimes, unnameable_types)]
// An `#[allow]` of any of these in the macro's output would be an error.
#![forbid(
    missing_debug_implementations,
    missing_copy_implementations,
    non_snake_case,
    non_camel_case_types
)]
#![forbid(
    improper_ctypes_definitions,
    clashing_extern_declarations,
    unused_unsafe,
    unreachable_code
)]
#![forbid(
    deprecated,
    dead_code,
    unused_variables,
    clippy::missing_safety_doc,
    clippy::not_unsafe_ptr_arg_deref
)]

#[cfg(all(doctest, target_arch = "aarch64"))]
mod manual;

/// The peers' `Vec3`.
#[derive(Clone, Copy, Debug, PartialEq, ::abi64::AbiType)]
#[repr(C)]
pub struct Vec3(pub f32, pub f32, pub f32);

/// An enum.
#[derive(Clone, Copy, Debug, PartialEq, ::abi64::AbiType)]
#[repr(C)]
pub enum Colour {
    /// Negative.
    Red = -1,
    /// Over 16 bits.
    Green = 70000,
}

#[::abi64::abi64(variant = "apple", fallback = "native")]
unsafe extern "C" {
    /// A function that needs a shim.
    pub safe fn apple_digits(
        _: i64,
        _: i64,
        _: i64,
        _: i64,
        _: i64,
        _: i64,
        _: i64,
        thousands: i64,
        hundreds: i8,
        tens: i16,
        ones: i8,
    ) -> i32;
    /// A variadic function.
    pub fn apple_spread(out: *mut f64, kinds: *const ::core::ffi::c_char, ...) -> i32;
}

/// A pointer type.
#[::abi64::abi64(variant = "microsoft", fallback = "native")]
pub type Scale = unsafe extern "C" fn(&Vec3, f32) -> Vec3;

/// A definition.
#[::abi64::abi64(variant = "microsoft", fallback = "native")]
#[unsafe(no_mangle)]
pub extern "C" fn static_path_scale(v: &Vec3, by: f32) -> Vec3 {
    Vec3(v.0 * by, v.1 * by, v.2 * by)
}

/// A variadic definition.
///
/// # Safety
///
/// The tail must start with two `int`s.
#[cfg(target_arch = "aarch64")]
#[::abi64::abi64(variant = "apple")]
pub unsafe extern "C" fn difference(scale: i32, mut rest: ...) -> i32 {
    // SAFETY: the caller's promise.
    scale * unsafe { rest.arg::<i32>() - rest.arg::<i32>() }
}

/// A module, with names and types that rustc would lint in a function with a body.
#[::abi64::abi64(variant = "apple", fallback = "native", drop_in)]
pub mod unchanged {
    /// A plain pointer.
    pub type Divide = unsafe extern "C" fn(i32, f64) -> i32;

    unsafe extern "C" {
        /// A function that takes it.
        #[link_name = "apple_call_host"]
        pub fn CallHost(lpDivide: Divide) -> i32;
        /// A safe function that takes a raw pointer.
        #[link_name = "apple_keep_pointer"]
        pub safe fn keep(
            _: i64,
            _: i64,
            _: i64,
            _: i64,
            _: i64,
            _: i64,
            _: i64,
            _: i64,
            _: i8,
            kept: *mut u8,
        ) -> *mut u8;
    }
}
