//! Real libraries' raw headers, read for each variant and judged by clang for that target.
//! scripts/test-headers fetches them and the C libraries' headers, and runs these.

use crate::against_clang::{clang, try_clang};
use crate::{read_for, tokens};
use abi64::{CKind, CType, Constant, Declarations, Type, Variant};
use std::collections::BTreeSet;
use std::fmt::Write as _;

/// MinGW's headers stand in for Microsoft's, and need gcc's macros.
const AS_MINGW: &str = "#ifdef _WIN32\n#pragma push_macro(\"_MSC_VER\")\n#undef _MSC_VER\n#define __GNUC__ 4\n#define __GNUC_MINOR__ 2
#define __MINGW32__ 1\n#define __MINGW64__ 1\n#define _UCRT\n#endif\n";
/// Once they have been read, the library's own headers see MSVC's macros again.
const AS_MSVC: &str = "#ifdef _WIN32\n#include <stddef.h>\n#include <stdint.h>\n#include <stdio.h>\n#include <stdlib.h>\n#include <limits.h>
#include <math.h>\n#include <float.h>\n#include <time.h>\n#include <setjmp.h>\n#include <unistd.h>\n#include <malloc.h>
#undef __GNUC__\n#undef __MINGW32__\n#undef __MINGW64__\n#pragma pop_macro(\"_MSC_VER\")\n#endif\n";

fn folder(variable: &str) -> String {
    std::env::var(variable)
        .unwrap_or_else(|_| panic!("run scripts/test-headers, which sets {variable}"))
}

fn library_folders() -> Vec<String> {
    ["", "/aarch64-linux-gnu"].map(|inner| folder("ABI64_HEADERS") + inner).into()
}

fn sysroot(variant: Variant) -> Vec<String> {
    let names: &[_] = match variant {
        Variant::Aapcs64 => {
            &["aarch64-linux-gnu", "generic-glibc", "aarch64-linux-any", "any-linux-any"]
        }
        Variant::Apple => &["any-darwin-any"],
        _ => &["any-windows-any"],
    };
    names.iter().map(|name| format!("{}/{name}", folder("ABI64_SYSROOTS"))).collect()
}

/// zig's copy of glibc takes its version from the compiler.
const GLIBC: &str = "#ifdef __linux__\n#define __GLIBC_MINOR__ 36\n#endif\n";

/// clang's view of a text.
struct Judge {
    variant: Variant,
    folders: Vec<String>,
    text: String,
}

impl Judge {
    fn new(variant: Variant, text: String) -> Self {
        Self {
            variant,
            folders: [library_folders(), vec![tokens::clangs_headers()], sysroot(variant)].concat(),
            text,
        }
    }

