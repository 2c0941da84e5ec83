//! Signature text: dyncall's notation, and more letters and suffixes for what it lacks.
//!
//! Users store this text, so a string that parses must keep its meaning for good.

mod parse;
mod print;

use super::{Error, error};
use crate::layout::{CppClass, Scalar, Variant};

const LETTERS: [(char, Scalar); 24] = [
    ('v', Scalar::Void),
    ('B', Scalar::Bool),
    ('c', Scalar::I8),
    ('C', Scalar::U8),
    ('s', Scalar::I16),
    ('S', Scalar::U16),
    ('i', Scalar::I32),
    ('I', Scalar::U32),
    ('j', Scalar::Long),
    ('J', Scalar::UnsignedLong),
    ('l', Scalar::I64),
    ('L', Scalar::U64),
    ('f', Scalar::F32),
    ('d', Scalar::F64),
    ('p', Scalar::Pointer),
    ('Z', Scalar::CString),
    // dyncall has none of the rest.
    ('n', Scalar::I128),
    ('N', Scalar::U128),
    ('h', Scalar::F16),
    ('b', Scalar::Bf16),
    ('g', Scalar::LongDouble),
    ('q', Scalar::F128),
    ('y', Scalar::Char),
    ('w', Scalar::WideChar),
];

const CLASS_WORDS: [(&str, CppClass); 8] = [
    ("constructor", CppClass::CONSTRUCTOR),
    ("default_constructor", CppClass::DEFAULT_CONSTRUCTOR),
    ("copy_constructor", CppClass::COPY_CONSTRUCTOR),
    ("copy_assignment", CppClass::COPY_ASSIGNMENT),
    ("destructor", CppClass::DESTRUCTOR),
    ("base", CppClass::BASE),
    ("empty_base", CppClass::EMPTY_BASE),
    ("private_fields", CppClass::PRIVATE_FIELDS),
];

impl core::str::FromStr for Variant {
    type Err = Error;

    fn from_str(name: &str) -> Result<Self, Error> {
        match name {
            "native" => Ok(Self::NATIVE),
            "windows" => Ok(Self::Microsoft),
            _ => {
                Self::ALL.iter().copied().find(|variant| variant.name() == name).ok_or_else(|| {
                    error!(
                        Syntax,
                        "unknown variant {name:?}; write aapcs64, apple, microsoft or native"
                    )
                })
            }
        }
    }
}
