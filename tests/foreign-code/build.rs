//! Builds one shared library that holds the C in each variant.

use abi64_test_support::toolchain::{Compiler, Format, targets_aarch64};
use std::env;

fn main() {
    println!("cargo::rerun-if-changed=c");
    if !targets_aarch64() || Format::of_target() != Format::Elf {
        return;
    }
    let out = env::var("OUT_DIR").unwrap();
    let mut linker = Compiler::Gcc.build().get_compiler().to_command();
    linker.args(Compiler::CLANG.map(|clang| clang.object("c/shared.c", &[])));
    linker.args(["-shared", "-nostdlib", "-o", &format!("{out}/libshared.so")]);
    assert!(linker.status().unwrap().success(), "{linker:?}");
    println!("cargo::rustc-link-search=native={out}");
    println!("cargo::rustc-link-arg=-Wl,-rpath,{out}");
}
