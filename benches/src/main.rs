//! Measures the cost of calls and callbacks. scripts/bench runs it.
//!
//! `count PLUGIN` prints executed instructions, under QEMU, and fails past a limit. `cycles PLUGIN`
//! estimates cycles, and `time` prints nanoseconds, for real hardware. The first two run this program again as `run INDEX ROUNDS`.
#![allow(
    clippy::undocumented_unsafe_blocks,
    reason = "each call is of the function declared beside it"
)]

use std::process::ExitCode;

#[cfg(all(target_arch = "aarch64", target_os = "linux"))]
mod bridges;
#[cfg(target_arch = "aarch64")]
mod callbacks;
#[cfg(target_arch = "aarch64")]
mod calls;
#[cfg(target_arch = "aarch64")]
mod cycles;
#[cfg(target_arch = "aarch64")]
mod measure;
#[cfg(target_arch = "aarch64")]
mod preparing;
#[cfg(target_arch = "aarch64")]
mod script;

#[cfg(target_arch = "aarch64")]
fn main() -> ExitCode {
    let mut benches = Vec::new();
    calls::add(&mut benches);
    callbacks::add(&mut benches);
    let calls = benches.len();
    #[cfg(target_os = "linux")]
    bridges::add(&mut benches);
    preparing::add(&mut benches);
    script::add(&mut benches);

    let arguments: Vec<_> = std::env::args().skip(1).collect();
    let within_limits = match &arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        ["count", plugin] => measure::count(&benches, plugin) & measure::memory(),
        ["cycles", plugin] => cycles::estimate(&benches[..calls], plugin),
        ["time"] => measure::time(&benches),
        ["run", index, rounds] => {
            (benches[index.parse::<usize>().unwrap()].run)(rounds.parse().unwrap());
            true
        }
        ["memory", index] => preparing::print_memory(index.parse().unwrap()),
        _ => {
            eprintln!("usage: abi64-benches count PLUGIN | cycles PLUGIN | time");
            return ExitCode::from(2);
        }
    };
    if within_limits { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}

#[cfg(not(target_arch = "aarch64"))]
fn main() -> ExitCode {
    eprintln!("the benchmarks are for AArch64; run scripts/bench");
    ExitCode::from(2)
}
