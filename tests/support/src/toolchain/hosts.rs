//! Gets each convention's C into the object format of whatever host is being built for.
//!
//! clang writes Mach-O only in Apple's convention, and COFF only in Microsoft's. For the other pairs
//! its ELF assembly is reworded, which changes no argument's place.

use super::{Compiler, reword};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::{env, fs};

/// An object format.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Linux's.
    Elf,
    /// Apple's.
    MachO,
    /// Windows'.
    Coff,
}

impl Format {
    /// The format of the running build script's target.
    pub fn of_target() -> Self {
        if env::var("CARGO_CFG_TARGET_VENDOR").is_ok_and(|vendor| vendor == "apple") {
            Self::MachO
        } else if env::var_os("CARGO_CFG_WINDOWS").is_some() {
            Self::Coff
        } else {
            Self::Elf
        }
    }
}

impl Compiler {
    /// Compiles `source` with more `flags`, and gives an object that the target can link.
    ///
    /// On Windows only Microsoft's variant gets unwind data.
    pub fn object(self, source: impl AsRef<Path>, flags: &[&str]) -> PathBuf {
        let (format, object) = (Format::of_target(), output(self.name(), source.as_ref()));
        let mut compiler = self.build().get_compiler().to_command();
        compiler.args(flags).arg(source.as_ref());
        match (format, self) {
            (Format::Elf, _) => run(compiler.arg("-c"), &object),
            (Format::MachO, Self::Apple) => run(compiler.args(["-c", &target_flag()]), &object),
            (Format::Coff, Self::Microsoft) => run(
                compiler.args(["-c", "--target=aarch64-pc-windows-msvc", "-mstack-arg-probe"]),
                &object,
            ),
            _ => {
                let assembly = object.with_extension("s");
                // Both of these systems own x18.
                compiler.args([
                    "-S",
                    "-ffixed-x18",
                    "-fno-jump-tables",
                    "-fno-verbose-asm",
                    "-fno-addrsig",
                ]);
                run(&mut compiler, &assembly);
                let text = fs::read_to_string(&assembly).unwrap();
                fs::write(&assembly, reword::from_elf(&text, format)).unwrap();
                run(host_compiler().arg(&assembly), &object);
            }
        }
        object
    }
}

/// Compiles C or C++ that includes no header, as the target's own, and gives the object.
pub fn host_object(source: impl AsRef<Path>) -> PathBuf {
    let object = output("host", source.as_ref());
    run(host_compiler().args(["-O1", "-fexceptions"]).arg(source.as_ref()), &object);
    object
}

/// Has cargo link the objects, as the static library `name`.
pub fn link(name: &str, objects: impl IntoIterator<Item = PathBuf>) {
    Compiler::Aapcs64.build().objects(objects).compile(name);
}

fn host_compiler() -> Command {
    let clang = Compiler::Aapcs64.build().get_compiler();
    let mut command = Command::new(clang.path());
    command.args(["-c", &target_flag()]);
    command.args(env::var("TARGET_CFLAGS").unwrap_or_default().split_whitespace());
    command
}

fn target_flag() -> String {
    format!("--target={}", env::var("TARGET").unwrap().replace("gnullvm", "gnu"))
}

fn output(prefix: &str, source: &Path) -> PathBuf {
    let name = format!("{prefix}-{}.o", source.file_stem().unwrap().display());
    Path::new(&env::var_os("OUT_DIR").unwrap()).join(name)
}

fn run(compiler: &mut Command, output: &Path) {
    let status = compiler.arg("-o").arg(output).status();
    assert!(status.as_ref().is_ok_and(|status| status.success()), "{compiler:?}: {status:?}");
}
