//! Writes Chipmunk2D's bindings, and builds the plugin as Apple's compiler would.

use abi64_test_support::toolchain::{Compiler, targets_aarch64};
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=plugin");
    println!("cargo::rustc-link-lib=chipmunk");
    let out = env::var("OUT_DIR").unwrap();

    let bindings = bindgen::builder()
        .header_contents("physics.h", "#include <chipmunk/chipmunk.h>")
        .allowlist_item("cp.*")
        .generate()
        .expect("Chipmunk2D's headers are installed");
    let module = format!("#[abi64::abi64] pub mod chipmunk {{ {bindings} }}");
    fs::write(format!("{out}/chipmunk.rs"), module).unwrap();

    if targets_aarch64() {
        let objects = Compiler::Apple.build().file("plugin/trails.c").compile_intermediates();
        let mut linker = cc::Build::new().get_compiler().to_command();
        linker.args(["-shared", "-nostdlib", "-o", &format!("{out}/trails.so")]).args(objects);
        assert!(linker.status().unwrap().success(), "{linker:?} failed");
    }
    let is_cross = env::var("HOST") != env::var("TARGET");
    println!("cargo::rustc-env=IS_CROSS={is_cross}");
}
