//! The shim that `#[abi64]` emits for a call.

use crate::arguments::Direction;
use crate::call::Call;
use abi64::{ShimRoute, ShimUse, Variant};
use serde::Serialize;

#[derive(Serialize)]
pub struct Shim {
    pub host: &'static str,
    pub direction: Direction,
    /// `direct`, `adapter`, `by-pointer` or `refused`.
    pub route: &'static str,
    pub summary: String,
    pub instructions: Vec<String>,
}

impl Shim {
    pub fn new(call: &Call, host: Variant, direction: Direction) -> Self {
        let (side, by_pointer) = match direction {
            Direction::Import => (ShimUse::Import, CALL_THUNK),
            Direction::Pointer => (ShimUse::Pointer, CALL_THUNK),
            Direction::Definition => (ShimUse::Definition, CALLBACK_THUNK),
        };
        let shim =
            call.signature.clone().and_then(|signature| signature.shim(call.variant, host, side));
        let (route, summary) = match shim.as_ref().map(abi64::Shim::route) {
            Ok(ShimRoute::Direct) => ("direct", "no shim: a plain call".into()),
            Ok(ShimRoute::Adapter) => ("adapter", "an adapter, which moves what differs".into()),
            Ok(_) => ("by-pointer", by_pointer.into()),
            Err(error) => ("refused", format!("refused: {}", error.message())),
        };
        let instructions = shim.iter().flat_map(abi64::Shim::assembly).collect();
        Self { host: host.name(), direction, route, summary, instructions }
    }
}

const CALL_THUNK: &str = "a thunk, given the result's address in x5, pointers to the arguments at x6 and the target in x7";
const CALLBACK_THUNK: &str =
    "a thunk, which gives Rust pointers to the arguments at x0 and the result's address in x1";
