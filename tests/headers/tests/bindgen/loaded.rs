//! bindgen's struct for a library loaded at run time, against the same C compiled in each variant.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each call matches c/constructs.c")]

macro_rules! tests {
    ($($module:ident $variant:literal)*) => {$(mod $module {
        use abi64_header_tests::optional::$module::*;
        use abi64_header_tests::{LOADED, required};

        fn library() -> Library {
            unsafe { Library::new(LOADED) }.unwrap()
        }

        #[test]
        fn methods_call_in_the_variant() {
            let library = library();
            unsafe {
                assert_eq!(library.floats(Floats { three: [1.0, 2.0, 3.0] }), 123.0);
                assert_eq!(library.longs(Longs { a: -5, b: 2 }, 1), -6);
                assert_eq!(library.twice(0, -1 << 100), -2 << 100);
                assert_eq!(library.last_two(0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 4, 2), 42);
            }
        }

        #[test]
        fn a_wide_pointer_is_one_type_wherever_it_is_written() {
            let library = library();
            assert_eq!(unsafe { library.call_wide(library.last_two.as_ref().ok().copied()) }, 56);
        }

        #[test]
        fn variadics() {
            let library = library();
            assert_eq!(unsafe { library.sum.as_ref().unwrap().call(3, (1.0, 2.0f32, 4.0)) }, 7.0);
            #[cfg(target_arch = "aarch64")]
            assert_eq!(abi64::VaList::with((1.0, 2.0), |list| unsafe { library.vsum(2, list) }), 3.0);
        }

        #[test]
        fn a_variable_holds_a_function_pointer() {
            let library = library();
            let floats = Floats { three: [7.0, 8.0, 9.0] };
            assert_eq!(unsafe { (*library.first_float()).unwrap().call(floats) }, 7.0);
        }

        #[test]
        #[cfg(target_arch = "aarch64")]
        fn a_missing_symbol_is_an_error_in_its_field() {
            assert!(library().long_double.is_err());
        }

        #[test]
        fn every_symbol_required() {
            #[abi64::abi64(variant = $variant, fallback = "native")]
            unsafe extern "C" fn negate(number: i8, _: *const std::ffi::c_char) -> i32 {
                -i32::from(number)
            }
            unsafe {
                let library = required::$module::Library::new(LOADED).unwrap();
                assert_eq!(library.call_inline(Some(negate::entry())), 1);
                let table = required::$module::Table { base: 1000, digits: *library.default_digits() };
                assert_eq!(library.call_table(table), 1123);
            }
        }
    })*};
}

tests!(aapcs64 "aapcs64" apple "apple" microsoft "microsoft");
