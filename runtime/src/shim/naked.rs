//! The naked functions that hold the emitter's output.
//!
//! Each `const` operand costs build time, so there are a few generic shims of rising capacity, and
//! a declaration instantiates the smallest that fits. One that needs no shim instantiates none.

use super::invoke::{Address, Routed, Site, Symbol};
use super::route::{Analysis, Route, leaks_spare_bytes};
use crate::emit::Instruction;
use core::marker::PhantomData;

/// The body of a shim, two instructions to a word, and zero after the last.
#[derive(Clone, Copy)]
struct Body<const WORDS: usize> {
    route: Route,
    framed: bool,
    /// The words that the whole body needs.
    needed: usize,
    words: [u64; WORDS],
}

struct Emitted<S, const WORDS: usize>(PhantomData<S>);

impl<S: Site, const WORDS: usize> Emitted<S, WORDS> {
    const BODY: Body<WORDS> = {
        let analysis = Analysis::for_build(&S::DECLARED, S::DIRECTION);
        let mut body = Body { route: analysis.route, framed: false, needed: 0, words: [0; WORDS] };
        if let Some(routine) = analysis.routine() {
            let mut pairs = [[0; 2]; WORDS];
            let count = routine.body(pairs.as_flattened_mut());
            (body.framed, body.needed) = (routine.is_framed(), count.div_ceil(2));
            let mut index = 0;
            while index < body.needed && body.needed <= WORDS {
                body.words[index] = pairs[index][0] as u64 | (pairs[index][1] as u64) << 32;
                index += 1;
            }
        }
        body
    };

    const fn word(row: usize, column: usize) -> u64 {
        Self::BODY.words[row * 32 + column]
    }
}

/// Selects the shim that holds `WORDS` pairs of instructions.
pub struct Capacity<const WORDS: usize>;

/// A shim of one capacity.
pub trait Shim {
    /// Entry registers: see the routine in `emit` that the route of `S` selects. Frame: none, or
    /// the one in `emit::frame`.
    ///
    /// # Safety
    ///
    /// It must be entered with the signature of `S`.
    unsafe extern "C-unwind" fn run<S: Site>() {}
}

impl Shim for Capacity<0> {}

macro_rules! shim {
    // Each word has a row and a column: an expression that computed its index would build slowly.
    ($words:literal of $emitted:literal, rows [$($row:literal)*], columns $columns:tt) => {
        shim!($words of $emitted $([$row $columns])*);
    };
    ($words:literal of $emitted:literal, rows $rows:tt) => {
        shim!($words of $emitted, rows $rows, columns [
            0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31
        ]);
    };
    ($words:literal of $emitted:literal $([$row:literal [$($column:literal)*]])*) => {
        impl Shim for Capacity<$words> {
            #[unsafe(naked)]
            unsafe extern "C-unwind" fn run<S: Site>() {
                core::arch::naked_asm!(
                    ".if {framed}",
                    framed_begin!(),
                    ".else",
                    leaf_begin!(),
                    ".endif",
                    concat!(".irp pair" $($(, shim!(@operand $column))*)*),
                    ".irp word, ((\\pair)&0xffffffff), (((\\pair)>>32)&0xffffffff)",
                    ".if \\word == {jump_to_symbol}",
                    "b {symbol}",
                    ".elseif \\word == {call_symbol}",
                    "bl {symbol}",
                    ".elseif \\word == {call_handler}",
                    "bl {handler}",
                    ".elseif \\word",
                    ".inst \\word",
                    ".endif",
                    ".endr",
                    ".endr",
                    ".if {framed}",
                    framed_end!(),
                    ".else",
                    leaf_end!(),
                    ".endif",
                    $($(const Emitted::<S, $emitted>::word($row, $column),)*)*
                    framed = const Emitted::<S, $emitted>::BODY.framed as u8,
                    jump_to_symbol = const JUMP_TO_SYMBOL,
                    call_symbol = const CALL_SYMBOL,
                    call_handler = const CALL_HANDLER,
                    symbol = sym S::Symbol::jump::<()>,
                    handler = sym S::handler::<()>,
                    this = sym Self::run::<S>,
                )
            }
        }
    };
    (@operand $column:literal) => {
        ", {}"
    };
}

const JUMP_TO_SYMBOL: u32 = Instruction::JumpToSymbol.encode();
const CALL_SYMBOL: u32 = Instruction::CallSymbol.encode();
const CALL_HANDLER: u32 = Instruction::CallHandler.encode();

// The first attempt has room for 32 words, so that few bodies are emitted twice.
shim!(8 of 32, rows [0], columns [0 1 2 3 4 5 6 7]);
shim!(32 of 32, rows [0]);
shim!(256 of 256, rows [0 1 2 3 4 5 6 7]);
shim!(2048 of 2048, rows [
    0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18 19 20 21 22 23 24 25 26 27 28 29 30 31 32 33 34 35
    36 37 38 39 40 41 42 43 44 45 46 47 48 49 50 51 52 53 54 55 56 57 58 59 60 61 62 63
]);

// Naming a constant evaluates it, even in a branch not taken. Behind a call, it waits.
const fn first_attempt<S: Site>() -> Body<32> {
    Emitted::<S, 32>::BODY
}

const fn entry<S: Site>() -> Address {
    match Routed::<S>::CAPACITY {
        0 => S::Symbol::ADDRESS,
        8 => Capacity::<8>::run::<S>,
        32 => Capacity::<32>::run::<S>,
        256 => Capacity::<256>::run::<S>,
        _ => Capacity::<2048>::run::<S>,
    }
}

impl<S: Site> Routed<S> {
    const IS_PLAIN: bool = S::DECLARED.footprints[S::DIRECTION.calls_out() as usize].fits()
        && !leaks_spare_bytes(&S::DECLARED, S::DIRECTION);
    /// Whether there is no shim.
    pub const IS_DIRECT: bool =
        Self::IS_PLAIN || matches!(first_attempt::<S>().route, Route::Direct);
    /// Whether the shim takes pointers.
    pub const IS_BY_POINTER: bool =
        !Self::IS_PLAIN && matches!(first_attempt::<S>().route, Route::ByPointer);

    /// The capacity of the shim, or 0 if there is none.
    pub const CAPACITY: usize = match if Self::IS_PLAIN { 0 } else { first_attempt::<S>().needed } {
        0 => 0,
        1..=8 => 8,
        9..=32 => 32,
        33..=256 => 256,
        257..=2048 => 2048,
        _ => panic!(
            "this signature needs a shim of over 4,096 instructions; pass some of its structs by pointer"
        ),
    };

    /// The shim, or the function itself where none is needed.
    pub const ENTRY: Address = if Self::IS_PLAIN { S::Symbol::ADDRESS } else { entry::<S>() };
}
