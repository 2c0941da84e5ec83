//! Panics, C++ exceptions and backtraces pass through shims, thunks and the interpreter.

#![cfg(target_arch = "aarch64")]

use abi64::Variant;
use abi64_platform_tests::{CROSSINGS, Crossing};
use std::arch::asm;
use std::backtrace::Backtrace;
use std::cell::RefCell;
use std::ffi::c_void;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};

type Body = extern "C-unwind" fn(&Crossing);

#[allow(improper_ctypes, reason = "C++ only hands the reference on")]
unsafe extern "C-unwind" {
    safe fn throw_value(value: i64);
    safe fn catch_value(body: Body, crossing: &Crossing) -> i64;
}

/// All crossings, less those through C that was compiled for another system and has no SEH data.
fn unwindable() -> impl Iterator<Item = &'static Crossing> {
    let lacks_seh =
        |crossing: &Crossing| crossing.enters_c && crossing.variant != Variant::Microsoft;
    CROSSINGS.iter().filter(move |crossing| !(cfg!(windows) && lacks_seh(crossing)))
}

/// Calls `catcher` with a known value in each register that a callee must keep, and checks them.
fn with_saved_registers_checked(
    catcher: extern "C-unwind" fn(Body, &Crossing) -> i64,
    body: Body,
    crossing: &Crossing,
) -> i64 {
    let before: [u64; 18] = std::array::from_fn(|index| 0x5afe_0000_0000 + index as u64);
    let mut r = before;
    let (caught, frame_moved): (i64, u64);
    // SAFETY: this is a call of `catcher`, which unwinds no further. x19 cannot be an operand, so it
    // is kept on the stack meanwhile, beside x29.
    unsafe {
        asm!(
            "stp x19, x29, [sp, #-16]!",
            "mov x19, x9",
            "blr x10",
            "mov x9, x19",
            "ldp x19, x10, [sp], #16",
            "sub x10, x10, x29",
            inout("x0") body => caught,
            in("x1") crossing,
            inout("x10") catcher as *const c_void => frame_moved,
            inout("x9") r[0], inout("x20") r[1], inout("x21") r[2], inout("x22") r[3],
            inout("x23") r[4], inout("x24") r[5], inout("x25") r[6], inout("x26") r[7],
            inout("x27") r[8], inout("x28") r[9],
            inout("d8") r[10], inout("d9") r[11], inout("d10") r[12], inout("d11") r[13],
            inout("d12") r[14], inout("d13") r[15], inout("d14") r[16], inout("d15") r[17],
            clobber_abi("C"),
        );
    }
    assert_eq!((r, frame_moved), (before, 0), "{}", crossing.name);
    caught
}

#[test]
fn a_panic_is_caught_above_the_call() {
    extern "C-unwind" fn body(crossing: &Crossing) {
        crossing.run(|sum| resume_unwind(Box::new(sum)));
    }
    extern "C-unwind" fn catch(body: Body, crossing: &Crossing) -> i64 {
        let outcome = catch_unwind(AssertUnwindSafe(|| body(crossing)));
        outcome.map_or_else(|payload| payload.downcast().map_or(-2, |sum| *sum), |()| -1)
    }
    for crossing in unwindable() {
        let caught = with_saved_registers_checked(catch, body, crossing);
        assert_eq!(caught, crossing.sum, "{}", crossing.name);
    }
}

#[test]
fn a_cpp_exception_is_caught_above_the_call() {
    extern "C-unwind" fn body(crossing: &Crossing) {
        crossing.run(|sum| throw_value(sum));
    }
    for crossing in unwindable() {
        let caught = with_saved_registers_checked(catch_value, body, crossing);
        assert_eq!(caught, crossing.sum, "{}", crossing.name);
    }
}

thread_local! {
    static TRACE: RefCell<Vec<String>> = const { RefCell::new(Vec::new()) };
}

/// Records the stack's return addresses, innermost first. They need no symbols, which some hosts lack.
#[inline(never)]
fn record_trace(_: i64) {
    let text = format!("{:#}", Backtrace::force_capture());
    let addresses = text.split_whitespace().filter(|word| word.starts_with("0x"));
    TRACE.set(addresses.map(str::to_owned).collect());
}

#[test]
fn a_backtrace_shows_the_frames_above_the_call() {
    record_trace(0);
    let outside = TRACE.take();
    for crossing in unwindable() {
        crossing.run(record_trace);
        let inside = TRACE.take();
        // Both begin with the frames that do the recording. The next one is this function's.
        let recording = outside.iter().zip(&inside).take_while(|(a, b)| a == b).count();
        let own_frame = outside.iter().rposition(|address| *address == outside[recording]).unwrap();
        let callers = &outside[own_frame + 1..];
        assert!(callers.len() >= 3, "too few frames to prove anything: {callers:?}");
        assert!(inside.ends_with(callers), "{}: {inside:?} lacks {callers:?}", crossing.name);
    }
}

#[test]
fn every_crossing_also_returns() {
    thread_local!(static ARRIVED: RefCell<Vec<i64>> = const { RefCell::new(Vec::new()) });
    assert_eq!(CROSSINGS.len(), 3 * 4 * 29);
    for crossing in CROSSINGS.iter() {
        crossing.run(|sum| ARRIVED.with_borrow_mut(|sums| sums.push(sum)));
        assert_eq!(ARRIVED.take(), [crossing.sum], "{}", crossing.name);
    }
}
