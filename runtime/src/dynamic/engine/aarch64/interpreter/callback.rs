//! Interpreted callbacks. The registers go to their homes, and steps fill the handler's array.

use super::{Step, UNPROBED, by_lane};
use crate::emit::frame::{self, Scratch};
use crate::emit::{CallbackLoader, Delivery, SLOT_HANDLER, tagged};
use crate::layout::Scalar;
use crate::plan::{Location, Passing, Placement, Plan, SmallFloat};
use alloc::vec::Vec;

/// From the frame record down to the scratch space.
const FIXED: u32 = frame::V_HOME.unsigned_abs();

interpreter! {
    /// Entry registers of the operations: those of `emit::callback`, with the steps in x15.
    ///
    /// ```text
    /// x29 - 144  and up: as in `emit::frame`, with x8 in the place of the result's address
    /// sp         the handler's array, which x14 walks; then what some of its items point at
    /// ```
    fn operations(
        "x15",
        handler = const SLOT_HANDLER,
        result = const frame::RESULT,
        reply = const frame::REPLY,
        v_home = const frame::V_HOME,
        size = const tagged::SIZE,
        payload = const tagged::PAYLOAD,
        ty = const tagged::TYPE,
        variant = const tagged::VARIANT,
    );
    fetch []
    enter [
        "str x8, [x29, #{result}]",
        "stp x0, x1, [x29, #32]",
        "stp x2, x3, [x29, #48]",
        "stp x4, x5, [x29, #64]",
        "stp x6, x7, [x29, #80]",
        "sub sp, sp, w10, uxtw",
        "mov x14, sp",
    ]

    SaveVectors [
        "stp q0, q1, [x29, #{v_home}]",
        "stp q2, q3, [x29, #{v_home} + 32]",
        "stp q4, q5, [x29, #{v_home} + 64]",
        "stp q6, q7, [x29, #{v_home} + 96]",
    ] next

    // These add a pointer to the array.
    Point ["add x9, x29, w10, sxtw", "str x9, [x14], #8"] next
    Follow ["ldr x9, [x29, w10, sxtw]", "str x9, [x14], #8"] next
    PointAtScratch ["add x9, sp, w10, uxtw", "str x9, [x14], #8"] next

    // These make tagged values. Reading a word past a smaller value stays on the stack.
    Scalar ["ldr x9, [x29, w10, sxtw]", "str x9, [x14, #{payload}]", "lsr x11, x10, #56", "strb w11, [x14], #{size}"] next
    Tag ["lsr x11, x10, #56", "strb w11, [x14], #{size}"] next
    Advance ["add x14, x14, w10, sxtw"] next
    /// Any other byte than 0 or 1 would be undefined behaviour in Rust.
    CleanBool ["ldrb w9, [sp, w10, uxtw]", "cmp w9, #0", "cset w9, ne", "strb w9, [sp, w10, uxtw]"] next
    /// Lends the next value the `Type` at `offset`, and gives it the two bytes in `size`.
    Describe [
        "ldr x9, [x17, #{handler} + 8]", "ldr x9, [x9]", "ldr q16, [x9, w10, uxtw]", "str q16, [x14, #{ty}]",
        "lsr x11, x10, #32", "strh w11, [x14, #{variant}]",
    ] next

    // These put a value's address into x9.
    Find ["add x9, x29, w10, sxtw"] next
    FindIndirect ["ldr x9, [x29, w10, sxtw]"] next

    // These rebuild the value at x9, at `offset` from SP.
    NarrowSingle ["ldr d16, [x9]", "fcvt s16, d16", "str s16, [sp, w10, uxtw]"] next
    NarrowHalf ["ldr d16, [x9]", "fcvt h16, d16", "str h16, [sp, w10, uxtw]"] next
    NarrowBfloat ["ldr d16, [x9]", "fcvt s16, d16", "ushr d16, d16, #16", "str h16, [sp, w10, uxtw]"] next
    GatherH [
        "add x12, sp, w10, uxtw", "lsr x11, x10, #32",
        "2: ldr h16, [x9], #16", "str h16, [x12], #2", "subs w11, w11, #2", "b.ne 2b",
    ] next
    GatherS [
        "add x12, sp, w10, uxtw", "lsr x11, x10, #32",
        "2: ldr s16, [x9], #16", "str s16, [x12], #4", "subs w11, w11, #4", "b.ne 2b",
    ] next
    GatherD [
        "add x12, sp, w10, uxtw", "lsr x11, x10, #32",
        "2: ldr d16, [x9], #16", "str d16, [x12], #8", "subs w11, w11, #8", "b.ne 2b",
    ] next

    // These find the result's buffer, and jump to the handler.
    HandleInPlace ["ldr x1, [x29, w10, sxtw]", "str x1, [x29, #{result}]", "b 4f"] on
    HandleInScratch ["add x1, sp, w10, uxtw", "str x1, [x29, #{result}]", "b 4f"] on
    ClearAndHandle ["stp xzr, xzr, [x29, #{reply}]"] on
    Handle ["add x1, x29, #{reply}", "4: mov x0, sp", "ldp x16, x2, [x17, #{handler}]", "br x16"] on

    /// Rebuilds by copying `size` bytes.
    Move ["add x12, sp, w10, uxtw"] on
}

