//! Builds C in each convention, for build scripts.
//!
//! clang's `-elf` triples keep a vendor's convention and data model but write ELF objects, which link
//! into a Linux program as usual.

mod hosts;
mod reword;

pub use hosts::{Format, host_object, link};
use std::env;

/// A compiler and its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compiler {
    /// clang, for Linux.
    Aapcs64,
    /// clang, for macOS.
    Apple,
    /// clang, for Windows as MSVC compiles for it.
    Microsoft,
    /// gcc, for Linux.
    Gcc,
}

impl Compiler {
    /// clang in each variant.
    pub const CLANG: [Self; 3] = [Self::Aapcs64, Self::Apple, Self::Microsoft];
    /// Those, and gcc.
    pub const ALL: [Self; 4] = [Self::Aapcs64, Self::Apple, Self::Microsoft, Self::Gcc];

    /// The prefix of its symbols.
    pub fn name(self) -> &'static str {
        match self {
            Self::Gcc => "gcc",
            _ => self.variant(),
        }
    }

    /// The name of its variant.
    pub fn variant(self) -> &'static str {
        match self {
            Self::Aapcs64 | Self::Gcc => "aapcs64",
            Self::Apple => "apple",
            Self::Microsoft => "microsoft",
        }
    }

    /// Flags that define `PREFIX`, and `PEER(name)` as this compiler's symbol for `name`.
    pub fn naming_flags(self) -> [String; 2] {
        let prefix = self.name();
        [format!("-DPREFIX={prefix}"), format!("-DPEER(name)={prefix}_##name")]
    }

    /// A build of freestanding code at `-O1`.
    pub fn build(self) -> cc::Build {
        let (variable, fallback) =
            if self == Self::Gcc { ("ABI64_GCC", "gcc") } else { ("ABI64_CLANG", "clang") };
        println!("cargo::rerun-if-env-changed={variable}");
        let mut build = cc::Build::new();
        build.compiler(env::var(variable).unwrap_or_else(|_| fallback.into()));
        build
            .no_default_flags(true)
            .inherit_rustflags(false)
            .warnings(false)
            .flags(self.naming_flags());
        build.flags(["-O1", "-ffreestanding", "-fno-stack-protector", "-fno-strict-aliasing"]);
        build.flags(match self {
            Self::Aapcs64 => &["--target=aarch64-unknown-linux-gnu", "-fPIC"][..],
            Self::Apple => &["--target=arm64-apple-macos11-elf"],
            // Nothing here supplies `__chkstk`, and MSVC's way of merging strings needs COFF.
            Self::Microsoft => &[
                "--target=aarch64-pc-windows-msvc-elf",
                "-mno-stack-arg-probe",
                "-fwritable-strings",
            ],
            Self::Gcc => &["-fPIC", "-Wno-psabi", "-Wno-packed-bitfield-compat"],
        });
        build
    }
}

/// Whether the running build script's target is AArch64.
pub fn targets_aarch64() -> bool {
    env::var("CARGO_CFG_TARGET_ARCH").is_ok_and(|architecture| architecture == "aarch64")
}
