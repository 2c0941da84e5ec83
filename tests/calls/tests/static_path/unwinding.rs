//! `"C-unwind"` and `!`.

use crate::X;
use abi64::abi64;
use std::panic::{catch_unwind, resume_unwind};

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        #[abi64(variant = $variant, fallback = "native")]
        type Leave = unsafe extern "C-unwind" fn(X, X, X, X, X, X, X, X, i8, i8) -> !;

        #[abi64(variant = $variant, fallback = "native")]
        #[unsafe(export_name = peer!("leave"))]
        extern "C-unwind" fn leave(
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            a: i8,
            b: i8,
        ) -> ! {
            resume_unwind(Box::new((a, b)))
        }

        #[abi64(variant = $variant, fallback = "native")]
        unsafe extern "C-unwind" {
            #[link_name = peer!("leave")]
            safe fn imported(_: X, _: X, _: X, _: X, _: X, _: X, _: X, _: X, a: i8, b: i8) -> !;
        }

        #[test]
        fn a_panic_passes_through_both_shims() {
            let pointer: Leave = leave::entry();
            assert_eq!(payload(|| imported(0, 0, 0, 0, 0, 0, 0, 0, 1, -2)), (1, -2));
            assert_eq!(payload(|| unsafe { pointer.call(0, 0, 0, 0, 0, 0, 0, 0, 3, -4) }), (3, -4));
        }
    };
}
each_variant!(tests);

fn payload(diverge: impl FnOnce() + std::panic::UnwindSafe) -> (i8, i8) {
    *catch_unwind(diverge).unwrap_err().downcast().unwrap()
}
