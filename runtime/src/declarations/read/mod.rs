//! From text to syntax trees, one declaration at a time.
//!
//! lang-c parses preprocessed C11. The stages before it take out what a preprocessor would, respell
//! what it lacks, and refuse what would make it recurse or backtrack without bound.

mod condition;
mod cpp;
mod diagnose;
mod dialect;
mod encoding;
mod lexer;
mod limits;
mod pack;
mod preprocessor;
mod splitter;
mod unit;
mod words;

pub use diagnose::unknown_type;
pub use encoding::decode;
pub use lexer::Token;
pub use preprocessor::{Definitions, Preprocessor};
pub use splitter::Splitter;
pub use unit::Unit;

/// Says whether a name is that of a type.
pub type IsType<'a> = &'a dyn Fn(&str) -> bool;
