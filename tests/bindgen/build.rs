//! Runs bindgen, and wraps its output in a module for each variant.

use abi64_toolchain::{Compiler, targets_aarch64};
use bindgen::AliasVariation;
use bindgen::callbacks::{DeriveInfo, ParseCallbacks};
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=c");
    println!("cargo::rustc-link-lib=chipmunk");
    println!("cargo::rustc-link-lib=lua5.4");
    let out = env::var("OUT_DIR").unwrap();
    let module = |variant: &str, bindings: &dyn std::fmt::Display| {
        format!(
            "#[abi64::abi64(variant = {variant:?}, fallback = \"native\")] pub mod {variant} {{ {bindings} }}"
        )
    };

    // No allow-list, so that the C library's headers come too. The vendors' own are not here to read.
    let everything = bindgen::builder().header("c/libraries.h").blocklist_item("FP_.*");
    fs::write(format!("{out}/native.rs"), module("native", &everything.generate().unwrap()))
        .unwrap();
    let libraries =
        bindgen::builder().header("c/libraries.h").allowlist_file(".*/(chipmunk|lua5.4)/.*");
    let libraries = libraries.layout_tests(false).generate().unwrap().to_string();

    let [mut foreign, mut constructs, mut classes, mut newtypes, mut optional, mut required] =
        [const { String::new() }; 6];
    let mut objects = Vec::new();
    for compiler in Compiler::CLANG {
        let variant = compiler.variant();
        foreign += &module(variant, &libraries);

        let mut builder = bindgen::builder().clang_args(compiler.naming_flags());
        let mut build = cc::Build::new();
        if targets_aarch64() {
            build = compiler.build();
            let arguments = build.get_compiler().args().to_owned();
            let target = arguments
                .iter()
                .flat_map(|flag| flag.to_str())
                .find(|flag| flag.starts_with("--target"));
            builder = builder.clang_args([target.unwrap(), "-ffreestanding"]);
            build.file("c/classes.cpp").flag("-fno-exceptions");
            let bindings = builder.clone().header("c/classes.hpp").parse_callbacks(Box::new(Vouch));
            // One variant has its methods sorted before the functions that they call.
            let bindings = bindings.sort_semantically(compiler == Compiler::Microsoft);
            classes += &module(variant, &bindings.generate().unwrap());
        } else {
            build.flags(compiler.naming_flags()).warnings(false).flag("-Wno-psabi");
        }
        let built = build.file("c/constructs.c").out_dir(format!("{out}/{variant}"));
        objects.extend(built.compile_intermediates());
        let bindings = builder.header("c/constructs.h").derive_default(true);
        constructs += &module(variant, &bindings.clone().generate().unwrap());

        let styled = bindings.clone().default_alias_style(AliasVariation::NewTypeDeref);
        newtypes += &module(variant, &styled.ctypes_prefix("libc").generate().unwrap());

        let loaded = bindings.dynamic_library_name("Library");
        optional += &module(variant, &loaded.clone().generate().unwrap());
        let loaded = loaded.dynamic_link_require_all(true).wrap_unsafe_ops(true);
        required +=
            &module(variant, &loaded.allowlist_item("call_.*|.*_digits").generate().unwrap());
    }
    let files = [
        ("foreign", foreign),
        ("constructs", constructs),
        ("classes", classes),
        ("newtypes", newtypes),
        ("optional", optional),
        ("required", required),
    ];
    for (name, text) in files {
        fs::write(format!("{out}/{name}.rs"), text).unwrap();
    }

    cc::Build::new().objects(&objects).compile("linked");
    let mut linker = cc::Build::new().get_compiler().to_command();
    // Microsoft's code reaches its own variables directly, so none may be overridden.
    linker.args(objects).args(["-shared", "-Wl,-Bsymbolic", "-o", &format!("{out}/loaded.so")]);
    assert!(linker.status().unwrap().success(), "{linker:?}");
}

/// Vouches that `Point` is passed as a C struct is.
#[derive(Debug)]
struct Vouch;

impl ParseCallbacks for Vouch {
    fn add_derives(&self, record: &DeriveInfo<'_>) -> Vec<String> {
        Vec::from_iter((record.name == "Point").then(|| "abi64::AbiType".into()))
    }
}
