//! From a call to a handler.
//!
//! Entry: the arguments as planned, and x17 the trampoline's slot if there is one.
//! The handler gets its arguments in x0, the result's address in x1 and the slot's data in x2.

use super::code::{At, Code};
use super::frame::{self, Scratch};
use super::instruction::{FP, Instruction, SP, View, ZR};
use super::parameters::{fill_values, has_scratch, point_at_all};
use super::tagged;
use crate::Variant;
use crate::plan::{Location, Passing, Placement, Plan, REGISTERS, must_keep_x18};

/// The offset in a trampoline's slot of the handler's address, which its data follows.
pub const SLOT_HANDLER: i32 = 8;
/// That of what the entry needs to find the loader.
pub const SLOT_LOADER: i32 = 24;

/// What a handler gets in x0.
#[derive(Clone, Copy, Debug)]
pub enum Delivery<'a> {
    /// An array of pointers.
    Pointers,
    /// The same, for a handler that reads on past the planned arguments. Every argument register is
    /// stored in its home, and x29 follows the last pointer.
    Open,
    /// Values with these tags. They borrow the `Type`s that the first word of the slot's data points at.
    Values(&'a [u8]),
}

/// A leaf that gathers the arguments of `plan` and jumps to the handler, which returns to a
/// [`CallbackEntry`].
#[derive(Clone, Copy, Debug)]
pub struct CallbackLoader<'a> {
    /// The call.
    pub plan: Plan<'a>,
    /// What the handler takes.
    pub delivery: Delivery<'a>,
}

impl CallbackLoader<'_> {
    /// Whether unplanned arguments may arrive in v registers.
    pub const fn saves_all_v(&self) -> bool {
        matches!(self.delivery, Delivery::Open) && self.plan.variant.is(Variant::Aapcs64)
    }

    /// The space that the array takes, and the offset of a buffer for a result that needs one there.
    #[inline]
    pub const fn first_scratch(&self) -> (Scratch, Option<i32>) {
        let count = self.plan.arguments.len() as u32;
        let mut scratch = Scratch::above(match self.delivery {
            Delivery::Pointers => count * 8,
            Delivery::Open => count * 8 + 8,
            Delivery::Values(_) => count * tagged::SIZE as u32,
        });
        let result = &self.plan.result;
        let buffer = if is_bulky(result) { Some(scratch.take(result)) } else { None };
        (scratch, buffer)
    }

    /// Whether an entry will load more of the result's buffer than the handler writes.
    #[inline]
    pub const fn clears_reply(&self) -> bool {
        let result = &self.plan.result;
        matches!((result.passing, result.location), (Passing::Bytes, Location::X { .. }))
            && !result.size.is_power_of_two()
    }

    pub(super) const fn whole(&self, code: &mut Code) {
        code.push(frame::LANDING_PAD);
        self.gather(code);
        if self.clears_reply() {
            code.store(View::X, ZR, At(FP, frame::REPLY));
            code.store(View::X, ZR, At(FP, frame::REPLY + 8));
        }
        code.load(View::X, 16, At(17, SLOT_HANDLER));
        code.load(View::X, 2, At(17, SLOT_HANDLER + 8));
        code.push(Instruction::Jump(16));
    }

    /// Sets x0 and x1 for the handler.
    const fn gather(&self, code: &mut Code) {
        let Plan { arguments, result, .. } = self.plan;
        let (scratch, buffer) = self.first_scratch();
        let is_open = matches!(self.delivery, Delivery::Open);
        let is_tagged = matches!(self.delivery, Delivery::Values(_));

        let (mut whole, mut homed_x) = (scratch, 0);
        let mut rest = arguments;
        while let [argument, tail @ ..] = rest {
            let is_pointed_at = !is_tagged || tagged::is_on_heap(argument.size, argument.align);
            if is_pointed_at && has_scratch(argument) {
                whole.take(argument);
            }
            homed_x = match argument.location {
                Location::X { first, count } if !is_tagged => first + count,
                Location::Split if !is_tagged => REGISTERS,
                _ => homed_x,
            };
            rest = tail;
        }
        if is_open && !self.plan.variant.is(Variant::Apple) {
            homed_x = REGISTERS;
        }

        if let (Passing::InPlace, Location::X { first, .. }) = (result.passing, result.location) {
            code.store(View::X, first, At(FP, frame::RESULT));
        }
        let mut register = 0;
        while register < homed_x {
            code.store(View::X, register, At(FP, frame::X_HOME + register as i32 * 8));
            register += 1;
        }
        let fixed = if self.saves_all_v() { frame::V_HOME } else { frame::REPLY };
        code.allocate(whole.size + fixed.unsigned_abs(), whole.align);
        if self.saves_all_v() {
            code.settle();
            code.lanes(true, 0, REGISTERS, 16, At(FP, frame::V_HOME));
        }

        match self.delivery {
            Delivery::Values(tags) => fill_values(code, &self.plan, tags, scratch),
            _ => point_at_all(code, arguments, scratch),
        }
        if is_open {
            code.store(View::X, FP, At(SP, arguments.len() as i32 * 8));
        }
        match (result.location, buffer) {
            (Location::X { first, .. }, _) if result.is_indirect() => code.copy_register(1, first),
            (_, Some(buffer)) => {
                code.address(1, At(SP, buffer));
                code.store(View::X, 1, At(FP, frame::RESULT));
            }
            (_, None) => code.address(1, At(FP, frame::REPLY)),
        }
        code.address(0, At(SP, 0));
    }
}

