//! clang lists what a header declares, and then judges what was made of each name.

use abi64::{Declarations, Error, Type, TypeKind, Variant};
use std::collections::BTreeSet;
use std::fmt::Write as _;
use std::io::Write as _;
use std::process::{Command, Output, Stdio};

pub fn clang(variant: Variant, arguments: &[&str], source: &str) -> String {
    succeeded(try_clang(variant, arguments, source))
}

pub fn try_clang(variant: Variant, arguments: &[&str], source: &str) -> Output {
    let target = match variant {
        Variant::Aapcs64 => "aarch64-linux-gnu",
        Variant::Apple => "arm64-apple-macos11",
        _ => "aarch64-pc-windows-msvc",
    };
    let target = format!("--target={target}");
    let options = [&target, "-w", "-fdeclspec", "-Wno-c++11-narrowing", "-ferror-limit=40"];
    run(("ABI64_CLANG", "clang"), &[&options, arguments].concat(), source)
}

fn run((variable, default): (&str, &str), arguments: &[&str], source: &str) -> Output {
    let program = std::env::var(variable).unwrap_or(default.into());
    let mut child = Command::new(&program)
        .args(arguments)
        .args(["-xc", "-"])
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .unwrap_or_else(|error| panic!("cannot run {program}; set {variable}: {error}"));
    child.stdin.take().unwrap().write_all(source.as_bytes()).unwrap();
    child.wait_with_output().unwrap()
}

fn succeeded(output: Output) -> String {
    assert!(output.status.success(), "{}", String::from_utf8_lossy(&output.stderr));
    String::from_utf8(output.stdout).unwrap()
}

/// What clang finds in a text.
#[derive(Default)]
struct Inventory {
    types: BTreeSet<String>,
    constants: BTreeSet<String>,
    /// Each function's name, and its type as clang spells it.
    functions: Vec<(String, String)>,
}

impl Inventory {
    /// Whether `error` is about a struct that clang has no definition for either.
    fn lacks_definition(&self, error: &Error) -> bool {
        let tag =
            error.message().split_once(" has no definition").map(|(tag, _)| tag.trim_matches('`'));
        tag.is_some_and(|tag| !self.types.contains(tag))
    }

    fn of(source: &str) -> Self {
        let source = source.replace("#include <arm_neon.h>", NEON);
        let dump = clang(Variant::Aapcs64, &["-fsyntax-only", "-Xclang", "-ast-dump"], &source);
        let mut found = Self::default();
        // What the hard cases include is not theirs.
        let own = dump.split_once(" end_of_includes ").map_or(&*dump, |(_, own)| own);
        for line in own.lines().filter(|line| !line.contains(" implicit ")) {
            let node = line.trim_start_matches([' ', '|', '`', '-']);
            let is_top = line.len() - node.len() == 2;
            let (head, spelling) = node.split_once(" '").unwrap_or((node, ""));
            let words: Vec<_> = head.split(' ').collect();
            match words[..] {
                // With no name, a place comes last.
                [.., last] if last.contains(':') => {}
                // glibc gives clang the types that are keywords to gcc and to abi64.
                ["TypedefDecl", .., name] if name.starts_with("_Float") => {}
                ["TypedefDecl", .., name] if is_top => _ = found.types.insert(name.into()),
                ["RecordDecl", .., keyword @ ("struct" | "union"), name, "definition"] => {
                    found.types.insert(format!("{keyword} {name}"));
                }
                ["EnumDecl", .., name] => _ = found.types.insert(format!("enum {name}")),
                ["EnumConstantDecl", .., name] => _ = found.constants.insert(name.into()),
                ["FunctionDecl", .., name]
                    if is_top && !found.functions.iter().any(|it| it.0 == name) =>
                {
                    found
                        .functions
                        .push((name.into(), spelling.split('\'').next().unwrap().into()));
                }
                _ => {}
            }
        }
        found
    }
}

