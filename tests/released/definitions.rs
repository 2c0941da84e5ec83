//! A definition is the function that its author wrote, with an `entry()` beside it.

use abi64::{AbiType, abi64};
use std::panic::catch_unwind;

#[abi64]
extern "C" fn double(number: i32) -> i32 {
    number * 2
}

#[abi64(variant = "apple", fallback = "native")]
extern "C" fn negate(number: i8) -> i8 {
    -number
}

#[abi64(variant = "microsoft", fallback = "native")]
unsafe extern "C" fn read(from: *const i32) -> i32 {
    unsafe { *from }
}

#[abi64(variant = "apple", fallback = "native")]
type Negate = unsafe extern "C" fn(i8) -> i8;

#[test]
fn rust_calls_it_and_coerces_it_to_a_plain_pointer() {
    assert_eq!((double(2), negate(2), unsafe { read(&7) }), (4, -2, 7));

    // The name is a function in the host's convention, whatever the entry's is.
    const DOUBLE: extern "C" fn(i32) -> i32 = double;
    let plain: extern "C" fn(i8) -> i8 = negate;
    let optional: Option<unsafe extern "C" fn(*const i32) -> i32> = Some(read);
    assert_eq!((DOUBLE(3), plain(3), unsafe { optional.unwrap()(&3) }), (6, -3, 3));
    assert!(!(double as *const ()).is_null());
}

#[test]
fn a_plain_import_takes_it_as_a_callback() {
    #[abi64]
    unsafe extern "C" {
        fn qsort(
            base: *mut i32,
            count: usize,
            size: usize,
            compare: Option<unsafe extern "C" fn(*const i32, *const i32) -> i32>,
        );
    }

    #[abi64]
    unsafe extern "C" fn descending(a: *const i32, b: *const i32) -> i32 {
        unsafe { *b - *a }
    }

    let mut numbers = [1, 3, 2];
    unsafe { qsort(numbers.as_mut_ptr(), 3, 4, Some(descending)) };
    assert_eq!(numbers, [3, 2, 1]);
}

#[test]
fn an_entry_is_a_constant() {
    struct Table {
        negate: Option<Negate>,
    }

    const CONSTANT: Negate = negate::entry();
    const ADDRESS: *const std::ffi::c_void = negate::entry().as_ptr();
    static STATIC: Negate = negate::entry();
    static TABLE: [Table; 2] = [Table { negate: Some(negate::entry()) }, Table { negate: None }];
    let getter: fn() -> Negate = negate::entry;

    let from_address = unsafe { Negate::from_ptr(ADDRESS) };
    for pointer in [CONSTANT, STATIC, TABLE[0].negate.unwrap(), from_address, getter()] {
        assert_eq!(unsafe { pointer.call(5) }, -5);
    }
}

#[test]
fn one_use_brings_the_function_and_its_entry() {
    use self::double as twice;
    assert_eq!((twice(1), unsafe { twice::entry().call(2) }), (2, 4));
}

#[test]
fn it_may_recurse_and_take_patterns() {
    #[derive(AbiType)]
    #[repr(C)]
    struct Pair(i32, i32);

    #[abi64(variant = "apple", fallback = "native")]
    #[inline(never)]
    const extern "C" fn gcd(Pair(a, b): Pair, mut depth: u8, _: bool) -> i32 {
        depth += 1;
        if b == 0 { a } else { gcd(Pair(b, a % b), depth, true) }
    }

    const FOLDED: i32 = gcd(Pair(12, 18), 0, false);
    assert_eq!(unsafe { gcd::entry().call(Pair(12, 18), 0, false) }, FOLDED);
}

#[test]
fn it_may_never_return() {
    #[abi64(variant = "apple", fallback = "native")]
    type Fail = unsafe extern "C-unwind" fn(code: i32) -> !;

    #[abi64(variant = "apple", fallback = "native")]
    extern "C-unwind" fn fail(code: i32) -> ! {
        std::panic::resume_unwind(Box::new(code))
    }

    fn diverge(pointer: Fail) -> ! {
        unsafe { pointer.call(3) }
    }

    let pointer: Fail = fail::entry();
    let payload = catch_unwind(|| diverge(pointer)).unwrap_err();
    assert_eq!(payload.downcast_ref(), Some(&3));
}

#[test]
fn twins_stand_for_foreign_types() {
    #[derive(Debug, PartialEq)]
    #[repr(C)]
    struct Foreign([f32; 2]);

    #[derive(AbiType)]
    #[repr(C)]
    struct Twin(f32, f32);

    #[abi64(variant = "microsoft", fallback = "native", returns = Twin)]
    type Swap = unsafe extern "C" fn(#[abi64(as = Twin)] pair: Foreign) -> Foreign;

    #[abi64(variant = "microsoft", fallback = "native", returns = Twin)]
    extern "C" fn swap(#[abi64(as = Twin)] pair: Foreign) -> Foreign {
        Foreign([pair.0[1], pair.0[0]])
    }

    let pointer: Swap = swap::entry();
    assert_eq!(unsafe { pointer.call(swap(Foreign([1.0, 2.0]))) }, Foreign([1.0, 2.0]));
}
