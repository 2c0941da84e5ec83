//! The values of numbers, characters and strings. Each gives `None` for a token of another form.

use crate::{Integer, Kind, Token, Width};

/// An integer, in the first type that its suffix and base allow and that holds it (C17 6.4.4.1).
/// `int` and `long` are the bits of those types.
pub fn integer(token: &Token, int: u32, long: u32) -> Option<Integer> {
    let text = token.text.to_ascii_lowercase().replace('\'', "");
    let (radix, rest) = match text.as_bytes() {
        [b'0', b'x', ..] => (16, &text[2..]),
        [b'0', b'b', ..] => (2, &text[2..]),
        [b'0', ..] => (8, &*text),
        _ => (10, &*text),
    };
    let (digits, suffix) =
        rest.split_at(rest.find(|it: char| !it.is_digit(radix)).unwrap_or(rest.len()));
    let value = u64::from_str_radix(digits, radix).ok()?.into();
    let size = suffix.strip_prefix('u').or(suffix.strip_suffix('u'));
    let (unsigned, size) = (size.is_some(), size.unwrap_or(suffix));
    let narrowest = match size {
        "" => int,
        "l" => long,
        "ll" => 64,
        // Microsoft's suffixes name the very type.
        "i8" | "i16" | "i32" | "i64" => {
            return Some(Integer::new(
                value,
                Width { bits: size[1..].parse().ok()?, signed: !unsigned },
            ));
        }
        _ => return None,
    };
    let width = [(32, true), (32, false), (64, true)]
        .into_iter()
        .filter(|&(bits, signed)| {
            bits >= narrowest && if signed { !unsigned } else { unsigned || radix != 10 }
        })
        .map(|(bits, signed)| Width { bits, signed })
        .find(|width| width.holds(value));
    Some(Integer::new(value, width.unwrap_or(Width::SIZE)))
}

/// A floating-point number, and its suffix in lower case: none, `f` or `l`.
pub fn float(token: &Token) -> Option<(f64, Option<char>)> {
    let text = token.text.to_ascii_lowercase().replace('\'', "");
    let suffix = text.chars().last().filter(|last| matches!(last, 'f' | 'l'));
    let text = &text[..text.len() - usize::from(suffix.is_some())];
    let Some(text) = text.strip_prefix("0x") else {
        let value =
            if suffix == Some('f') { text.parse::<f32>().map(f64::from) } else { text.parse() };
        return Some((value.ok().filter(|_| text.contains(['.', 'e']))?, suffix));
    };
    let (digits, exponent) = text.split_once('p')?;
    let (whole, fraction) = digits.split_once('.').unwrap_or((digits, ""));
    let mantissa = u128::from_str_radix(&[whole, fraction].concat(), 16).ok()? as f64;
    let exponent = i32::from(exponent.parse::<i16>().ok()?)
        - 4 * i32::from(u8::try_from(fraction.len()).ok()?);
    // In two steps, since one power of two may be out of range where the result is not.
    let value = mantissa * 2f64.powi(exponent / 2) * 2f64.powi(exponent - exponent / 2);
    Some((if suffix == Some('f') { f64::from(value as f32) } else { value }, suffix))
}

/// A character constant, or several characters as in `'RIFF'`. `char` and `wide` are the types.
pub fn character(token: &Token, char: Width, wide: Width) -> Option<Integer> {
    let width = match token.text.split('\'').next()? {
        "" => {
            let bytes = bytes(token).filter(|bytes| (1..=4).contains(&bytes.len()))?;
            let value = bytes.iter().fold(0, |value, &byte| value << 8 | i128::from(byte));
            let width = if bytes.len() == 1 { char } else { Width::INT };
            return Some(Integer::new(value, width).converted(Width::INT));
        }
        "L" => wide,
        "u8" => Width { bits: 8, signed: false },
        "u" => Width { bits: 16, signed: false },
        _ => Width { bits: 32, signed: false },
    };
    let (unit, _, "") = first_unit(token.quoted())? else { return None };
    (u64::from(unit) >> width.bits == 0).then(|| Integer::new(unit.into(), width))
}

/// Adjacent strings of `char`, without the final NUL.
pub fn string(tokens: &[Token]) -> Option<Vec<u8>> {
    let is_narrow =
        |it: &&Token| it.kind == Kind::String && it.text.trim_start_matches("u8").starts_with('"');
    let parts = tokens.iter().map(|token| Some(token).filter(is_narrow).and_then(bytes));
    Some(parts.collect::<Option<Vec<_>>>()?.concat())
}

fn bytes(token: &Token) -> Option<Vec<u8>> {
    let (mut rest, mut bytes) = (token.quoted(), Vec::new());
    while !rest.is_empty() {
        let (unit, is_number, after) = first_unit(rest)?;
        match is_number {
            true => bytes.push(unit.try_into().ok()?),
            false => bytes.extend(char::from_u32(unit)?.encode_utf8(&mut [0; 4]).bytes()),
        }
        rest = after;
    }
    Some(bytes)
}

/// The first character or escape, whether it is a number rather than a character, and the rest.
fn first_unit(text: &str) -> Option<(u32, bool, &str)> {
    let Some(escape) = text.strip_prefix('\\') else {
        // The bytes that U+FFFD stands for are lost.
        let first = text.chars().next().filter(|&first| first != '\u{fffd}')?;
        return Some((first.into(), false, &text[first.len_utf8()..]));
    };
    let (letter, rest) = escape.split_at_checked(1)?;
    let (digits, radix, most) = match letter {
        "x" => (rest, 16, usize::MAX),
        "u" => (rest, 16, 4),
        "U" => (rest, 16, 8),
        _ if let Some(index) = "abefnrtv\\'\"?".find(letter) => {
            return Some((b"\x07\x08\x1b\x0c\n\r\t\x0b\\'\"?"[index].into(), true, rest));
        }
        _ => (escape, 8, 3),
    };
    let length = digits.chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
    let unit = u32::from_str_radix(&digits[..length], radix).ok()?;
    Some((unit, !matches!(letter, "u" | "U"), &digits[length..]))
}