/// The real header has thousands of functions, which would swamp the inventory.
const NEON: &str = "#include <stdint.h>\n#define __ARM_NEON_H\ntypedef __bf16 bfloat16_t;\n#include <arm_vector_types.h>
typedef __attribute__((neon_polyvector_type(2))) uint64_t poly64x2_t;
typedef int end_of_includes;";

/// Asserts the offset and size of each named member, through anonymous ones.
fn assert_members(out: &mut String, name: &str, ty: &Type, start: usize, variant: Variant) {
    let TypeKind::Record(record) = ty.kind() else { return };
    for (index, field) in
        record.fields().iter().enumerate().filter(|(_, it)| it.bit_width().is_none())
    {
        let offset = start + ty.offset(variant, index).unwrap();
        match field.name() {
            Some(member) => {
                assert_value(out, format!("__builtin_offsetof({name}, {member})"), offset)
            }
            None => assert_members(out, name, field.ty(), offset, variant),
        }
    }
}

fn assert_value(out: &mut String, expression: String, value: impl std::fmt::Display) {
    writeln!(out, "_Static_assert({expression} == {value}, \"\");").unwrap();
}

/// Has clang check every type and constant that `set` gives. Returns the names that it refuses.
fn check(
    set: &Declarations,
    source: &str,
    inventory: &Inventory,
    variant: Variant,
) -> BTreeSet<String> {
    let (mut out, mut refused) = (source.replace("#include <arm_neon.h>", NEON), BTreeSet::new());
    for name in &inventory.types {
        match set.ty(name) {
            Ok(ty) if ty == Type::VOID => {}
            Ok(ty) => {
                assert_value(&mut out, format!("sizeof({name})"), ty.size(variant));
                assert_value(&mut out, format!("_Alignof({name})"), ty.align(variant));
                assert_members(&mut out, name, &ty, 0, variant);
            }
            // Neither a function's type nor an opaque struct has a size.
            Err(_) if set.signature(name).is_ok() => {}
            Err(error) if inventory.lacks_definition(&error) => {}
            Err(_) => _ = refused.insert(name.clone()),
        }
    }
    for name in &inventory.constants {
        match set.constant(name) {
            // Microsoft's `int` holds the same bits as the others' `unsigned`.
            Ok(value) if value >> 31 == 1 => {
                assert_value(&mut out, format!("(unsigned){name}"), value)
            }
            Ok(value) => assert_value(&mut out, format!("(long long){name}"), value),
            Err(_) => _ = refused.insert(name.clone()),
        }
    }
    let options = ["-fsyntax-only", "-ffreestanding", "-Xclang", "-fdump-record-layouts-simple"];
    check_bit_offsets(set, &clang(variant, &options, &out), variant);
    refused
}

/// `offsetof` cannot locate a bit-field, but clang's dump of layouts does.
fn check_bit_offsets(set: &Declarations, dump: &str, variant: Variant) {
    let mut checked = 0;
    for record in dump.split("Type: ").skip(1) {
        let name = record.lines().next().unwrap();
        let Ok(ty) = set.ty(name) else { continue };
        let offsets = record.split("FieldOffsets: [").nth(1).unwrap().split(']').next().unwrap();
        let ours: Vec<_> = (0..)
            .map_while(|index| ty.bit_offset(variant, index))
            .map(|bits| bits.to_string())
            .collect();
        assert_eq!(ours.join(", "), offsets, "{name} in {variant}");
        checked += 1;
    }
    assert!(checked > 3, "clang's dump has changed its form:\n{dump}");
}

