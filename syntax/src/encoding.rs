//! From a file's bytes to text.

use crate::error::{Error, error};
use std::borrow::Cow;

/// The most bytes in one text or file.
pub const MAX_TEXT: usize = 32 << 20;

/// Reads UTF-8 or UTF-16. Bytes of a legacy code page become U+FFFD, which is harmless in a comment
/// and an error in a declaration.
pub fn decode(bytes: &[u8]) -> Result<Cow<'_, str>, Error> {
    if bytes.len() > MAX_TEXT {
        let most = MAX_TEXT >> 20;
        return Err(error!(Limit, "the text is larger than {most} MiB; add it in parts"));
    }
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            return Err(error!(Syntax, "the text is UTF-32 or binary; save it as UTF-8 or UTF-16"));
        }
        // Without a byte-order mark, C still starts with an ASCII character.
        [0xff, 0xfe, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => {
            return Ok(
                str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::from)
            );
        }
    };
    let (pairs, []) = bytes.as_chunks() else {
        return Err(error!(Syntax, "the UTF-16 text ends in half a character; save it again"));
    };
    let characters = char::decode_utf16(pairs.iter().copied().map(unit));
    Ok(characters.map(|character| character.unwrap_or(char::REPLACEMENT_CHARACTER)).collect())
}
