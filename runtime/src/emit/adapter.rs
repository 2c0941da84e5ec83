//! From a call in one convention to the same call in another, moving only what differs.
//!
//! Entry: the arguments as the caller's plan places them, then the target's address as one more
//! argument if it is not a symbol.

use super::code::{At, Code};
use super::frame;
use super::instruction::{FP, Instruction, Reg, SP, View};
use crate::plan::{Location, Passing, Placement, Plan, must_extend, must_keep_x18};

/// A shim between two plans of one signature.
#[derive(Clone, Copy, Debug)]
pub struct Adapter<'a> {
    /// How the arguments arrive.
    pub caller: Plan<'a>,
    /// How they must leave.
    pub callee: Plan<'a>,
    /// Where the target's address arrives, unless it is a symbol.
    pub target: Option<Location>,
}

/// How far apart two plans are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Distance {
    /// A plain call does.
    None,
    /// An adapter does.
    Moves,
    /// Some value changes its form, so it must pass through memory.
    Reshaped,
}

impl Adapter<'_> {
    /// What it takes to get from one plan to the other.
    pub const fn distance(&self) -> Distance {
        if !same_place(&self.caller.result, &self.callee.result) {
            return Distance::Reshaped;
        }
        let mut moves = self.has_work_after_call();
        let mut index = 0;
        while index < self.callee.arguments.len() {
            let (from, to) = (&self.caller.arguments[index], &self.callee.arguments[index]);
            if !same_place(from, to) {
                if !can_move(from, to) {
                    return Distance::Reshaped;
                }
                moves = true;
            } else if let Passing::Narrow { .. } = to.passing {
                moves |= self.extends(to);
            }
            index += 1;
        }
        if moves { Distance::Moves } else { Distance::None }
    }

    const fn extends(&self, to: &Placement) -> bool {
        matches!((to.passing, to.location), (Passing::Narrow { .. }, Location::X { .. }))
            && must_extend(self.caller.variant, self.callee.variant)
    }

    const fn extends_result(&self) -> bool {
        matches!(self.callee.result.passing, Passing::Narrow { .. })
            && must_extend(self.callee.variant, self.caller.variant)
    }

    const fn keeps_x18(&self) -> bool {
        must_keep_x18(self.caller.variant, self.callee.variant)
    }

    const fn has_work_after_call(&self) -> bool {
        self.keeps_x18() || self.extends_result()
    }

    pub(super) const fn is_framed(&self) -> bool {
        self.has_work_after_call() || !self.fits_in_place()
    }

    /// A callee owns its stacked arguments, so a tail call can rewrite them where they are. That
    /// takes enough room, and no store to a slot that has yet to be read.
    const fn fits_in_place(&self) -> bool {
        let mut first_unread = self.caller.stack_size;
        let mut stores = false;
        let mut index = self.callee.arguments.len();
        while index > 0 {
            index -= 1;
            let (from, to) =
                (self.caller.arguments[index].location, self.callee.arguments[index].location);
            match (from, to) {
                (Location::Stack { offset: from, .. }, Location::Stack { offset, size }) => {
                    if offset > from || offset + size > first_unread {
                        return false;
                    }
                    (first_unread, stores) = (from, true);
                }
                (_, Location::Stack { offset, size }) if offset + size > first_unread => {
                    return false;
                }
                (_, Location::Stack { .. }) => stores = true,
                // Registers are loaded after all stores, the earlier arguments' too.
                (Location::Stack { .. }, _) if stores => return false,
                (Location::Stack { offset, .. }, _) => first_unread = offset,
                _ => {}
            }
        }
        true
    }

    pub(super) const fn body(&self, code: &mut Code) {
        let framed = self.is_framed();
        frame::save_x18(code, self.keeps_x18());
        match self.target {
            Some(Location::X { first, .. }) => code.copy_register(16, first),
            Some(Location::Stack { offset, .. }) => {
                code.load(View::X, 16, incoming(framed).plus(offset as i32))
            }
            _ => {}
        }
        self.move_arguments(code, framed);
        code.push(match (framed, self.target) {
            (false, None) => Instruction::JumpToSymbol,
            (false, Some(_)) => Instruction::Jump(16),
            (true, None) => Instruction::CallSymbol,
            (true, Some(_)) => Instruction::Call(16),
        });
        if self.extends_result() {
            code.push(Instruction::Extend(0, 0, narrow_view(&self.callee.result)));
        }
        frame::restore(code, self.keeps_x18());
    }

    /// Leaves x15-x17 alone.
    pub(super) const fn move_arguments(&self, code: &mut Code, framed: bool) {
        let (incoming, count) = (incoming(framed), self.callee.arguments.len());
        if framed {
            code.allocate(self.callee.stack_size, 16);
        }

        // Both plans keep the arguments in order, so these passes never overwrite a source.
        let mut pass = 0;
        while pass < PASSES.len() {
            let mut step = 0;
            while step < count {
                let index = if matches!(PASSES[pass], Pass::Up) { count - 1 - step } else { step };
                let (from, to) = (&self.caller.arguments[index], &self.callee.arguments[index]);
                if pass_of(from.location, to.location) as u8 == PASSES[pass] as u8 {
                    let stays = same_place(from, to)
                        && !(framed && matches!(to.location, Location::Stack { .. }));
                    if !stays || self.extends(to) {
                        self.move_argument(code, from, to, incoming);
                    }
                }
                step += 1;
            }
            pass += 1;
        }

        code.settle();
    }

    const fn move_argument(&self, code: &mut Code, from: &Placement, to: &Placement, incoming: At) {
        let size = to.carried_size();
        match (from.location, to.location) {
            (Location::X { first: source, count }, Location::X { first, .. }) => {
                if self.extends(to) {
                    code.push(Instruction::Extend(first, source, narrow_view(to)));
                } else {
                    copy_registers(code, first, source, count);
                }
            }
            (Location::X { first, .. }, Location::Stack { offset, size: room }) => {
                code.store_bytes(first, At(SP, offset as i32), room);
            }
            (Location::X { first: source, .. }, Location::V { first, .. }) => {
                code.push(Instruction::ToVector(first, source));
            }
            (Location::V { first: source, .. }, Location::X { first, .. }) => {
                code.push(Instruction::FromVector(first, source));
            }
            (Location::V { first, count, lane }, Location::Stack { offset, .. }) => {
                code.lanes(true, first, count, lane, At(SP, offset as i32));
            }
            (Location::Stack { offset, .. }, Location::X { first, .. }) => {
                let signed = matches!(to.passing, Passing::Narrow { signed: true });
                code.load_bytes(first, incoming.plus(offset as i32), size, signed);
            }
            (Location::Stack { offset, .. }, Location::V { first, count, lane }) => {
                code.lanes(false, first, count, lane, incoming.plus(offset as i32));
            }
            // A slot with room may be a variadic one, which is read as an `int`.
            (Location::Stack { offset: source, .. }, Location::Stack { offset, size: 8 })
                if let Passing::Narrow { signed } = to.passing =>
            {
                code.load_bytes(9, incoming.plus(source as i32), size, signed);
                code.store(View::X, 9, At(SP, offset as i32));
            }
            (Location::Stack { offset: source, .. }, Location::Stack { offset, .. }) => {
                code.copy(At(SP, offset as i32), incoming.plus(source as i32), size);
            }
            _ => {}
        }
    }
}

