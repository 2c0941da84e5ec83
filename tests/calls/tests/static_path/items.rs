//! What an extern block may hold, and where the attribute may stand.

use crate::X;
use abi64::abi64;
use abi64_call_tests::{self as library, Vec3};
use std::ffi::{c_char, c_int};

#[test]
fn native_is_the_default() {
    #[abi64]
    #[link(name = "m")]
    unsafe extern "C" {
        safe fn ldexp(x: f64, exponent: c_int) -> f64;
    }
    #[abi64(variant = "native")]
    unsafe extern "C" {
        unsafe fn strlen(text: *const c_char) -> usize;
    }
    assert_eq!(ldexp(1.5, 3), 12.0);
    assert_eq!(unsafe { strlen(c"four".as_ptr()) }, 4);
}

#[test]
fn statics_stay_in_the_block() {
    #[abi64(variant = "windows", fallback = "native")]
    unsafe extern "C" {
        static mut microsoft_counter: i32;
        #[link_name = "apple_counter"]
        safe static UNTOUCHED: i32;
        fn microsoft_bump(microsoft_counter: i32) -> i32;
    }
    unsafe {
        microsoft_counter += 1;
        assert_eq!(microsoft_bump(2), 43);
        assert_eq!({ microsoft_counter }, 43);
    }
    assert_eq!(UNTOUCHED, 40);
}

#[test]
fn cfg_selects_blocks_functions_and_attributes() {
    #[abi64]
    #[cfg(false)]
    unsafe extern "C" {
        safe fn absolute(x: Missing);
    }
    #[abi64]
    unsafe extern "C" {
        #[cfg(false)]
        safe fn absolute(x: Missing);
        #[cfg(false)]
        safe fn absolute(refused: &str);
        #[cfg_attr(true, cfg(false))]
        safe fn absolute(x: Missing);
        #[cfg(true)]
        #[cfg_attr(false, link_name = "missing")]
        #[cfg_attr(true, link_name = "abs", must_use)]
        safe fn absolute(x: c_int) -> c_int;
    }
    #[abi64]
    #[cfg(false)]
    type Absent = unsafe extern "C" fn(Missing);
    #[abi64]
    #[cfg(false)]
    extern "C" fn absent(_: Missing) {}

    assert_eq!(absolute(-3), 3);
}

#[test]
fn lints_reach_the_caller() {
    #[abi64]
    #[allow(dead_code)]
    unsafe extern "C" {
        #[deprecated]
        #[must_use]
        safe fn abs(x: c_int) -> c_int;
        fn never_defined_or_used(_: X, _: X, _: X, _: X, _: X, _: X, _: X, _: X, _: i8, _: i8);
    }
    #[deny(unfulfilled_lint_expectations)]
    {
        #[expect(deprecated, unused_must_use)]
        abs(1);
    }
    #[expect(deprecated)]
    let absolute = abs(-1);
    assert_eq!(absolute, 1);
}

mod outer {
    pub mod inner {
        #[abi64::abi64]
        unsafe extern "C" {
            pub(in super::super) safe fn abs(x: i32) -> i32;
            #[allow(dead_code)]
            safe fn llabs(x: i64) -> i64;
        }
    }
    pub mod shadow {
        pub fn llabs(_: i64) -> &'static str {
            "the private import stayed private"
        }
    }
}

#[test]
fn visibility_is_kept() {
    // Two visible `llabs` would be ambiguous.
    use outer::{inner::*, shadow::*};
    assert_eq!((abs(-2), llabs(0)), (2, "the private import stayed private"));
}

