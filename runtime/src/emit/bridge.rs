//! An adapter as leaves, for a target that is known at run time.
//!
//! ```text
//! the prebuilt entry's address, and the target's
//! start:  without a frame, the moves and a jump to the target. With one:
//!         adr x15, moves; ldp x16, x17, the addresses; br x16
//! moves:  called by the entry, they end in `br x17`
//! ```

use super::adapter::{Adapter, Distance};
use super::code::{At, Code};
use super::frame;
use super::instruction::{FP, Instruction, Reg, SP, View};
use crate::plan::{Passing, Placement, must_extend, must_keep_x18};

const MOVES: Reg = 15;

/// The leaves between two plans, which may differ in the size of a `long`.
#[derive(Clone, Copy, Debug)]
pub struct Bridge<'a> {
    /// Its plans agree on every size.
    pub adapter: Adapter<'a>,
    /// The registers that arrive with 32 bits and need 64, and whether each is signed.
    pub widened: &'a [(Reg, bool)],
    /// How the caller wants its result.
    pub result: Placement,
    /// Whether the result is signed, if it must be widened likewise.
    pub widens_result: Option<bool>,
}

impl Bridge<'_> {
    /// The bytes of the two addresses, which lie just before the first instruction.
    pub const ADDRESSES: i32 = 16;

    /// What it takes to get from one plan to the other.
    pub const fn distance(&self) -> Distance {
        match self.adapter.distance() {
            Distance::None if !self.widened.is_empty() || self.finish() != 0 => Distance::Moves,
            distance => distance,
        }
    }

    /// The entry that it runs in, if it needs a frame.
    pub const fn entry(&self) -> Option<BridgeEntry> {
        let (finish, lowers) = (self.finish(), self.adapter.callee.stack_size > 0);
        let entry = BridgeEntry { shape: 2 * finish + lowers as usize };
        if finish != 0 || self.adapter.is_framed() { Some(entry) } else { None }
    }

    /// What is left to do after the call, as an index of [`BridgeEntry::FINISHES`]. Only Microsoft's
    /// callers need x18, and they never need a wider result.
    const fn finish(&self) -> usize {
        let (caller, callee) = (self.adapter.caller.variant, self.adapter.callee.variant);
        match (self.widens_result, self.result.passing) {
            _ if must_keep_x18(caller, callee) => 1,
            (Some(signed), _) => 2 + signed as usize,
            (_, Passing::Narrow { signed }) if must_extend(callee, caller) => {
                2 + 2 * self.result.size as usize + signed as usize
            }
            _ => 0,
        }
    }

    pub(super) const fn whole(&self, code: &mut Code) {
        let framed = self.entry().is_some();
        code.push(frame::LANDING_PAD);
        // x15 is the address of the moves: 16 bytes past the start with a frame, and 12 without.
        if framed {
            code.push(Instruction::AddressOf(MOVES, 12));
            code.load(View::X, 16, At(MOVES, -16 - Self::ADDRESSES));
            code.load(View::X, 17, At(MOVES, -8 - Self::ADDRESSES));
            code.push(Instruction::Jump(16));
            code.push(frame::LANDING_PAD);
        } else {
            code.push(Instruction::AddressOf(MOVES, 8));
            code.load(View::X, 17, At(MOVES, -4 - Self::ADDRESSES));
        }
        let mut rest = self.widened;
        while let [(register, signed), tail @ ..] = rest {
            code.push(widen(*register, *signed));
            rest = tail;
        }
        self.adapter.move_arguments(code, framed);
        code.push(Instruction::Jump(17));
    }
}

const fn widen(register: Reg, signed: bool) -> Instruction {
    if signed { Instruction::ExtendWord(register) } else { Instruction::KeepLow(register, 32) }
}

/// The frame around a bridge's moves. Entry: the arguments, the moves in x15 and the target in x17.
#[derive(Clone, Copy, Debug)]
pub struct BridgeEntry {
    /// Twice the index of its finish, and one more if the moves lower SP.
    pub shape: usize,
}

impl BridgeEntry {
    /// What may follow the call. The second only restores x18.
    const FINISHES: [Option<Instruction>; 8] = [
        None,
        None,
        Some(widen(0, false)),
        Some(widen(0, true)),
        Some(Instruction::Extend(0, 0, View::Byte)),
        Some(Instruction::Extend(0, 0, View::SignedByte)),
        Some(Instruction::Extend(0, 0, View::Short)),
        Some(Instruction::Extend(0, 0, View::SignedShort)),
    ];
    /// How many there are.
    pub const SHAPES: usize = 2 * Self::FINISHES.len();

    pub(super) const fn body(&self, code: &mut Code) {
        let keeps_x18 = self.shape / 2 == 1;
        frame::save_x18(code, keeps_x18);
        code.push(Instruction::Call(MOVES));
        if let Some(finish) = Self::FINISHES[self.shape / 2] {
            code.push(finish);
        }
        frame::restore(code, keeps_x18);
        if self.shape % 2 == 1 {
            code.push(Instruction::Move(SP, FP));
        }
    }
}
