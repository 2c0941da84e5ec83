//! Programs written against the release at commit 2975c90, with its public API alone.
//!
//! They are frozen: if one stops compiling or passing, so has a user's, and the fix belongs in
//! abi64. They pin source compatibility only; other crates prove placement against compiled C.
#![allow(
    warnings,
    clippy::all,
    clippy::undocumented_unsafe_blocks,
    reason = "a released program may gain warnings, but never errors"
)]

mod definitions;
mod imports;
mod lifetimes;
mod manual;
mod modules;
mod pointers;
mod reference;
#[cfg(target_arch = "aarch64")]
mod run_time;
mod variadics;
mod wide;
