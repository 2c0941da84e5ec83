//! Refuses the 64-bit Arm targets whose conventions are none of the three, and tells the crate whether
//! the build signs return addresses or may be unoptimised. No built-in `cfg` shows any of these.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rustc-check-cfg=cfg(abi64_pac, abi64_pac_b_key, abi64_debug)");
    if let Some(reason) = refusal() {
        println!("cargo::error=abi64 does not support {}: {reason}", setting("TARGET"));
    }

    // A debug profile often optimises its dependencies alone, and leaves their assertions on.
    if setting("OPT_LEVEL") == "0" || env::var_os("CARGO_CFG_DEBUG_ASSERTIONS").is_some() {
        println!("cargo::rustc-cfg=abi64_debug");
    }

    let flags = setting("CARGO_ENCODED_RUSTFLAGS");
    let protection = flags.split('\x1f').rev().find_map(|flag| {
        flag.split_once("branch-protection=").or_else(|| flag.split_once("branch_protection="))
    });
    let asks_for = |option| protection.is_some_and(|(_, list)| lists(list, option));
    if asks_for("pac-ret") {
        println!("cargo::rustc-cfg=abi64_pac");
        // Windows' unwinder knows only the B key.
        if asks_for("b-key") || env::var_os("CARGO_CFG_WINDOWS").is_some() {
            println!("cargo::rustc-cfg=abi64_pac_b_key");
        }
    }
}

fn refusal() -> Option<&'static str> {
    let architecture = setting("CARGO_CFG_TARGET_ARCH");
    Some(if architecture == "arm64ec" {
        "Arm64EC has a calling convention of its own; build for aarch64-pc-windows-msvc"
    } else if architecture != "aarch64" {
        return None;
    } else if setting("CARGO_CFG_TARGET_ENDIAN") == "big" {
        "it is big-endian; build for a little-endian target"
    } else if setting("CARGO_CFG_TARGET_POINTER_WIDTH") != "64" {
        "its pointers have 32 bits (ILP32); build for a target with 64-bit pointers"
    } else if setting("TARGET").starts_with("arm64e-") {
        "arm64e signs function pointers; build for the aarch64-apple target of the same system"
    } else if setting("CARGO_CFG_TARGET_ABI") == "softfloat"
        || !lists(&setting("CARGO_CFG_TARGET_FEATURE"), "neon")
    {
        "it is soft-float; build for a target that passes floats in v registers"
    } else {
        return None;
    })
}

fn setting(name: &str) -> String {
    env::var(name).unwrap_or_default()
}

fn lists(list: &str, wanted: &str) -> bool {
    list.split(',').any(|item| item == wanted)
}
