//! A system that refuses new code, as SELinux, iOS and consoles do. This program's own `mprotect`
//! takes the place of libc's.
#![cfg(target_arch = "aarch64")]

use abi64::{Engine, ErrorKind, Linker, Value, Variant};
use std::ffi::{c_int, c_void};

#[unsafe(no_mangle)]
unsafe extern "C" fn mprotect(address: *mut c_void, length: usize, access: c_int) -> c_int {
    // SAFETY: errno is this thread's, and the rest is what libc's function does.
    unsafe {
        if access & libc::PROT_EXEC != 0 {
            *libc::__errno_location() = libc::EACCES;
            return -1;
        }
        libc::syscall(libc::SYS_mprotect, address, length, access) as c_int
    }
}

#[test]
fn calls_and_callbacks_still_work() {
    let open_files = || std::fs::read_dir("/proc/self/fd").unwrap().count();
    let (before, signature) = (open_files(), "i)i".parse().unwrap());
    let linker = Linker::new(Variant::Apple);
    let adder = |step: i32| {
        linker
            .callback(&signature, move |values| (i32::try_from(&values[0]).unwrap() + step).into())
    };

    let call = linker.call(&signature).unwrap();
    let mut callbacks: Vec<_> = (0..4096).map(|step| adder(step).unwrap()).collect();
    assert_eq!((call.engine(), callbacks[0].engine()), (Engine::Interpreter, Engine::Interpreter));
    // Past the built-in table, they come from more views of the binary.
    callbacks.extend((4096..14000).map(|step| adder(step).unwrap()));
    for (step, callback) in (0..).zip(&callbacks) {
        // SAFETY: the callback has the call's signature.
        let sum = unsafe { call.invoke(callback.as_ptr(), &[Value::I32(1)]) };
        assert_eq!(sum, Ok(Value::I32(step + 1)));
    }

    let jit = linker.engine(Engine::Jit).call(&signature).unwrap_err();
    assert!(
        jit.kind() == ErrorKind::System
            && jit.to_string().contains("`mprotect` failed with system error 13"),
        "{jit}"
    );
    assert_eq!(open_files(), before);
}
