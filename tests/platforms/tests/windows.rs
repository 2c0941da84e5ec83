//! What only a Windows host has: a thread block in x18, `GetLastError`, and imports from DLLs.

#![cfg(all(target_arch = "aarch64", windows))]

use abi64::{Engine, Linker, Value, Variant, abi64};
use std::arch::{asm, naked_asm};
use std::ffi::c_void;
use std::io::Error;

// AAPCS64 code may change x18, so each of these takes a shim.
#[abi64(variant = "aapcs64")]
#[link(name = "kernel32", kind = "raw-dylib")]
unsafe extern "C" {
    #[link_name = "SetLastError"]
    safe fn set_last_error(code: u32);
}

#[abi64(variant = "aapcs64")]
type Function = unsafe extern "C" fn(u32);

#[link(name = "kernel32")]
#[allow(clashing_extern_declarations, reason = "only its address is taken")]
unsafe extern "C" {
    fn SetLastError(code: u32);
}

/// Calls `function` in each way, with a new number each time, and lends `check` that number.
fn in_each_way(function: *const c_void, check: impl Fn(u32)) {
    // SAFETY: each function here takes a number, or ignores it.
    unsafe {
        Function::from_ptr(function).call(2);
        check(2);
        for (number, engine) in [(3, Engine::Jit), (4, Engine::Interpreter)] {
            let call =
                Linker::new(Variant::Aapcs64).engine(engine).call(&"I)v".parse().unwrap()).unwrap();
            call.invoke(function, &[Value::U32(number)]).unwrap();
            check(number);
        }
    }
}

#[test]
fn the_last_error_of_a_dll_reaches_the_caller() {
    let check = |code: u32| assert_eq!(Error::last_os_error().raw_os_error(), Some(code as i32));
    set_last_error(5);
    check(5);
    in_each_way(SetLastError as _, check);
}

#[test]
fn the_thread_block_survives_code_that_overwrites_x18() {
    /// It reads no register and has no frame.
    #[unsafe(naked)]
    extern "C" fn overwrite() {
        naked_asm!("mov x18, #0", "ret")
    }
    let x18 = || {
        let value: usize;
        // SAFETY: it only reads a register.
        unsafe { asm!("mov {}, x18", out(reg) value, options(nostack)) };
        value
    };
    let before = x18();
    in_each_way(overwrite as _, |_| assert_eq!(x18(), before));
}
