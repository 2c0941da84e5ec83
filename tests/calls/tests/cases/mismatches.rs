//! Seeded wrong counts, tags and aggregate types: each checked path gives an `Error`, and no call.

use crate::peers::every_linker;
use crate::signature;
use abi64::{
    Aggregate, ErrorKind, Field, Linker, Record, Signature, Type, TypeKind, VaBuffer, Value,
    Variant,
};
use abi64_test_support::generator::Random;
use std::cell::Cell;
use std::panic::{AssertUnwindSafe, catch_unwind};

thread_local!(static CALLS: Cell<usize> = const { Cell::new(0) });

extern "C" fn count() {
    CALLS.set(CALLS.get() + 1);
}

fn blank(ty: &Type, variant: Variant) -> Value {
    match Aggregate::zeroed(ty, variant) {
        Ok(aggregate) => aggregate.into(),
        Err(_) => unsafe { Value::read(ty, variant, [0u128; 2].as_ptr().cast()) }.unwrap(),
    }
}

/// A record with the size of `ty` and other members, which is often placed just as it is.
fn impostor(ty: &Type) -> Option<Type> {
    let TypeKind::Record(_) = ty.kind() else { return None };
    Record::union([Field::from(ty.clone()), Type::U8.into()]).build().ok()
}

#[test]
fn a_prepared_call_refuses_whatever_differs() {
    let (mut rng, mut outcomes) = (fastrand::Rng::with_seed(7), [0; 2]);
    let signatures: Vec<_> = Random::new(9).take(600).collect();
    let linkers: Vec<_> = every_linker().collect();
    for (signature, linker) in signatures.iter().zip(linkers.iter().cycle()) {
        let (Ok(call), variant) = (linker.call(signature), linker.variant()) else { continue };
        let intact: Vec<_> = signature.parameters().iter().map(|ty| blank(ty, variant)).collect();
        let (mut values, at) = (intact.clone(), rng.usize(..=intact.len()));
        let stranger = blank(signatures[rng.usize(..600)].result(), Variant::ALL[rng.usize(..3)]);
        match (rng.u8(..6), signature.parameters().get(at)) {
            (0, _) => values.insert(at, stranger),
            (1, _) => values.truncate(at),
            (2, Some(_)) => values[at] = stranger,
            (3, Some(ty)) if let Some(ty) = impostor(ty) => values[at] = blank(&ty, variant),
            // The very type, which another variant may lay out differently.
            (4, Some(ty)) => values[at] = blank(ty, Variant::ALL[rng.usize(..3)]),
            _ => {}
        }
        let fault = (values.len() == intact.len()).then_some(at);

        let before = CALLS.get();
        let outcome = unsafe { call.invoke(count as _, &values) }.map(drop);
        let expected = if values == intact { Ok(()) } else { Err((ErrorKind::Mismatch, fault)) };
        let found = outcome.map_err(|error| (error.kind(), error.argument()));
        assert_eq!(found, expected, "{linker:?}: {signature} with {values:?}");
        assert_eq!(CALLS.get() - before, usize::from(found.is_ok()), "{linker:?}: {signature}");
        outcomes[usize::from(found.is_ok())] += 1;
        drop(VaBuffer::new(variant, values));
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn a_one_shot_call_refuses_what_a_prepared_one_would() {
    let (mut rng, mut outcomes) = (fastrand::Rng::with_seed(8), [0; 2]);
    let unusual = [Type::VOID, Type::VA_LIST, "i[3]".parse().unwrap(), "{cj}".parse().unwrap()];
    for signature in Random::new(10).take(600) {
        let variant = Variant::ALL[rng.usize(..3)];
        let mut values: Vec<_> =
            signature.parameters().iter().map(|ty| blank(ty, variant)).collect();
        if rng.bool() {
            let stranger = &unusual[rng.usize(..4)];
            let value = unsafe {
                Value::read(stranger, Variant::ALL[rng.usize(..3)], [0u128; 2].as_ptr().cast())
            };
            values.insert(rng.usize(..=values.len()), value.unwrap());
        }
        let (linker, named) = (Linker::new(variant), rng.usize(..=values.len() + 1));
        let types = || values.iter().map(|value| value.ty().clone());
        let prepared = Signature::variadic(
            types().take(named),
            types().skip(named),
            signature.result().clone(),
        )
        .and_then(|signature| unsafe { linker.call(&signature)?.invoke(count as _, &values) });

        let before = CALLS.get();
        let outcome =
            unsafe { linker.invoke_variadic(count as _, &values, named, signature.result()) };
        assert_eq!(
            outcome.is_ok(),
            prepared.is_ok() && named <= values.len(),
            "{variant}: {values:?}"
        );
        assert_eq!(CALLS.get() - before, usize::from(outcome.is_ok()));
        outcomes[usize::from(outcome.is_ok())] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 100), "{outcomes:?}");
}

#[test]
fn an_equal_type_built_apart_is_accepted() {
    for linker in every_linker() {
        let call = linker.call(&signature("i{fff}){ll}")).unwrap();
        let values = [1.into(), blank(&"{fff}".parse().unwrap(), linker.variant())];
        let before = CALLS.get();
        let result = unsafe { call.invoke(count as _, &values) }.unwrap();
        assert_eq!((result.ty(), CALLS.get() - before), (call.signature().result(), 1));
    }
}

#[test]
fn a_callback_that_returns_another_type_panics() {
    let pair: Type = "{ii}".parse().unwrap();
    for linker in every_linker() {
        let same_size = blank(&"{ff}".parse().unwrap(), linker.variant());
        for (result, returned) in
            [(Type::I32, Value::U32(1)), (Type::VOID, 1.into()), (pair.clone(), same_size)]
        {
            let signature = Signature::new([], result).unwrap();
            let callback = linker
                .clone()
                .unwind(true)
                .scoped_callback(&signature, |_| returned.clone())
                .unwrap();
            let call = linker.call(&signature).unwrap();
            let panic =
                catch_unwind(AssertUnwindSafe(|| unsafe { call.invoke(callback.as_ptr(), &[]) }));
            assert!(
                panic
                    .unwrap_err()
                    .downcast::<String>()
                    .unwrap()
                    .contains("returned the wrong type")
            );
        }
    }
}

#[test]
fn any_byte_makes_a_valid_bool() {
    extern "C" fn two() -> u32 {
        0x7f02
    }
    extern "C" fn high_bits_alone() -> u32 {
        0x7f00
    }
    let byte = |value: &Value| unsafe { *std::ptr::from_ref(value).cast::<u8>().add(16) };
    for linker in every_linker() {
        let call = linker.call(&signature(")B")).unwrap();
        for (target, expected) in [(two as *const _, 1), (high_bits_alone as _, 0)] {
            assert_eq!(byte(&unsafe { call.invoke(target, &[]) }.unwrap()), expected);
            assert_eq!(
                byte(&unsafe { linker.invoke(target, &[], &Type::BOOL) }.unwrap()),
                expected
            );
        }
        let callback =
            linker.callback(&signature("B)C"), move |values| byte(&values[0]).into()).unwrap();
        assert_eq!(
            unsafe { linker.invoke(callback.as_ptr(), &[2u8.into()], &Type::U8) },
            Ok(Value::U8(1))
        );
    }
}
