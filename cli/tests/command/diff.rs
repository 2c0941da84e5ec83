//! `abi64 diff`, on the sample and on real headers.

use crate::{Outcome, column, command, feed, run};
use std::process::Command;

/// The kinds of difference that are listed for `name`.
pub fn kinds(outcome: &Outcome, name: &str) -> String {
    let json = outcome.json();
    let function = json["functions"].as_array().unwrap().iter().find(|it| it["name"] == name);
    function.map_or(String::new(), |function| column(&function["differences"], "kind").join(" "))
}

#[test]
fn each_cause_is_told_apart() {
    let header = b"
        typedef struct { char a : 2; int : 0; char b : 2; } Zero;
        typedef struct { int whole; char a : 2; short b : 2; short c; } Moved;
        typedef struct __attribute__((aligned(16))) { long long a, b; } Pair;
        void plain(int, double, const char *, void (*)(int));
        void even(int, Pair);
        void zero(Zero);
        void moved(union { Moved m; double d[2]; });
        void list(va_list *);
        void odd(_Decimal32);
        void hook(void (*)(long *));";
    for (variants, expected) in [
        ("--to apple", ["", "", "layout", "", "pointee", "refused", ""]),
        ("--to microsoft", ["", "placement", "", "layout", "pointee", "refused", "callback"]),
    ] {
        let outcome = feed(&mut command(&format!("diff - --json {variants}")), header);
        let names = ["plain", "even", "zero", "moved", "list", "odd", "hook"];
        assert_eq!(names.map(|name| kinds(&outcome, name)), expected, "{variants}");
        assert_eq!(outcome.code, Some(1));
    }
}

#[test]
fn no_difference_is_success() {
    let outcome = feed(&mut command("diff -"), b"int f(int)");
    assert_eq!(
        (outcome.code, &*outcome.stdout),
        (Some(0), "Calls differ between aapcs64 and apple for 0 of 1 functions.\n")
    );
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn chipmunk() {
    let outcome = run("diff /usr/include/chipmunk/chipmunk.h --json");
    assert_eq!(kinds(&outcome, "cpShapeSetSensor"), "extension");
    assert_eq!(kinds(&outcome, "cpMessage"), "variadic");
    assert_eq!(kinds(&outcome, "cpSpaceStep"), "");
    // stdlib.h's, which Chipmunk2D includes.
    assert_eq!(kinds(&outcome, "strtold"), "");
    assert_eq!(
        kinds(&run("diff /usr/include/chipmunk/chipmunk.h --json --all"), "strtold"),
        "data-model"
    );
    assert!(outcome.json()["compared"].as_u64() > Some(300) && !outcome.stdout.contains("refused"));
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn lua() {
    let outcome =
        run("diff /usr/include/lua5.4/lua.h /usr/include/lua5.4/lauxlib.h --to microsoft --json");
    assert_eq!(kinds(&outcome, "lua_pushvfstring"), "va_list");
    assert_eq!(kinds(&outcome, "luaL_error"), "variadic");
    // `size_t` is an `unsigned long` in these headers, but 64 bits for Microsoft too.
    assert_eq!(kinds(&outcome, "lua_pushlstring"), "");
    assert!(outcome.json()["compared"].as_u64() > Some(140) && !outcome.stdout.contains("refused"));
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn preprocessed_glibc() {
    let gcc = std::env::var("ABI64_GCC").unwrap_or("gcc".into());
    let arguments = ["-E", "-include", "stdio.h", "-include", "stdlib.h", "-xc", "/dev/null"];
    let text = Command::new(gcc).args(arguments).output().unwrap().stdout;
    let outcome =
        feed(&mut command("diff - --from apple --to microsoft --json --no-preprocess"), &text);
    assert_eq!(kinds(&outcome, "printf"), "variadic");
    assert_eq!(kinds(&outcome, "vsnprintf"), "va_list");
    assert_eq!(kinds(&outcome, "ldiv"), "data-model data-model placement layout");
    assert_eq!([kinds(&outcome, "malloc"), kinds(&outcome, "strtold")], ["", ""]);
    assert!(outcome.json()["compared"].as_u64() > Some(180) && !outcome.stdout.contains("refused"));
}
