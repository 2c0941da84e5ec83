//! Builds and reads checked values field by field.

use crate::sample::parts;
use abi64::{Aggregate, Type, Value, Variant};
use core::ffi::c_void;

/// The value whose fields are in `bytes`.
pub fn build(ty: &Type, variant: Variant, bytes: &[u8]) -> Value {
    let blank = Aggregate::zeroed(ty, variant).map_or(Value::Void, Value::Aggregate);
    fill(blank, ty, variant, bytes)
}

/// Changes a nested value in place, since its padding may be another union member's data.
fn fill(old: Value, ty: &Type, variant: Variant, bytes: &[u8]) -> Value {
    let Value::Aggregate(mut aggregate) = old else {
        // SAFETY: the slice has the scalar's bytes.
        return unsafe { Value::read(ty, variant, bytes[..ty.size(variant)].as_ptr().cast()) }
            .unwrap();
    };
    for (index, part, offset, bits) in parts(ty, variant) {
        let value = match bits {
            None => fill(aggregate.get(index).unwrap(), part, variant, &bytes[offset / 8..]),
            Some(bits) => {
                let signed = [Type::I8, Type::I16, Type::I32, Type::I64, Type::I128]
                    .contains(&part.resolve(variant));
                let bit =
                    |at: usize| u128::from(bytes[(offset + at) / 8] >> ((offset + at) % 8) & 1);
                let top = bits as usize - 1;
                let number: u128 = (0..128)
                    .filter(|&at| at <= top || signed)
                    .map(|at| bit(at.min(top)) << at)
                    .sum();
                fill(Value::Void, part, variant, &number.to_le_bytes())
            }
        };
        aggregate.set(index, value).unwrap();
    }
    aggregate.into()
}

/// Writes each field of `value` to `to`, and leaves the padding alone.
///
/// # Safety
///
/// `to` must have room for a `ty`.
pub unsafe fn flatten(value: &Value, ty: &Type, variant: Variant, to: *mut c_void) {
    // SAFETY: the caller's promise, and each part lies inside the whole.
    unsafe {
        let Value::Aggregate(aggregate) = value else {
            return value.write(ty, variant, to).unwrap();
        };
        for (index, part, offset, bits) in parts(ty, variant) {
            let mut number = 0u128;
            let place =
                if bits.is_some() { (&raw mut number).cast() } else { to.byte_add(offset / 8) };
            flatten(&aggregate.get(index).unwrap(), part, variant, place);
            for at in 0..bits.unwrap_or(0) as usize {
                let (byte, shift) = (to.cast::<u8>().add((offset + at) / 8), (offset + at) % 8);
                *byte = (*byte & !(1 << shift)) | (((number >> at) as u8 & 1) << shift);
            }
        }
    }
}
