//! A frame of many pages works, and on too small a stack it stops at the guard page.

#![cfg(target_arch = "aarch64")]

use abi64::{AbiType, Engine, Linker, Signature, abi64, convention, convention::Convention};
use std::arch::aarch64::float32x4x2_t;
use std::ffi::c_void;

const SIZE: usize = 128 << 10;

/// So aligned that a callback, too, must copy it.
#[derive(Clone, Copy, AbiType)]
#[repr(C, align(32))]
struct Large([u8; SIZE]);

static LARGE: Large = Large([7; SIZE]);
// SAFETY: any bits are floats.
static VECTORS: float32x4x2_t = unsafe { std::mem::zeroed() };

type Way = (String, Box<dyn Fn() -> u8>);

/// Each way to pass `LARGE`, in each variant. They give the sum of its two ends.
fn ways() -> Vec<Way> {
    let mut ways: Vec<Way> = Vec::new();
    macro_rules! add {
        ($($variant:literal $convention:ident)*) => {$({
            // The vectors keep rustc from making the call itself.
            #[abi64(variant = $variant)]
            type Pointer = unsafe extern "C" fn(Large, float32x4x2_t) -> u8;

            #[abi64(variant = $variant)]
            extern "C" fn ends(large: Large, _: float32x4x2_t) -> u8 {
                large.0[0] + large.0[SIZE - 1]
            }

            let pointer: Pointer = ends::entry();
            // SAFETY: the function is safe.
            ways.push((format!("{} shims", $variant), Box::new(move || unsafe { pointer.call(LARGE, VECTORS) })));
            for engine in [abi64_platform_tests::JIT, Engine::Interpreter] {
                let linker = Linker::new(convention::$convention::VARIANT).engine(engine);
                ways.push((format!("{} {engine:?}", $variant), dynamic(&linker, &Signature::of::<Pointer>())));
            }
        })*};
    }
    add!("aapcs64" Aapcs64 "apple" Apple "microsoft" Microsoft);
    ways
}

fn dynamic(linker: &Linker, signature: &Signature) -> Box<dyn Fn() -> u8> {
    // SAFETY: the first argument is a `Large`, and the result a byte.
    let ends = |arguments: *const *const c_void, result: *mut c_void| unsafe {
        let large = &**arguments.cast::<*const Large>();
        result.cast::<u8>().write(large.0[0] + large.0[SIZE - 1]);
    };
    let (call, callback) =
        (linker.call(signature).unwrap(), linker.raw_callback(signature, ends).unwrap());
    Box::new(move || {
        let (arguments, mut sum) = ([(&raw const LARGE).cast(), (&raw const VECTORS).cast()], 0u8);
        // SAFETY: all of these have the signature.
        unsafe { call.invoke_raw(callback.as_ptr(), arguments.as_ptr(), (&raw mut sum).cast()) };
        sum
    })
}

/// Windows commits a new thread's stack only as each page is touched in turn.
#[test]
fn it_works_on_a_fresh_stack() {
    for index in 0..ways().len() {
        let thread = std::thread::Builder::new().stack_size(32 * SIZE).spawn(move || {
            let (name, way) = &ways()[index];
            assert_eq!(way(), 14, "{name}");
        });
        thread.unwrap().join().unwrap();
    }
}

/// The stack grows until the call fits, so that each of its frames is at some point the one to overflow.
#[test]
#[cfg(target_os = "linux")]
fn it_never_leaps_the_guard_page() {
    for (name, way) in ways() {
        let overflows = (1..128).map(|quarters| quarters * SIZE / 4).take_while(|&bytes| {
            let mut stack = abi64_platform_tests::faults::Stack::new(bytes);
            // SAFETY: the frames of a call hold only plain data.
            let signal = unsafe { stack.run(&|| _ = way()) };
            assert!(stack.neighbour_is_untouched(), "{name}, on a stack of {bytes} bytes");
            signal.is_some()
        });
        let overflows = overflows.count();
        assert!((8..127).contains(&overflows), "{name}: two copies overflowed {overflows} stacks");
    }
}
