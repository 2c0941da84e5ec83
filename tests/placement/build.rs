//! Generates the cases, and compiles their C with each compiler. src/lib.rs lists the variables.

use abi64::{Signature, Variant};
use abi64_test_support::generator::{Random, is_expressible, variant_of, write_c, write_rust};
use abi64_test_support::toolchain::{Compiler, Format, link, targets_aarch64};
use std::path::{Path, PathBuf};
use std::{env, fs, thread};

#[path = "src/rules.rs"]
#[expect(dead_code, reason = "the expected placements are for the tests")]
mod rules;

fn main() {
    println!("cargo::rerun-if-changed=rules.txt");
    let out = PathBuf::from(env::var("OUT_DIR").unwrap());
    let with_static = setting("ABI64_STATIC", 1) != 0;
    if !targets_aarch64() {
        return;
    }
    let compilers =
        if Format::of_target() == Format::Elf { &Compiler::ALL[..] } else { &Compiler::CLANG };
    let (mut rust, common) = (String::new(), common_signatures());
    for compiler in Compiler::CLANG {
        let variant = variant_of(compiler);
        let signatures = [signatures(variant), common.clone()].concat();
        rust += &write_rust(&signatures, compiler, |signature| {
            with_static && !common.contains(signature) && is_expressible(signature, variant)
        });
        thread::scope(|scope| {
            for compiler in compilers.iter().copied().filter(|&other| variant_of(other) == variant)
            {
                let (out, signatures) = (&out, &signatures);
                scope.spawn(move || compile(compiler, out, &write_c(signatures, compiler)));
            }
        });
    }
    fs::write(out.join("cases.rs"), rust).unwrap();

    if env::var("CARGO_CFG_TARGET_OS").is_ok_and(|name| name == "linux") {
        println!("cargo::rerun-if-changed=c");
        link("bridged", Compiler::CLANG.map(|clang| clang.object("c/bridged.c", &["-w"])));
    }
}

/// Signatures that every variant's C has, so that bridges can join them.
fn common_signatures() -> Vec<Signature> {
    let cases =
        if env::var_os("ABI64_SIGNATURES").is_some() { 0 } else { setting("ABI64_CASES", 10) };
    let mut random = Random::new(!setting("ABI64_SEED", 1));
    let draws =
        (0..).filter_map(|draw| if draw % 3 == 0 { Some(random.scalars()) } else { random.next() });
    let is_accepted =
        |signature: &Signature| Variant::ALL.iter().all(|&variant| signature.plan(variant).is_ok());
    draws.filter(is_accepted).take(cases.div_ceil(4) as usize).collect()
}

fn compile(compiler: Compiler, out: &Path, text: &str) {
    let source = out.join(format!("{}.c", compiler.name()));
    fs::write(&source, text).unwrap();
    // A library named plainly `gcc` would hide libgcc.
    link(&format!("generated_{}", compiler.name()), [compiler.object(source, &["-w"])]);
}

fn signatures(variant: Variant) -> Vec<Signature> {
    let is_accepted = |signature: &Signature| signature.plan(variant).is_ok();
    println!("cargo::rerun-if-env-changed=ABI64_SIGNATURES");
    if let Some(path) = env::var_os("ABI64_SIGNATURES") {
        println!("cargo::rerun-if-changed={}", path.display());
        let text =
            fs::read_to_string(&path).unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        let lines = text
            .trim_start_matches('\u{feff}')
            .lines()
            .map(str::trim)
            .zip(1..)
            .filter(|(line, _)| !line.is_empty());
        let parse = |(line, number): (&str, u32)| {
            line.parse().unwrap_or_else(|error| panic!("line {number}: {error}"))
        };
        return lines.map(parse).filter(is_accepted).collect();
    }

    let mut signatures: Vec<_> =
        rules::all().map(|rule| rule.signature).filter(is_accepted).collect();
    let mut random = Random::new(setting("ABI64_SEED", 1) * 3 + variant as u64);
    // Those that Rust cannot declare come on top, for the dynamic path alone.
    let cases = setting("ABI64_CASES", 10);
    let mut missing = cases;
    while missing > 0
        && let Some(signature) = random.find(is_accepted)
    {
        missing -= u64::from(is_expressible(&signature, variant));
        signatures.push(signature);
    }
    signatures.extend((0..cases / 10).map(|_| random.scalars()).filter(is_accepted));
    signatures
}

fn setting(name: &str, default: u64) -> u64 {
    println!("cargo::rerun-if-env-changed={name}");
    env::var(name)
        .map_or(default, |text| text.parse().unwrap_or_else(|_| panic!("{name} must be a number")))
}
