//! The interpreter: a plan becomes a flat list of steps, which prebuilt assembly follows.
//!
//! It is one more loader behind the JIT's entries. All decisions are made when the list is compiled.
//! A step holds the address of its operation, so dispatch is a load and a jump.

use core::ffi::c_void;

/// Defines an enum of operations, and a routine that holds their code and returns its address.
///
/// Between operations the register `$steps` points at the next step. On entry to one, x10 is its
/// operand: w10 the step's `offset`, bits 32 to 55 its `size`, and the rest its tag. Every string must be
/// one instruction, since they are counted. An operation ends in `next`, or goes `on`: below, or away.
/// One that is marked `fetch` starts with the lines of `$fetch`, which hold its landing pads.
///
/// An entry calls the first operation. Two are added at the end: `CopyBytes` copies `size` bytes from
/// x9 to x12, and `Allocate` lowers SP by `offset` and aligns it to `size`, touching each page, and
/// leaves a copy of it in x14.
macro_rules! interpreter {
    (
        $(#[$doc:meta])*
        fn $routine:ident($steps:literal $(, $($operands:tt)*)?);
        fetch $fetch:tt
        enter [$($enter:literal),* $(,)?]
        $($(#[$op_doc:meta])* $op:ident $(: $kind:ident)? [$($line:literal),* $(,)?] $end:ident)*
    ) => {
        interpreter! {
            @define $(#[$doc])* $routine $steps [$($($operands)*)?] $fetch
            Enter [enter] [$($enter)*] next
            $($(#[$op_doc])* $op [$($kind)?] [$($line)*] $end)*
            #[allow(dead_code, reason = "the operation above runs on into it")]
            CopyBytes [] [
                "ubfx x11, x10, #32, #24"
                "subs w11, w11, #32"
                "b.lo 3f"
                "2: ldp q16, q17, [x9], #32"
                "stp q16, q17, [x12], #32"
                "subs w11, w11, #32"
                "b.hs 2b"
                "3: tbz w11, #4, 2f"
                "ldr q16, [x9], #16"
                "str q16, [x12], #16"
                "2: tbz w11, #3, 2f"
                "ldr x13, [x9], #8"
                "str x13, [x12], #8"
                "2: tbz w11, #2, 2f"
                "ldr w13, [x9], #4"
                "str w13, [x12], #4"
                "2: tbz w11, #1, 2f"
                "ldrh w13, [x9], #2"
                "strh w13, [x12], #2"
                "2: tbz w11, #0, 2f"
                "ldrb w13, [x9]"
                "strb w13, [x12]\n2:"
            ] next
            Allocate [] [
                "lsr x11, x10, #32"
                "sub x14, sp, w10, uxtw"
                "neg x11, x11"
                "and x14, x14, x11"
                "2: sub x12, sp, #4096"
                "cmp x12, x14"
                "csel x12, x12, x14, hi"
                "mov sp, x12"
                "ldr xzr, [sp]"
                "b.hi 2b"
            ] next
        }
    };
    (
        @define $(#[$doc:meta])* $routine:ident $steps:literal [$($operands:tt)*] $fetch:tt
        $($(#[$op_doc:meta])* $op:ident $kind:tt [$($line:literal)*] $end:ident)*
    ) => {
        #[derive(Clone, Copy)]
        enum Op {
            $($(#[$op_doc])* $op,)*
        }

        impl Op {
            #[inline]
            fn step(self, offset: i32, size: u32) -> Step {
                const LENGTHS: &[usize] = &[$(
                    interpreter!(@length $kind $fetch) + <[&str]>::len(&[$($line),*]) + interpreter!(@length $end)
                ),*];
                const OFFSETS: [u16; LENGTHS.len()] = super::offsets(LENGTHS);
                let op = $routine().wrapping_byte_add(OFFSETS[self as usize].into());
                Step { op, operand: u64::from(offset.cast_unsigned()) | u64::from(size) << 32 }
            }
        }

        $(#[$doc])*
        #[unsafe(naked)]
        extern "C" fn $routine() -> *const core::ffi::c_void {
            core::arch::naked_asm!(
                leaf_begin!(),
                // A function's own address might be that of a linker's stub.
                "adr x0, 8f",
                "ret",
                in_entry_frame!(),
                "8:",
                $(interpreter!(@start $kind $fetch), $($line,)* interpreter!(@end $end $steps),)*
                leaf_end!(),
                this = sym $routine,
                $($operands)*
            )
        }
    };
    (@start [] $fetch:tt) => { "hint #36" };
    (@start [enter] $fetch:tt) => { "hint #34" };
    (@start [fetch] [$($line:literal),* $(,)?]) => { concat!($($line, "\n"),*) };
    (@length [fetch] [$($line:literal),* $(,)?]) => { <[&str]>::len(&[$($line),*]) };
    (@length $kind:tt $fetch:tt) => { 1 };
    (@end next $steps:literal) => { concat!("ldp x16, x10, [", $steps, "], #16\nbr x16") };
    (@end on $steps:literal) => { "" };
    (@length next) => { 2 };
    (@length on) => { 0 };
}

mod call;
mod callback;

pub use call::{IMAGES, compile_call, image};
pub use callback::compile_callback;

/// An operation and its operand.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Step {
    op: *const c_void,
    operand: u64,
}

impl Step {
    /// The whole list for an entry that takes steps, where a leaf does the work.
    pub fn leaf(op: *const c_void) -> Self {
        Self { op, operand: 0 }
    }

    fn tagged(self, tag: u8) -> Self {
        Self { operand: self.operand | u64::from(tag) << 56, ..self }
    }
}

/// The most that `Enter` may lower SP, which it does with no probe.
const UNPROBED: u32 = crate::emit::UNPROBED as u32;
const _: () = assert!(crate::plan::MAX_STACK < 1 << 24, "a step's size has 24 bits");

/// The byte offsets of operations with the given numbers of instructions.
const fn offsets<const COUNT: usize>(lengths: &[usize]) -> [u16; COUNT] {
    let mut offsets = [0; COUNT];
    let mut index = 1;
    while index < COUNT {
        offsets[index] = offsets[index - 1] + 4 * lengths[index - 1] as u16;
        index += 1;
    }
    offsets
}

/// Picks by the size of a lane: 2, 4, 8 or 16 bytes.
#[inline]
fn by_lane<T: Copy>(lane: u8, choices: [T; 4]) -> T {
    choices[(lane.trailing_zeros() as usize - 1) & 3]
}
