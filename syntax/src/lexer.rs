//! From text to tokens: translation phases 2 and 3.

use crate::error::{Error, error};
use crate::token::{Gap, Kind, Origin, Token};
use typed_arena::Arena;

/// A backslash and a line end that were taken out of the text.
struct Splice {
    at: usize,
    length: u32,
    /// In Shift-JIS, GBK and Big5, the backslash may be the second half of a character.
    is_doubtful: bool,
}

pub struct Lexer<'a> {
    text: &'a str,
    at: usize,
    /// Those that `last` has not passed, the nearest last.
    splices: Vec<Splice>,
    /// The last token, whose place is that of `located`.
    last: Token<'a>,
    located: usize,
}

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str, origin: &'a Origin, texts: &'a Arena<String>) -> Self {
        let (mut joined, mut copied, mut splices) = (String::new(), 0, Vec::new());
        let mut is_legacy = None;
        for (at, _) in text.match_indices('\\') {
            // Compilers allow blanks before the line end.
            let after = text[at + 1..].trim_start_matches([' ', '\t']);
            let Some(after) = after.strip_prefix("\r\n").or(after.strip_prefix(['\n', '\r']))
            else {
                continue;
            };
            joined += &text[copied..at];
            copied = text.len() - after.len();
            let is_doubtful = text[..at].ends_with(|last: char| !last.is_ascii())
                && *is_legacy.get_or_insert_with(|| text.contains('\u{fffd}'));
            splices.push(Splice { at: joined.len(), length: (copied - at) as u32, is_doubtful });
        }
        splices.reverse();
        let text = if copied == 0 { text } else { texts.alloc(joined + &text[copied..]) };
        let (kind, gap, is_spent) = (Kind::End, Gap::Line, false);
        let last =
            Token { text: "", kind, pack: 0, origin, gap, is_spent, offset: 0, line: 1, column: 1 };
        Self { text, at: 0, splices, last, located: 0 }
    }

    pub fn next(&mut self) -> Result<Token<'a>, Error> {
        let gap = self.skip_space()?;
        self.locate(self.at);
        let rest = &self.text[self.at..];
        let (kind, length) = measure(rest);
        self.at += length;
        let text = match &rest[..length] {
            "<:" => "[",
            ":>" => "]",
            "<%" => "{",
            "%>" => "}",
            "%:" => "#",
            "%:%:" => "##",
            text => text,
        };
        Ok(Token { text, kind, gap: if length == 0 { Gap::Line } else { gap }, ..self.last })
    }

    fn skip_space(&mut self) -> Result<Gap, Error> {
        let mut gap = if self.at == 0 { Gap::Line } else { Gap::None };
        loop {
            let rest = &self.text[self.at..];
            self.at += match rest.as_bytes() {
                [b' ' | b'\t', ..] => 1,
                [b'\n' | b'\r', ..] => {
                    gap = Gap::Line;
                    1
                }
                [b'/', b'*', ..] => match rest[2..].find("*/") {
                    Some(length) => length + 4,
                    None => {
                        let error = error!(Syntax, "this comment has no end; close it with `*/`");
                        return Err(self.blame(self.at, error));
                    }
                },
                [b'/', b'/', ..] => self.line_comment(rest)?,
                [b'!'..=b'~', ..] => return Ok(gap),
                _ => match rest.chars().next().filter(|&next| is_space(next)) {
                    Some(space) => space.len_utf8(),
                    None => return Ok(gap),
                },
            };
            gap = gap.max(Gap::Space);
        }
    }

    fn line_comment(&mut self, rest: &str) -> Result<usize, Error> {
        let length = rest.bytes().position(|it| matches!(it, b'\n' | b'\r')).unwrap_or(rest.len());
        self.locate(self.at);
        let end = self.at + length;
        let swallows_code = |splice: &&Splice| {
            let next = self.text[splice.at..end].trim_start();
            splice.is_doubtful && !next.is_empty() && !next.starts_with("//")
        };
        if self.splices.iter().rev().take_while(|it| it.at <= end).any(|it| swallows_code(&it)) {
            return Err(self.last.blame(error!(
                Syntax,
                "whether this comment takes in the next line depends on its code page, as its last byte is that of `\\`; save the text as UTF-8"
            )));
        }
        Ok(length)
    }

    fn blame(&mut self, at: usize, error: Error) -> Error {
        self.locate(at);
        self.last.blame(error)
    }

    /// Moves the place of `last` on to `end`.
    fn locate(&mut self, end: usize) {
        while let Some(splice) = self.splices.pop_if(|splice| splice.at <= end) {
            self.count(splice.at);
            self.last.offset += splice.length;
            (self.last.line, self.last.column) = (self.last.line + 1, 1);
        }
        self.count(end);
    }

    fn count(&mut self, end: usize) {
        let (bytes, Token { offset, line, column, .. }) = (self.text.as_bytes(), &mut self.last);
        for at in self.located..end {
            match bytes[at] {
                b' '..=b'~' => *column += 1,
                b'\r' if bytes.get(at + 1) == Some(&b'\n') => {}
                b'\r' | b'\n' => (*line, *column) = (*line + 1, 1),
                0xef if bytes[at..].starts_with("\u{feff}".as_bytes()) => {}
                byte => *column += u32::from(byte & 0xc0 != 0x80),
            }
        }
        *offset += (end - self.located) as u32;
        self.located = end;
    }
}

