//! A buffer of instructions, with the moves that every kind of shim is made of.
//!
//! x9-x12 and v16-v19 are scratch for the emitters, and x13-x14 for the helpers here.

use super::instruction::{Indexing, Instruction, Reg, SP, Transfer, View, ZR};

const FAR: Reg = 13;
const PART: Reg = 14;

/// The smallest page, and so the largest step that cannot skip a stack guard.
const PROBE_STEP: i32 = 4096;
/// What gcc's stack-clash protection lets a caller leave unprobed.
pub const UNPROBED: i32 = 1024;
/// Longer copies are loops.
const UNROLLED_COPY: i32 = 128;

/// Memory at a register plus an offset.
#[derive(Clone, Copy)]
pub struct At(pub Reg, pub i32);

impl At {
    pub const fn plus(self, bytes: i32) -> Self {
        Self(self.0, self.1 + bytes)
    }
}

/// Encodes instructions, joining adjacent transfers into pairs.
pub struct Code<'a> {
    words: &'a mut [u32],
    /// Where they go instead if they are to be printed.
    listing: &'a mut [Instruction],
    len: usize,
    /// The last transfer, and the length of the code while the next may still join it.
    last: (Transfer, usize),
    /// Bytes to take off SP before its next use, which a store can do on the way.
    owed: i32,
    lowered: bool,
}

impl<'a> Code<'a> {
    /// Writes to whichever buffer is not empty. Instructions past its end are counted and not kept.
    #[inline]
    pub const fn new(words: &'a mut [u32], listing: &'a mut [Instruction]) -> Self {
        let last = (Transfer::single(false, View::X, 0, 0, 0), usize::MAX);
        Self { words, listing, len: 0, last, owed: 0, lowered: false }
    }

    /// How many instructions there are, kept or not.
    #[inline]
    pub const fn count(&self) -> usize {
        self.len
    }