/// A thunk that receives a call in a frame of its own, and calls the handler at a symbol.
#[derive(Clone, Copy, Debug)]
pub struct CallbackThunk<'a> {
    /// The convention of the handler.
    pub host: Variant,
    /// The call, and what the handler takes.
    pub loader: CallbackLoader<'a>,
}

impl CallbackThunk<'_> {
    pub(super) const fn body(&self, code: &mut Code) {
        let keeps_x18 = must_keep_x18(self.loader.plan.variant, self.host);
        frame::save_x18(code, keeps_x18);
        self.loader.gather(code);
        code.push(Instruction::CallHandler);
        load_result(code, &self.loader.plan.result);
        frame::restore(code, keeps_x18);
    }
}

/// The frame around a loader. It depends on the result alone, so every one can be prebuilt.
#[derive(Clone, Copy, Debug)]
pub struct CallbackEntry {
    /// Whether the slot points at a list of steps, the first of which is the loader. The rest are then
    /// at x15, and an AAPCS64 host keeps x18.
    pub has_steps: bool,
    /// What [`shape`](Self::shape) says of the result.
    pub shape: usize,
}

impl CallbackEntry {
    /// The results that entries load. Each also serves smaller ones: what it reads past their end is
    /// inside the frame, and is zero or lands in a register that does not count.
    const RESULTS: [Placement; 14] = [
        Placement::NOTHING,
        Placement { passing: Passing::InPlace, ..Placement::bytes(8) },
        Placement { passing: Passing::Narrow { signed: true }, ..Placement::bytes(1) },
        Placement { passing: Passing::Narrow { signed: true }, ..Placement::bytes(2) },
        Placement::bytes(1),
        Placement::bytes(2),
        Placement::bytes(4),
        Placement::bytes(16),
        Placement::lanes(4, 2),
        Placement::lanes(4, 4),
        Placement::lanes(2, 8),
        Placement::lanes(1, 16),
        Placement::lanes(4, 8),
        Placement::lanes(4, 16),
    ];
    /// How many there are.
    pub const SHAPES: usize = Self::RESULTS.len();

    /// The number of the entry that loads `result`.
    #[inline]
    pub const fn shape(result: &Placement) -> usize {
        match (result.passing, result.location, result.size) {
            (_, Location::Nowhere, _) => 0,
            (Passing::InPlace, ..) => 1,
            (Passing::Narrow { signed: true }, _, size) => 1 + size as usize,
            (_, Location::V { lane, .. }, ..=16) => 7 + lane.ilog2() as usize,
            (_, Location::V { lane, .. }, _) => 9 + lane.ilog2() as usize,
            (_, _, size @ (1 | 2 | 4)) => 4 + size.ilog2() as usize,
            _ => 7,
        }
    }

    pub(super) const fn body(&self, code: &mut Code) {
        let keeps_x18 = self.has_steps && must_keep_x18(Variant::Microsoft, Variant::NATIVE);
        frame::save_x18(code, keeps_x18);
        if self.has_steps {
            code.load(View::X, 15, At(17, SLOT_LOADER));
            code.call_first_step(15);
        } else {
            code.load(View::X, 16, At(17, SLOT_LOADER));
            code.push(Instruction::Call(16));
        }
        load_result(code, &Self::RESULTS[self.shape]);
        frame::restore(code, keeps_x18);
        code.push(Instruction::Move(SP, FP));
    }
}

/// Whether a result needs a buffer that the frame's own cannot be. Its address waits in the frame.
#[inline]
const fn is_bulky(result: &Placement) -> bool {
    !result.is_indirect() && (result.size > 16 || result.align > 16)
}

const fn load_result(code: &mut Code, result: &Placement) {
    let reply = At(FP, frame::REPLY);
    match (result.passing, result.location) {
        (_, Location::Nowhere) => {}
        // Microsoft's C++ requires the address back in x0, and it harms no other caller.
        (Passing::InPlace, _) => code.load(View::X, 0, At(FP, frame::RESULT)),
        (Passing::Narrow { signed }, _) => code.load_bytes(0, reply, result.size, signed),
        (_, Location::V { count, lane, .. }) if is_bulky(result) => {
            code.load(View::X, 9, At(FP, frame::RESULT));
            code.lanes(false, 0, count, lane, At(9, 0));
        }
        (_, Location::V { count, lane, .. }) => code.lanes(false, 0, count, lane, reply),
        (_, _) => code.load_bytes(0, reply, result.size, false),
    }
}
