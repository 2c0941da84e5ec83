//! Sandboxes and limits, which only a real kernel enforces. They need root.

use crate::process::passes_alone;
use crate::{Numbered, call, constant, fork, linkers, status_of};
use abi64::{Engine, ErrorKind, Linker};
use abi64_platform_tests::sandbox;
use libc::{SYS_madvise, SYS_mmap, SYS_mprotect, SYS_mremap, SYS_munmap};
use std::os::unix::fs::chroot;
use std::process::Command;
use std::{env, fs, thread};

/// Keeps `count` callbacks alive with new code denied, and calls them all from two threads.
fn callbacks_have_no_ceiling(count: i32) {
    for linker in linkers(Engine::Jit) {
        let refusal = linker.call(&"i)i".parse().unwrap()).unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::System);
    }
    let make = |(number, linker)| constant(&linker, number);
    let callbacks: Vec<_> = (0..count).zip(linkers(Engine::Auto).cycle()).map(make).collect();
    let check = || assert!(callbacks.iter().map(|each| call(each.as_ptr())).eq(0..count));
    thread::scope(|scope| {
        scope.spawn(check);
        check();
    });
    assert!(linkers(Engine::Auto).all(|linker| Numbered::new(&linker, 7, 0).works()));
}

#[test]
#[ignore = "scripts/test-platforms kernel"]
fn kernel_with_mdwe_no_proc_and_a_deleted_executable_has_100_000_callbacks() {
    if env::var_os("IS_THE_COPY").is_none() {
        fs::copy(env::current_exe().unwrap(), "/tmp/copy").unwrap();
        let mut copy = Command::new("/tmp/copy");
        copy.args(["--ignored", "--exact", thread::current().name().unwrap()]);
        let output = copy.env("IS_THE_COPY", "1").output().unwrap();
        assert!(String::from_utf8_lossy(&output.stdout).contains("1 passed"), "{output:?}");
        return assert!(!fs::exists("/tmp/copy").unwrap());
    }
    fs::remove_file("/tmp/copy").unwrap();
    chroot("/tmp").unwrap();
    sandbox::mdwe();
    callbacks_have_no_ceiling(100_000);
}

#[test]
#[ignore = "scripts/test-platforms kernel"]
fn kernel_with_systemds_filter_has_100_000_callbacks() {
    passes_alone(&[], || {
        sandbox::systemd();
        callbacks_have_no_ceiling(100_000);
    });
}

#[test]
#[ignore = "scripts/test-platforms kernel"]
fn kernel_of_old_maps_the_file_again_or_says_that_it_cannot() {
    passes_alone(&[], || {
        sandbox::systemd();
        sandbox::old_mremap();
        callbacks_have_no_ceiling(10_000);

        chroot("/tmp").unwrap();
        let signature = ")v".parse().unwrap();
        let make = |_| Linker::default().raw_callback(&signature, |_, _| {});
        let refusal = (0..20_000).map(make).collect::<Result<Vec<_>, _>>().unwrap_err();
        assert_eq!(refusal.kind(), ErrorKind::System);
    });
}

#[test]
#[ignore = "scripts/test-platforms kernel"]
fn kernel_may_deny_new_code_after_some_was_generated() {
    passes_alone(&[], || {
        let linker = Linker::default();
        let early = (Numbered::new(&linker, 1, 0), constant(&linker, 5));
        sandbox::mdwe();
        callbacks_have_no_ceiling(6000);
        assert!(early.0.0.engine() == Engine::Jit && early.0.works());
        assert_eq!(call(early.1.as_ptr()), 5);
    });
}

/// The lists of docs/platforms.md.
#[test]
#[ignore = "scripts/test-platforms kernel"]
fn kernel_sees_only_the_system_calls_that_the_manual_lists() {
    let status = |engine, callbacks: i32, listed: &[libc::c_long]| {
        status_of(fork(|| {
            // The allocator gets its memory beforehand, and keeps it.
            #[cfg(target_env = "gnu")]
            unsafe {
                libc::mallopt(libc::M_MMAP_MAX, 0);
                libc::mallopt(libc::M_TRIM_THRESHOLD, 1 << 30);
                libc::mallopt(libc::M_TOP_PAD, 60 << 20);
                drop(std::hint::black_box(Vec::<u8>::with_capacity(32 << 20)));
            }
            sandbox::allow_only(&[listed, &[libc::SYS_exit_group]].concat());
            linkers(engine).all(|linker| {
                let live: Vec<_> = (0..callbacks).map(|number| constant(&linker, number)).collect();
                live.iter().map(|each| call(each.as_ptr())).eq(0..callbacks)
                    && (0..60).all(|number| Numbered::new(&linker, number, 160).works())
            })
        }))
    };
    passes_alone(&[], || {
        assert_eq!(status(Engine::Interpreter, 4096, &[]), 0);
        assert_eq!(status(Engine::Interpreter, 4097, &[]) & 0x7f, libc::SIGSYS);
        assert_eq!(status(Engine::Interpreter, 4097, &[SYS_mmap, SYS_mprotect]), 0);
        let jit = [SYS_mmap, SYS_mprotect, SYS_mremap, SYS_madvise, SYS_munmap];
        assert_eq!(status(Engine::Jit, 2000, &jit), 0);
        sandbox::mdwe();
        let denied = [SYS_mmap, SYS_mprotect, SYS_mremap, SYS_munmap, libc::SYS_rt_sigprocmask];
        assert_eq!(status(Engine::Auto, 9000, &denied), 0);
    });
}

#[test]
#[ignore = "scripts/test-platforms kernel"]
fn kernel_keeps_few_mappings_for_many_signatures() {
    passes_alone(&[], || {
        let make = |(number, linker)| Numbered::new(&linker, number, 0);
        let calls: Vec<_> = (0..1500).zip(linkers(Engine::Jit).cycle()).map(make).collect();
        let mappings = crate::memory::generated_code();
        assert!(mappings.len() <= 16, "{mappings:x?}");
        assert!(calls.iter().all(Numbered::works));
    });
}