    fn arguments<'a>(&'a self, first: &[&'a str]) -> Vec<&'a str> {
        let folders = self.folders.iter().flat_map(|folder| ["-I", folder]);
        first.iter().copied().chain(["-nostdinc"]).chain(folders).collect()
    }

    /// The lines of `claims` that clang refuses.
    fn refuses<'c>(&self, claims: &'c str) -> BTreeSet<&'c str> {
        let arguments =
            self.arguments(&["-fsyntax-only", "-ferror-limit=0", "-fno-caret-diagnostics"]);
        let output = try_clang(
            self.variant,
            &arguments,
            &format!("{}\n#line 1 \"claims\"\n{claims}", self.text),
        );
        let (errors, lines) =
            (String::from_utf8_lossy(&output.stderr), Vec::from_iter(claims.lines()));
        let numbers = errors.lines().filter(|it| it.contains("error: ")).map(|it| {
            it.strip_prefix("claims:")
                .unwrap_or_else(|| panic!("{it}"))
                .split(':')
                .next()
                .unwrap()
                .parse::<usize>()
                .unwrap()
        });
        numbers.map(|number| lines[number - 1]).collect()
    }

    /// The kind and name of each thing that the libraries' own files declare or define.
    fn inventory(&self) -> BTreeSet<(&'static str, String)> {
        let (own, mut found, mut is_own) = (folder("ABI64_HEADERS"), BTreeSet::new(), false);
        let text = clang(self.variant, &self.arguments(&["-E", "-dD"]), &self.text);
        for line in text.lines() {
            match Vec::from_iter(line.splitn(3, ' '))[..] {
                ["#", _, file] => is_own = file.contains(&own),
                ["#define", name, body]
                    if is_own
                        && !name.contains('(')
                        && !body.is_empty()
                        && !body.contains(['{', '}', ';']) =>
                {
                    found.insert(("macro", name.into()));
                }
                ["#undef", name] => _ = found.remove(&("macro", name.into())),
                _ => {}
            }
        }
        let text = clang(self.variant, &self.arguments(&["-E"]), &self.text);
        for line in clang(self.variant, &["-fsyntax-only", "-Xclang", "-ast-dump"], &text).lines() {
            let node = line.trim_start_matches([' ', '|', '`', '-']);
            let words = Vec::from_iter(node.split(" '").next().unwrap().split(' '));
            // The dump names a file only when it changes.
            if let Some(place) =
                words.iter().rfind(|it| it.trim_start_matches('<').starts_with('/'))
            {
                is_own = place.contains(&own);
            }
            let is_top = line.len() - node.len() == 2;
            found.extend(match words[..] {
                _ if !is_own || words.contains(&"implicit") => None,
                [.., last] if last.contains(':') => None,
                ["FunctionDecl", .., name] if is_top => Some(("function", name.into())),
                ["VarDecl", .., name] if is_top => Some(("variable", name.into())),
                ["TypedefDecl", .., name] if is_top => Some(("type", name.into())),
                ["RecordDecl", .., keyword @ ("struct" | "union"), name, "definition"] => {
                    Some(("type", format!("{keyword} {name}")))
                }
                ["EnumConstantDecl", .., name] => Some(("constant", name.into())),
                _ => None,
            });
        }
        found
    }
}

fn claim(out: &mut String, condition: std::fmt::Arguments) {
    writeln!(out, "_Static_assert({condition}, \"\");").unwrap();
}

fn claim_value(out: &mut String, name: &str, value: &Constant) {
    match value {
        Constant::Integer(it) => claim(
            out,
            format_args!(
                "({name}) == {}ULL && (({name}) < 0) == {}",
                *it as u64,
                u8::from(*it < 0)
            ),
        ),
        Constant::Float(it) if it.is_nan() => claim(out, format_args!("({name}) != ({name})")),
        Constant::Float(it) if it.is_infinite() => claim(out, format_args!("({name}) > 1e308")),
        Constant::Float(it) => claim(out, format_args!("(double)({name}) == {it:e}")),
        Constant::Pointer(it) => {
            claim(out, format_args!("(unsigned long long)({name}) == {it}ULL"))
        }
        Constant::String(it) => {
            let text: String = it.iter().map(|byte| format!("\\{byte:03o}")).collect();
            claim(out, format_args!("__builtin_strcmp({name}, \"{text}\") == 0"));
        }
        _ => unreachable!("{value:?}"),
    }
}

