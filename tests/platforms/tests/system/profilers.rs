//! Sampling profilers: their stack walks, and the names that they find.

use crate::process::passes_alone;
use crate::{Numbered, constant, every_linker, linkers};
use abi64::Engine;
use std::{fs, process};

/// LLVM's unwinder takes a lock, so it must not be called from a signal.
#[test]
#[cfg(target_env = "gnu")]
fn a_signal_may_walk_the_stack_at_any_time() {
    use std::ffi::c_void;
    use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

    type Compare = unsafe extern "C" fn(*const c_void, *const c_void) -> i32;
    type Each = extern "C" fn(*mut c_void, &mut usize) -> i32;
    unsafe extern "C" {
        fn _Unwind_Backtrace(each: Each, depth: &mut usize) -> i32;
    }
    static SAMPLES: AtomicUsize = AtomicUsize::new(0);

    extern "C" fn sample(_: i32) {
        extern "C" fn each(_: *mut c_void, depth: &mut usize) -> i32 {
            *depth += 1;
            assert!(*depth < 200, "the walk goes round in circles");
            0
        }
        unsafe { _Unwind_Backtrace(each, &mut 0) };
        SAMPLES.fetch_add(1, Relaxed);
    }

    passes_alone(&[], || unsafe {
        libc::signal(libc::SIGPROF, sample as *const () as usize);
        // The unwinder sets itself up.
        libc::raise(libc::SIGPROF);
        let samples = if std::env::var_os("ABI64_RUNNER").is_some() { 15 } else { 60 };
        let tick = libc::timeval { tv_sec: 0, tv_usec: 1000 };
        libc::syscall(libc::SYS_setitimer, libc::ITIMER_PROF, &[tick, tick], 0);
        for linker in every_linker() {
            let signature = "llllllllll)l".parse().unwrap();
            let callback = linker.raw_callback(&signature, |_, _| {}).unwrap();
            let (call, mut word) = (linker.call(&signature).unwrap(), 0u64);
            let (arguments, target) = ([(&raw const word).cast(); 10], callback.as_ptr());
            let enough = SAMPLES.load(Relaxed) + samples;
            while SAMPLES.load(Relaxed) < enough {
                call.invoke_raw(target, arguments.as_ptr(), (&raw mut word).cast());
            }
        }
        // Optimised C as the caller, which spends more of its time in a callback's first instructions.
        for linker in every_linker() {
            let compare = linker.callback(&"pp)i".parse().unwrap(), |_| 1.into()).unwrap();
            let compare = std::mem::transmute::<*const c_void, Option<Compare>>(compare.as_ptr());
            let enough = SAMPLES.load(Relaxed) + samples;
            while SAMPLES.load(Relaxed) < enough {
                libc::qsort([0i32; 100].as_mut_ptr().cast(), 100, 4, compare);
            }
        }
        libc::signal(libc::SIGPROF, libc::SIG_IGN);
    });
}

fn map_path() -> String {
    format!("/tmp/perf-{}.map", process::id())
}

#[test]
fn the_perf_map_names_all_generated_code() {
    passes_alone(&[("ABI64_PERF_MAP", "1")], || {
        fs::write(map_path(), "1000 4 another JIT\n").unwrap();
        let make = |linker| (Numbered::new(&linker, 0, 0), constant(&linker, 0));
        let live: Vec<_> = linkers(Engine::Jit).map(make).collect();
        let map = fs::read_to_string(map_path()).unwrap();
        fs::remove_file(map_path()).unwrap();

        let ours = map.strip_prefix("1000 4 another JIT\n").unwrap().lines().map(|line| {
            let [start, size, name] = line.splitn(3, ' ').collect::<Vec<_>>()[..] else { panic!() };
            let [start, size] = [start, size].map(|hex| usize::from_str_radix(hex, 16).unwrap());
            (start..start + size, name.strip_prefix("abi64 ").unwrap())
        });
        let (ours, code): (Vec<_>, _) = (ours.collect(), crate::memory::generated_code());
        assert!(ours.len() > 3, "{map}");
        for (range, name) in &ours {
            assert!(code.iter().any(|mapping| mapping.contains(&range.start)), "{name}");
        }
        for (_, callback) in live {
            let named = ours.iter().find(|(range, _)| range.contains(&callback.as_ptr().addr()));
            assert_eq!(named.unwrap().1, "trampolines");
        }
    });
}

#[test]
fn there_is_no_perf_map_unless_asked_for() {
    for variables in [&[][..], &[("ABI64_PERF_MAP", "0")]] {
        passes_alone(variables, || {
            _ = fs::remove_file(map_path());
            every_linker().for_each(|linker| drop(constant(&linker, 0)));
            assert!(!fs::exists(map_path()).unwrap());
        });
    }
}
