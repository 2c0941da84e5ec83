//! Runs bindgen, and wraps its output in a module for each variant.

use abi64_test_support::toolchain::{Compiler, targets_aarch64};
use bindgen::callbacks::{DeriveInfo, ParseCallbacks};
use bindgen::{AliasVariation, Builder};
use std::collections::BTreeMap;
use std::path::PathBuf;
use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-changed=c");
    println!("cargo::rustc-link-lib=chipmunk");
    println!("cargo::rustc-link-lib=lua5.4");
    let out = env::var("OUT_DIR").unwrap();
    let mut files = BTreeMap::<&str, String>::new();
    let mut add = |file, variant: &str, builder: Builder| {
        let bindings = builder.generate().unwrap();
        *files.entry(file).or_default() += &format!(
            "#[abi64::abi64(variant = {variant:?}, fallback = \"native\")] pub mod {variant} {{ {bindings} }}"
        );
    };

    // No allow-list, so that the C library's headers come too. The vendors' own are not here to read.
    let libraries = bindgen::builder().header("c/libraries.h");
    if cfg!(feature = "libraries") {
        add("native", "native", libraries.clone().blocklist_item("FP_.*"));
    }
    let libraries = libraries.allowlist_file(".*/(chipmunk|lua5.4)/.*").layout_tests(false);

    let mut objects = Vec::new();
    for compiler in Compiler::CLANG {
        let variant = compiler.variant();
        let builder = bindgen_for(compiler);
        objects.extend(compile(compiler, &out));
        if cfg!(feature = "libraries") {
            add("foreign", variant, libraries.clone());
        }

        let c = builder.clone().header("c/constructs.h").derive_default(true);
        add("constructs", variant, c.clone());
        let newtypes = c.clone().default_alias_style(AliasVariation::NewTypeDeref);
        add("newtypes", variant, newtypes.ctypes_prefix("libc"));
        let loaded = c.dynamic_library_name("Library");
        add("optional", variant, loaded.clone());
        let required = loaded.dynamic_link_require_all(true).wrap_unsafe_ops(true);
        add("required", variant, required.allowlist_item("call_.*|.*_digits"));

        if targets_aarch64() {
            let cpp = builder.parse_callbacks(Box::new(Vouch));
            // One variant has its methods sorted before the functions that they call.
            let sorted = cpp.clone().sort_semantically(compiler == Compiler::Microsoft);
            add("classes", variant, sorted.header("c/classes.hpp"));
            add("interface", variant, cpp.header("c/interface.hpp").vtable_generation(true));
        }
    }
    for (name, text) in files {
        fs::write(format!("{out}/{name}.rs"), text).unwrap();
    }

    cc::Build::new().objects(&objects).compile("linked");
    let mut linker = cc::Build::new().get_compiler().to_command();
    // Microsoft's code reaches its own variables directly, so none may be overridden.
    linker.args(objects).args(["-shared", "-Wl,-Bsymbolic", "-o", &format!("{out}/loaded.so")]);
    assert!(linker.status().unwrap().success(), "{linker:?}");
}

/// Off AArch64, every variant is the host's.
fn bindgen_for(compiler: Compiler) -> Builder {
    let builder = bindgen::builder().clang_args(compiler.naming_flags());
    if !targets_aarch64() {
        return builder;
    }
    let clang = compiler.build().get_compiler();
    let mut flags = clang.args().iter().flat_map(|flag| flag.to_str());
    builder.clang_args([flags.find(|flag| flag.starts_with("--target")).unwrap(), "-ffreestanding"])
}

fn compile(compiler: Compiler, out: &str) -> Vec<PathBuf> {
    let mut build = cc::Build::new();
    if targets_aarch64() {
        build = compiler.build();
        build.files(["c/classes.cpp", "c/interface.cpp"]).flags(["-fno-exceptions", "-fno-rtti"]);
    } else {
        build.flags(compiler.naming_flags()).warnings(false).flag("-Wno-psabi");
    }
    build
        .file("c/constructs.c")
        .out_dir(format!("{out}/{}", compiler.name()))
        .compile_intermediates()
}

/// Vouches that `Point` is passed as a C struct is.
#[derive(Debug)]
struct Vouch;

impl ParseCallbacks for Vouch {
    fn add_derives(&self, record: &DeriveInfo<'_>) -> Vec<String> {
        Vec::from_iter((record.name == "Point").then(|| "abi64::AbiType".into()))
    }
}
