//! Built as a library for an Apple or Microsoft host, which the tests beside it map into Linux.
//!
//! Its exports take only integers and pointers, on which all three conventions agree.

use abi64::{Engine, Linker, Value, abi64};
use core::ffi::c_void;
use core::mem::ManuallyDrop;

type Print = extern "C" fn(text: *const u8, length: usize);

/// Runs the generated cases in each variant, prints the reports, and counts the mismatches.
///
/// # Safety
///
/// No other run may be under way.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn run_generated(with_jit: usize, print: Print) -> usize {
    let engines = &[Engine::Interpreter, Engine::Jit][..1 + with_jit];
    let suites = abi64_placement_tests::suites();
    let run = |suite| {
        // SAFETY: the caller's promise.
        let report = unsafe {
            let mut report = abi64_placement_tests::run(suite, engines, |_| ());
            abi64_placement_tests::run_bridges(suite, &suites, engines, &mut report);
            report
        };
        let text = alloc::format!("{}:\n{report}\n", suite.name);
        print(text.as_ptr(), text.len());
        report.failures.len()
    };
    suites.iter().map(run).sum()
}

/// Whether `Engine::Auto` takes the JIT.
#[unsafe(no_mangle)]
pub extern "C" fn takes_the_jit() -> usize {
    let call = Linker::default().call(&")v".parse().unwrap()).unwrap();
    (call.engine() == Engine::Jit).into()
}

/// A new interpreted callback that returns `number` and lives for good, or null if there can be none.
#[unsafe(no_mangle)]
pub extern "C" fn make_callback(number: u64) -> *const c_void {
    let linker = Linker::default().engine(Engine::Interpreter);
    let callback = linker.callback(&")L".parse().unwrap(), move |_| Value::U64(number));
    callback.map_or(core::ptr::null(), |callback| ManuallyDrop::new(callback).as_ptr())
}

/// The address of a shim: every variadic definition has one.
#[unsafe(no_mangle)]
pub extern "C" fn shim_entry() -> *const c_void {
    #[abi64]
    unsafe extern "C" fn variadic(_: i32, _: ...) {}

    variadic::entry().as_ptr()
}
