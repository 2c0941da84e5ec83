//! Builds the callees: with the host's own compiler, and on Linux with clang for the vendors too.

use abi64_test_support::toolchain::{Compiler, targets_aarch64};

fn main() {
    println!("cargo::rerun-if-changed=c/workloads.c");
    if !targets_aarch64() {
        return;
    }
    cc::Build::new().file("c/workloads.c").define("PREFIX", "host").opt_level(2).compile("host");
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|system| system == "linux") {
        for compiler in [Compiler::Apple, Compiler::Microsoft] {
            compiler.build().file("c/workloads.c").flag("-O2").compile(compiler.name());
        }
    }
}
