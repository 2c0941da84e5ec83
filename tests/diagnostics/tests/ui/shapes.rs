//! Seeded shapes of module around a signature that differs. Each runs right against C, or is reported.

use crate::project::{Project, ROOT, target_folder};
use std::path::Path;
use std::process::Command;
use std::{env, fs};

const ARGUMENTS: &str = "0, 0, 0, 0, 0, 0, 0, 1, 2, 3, Pair { first: 9, second: 4 }";
const EXPECTED: &str = "-1234";
/// Parts of what abi64 says. Any other error is a fault, in abi64 or in a shape.
const REPORTS: [&str; 3] =
    ["differently; ", "keeps the host's convention", "cannot see what this macro writes"];

const PRELUDE: &str = r#"#![allow(clashing_extern_declarations, unused, non_upper_case_globals)]
macro_rules! items { ($($item:item)*) => { $($item)* }; }
macro_rules! literal { (only { $($token:tt)* }) => { $($token)* }; }
unsafe extern "C" { fn apple_call(f: *const ()) -> i64; fn microsoft_call(f: *const ()) -> i64; }
"#;

struct Random(u64);

impl Random {
    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        self.0 = self.0.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        choices[(self.0 >> 33) as usize % choices.len()]
    }
}

/// One line: a module with a function `run`, and how to call that.
struct Shape {
    module: String,
    run: String,
}

fn draw(random: &mut Random, index: usize, folder: &Path) -> Shape {
    let variant = random.pick(&["apple", "microsoft"]);
    let options = random.pick(&[
        "",
        "",
        ", drop_in",
        ", drop_in",
        ", convert_pointers",
        ", drop_in, convert_pointers",
    ]);
    let abi = random.pick(&["\"C\"", "\"C\"", "\"system\"", "\"C-unwind\"", "\"system-unwind\""]);
    let (import, long) = random.pick(&[
        ("", "core::ffi::c_long"),
        ("", "::std::os::raw::c_long"),
        ("use std::ffi::c_long;", "c_long"),
        ("use std::ffi::{self, c_int, c_long as Long};", "Long"),
        ("use std::os::raw::*;", "c_long"),
        ("use std::os::raw;", "raw::c_long"),
        ("mod types { pub use core::ffi::*; } use types::*;", "c_long"),
        ("macro_rules! long { () => { core::ffi::c_long }; }", "long!()"),
        ("macro_rules! same { ($t:tt) => { $t }; } use core::ffi::c_long; type Long = same!(c_long);", "Long"),
    ]);
    let repr = random.pick(&[
        "#[repr(C)]",
        "#[cfg_attr(target_arch = \"aarch64\", repr(C))]",
        "#[repr(C)] #[cfg_attr(false, repr(packed))]",
    ]);
    let parameters = format!("{}h: i64, i: i32, j: i32, pair: Pair", "_: i64, ".repeat(7));
    let signature = format!("({parameters}) -> {long}");
    let place = random.pick(&[
        "top",
        "top",
        "top",
        "body",
        "method",
        "own macro",
        "items",
        "literal",
        "select",
    ]);
    let is_at_top = place == "top" && !options.contains("drop_in");
    let converts_all = options.contains("convert_pointers") && place != "literal";

    // An attribute of the item's own converts it, if the module's does not.
    let (own, renaming) = random.pick(&[
        ("", ""),
        ("", ""),
        ("", ""),
        ("#[abi64::abi64(OPTIONS)]", ""),
        ("#[cfg_attr(unix, abi64::abi64(OPTIONS))]", ""),
        ("#[convention(OPTIONS)]", "use abi64::abi64 as convention;"),
    ]);
    let own = own.replace("OPTIONS", &format!("variant = \"{variant}\""));
    let has_own = !own.is_empty();
    let own_signature = if has_own {
        signature.replace(long, &format!("abi64::c::{variant}::c_long"))
    } else {
        signature.clone()
    };
    let safety = random.pick(&["", "safe", "unsafe"]);
    let call = |is_converted: bool| {
        format!("function{}({ARGUMENTS})", if is_converted { ".call" } else { "" })
    };
    let (items, call) = match random.pick(&["import", "import", "static", "alias", "definition"]) {
        "import" => (
            format!(
                "{own} unsafe extern {abi} {{ #[link_name = \"{variant}_function\"] {safety} fn function{own_signature}; }}"
            ),
            call(false),
        ),
        "static" => (
            format!(
                "unsafe extern \"C\" {{ #[link_name = \"{variant}_pointer\"] {safety} static function: unsafe extern {abi} fn{signature}; }}"
            ),
            call(converts_all || (is_at_top && abi.contains('C') && safety.is_empty())),
        ),
        "alias" => (
            format!("{own} type Function = unsafe extern {abi} fn{own_signature};"),
            format!(
                "unsafe extern \"C\" {{ static {variant}_pointer: *const (); }} let function: Function = std::mem::transmute({variant}_pointer); {}",
                call(has_own || converts_all || (is_at_top && abi.contains('C')))
            ),
        ),
        _ => (
            format!(
                "{own} extern {abi} fn function{own_signature} {{ -(h * 1000 + i as i64 * 100 + j as i64 * 10 + pair.second as i64) as _ }}"
            ),
            if has_own || (is_at_top && abi.contains('C')) {
                format!("crate::{variant}_call(function::entry().as_ptr().cast())")
            } else {
                format!("crate::{variant}_call(function as *const ())")
            },
        ),
    };
    let call = format!("(unsafe {{ {call} }}) as i64");
    let run = format!("pub fn run() -> i64 {{ {call} }}");
    let contents = match place {
        "top" => format!("{items} {run}"),
        "body" => format!("pub fn run() -> i64 {{ {items} {call} }}"),
        "method" => format!(
            "struct S; impl S {{ fn run() -> i64 {{ (|| {{ {items} {call} }})() }} }} pub fn run() -> i64 {{ S::run() }}"
        ),
        "own macro" => format!("macro_rules! declare {{ () => {{ {items} }}; }} declare!(); {run}"),
        "items" => format!("items! {{ {items} }} {run}"),
        "literal" => format!("literal! {{ only {{ {items} }} }} {run}"),
        _ => format!(
            "cfg_select! {{ windows => {{ compile_error!(\"\"); }} _ => {{ {items} }} }} {run}"
        ),
    };
    let contents = format!(
        "{import} {renaming} {repr} pub struct Pair {{ pub first: {long}, pub second: {long} }} {contents}"
    );
    let (contents, path) = match random.pick(&["flat", "flat", "nested", "included", "file"]) {
        "flat" => (contents, ""),
        "nested" => (format!("pub mod a {{ #[cfg(unix)] pub mod b {{ {contents} }} }}"), "::a::b"),
        kind => {
            let (name, declaration) = (format!("shape{index}.rs"), format!("declares{index}.rs"));
            fs::write(folder.join(&name), contents).unwrap();
            let cfg = random.pick(&["", "#[cfg(unix)]"]);
            fs::write(
                folder.join(&declaration),
                format!("{cfg} pub mod shape{index}; pub use shape{index}::run;"),
            )
            .unwrap();
            (format!("include!({:?});", if kind == "file" { declaration } else { name }), "")
        }
    };
    Shape {
        module: format!(
            "#[abi64::abi64(variant = \"{variant}\"{options})] mod m{index} {{ {contents} }}"
        ),
        run: format!("println!(\"{index} {{}}\", m{index}{path}::run());"),
    }
}

