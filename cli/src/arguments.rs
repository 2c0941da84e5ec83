//! The command line.

use abi64::Variant;
use clap::{Args, Parser, ValueEnum};
use serde::Serialize;
use std::path::PathBuf;

/// Shows where AArch64 calls put their arguments in the AAPCS64, Apple and Microsoft conventions
#[derive(Parser)]
#[command(name = "abi64", version)]
pub enum Command {
    /// Show where each argument and the result go in each variant, and why
    #[command(after_help = "\
Examples:
  abi64 explain 'typedef struct { float x, y, z; } Vec3; Vec3 f(char, Vec3, ...)'
  abi64 explain --header vec3.h 'Vec3 f(char, Vec3, ...)' --tail 'int, Vec3'
  abi64 explain /usr/include/stdio.h vprintf
  abi64 explain '_eZ_.id)i' --asm

Exit status: 0 done, 1 a function has no placement in any variant or a variant cannot read it, 2 bad input or usage.")]
    Explain(Explain),

    /// List the functions of a header whose calls differ between two variants
    #[command(after_help = "\
Examples:
  abi64 diff engine.h --to microsoft
  abi64 diff -I include include/engine/api.h --sysroot apple=MacOSX.sdk

Exit status: 0 no call differs, 1 some do or cannot be compared, 2 bad input or usage.")]
    Diff(Diff),
}

#[derive(Args)]
pub struct Explain {
    /// C declarations, dyncall's signature text, a file of either, or - for standard input
    pub input: String,

    /// The functions or function-pointer types to show [default: the input's functions]
    #[arg(value_name = "NAME")]
    pub names: Vec<String>,

    /// Read this header first, for the types that the input uses
    #[arg(short = 'H', long = "header", value_name = "FILE")]
    pub headers: Vec<String>,

    /// The C types of the variadic arguments [default, as an example: 'int, double']
    #[arg(short, long, value_name = "TYPES")]
    pub tail: Option<String>,

    /// The variants to show; the first is compared with the others
    #[arg(
        long = "variant",
        value_name = "VARIANT",
        value_delimiter = ',',
        default_value = "aapcs64,apple,microsoft"
    )]
    pub variants: Vec<Variant>,

    /// Show the shim that #[abi64] emits for each variant
    #[arg(long)]
    pub asm: bool,

    /// The variant of the system that the shim runs on
    #[arg(long, value_name = "VARIANT", default_value = "native", requires = "asm")]
    pub host: Variant,

    /// Which side of the shim Rust is on
    #[arg(long, default_value = "import", requires = "asm")]
    pub direction: Direction,

    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Diff {
    /// Files of C declarations, or - for standard input
    #[arg(value_name = "HEADER", required = true)]
    pub headers: Vec<String>,

    /// The variant to start from: aapcs64, apple, microsoft or native
    #[arg(long, value_name = "VARIANT", default_value = "aapcs64")]
    pub from: Variant,

    /// The variant to compare it with
    #[arg(long, value_name = "VARIANT", default_value = "apple")]
    pub to: Variant,

    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Common {
    /// Write JSON
    #[arg(long)]
    pub json: bool,

    /// Include static functions, and those of the system headers that the input includes
    #[arg(long)]
    pub all: bool,

    #[command(flatten)]
    pub preprocessing: Preprocessing,
}

#[derive(Args)]
#[command(next_help_heading = "Preprocessing (done for each variant, with no compiler)")]
pub struct Preprocessing {
    /// Look for included headers here
    #[arg(short = 'I', value_name = "DIRECTORY")]
    pub directories: Vec<String>,

    /// Define a macro
    #[arg(short = 'D', value_name = "NAME[=VALUE]")]
    pub macros: Vec<String>,

    /// Undefine a predefined macro
    #[arg(short = 'U', value_name = "NAME")]
    pub undefined: Vec<String>,

    /// Take a variant's system headers from here, in place of the built-in ones
    #[arg(long = "sysroot", value_name = "VARIANT=DIRECTORY", value_parser = sysroot, conflicts_with = "cc")]
    pub sysroots: Vec<(Variant, PathBuf)>,

    /// Preprocess once, for all variants, with this C compiler and its options
    #[arg(long, value_name = "COMMAND")]
    pub cc: Option<String>,

    /// Never run a compiler [default: run $CC, or cc, for a header that only it can find]
    #[arg(long, conflicts_with = "cc")]
    pub no_preprocess: bool,
}

fn sysroot(text: &str) -> Result<(Variant, PathBuf), String> {
    let (variant, folder) =
        text.split_once('=').ok_or("write the variant first, as in apple=MacOSX.sdk")?;
    match (variant.parse::<Variant>(), PathBuf::from(folder)) {
        (Ok(variant), folder) if folder.is_dir() => Ok((variant, folder)),
        (Ok(_), _) => Err(format!("{folder} is not a directory")),
        (Err(error), _) => Err(error.to_string()),
    }
}

#[derive(Clone, Copy, ValueEnum, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Direction {
    /// Rust calls a function of an extern block
    Import,
    /// Rust calls a function pointer
    Pointer,
    /// Foreign code calls a Rust function
    Definition,
}
