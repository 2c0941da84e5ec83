//! What bindgen rewrites, against the same C compiled in each variant.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each call matches c/constructs.c")]

macro_rules! tests {
    ($($module:ident $variant:literal)*) => {$(mod $module {
        use abi64::abi64;
        use abi64_header_tests::constructs::$module::*;

        #[cfg(target_arch = "aarch64")]
        use abi64::c::$module::c_char;
        #[cfg(not(target_arch = "aarch64"))]
        use std::ffi::c_char;

        #[test]
        fn unions_and_bit_fields() {
            assert_eq!(unsafe { floats(Floats { three: [1.0, 2.0, 3.0] }) }, 123.0);
            let mut value = Flags { weight: 1.5, ..Default::default() };
            value.set_kind(2);
            value.set_level(-100);
            let found = unsafe { flags(value) };
            assert_eq!((found.kind(), found.level(), found.weight), (3, 100, 3.0));
            let found = unsafe { tagged(Tagged { tag: 0, __bindgen_anon_1: Tagged__bindgen_ty_1 { whole: 4 } }) };
            assert_eq!((found.tag, unsafe { found.__bindgen_anon_1.part }), (1, 4.0));
        }

        #[test]
        fn floats_with_something_between() {
            unsafe {
                assert_eq!(broken(Broken { a: 5.0, b: 2.0 }), 3.0);
                assert_eq!(paired(Paired { a: 5.0, b: 2.0 }), 3.0);
                let found = conjugate(__BindgenComplex { re: 1.0, im: 2.0 });
                assert_eq!((found.re, found.im), (1.0, -2.0));
            }
        }

        #[test]
        fn integers_follow_the_variant() {
            unsafe {
                let high = 200u8 as c_char;
                assert_eq!(longs(Longs { a: -5, b: 2 }, high) as i128, i128::from(high) - 7);
                assert_eq!(packed(Packed { tag: 1, value: 1 << 30 }), (1 << 30) + 1);
                assert_eq!(other_level(Level_LOW), Level_HIGH);
                assert_eq!(twice(0, -1 << 100), -2 << 100);
            }
        }

        #[test]
        fn function_pointers() {
            #[abi64(variant = $variant, fallback = "native")]
            extern "C" fn reversed(_: i64, _: i64, _: i64, _: i64, _: i64, _: i64, _: i64, a: i64, b: c_char, c: i16) -> i32 {
                i32::from(c) * 100 + i32::from(b) * 10 + a as i32
            }
            #[abi64(variant = $variant, fallback = "native")]
            unsafe extern "C" fn shift(by: i8, text: *const std::ffi::c_char) -> i32 {
                i32::from(by) + i32::from(unsafe { *text })
            }
            unsafe {
                assert_eq!(call_table(Table { base: 1000, digits: Some(reversed::entry()) }), 1321);
                assert_eq!(call_inline(Some(shift::entry())), 'A' as i32);
                assert_eq!(default_digits.unwrap().call(0, 0, 0, 0, 0, 0, 0, 4, 5, 6), 456);
            }
        }

        #[test]
        fn newtypes_and_the_names_in_libc() {
            use abi64_header_tests::newtypes::$module as styled;
            unsafe {
                assert_eq!(styled::longs(styled::Longs { a: -5, b: 2 }, 1), -6);
                let digits = *styled::default_digits;
                assert_eq!(digits.unwrap().call(0, 0, 0, 0, 0, 0, 0, 4, 5, 6), 456);
                #[cfg(target_arch = "aarch64")]
                assert_eq!(abi64::VaList::with((1.0, 2.0), |list| styled::vsum(2, list)), 3.0);
            }
        }

        #[test]
        fn variadics() {
            assert_eq!(unsafe { sum(3, (1.0, 2.0f32, 4.0)) }, 7.0);
        }

        #[test]
        #[cfg(target_arch = "aarch64")]
        fn what_rustc_alone_gets_wrong() {
            let half = |value| __BindgenFloat16(abi64::F16::from_f64(value).to_bits());
            unsafe {
                assert_eq!(halve(half(3.0)), half(1.5));
                assert_eq!(flexible(Flexible { a: 5.0, b: 2.0, rest: Default::default() }), 3.0);
                assert_eq!(abi64::VaList::with((1.0, 2.0), |list| vsum(2, list)), 3.0);
            }
        }
    })*};
}

tests!(aapcs64 "aapcs64" apple "apple" microsoft "microsoft");