/// The caller's stacked arguments.
const fn incoming(framed: bool) -> At {
    if framed { At(FP, frame::SIZE) } else { At(SP, 0) }
}

#[derive(Clone, Copy)]
enum Pass {
    OutOfGeneral,
    Down,
    Up,
    IntoRegisters,
}

const PASSES: [Pass; 4] = [Pass::OutOfGeneral, Pass::Down, Pass::Up, Pass::IntoRegisters];

const fn pass_of(from: Location, to: Location) -> Pass {
    match (from, to) {
        (_, Location::Stack { .. }) | (Location::X { .. }, Location::V { .. }) => {
            Pass::OutOfGeneral
        }
        (Location::X { first: from, .. }, Location::X { first, .. }) if first > from => Pass::Up,
        (Location::X { .. }, Location::X { .. }) => Pass::Down,
        _ => Pass::IntoRegisters,
    }
}

const fn copy_registers(code: &mut Code, to: Reg, from: Reg, count: u8) {
    let mut step = 0;
    while step < count {
        let index = if to > from { count - 1 - step } else { step };
        code.copy_register(to + index, from + index);
        step += 1;
    }
}

const fn narrow_view(value: &Placement) -> View {
    View::general(value.size, matches!(value.passing, Passing::Narrow { signed: true }))
}

const fn same_place(a: &Placement, b: &Placement) -> bool {
    let same_location = match (a.location, b.location) {
        (Location::Nowhere, Location::Nowhere) => true,
        (Location::X { first: a, .. }, Location::X { first: b, .. })
        | (Location::V { first: a, .. }, Location::V { first: b, .. }) => a == b,
        (Location::Stack { offset: a, .. }, Location::Stack { offset: b, .. }) => a == b,
        _ => false,
    };
    same_location && same_form(a, b)
}

const fn same_form(a: &Placement, b: &Placement) -> bool {
    matches!(
        (a.passing, b.passing),
        (Passing::Bytes, Passing::Bytes)
            | (Passing::Narrow { .. }, Passing::Narrow { .. })
            | (Passing::Copy, Passing::Copy)
            | (Passing::InPlace, Passing::InPlace)
    )
}

const fn can_move(from: &Placement, to: &Placement) -> bool {
    same_form(from, to)
        && matches!(
            (from.location, to.location),
            (
                Location::X { .. } | Location::Stack { .. },
                Location::X { .. } | Location::Stack { .. }
            ) | (Location::V { .. }, Location::Stack { .. })
                | (Location::Stack { .. }, Location::V { .. })
                | (Location::X { .. }, Location::V { count: 1, lane: ..=8, .. })
                | (Location::V { count: 1, lane: ..=8, .. }, Location::X { .. })
        )
}
