//! Interpreted calls. Steps store each argument in an image of the registers or in its stack slot.

use super::{Step, UNPROBED, by_lane};
use crate::emit::frame::{self, Scratch};
use crate::emit::{self, CallLoader, tagged};
use crate::plan::{Location, Passing, Placement, Plan, SmallFloat};
use alloc::vec::Vec;

const X_IMAGE: i32 = 128;
/// The size of both images, and so the offset of the stacked arguments.
pub const IMAGES: i32 = 192;
/// From the way into an operation that takes a tagged value, to the one that takes a pointer.
const TAG_TEST: usize = 6 * 4;

interpreter! {
    /// Entry registers of the operations: those of `emit::call`, with the steps in x4.
    ///
    /// ```text
    /// x29        the entry's frame
    /// sp + 192   stacked arguments, then copies; SP points here during the call
    /// sp + 128   an image of x0-x7, which runs on into the stack as Microsoft's variadics need
    /// sp + 0     an image of q0-q7
    /// ```
    fn operations(
        "x4",
        size = const tagged::SIZE,
        past_payload = const tagged::SIZE - tagged::PAYLOAD,
        identity = const tagged::TYPE + tagged::TYPE_IDENTITY,
        variant = const tagged::VARIANT,
    );
    // Both ways consume one item of the array, and leave the argument's address in x9.
    fetch [
        "hint #36", "ldrb w9, [x6], #{size}", "cmp x9, x10, lsr #56", "b.ne 7f", "sub x9, x6, #{past_payload}", "b 6f",
        "hint #36", "ldr x9, [x6], #8\n6:",
    ]
    enter ["sub sp, sp, w10, uxtw"]

    ResultAddress ["str x5, [sp, w10, uxtw]"] next
    CopyAddress ["lsr x11, x10, #32", "add x9, sp, x11", "str x9, [sp, w10, uxtw]"] next
    Clear ["str xzr, [sp, w10, uxtw]"] next
    Advance ["add x6, x6, w10, sxtw"] next
    /// Compares the next value with the `Type` at `offset` and the variant in `size`. It means
    /// nothing unless that is an aggregate, which the step after it tests.
    TestType [
        "ldr x9, [x6, #{identity}]", "ldr x11, [x1, w10, uxtw]", "cmp x9, x11", "b.ne 7f",
        "ldrb w9, [x6, #{variant}]", "cmp x9, x10, lsr #32", "b.ne 7f",
    ] next

    Skip: fetch [] next
    Address: fetch ["str x9, [sp, w10, uxtw]"] next
    SignedByte: fetch ["ldrsb w9, [x9]", "str x9, [sp, w10, uxtw]"] next
    Byte: fetch ["ldrb w9, [x9]", "str x9, [sp, w10, uxtw]"] next
    SignedShort: fetch ["ldrsh w9, [x9]", "str x9, [sp, w10, uxtw]"] next
    Short: fetch ["ldrh w9, [x9]", "str x9, [sp, w10, uxtw]"] next
    Word: fetch ["ldr w9, [x9]", "str x9, [sp, w10, uxtw]"] next
    Double: fetch ["ldr x9, [x9]", "str x9, [sp, w10, uxtw]"] next
    Quad: fetch ["ldr q16, [x9]", "str q16, [sp, w10, uxtw]"] next
    PackedByte: fetch ["ldrb w9, [x9]", "strb w9, [sp, w10, uxtw]"] next
    PackedShort: fetch ["ldrh w9, [x9]", "strh w9, [sp, w10, uxtw]"] next
    PackedWord: fetch ["ldr w9, [x9]", "str w9, [sp, w10, uxtw]"] next
    WidenSingle: fetch ["ldr s16, [x9]", "fcvt d16, s16", "str d16, [sp, w10, uxtw]"] next
    WidenHalf: fetch ["ldr h16, [x9]", "fcvt d16, h16", "str d16, [sp, w10, uxtw]"] next
    WidenBfloat: fetch ["ldr h16, [x9]", "shl d16, d16, #16", "fcvt d16, s16", "str d16, [sp, w10, uxtw]"] next

    // These spread `size` members over the images of v registers.
    SpreadH: fetch [
        "ubfx x11, x10, #32, #24", "add x12, sp, w10, uxtw",
        "2: ldr h16, [x9], #2", "str q16, [x12], #16", "subs w11, w11, #1", "b.ne 2b",
    ] next
    SpreadS: fetch [
        "ubfx x11, x10, #32, #24", "add x12, sp, w10, uxtw",
        "2: ldr s16, [x9], #4", "str q16, [x12], #16", "subs w11, w11, #1", "b.ne 2b",
    ] next
    SpreadD: fetch [
        "ubfx x11, x10, #32, #24", "add x12, sp, w10, uxtw",
        "2: ldr d16, [x9], #8", "str q16, [x12], #16", "subs w11, w11, #1", "b.ne 2b",
    ] next

    CallWithVectors ["ldp q0, q1, [sp]", "ldp q2, q3, [sp, #32]", "ldp q4, q5, [sp, #64]", "ldp q6, q7, [sp, #96]"] on
    Call [
        "mov x8, x5",
        "mov x16, x7",
        "ldp x0, x1, [sp, #128]",
        "ldp x2, x3, [sp, #144]",
        "ldp x4, x5, [sp, #160]",
        "ldp x6, x7, [sp, #176]",
        "add sp, sp, #192",
        "br x16",
    ] on

    /// Copies `size` bytes.
    Bytes: fetch ["add x12, sp, w10, uxtw", "b 5f", "7: br x17\n5:"] on
}

