//! Whole modules. The seeded shapes in tests/diagnostics try many more.

use abi64::{Type, Variant, abi64};

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        #[abi64(variant = $variant, fallback = "native")]
        mod ffi {
            use std::os::raw::*;

            pub mod types {
                include!("included/longs.rs");
            }

            unsafe extern "C" {
                #[link_name = peer!("negate_second")]
                pub safe fn negate_second(longs: types::Longs) -> c_long;
                #[link_name = peer!("longs")]
                pub safe static LONGS: [core::ffi::c_long; 2];
            }
        }

        #[test]
        fn long_is_the_variants_however_it_is_named() {
            assert_eq!(ffi::negate_second(ffi::types::Longs { first: 1, second: 5 }), -5);
            assert_eq!(ffi::LONGS, [1, 2]);
            #[cfg(target_arch = "aarch64")]
            assert_eq!(size_of::<ffi::types::Longs>(), 2 * size_of::<abi64::c::$c::c_long>());
        }
    };
}
each_variant!(tests);

#[test]
fn a_conditional_repr_counts() {
    #[abi64]
    mod ffi {
        #[repr(C)]
        #[cfg_attr(true, repr(packed))]
        pub struct Event(u8, u64, u8, u32);
    }
    assert_eq!((Type::of::<ffi::Event>().size(Variant::NATIVE), size_of::<ffi::Event>()), (14, 14));
}

#[test]
fn a_macro_may_call_one_that_is_defined_after_it() {
    #[abi64(variant = "microsoft", fallback = "native")]
    #[deny(deprecated)]
    mod ffi {
        #[repr(C)]
        pub struct Longs(pub core::ffi::c_long, pub core::ffi::c_long);
        pub fn five() -> core::ffi::c_long {
            use std::convert::identity;
            identity(5)
        }
        macro_rules! outer {
            ($name:ident) => {
                inner!($name);
            };
        }
        macro_rules! inner {
            ($name:ident) => {
                unsafe extern "C" {
                    pub safe fn $name(longs: Longs) -> core::ffi::c_long;
                }
            };
        }
        outer!(microsoft_negate_second);
    }
    assert_eq!(ffi::microsoft_negate_second(ffi::Longs(1, ffi::five())), -5);
}

#[test]
fn a_variable_can_ask_for_the_modules_variant() {
    #[abi64(variant = "apple", fallback = "native", drop_in)]
    mod ffi {
        use crate::X;
        unsafe extern "C" {
            safe fn apple_get_digits() -> *const ();
        }
        pub fn digits() -> i32 {
            #[abi64]
            let digits: unsafe extern "C" fn(
                X,
                X,
                X,
                X,
                X,
                X,
                X,
                X,
                i8,
                i16,
                i8,
            ) -> i32 = unsafe { std::mem::transmute(apple_get_digits()) };
            unsafe { digits.call(0, 0, 0, 0, 0, 0, 0, 4, 3, 2, 1) }
        }
    }
    assert_eq!(ffi::digits(), 4321);
}

#[test]
#[cfg(all(target_arch = "aarch64", unix))]
fn a_macros_long_is_the_variants_inside_the_module_only() {
    #[abi64(variant = "microsoft")]
    #[macro_use]
    mod ffi {
        macro_rules! long {
            () => {
                core::ffi::c_long
            };
        }
        macro_rules! declare {
            ($name:ident) => {
                pub const $name: usize = size_of::<[long!(); 2]>();
            };
        }
        declare!(SIZE);
    }
    assert_eq!((ffi::SIZE, size_of::<long!()>()), (8, 8));
}
