//! Any text is refused with a position, or prints back to itself and can be planned. scripts/fuzz runs it.
#![no_main]

use abi64::{Aggregate, Signature, Variant};

libfuzzer_sys::fuzz_target!(|text: &str| {
    let signature: Signature = match text.parse() {
        Ok(signature) => signature,
        Err(error) => return assert!(text.is_char_boundary(error.position().unwrap())),
    };
    assert_eq!(signature.to_string().parse().as_ref(), Ok(&signature));
    for &variant in Variant::ALL {
        let result = signature.result();
        assert!(result.size(variant) <= 1 << 30 && result.align(variant).is_power_of_two());
        if let Ok(plan) = signature.plan(variant) {
            assert_eq!(plan.arguments().len(), signature.parameters().len());
        }
        if result.size(variant) <= 256
            && let Ok(mut aggregate) = Aggregate::zeroed(result, variant)
        {
            for index in 0..aggregate.field_count().min(16) {
                if let Ok(field) = aggregate.get(index) {
                    aggregate.set(index, field).unwrap();
                }
            }
        }
    }
});