/// Checks `text` in each variant, read both for that variant and for all. Returns the names refused
/// in some variant, and those refused only for all at once.
pub fn check_header(text: &str, source: &str) -> [BTreeSet<String>; 2] {
    let (inventory, general) = (Inventory::of(source), Declarations::parse(text).unwrap());
    let names = Vec::from_iter(general.functions().map(|function| function.name()));
    assert_eq!(names, Vec::from_iter(inventory.functions.iter().map(|(name, _)| name)));
    for (name, spelling) in &inventory.functions {
        let plan = |text| general.signature(text).and_then(|it| it.plan(Variant::Aapcs64)).unwrap();
        assert_eq!(plan(name), plan(spelling), "{name}: {spelling}");
    }
    let [mut refused, mut varying] = [BTreeSet::new(), BTreeSet::new()];
    for &variant in Variant::ALL {
        let mut specific = Declarations::for_variant(variant);
        specific.add(text).unwrap();
        refused.extend(check(&specific, source, &inventory, variant));
        varying.extend(check(&general, source, &inventory, variant));
    }
    println!(
        "{} types, {} constants, {} functions",
        inventory.types.len(),
        inventory.constants.len(),
        inventory.functions.len()
    );
    varying.retain(|name| !refused.contains(name));
    [refused, varying]
}

/// The same for headers preprocessed on Linux.
fn check_system_headers(includes: &str) -> [Vec<String>; 2] {
    let text = clang(
        Variant::Aapcs64,
        &["-E", "-I/usr/include/lua5.4", "-idirafter/usr/include"],
        includes,
    );
    // The vendors' own headers would give these names their fixed sizes, as abi64 does.
    let is_fixed = |line: &str| {
        let name = line.trim_end_matches(';').rsplit(' ').next().unwrap();
        line.starts_with("typedef") && name.ends_with("_t") && Declarations::new().ty(name).is_ok()
    };
    let lines = text.lines().map(|line| match line {
        _ if !is_fixed(line) => line.into(),
        _ if line.ends_with(" wchar_t;") => "typedef __WCHAR_TYPE__ wchar_t;".into(),
        _ => line.replacen("long", "long long", 1).replace("long long long", "long long"),
    });
    check_header(&text, &lines.collect::<Vec<_>>().join("\n")).map(Vec::from_iter)
}

#[test]
fn hard_cases() {
    let [refused, varying] = check_header(crate::HARD_CASES, crate::HARD_CASES);
    let inventory = Inventory::of(crate::HARD_CASES);
    let marked = |prefix| -> BTreeSet<_> {
        inventory
            .types
            .iter()
            .chain(&inventory.constants)
            .filter(|name| name.contains(prefix))
            .cloned()
            .collect()
    };
    assert_eq!(refused, marked("refused_"));
    assert_eq!(varying, marked("varies_"));
}

/// glibc sizes these arrays by `sizeof(long)`.
const SIZED_BY_LONG: [&str; 3] = ["__sigset_t", "fd_set", "sigset_t"];

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn glibc() {
    let [refused, varying] = check_system_headers("#include <stdio.h>\n#include <stdlib.h>\n");
    assert_eq!(refused, [""; 0]);
    assert_eq!(varying, SIZED_BY_LONG);
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn chipmunk() {
    let includes = "#include <chipmunk/chipmunk.h>\n#include <chipmunk/chipmunk_structs.h>\n";
    let [refused, varying] = check_system_headers(includes);
    assert_eq!(refused, [""; 0]);
    assert_eq!(varying, SIZED_BY_LONG);
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn lua() {
    let [refused, varying] =
        check_system_headers("#include <lua.h>\n#include <lauxlib.h>\n#include <lualib.h>\n");
    assert_eq!(refused, [""; 0]);
    assert_eq!(varying, ["max_align_t"]);
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn gcc_output_with_every_extension_is_read() {
    let includes = "#include <stdio.h>\n#include <stdlib.h>\n#include <math.h>\n#include <complex.h>\n#include <sys/socket.h>\n";
    let text = succeeded(run(("ABI64_GCC", "gcc"), &["-E", "-O2", "-D_GNU_SOURCE"], includes));
    let set = Declarations::parse(text).unwrap();
    let refused: Vec<_> =
        set.functions().filter(|function| function.signature().is_err()).collect();
    assert!(refused.is_empty(), "{refused:?}");
    for (name, signature) in [
        ("vsnprintf", "pLZV)i"),
        ("lldiv", "ll){ll}"),
        ("cpowf128", "zqzq)zq"),
        ("getline", "ppp)l"),
    ] {
        assert_eq!(set.signature(name).unwrap().to_string(), signature);
    }
}
