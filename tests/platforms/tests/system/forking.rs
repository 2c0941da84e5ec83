//! `fork`, its handlers, and what other threads are doing meanwhile.

use crate::process::passes_alone;
use crate::{Numbered, call, constant, every_linker, fork, status_of};
use abi64::Callback;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicI32, Ordering::Relaxed};
use std::time::Duration;
use std::{env, thread};

static RUNS: AtomicI32 = AtomicI32::new(0);

/// Drops the callbacks of its last run, and makes new ones.
extern "C" fn handler() {
    static HOOKS: Mutex<Vec<Callback>> = Mutex::new(Vec::new());
    let run = RUNS.fetch_add(1, Relaxed);
    let mut hooks = HOOKS.lock().unwrap();
    *hooks = every_linker().map(|linker| constant(&linker, run)).collect();
    assert!(hooks.iter().all(|hook| call(hook.as_ptr()) == run));
    assert!(every_linker().all(|linker| Numbered::new(&linker, run, 0).works()));
}

#[test]
fn a_handler_may_make_the_first_use() {
    // The process that is started for a stage runs only that one.
    let own = env::var("STAGE").ok();
    for stage in ["prepare", "parent", "child"]
        .into_iter()
        .filter(|&stage| own.as_ref().is_none_or(|own| own == stage))
    {
        passes_alone(&[("STAGE", stage)], || unsafe {
            libc::alarm(120);
            let at = |name| (stage == name).then_some(handler as unsafe extern "C" fn());
            libc::pthread_atfork(at("prepare"), at("parent"), at("child"));
            // The second fork finds abi64 in use.
            for _ in 0..2 {
                let before = RUNS.load(Relaxed);
                let child = fork(|| RUNS.load(Relaxed) == before + i32::from(stage != "parent"));
                assert_eq!(status_of(child), 0);
                assert_eq!(RUNS.load(Relaxed), before + i32::from(stage != "child"));
            }
        });
    }
}

#[test]
fn a_handler_may_be_older_than_the_librarys_own() {
    static IS_WANTED: AtomicBool = AtomicBool::new(false);
    extern "C" fn if_wanted() {
        if IS_WANTED.load(Relaxed) {
            handler();
        }
    }
    extern "C" fn register() {
        unsafe { libc::pthread_atfork(Some(if_wanted), Some(if_wanted), Some(if_wanted)) };
    }
    // A priority puts it before every plain constructor.
    #[used]
    #[unsafe(link_section = ".init_array.00200")]
    static EARLY: extern "C" fn() = register;

    passes_alone(&[], || {
        unsafe { libc::alarm(120) };
        IS_WANTED.store(true, Relaxed);
        assert_eq!(status_of(fork(|| RUNS.load(Relaxed) == 2)), 0);
        assert_eq!(RUNS.load(Relaxed), 2);
    });
}

/// Forks while another thread does `work` over and over. Each child must be able to do it once.
fn fork_during(work: fn(i32) -> bool) {
    let done = AtomicBool::new(false);
    assert!(work(0));
    let statuses: Vec<_> = thread::scope(|scope| {
        scope.spawn(|| (1..).take_while(|_| !done.load(Relaxed)).for_each(|n| assert!(work(n))));
        // Under emulation a fork is slow.
        let count = if env::var_os("ABI64_RUNNER").is_some() { 12 } else { 50 };
        let children: Vec<_> = (0..count)
            .map(|_| {
                thread::sleep(Duration::from_millis(2));
                fork(|| work(-1))
            })
            .collect();
        done.store(true, Relaxed);
        children.into_iter().map(status_of).collect()
    });
    assert!(statuses.iter().all(|&status| status == 0), "{statuses:?}");
}

#[test]
fn a_child_can_prepare_whatever_the_other_threads_were_preparing() {
    passes_alone(&[], || {
        fork_during(|number| {
            every_linker().all(|linker| Numbered::new(&linker, number, 0).works())
        });
    });
}

/// Once any frame is registered, libgcc unwinds under a lock that a child may inherit.
#[test]
#[cfg(target_env = "gnu")]
fn a_child_can_unwind_whatever_the_other_threads_were_unwinding() {
    passes_alone(&[], || {
        let _live: Vec<_> = every_linker()
            .map(|linker| (Numbered::new(&linker, 0, 0), constant(&linker, 0)))
            .collect();
        // The race is a narrow one, so also ask the unwinder.
        unsafe extern "C" {
            fn _Unwind_Find_FDE(address: usize, bases: &mut [usize; 3]) -> usize;
        }
        let is_known = |address| unsafe { _Unwind_Find_FDE(address, &mut [0; 3]) } != 0;
        let code = crate::memory::generated_code();
        assert!(is_known(handler as *const () as usize) && code.len() >= 2);
        assert!(!code.iter().any(|mapping| is_known(mapping.start)));
        fork_during(|_| {
            std::panic::catch_unwind(|| std::panic::resume_unwind(Box::new(()))).is_err()
        });
    });
}
