//! Builds the C peer in each variant, and the host's own C++.

use abi64_test_support::toolchain::{Compiler, Format, host_object, link, targets_aarch64};
use std::env;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=c");
    if !targets_aarch64() {
        return;
    }
    let peers =
        Compiler::CLANG.map(|clang| clang.object("c/peer.c", &["-fasynchronous-unwind-tables"]));
    link("peers", peers.into_iter().chain([host_object("c/exceptions.cpp")]));
    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|name| name == "linux") {
        link("jumps", [host_object("c/jumps.c")]);
    }
    if env::var("TARGET").is_ok_and(|name| name.ends_with("linux-gnu")) {
        build_with_its_own_unwinder("c/exceptions.cpp");
    }
    if Format::of_target() == Format::MachO {
        println!("cargo::rustc-link-lib=c++");
    } else if env::var("CARGO_CFG_TARGET_ENV").is_ok_and(|name| name != "msvc") {
        println!("cargo::rustc-link-lib=stdc++");
    }
}

fn build_with_its_own_unwinder(source: &str) {
    let library = env::var("OUT_DIR").unwrap() + "/own_unwinder.so";
    let mut compiler = Command::new(env::var("ABI64_GXX").unwrap_or("g++".into()));
    compiler.args(["-shared", "-fPIC", "-s", "-static-libstdc++", "-static-libgcc"]);
    compiler.args(["-Wl,--exclude-libs,ALL", source, "-o", &library]);
    assert!(compiler.status().is_ok_and(|status| status.success()), "{compiler:?}");
}
