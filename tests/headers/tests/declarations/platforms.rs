//! Each variant takes its own branches, and a set for all refuses what depends on them.

use crate::against_clang::clang;
use crate::read_for;
use abi64::{Declarations, ErrorKind, Variant};

const BRANCHES: &str = "
#ifdef __APPLE__
typedef double real;
#define SCALE 2
#else
typedef float real;
#define SCALE 1
#endif
#ifdef _WIN32
typedef struct { int b, a; } Pair;
int windows_only(DWORD_OF_SOME_HEADER);
int renamed(void) __asm(\"other\");
#define alias first
#else
typedef struct { int a, b; } Pair;
int renamed(void);
#define alias second
#endif
#ifdef __LP64__
typedef long wide;
#else
typedef long long wide;
#endif
#ifdef __aarch64__
typedef float V __attribute__((vector_size(16)));
#endif
struct Holder { real r; };
real scale(real); void hold(struct Holder); void swap(Pair); void point(real *); wide now(void); V add(V, V);
int first(void), second(void);
";

#[test]
fn a_set_for_all_refuses_only_what_depends_on_a_branch() {
    let mut set = Declarations::parse("struct Before { long x; };").unwrap();
    set.add(BRANCHES).unwrap();
    set.add("enum { TWICE = SCALE * 2, SAME = SCALE * 0 }; void after(struct Before);").unwrap();
    for name in ["scale", "hold", "swap", "renamed", "alias"] {
        let error = set.function(name).and_then(|it| it.signature()).unwrap_err();
        assert!(
            error.kind() == ErrorKind::Preprocessor && error.message().contains("branch"),
            "{name}: {error}"
        );
        assert!(set.signature(name).is_err());
    }
    assert!(
        set.signature("windows_only").is_err()
            && set.functions().any(|it| it.name() == "windows_only")
    );
    assert!(
        set.ty("real").is_err() && set.constant("SCALE").is_err() && set.constant("TWICE").is_err()
    );
    assert!(set.function("point").unwrap().c_type().is_err());
    let signatures =
        ["point", "now", "add", "after"].map(|name| set.signature(name).unwrap().to_string());
    assert_eq!(
        (signatures, set.constant("SAME")),
        (["p)v", ")l", "fx4fx4)fx4", "{j})v"].map(String::from), Ok(0))
    );
}

#[test]
fn a_failed_text_leaves_the_set_undivided() {
    let mut set = Declarations::parse("#define A 1").unwrap();
    set.add("#undef A\n#ifdef _WIN32\n#error no\n#endif").unwrap_err();
    assert_eq!(set.constant("A"), Ok(1));
    assert!(set.ty("char[__SIZEOF_LONG__]").unwrap_err().message().contains("for_variant"));
}

#[test]
fn each_variant_has_its_own_standard_headers() {
    let text = "#include <stdbool.h>\n#ifndef __bool_true_false_are_defined\ntypedef int bool;\n#endif\nstruct S { bool a, b; };
        #include <sys/types.h>\n#include <limits.h>\n#include <arm_neon.h>\n#define ROWS 4\ntypedef struct { float32x4_t rows[ROWS]; } M;
        #ifndef PATH_MAX\n#define PATH_MAX 260\n#endif\ntypedef char Path[PATH_MAX]; typedef short pid_t;
        #define PACKING 4\n#pragma pack(push, PACKING)\nstruct P { int a; double d; int b; };\n#pragma pack(pop)
        void lacks(undescribed_t);";
    for (&variant, sizes) in Variant::ALL.iter().zip([
        [2, 8, 4096, 64, 16, 2],
        [2, 8, 1024, 64, 16, 2],
        [2, 4, 260, 64, 16, 2],
    ]) {
        let set = read_for(variant, text).unwrap();
        assert_eq!(
            ["struct S", "off_t", "Path", "M", "struct P", "pid_t"]
                .map(|it| set.ty(it).unwrap().size(variant)),
            sizes
        );
        assert_eq!(set.signature("lacks").unwrap_err().kind(), ErrorKind::Undeclared);
        assert!(
            set.c_type("struct stat").unwrap().is_refused()
                && !set.c_type("FILE").unwrap().is_refused()
        );
        assert_eq!(set.types().count(), 5);
    }
}

#[test]
fn the_predefined_macros_are_clangs() {
    let table = include_str!("../../../../runtime/src/declarations/platform/predefined.txt");
    let names =
        table.lines().filter_map(|line| line.split_once(" =")).flat_map(|it| it.0.split(' '));
    // The version moves with each release, and these two are macros only in a condition.
    let names = Vec::from_iter(
        names.filter(|it| !it.starts_with("__clang_") && !matches!(*it, "linux" | "unix")),
    );
    let mut text = String::from("#define TEXT(x) #x\n#define SPELL(x) TEXT(x)\n");
    text.extend(names.iter().map(|name| format!("static const char *is{name} = SPELL({name});\n")));
    for &variant in Variant::ALL {
        let (ours, theirs) = (
            read_for(variant, &text).unwrap(),
            read_for(variant, clang(variant, &["-E", "-P"], &text)).unwrap(),
        );
        for name in names.iter().map(|name| format!("is{name}")) {
            assert_eq!(
                ours.value(&name).unwrap(),
                theirs.value(&name).unwrap(),
                "{name} for {variant}"
            );
        }
    }
}
