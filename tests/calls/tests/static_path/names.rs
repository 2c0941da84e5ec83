//! Names that must not clash with the macro's own, or be read as assembly.

use abi64::{AbiType, abi64};

#[test]
#[expect(non_upper_case_globals, non_camel_case_types, dead_code)]
fn the_users_items_may_have_any_name() {
    #[derive(Clone, Copy, Debug, PartialEq, AbiType)]
    #[repr(C)]
    struct T(i32, i32);
    type V = i32;
    struct core;
    struct a;
    const e: u8 = 0;
    static tail: u8 = 0;
    static target: u8 = 0;
    static buffer: u8 = 0;
    static arguments: u8 = 0;
    static incoming: u8 = 0;
    static argument_0: u8 = 0;

    #[abi64]
    unsafe extern "C" {
        safe fn div(div: V, r#type: V) -> T;
        fn snprintf(_: *mut u8, size: usize, size: *const u8, ...) -> V;
        #[link_name = "abs"]
        safe fn r#match(_: V) -> V;
    }
    #[abi64(variant = "microsoft", fallback = "native")]
    extern "C" fn export(value: V) -> T {
        div(r#match(value), 4)
    }
    #[abi64(variant = "apple", fallback = "native")]
    extern "C" fn r#loop(value: V) -> T {
        export(value)
    }
    assert_eq!(unsafe { export::entry().call(-9) }, T(2, 1));
    assert_eq!(unsafe { r#loop::entry().call(-9) }, T(2, 1));
    assert_eq!(unsafe { snprintf(std::ptr::null_mut(), 0, c"%d".as_ptr().cast(), (123,)) }, 3);
}

#[test]
fn an_import_may_share_its_name_with_a_type() {
    #[derive(Clone, Copy, AbiType)]
    #[repr(C)]
    #[allow(non_camel_case_types)]
    struct div {
        quotient: i32,
        remainder: i32,
    }
    #[abi64]
    unsafe extern "C" {
        safe fn div(a: i32, b: i32) -> div;
    }
    assert_eq!((div(7, 2).quotient, div(7, 2).remainder), (3, 1));
}

#[cfg(target_arch = "aarch64")]
#[test]
fn a_link_name_is_never_assembly() {
    use crate::X;

    macro_rules! check {
        ($($name:expr),*) => {$({
            #[abi64(variant = "apple")]
            unsafe extern "C" {
                #[link_name = $name]
                safe fn odd(_: X, _: X, _: X, _: X, _: X, _: X, _: X, _: X, a: i8, b: i8) -> i32;
            }
            assert_eq!(odd(0, 0, 0, 0, 0, 0, 0, 0, 4, 2), 42, "{:?}", $name);
        })*};
    }
    check!(
        "apple a b; ret // c",
        "apple{0}{}${1}%",
        "apple\"q\\n'",
        "\u{1}apple?f@@YAHH@Z",
        "appleété"
    );
}
