//! Builds the C peer in each variant, and the host's own C++.

use abi64_test_support::toolchain::{Compiler, Format, host_object, link, targets_aarch64};
use std::env;

fn main() {
    println!("cargo::rerun-if-changed=c");
    if !targets_aarch64() {
        return;
    }
    let peers =
        Compiler::CLANG.map(|clang| clang.object("c/peer.c", &["-fasynchronous-unwind-tables"]));
    link("peers", peers.into_iter().chain([host_object("c/exceptions.cpp")]));
    if Format::of_target() == Format::MachO {
        println!("cargo::rustc-link-lib=c++");
    } else if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name != "msvc") {
        println!("cargo::rustc-link-lib=stdc++");
    }
}
