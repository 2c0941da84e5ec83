//! Each variant is compared as it would read the header, and what it cannot read never passes.

use crate::diff::kinds;
use crate::{Outcome, column, command, feed};

/// Runs with no compiler to be found.
fn alone(arguments: &str, input: &str) -> Outcome {
    feed(command(arguments).env("CC", "no-such-compiler"), input.as_bytes())
}

const BRANCHES: &str = "#include <limits.h>\n#include <stdio.h>
#ifdef __APPLE__
typedef double real; typedef struct { int b, a; } Pair; int only_apple(void); int renamed(void) __asm(\"_other\");
void longer(int, int);
#else
typedef float real; typedef struct { int a, b; } Pair; int renamed(void);
void longer(int);
#endif
#ifdef _WIN32
typedef void *handle; typedef long long wide; typedef int Cell;
#else
typedef int handle; typedef long wide; typedef float Cell;
#endif
struct Entry { char name[PATH_MAX]; };
real scale(real); int shut(handle); wide now(FILE *); void swap(Pair); void fill(Cell *); void visit(struct Entry *);";

#[test]
fn each_variant_takes_its_own_branches() {
    let names =
        ["scale", "shut", "now", "swap", "fill", "visit", "only_apple", "renamed", "longer"];
    for (variant, expected) in [
        (
            "apple",
            [
                "data-model data-model",
                "",
                "",
                "layout",
                "",
                "pointee",
                "declaration",
                "declaration",
                "declaration",
            ],
        ),
        ("microsoft", ["", "data-model", "", "", "pointee", "refused", "", "", ""]),
    ] {
        let outcome = alone(&format!("diff - --json --to {variant}"), BRANCHES);
        assert_eq!(names.map(|name| kinds(&outcome, name)), expected, "{variant}");
        assert_eq!(
            (outcome.code, &outcome.json()["preprocessed_by"]),
            (Some(1), &serde_json::Value::Null)
        );
    }
}

#[test]
fn explain_shows_each_variants_own_prototype() {
    let outcome = alone("explain - longer only_apple", BRANCHES);
    assert_eq!(outcome.code, Some(0), "{}", outcome.stderr);
    for words in [
        "2  int",
        "1 parameter in aapcs64, 2 parameters in apple",
        "absent",
        "not declared in aapcs64, declared in apple",
    ] {
        assert!(outcome.stdout.contains(words), "{words}:\n{}", outcome.stdout);
    }
}

#[test]
fn macros_and_sysroots_come_from_options() {
    let text = "#if WIDE && !defined __APPLE__\nlong f(void);\n#else\nint f(void);\n#endif";
    let codes = ["", "-D WIDE", "-D WIDE=0", "-D WIDE -U __APPLE__"]
        .map(|it| alone(&format!("diff - {it}"), text).code);
    assert_eq!(codes, [0, 1, 0, 0].map(Some));
    let text = "#ifdef __APPLE__\n#include <headers/engine.h>\n#endif\nint f(void);";
    let outcome = alone("diff - --json --sysroot apple=..", text);
    assert_eq!((outcome.code, outcome.json()["left_out"].as_u64()), (Some(0), Some(8)));
}

#[test]
fn what_a_variant_cannot_read_is_refused() {
    let text = "#ifdef __APPLE__\n#include <mach/mach.h>\n#endif\nint f(void);";
    for outcome in
        [alone("diff - --json", text), feed(&mut command("diff - --json"), text.as_bytes())]
    {
        assert_eq!((outcome.code, &*kinds(&outcome, "f")), (Some(1), "refused"));
        assert_eq!(column(&outcome.json()["refused"], "variant"), ["apple"]);
    }
    let outcome = alone("explain -", text);
    assert!(outcome.code == Some(1) && outcome.stdout.contains("Refused in apple"));
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn one_compilers_pass_is_named_in_the_output() {
    for (arguments, text, code) in [
        ("diff - --cc cc", "int f(void);", 0),
        ("diff -", "# 1 \"api.h\"\nint f(void);", 0),
        ("diff -", "#include <sys/epoll.h>\nint f(void);", 1),
        ("explain - div", "#include <stdlib.h>", 0),
    ] {
        let [plain, json] = ["", "--json"]
            .map(|it| feed(&mut command(&format!("{arguments} {it}")), text.as_bytes()));
        assert!(
            plain.stdout.contains("that one target") && json.json()["preprocessed_by"].is_string(),
            "{text}"
        );
        assert_eq!(plain.code, Some(code), "{text}");
    }
}

#[test]
fn a_signature_file_may_end_its_lines_in_any_way() {
    for end in ["\n", "\r\n", "\r"] {
        let outcome = alone("explain - --json", &format!("\u{feff}ii)i{end}d)v{end}"));
        assert_eq!(outcome.json()["functions"].as_array().map(Vec::len), Some(2));
    }
}