/// The steps that do the work of `loader`.
pub fn compile_callback(loader: &CallbackLoader) -> Vec<Step> {
    let Plan { variant, arguments, result, .. } = loader.plan;
    let (mut scratch, buffer) = loader.first_scratch();
    let mut steps = Vec::with_capacity(arguments.len() + 3);
    steps.push(Op::Enter.step(FIXED as i32, 0));
    if loader.saves_all_v()
        || arguments.iter().any(|argument| matches!(argument.location, Location::V { .. }))
    {
        steps.push(Op::SaveVectors.step(0, 0));
    }
    for (index, argument) in arguments.iter().enumerate() {
        let Delivery::Values(tags) = loader.delivery else {
            point_at(argument, &mut scratch, &mut steps);
            continue;
        };
        let (tag, payload) = (tags[index], index as i32 * tagged::SIZE + tagged::PAYLOAD);
        let is_on_heap = tagged::is_on_heap(argument.size, argument.align);
        if tag == tagged::AGGREGATE {
            let flags = variant as u32 | u32::from(is_on_heap) << 8;
            steps.push(Op::Describe.step(index as i32 * tagged::TYPE_SIZE, flags));
        }
        if is_on_heap {
            steps.push(Op::Advance.step(tagged::PAYLOAD, 0));
            point_at(argument, &mut scratch, &mut steps);
            steps.extend([
                Op::Advance.step(-tagged::PAYLOAD - 8, 0),
                Op::Tag.step(0, 0).tagged(tag),
            ]);
        } else if argument.size <= 8
            && !argument.is_indirect()
            && !frame::needs_rebuilding(argument)
        {
            steps.push(Op::Scalar.step(frame::home(argument.location), 0).tagged(tag));
        } else {
            steps.extend(rebuild(argument, payload));
            steps.push(Op::Tag.step(0, 0).tagged(tag));
        }
        if tag == Scalar::Bool as u8 {
            steps.push(Op::CleanBool.step(payload, 0));
        }
    }
    if let Delivery::Open = loader.delivery {
        steps.push(Op::Point.step(0, 0));
    }
    steps.push(match (result.passing, result.location, buffer) {
        (Passing::InPlace, Location::X { first: 8, .. }, _) => {
            Op::HandleInPlace.step(frame::RESULT, 0)
        }
        (Passing::InPlace, location, _) => Op::HandleInPlace.step(frame::home(location), 0),
        (.., Some(buffer)) => Op::HandleInScratch.step(buffer, 0),
        _ if loader.clears_reply() => Op::ClearAndHandle.step(0, 0),
        _ => Op::Handle.step(0, 0),
    });

    let whole = FIXED + scratch.size.next_multiple_of(16);
    if whole <= UNPROBED && scratch.align == 16 {
        steps[0] = Op::Enter.step(whole as i32, 0);
    } else {
        steps.insert(1, Op::Allocate.step(scratch.size as i32, scratch.align));
    }
    steps
}

fn point_at(argument: &Placement, scratch: &mut Scratch, steps: &mut Vec<Step>) {
    if frame::needs_rebuilding(argument) {
        let place = scratch.take(argument);
        steps.extend(rebuild(argument, place));
        steps.push(Op::PointAtScratch.step(place, 0));
    } else {
        let op = if argument.is_indirect() { Op::Follow } else { Op::Point };
        steps.push(op.step(frame::home(argument.location), 0));
    }
}

/// The steps that write `argument` as its declared type, at `to` from SP.
fn rebuild(argument: &Placement, to: i32) -> [Step; 2] {
    let find = if argument.is_indirect() { Op::FindIndirect } else { Op::Find };
    let op = match (argument.passing, argument.location) {
        (Passing::AsDouble(SmallFloat::Single), _) => Op::NarrowSingle,
        (Passing::AsDouble(SmallFloat::Half), _) => Op::NarrowHalf,
        (Passing::AsDouble(SmallFloat::Bfloat), _) => Op::NarrowBfloat,
        (_, Location::V { lane, .. }) => {
            by_lane(lane, [Op::GatherH, Op::GatherS, Op::GatherD, Op::Move])
        }
        _ => Op::Move,
    };
    let size = if argument.location == Location::Nowhere { 0 } else { argument.size };
    [find.step(frame::home(argument.location), 0), op.step(to, size)]
}
