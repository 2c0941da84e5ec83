//! `drop_in`: types stay as they are written.

use abi64::abi64;

/// Stands for a crate that does not know abi64.
mod other_crate {
    #[derive(Debug, PartialEq)]
    #[repr(C)]
    pub struct Vec3(pub f32, pub f32, pub f32);
}

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        #[abi64(variant = $variant, fallback = "native", drop_in)]
        mod ffi {
            use crate::X;
            use std::ffi::{c_char, c_int};

            #[abi64]
            pub type Digits = unsafe extern "C" fn(X, X, X, X, X, X, X, X, i8, i16, i8) -> i32;

            #[repr(C)]
            pub struct Table {
                pub id: c_int,
                #[abi64]
                pub digits:
                    Option<unsafe extern "system" fn(X, X, X, X, X, X, X, X, i8, i16, i8) -> i32>,
            }

            unsafe extern "C" {
                #[link_name = peer!("digits")]
                pub safe fn digits(
                    _: X,
                    _: X,
                    _: X,
                    _: X,
                    _: X,
                    _: X,
                    _: X,
                    _: X,
                    _: i8,
                    _: i16,
                    _: i8,
                ) -> i32;
                #[link_name = peer!("get_digits")]
                pub safe fn get_digits() -> Digits;
                #[link_name = peer!("call_table")]
                pub safe fn call_table(table: Table) -> i32;
                #[link_name = peer!("vec3")]
                pub safe fn vec3(
                    by: c_int,
                    value: super::other_crate::Vec3,
                ) -> super::other_crate::Vec3;
                #[link_name = peer!("widen_char")]
                pub safe fn widen_char(letter: c_char) -> c_int;
                #[link_name = peer!("spread")]
                pub fn spread(out: *mut f64, kinds: *const c_char, ...) -> c_int;
            }

            #[abi64::abi64]
            pub extern "C" fn last(
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: X,
                _: i8,
                _: i16,
                c: i8,
            ) -> i32 {
                c.into()
            }
        }

        #[test]
        fn an_import_is_a_function_of_the_host() {
            use crate::X;
            // gcc and clang would call this address as the host's own.
            #[abi64]
            unsafe extern "C" {
                safe fn aapcs64_call_digits(f: *const ()) -> i32;
            }
            let pointer: extern "C" fn(X, X, X, X, X, X, X, X, i8, i16, i8) -> i32 = ffi::digits;
            assert_eq!(pointer(0, 0, 0, 0, 0, 0, 0, 4, 3, 2, 1), 4321);
            #[cfg(target_os = "linux")]
            assert_eq!(aapcs64_call_digits(ffi::digits as *const ()), 7456);
        }

        #[test]
        fn an_inner_attribute_converts_in_the_modules_variant() {
            assert_eq!(unsafe { ffi::get_digits().call(0, 0, 0, 0, 0, 0, 0, 4, 3, 2, 1) }, 4321);
            assert_eq!(
                ffi::call_table(ffi::Table { id: 100, digits: Some(ffi::last::entry()) }),
                106
            );
        }

        #[test]
        fn types_need_no_derive() {
            use other_crate::Vec3;
            assert_eq!(ffi::vec3(2, Vec3(1.0, 1.0, 3.0)), Vec3(3.0, -1.0, 6.0));
            assert_eq!(ffi::widen_char(std::hint::black_box(0xfeu8) as std::ffi::c_char), -2);
        }

        #[test]
        fn a_named_variant_takes_a_tuple() {
            let mut out = [0.0; 2];
            unsafe { ffi::spread(out.as_mut_ptr(), c"di".as_ptr(), (0.5, 3)) };
            assert_eq!(out, [0.5, 3.0]);
        }
    };
}
each_variant!(tests);

#[test]
fn the_native_variant_changes_nothing() {
    #[abi64(drop_in)]
    unsafe extern "C" {
        fn snprintf(out: *mut u8, size: usize, format: *const u8, ...) -> i32;
    }
    let mut out = [0; 8];
    unsafe { snprintf(out.as_mut_ptr(), 8, c"%d %.1f".as_ptr().cast(), 7, 2.5) };
    assert_eq!(&out[..6], b"7 2.5\0");
}

#[test]
fn a_pointer_and_a_definition_that_are_alike_stay_plain() {
    #[abi64(variant = "apple", fallback = "native", drop_in)]
    type Divide = extern "C" fn(i32, f64) -> i32;
    #[abi64(variant = "apple", fallback = "native", drop_in)]
    unsafe extern "C" {
        safe fn apple_call_host(f: Divide) -> i32;
    }
    struct Divider<const BY: i32>;
    impl<const BY: i32> Divider<BY> {
        #[abi64(variant = "apple", fallback = "native", drop_in)]
        extern "C" fn divide(a: i32, b: f64) -> i32 {
            (f64::from(a) / b) as i32 / BY
        }
    }
    assert_eq!(apple_call_host(Divider::<2>::divide), 2);
}