/// Claims the size and family of the object `place`, and the offsets of its members.
fn claim_object(
    out: &mut String,
    place: &str,
    ty: &CType,
    variant: Variant,
    bit_fields: &mut Vec<(String, u64, u32)>,
) {
    let Some(size) = ty.size(variant).ok().filter(|&size| size > 0) else { return };
    claim(out, format_args!("sizeof({place}) == {size}"));
    match ty.kind() {
        CKind::Integer => claim(
            out,
            format_args!(
                "__builtin_classify_type({place}) == 1 && ((__typeof__({place}))-1 < 0) == {}",
                u8::from(ty.is_signed(variant))
            ),
        ),
        CKind::Float => claim(out, format_args!("__builtin_classify_type({place}) == 8")),
        // One of Apple's blocks is of no class.
        CKind::Pointer(_) => claim(
            out,
            format_args!(
                "__builtin_classify_type({place}) == 5 || __builtin_classify_type({place}) < 0"
            ),
        ),
        CKind::Array(element, _) => {
            claim_object(out, &format!("{place}[0]"), element, variant, bit_fields)
        }
        CKind::Struct(members) | CKind::Union(members) if place.ends_with(')') => {
            let mut members = Vec::from(members);
            while let Some(member) = members.pop() {
                match (
                    member.name().and_then(|name| Some((name, ty.member(name)?))),
                    member.c_type().kind(),
                ) {
                    (Some((name, it)), _) if let Some(width) = it.bit_width() => {
                        bit_fields.push((name.into(), it.bit_offset(variant), width))
                    }
                    (Some((name, it)), _) => {
                        claim(
                            out,
                            format_args!(
                                "__builtin_offsetof(__typeof__({place}), {name}) == {}",
                                it.offset(variant)
                            ),
                        );
                        let is_nameless = it.c_type().to_string().contains('…');
                        let inner = if is_nameless {
                            format!("({place}.{name})")
                        } else {
                            format!("{place}.{name}")
                        };
                        claim_object(out, &inner, it.c_type(), variant, &mut Vec::new());
                    }
                    (None, CKind::Struct(inner) | CKind::Union(inner)) => {
                        members.extend_from_slice(inner)
                    }
                    (None, kind) => unreachable!("{kind:?}"),
                }
            }
        }
        _ => {}
    }
}

/// A parameter or result with each number spelled by its size, so that no typedef can hide a fault.
fn plainly(ty: &CType, variant: Variant) -> String {
    match ty.kind() {
        CKind::Pointer(_) => "void *".into(),
        CKind::VaList => "__builtin_va_list".into(),
        CKind::Bool => "_Bool".into(),
        CKind::Integer | CKind::Float | CKind::Enum(_) => {
            CType::from(ty.ty().unwrap().resolve(variant))
                .to_string()
                .replace("_Float128", "long double")
        }
        _ => ty.to_string(),
    }
}

