//! Estimates cycles, by giving llvm-mca the instructions that a loop executes.

use crate::measure::{Bench, Figures};
use std::io::Write;
use std::process::{Command, Stdio};
use std::{env, thread};

const CPUS: [&str; 2] = ["apple-m1", "neoverse-v2"];
/// A compiler may have unrolled a loop so far.
const ROUNDS: usize = 4;
const ITERATIONS: usize = 50;

pub fn estimate(benches: &[Bench], tracer: &str) -> bool {
    let listings: Vec<_> =
        (0..benches.len()).map(|index| disassemble(&some_rounds(index, tracer))).collect();
    for cpu in CPUS {
        let figures = Figures::new(benches, |index, _| simulate(&listings[index], cpu));
        figures.print_calls(&format!("{cpu} cycles"), 0);
    }
    true
}

/// The instructions of [`ROUNDS`] rounds from the middle of the loop.
fn some_rounds(index: usize, tracer: &str) -> Vec<u8> {
    let [short, long] = ["100", "200"].map(|rounds| {
        let mut qemu = Command::new("qemu-aarch64");
        qemu.args(["-plugin", tracer]).arg(env::current_exe().unwrap());
        output_of(qemu.args(["run", &index.to_string(), rounds]), b"")
    });
    let length = ((long.len() - short.len()) * ROUNDS + 200) / 400 * 4;
    let repeats = |rounds: &&[u8]| rounds[length..] == rounds[..rounds.len() - length];
    long.windows(30 * length).rev().step_by(4).find(repeats).expect("every round is alike")
        [..length]
        .to_vec()
}

fn disassemble(code: &[u8]) -> Vec<u8> {
    let bytes: String = code.iter().map(|byte| format!("{byte:#04x} ")).collect();
    let mut disassembler = Command::new(env::var("ABI64_LLVM_MC").unwrap());
    output_of(
        disassembler.args(["--disassemble", "-triple=aarch64", "-mattr=+v8.5a"]),
        bytes.as_bytes(),
    )
}

fn simulate(listing: &[u8], cpu: &str) -> f64 {
    let mut mca = Command::new(env::var("ABI64_LLVM_MC").unwrap().replace("llvm-mc", "llvm-mca"));
    // The callees are in the listing, so a call is one more branch.
    mca.args(["-mtriple=aarch64", "--call-latency=1", "--all-views=false", "--summary-view"]);
    mca.arg("--skip-unsupported-instructions=lack-sched");
    mca.args([format!("-mcpu={cpu}"), format!("--iterations={ITERATIONS}")]);
    let report = String::from_utf8(output_of(&mut mca, listing)).unwrap();
    let total = report.lines().find_map(|line| line.strip_prefix("Total Cycles:")).unwrap();
    total.trim().parse::<f64>().unwrap() / (ITERATIONS * ROUNDS) as f64
}

fn output_of(command: &mut Command, input: &[u8]) -> Vec<u8> {
    let pipe = Stdio::piped;
    let mut child = command.stdin(pipe()).stdout(pipe()).stderr(pipe()).spawn().unwrap();
    let mut stdin = child.stdin.take().unwrap();
    let output = thread::scope(|scope| {
        scope.spawn(move || stdin.write_all(input));
        child.wait_with_output().unwrap()
    });
    assert!(output.status.success(), "{command:?}: {}", String::from_utf8_lossy(&output.stderr));
    output.stdout
}
