//! Turns a callback's incoming arguments into the array at SP that its handler takes.

use super::callback::SLOT_HANDLER;
use super::code::{At, Code};
use super::frame::{self, Scratch};
use super::instruction::{FP, Instruction, Reg, SP, View};
use super::tagged;
use crate::layout::Scalar;
use crate::plan::{Location, Passing, Placement, Plan, SmallFloat};

/// Values in v registers go straight to scratch, which spares storing the whole file.
pub const fn has_scratch(value: &Placement) -> bool {
    frame::needs_rebuilding(value) || matches!(value.location, Location::V { .. })
}

/// Fills the array with pointers. The x registers must be in their homes.
pub const fn point_at_all(code: &mut Code, arguments: &[Placement], mut scratch: Scratch) {
    let mut index = 0;
    while index < arguments.len() {
        let first = point_at(code, &arguments[index], 9, &mut scratch);
        let second = if index + 1 < arguments.len() {
            Some(point_at(code, &arguments[index + 1], 10, &mut scratch))
        } else {
            None
        };
        code.store(View::X, first, At(SP, index as i32 * 8));
        if let Some(second) = second {
            code.store(View::X, second, At(SP, index as i32 * 8 + 8));
        }
        index += 2;
    }
}

/// Fills the array with tagged values.
pub const fn fill_values(code: &mut Code, plan: &Plan, tags: &[u8], mut scratch: Scratch) {
    const TYPES: Reg = 15;
    let (mut index, mut has_types) = (0, false);
    while index < tags.len() {
        let (argument, value) = (&plan.arguments[index], At(SP, index as i32 * tagged::SIZE));
        let payload = value.plus(tagged::PAYLOAD);
        let is_on_heap = tagged::is_on_heap(argument.size, argument.align);
        if index == 0 || tags[index] != tags[index - 1] {
            code.push(Instruction::Constant(10, tags[index] as u16));
        }
        code.store(View::Byte, 10, value);
        if is_on_heap {
            let pointer = point_at(code, argument, 9, &mut scratch);
            code.store(View::X, pointer, payload);
        } else {
            rebuild(code, argument, 9, payload);
        }
        if tags[index] == Scalar::Bool as u8 {
            // Any other byte than 0 or 1 would be undefined behaviour in Rust.
            code.load(View::Byte, 9, payload);
            code.push(Instruction::CompareWith(9, 0));
            code.push(Instruction::SetIfUnequal(9));
            code.store(View::Byte, 9, payload);
        } else if tags[index] == tagged::AGGREGATE {
            if !has_types {
                code.load(View::X, TYPES, At(17, SLOT_HANDLER + 8));
                code.load(View::X, TYPES, At(TYPES, 0));
                has_types = true;
            }
            code.load(View::Q, 16, At(TYPES, index as i32 * tagged::TYPE_SIZE));
            code.store(View::Q, 16, value.plus(tagged::TYPE));
            code.push(Instruction::Constant(9, plan.variant as u16 | (is_on_heap as u16) << 8));
            code.store(View::Short, 9, value.plus(tagged::VARIANT));
        }
        index += 1;
    }
}

/// Returns the register that then points at `value`: its own, or `spare`.
const fn point_at(code: &mut Code, value: &Placement, spare: Reg, scratch: &mut Scratch) -> Reg {
    let mut at = At(FP, frame::home(value.location));
    if has_scratch(value) {
        at = At(SP, scratch.take(value));
        rebuild(code, value, spare, at);
    } else if value.is_indirect() {
        return word_of(code, value, spare);
    }
    code.address(spare, at);
    spare
}

/// Returns the register that then holds the word in `value`'s location: its own, or `spare`.
const fn word_of(code: &mut Code, value: &Placement, spare: Reg) -> Reg {
    if let Location::X { first, .. } = value.location {
        return first;
    }
    code.load(View::X, spare, At(FP, frame::home(value.location)));
    spare
}

/// Writes `value` as its declared type, at a place with room for whole 16-byte blocks.
const fn rebuild(code: &mut Code, value: &Placement, spare: Reg, to: At) {
    match (value.passing, value.location) {
        (_, Location::Nowhere) => {}
        (Passing::Copy | Passing::InPlace, _) => {
            let from = word_of(code, value, spare);
            code.copy(to, At(from, 0), value.size);
        }
        (Passing::AsDouble(float), Location::V { first, .. }) => narrow(code, float, to, first),
        (Passing::AsDouble(float), _) => {
            let word = word_of(code, value, spare);
            code.push(Instruction::ToVector(16, word));
            narrow(code, float, to, 16);
        }
        (_, Location::V { first, count, lane }) => code.lanes(true, first, count, lane, to),
        (_, Location::X { first, count }) => code.store_bytes(first, to, count as u32 * 8),
        (_, Location::Split) => {
            code.store(View::X, 7, to);
            code.copy(to.plus(8), At(FP, frame::SIZE), 8);
        }
        (_, location) => code.copy(to, At(FP, frame::home(location)), value.size),
    }
}

const fn narrow(code: &mut Code, float: SmallFloat, to: At, from: Reg) {
    let view = if matches!(float, SmallFloat::Half) { View::H } else { View::S };
    code.push(Instruction::Convert(view, 16, View::D, from));
    if matches!(float, SmallFloat::Bfloat) {
        code.push(Instruction::FromVector(11, 16));
        code.push(Instruction::ShiftRight(11, 11, 16));
        code.store(View::Short, 11, to);
    } else {
        code.store(view, 16, to);
    }
}
