//! Runs Lua scripts as a user would.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

const TESTS: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests");

/// The program of this test's own architecture.
fn lua() -> Command {
    let program = env!("CARGO_BIN_EXE_abi64-lua");
    let runner = env::var("ABI64_RUNNER").unwrap_or_default();
    let runner = Some(runner).filter(|it| cfg!(target_arch = "aarch64") && !it.is_empty());
    let mut command = Command::new(runner.as_deref().unwrap_or(program));
    command.args(runner.map(|_| program)).current_dir(TESTS);
    command
}

fn printed(command: &mut Command) -> String {
    let Output { status, stdout, stderr } = command.output().unwrap();
    assert!(status.success(), "{command:?}: {}", String::from_utf8_lossy(&stderr));
    String::from_utf8(stdout).unwrap()
}

/// Each `.expected` file is what LuaJIT printed. With `ABI64_LUAJIT`, that program prints it again.
#[test]
fn scripts_print_what_luajit_prints() {
    let entries = fs::read_dir(Path::new(TESTS).join("scripts")).unwrap();
    let paths = entries.map(|entry| entry.unwrap().path());
    let scripts: Vec<PathBuf> =
        paths.filter(|it| it.extension().is_some_and(|it| it == "lua")).collect();
    assert!(scripts.len() >= 12);
    for script in scripts {
        let ours = printed(lua().arg(&script));
        assert_eq!(
            ours,
            fs::read_to_string(script.with_extension("expected")).unwrap(),
            "{script:?}"
        );
        if let Ok(luajit) = env::var("ABI64_LUAJIT") {
            assert_eq!(ours, printed(Command::new(luajit).arg(&script)), "{script:?}");
        }
    }
}

#[test]
fn the_differences_from_luajit_are_as_the_manual_says() {
    assert_eq!(printed(lua().arg("own/differences.lua")), "done\n");
}

#[test]
fn the_manuals_scripts_print_what_they_say() {
    let pages =
        [include_str!("../../../README.md"), include_str!("../../../docs/scripts.md")].concat();
    let blocks = pages.split("```lua\n").skip(1).map(|rest| rest.split_once("```").unwrap().0);
    let blocks: Vec<_> = blocks.filter(|block| block.contains("--> ")).collect();
    assert!(!blocks.is_empty());
    for block in blocks {
        let script = Path::new(env!("CARGO_TARGET_TMPDIR"))
            .join(format!("manual-{}.lua", env::consts::ARCH));
        fs::write(&script, block).unwrap();
        let expected = block.lines().filter_map(|line| Some(line.split_once("--> ")?.1));
        let output = printed(lua().arg(script));
        assert!(output.split_whitespace().eq(expected.flat_map(str::split_whitespace)), "{output}");
    }
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "too slow to emulate")]
fn objects_and_callbacks_leave_memory_flat() {
    let rounds = env::var("ABI64_ROUNDS").unwrap_or("10000".into());
    let growth: u64 = printed(lua().args(["own/memory.lua", &rounds])).trim().parse().unwrap();
    assert!(growth < 4096, "grew by {growth} KiB");
}

#[test]
fn random_misuse_gives_errors_and_no_crash() {
    let rounds = if cfg!(target_arch = "aarch64") { 1000 } else { 10000 };
    let successes = printed(lua().args(["own/misuse.lua", "1", &rounds.to_string()]));
    assert!((rounds / 20..rounds / 2).contains(&successes.trim().parse().unwrap()), "{successes}");
}

#[test]
fn a_failure_is_reported_with_its_status() {
    for (arguments, code, expected) in [
        (&[][..], 2, "usage"),
        (&["absent.lua"], 1, "cannot open absent.lua"),
        (&["own/plugin.c"], 1, "own/plugin.c:2:"),
        (
            &["own/plugin.lua", "aapcs64", "./absent.so", "own/plugin.h"],
            1,
            "plugin.lua:6: cannot load ./absent.so",
        ),
    ] {
        let output = lua().args(arguments).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(code) && message.contains(expected), "{message}");
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn a_script_uses_apple_and_microsoft_plugins() {
    use abi64_test_support::toolchain::Compiler;
    const TRIPLE: &str = "aarch64-unknown-linux-gnu";

    for (compiler, summary_size) in [(Compiler::Apple, 24), (Compiler::Microsoft, 16)] {
        let object = format!("{}/plugin-{}.o", env!("CARGO_TARGET_TMPDIR"), compiler.name());
        let library = format!("{object}.so");
        let mut build = compiler.build();
        build.target(TRIPLE).host(TRIPLE).opt_level(1).debug(false).cargo_metadata(false);
        printed(
            build
                .get_compiler()
                .to_command()
                .args(["-c", "own/plugin.c", "-o", &object])
                .current_dir(TESTS),
        );
        let linker = env::var("ABI64_GCC").unwrap_or("gcc".into());
        printed(Command::new(linker).args([
            "-shared",
            "-nostdlib",
            "-Wl,-Bsymbolic",
            &object,
            "-o",
            &library,
        ]));

        let expected = format!(
            "36\t-9\t-10\t0.5\t1.0\t1.5\n0\t1\t1\t0.0\t0.0\t0.5\n-13.0\n1099511627856.8\n\
             false\tfrom the script\n4\tZ\t0.5\t{summary_size}\nvisits 4 0.5\n3.0\n"
        );
        assert_eq!(
            printed(lua().args(["own/plugin.lua", compiler.variant(), &library, "own/plugin.h"])),
            expected
        );
    }
}
