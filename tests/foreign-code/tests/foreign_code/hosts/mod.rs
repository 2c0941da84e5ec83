//! Maps this crate's library as built for another host, named by `ABI64_IMAGE`, and runs it.

mod darwin;

use abi64_test_support::loader::Image;
use darwin::Policy;
use std::collections::HashSet;
use std::ffi::c_void;
use std::io::{Write, stderr};
use std::{env, mem, slice};

const BUILT_IN_TRAMPOLINES: usize = 4096;

/// Each test maps a copy of its own, with its own state.
struct Library(Image);

impl Library {
    fn load(policy: Policy) -> Self {
        let path = env::var_os("ABI64_IMAGE").expect("scripts/test-platforms sets ABI64_IMAGE");
        Self(Image::load(path, &darwin::imports(policy)).unwrap())
    }

    fn call(&self, name: &str, first: usize, second: usize) -> usize {
        // SAFETY: each export takes at most two words and returns one. Tests share no copy.
        let function: extern "C" fn(usize, usize) -> usize =
            unsafe { mem::transmute(self.0.symbol(name).unwrap()) };
        function(first, second)
    }

    fn check_generated_cases(&self, with_jit: bool) {
        extern "C" fn print(text: *const u8, length: usize) {
            // SAFETY: the library passes a string.
            stderr().write_all(unsafe { slice::from_raw_parts(text, length) }).unwrap();
        }
        assert_eq!(self.call("takes_the_jit", 0, 0), with_jit.into());
        assert_eq!(self.call("run_generated", with_jit.into(), print as *const c_void as usize), 0);
    }

    /// Makes up to `count` callbacks, and checks that each reaches its own handler.
    fn callbacks(&self, count: usize) -> Vec<usize> {
        let made = (0..count).map(|number| self.call("make_callback", number, 0));
        let addresses: Vec<_> = made.take_while(|&address| address != 0).collect();
        for (number, &address) in addresses.iter().enumerate() {
            // SAFETY: that is the callback's signature.
            let callback: extern "C" fn() -> usize = unsafe { mem::transmute(address) };
            assert_eq!(callback(), number);
        }
        addresses
    }
}

#[test]
#[ignore = "scripts/test-platforms apple msvc"]
fn no_std_runs_the_generated_cases() {
    Library::load(Policy::NoJit).check_generated_cases(false);
}

#[test]
#[ignore = "scripts/test-platforms apple msvc"]
fn no_std_has_the_built_in_callbacks_and_no_more() {
    assert_eq!(Library::load(Policy::NoJit).callbacks(5000).len(), BUILT_IN_TRAMPOLINES);
}

#[test]
#[ignore = "scripts/test-platforms apple"]
fn macos_generates_code_if_entitled() {
    Library::load(Policy::Jit).check_generated_cases(true);
}

#[test]
#[ignore = "scripts/test-platforms apple"]
fn darwin_interprets_if_it_may_not_generate_code() {
    Library::load(Policy::NoJit).check_generated_cases(false);
}

#[test]
#[ignore = "scripts/test-platforms apple"]
fn darwin_remaps_more_callbacks() {
    let count = BUILT_IN_TRAMPOLINES + 2500;
    assert_eq!(Library::load(Policy::NoJit).callbacks(count).len(), count);
}

#[test]
#[ignore = "scripts/test-platforms msvc"]
fn control_flow_guard_lists_trampolines_and_shims() {
    let library = Library::load(Policy::NoJit);
    let configuration = library.0.symbol("_load_config_used").unwrap().cast::<usize>();
    // SAFETY: these are GuardCFFunctionTable, GuardCFFunctionCount and GuardFlags, whose top four bits
    // count the bytes that follow each offset. None of the library's code is running.
    let valid: HashSet<usize> = unsafe {
        let [table, count, flags] = configuration.add(16).cast::<[usize; 3]>().read();
        let (base, stride) = (library.0.bytes().as_ptr().addr(), 4 + (flags >> 28 & 15));
        (0..count)
            .map(|index| base + ((table + index * stride) as *const u32).read_unaligned() as usize)
            .collect()
    };
    let callbacks = library.callbacks(BUILT_IN_TRAMPOLINES);
    let listed = callbacks.iter().filter(|address| valid.contains(address));
    assert_eq!(listed.count(), BUILT_IN_TRAMPOLINES);
    assert!(valid.contains(&library.call("shim_entry", 0, 0)));
    assert!(!valid.contains(&(callbacks[0] + 4)));
}
