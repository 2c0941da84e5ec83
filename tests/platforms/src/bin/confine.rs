//! Runs a program where Linux denies it new code, and tells it so in `ABI64_CONFINED`.

#[cfg(not(all(target_arch = "aarch64", target_os = "linux")))]
fn main() {
    panic!("this needs AArch64 Linux");
}

#[cfg(all(target_arch = "aarch64", target_os = "linux"))]
fn main() {
    use abi64_platform_tests::sandbox;
    use std::os::unix::process::CommandExt;

    let words: Vec<_> = std::env::args().collect();
    match words.get(1).map(String::as_str) {
        Some("mdwe") if words.len() > 2 => sandbox::mdwe(),
        Some("systemd") if words.len() > 2 => sandbox::systemd(),
        _ => panic!("usage: confine mdwe|systemd PROGRAM [ARGUMENT...]"),
    }
    let mut program = std::process::Command::new(&words[2]);
    panic!("{}", program.args(&words[3..]).env("ABI64_CONFINED", "1").exec());
}
