//! Variadic imports, aliases and definitions, and `VaList`.

use abi64::{AbiType, VarArgs, abi64};
use std::ffi::{CStr, c_char, c_int};

#[abi64]
unsafe extern "C" {
    fn snprintf(out: *mut u8, size: usize, format: *const c_char, ...) -> c_int;
}

#[abi64]
type Snprintf = unsafe extern "C" fn(*mut u8, usize, *const c_char, ...) -> c_int;

fn printed(print: impl FnOnce(*mut u8, usize) -> c_int) -> String {
    let mut out = [0; 64];
    let length = print(out.as_mut_ptr(), out.len());
    String::from_utf8(out[..length as usize].to_vec()).unwrap()
}

fn pointer() -> Snprintf {
    unsafe extern "C" {
        fn snprintf(out: *mut u8, size: usize, format: *const c_char, ...) -> c_int;
    }
    unsafe { Snprintf::from_ptr(snprintf as *const _) }
}

#[test]
fn a_tail_has_a_turbofish() {
    let format = c"%d".as_ptr();
    let through_path =
        |out, size| unsafe { Snprintf::call::<(i32,)>(pointer(), out, size, format, (3,)) };
    assert_eq!(printed(|out, size| unsafe { snprintf::<(i32,)>(out, size, format, (1,)) }), "1");
    assert_eq!(
        printed(|out, size| unsafe { pointer().call::<(i32,)>(out, size, format, (2,)) }),
        "2"
    );
    assert_eq!(printed(through_path), "3");
}

#[test]
fn an_import_with_a_fixed_tail_is_a_rust_pointer() {
    const PRINT: unsafe fn(*mut u8, usize, *const c_char, (f32,)) -> c_int = snprintf;
    assert_eq!(printed(|out, size| unsafe { PRINT(out, size, c"%.1f".as_ptr(), (0.5,)) }), "0.5");
}

#[test]
fn generic_code_forwards_a_tail() {
    fn import<T: VarArgs>(format: &CStr, tail: T) -> String {
        printed(|out, size| unsafe { snprintf(out, size, format.as_ptr(), tail) })
    }
    fn alias(format: &CStr, tail: impl VarArgs) -> String {
        printed(|out, size| unsafe { pointer().call(out, size, format.as_ptr(), tail) })
    }
    fn one<T: AbiType>(format: &CStr, value: T) -> String {
        import(format, (value,))
    }

    assert_eq!(import(c"none", ()), "none");
    assert_eq!(alias(c"%d %s %.1f", (-1i8, c"two".as_ptr(), 3.0f32)), "-1 two 3.0");
    assert_eq!(one(c"%d", true), "1");
}

#[cfg(target_arch = "aarch64")]
mod lists {
    use super::*;
    use abi64::VaList;
    use abi64::convention::{Apple, Convention};

    unsafe fn total<V: Convention>(count: i32, mut list: VaList<'_, V>) -> f64 {
        (0..count).map(|_| unsafe { list.arg::<f64>() }).sum()
    }

    #[test]
    fn a_definition_is_called_by_name_by_entry_and_by_import() {
        #[abi64(variant = "microsoft")]
        type Twice = unsafe extern "C" fn(i32, ...) -> f64;

        #[abi64(variant = "microsoft")]
        #[unsafe(export_name = "released_twice")]
        unsafe extern "C" fn twice(count: i32, rest: ...) -> f64 {
            unsafe { total(count, rest.clone()) + total(count, rest) }
        }

        #[abi64(variant = "microsoft")]
        unsafe extern "C" {
            fn released_twice(count: i32, _: ...) -> f64;
        }

        static TWICE: Twice = twice::entry();
        assert_eq!(unsafe { twice::<(f64,)>(1, (1.0,)) }, 2.0);
        assert_eq!(unsafe { TWICE.call(2, (1.0, 2.0f32)) }, 6.0);
        assert_eq!(unsafe { released_twice(0, ()) }, 0.0);
    }

    #[test]
    fn a_list_is_a_parameter_however_it_is_spelled() {
        #[abi64(variant = "apple")]
        type Hidden = unsafe extern "C" fn(i32, abi64::c::apple::va_list) -> f64;
        #[abi64(variant = "apple")]
        type Written = unsafe extern "C" fn(i32, VaList<'_, Apple>) -> f64;

        #[abi64(variant = "apple")]
        unsafe extern "C" fn sum(count: i32, list: abi64::c::apple::va_list) -> f64 {
            unsafe { total(count, list) }
        }

        let (hidden, written): (Hidden, Written) = (sum::entry(), sum::entry());
        assert_eq!(VaList::with((1.0, 2.0f32), |list| unsafe { hidden.call(2, list) }), 3.0);
        assert_eq!(VaList::with((4.0,), |list| unsafe { written.call(1, list) }), 4.0);
    }

    #[test]
    fn generic_code_builds_a_list_for_libc() {
        #[abi64]
        unsafe extern "C" {
            fn vsnprintf(out: *mut u8, size: usize, format: *const c_char, list: VaList) -> c_int;
        }

        fn print<T: VarArgs>(format: &CStr, values: T) -> String {
            VaList::<Apple>::with(values, |list| {
                printed(|out, size| unsafe {
                    vsnprintf(out, size, format.as_ptr(), list.to_host())
                })
            })
        }

        assert_eq!(print(c"%d %.1f", (7u8, 0.5)), "7 0.5");
    }
}
