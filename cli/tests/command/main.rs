//! The command, run as a user runs it, in the directory of the sample header.

mod diff;
mod explain;
mod manual;
mod platforms;
mod shell;
#[cfg(target_arch = "aarch64")]
mod shims;

use serde_json::Value;
use std::io::Write;
use std::process::{Command, Stdio};

struct Outcome {
    code: Option<i32>,
    stdout: String,
    stderr: String,
}

impl Outcome {
    fn json(&self) -> Value {
        serde_json::from_str(&self.stdout)
            .unwrap_or_else(|error| panic!("{error}: {}", self.stderr))
    }
}

/// `abi64` with arguments as a shell would split them.
fn command(arguments: &str) -> Command {
    let program = env!("CARGO_BIN_EXE_abi64");
    // An emulated test can start an AArch64 program only through the emulator.
    let mut command = match std::env::var("ABI64_RUNNER") {
        Ok(runner) if cfg!(target_arch = "aarch64") && !runner.is_empty() => {
            let mut command = Command::new(runner);
            command.arg(program);
            command
        }
        _ => Command::new(program),
    };
    command.args(shlex::split(arguments).unwrap());
    command.current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/headers"));
    command.env_remove("CC").env_remove("NO_COLOR").env_remove("CLICOLOR_FORCE");
    command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn run(arguments: &str) -> Outcome {
    feed(&mut command(arguments), b"")
}

fn feed(command: &mut Command, input: &[u8]) -> Outcome {
    let mut child = command.spawn().unwrap();
    child.stdin.take().unwrap().write_all(input).unwrap();
    let output = child.wait_with_output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    Outcome { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) }
}

/// The strings under `key` in a list of objects.
fn column<'a>(list: &'a Value, key: &str) -> Vec<&'a str> {
    list.as_array().unwrap().iter().map(|entry| entry[key].as_str().unwrap()).collect()
}
