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
