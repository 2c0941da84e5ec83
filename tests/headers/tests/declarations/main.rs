//! `Declarations`, as users meet it.

mod against_clang;
mod contradictions;
mod errors;
mod files;
mod limits;
mod lookup;
mod mutation;
mod pasted;
mod platforms;
mod random_records;
mod real_headers;
mod scripts;
mod tokens;

use abi64::{Declarations, Error, Variant};

const HARD_CASES: &str = include_str!("../../c/hard.h");

fn read_for(variant: Variant, text: impl AsRef<[u8]>) -> Result<Declarations, Error> {
    let mut set = Declarations::for_variant(variant);
    set.add(text).map(|()| set)
}

/// The signature text of the function `f` in `text`.
fn signature_of_f(text: impl AsRef<[u8]>) -> Result<String, Error> {
    Ok(Declarations::parse(text)?.function("f")?.signature()?.to_string())
}
