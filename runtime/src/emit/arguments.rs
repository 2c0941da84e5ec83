//! Puts a call's arguments in their places, from the array that `call` describes.

use super::code::{At, Code};
use super::frame::{self, Scratch};
use super::instruction::{Instruction, Reg, SP, View, ZR};
use super::tagged;
use crate::Variant;
use crate::plan::{Location, Passing, Placement, Plan, SmallFloat};

const TYPES: Reg = 1;
const ARRAY: Reg = 6;

/// Pointers are loaded two at a time. The two that overwrite the array's register go last.
pub const fn load_from_pointers(code: &mut Code, plan: &Plan) {
    let mut scratch = Scratch::above(plan.stack_size);
    let mut last = None;
    let (mut rest, mut at) = (plan.arguments, At(ARRAY, 0));
    while !rest.is_empty() {
        let (batch, tail) = rest.split_at(if rest.len() > 1 { 2 } else { 1 });
        let copies = [take_copy(&mut scratch, batch, 0), take_copy(&mut scratch, batch, 1)];
        if any_uses(batch, ARRAY) {
            last = Some((batch, at, copies));
        } else {
            load_batch(code, batch, at, copies);
        }
        (rest, at) = (tail, at.plus(16));
    }
    if let Some((batch, at, copies)) = last {
        load_batch(code, batch, at, copies);
    }
}

/// Goes back to instruction number `refusal` unless every value is of its parameter's very type.
pub const fn test_tags(code: &mut Code, tags: &[u8], variant: Variant, refusal: usize) {
    let mut index = 0;
    while index < tags.len() {
        let value = At(ARRAY, index as i32 * tagged::SIZE);
        code.load_byte(9, value);
        match index {
            0 => code.push(Instruction::CompareWith(9, tags[index])),
            _ => code.push(Instruction::AlsoCompareWith(9, tags[index])),
        }
        // Whatever these read of another kind of value, its tag has failed already.
        if tags[index] == tagged::AGGREGATE {
            let expected = At(TYPES, index as i32 * tagged::TYPE_SIZE);
            code.load(View::X, 9, value.plus(tagged::TYPE + tagged::TYPE_IDENTITY));
            code.load(View::X, 10, expected.plus(tagged::TYPE_IDENTITY));
            code.push(Instruction::AlsoCompare(9, 10));
            code.load(View::Byte, 9, value.plus(tagged::VARIANT));
            code.push(Instruction::AlsoCompareWith(9, variant as u8));
        }
        index += 1;
    }
    if !tags.is_empty() {
        code.push(Instruction::BranchIfUnequal(-4 * (code.count() - refusal) as i32));
    }
}

pub const fn load_from_values(code: &mut Code, plan: &Plan, tags: &[u8]) {
    let values = if any_uses(plan.arguments, ARRAY) { 15 } else { ARRAY };
    code.copy_register(values, ARRAY);
    let mut scratch = Scratch::above(plan.stack_size);
    let mut index = 0;
    while index < tags.len() {
        let value = &plan.arguments[index];
        let mut from = At(values, index as i32 * tagged::SIZE + tagged::PAYLOAD);
        if tagged::is_on_heap(value.size, value.align) {
            code.load(View::X, 9, from);
            from = At(9, 0);
        }
        let copy = take_copy(&mut scratch, plan.arguments, index);
        let waiting = load_value(code, value, from, 9, copy);
        store_waiting(code, value, waiting, 9);
        index += 1;
    }
}

pub const fn any_uses(mut arguments: &[Placement], register: Reg) -> bool {
    while let [argument, tail @ ..] = arguments {
        match argument.location {
            Location::X { first, count } if first <= register && register < first + count => {
                return true;
            }
            Location::Split if register == 7 => return true,
            _ => arguments = tail,
        }
    }
    false
}

const fn take_copy(scratch: &mut Scratch, batch: &[Placement], index: usize) -> At {
    let copied = index < batch.len() && matches!(batch[index].passing, Passing::Copy);
    At(SP, if copied { scratch.take(&batch[index]) } else { 0 })
}

