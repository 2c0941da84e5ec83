//! The static and the dynamic path together.

use crate::peers::peer;
use crate::{linkers, signature};
use abi64::{AbiType, Aggregate, ErrorKind, Linker, Signature, Type, Value, Variant, abi64};
use std::marker::PhantomData;
use std::sync::atomic::{AtomicI32, Ordering::Relaxed};

#[derive(AbiType, Clone, Copy, Debug, PartialEq)]
#[repr(C)]
struct Vec3 {
    x: f32,
    y: f32,
    z: f32,
    marker: PhantomData<u8>,
}

#[abi64(variant = "apple")]
extern "C" fn on_hit(id: i8, at: Vec3) -> i32 {
    i32::from(id) + (at.x * 10.0 + at.z * 100.0) as i32
}

#[abi64(variant = "apple")]
type Negate = unsafe extern "C" fn(i8) -> i8;

#[test]
fn a_definition_can_be_called_dynamically() {
    let of_entry = Signature::of_val(on_hit::entry());
    assert_eq!(of_entry, signature("c{fff})i"));
    let mut at = Aggregate::new(&Type::of::<Vec3>(), Variant::Apple, [2.0f32, 0.0, 0.0]).unwrap();
    at.set("z", 3.0f32).unwrap();
    for linker in linkers(Variant::Apple) {
        let sum = unsafe {
            linker
                .call(&of_entry)
                .unwrap()
                .invoke(on_hit::entry().as_ptr(), &[Value::I8(-1), at.clone().into()])
        };
        assert_eq!(sum, Ok(Value::I32(319)));
    }
}

#[test]
fn an_address_becomes_a_pointer_only_if_it_matches() {
    let (linker, address) = (Linker::new(Variant::Apple), peer(Variant::Apple, "negate"));
    let cast = |linker: &Linker, text, address| unsafe {
        linker.cast::<Negate>(&signature(text), address)
    };
    // Apple's `char` is signed.
    assert_eq!(unsafe { cast(&linker, "y)c", address).unwrap().call(4) }, -4);

    let error = cast(&linker, "C)c", address).unwrap_err();
    assert_eq!(
        error.to_string(),
        "argument 0: expected the pointer type's signature `c)c`, found `C)c`"
    );
    for text in ["c)i", "cc)c", ")c", "_ec)c"] {
        assert_eq!(cast(&linker, text, address).unwrap_err().kind(), ErrorKind::Mismatch, "{text}");
    }
    assert!(cast(&linker, "c)c", std::ptr::null()).unwrap_err().to_string().contains("null"));
    assert!(
        cast(&Linker::new(Variant::Microsoft), "c)c", address)
            .unwrap_err()
            .to_string()
            .contains("apple variant")
    );
}

#[test]
fn a_closure_becomes_a_pointer() {
    #[abi64]
    type Compare = unsafe extern "C" fn(&i32, &i32) -> i32;

    #[abi64]
    unsafe extern "C" {
        fn qsort(base: *mut i32, count: usize, size: usize, compare: Compare);
    }

    for linker in linkers(Variant::NATIVE) {
        let (comparisons, mut numbers) = (AtomicI32::new(0), [2, 9, 4, 7]);
        let descending = linker.typed_callback::<Compare>(|a: &i32, b: &i32| {
            comparisons.fetch_add(1, Relaxed);
            b - a
        });
        unsafe { qsort(numbers.as_mut_ptr(), 4, 4, descending.as_ref().unwrap().get()) };
        assert_eq!((numbers, comparisons.load(Relaxed) >= 3), ([9, 7, 4, 2], true));
        assert_eq!(
            linker.typed_callback::<Negate>(|number: i8| -number).unwrap_err().kind(),
            ErrorKind::Mismatch
        );
    }
}

#[test]
fn a_rust_type_that_a_variant_lays_out_differently_is_refused() {
    #[derive(AbiType)]
    #[repr(C)]
    struct Nothing;

    #[derive(AbiType)]
    #[repr(C)]
    struct Holder(Nothing, f32);

    let signature = Signature::new([Type::of::<Holder>()], Type::VOID).unwrap();
    assert!(signature.plan(Variant::Apple).is_ok());
    assert!(
        signature
            .plan(Variant::Microsoft)
            .unwrap_err()
            .to_string()
            .contains("abi64::c::microsoft::Empty")
    );
}
