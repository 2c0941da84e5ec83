//! Signatures of over 16 parameters.

use abi64::{FnPtr, Signature, abi64};

#[abi64(variant = "apple", fallback = "native")]
type Sum = unsafe extern "C" fn(
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    i8,
    &mut i32,
) -> i32;

#[abi64(variant = "apple", fallback = "native")]
#[unsafe(export_name = "released_wide_sum")]
extern "C" fn sum(
    a: i8,
    b: i8,
    c: i8,
    d: i8,
    e: i8,
    f: i8,
    g: i8,
    h: i8,
    i: i8,
    j: i8,
    k: i8,
    l: i8,
    m: i8,
    n: i8,
    o: i8,
    p: i8,
    q: i8,
    calls: &mut i32,
) -> i32 {
    *calls += 1;
    [a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q].map(i32::from).iter().sum()
}

#[test]
fn an_alias_takes_an_entry() {
    static SUM: Sum = sum::entry();
    let mut calls = 0;
    let copy = unsafe { Sum::from_ptr(SUM.as_ptr()) };
    for pointer in [SUM, copy] {
        assert_eq!(
            unsafe {
                pointer.call(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, &mut calls)
            },
            153
        );
    }
    assert_eq!((calls, copy), (2, SUM));
    assert_eq!(Signature::of::<Sum>().parameters().len(), 18);
}

#[test]
fn one_entry_serves_two_aliases() {
    #[abi64(variant = "apple", fallback = "native")]
    type Again = unsafe extern "C" fn(
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        i8,
        &mut i32,
    ) -> i32;

    fn address<V, P, C>(pointer: FnPtr<V, P, C>) -> usize {
        pointer.as_ptr().addr()
    }

    let (first, second): (Sum, Again) = (sum::entry(), sum::entry());
    assert_eq!(address(first), address(second));
}

#[test]
fn rust_calls_the_definition_and_an_import_of_it() {
    #[abi64(variant = "apple", fallback = "native")]
    unsafe extern "C" {
        safe fn released_wide_sum(
            a: i8,
            b: i8,
            c: i8,
            d: i8,
            e: i8,
            f: i8,
            g: i8,
            h: i8,
            i: i8,
            j: i8,
            k: i8,
            l: i8,
            m: i8,
            n: i8,
            o: i8,
            p: i8,
            q: i8,
            calls: &mut i32,
        ) -> i32;
    }

    assert_eq!(sum(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, &mut 0), 153);
    assert_eq!(
        released_wide_sum(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, &mut 0),
        153
    );
}
