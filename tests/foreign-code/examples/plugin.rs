//! A `cdylib` with the library's exports, and shims and callbacks of its own.

#![cfg(all(target_arch = "aarch64", target_os = "linux"))]

use abi64::{Engine, Linker, VaList, Variant, convention::Apple};
use abi64_foreign_code_tests::shared::apple;

/// Has C call a closure that calls C, in the JIT or the interpreter.
#[unsafe(no_mangle)]
pub extern "C" fn through_a_callback(with_jit: bool) -> i32 {
    let linker = Linker::new(Variant::Apple).engine(if with_jit {
        Engine::Jit
    } else {
        Engine::Interpreter
    });
    // SAFETY: C passes a `double` and an `int`, and takes them.
    unsafe {
        let relay = |first: i32, mut rest: VaList<'_, Apple>| {
            apple::digits(first, (rest.arg::<f64>(), rest.arg::<i32>()))
        };
        apple::call(linker.typed_callback::<apple::Digits>(relay).unwrap().get())
    }
}