/// Has clang judge all that `set` gives for the inventory. Returns what it has no answer for.
fn check(set: &Declarations, judge: &Judge, inventory: &BTreeSet<(&str, String)>) -> Vec<String> {
    let (variant, mut claims, mut unanswered) = (judge.variant, String::new(), Vec::new());
    let (mut twins, mut bit_fields, mut macros) = (String::new(), Vec::new(), String::new());
    let of_kind = |wanted| inventory.iter().filter(move |it| it.0 == wanted).map(|it| &*it.1);
    let is_own = |file: Option<&str>| file.is_some_and(|it| it.contains(&folder("ABI64_HEADERS")));
    let functions =
        BTreeSet::from_iter(set.functions().filter(|it| is_own(it.file())).map(|it| it.name()));
    let differing =
        Vec::from_iter(functions.symmetric_difference(&of_kind("function").collect()).copied());
    assert!(differing.is_empty(), "{variant}: only one side declares {differing:?}");
    for name in functions {
        let ty = set.function(name).unwrap().c_type().unwrap();
        let CKind::Function(prototype) = ty.kind() else { panic!("{name}") };
        ty.signature().and_then(|it| it.plan(variant)).unwrap();
        let mut list =
            Vec::from_iter(prototype.parameters().iter().map(|it| plainly(it.c_type(), variant)));
        list.extend(prototype.is_variadic().then(|| "...".into()));
        let list = if list.is_empty() { "void".into() } else { list.join(", ") };
        let result = plainly(prototype.result(), variant);
        claim(
            &mut claims,
            format_args!("__builtin_types_compatible_p(__typeof__({name}), {})", ty),
        );
        writeln!(twins, "#undef {name}\n__typeof__({name}) real_{name}; {result} twin_{name}({list}); void *use_{name}[] = {{real_{name}, twin_{name}}};").unwrap();
    }
    for name in of_kind("type") {
        let ty = set.c_type(name).unwrap();
        unanswered.extend(ty.is_refused().then(|| format!("{name}: {:?}", ty.ty())));
        if ty.ty().is_ok_and(|it| *it != Type::VOID) {
            claim(&mut claims, format_args!("_Alignof({name}) == {}", ty.align(variant).unwrap()));
            let mut own = Vec::new();
            claim_object(&mut claims, &format!("(*({name} *)0)"), &ty, variant, &mut own);
            bit_fields.extend(own.into_iter().filter(|_| name.contains(' ')).map(|it| (name, it)));
        }
    }
    for name in of_kind("variable") {
        match set.variable(name) {
            Ok(variable) => claim_object(
                &mut claims,
                name,
                &variable.c_type().unwrap(),
                variant,
                &mut Vec::new(),
            ),
            Err(_) if let Ok(value) = set.value(name) => claim_value(&mut claims, name, &value),
            Err(_) => unanswered.push(format!("value of {name}")),
        }
    }
    of_kind("constant").for_each(|name| claim_value(&mut claims, name, &set.value(name).unwrap()));
    for name in of_kind("macro") {
        match set.value(name) {
            Ok(value) => claim_value(&mut claims, name, &value),
            Err(_) if set.function(name).is_ok() => {}
            Err(_) => claim(
                &mut macros,
                format_args!("sizeof(({name})) && __builtin_constant_p(({name}))"),
            ),
        }
    }
    // A spelling has no `volatile` or attribute.
    let refused = judge.refuses(&claims);
    let (spellings, wrong): (Vec<_>, Vec<_>) =
        refused.into_iter().partition(|it| it.contains("types_compatible"));
    assert!(
        wrong.is_empty(),
        "{variant}: clang denies\n{}",
        wrong[..wrong.len().min(20)].join("\n")
    );
    unanswered.extend(
        spellings.iter().map(|it| format!("spelling of {}", it.split(['(', ')']).nth(3).unwrap())),
    );
    let refused = judge.refuses(&macros);
    unanswered.extend(
        macros
            .lines()
            .filter(|it| !refused.contains(it))
            .map(|it| format!("value of {}", it.split(['(', ')']).nth(3).unwrap())),
    );

    let code = clang(
        variant,
        &judge.arguments(&["-S", "-emit-llvm", "-o-"]),
        &format!("{}\n{twins}", judge.text),
    );
    let lowered = |prefix: &str| {
        let declared = code.lines().filter(|it| it.starts_with("declare") && it.contains(prefix));
        Vec::from_iter(declared.map(|it| it.split(" #").next().unwrap().replace(prefix, "@")))
    };
    let (real, twin) = (lowered("@real_"), lowered("@twin_"));
    assert_eq!(real.len(), of_kind("function").count());
    real.iter().zip(&twin).for_each(|(real, twin)| assert_eq!(real, twin, "{variant}"));
    check_bit_fields(judge, &bit_fields);
    println!(
        "  {} functions, {} claims, {} bit-fields",
        real.len(),
        claims.lines().count(),
        bit_fields.len()
    );
    unanswered
}

/// clang's dump of layouts gives each as `byte:first-last`.
fn check_bit_fields(judge: &Judge, bit_fields: &[(&str, (String, u64, u32))]) {
    if bit_fields.is_empty() {
        return;
    }
    let uses: String = bit_fields
        .iter()
        .enumerate()
        .map(|(n, it)| format!("int size_{n} = sizeof({});\n", it.0))
        .collect();
    let arguments = judge.arguments(&["-fsyntax-only", "-Xclang", "-fdump-record-layouts"]);
    let dump = clang(judge.variant, &arguments, &format!("{}\n{uses}", judge.text));
    for (record, (member, offset, width)) in bit_fields {
        let name = record.rsplit(' ').next().unwrap();
        let layout = dump
            .split("*** Dumping")
            .find(|it| it.lines().nth(1).is_some_and(|it| it.ends_with(&format!(" {name}"))));
        let line = layout.unwrap().lines().find(|it| it.ends_with(&format!(" {member}"))).unwrap();
        let place =
            format!("{}:{}-{} ", offset / 8, offset % 8, offset % 8 + u64::from(*width) - 1);
        assert!(line.trim_start().starts_with(&place), "{record}.{member}: {place}, not {line}");
    }
}

