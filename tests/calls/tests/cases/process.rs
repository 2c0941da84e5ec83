//! Lets a test run in a process of its own.

use std::env;
use std::process::{Command, Output};

/// In the test harness, runs the calling test again in a new process and returns what it did. In that
/// process, runs `body` and returns `None`.
pub fn in_own_process(variables: &[(&str, &str)], body: impl FnOnce()) -> Option<Output> {
    if env::var_os("ABI64_CHILD").is_some() {
        body();
        return None;
    }
    let program = env::current_exe().unwrap();
    let runner =
        env::var("ABI64_RUNNER").ok().filter(|_| cfg!(target_arch = "aarch64")).unwrap_or_default();
    let mut words = runner.split_whitespace().map(Into::into).chain([program.into_os_string()]);
    let mut command = Command::new::<std::ffi::OsString>(words.next().unwrap());
    command.args(words).args([
        "--exact",
        "--nocapture",
        "--include-ignored",
        std::thread::current().name().unwrap(),
    ]);
    Some(
        command
            .env("ABI64_CHILD", "1")
            .env("RUST_BACKTRACE", "0")
            .envs(variables.iter().copied())
            .output()
            .unwrap(),
    )
}

/// Asserts that `body` passes in a process of its own.
#[cfg(target_arch = "aarch64")]
pub fn passes_alone(variables: &[(&str, &str)], body: impl FnOnce()) {
    if let Some(output) = in_own_process(variables, body) {
        let ran = String::from_utf8_lossy(&output.stdout).contains("1 passed");
        assert!(output.status.success() && ran, "{}", String::from_utf8_lossy(&output.stderr));
    }
}
