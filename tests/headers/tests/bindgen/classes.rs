//! bindgen's methods, against the same C++ compiled in each variant.
#![cfg(target_arch = "aarch64")]
#![expect(clippy::undocumented_unsafe_blocks, reason = "each call matches the C++ in c/")]

macro_rules! tests {
    ($($module:ident $variant:literal)*) => {$(mod $module {
        use abi64::cpp::This;
        use abi64_header_tests::classes::$module::Body;
        use abi64_header_tests::interface::$module as interface;

        #[test]
        fn a_method_returns_a_struct() {
            let point = unsafe { Body::new(1.5).at(4) };
            assert_eq!((point.x, point.y), (6.0, -1.5));
        }

        #[test]
        fn a_static_member_returns_one_as_c_does() {
            let point = unsafe { Body::origin(2) };
            assert_eq!((point.x, point.y), (2.5, 1.5));
        }

        #[test]
        fn a_method_takes_a_function_pointer() {
            #[abi64::abi64(variant = $variant)]
            extern "C" fn digits(_: i64, _: i64, _: i64, _: i64, _: i64, _: i64, _: i64, a: i64, b: i8, c: i16) -> i32 {
                a as i32 * 100 + i32::from(b) * 10 + i32::from(c)
            }
            assert_eq!(unsafe { Body::new(2.0).visit(Some(digits::entry())) }, 246);
        }

        #[test]
        fn a_virtual_method_returns_a_struct() {
            unsafe {
                let walker = interface::walker();
                let methods = &*(*walker).vtable_;
                assert_eq!(methods.Mover_speed.call(walker), 3);
                let point = methods.Mover_after.call(walker, 4);
                assert_eq!((point.x, point.y), (12.5, -1.0));
            }
        }

        #[test]
        fn rust_implements_an_interface() {
            use interface::{Mover, Mover__bindgen_vtable, Point};
            #[abi64::abi64(variant = $variant)]
            extern "C" fn speed(_: *mut Mover) -> i32 {
                5
            }
            #[abi64::abi64(variant = $variant)]
            extern "C" fn after(#[abi64(as = This<u8>)] _: *mut Mover, steps: i32) -> Point {
                Point { x: steps as f32, y: 0.25 }
            }
            let methods = Mover__bindgen_vtable { Mover_speed: speed::entry(), Mover_after: after::entry() };
            assert_eq!(unsafe { interface::distance(&mut Mover { vtable_: &methods }) }, 4.75);
        }
    })*};
}

tests!(aapcs64 "aapcs64" apple "apple" microsoft "microsoft");