/// `setup` comes before the header for everyone, and `system` is what a sysroot needs read first.
fn check_library(header: &str, setup: &str, system: &str, unanswered: &[&str]) {
    let mut found = BTreeSet::new();
    for &variant in Variant::ALL {
        let text = format!("{setup}#include <{header}>\n");
        let judge = Judge::new(variant, format!("{GLIBC}{AS_MINGW}{system}{text}"));
        let inventory = judge.inventory();
        println!(
            "{header} for {variant}: {} equal tokens",
            tokens::compare(variant, &judge.text, &judge.folders)
        );
        for (text, sysroot) in [(&judge.text, sysroot(variant)), (&text, Vec::new())] {
            let mut set = Declarations::for_variant(variant);
            library_folders().into_iter().for_each(|folder| _ = set.include_folder(folder));
            sysroot.into_iter().for_each(|folder| _ = set.sysroot_folder(variant, folder));
            set.add(text).unwrap();
            found.extend(check(&set, &judge, &inventory));
        }
    }
    assert_eq!(Vec::from_iter(found), unanswered);
}

/// A block is spelled as no type of C is, and a struct is no `Constant`.
const CHIPMUNK_UNANSWERED: &[&str] = &[
    "spelling of cpBodyEachArbiter_b",
    "spelling of cpBodyEachConstraint_b",
    "spelling of cpBodyEachShape_b",
    "spelling of cpSpaceEachBody_b",
    "spelling of cpSpaceEachConstraint_b",
    "spelling of cpSpaceEachShape_b",
    "value of CP_SHAPE_FILTER_ALL",
    "value of CP_SHAPE_FILTER_NONE",
    "value of cpTransformIdentity",
    "value of cpvzero",
];

macro_rules! libraries {
    ($($name:ident: $($arguments:expr),*;)*) => {$(
        #[test]
        #[ignore = "scripts/test-headers runs it"]
        fn $name() {
            check_library($($arguments),*);
        }
    )*};
}

libraries! {
    zlib: "zlib.h", "", AS_MSVC, &[];
    sqlite: "sqlite3.h", "", AS_MSVC, &[];
    lua: "lua5.4/lauxlib.h", "", AS_MSVC, &[];
    // Apple's frameworks, from which it would take its vectors, are not among the sysroots.
    chipmunk: "chipmunk/chipmunk.h", "#define CP_USE_CGTYPES 0\n", AS_MSVC, CHIPMUNK_UNANSWERED;
    libpng: "libpng16/png.h", "", AS_MSVC, &[];
    curl: "curl/curl.h", "", &format!("#ifdef _WIN32\n#include <winsock2.h>\n#include <ws2tcpip.h>\n#endif\n{AS_MSVC}"), &[];
    // Debian's configuration stops MSVC with an `#error`, so this is read as MinGW would.
    sdl: "SDL2/SDL.h", AS_MINGW, "", &["value of SDL_FILE", "value of SDL_LINE"];
    vulkan: "vulkan/vulkan.h", "", AS_MSVC, &[];
}

