//! Runs the engine as a user would.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};
use std::{env, fs};

fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("engine-{}-{name}", env::consts::ARCH))
}

/// The engine of this test's own architecture.
fn engine() -> Command {
    let program = env!("CARGO_BIN_EXE_abi64-engine");
    if env!("IS_CROSS") == "false" {
        return Command::new(program);
    }
    let mut command = Command::new(env::var("ABI64_RUNNER").unwrap_or("qemu-aarch64".into()));
    command.arg(program);
    command
}

/// The report, and the picture.
fn run(mut engine: Command, name: &str, options: &[&str]) -> (String, tiny_skia::Pixmap) {
    let picture = scratch(name);
    let Output { status, stdout, stderr } =
        engine.arg("--out").arg(&picture).args(options).output().unwrap();
    assert!(status.success(), "{}", String::from_utf8_lossy(&stderr));
    (String::from_utf8(stdout).unwrap(), tiny_skia::Pixmap::load_png(picture).unwrap())
}

fn line<'a>(report: &'a str, start: &str) -> &'a str {
    let found = report.lines().find_map(|line| line.trim().strip_prefix(start));
    found.unwrap_or_else(|| panic!("no {start:?} in {report}")).trim()
}

#[test]
fn every_architecture_plays_the_same_scene() {
    let (report, picture) = run(engine(), "bare.png", &["--no-plugin"]);
    assert!(
        line(&report, "scene:").starts_with("482 bodies"),
        "one for each frame, and two wheels"
    );
    for path in
        ["engine to Chipmunk2D (static)", "Lua to C (run time)", "Chipmunk2D to Lua (run time)"]
    {
        assert!(line(&report, path).parse::<f64>().unwrap() > 1.0, "{report}");
    }
    let is_ball = |pixel: &&tiny_skia::PremultipliedColorU8| pixel.green().max(pixel.blue()) > 200;
    let bins = &picture.pixels()[picture.pixels().len() * 4 / 5..];
    assert!(bins.iter().filter(is_ball).count() > 10_000, "balls have reached the bins");

    if env!("IS_CROSS") == "true" {
        let mut host = Command::new(env!("CARGO"));
        host.args(["run", "--quiet", "--package", "abi64-engine", "--"]);
        let (hosts_report, hosts_picture) = run(host, "host.png", &["--no-plugin"]);
        let figures = |report: &str| {
            report[report.find("scene:").unwrap()..report.find("picture:").unwrap()].to_owned()
        };
        assert_eq!(figures(&report), figures(&hosts_report));
        assert!(picture == hosts_picture, "the pictures differ");
    }
}

#[test]
#[cfg(target_arch = "aarch64")]
fn the_plugin_draws_and_logs_but_leaves_the_scene_alone() {
    let (bare, bare_picture) = run(engine(), "short.png", &["--frames", "30", "--no-plugin"]);
    let (report, picture) = run(engine(), "trails.png", &["--frames", "30"]);
    assert_eq!(line(&report, "scene:"), line(&bare, "scene:"));
    assert!(picture != bare_picture, "the plugin drew nothing");

    // A ball is observed 12 times before it has a trail, and falls at about 200 to 500 a second.
    let (count, fall) =
        line(&report, "plugin: drew").split_once(" trails, the longest over a fall of ").unwrap();
    assert!((10..=19).contains(&count.parse().unwrap()), "{report}");
    assert!((30.0..90.0).contains(&fall.parse::<f64>().unwrap()), "{report}");
}

#[test]
fn a_scripts_mistakes_are_reported() {
    let board = include_str!("../scripts/board.lua");
    let handler =
        |ty, body| format!("{board} engine.on_collision(1, 2, '{ty}', function() {body} end)");
    for (source, expected) in [
        (
            "ffi.cdef 'int abs(int);' ffi.C.abs(1 << 40)".into(),
            "the integer 1099511627776 does not fit `int`",
        ),
        ("ffi.cdef 'int abs(int);' ffi.C.abs()".into(), "`abs` takes 1 argument, not 0"),
        (
            "ffi.cdef 'int absent(void);' ffi.C.absent()".into(),
            "this process does not define `absent`",
        ),
        ("ffi.C.undeclared()".into(), "undeclared"),
        (handler("int (*)(double)", ""), "expected"),
        (handler("cpCollisionBeginFunc", "error 'from the handler'"), "from the handler"),
    ] {
        let script = scratch("mistake.lua");
        fs::write(&script, source).unwrap();
        let output =
            engine().arg(script).arg("--out").arg(scratch("mistake.png")).output().unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(
            output.status.code() == Some(1) && message.contains(expected),
            "{expected}: {message}"
        );
    }
}
