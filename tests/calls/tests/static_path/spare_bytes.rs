//! The rest of a small aggregate's register or slot is zero, whoever passes it.
//!
//! The other side reads whole words, which every variant places alike. An optimised run checks rustc.

use super::X;
use abi64::{AbiType, Aggregate, Engine, Linker, Signature, Type, Value, Variant, abi64};
use std::ffi::c_void;
use std::hint::black_box;
use std::mem::transmute;

#[derive(AbiType, Clone, Copy)]
#[repr(C)]
struct Ones<const N: usize>([u8; N]);

#[derive(AbiType, Debug, PartialEq)]
#[repr(C)]
struct Words(u64, u64);

#[unsafe(no_mangle)]
extern "C" fn spare_in_registers(first: u64, second: u64) -> Words {
    Words(first, second)
}

#[rustfmt::skip]
extern "C" fn on_the_stack(_: X, _: X, _: X, _: X, _: X, _: X, _: X, _: X, first: u64, second: u64) -> Words {
    Words(first, second)
}

#[inline(never)]
fn dirty_the_stack() {
    black_box(&mut [0xaa_u8; 8192]);
}

/// Checks that `pass` delivers `size` ones, and zeros up to the end of the word.
#[inline(never)]
#[track_caller]
fn check(size: usize, way: impl std::fmt::Debug, pass: &dyn Fn() -> Words) {
    dirty_the_stack();
    let Words(first, second) = pass();
    let found = if size > 8 { u128::from(second) << 64 } else { 0 } | u128::from(first);
    assert_eq!(found, (u128::MAX / 0xff) >> (128 - 8 * size), "{size} bytes, {way:?}");
}

fn result_of(function: *const c_void) -> Words {
    unsafe { transmute::<*const c_void, extern "C" fn() -> Words>(function)() }
}

macro_rules! statically {
    ($($variant:literal)*; $sizes:tt) => { $(statically!($variant $sizes);)* };
    ($variant:literal [$($size:literal)*]) => {$({
        #[abi64(variant = $variant)]
        unsafe extern "C" {
            #[link_name = "spare_in_registers"]
            safe fn import(ones: Ones<$size>) -> Words;
        }
        #[abi64(variant = $variant)]
        type Stacked = unsafe extern "C" fn(X, X, X, X, X, X, X, X, Ones<$size>) -> Words;
        #[abi64(variant = $variant)]
        extern "C" fn definition() -> Ones<$size> {
            *black_box(&Ones([1; $size]))
        }

        let (ones, stacked) = (black_box(&Ones([1; $size])), unsafe { Stacked::from_ptr(on_the_stack as _) });
        check($size, ($variant, "import"), &|| import(*ones));
        check($size, ($variant, "pointer"), &|| unsafe { stacked.call(0, 0, 0, 0, 0, 0, 0, 0, *ones) });
        check($size, ($variant, "definition"), &|| result_of(definition::entry().as_ptr()));
    })*};
}

#[test]
fn on_the_static_path() {
    statically!("aapcs64" "apple" "microsoft"; [2 7 9]);
}

#[test]
fn at_run_time() {
    let words = Type::of::<Words>();
    for (&variant, size) in Variant::ALL.iter().flat_map(|it| (1..16).map(move |size| (it, size))) {
        let ty: Type = format!("{{C[{size}]}}").parse().unwrap();
        let ones = unsafe { Value::read(&ty, variant, [1_u8; 16].as_ptr().cast()) }.unwrap();
        let unpack = |value: Value| unsafe { Aggregate::try_from(value).unwrap().to().unwrap() };
        for engine in [Engine::Jit, Engine::Interpreter] {
            let linker = Linker::new(variant).engine(engine);
            for (before, target) in
                [(0, spare_in_registers as *const c_void), (8, on_the_stack as _)]
            {
                let values = [vec![Value::I64(0); before], vec![ones.clone()]].concat();
                let types = values.iter().map(|value| value.ty().clone());
                let call = linker.call(&Signature::new(types, words.clone()).unwrap()).unwrap();
                let bytes = [1_u8; 16];
                let pointers = [bytes.as_ptr().cast::<c_void>(); 9];
                let way = |name| (name, variant, engine, before);
                check(size, way("checked"), &|| {
                    unpack(unsafe { call.invoke(target, &values) }.unwrap())
                });
                check(size, way("one-shot"), &|| {
                    unpack(unsafe { linker.invoke(target, &values, &words) }.unwrap())
                });
                check(size, way("raw"), &|| {
                    let mut found = Words(0, 0);
                    unsafe { call.invoke_raw(target, pointers.as_ptr(), (&raw mut found).cast()) };
                    found
                });
            }

            let signature = Signature::new([], ty.clone()).unwrap();
            let write =
                |_, result: *mut c_void| unsafe { result.cast::<u8>().write_bytes(1, size) };
            let raw = linker.scoped_raw_callback(&signature, write).unwrap();
            let checked = linker.scoped_callback(&signature, |_| ones.clone()).unwrap();
            check(size, ("raw callback", variant, engine), &|| result_of(raw.as_ptr()));
            check(size, ("checked callback", variant, engine), &|| result_of(checked.as_ptr()));
        }
    }
}
