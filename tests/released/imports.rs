//! An import is an ordinary Rust function.

use abi64::{AbiType, abi64};
use std::ffi::{c_char, c_int};

#[abi64]
unsafe extern "C" {
    safe fn abs(number: i32) -> i32;
    fn toupper(letter: c_int) -> c_int;
    fn strlen(text: *const c_char) -> usize;
    fn frexp(number: f64, exponent: *mut c_int) -> f64;
    #[link_name = "frexp"]
    safe fn split(number: f64, exponent: &mut c_int) -> f64;
    fn abort() -> !;
    #[cfg(any())]
    fn absent(value: Undeclared);
}

// Every variant passes one `int` alike, so libc serves them all.
#[abi64(variant = "apple", fallback = "native")]
unsafe extern "C" {
    #[link_name = "abs"]
    safe fn apple_abs(number: i32) -> i32;
}

#[abi64(variant = "windows", fallback = "native")]
unsafe extern "C-unwind" {
    #[link_name = "tolower"]
    fn microsoft_tolower(_: i32) -> i32;
}

#[test]
fn a_safe_import_is_a_closure() {
    fn twice(function: impl Fn(i32) -> i32 + Copy + Send + 'static) -> i32 {
        function(function(-4))
    }

    assert_eq!([-1, 2].map(abs), [1, 2]);
    assert_eq!([-1, -2].into_iter().map(apple_abs).sum::<i32>(), 3);
    assert_eq!((twice(abs), twice(apple_abs)), (4, 4));
    let boxed: Box<dyn Fn(i32) -> i32> = Box::new(abs);
    assert_eq!(boxed(-5), 5);
}

#[test]
fn imports_fill_a_table_of_rust_pointers() {
    let table: [unsafe fn(i32) -> i32; 4] = [abs, toupper, apple_abs, microsoft_tolower];
    assert_eq!(table.map(|function| unsafe { function(97) }), [97, 65, 97, 97]);
    let inferred = [abs, apple_abs];
    assert_eq!(inferred.map(|function| function(-3)), [3, 3]);
}

#[test]
fn an_import_initialises_a_constant_or_a_static() {
    const ABS: fn(i32) -> i32 = apple_abs;
    static LENGTH: unsafe fn(*const c_char) -> usize = strlen;
    static SPLIT: for<'a> fn(f64, &'a mut c_int) -> f64 = split;
    static ABORT: Option<unsafe fn() -> !> = Some(abort);

    assert_eq!((ABS(-2), unsafe { LENGTH(c"four".as_ptr()) }), (2, 4));
    assert_eq!(SPLIT(8.0, &mut 0), 0.5);
    assert!(ABORT.is_some());
}

#[test]
fn arguments_coerce() {
    let mut exponent = 0;
    assert_eq!((unsafe { frexp(8.0, &mut exponent) }, exponent), (0.5, 4));
    let borrowed = &mut exponent;
    split(2.0, borrowed);
    assert_eq!(*borrowed, 2);
}

#[test]
fn an_import_can_be_renamed_and_re_exported() {
    mod facade {
        pub(crate) use self::private::abs as magnitude;

        mod private {
            #[abi64::abi64]
            unsafe extern "C" {
                pub(crate) safe fn abs(number: i32) -> i32;
            }
        }
    }
    assert_eq!(facade::magnitude(-9), 9);
}

#[test]
fn a_macro_can_write_the_block() {
    macro_rules! import {
        ($variant:literal, $name:ident($($parameter:ident: $ty:ty),*) -> $result:ty) => {
            #[abi64(variant = $variant, fallback = "native")]
            unsafe extern "C" {
                safe fn $name($($parameter: $ty),*) -> $result;
            }
        };
    }
    import!("aapcs64", llabs(number: i64) -> i64);
    assert_eq!(llabs(-6), 6);
}

#[test]
fn an_import_reaches_an_exported_definition() {
    #[derive(Debug, PartialEq, AbiType)]
    #[repr(C)]
    struct Span(f32, f32);

    #[abi64(variant = "apple", fallback = "native")]
    #[unsafe(export_name = "released_widen")]
    extern "C" fn defined(by: i8, span: Span) -> Span {
        Span(span.0 - f32::from(by), span.1 + f32::from(by))
    }

    #[abi64(variant = "apple", fallback = "native")]
    unsafe extern "C" {
        safe fn released_widen(by: i8, span: Span) -> Span;
    }

    let pointer: fn(i8, Span) -> Span = released_widen;
    assert_eq!(pointer(-1, Span(0.0, 4.0)), Span(1.0, 3.0));
}