#[test]
fn a_macro_can_write_every_part() {
    macro_rules! import {
        ($variant:literal $(#[$attribute:meta])* $vis:vis $name:ident($($argument:ident: $type:ty),*) $result:ty) => {
            #[abi64(variant = $variant, fallback = "native")]
            unsafe extern "C" {
                $(#[$attribute])*
                $vis fn $name($($argument: $type),*) -> $result;
            }
        };
    }
    macro_rules! wrap {
        ($($item:item)*) => { $(#[abi64(variant = "apple", fallback = "native")] $item)* };
    }
    macro_rules! alias {
        ($name:ident = $type:ty) => {
            #[abi64(variant = "apple", fallback = "native")]
            type $name = $type;
        };
    }
    import!("apple" #[link_name = "apple_vec3"] pub change(by: i32, v: Vec3) Vec3);
    wrap!(
        extern "C" fn twice(x: i8) -> i8 {
            x * 2
        }
    );
    alias!(Twice = unsafe extern "C" fn(i8) -> i8);

    let pointer: Twice = twice::entry();
    assert_eq!(unsafe { change(2, Vec3(1.0, 1.0, 3.0)) }, Vec3(3.0, -1.0, 6.0));
    assert_eq!(unsafe { pointer.call(-4) }, -8);
}

#[test]
fn items_of_a_bare_crate_work_in_another() {
    assert_eq!(library::apple_digits(0, 0, 0, 0, 0, 0, 0, 9, 8, 7, 6), 9876);
    let mut out = [0.0; 2];
    unsafe { library::apple_spread(out.as_mut_ptr(), c"di".as_ptr(), (0.5, 3)) };
    assert_eq!(out, [0.5, 3.0]);
    let scale: library::Scale = library::static_path_scale::entry();
    assert_eq!(unsafe { scale.call(&Vec3(1.0, 2.0, 3.0), 2.0) }, Vec3(2.0, 4.0, 6.0));
    #[cfg(target_arch = "aarch64")]
    assert_eq!(unsafe { library::difference(2, (7, 4)) }, 6);
}

#[test]
fn the_runtime_can_be_reached_by_another_path() {
    mod facade {
        pub use ::abi64 as ffi;
    }
    #[derive(Clone, Copy, Debug, PartialEq, facade::ffi::AbiType)]
    #[abi64(crate = facade::ffi)]
    #[repr(C)]
    struct Quotient(c_int, c_int);

    #[facade::ffi::abi64(crate = facade::ffi)]
    unsafe extern "C" {
        safe fn div(a: c_int, b: c_int) -> Quotient;
    }
    assert_eq!(div(7, 2), Quotient(3, 1));
}

macro_rules! exports {
    ($variant:literal, $c:ident) => {
        #[abi64(variant = $variant, fallback = "native")]
        #[unsafe(export_name = peer!("exported_digits"))]
        extern "C" fn digits(
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            x: X,
            a: i8,
            b: i16,
            c: i8,
        ) -> i32 {
            x as i32 * 1000 + i32::from(a) * 100 + i32::from(b) * 10 + i32::from(c)
        }

        #[abi64(variant = $variant, fallback = "native")]
        unsafe extern "C" {
            #[link_name = peer!("call_exported_digits")]
            safe fn call_exported_digits() -> i32;
            #[link_name = peer!("call_exported_scale")]
            safe fn call_exported_scale() -> Vec3;
            #[link_name = peer!("address_of_exported_digits")]
            safe fn address_of_exported_digits() -> *const std::ffi::c_void;
        }

        #[test]
        fn c_reaches_exports_by_name() {
            assert_eq!(call_exported_digits(), 7123);
            assert_eq!(call_exported_scale(), Vec3(2.0, 4.0, 6.0));
            assert_eq!(address_of_exported_digits(), digits::entry().as_ptr());
        }

        #[test]
        fn rust_calls_a_definition_as_usual() {
            assert_eq!(digits(0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4), 1234);
        }
    };
}
each_variant!(exports);

macro_rules! unmangled {
    ($($name:ident $variant:literal $attribute:meta;)*) => {$(
        #[abi64(variant = $variant, fallback = "native")]
        #[$attribute]
        extern "C" fn $name(Vec3(x, y, z): Vec3, mut by: f32) -> Vec3 {
            by = by.abs();
            Vec3(x * by, y * by, z * by)
        }
    )*};
}
unmangled! {
    aapcs64_exported_scale "aapcs64" unsafe(no_mangle);
    apple_exported_scale "apple" unsafe(no_mangle);
    microsoft_exported_scale "microsoft" cfg_attr(true, unsafe(no_mangle));
}
