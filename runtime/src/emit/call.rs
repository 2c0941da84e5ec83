//! From an array of pointers, or of tagged values, to a call.
//!
//! Entry: x5 the result's address, x6 the array, x7 the target, and x3 a thread block if one is wanted.
//! They sit high so that the first arguments can be loaded without moving anything aside. With tagged
//! values, x1 is the parameters' `Type`s. If those do not match, the loader jumps to x17, with x0 to x3
//! and x8 as they were.

use super::arguments::{any_uses, load_from_pointers, load_from_values, test_tags};
use super::code::{At, Code};
use super::frame::{self, Scratch};
use super::instruction::{FP, Instruction, Reg, SP, View};
use crate::Variant;
use crate::plan::{Location, Passing, Placement, Plan, must_keep_x18};
use core::ffi::c_void;
use core::mem::MaybeUninit;

const THREAD_BLOCK: Reg = 3;
const CONTEXT: Reg = 4;
const RESULT: Reg = 5;
const TARGET: Reg = 7;

/// A register that may have nothing in it, which then costs no instruction to pass.
pub type Optional = MaybeUninit<*const c_void>;

/// A call thunk, or a routine with the same entry registers and a context in x4.
pub type EntryFn = unsafe extern "C-unwind" fn(
    Optional,
    Optional,
    Optional,
    Optional,
    Optional,
    *mut c_void,
    *const c_void,
    *const c_void,
);

/// A thunk that makes the call of `plan`, in a frame of its own.
#[derive(Clone, Copy, Debug)]
pub struct CallThunk<'a> {
    /// The convention of the code that enters the thunk.
    pub host: Variant,
    /// The call.
    pub plan: Plan<'a>,
    /// Whether to put x3 into x18.
    pub thread_block: bool,
}

impl CallThunk<'_> {
    const fn keeps_x18(&self) -> bool {
        self.thread_block || must_keep_x18(self.host, self.plan.variant)
    }

    pub(super) const fn is_framed(&self) -> bool {
        self.plan.result.is_in_registers() || self.keeps_x18() || scratch(&self.plan).size > 0
    }

    pub(super) const fn body(&self, code: &mut Code) {
        let framed = self.is_framed();
        save_result_address(code, &self.plan.result);
        frame::save_x18(code, self.keeps_x18());
        if self.thread_block {
            code.copy_register(18, THREAD_BLOCK);
        }
        let target = if framed && !any_uses(self.plan.arguments, TARGET) { TARGET } else { 16 };
        prepare(code, &self.plan, target);
        load_from_pointers(code, &self.plan);
        if !framed {
            return code.push(Instruction::Jump(target));
        }
        code.settle();
        code.push(Instruction::Call(target));
        store_result(code, &self.plan.result);
        frame::restore(code, self.keeps_x18());
    }
}

/// A leaf that loads the arguments of `plan` and jumps to the target, which returns to a [`CallEntry`].
#[derive(Clone, Copy, Debug)]
pub struct CallLoader<'a> {
    /// The call.
    pub plan: Plan<'a>,
    /// Each argument's tag, if the array holds tagged values.
    pub tags: Option<&'a [u8]>,
}

impl CallLoader<'_> {
    /// How many instructions come before the first of a loader that tests tags: its way out.
    pub const REFUSAL: usize = 1;

    pub(super) const fn whole(&self, code: &mut Code) {
        let refusal = code.count();
        if self.tags.is_some() {
            code.push(Instruction::Jump(17));
        }
        code.push(frame::LANDING_PAD);
        if let Some(tags) = self.tags {
            test_tags(code, tags, self.plan.variant, refusal);
        }
        // A landing pad accepts a jump only through x16 or x17.
        prepare(code, &self.plan, 16);
        match self.tags {
            Some(tags) => load_from_values(code, &self.plan, tags),
            None => load_from_pointers(code, &self.plan),
        }
        code.settle();
        code.push(Instruction::Jump(16));
    }
}

/// What a [`CallEntry`] runs, and has in x4.
#[derive(Clone, Copy, Debug)]
pub enum Loader {
    /// A leaf that leaves SP alone.
    Level,
    /// A leaf that may lower it.
    Lowering,
    /// A list of steps, the first of which is such a leaf.
    Steps,
}

/// The frame around a loader. It depends on the result alone, so every one can be prebuilt.
#[derive(Clone, Copy, Debug)]
pub struct CallEntry {
    /// The kind of loader.
    pub loader: Loader,
    /// What [`shape`](Self::shape) says of the result.
    pub shape: usize,
}

impl CallEntry {
    /// Nothing, 1 to 16 bytes in x registers, 1 to 4 lanes of each of 4 sizes, and [`Self::BOOL`].
    pub const SHAPES: usize = 34;
    /// A `bool` for a checked call. Any other byte than 0 or 1 would be undefined behaviour in Rust.
    pub const BOOL: usize = 33;

    /// The number of the entry that stores `result`.
    #[inline]
    pub const fn shape(result: &Placement) -> usize {
        match result.location {
            Location::V { count, lane, .. } => 12 + 4 * lane.ilog2() as usize + count as usize,
            _ if result.is_in_registers() => result.size as usize,
            _ => 0,
        }
    }

    pub(super) const fn body(&self, code: &mut Code) {
        let result = match self.shape as u8 {
            0 => Placement::NOTHING,
            33 => Placement::bytes(1),
            size @ ..=16 => Placement::bytes(size),
            shape => Placement::lanes((shape - 17) % 4 + 1, 2 << ((shape - 17) / 4)),
        };
        save_result_address(code, &result);
        match self.loader {
            Loader::Steps => code.call_first_step(CONTEXT),
            _ => code.push(Instruction::Call(CONTEXT)),
        }
        if self.shape == Self::BOOL {
            code.push(Instruction::Extend(0, 0, View::Byte));
            code.push(Instruction::CompareWith(0, 0));
            code.push(Instruction::SetIfUnequal(0));
        }
        store_result(code, &result);
        if !matches!(self.loader, Loader::Level) {
            code.push(Instruction::Move(SP, FP));
        }
    }
}

/// The space for stacked arguments and copies.
#[inline]
pub const fn scratch(plan: &Plan) -> Scratch {
    let mut scratch = Scratch::above(plan.stack_size);
    let mut rest = plan.arguments;
    while let [argument, tail @ ..] = rest {
        if matches!(argument.passing, Passing::Copy) {
            scratch.take(argument);
        }
        rest = tail;
    }
    scratch
}

const fn save_result_address(code: &mut Code, result: &Placement) {
    if result.is_in_registers() {
        code.store(View::X, RESULT, At(FP, frame::RESULT));
    }
}

const fn store_result(code: &mut Code, result: &Placement) {
    if result.is_in_registers() {
        code.load(View::X, 9, At(FP, frame::RESULT));
        match result.location {
            Location::V { count, lane, .. } => code.lanes(true, 0, count, lane, At(9, 0)),
            _ => code.store_bytes(0, At(9, 0), result.size),
        }
    }
}

/// Moves the result's address and the target out of the arguments' way, and makes room.
#[inline(always)]
const fn prepare(code: &mut Code, plan: &Plan, target: Reg) {
    if let (Passing::InPlace, Location::X { first, .. }) =
        (plan.result.passing, plan.result.location)
    {
        code.copy_register(first, RESULT);
    }
    code.copy_register(target, TARGET);
    let Scratch { size, align } = scratch(plan);
    code.allocate(size, align);
}
