//! `Declarations`, as users meet it.

mod against_clang;
mod errors;
mod limits;
mod lookup;
mod mutation;
mod pasted;
mod random_records;

use abi64::{Declarations, Error};

const HARD_CASES: &str = include_str!("../../c/hard.h");

/// The signature text of the function `f` in `text`.
fn signature_of_f(text: impl AsRef<[u8]>) -> Result<String, Error> {
    Ok(Declarations::parse(text)?.function("f")?.signature()?.to_string())
}