    /// Most callers name the kind of instruction, so inlining leaves little of its encoding to do.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn push(&mut self, instruction: Instruction) {
        let index = self.len;
        self.len += 1;
        if index < self.words.len() {
            self.words[index] = instruction.encode();
        } else if index < self.listing.len() {
            self.listing[index] = instruction;
        }
    }

    #[inline]
    pub const fn load(&mut self, view: View, register: Reg, at: At) {
        self.transfer(false, view, register, at);
    }

    #[inline]
    pub const fn store(&mut self, view: View, register: Reg, at: At) {
        self.transfer(true, view, register, at);
    }

    /// [`load`](Self::load) of a byte, which never pairs. Most of its encoding folds away.
    #[inline(always)]
    pub const fn load_byte(&mut self, register: Reg, at: At) {
        if at.0 == SP || !View::Byte.scales(at.1) {
            return self.load(View::Byte, register, at);
        }
        self.push(Instruction::Transfer(Transfer::single(false, View::Byte, register, at.0, at.1)));
    }

    #[inline(never)]
    const fn transfer(&mut self, store: bool, view: View, register: Reg, At(base, offset): At) {
        let next = Transfer::single(store, view, register, base, offset);
        let (last, end) = &self.last;
        if (base == SP && self.owed != 0)
            || !view.scales(offset)
            || (*end == self.len && last.base == base && last.view as u8 == view as u8)
        {
            return self.transfer_with_care(store, view, register, At(base, offset));
        }
        self.push(Instruction::Transfer(next));
        if view.pair_reaches(offset) {
            self.last = (next, self.len);
        }
    }

    /// One that may lower SP, lie out of reach or join the last.
    #[inline(never)]
    const fn transfer_with_care(&mut self, store: bool, view: View, register: Reg, at: At) {
        let mut next = Transfer::single(store, view, register, at.0, at.1);
        if next.base == SP && self.owed != 0 {
            if next.store && next.offset == 0 && self.owed <= 256 {
                (next.offset, next.indexing, self.owed) = (-self.owed, Indexing::Pre, 0);
            } else {
                self.settle();
            }
        }
        if !next.is_encodable() {
            self.address(FAR, At(next.base, next.offset));
            (next.base, next.offset) = (FAR, 0);
        }
        if self.last.1 == self.len
            && let Some(pair) = paired(self.last.0, next)
        {
            (self.len, self.last.1) = (self.len - 1, usize::MAX);
            self.push(Instruction::Transfer(pair));
        } else {
            self.push(Instruction::Transfer(next));
            self.last = (next, self.len);
        }
    }

    /// Transfers `count` members of `lane` bytes between memory and consecutive v registers.
    #[inline]
    pub const fn lanes(&mut self, store: bool, first: Reg, count: u8, lane: u8, at: At) {
        let mut index = 0;
        while index < count {
            let member = at.plus((index * lane) as i32);
            self.transfer(store, View::vector(lane as u32), first + index, member);
            index += 1;
        }
    }

    /// Loads exactly `size` bytes, 1 to 16, into one or two x registers. The base may be the last.
    #[inline]
    pub const fn load_bytes(&mut self, mut register: Reg, mut at: At, mut size: u32, signed: bool) {
        if size > 8 {
            self.load(View::X, register, at);
            (register, at, size) = (register + 1, at.plus(8), size - 8);
        }
        let view = View::general(size, signed);
        // An odd size is two loads that overlap, and agree where they do.
        let rest = size as i32 - view.size();
        if rest > 0 {
            self.load(view, PART, at.plus(rest));
        }
        self.load(view, register, at);
        if rest > 0 {
            self.push(Instruction::OrShifted(register, register, PART, rest as u8 * 8));
        }
    }

    /// Stores exactly `size` bytes, 1 to 16, from one or two x registers.
    pub const fn store_bytes(&mut self, mut register: Reg, mut at: At, mut size: u32) {
        if size > 8 {
            self.store(View::X, register, at);
            (register, at, size) = (register + 1, at.plus(8), size - 8);
        }
        let view = View::general(size, false);
        self.store(view, register, at);
        let rest = size as i32 - view.size();
        if rest > 0 {
            self.push(Instruction::ShiftRight(PART, register, rest as u8 * 8));
            self.store(view, PART, at.plus(rest));
        }
    }

    /// Copies exactly `size` bytes, upwards. A long copy overwrites x11 and x12.
    pub const fn copy(&mut self, mut to: At, mut from: At, size: u32) {
        const fn blocks(store: bool, base: Reg) -> Instruction {
            let single = Transfer::single(store, View::Q, 16, base, 32);
            Instruction::Transfer(Transfer { second: Some(17), indexing: Indexing::Post, ..single })
        }
        let mut left = size as i32;
        if left > UNROLLED_COPY {
            self.address(11, from);
            self.address(12, to);
            self.address(PART, At(11, left & !31));
            self.push(blocks(false, 11));
            self.push(blocks(true, 12));
            self.push(Instruction::Compare(11, PART));
            self.push(Instruction::BranchIfUnequal(-12));
            (to, from, left) = (At(12, 0), At(11, 0), left & 31);
        }
        if left >= 64 && from.1 == 0 && from.0 != SP {
            self.push(Instruction::LoadFour(16, from.0));
            self.lanes(true, 16, 4, 16, to);
            (to, from, left) = (to.plus(64), from.plus(64), left - 64);
        }
        while left > 0 {
            let (view, register, count) = match left {
                32.. => (View::Q, 16, 2),
                16.. => (View::Q, 16, 1),
                _ => (View::general(left as u32, false), PART, 1),
            };
            if view.is_vector() {
                self.lanes(false, register, count, 16, from);
                self.lanes(true, register, count, 16, to);
            } else {
                self.load(view, register, from);
                self.store(view, register, to);
            }
            let step = view.size() * count as i32;
            (to, from, left) = (to.plus(step), from.plus(step), left - step);
        }
    }

    /// Puts an address, less than 16 MiB from its base, into a register.
    pub const fn address(&mut self, to: Reg, At(mut base, offset): At) {
        if base == SP {
            self.settle();
        }
        let (high, low) = (offset / 4096 * 4096, offset % 4096);
        if high != 0 {
            self.push(Instruction::Add(to, base, high));
            base = to;
        }
        if low != 0 {
            self.push(Instruction::Add(to, base, low));
        } else {
            self.copy_register(to, base);
        }
    }

    #[inline]
    pub const fn copy_register(&mut self, to: Reg, from: Reg) {
        if to != from {
            self.push(Instruction::Move(to, from));
        }
    }

    /// Makes `size` bytes at SP with the given alignment, touching each page in turn.
    pub const fn allocate(&mut self, size: u32, align: u32) {
        let slack = if align > 16 { align as i32 } else { 0 };
        let mut size = ((size as i32 + 15) & !15) + slack;
        self.lowered = size > 0;
        let probe = size > UNPROBED;
        if size >= PROBE_STEP {
            self.push(Instruction::Add(PART, SP, -(size / PROBE_STEP * PROBE_STEP)));
            self.push(Instruction::Add(SP, SP, -PROBE_STEP));
            self.store(View::X, ZR, At(SP, 0));
            self.push(Instruction::Compare(SP, PART));
            self.push(Instruction::BranchIfUnequal(-12));
            size %= PROBE_STEP;
        }
        self.owed = size;
        if probe && size > 0 {
            self.store(View::X, ZR, At(SP, 0));
        }
        if slack > 0 {
            self.address(PART, At(SP, slack));
            self.push(Instruction::AlignDown(SP, PART, align.ilog2() as u8));
        }
    }

    /// Calls the operation of the step at `steps` with its operand in x10, and moves on to the next.
    pub const fn call_first_step(&mut self, steps: Reg) {
        let single = Transfer::single(false, View::X, 16, steps, 16);
        let step = Transfer { second: Some(10), indexing: Indexing::Post, ..single };
        self.push(Instruction::Transfer(step));
        self.push(Instruction::Call(16));
    }

    /// Brings SP to where [`allocate`](Self::allocate) promised.
    #[inline]
    pub const fn settle(&mut self) {
        if self.owed != 0 {
            self.push(Instruction::Add(SP, SP, -self.owed));
            self.owed = 0;
        }
    }

    /// Whether SP has left the frame record.
    pub const fn is_lowered(&self) -> bool {
        self.lowered
    }
}

/// One instruction that does the work of both, if there is one.
const fn paired(last: Transfer, next: Transfer) -> Option<Transfer> {
    let view = last.view;
    if last.store != next.store
        || view as u8 != next.view as u8
        || last.base != next.base
        || !matches!(next.indexing, Indexing::Offset)
    {
        return None;
    }
    let last_offset = if matches!(last.indexing, Indexing::Pre) { 0 } else { last.offset };
    let depends =
        !last.store && (last.first == next.first || (!view.is_vector() && last.first == last.base));
    let pair = Transfer { second: Some(next.first), ..last };
    if !depends && next.offset == last_offset + view.size() && pair.is_encodable() {
        Some(pair)
    } else {
        None
    }
}