/// Appends the steps that do the work of `loader`.
pub fn compile_call(loader: &CallLoader, steps: &mut Vec<Step>) {
    let Plan { variant, arguments, result, stack_size } = loader.plan;
    let Scratch { size, align } = emit::scratch(&loader.plan);
    let whole = size.next_multiple_of(16) + IMAGES as u32;
    if whole <= UNPROBED && align == 16 {
        steps.push(Op::Enter.step(whole as i32, 0));
    } else {
        let room = [Op::Allocate.step(size as i32, align), Op::Allocate.step(IMAGES, 16)];
        steps.extend([Op::Enter.step(0, 0), room[0], room[1]]);
    }
    if let (Passing::InPlace, Location::X { first: ..8, .. }) = (result.passing, result.location) {
        steps.push(Op::ResultAddress.step(image(result.location), 0));
    }

    let (mut scratch, mut has_vectors) = (Scratch::above(stack_size), false);
    for (index, argument) in arguments.iter().enumerate() {
        let copy = (argument.passing == Passing::Copy).then(|| IMAGES + scratch.take(argument));
        let step = match copy {
            Some(copy) => Op::Bytes.step(copy, argument.size),
            None => load(argument, steps),
        };
        let from_pointer = Step { op: step.op.wrapping_byte_add(TAG_TEST), ..step };
        let tag = loader.tags.map(|tags| tags[index]);
        if tag == Some(tagged::AGGREGATE) {
            let expected = index as i32 * tagged::TYPE_SIZE + tagged::TYPE_IDENTITY;
            steps.push(Op::TestType.step(expected, variant as u32));
        }
        match tag {
            None => steps.push(from_pointer),
            // Its payload serves as an array of one pointer.
            Some(tag) if tagged::is_on_heap(argument.size, argument.align) => steps.extend([
                Op::Skip.step(0, 0).tagged(tag),
                Op::Advance.step(tagged::PAYLOAD - tagged::SIZE, 0),
                from_pointer,
                Op::Advance.step(tagged::SIZE - tagged::PAYLOAD - 8, 0),
            ]),
            Some(tag) => steps.push(step.tagged(tag)),
        }
        if let Some(copy) = copy {
            steps.push(Op::CopyAddress.step(image(argument.location), copy as u32));
        }
        has_vectors |= matches!(argument.location, Location::V { .. });
    }
    steps.push(if has_vectors { Op::CallWithVectors } else { Op::Call }.step(0, 0));
}

/// The offset from the first image that stands for `location`.
#[inline(always)]
pub fn image(location: Location) -> i32 {
    match location {
        Location::Nowhere => 0,
        Location::V { first, .. } => i32::from(first) * 16,
        Location::X { first, .. } => X_IMAGE + i32::from(first) * 8,
        Location::Split => IMAGES - 8,
        Location::Stack { offset, .. } => IMAGES + offset as i32,
    }
}

/// The step that puts an argument in its place. Any that must come before it is appended.
fn load(argument: &Placement, steps: &mut Vec<Step>) -> Step {
    let (to, size) = (image(argument.location), argument.size);
    let op = match (argument.passing, argument.location, size) {
        (Passing::InPlace, ..) => Op::Address,
        (Passing::AsDouble(SmallFloat::Single), ..) => Op::WidenSingle,
        (Passing::AsDouble(SmallFloat::Half), ..) => Op::WidenHalf,
        (Passing::AsDouble(SmallFloat::Bfloat), ..) => Op::WidenBfloat,
        (_, Location::Nowhere, _) => return Op::Skip.step(0, 0),
        (_, Location::V { count: count @ 2.., lane: lane @ ..16, .. }, _) => {
            let spread = by_lane(lane, [Op::SpreadH, Op::SpreadS, Op::SpreadD, Op::Bytes]);
            return spread.step(to, count.into());
        }
        (_, Location::Stack { size: 1, .. }, _) => Op::PackedByte,
        (_, Location::Stack { size: 2, .. }, _) => Op::PackedShort,
        (_, Location::Stack { size: 4, .. }, _) => Op::PackedWord,
        (Passing::Narrow { signed: true }, _, 1) => Op::SignedByte,
        (Passing::Narrow { signed: true }, ..) => Op::SignedShort,
        (.., 1) => Op::Byte,
        (.., 2) => Op::Short,
        (.., 4) => Op::Word,
        (.., 8) => Op::Double,
        (.., 16) => Op::Quad,
        _ => {
            if frame::has_spare_bytes(argument) {
                steps.push(Op::Clear.step(to + (size & !7) as i32, 0));
            }
            Op::Bytes
        }
    };
    // A class that stays where it is can have any size.
    op.step(to, if argument.is_indirect() { 0 } else { size })
}
