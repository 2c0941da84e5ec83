//! C text to syntax trees: a preprocessor, and a parser of declarations over its tokens.
//!
//! It knows C and its compilers' extensions, and nothing of layouts, platforms or files. It is a
//! part of abi64, which pins its exact version; nothing here is stable.

mod attribute;
mod encoding;
mod error;
mod integer;
mod lexer;
pub mod literal;
mod parse;
mod preprocess;
mod token;
pub mod tree;

pub use attribute::Effect;
pub use encoding::{MAX_TEXT, decode};
pub use error::{Error, Fault, Place};
pub use integer::{Integer, Width};
pub use parse::{IsType, Parser};
pub use preprocess::{Header, Headers, Preprocessor, Request, State, Store, UNKNOWN_PACKING};
pub use token::{Kind, Origin, Token};

/// The map for names.
pub type Map<K, V> = foldhash::HashMap<K, V>;

/// How deeply brackets, operators and macro arguments may nest.
const MAX_NESTING: usize = 128;