/// The kind and length of the token that `text` starts with.
pub fn measure(text: &str) -> (Kind, usize) {
    let length = match text.as_bytes() {
        [] => return (Kind::End, 0),
        [b'(' | b')' | b',' | b';' | b'[' | b']' | b'{' | b'}' | b'~' | b'?', ..] => 1,
        [b'"' | b'\'', ..] => return literal(text, 0),
        [b'L' | b'u' | b'U', b'"' | b'\'', ..] => return literal(text, 1),
        [b'u', b'8', b'"' | b'\'', ..] => return literal(text, 2),
        [b'0'..=b'9', ..] | [b'.', b'0'..=b'9', ..] => return (Kind::Number, number(text)),
        [b'%', b':', b'%', b':', ..] => 4,
        [b'.', b'.', b'.', ..] | [b'<', b'<', b'=', ..] | [b'>', b'>', b'=', ..] => 3,
        [
            b'<' | b'>' | b'=' | b'!' | b'+' | b'-' | b'*' | b'/' | b'%' | b'&' | b'|' | b'^',
            b'=',
            ..,
        ]
        | [b'-' | b':' | b'%', b'>', ..]
        | [b'<' | b'%', b':', ..]
        | [b'<', b'%', ..] => 2,
        [first @ (b'<' | b'>' | b'&' | b'|' | b'+' | b'-' | b':' | b'#'), next, ..]
            if first == next =>
        {
            2
        }
        [first, ..] if first.is_ascii_punctuation() && !b"_$@`\\".contains(first) => 1,
        _ => {
            let is_word = |it: char| it.is_alphanumeric() || matches!(it, '_' | '$');
            return match text.find(|next| !is_word(next)) {
                Some(0) => (Kind::Stray, text.ceil_char_boundary(1)),
                length => (Kind::Word, length.unwrap_or(text.len())),
            };
        }
    };
    (Kind::Punctuator, length)
}

/// Besides white space: a byte-order mark, the zero-width space of web pages, and DOS's end of file.
fn is_space(character: char) -> bool {
    character.is_whitespace() || matches!(character, '\u{feff}' | '\u{200b}' | '\u{1a}')
}

fn number(text: &str) -> usize {
    let bytes = text.as_bytes();
    let continues = |index: usize| match bytes[index] {
        b'+' | b'-' => b"eEpP".contains(&bytes[index - 1]),
        b'\'' => bytes.get(index + 1).is_some_and(u8::is_ascii_hexdigit),
        byte => byte.is_ascii_alphanumeric() || b"._".contains(&byte),
    };
    (1..bytes.len()).find(|&index| !continues(index)).unwrap_or(bytes.len())
}

/// A string or character whose quote is at `start`. One that is not closed takes its whole line.
fn literal(text: &str, start: usize) -> (Kind, usize) {
    let bytes = text.as_bytes();
    let mut index = start + 1;
    while let Some(&byte) = bytes.get(index) {
        index += match byte {
            b'\n' | b'\r' => return (Kind::Stray, index),
            b'\\' => 2,
            b'"' if byte == bytes[start] => return (Kind::String, index + 1),
            b'\'' if byte == bytes[start] => return (Kind::Character, index + 1),
            _ => 1,
        };
    }
    (Kind::Stray, text.len())
}
