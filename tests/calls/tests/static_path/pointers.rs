//! Function-pointer aliases, and `entry()`.

use crate::X;
use abi64::{AbiType, abi64};

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        #[abi64(variant = $variant, fallback = "native")]
        type Digits = unsafe extern "C" fn(X, X, X, X, X, X, X, x: X, a: i8, b: i16, c: i8) -> i32;
        #[abi64(variant = $variant, fallback = "native")]
        type MaybeDigits =
            Option<unsafe extern "C" fn(X, X, X, X, X, X, X, i64, i8, i16, i8) -> i32>;
        #[abi64(variant = $variant, fallback = "native")]
        type Last<T> = unsafe extern "C" fn(X, X, X, X, X, X, X, X, i8, T, i8) -> i32;

        #[derive(Clone, Copy, AbiType)]
        #[repr(C)]
        struct Table {
            id: i32,
            digits: MaybeDigits,
        }

        #[abi64(variant = $variant, fallback = "native")]
        unsafe extern "C" {
            #[link_name = peer!("call_digits")]
            safe fn call_digits(f: Option<Digits>) -> i32;
            #[link_name = peer!("get_digits")]
            safe fn get_digits() -> Digits;
            #[link_name = peer!("call_table")]
            safe fn call_table(table: Table) -> i32;
            #[link_name = peer!("call_digits")]
            safe fn call_inline(f: Option<Last<i16>>) -> i32;
        }

        #[abi64(variant = $variant, fallback = "native")]
        extern "C" fn reversed(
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
            i32::from(c) * 1000 + i32::from(b) * 100 + i32::from(a) * 10 + x as i32
        }

        static TABLE: Table = Table { id: 10_000, digits: Some(reversed::entry()) };

        #[test]
        fn c_calls_an_entry() {
            assert_eq!(call_digits(Some(reversed::entry())), 6547);
            assert_eq!(call_inline(Some(reversed::entry())), 6547);
            assert_eq!(call_digits(None), -1);
            assert_eq!(call_table(TABLE), 16_547);
        }

        #[test]
        fn rust_calls_a_pointer() {
            let theirs = unsafe { Digits::from_ptr(get_digits().as_ptr()) };
            assert_eq!(theirs, get_digits());
            assert_eq!(unsafe { theirs.call(0, 0, 0, 0, 0, 0, 0, 4, 3, -2, 1) }, 4281);
            assert_eq!(unsafe { reversed::entry().call(0, 0, 0, 0, 0, 0, 0, 4, 3, 2, 1) }, 1234);
            assert_eq!(size_of::<MaybeDigits>(), size_of::<usize>());
        }

        #[test]
        #[should_panic = "cannot be null"]
        fn null_is_no_pointer() {
            unsafe { Digits::from_ptr(std::ptr::null()) };
        }
    };
}
each_variant!(tests);

#[test]
fn a_host_pointer_is_accepted_where_the_conventions_agree() {
    #[abi64(variant = "apple", fallback = "native")]
    unsafe extern "C" {
        safe fn apple_call_host(f: extern "C" fn(i32, f64) -> i32) -> i32;
    }
    extern "C" fn divide(a: i32, b: f64) -> i32 {
        (f64::from(a) / b) as i32
    }
    assert_eq!(apple_call_host(divide), 4);
}
