//! Checked calls, which build their result where Rust's caller wants it.
//!
//! No Rust code runs around the loader, unless that refuses the values.

use super::routine::Way;
use crate::Variant;
use crate::dynamic::call::invoke_by_pointer;
use crate::dynamic::value::Form;
use crate::dynamic::{Call, Error, Signature, Type, Value};
use crate::emit::{frame, tagged};
use core::ffi::c_void;
use core::mem::offset_of;
use core::ptr::null;

/// Entry registers: x0 the call, x1 the target, x2 and x3 the values, and x8 room for the outcome.
#[allow(improper_ctypes_definitions, reason = "C returns any struct of this size through x8")]
type Invoke =
    unsafe extern "C-unwind" fn(&Call, *const c_void, *const Value, usize) -> Result<Value, Error>;

// So an `Ok` is the value itself, and an `Err` has a tag that no value has.
const _: () = assert!(size_of::<Result<Value, Error>>() == size_of::<Value>());

/// What the routines here read from a [`Call`], whose signature keeps the types alive.
#[repr(C)]
pub struct Checked {
    invoke: Invoke,
    way: Way,
    count: usize,
    parameters: *const Type,
    result: *const Type,
    tag: u8,
    variant: Variant,
}

impl Checked {
    /// For a call that has no loader of values.
    pub const BY_POINTER: Self = Self {
        invoke: by_pointer,
        way: Way { entry: null(), context: null() },
        count: 0,
        parameters: null(),
        result: null(),
        tag: 0,
        variant: Variant::NATIVE,
    };

    #[inline]
    pub fn new((way, form): (Way, Form), signature: &Signature, variant: Variant) -> Self {
        let (parameters, result) = (signature.parameters(), signature.result());
        let (invoke, tag): (Invoke, _) = match form {
            Form::Scalar(scalar) => (load_in_place, scalar as u8),
            Form::Inline => (return_aggregate, tagged::AGGREGATE),
            Form::Other => (by_pointer, 0),
        };
        let (count, parameters) = (parameters.len(), parameters.as_ptr());
        Self { invoke, way, count, parameters, result, tag, variant }
    }
}

/// # Safety
///
/// As for [`Call::invoke`].
#[inline(always)]
pub unsafe fn invoke(call: &Call, target: *const c_void, values: &[Value]) -> Result<Value, Error> {
    // SAFETY: the caller's promise.
    unsafe { (call.caller.checked.invoke)(call, target, values.as_ptr(), values.len()) }
}

#[allow(improper_ctypes_definitions, reason = "see `Invoke`")]
unsafe extern "C-unwind" fn by_pointer(
    call: &Call,
    target: *const c_void,
    values: *const Value,
    count: usize,
) -> Result<Value, Error> {
    // SAFETY: these are the arguments of `invoke`.
    unsafe { invoke_by_pointer(call, target, core::slice::from_raw_parts(values, count)) }
}

/// Writes the result's tag, and has the entry store its payload. Entry registers: see [`Invoke`]. It
/// has no frame.
#[unsafe(naked)]
#[allow(improper_ctypes_definitions, reason = "see `Invoke`")]
unsafe extern "C-unwind" fn load_in_place(
    _: &Call,
    _: *const c_void,
    _: *const Value,
    _: usize,
) -> Result<Value, Error> {
    core::arch::naked_asm!(
        leaf_begin!(),
        "ldp x9, x10, [x0, #{count}]",
        "cmp x3, x9",
        "ccmp x1, #0, #4, eq",
        "b.eq 2f",
        "ldrb w9, [x0, #{tag}]",
        "strb w9, [x8]",
        "add x5, x8, #{payload}",
        "mov x6, x2",
        "mov x7, x1",
        "mov x1, x10",
        "adr x17, 3f",
        "ldp x16, x4, [x0, #{way}]",
        "br x16",
        // The count is wrong, or the target null.
        "2:",
        "b {by_pointer}",
        // The loader has refused. The entry will still store a result, so that goes to its own frame.
        in_entry_frame!(),
        "3:",
        "hint #36",
        "add x9, x29, #{home}",
        "str x9, [x29, #{result}]",
        "mov x1, x7",
        "b {by_pointer}",
        leaf_end!(),
        count = const offset_of!(Call, caller.checked.count),
        tag = const offset_of!(Call, caller.checked.tag),
        way = const offset_of!(Call, caller.checked.way),
        payload = const tagged::PAYLOAD,
        home = const frame::X_HOME,
        result = const frame::RESULT,
        by_pointer = sym by_pointer,
        this = sym load_in_place,
    )
}

/// The same for an aggregate that holds its own bytes, which also needs a clone of its type. Entry
/// registers: see [`Invoke`]. Frame: the one in `emit::frame`, with x0 and x8 after the record.
#[unsafe(naked)]
#[allow(improper_ctypes_definitions, reason = "see `Invoke`")]
unsafe extern "C-unwind" fn return_aggregate(
    _: &Call,
    _: *const c_void,
    _: *const Value,
    _: usize,
) -> Result<Value, Error> {
    core::arch::naked_asm!(
        framed_begin!(),
        "stp x0, x8, [x29, #16]",
        "movi v16.16b, #0",
        "stp q16, q16, [x8, #{payload}]",
        "stp q16, q16, [x8, #{payload} + 32]",
        "str xzr, [x8, #{ty} + {identity}]",
        "bl {load_in_place}",
        "ldp x0, x8, [x29, #16]",
        // An error is complete, and so is an aggregate that has a type: those went by pointer.
        "ldrb w9, [x8]",
        "ldr x10, [x8, #{ty} + {identity}]",
        "cmp w9, #{aggregate}",
        "ccmp x10, #0, #0, eq",
        "b.ne 3f",
        "ldr x9, [x0, #{result}]",
        "ldp x10, x11, [x9]",
        "stp x10, x11, [x8, #{ty}]",
        "ldrb w9, [x0, #{own_variant}]",
        "strh w9, [x8, #{variant}]",
        // A node starts with the count of its clones.
        "2:",
        "ldxr x9, [x11]",
        "add x9, x9, #1",
        "stxr w10, x9, [x11]",
        "cbnz w10, 2b",
        "3:",
        framed_end!(),
        result = const offset_of!(Call, caller.checked.result),
        own_variant = const offset_of!(Call, caller.checked.variant),
        payload = const tagged::PAYLOAD,
        ty = const tagged::TYPE,
        identity = const tagged::TYPE_IDENTITY,
        variant = const tagged::VARIANT,
        aggregate = const tagged::AGGREGATE,
        load_in_place = sym load_in_place,
        this = sym return_aggregate,
    )
}
