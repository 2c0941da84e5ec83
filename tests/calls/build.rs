//! Builds the C peers once per variant, each under its own prefix.
//!
//! On another architecture every copy is in the host's convention, as `fallback = "native"` expects.

use abi64_test_support::toolchain::{Compiler, targets_aarch64};

fn main() {
    println!("cargo::rerun-if-changed=c");
    for compiler in Compiler::CLANG {
        let mut build = if targets_aarch64() { compiler.build() } else { cc::Build::new() };
        if targets_aarch64() {
            build
                .files(["c/static_path/aarch64.c", "c/static_path/classes.cpp"])
                .flags(["-fno-exceptions", "-fno-rtti"]);
        } else {
            build.flags(compiler.naming_flags()).warnings(false);
        }
        build
            .files(["c/static_path/items.c", "c/static_path/signatures.c", "c/static_path/types.c"])
            .file("c/script/peer.c")
            .compile(compiler.name());
    }
    for compiler in Compiler::ALL.into_iter().filter(|_| targets_aarch64()) {
        let mut build = compiler.build();
        build.files(["c/cases/peers.c", "c/cases/classes.cpp"]);
        build.flags(["-w", "-fno-exceptions", "-fno-rtti"]);
        // A library named plainly `gcc` would hide libgcc.
        build.compile(&format!("cases_{}", compiler.name()));
    }
}
