//! Written cases, in one program so that it is linked once.
#![allow(
    clippy::undocumented_unsafe_blocks,
    reason = "each call is of the function declared beside it"
)]

mod aggregates;
mod checked;
mod conversions;
mod panics;
mod process;
mod text;

#[cfg(not(target_arch = "aarch64"))]
mod libffi;

#[cfg(target_arch = "aarch64")]
#[macro_use]
mod peers;
#[cfg(target_arch = "aarch64")]
mod arguments;
#[cfg(target_arch = "aarch64")]
mod callbacks;
#[cfg(target_arch = "aarch64")]
mod classes;
#[cfg(target_arch = "aarch64")]
mod encodings;
#[cfg(target_arch = "aarch64")]
mod mismatches;
#[cfg(target_arch = "aarch64")]
mod mixing;
#[cfg(target_arch = "aarch64")]
mod registers;
#[cfg(target_arch = "aarch64")]
mod self_drop;
#[cfg(target_arch = "aarch64")]
mod snapshots;
#[cfg(target_arch = "aarch64")]
mod variadics;

use abi64::{Engine, Linker, Signature, Variant};
// The compiled C comes with the library.
use abi64_call_tests as _;

/// Each engine for `variant`, or what this architecture has instead.
fn linkers(variant: Variant) -> Vec<Linker> {
    let engines: &[_] = if cfg!(target_arch = "aarch64") {
        &[Engine::Jit, Engine::Interpreter]
    } else {
        &[Engine::Auto]
    };
    engines.iter().map(|&engine| Linker::new(variant).engine(engine)).collect()
}

fn signature(text: &str) -> Signature {
    text.parse().unwrap()
}