/// Each phase covers both arguments, so that neighbouring transfers pair up.
const fn load_batch(code: &mut Code, batch: &[Placement], pointers: At, copies: [At; 2]) {
    let mut waiting = [None; 2];
    let mut index = 0;
    while index < batch.len() {
        if !matches!(batch[index].location, Location::Nowhere) {
            code.load(View::X, pointer_register(batch, index), pointers.plus(index as i32 * 8));
        }
        index += 1;
    }
    index = 0;
    while index < batch.len() {
        let pointer = pointer_register(batch, index);
        waiting[index] = load_value(code, &batch[index], At(pointer, 0), pointer, copies[index]);
        index += 1;
    }
    index = 0;
    while index < batch.len() {
        store_waiting(code, &batch[index], waiting[index], pointer_register(batch, index));
        index += 1;
    }
}

const fn store_waiting(code: &mut Code, value: &Placement, waiting: Option<View>, spare: Reg) {
    if let (Some(view), Location::Stack { offset, .. }) = (waiting, value.location) {
        code.store(view, spare, At(SP, offset as i32));
    }
}

/// An argument's last register where it has one, so that loading the value needs no other.
const fn pointer_register(batch: &[Placement], index: usize) -> Reg {
    match batch[index].location {
        // Of two separate loads, the first must not overwrite the array's register.
        Location::X { first, count } if first + count - 1 != ARRAY || index + 1 == batch.len() => {
            first + count - 1
        }
        _ => 9 + index as Reg,
    }
}

/// Returns a view of `spare` when it then holds a value that has yet to be stored in its slot.
#[inline(always)]
const fn load_value(
    code: &mut Code,
    value: &Placement,
    from: At,
    spare: Reg,
    copy: At,
) -> Option<View> {
    // Most values take one load, and deciding that is much of the cost of a new signature.
    let signed = matches!(value.passing, Passing::Narrow { signed: true });
    match (value.passing, value.location, value.size) {
        (Passing::Bytes | Passing::Narrow { .. }, Location::X { first, .. }, 1 | 2 | 4 | 8) => {
            code.load(View::general(value.size, signed), first, from);
        }
        (Passing::Bytes, Location::V { first, count: 1, lane }, _) => {
            code.load(View::vector(lane as u32), first, from);
        }
        _ => return load_other(code, value, from, spare, copy),
    }
    None
}

#[inline(never)]
const fn load_other(
    code: &mut Code,
    value: &Placement,
    from: At,
    spare: Reg,
    copy: At,
) -> Option<View> {
    let word = match value.location {
        Location::X { first, .. } => first,
        _ => spare,
    };
    let signed = matches!(value.passing, Passing::Narrow { signed: true });
    match (value.passing, value.location) {
        (_, Location::Nowhere) => return None,
        (Passing::InPlace, _) => code.address(word, from),
        (Passing::Copy, _) => {
            code.copy(copy, from, value.size);
            code.address(word, copy);
        }
        (Passing::AsDouble(float), Location::V { first, .. }) => widen(code, float, first, from),
        (Passing::AsDouble(float), _) => {
            widen(code, float, 16, from);
            code.push(Instruction::FromVector(word, 16));
        }
        (_, Location::V { first, count, lane }) => code.lanes(false, first, count, lane, from),
        (_, Location::Split) => {
            code.load(View::X, 7, from);
            code.load_bytes(11, from.plus(8), value.size - 8, false);
            code.store(View::X, 11, At(SP, 0));
            return None;
        }
        (_, Location::Stack { offset, size })
            if !matches!(value.size, 1 | 2 | 4 | 8) || size > 8 =>
        {
            if frame::has_spare_bytes(value) {
                code.store(View::X, ZR, At(SP, (offset + (value.size & !7)) as i32));
            }
            code.copy(At(SP, offset as i32), from, value.size);
            return None;
        }
        (_, _) => code.load_bytes(word, from, value.size, signed),
    }
    match value.location {
        Location::Stack { size, .. } => Some(View::general(size, false)),
        _ => None,
    }
}

const fn widen(code: &mut Code, float: SmallFloat, to: Reg, from: At) {
    let view = if matches!(float, SmallFloat::Half) { View::H } else { View::S };
    if matches!(float, SmallFloat::Bfloat) {
        // A bfloat is the top half of a float.
        code.load(View::Short, 11, from);
        code.push(Instruction::OrShifted(11, ZR, 11, 16));
        code.push(Instruction::ToVector(to, 11));
    } else {
        code.load(view, to, from);
    }
    code.push(Instruction::Convert(View::D, to, view, to));
}
