//! The one frame that every shim and entry builds.
//!
//! ```text
//! x29 + 96   the caller's stacked arguments
//! x29 + 32   a home for x0-x7, which runs on into them as Microsoft's `va_list` needs
//! x29 + 24   x18, where it is saved
//! x29 + 16   the address of the result
//! x29 + 0    the frame record: x29, x30
//! x29 - 16   a callback's result, if it fits
//! x29 - 144  a home for q0-q7, where they are saved
//! sp         outgoing arguments and copies, or a handler's arguments and what they point at
//! ```
//!
//! Generated code builds none. It runs inside the frame of a prebuilt entry, and may lower SP.

use super::code::{At, Code};
use super::instruction::{FP, Indexing, Instruction, LR, SP, Transfer, View};
use crate::plan::{Location, Passing, Placement};

/// From x29 to the caller's SP.
pub const SIZE: i32 = 96;
/// Where the result's address waits during the call.
pub const RESULT: i32 = 16;
/// Where x18 waits.
pub const X18: i32 = 24;
/// The home of x0.
pub const X_HOME: i32 = 32;
/// The buffer for a callback's result of up to 16 bytes.
pub const REPLY: i32 = -16;
/// The home of q0.
pub const V_HOME: i32 = REPLY - 128;

/// `bti c`.
pub const LANDING_PAD: Instruction = Instruction::Hint(34);
const KEY: u8 = if cfg!(abi64_pac_b_key) { 2 } else { 0 };

const fn record(store: bool, offset: i32, indexing: Indexing) -> Instruction {
    let single = Transfer::single(store, View::X, FP, SP, offset);
    Instruction::Transfer(Transfer { second: Some(LR), indexing, ..single })
}

/// Signing the return address is a landing pad too.
pub const fn enter(code: &mut Code) {
    code.push(if cfg!(abi64_pac) { Instruction::Hint(25 + KEY) } else { LANDING_PAD });
    code.push(record(true, -SIZE, Indexing::Pre));
    code.push(Instruction::Move(FP, SP));
}

pub const fn leave(code: &mut Code) {
    code.push(record(false, SIZE, Indexing::Post));
    if cfg!(abi64_pac) {
        code.push(Instruction::Hint(29 + KEY));
    }
    code.push(Instruction::Return);
}

pub const fn save_x18(code: &mut Code, wanted: bool) {
    if wanted {
        code.store(View::X, 18, At(FP, X18));
    }
}

/// Undoes [`save_x18`] and [`Code::allocate`].
pub const fn restore(code: &mut Code, x18: bool) {
    if x18 {
        code.load(View::X, 18, At(FP, X18));
    }
    if code.is_lowered() {
        code.push(Instruction::Move(SP, FP));
    }
}

/// Hands out the space above SP.
#[derive(Clone, Copy)]
pub struct Scratch {
    /// Bytes handed out so far.
    pub size: u32,
    /// The alignment that SP needs.
    pub align: u32,
}

impl Scratch {
    /// Starts above `taken` bytes.
    #[inline]
    pub const fn above(taken: u32) -> Self {
        Self { size: taken, align: 16 }
    }

    /// The offset of room for `value`, in whole 16-byte blocks.
    #[inline]
    pub const fn take(&mut self, value: &Placement) -> i32 {
        let align = if value.align > 16 { value.align } else { 16 };
        if align > self.align {
            self.align = align;
        }
        let offset = (self.size + align - 1) & !(align - 1);
        self.size = offset + ((value.size + 15) & !15);
        offset as i32
    }
}

/// The offset from x29 of an incoming value, once its registers are stored in their homes.
#[inline]
pub const fn home(location: Location) -> i32 {
    match location {
        Location::Nowhere => X_HOME,
        Location::X { first, .. } => X_HOME + first as i32 * 8,
        Location::Split => X_HOME + 7 * 8,
        Location::V { first, .. } => V_HOME + first as i32 * 16,
        Location::Stack { offset, .. } => SIZE + offset as i32,
    }
}

/// Whether `value` ends inside a general register or a slot. A caller zeroes the rest, which MSVC's
/// code is reported to depend on.
#[inline]
pub const fn has_spare_bytes(value: &Placement) -> bool {
    matches!(value.passing, Passing::Bytes)
        && !value.size.is_multiple_of(8)
        && match value.location {
            Location::X { .. } | Location::Split => true,
            Location::Stack { size, .. } => size > value.size,
            Location::V { .. } | Location::Nowhere => false,
        }
}

/// Whether a callback must rebuild an incoming value before a handler can read it as its type.
#[inline]
pub const fn needs_rebuilding(value: &Placement) -> bool {
    match (value.passing, value.location) {
        (Passing::InPlace, _) => false,
        // gcc aligns its copies to 16 at most.
        _ if value.align > 16 => true,
        (Passing::Copy, _) => false,
        (Passing::AsDouble(_), _) | (_, Location::V { count: 2.., .. }) => true,
        (_, Location::Nowhere) => value.size > 16,
        (_, location) => home(location) & (value.align as i32 - 1) != 0,
    }
}
