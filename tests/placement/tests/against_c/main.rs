//! Every generated signature, against each compiler.
#![cfg(target_arch = "aarch64")]

use abi64::{Engine, Linker};
use std::io::Write;
use std::sync::{Mutex, PoisonError};

#[cfg(target_os = "linux")]
mod adapters;
#[cfg(target_os = "linux")]
mod bridges;

/// The harness would hold back what `eprintln!` prints, and lose it in a crash.
fn show(text: &str) {
    std::io::stderr().write_all(format!("{text}\n").as_bytes()).unwrap();
}

/// Both engines, unless the system refuses new code. Only macOS in a virtual machine may, and a
/// sandbox that says so.
fn engines() -> &'static [Engine] {
    let call = Linker::default().call(&")v".parse().unwrap()).unwrap();
    let has_jit = call.engine() == Engine::Jit;
    assert!(cfg!(target_os = "macos") || has_jit == std::env::var_os("ABI64_CONFINED").is_none());
    &[Engine::Interpreter, Engine::Jit][..1 + usize::from(has_jit)]
}

fn check(name: &str) {
    static ONE_AT_A_TIME: Mutex<()> = Mutex::new(());
    let _turn = ONE_AT_A_TIME.lock().unwrap_or_else(PoisonError::into_inner);
    let suites = abi64_placement_tests::suites();
    let suite = suites.iter().find(|suite| suite.name == name).unwrap();
    // After a crash, the last line names the signature.
    let trace = std::env::var_os("ABI64_TRACE").is_some();
    let starting = |text: &str| {
        if trace {
            show(text);
        }
    };
    let engines = engines();
    let has_jit = engines.contains(&Engine::Jit);
    // SAFETY: the lock is held.
    let report = unsafe {
        let mut report = abi64_placement_tests::run(suite, engines, starting);
        // clang's three stand for the variants.
        abi64_placement_tests::run_bridges(suite, &suites[..3], engines, &mut report);
        #[cfg(target_os = "linux")]
        if has_jit {
            abi64_placement_tests::run_adapters(suite, &mut report, adapters::installer());
        }
        report
    };
    show(&format!("\n{name}:\n{report}"));
    assert!(report.failures.is_empty(), "{} mismatches", report.failures.len());
    for callee in abi64::Variant::ALL {
        let path = |engine| format!("{engine:?} bridge to {callee}");
        assert!(engines.iter().all(|engine| report.paths[&path(engine)] > 0));
    }
    assert!(!has_jit || report.paths["Jit raw call"] > 0);
    assert!(report.paths["Interpreter raw callback"] > 0);
}

#[test]
fn aapcs64() {
    check("aapcs64");
}

#[test]
fn apple() {
    check("apple");
}

#[test]
fn microsoft() {
    check("microsoft");
}

#[test]
#[cfg(not(any(windows, target_vendor = "apple")))]
fn gcc() {
    check("gcc");
}