/// Each built-in header's macros and types are those of the real one.
#[test]
#[ignore = "scripts/test-headers runs it"]
fn built_in_headers() {
    let source = include_str!("../../../../runtime/src/declarations/platform/standard.h");
    let words = |text: &'static str| {
        BTreeSet::from_iter(text.split(|it: char| !it.is_alphanumeric() && it != '_'))
    };
    let mut wrong = Vec::new();
    for &variant in Variant::ALL {
        let mut all = String::new();
        for section in source.split("\n//// ").skip(1) {
            let mut claims = String::new();
            let exists = |name: &&str| {
                sysroot(variant)
                    .iter()
                    .chain([&tokens::clangs_headers()])
                    .any(|it| std::path::Path::new(it).join(name).is_file())
            };
            let names = section
                .lines()
                .next()
                .unwrap()
                .split(' ')
                .skip(1)
                .filter(|it| !it.starts_with("arm_") && *it != "intrin.h");
            let names = Vec::from_iter(
                names
                    .filter(exists)
                    .filter(|name| read_for(variant, format!("#include <{name}>")).is_ok()),
            );
            let Some(include) = names.first().map(|name| format!("#include <{name}>\n")) else {
                continue;
            };
            if !matches!(names[0], "iso646.h" | "stdnoreturn.h" | "complex.h") {
                all.extend(names.iter().map(|name| format!("#include <{name}>\n")));
            }
            let set = read_for(variant, &include).unwrap();
            words(section).into_iter().for_each(|word| {
                set.value(word).iter().for_each(|it| claim_value(&mut claims, word, it))
            });
            let judge = Judge::new(variant, format!("{GLIBC}{AS_MINGW}{include}"));
            wrong.extend(
                judge
                    .refuses(&claims)
                    .into_iter()
                    .map(|it| format!("{variant} {}: {it}", names[0])),
            );
        }
        let (set, mut claims) = (read_for(variant, &all).unwrap(), String::new());
        for word in words(source).into_iter().filter(|word| Declarations::new().ty(word).is_err()) {
            let mut spellings = [format!("struct {word}"), word.into()].into_iter();
            if let Some((name, ty)) = spellings.find_map(|name| {
                set.ty(&name).ok().filter(|it| *it != Type::VOID).map(|ty| (name, ty))
            }) {
                claim(
                    &mut claims,
                    format_args!(
                        "sizeof({name}) == {} && _Alignof({name}) == {}",
                        ty.size(variant),
                        ty.align(variant)
                    ),
                );
            }
        }
        let judge = Judge::new(
            variant,
            format!("{GLIBC}{AS_MINGW}#ifdef _WIN32\n#include <winsock2.h>\n#endif\n{all}"),
        );
        wrong.extend(judge.refuses(&claims).into_iter().map(|it| format!("{variant}: {it}")));
        println!("{variant}: {} types", claims.lines().count());
    }
    // The first is the SDK's own version. MinGW departs from MSVC in the next two, and lacks the last.
    let known = ["VERSION_MAX_ALLOWED", "int_fast16_t", "max_align_t", "sa_family_t"];
    wrong.retain(|it| {
        let known = if it.starts_with("microsoft") { &known[..] } else { &known[..1] };
        !known.iter().any(|name| it.contains(name))
    });
    assert!(wrong.is_empty(), "{}", wrong.join("\n"));
}

/// The limits are above what the largest header in common use needs.
#[test]
#[ignore = "scripts/test-headers runs it"]
fn windows_h() {
    let mut set = Declarations::for_variant(Variant::Microsoft);
    set.sysroot_folder(Variant::Microsoft, &sysroot(Variant::Microsoft)[0]);
    set.add(format!("{AS_MINGW}#include <windows.h>")).unwrap();
    let refused = Vec::from_iter(set.functions().filter(|it| it.signature().is_err()));
    println!("{} functions", set.functions().count());
    assert!(refused.is_empty() && set.functions().count() > 5000, "{refused:?}");
    assert_eq!(set.function("MessageBox").unwrap().symbol(), Some("MessageBoxA"));
    assert_eq!(set.ty("BITMAPFILEHEADER").unwrap().size(Variant::Microsoft), 14);
}