fn compile_peers(folder: &Path) -> Vec<String> {
    let targets =
        [("apple", "arm64-apple-macos11-elf"), ("microsoft", "aarch64-pc-windows-msvc-elf")];
    let compile = |(variant, target)| {
        let object = folder.join(format!("{variant}.o"));
        let status = Command::new(env::var("ABI64_CLANG").unwrap_or("clang".into()))
            .args([format!("--target={target}"), format!("-DPEER(name)={variant}_##name")])
            .args([
                "-c",
                "-O1",
                "-ffreestanding",
                "-fno-stack-protector",
                &format!("{ROOT}/cases/shapes.c"),
                "-o",
            ])
            .arg(&object)
            .status();
        assert!(status.unwrap().success());
        format!("-Clink-arg={}", object.display())
    };
    targets.map(compile).into()
}

#[test]
#[cfg_attr(not(target_os = "linux"), ignore = "the peers are ELF objects")]
fn each_shape_runs_right_or_is_reported() {
    let setting = |name, default| env::var(name).map_or(default, |value| value.parse().unwrap());
    let (count, mut random) =
        (setting("ABI64_SHAPES", 60) as usize, Random(setting("ABI64_SEED", 1)));
    let folder = target_folder().join("shape-sources");
    fs::create_dir_all(&folder).unwrap();
    let shapes: Vec<Shape> = (0..count).map(|index| draw(&mut random, index, &folder)).collect();
    let source = folder.join("shapes.rs");
    // Every shape keeps its line, so a line says which one a message is about.
    let write = |is_kept: &dyn Fn(usize) -> bool| {
        let kept = |part: fn(&Shape) -> &str| {
            shapes
                .iter()
                .enumerate()
                .map(|(index, shape)| if is_kept(index) { part(shape) } else { "" })
                .collect::<Vec<_>>()
        };
        let (modules, runs) =
            (kept(|shape| &shape.module).join("\n"), kept(|shape| &shape.run).concat());
        fs::write(&source, format!("{PRELUDE}{modules}\npub fn main() {{ {runs} }}")).unwrap();
    };

    write(&|_| true);
    let mut is_reported = vec![false; count];
    for diagnostic in Project::new("shapes", std::slice::from_ref(&source), "lib").diagnostics() {
        assert!(
            REPORTS.iter().any(|report| diagnostic.rendered.contains(report)),
            "{}",
            diagnostic.rendered
        );
        let line = diagnostic.lines.first().unwrap_or_else(|| panic!("{}", diagnostic.rendered));
        is_reported[*line as usize - PRELUDE.lines().count() - 1] = true;
    }
    let quiet: Vec<usize> = (0..count).filter(|&index| !is_reported[index]).collect();
    assert!(quiet.len() > count / 2, "only {} of {count} shapes are converted", quiet.len());

    write(&|index| !is_reported[index]);
    let peers = compile_peers(&folder);
    let built = Project::new("shapes", std::slice::from_ref(&source), "bin").cargo(&[
        "rustc",
        "--example",
        "shapes0",
        "--",
        "-Ddeprecated",
        &peers[0],
        &peers[1],
    ]);
    assert!(built.status.success(), "{}", String::from_utf8_lossy(&built.stderr));
    let program = target_folder().join(env!("TARGET")).join("debug/examples/shapes0");
    let output = match env::var("ABI64_RUNNER") {
        Ok(runner) if !runner.is_empty() => Command::new(runner).arg(program).output(),
        _ => Command::new(program).output(),
    };
    let output = String::from_utf8(output.unwrap().stdout).unwrap();
    let mut lines = output.lines();
    for index in quiet {
        assert_eq!(lines.next(), Some(&*format!("{index} {EXPECTED}")), "{}", shapes[index].module);
    }
}
