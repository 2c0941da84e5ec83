//! BTI and return-address signing, in a program that is built for both and a CPU that enforces them.

#![cfg(all(target_arch = "aarch64", target_os = "linux"))]

use abi64::{Engine, Linker, Value, abi64};
use abi64_platform_tests::CROSSINGS;
use abi64_platform_tests::faults::Stack;
use libc::{SIGILL, c_int};
use std::arch::{asm, naked_asm};
use std::cell::{Cell, RefCell};
use std::ffi::c_void;
use std::{mem, ptr};

const ENGINES: [Engine; 2] = [Engine::Jit, Engine::Interpreter];

/// Stacks that start at different addresses. One signature in 128 is zero, by chance.
fn stacks() -> impl Iterator<Item = Stack> {
    (0..8).map(|shift| Stack::new((64 << 10) + 16 * shift))
}

/// The signal that an indirect call of `address` raises.
fn signal_from_calling(address: *const c_void) -> Option<c_int> {
    // SAFETY: each address here is a function without parameters, or faults at once.
    unsafe {
        let function: extern "C" fn() = mem::transmute(address);
        Stack::new(64 << 10).run(&|| function())
    }
}

#[test]
#[ignore = "scripts/test-platforms hardening"]
fn bti_control_without_a_landing_pad_faults() {
    /// It takes nothing and has no frame. Its second instruction is the same function without a pad.
    #[unsafe(naked)]
    extern "C" fn padded() {
        naked_asm!("hint #34", "ret")
    }
    let padded = padded as *const c_void;
    assert_eq!(signal_from_calling(padded), None);
    assert_eq!(signal_from_calling(padded.wrapping_byte_add(4)), Some(SIGILL));
}

#[test]
#[ignore = "scripts/test-platforms hardening"]
fn bti_accepts_every_crossing() {
    for crossing in CROSSINGS.iter() {
        // SAFETY: a crossing owns nothing while it runs.
        let signal = unsafe { Stack::new(64 << 10).run(&|| crossing.run(|_| ())) };
        assert_eq!(signal, None, "{}", crossing.name);
    }
}

#[test]
#[ignore = "scripts/test-platforms hardening"]
fn bti_guards_shims_and_both_kinds_of_trampoline() {
    // It must keep x18, so it has a shim.
    #[abi64(variant = "microsoft")]
    extern "C" fn definition() {}

    let callbacks = ENGINES.map(|engine| {
        Linker::default().engine(engine).raw_callback(&")v".parse().unwrap(), |_, _| {}).unwrap()
    });
    for entry in [definition::entry().as_ptr(), callbacks[0].as_ptr(), callbacks[1].as_ptr()] {
        assert_eq!(signal_from_calling(entry), None);
        assert_eq!(signal_from_calling(entry.wrapping_byte_add(4)), Some(SIGILL));
    }
}

#[test]
#[ignore = "scripts/test-platforms hardening"]
fn bti_guards_the_inside_of_thunks_and_of_the_interpreter() {
    /// It takes nothing and has no frame.
    #[unsafe(naked)]
    extern "C" fn return_address() -> *const c_void {
        naked_asm!("hint #34", "mov x0, x30", "ret")
    }
    for engine in ENGINES {
        let call = Linker::default().engine(engine).call(&")p".parse().unwrap()).unwrap();
        // SAFETY: it has that signature.
        let inside = unsafe { call.invoke(return_address as _, &[]) };
        let Ok(Value::Pointer(inside)) = inside else { panic!("{inside:?}") };
        assert_eq!(signal_from_calling(inside), Some(SIGILL), "{engine:?}");
    }
}

#[inline(always)]
fn frame_pointer() -> *const [usize; 2] {
    let record;
    // SAFETY: it only reads a register.
    unsafe { asm!("mov {}, x29", out(reg) record, options(nomem, nostack)) };
    record
}

#[test]
#[ignore = "scripts/test-platforms hardening"]
fn pac_signs_every_frame_of_every_crossing() {
    thread_local! {
        static OUTERMOST: Cell<*const [usize; 2]> = const { Cell::new(ptr::null()) };
        static SIGNED: RefCell<Vec<bool>> = const { RefCell::new(Vec::new()) };
    }
    fn note_signed_frames(_: i64) {
        let (mut record, mut signed) = (frame_pointer(), SIGNED.take());
        for depth in 0.. {
            if record == OUTERMOST.get() {
                break;
            }
            // SAFETY: all frames up to the outermost one have a record.
            let [next, return_address] = unsafe { *record };
            signed.resize(signed.len().max(depth + 1), false);
            signed[depth] |= return_address >> 48 != 0;
            record = ptr::with_exposed_provenance(next);
        }
        SIGNED.set(signed);
    }
    let mut stacks: Vec<_> = stacks().collect();
    for crossing in CROSSINGS.iter().filter(|crossing| !crossing.enters_c) {
        let body = || {
            OUTERMOST.set(frame_pointer());
            crossing.run(note_signed_frames);
        };
        for stack in &mut stacks {
            // SAFETY: it is not expected to fault, and a fault ends the test.
            assert_eq!(unsafe { stack.run(&body) }, None, "{}", crossing.name);
        }
        let signed = SIGNED.take();
        assert!(signed.len() > 2 && !signed.contains(&false), "{}: {signed:?}", crossing.name);
    }
}

#[test]
#[ignore = "scripts/test-platforms hardening"]
fn pac_control_with_a_forged_return_address_faults() {
    /// Strips the signature from its caller's frame record. It takes nothing and has no frame.
    #[unsafe(naked)]
    #[unsafe(export_name = "forge")]
    extern "C" fn forge() -> i8 {
        naked_asm!(
            "hint #34",
            "mov x9, x30",
            "ldr x30, [x29, #8]",
            "hint #7", // xpaclri
            "str x30, [x29, #8]",
            "ret x9",
        )
    }
    // The tail needs room on the stack, so the shim has a frame.
    #[abi64(variant = "apple")]
    unsafe extern "C" {
        #[link_name = "forge"]
        fn forge_behind_a_shim(_: i32, ...) -> i8;
    }

    // SAFETY: the bodies below own nothing.
    let faults = |body: &dyn Fn()| stacks().any(|mut stack| unsafe { stack.run(body) }.is_some());
    // SAFETY: `forge` reads no argument.
    assert!(faults(&|| _ = unsafe { forge_behind_a_shim(0, (0,)) }));
    for engine in ENGINES {
        let call = Linker::default().engine(engine).call(&")c".parse().unwrap()).unwrap();
        // SAFETY: it has that signature.
        let invoke =
            || unsafe { call.invoke_raw(forge as _, ptr::null(), ptr::from_mut(&mut 0i8).cast()) };
        assert!(faults(&invoke), "{engine:?}");
    }
}
