//! Aliases and definitions that borrow.

use abi64::{AbiType, abi64};

struct Context<'a> {
    name: &'a str,
}

#[abi64(variant = "apple", fallback = "native")]
extern "C" fn first(pair: &[i32; 2]) -> &i32 {
    &pair[0]
}

#[abi64(variant = "apple", fallback = "native")]
extern "C" fn add<'a, 'b>(a: &'a i32, b: &'b i32) -> i32 {
    a + b
}

#[test]
fn elided_and_named_lifetimes_are_one_type() {
    #[abi64(variant = "apple", fallback = "native")]
    type Elided = unsafe extern "C" fn(&[i32; 2]) -> &i32;
    #[abi64(variant = "apple", fallback = "native")]
    type Named = for<'x> unsafe extern "C" fn(&'x [i32; 2]) -> &'x i32;

    fn through<'a>(pointer: Named, pair: &'a [i32; 2]) -> &'a i32 {
        unsafe { pointer.call(pair) }
    }

    static ELIDED: Elided = first::entry();
    for number in 0..2 {
        assert_eq!(*through(ELIDED, &[number, 9]), number);
    }
}

#[test]
fn a_pointee_has_a_lifetime_which_an_import_may_hide() {
    #[abi64(variant = "apple", fallback = "native")]
    type Length = unsafe extern "C" fn(&Context<'_>) -> usize;

    #[abi64(variant = "apple", fallback = "native")]
    #[unsafe(export_name = "released_length")]
    extern "C" fn length(context: &Context<'_>) -> usize {
        context.name.len()
    }

    #[abi64(variant = "apple", fallback = "native")]
    unsafe extern "C" {
        safe fn released_length(context: &Context) -> usize;
    }

    let name = String::from("local");
    let pointer: Length = length::entry();
    assert_eq!(unsafe { pointer.call(&Context { name: &name }) }, 5);
    assert_eq!(released_length(&Context { name: &name }), 5);
}

#[test]
fn an_alias_ties_lifetimes_that_a_definition_keeps_apart() {
    #[abi64(variant = "apple", fallback = "native")]
    type Tied = for<'a> unsafe extern "C" fn(&'a i32, &'a i32) -> i32;
    #[abi64(variant = "apple", fallback = "native")]
    type Apart = unsafe extern "C" fn(&i32, &i32) -> i32;

    let (tied, apart): (Tied, Apart) = (add::entry(), add::entry());
    let (a, b) = (1, 2);
    assert_eq!([tied, apart].map(|pointer| unsafe { pointer.call(&a, &b) }), [3, 3]);
}

#[test]
fn a_definition_may_bound_its_lifetimes() {
    #[abi64(variant = "apple", fallback = "native")]
    type Pick = for<'a> unsafe extern "C" fn(&'a i32, &'a i32) -> &'a i32;

    #[abi64(variant = "apple", fallback = "native")]
    extern "C" fn larger<'a, 'b: 'a>(a: &'a i32, b: &'b i32) -> &'a i32 {
        a.max(b)
    }

    #[abi64(variant = "apple", fallback = "native")]
    extern "C" fn smaller<'a, 'b>(a: &'a i32, b: &'b i32) -> &'a i32
    where
        'b: 'a,
    {
        a.min(b)
    }

    let (a, b) = (1, 2);
    let table: [Pick; 2] = [larger::entry(), smaller::entry()];
    assert_eq!(table.map(|pointer| unsafe { *pointer.call(&a, &b) }), [2, 1]);
    assert_eq!(*larger(&a, &b), 2);
}

#[test]
fn a_result_borrows_from_one_of_two_parameters() {
    #[abi64]
    type Select = for<'a, 'b> unsafe extern "C" fn(&'a mut [i32; 2], &'b usize) -> &'a mut i32;

    #[abi64]
    extern "C" fn select<'a>(pair: &'a mut [i32; 2], index: &usize) -> &'a mut i32 {
        &mut pair[*index]
    }

    let (pointer, mut pair, index): (Select, _, _) = (select::entry(), [0, 0], 1);
    unsafe { *pointer.call(&mut pair, &index) = 7 };
    assert_eq!(pair, [0, 7]);
}

#[test]
fn a_record_or_an_option_borrows() {
    #[derive(AbiType)]
    #[repr(C)]
    struct Borrowed<'a>(&'a i32, i32);

    #[abi64(variant = "microsoft", fallback = "native")]
    type Sum = unsafe extern "C" fn(Borrowed<'_>, Option<&i32>, &'static i32) -> i32;

    #[abi64(variant = "microsoft", fallback = "native")]
    extern "C" fn sum(record: Borrowed<'_>, more: Option<&i32>, fixed: &'static i32) -> i32 {
        record.0 + record.1 + more.unwrap_or(fixed)
    }

    let (pointer, local): (Sum, _) = (sum::entry(), 1);
    assert_eq!(unsafe { pointer.call(Borrowed(&local, 2), Some(&local), &10) }, 4);
    assert_eq!(unsafe { pointer.call(Borrowed(&local, 2), None, &10) }, 13);
}

#[test]
fn an_alias_may_have_a_lifetime_parameter() {
    #[abi64(variant = "apple", fallback = "native")]
    type First<'a> = unsafe extern "C" fn(&'a [i32; 2]) -> &'a i32;

    fn through<'a>(pointer: First<'a>, pair: &'a [i32; 2]) -> &'a i32 {
        unsafe { pointer.call(pair) }
    }

    let pair = [4, 5];
    assert_eq!(*through(first::entry(), &pair), 4);
}

#[test]
fn an_import_lends_its_result() {
    #[abi64]
    unsafe extern "C" {
        fn memchr<'a>(bytes: &'a [u8; 3], byte: i32, length: usize) -> Option<&'a u8>;
    }

    let bytes = [1, 2, 3];
    assert_eq!(unsafe { (memchr(&bytes, 2, 3), memchr(&bytes, 4, 3)) }, (Some(&2), None));
}
