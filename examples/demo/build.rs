//! Builds the plugin once per variant.

use abi64_test_support::toolchain::{Compiler, targets_aarch64};

fn main() {
    println!("cargo::rerun-if-changed=plugin.c");
    for compiler in Compiler::CLANG.into_iter().filter(|_| targets_aarch64()) {
        let rename = |name| format!("-D{name}={}_{name}", compiler.name());
        compiler
            .build()
            .file("plugin.c")
            .flags(["average", "fire"].map(rename))
            .compile(compiler.name());
    }
}
