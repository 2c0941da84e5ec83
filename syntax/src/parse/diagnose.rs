//! From the place where the parser stopped to a likely cause.

use super::Cursor;
use super::word::Word;
use crate::error::{Error, error};
use crate::token::{Gap, Kind, Token};

pub fn not_c(word: &str) -> Error {
    error!(
        Syntax,
        "this use of `{word}` is C++, and only C is read; describe a class with `Record::class` or in signature text"
    )
}

fn likely_macro(name: &Token) -> Error {
    name.blame(error!(
        Missing,
        "`{}` is not declared and looks like a macro; define it, or include the header that does",
        name.text
    ))
}

/// The error for a bracket that is still open at `found`.
pub fn unclosed(open: &Token, found: &Token) -> Error {
    let (opener, closer) = (open.text, open.closer().unwrap_or_default());
    match found.text {
        "" => open.blame(error!(Syntax, "this `{opener}` is never closed; add `{closer}`")),
        text => found.blame(error!(
            Syntax,
            "expected `{closer}` for the `{opener}` of line {}, found `{text}`", open.line
        )),
    }
}

impl<'a> Cursor<'_, 'a> {
    /// A name in the place of a type. One that is not declared is taken too, if a type would fit.
    pub(super) fn type_word(&mut self) -> Result<Token<'a>, Error> {
        let name = self.token();
        if !self.names_type(name.text) {
            let is_call = self.text(1) == "("
                && !matches!(self.text(2), "*" | "^")
                && self.word(2) != Word::Ignored;
            let is_prefix =
                matches!(self.word(1), Word::Basic | Word::Tag | Word::Ignored | Word::Qualifier)
                    && !matches!(self.text(1), "const" | "volatile");
            if matches!(name.text, "class" | "namespace" | "template" | "using" | "virtual") {
                return Err(name.blame(not_c(name.text)));
            } else if self.text(1) == "::" {
                return Err(name.blame(not_c("::")));
            } else if is_call {
                return Err(name.blame(error!(
                    Missing,
                    "`{}` has no result type; write one before it, or if it is a macro, include the header that defines it",
                    name.text
                )));
            } else if is_prefix
                || self.starts_type(1) && self.word(1) == Word::Name && self.word(2) != Word::None
            {
                return Err(likely_macro(&name));
            }
        }
        Ok(self.take())
    }

    /// Where an unknown macro often stands: before the name that is declared, or after all of it.
    pub(super) fn unexpected_after_declarator(&mut self, wanted: &str) -> Error {
        let (found, word) = *self.ahead(0);
        let is_shouted = |&(token, word): &(Token, Word)| {
            word == Word::Name
                && token.text.len() > 2
                && !token.text.contains(char::is_lowercase)
                && !self.names_type(token.text)
        };
        let near = &self.parser.tokens[self.at.saturating_sub(1)..=self.at];
        match near.iter().find(|it| is_shouted(it)) {
            Some((name, _)) if word == Word::Name && found.gap != Gap::Line => likely_macro(name),
            _ => self.unexpected(wanted),
        }
    }

    pub(super) fn unexpected(&mut self, wanted: &str) -> Error {
        let found = self.token();
        if let Some(word) = self.cpp_word() {
            return word.blame(not_c(word.text));
        }
        found.blame(match (found.kind, found.text) {
            (Kind::End, _) => error!(Syntax, "expected {wanted}, found the end of the text"),
            (Kind::Stray, "\u{fffd}") => {
                error!(Syntax, "this byte is not UTF-8; save the text as UTF-8 or UTF-16")
            }
            (Kind::Stray, text) if text.contains(['"', '\'']) => {
                error!(Syntax, "this quote is not closed on its line; close it")
            }
            (Kind::Stray, text) => error!(Syntax, "{text:?} is not part of C; remove it"),
            (_, "#") => {
                error!(Syntax, "a directive must start its line; put a line break before `#`")
            }
            (_, text) => error!(Syntax, "expected {wanted}, found `{text:.40}`"),
        })
    }

    /// The token that shows the text here to be C++, if one does.
    fn cpp_word(&mut self) -> Option<Token<'a>> {
        let (found, next) = (self.token(), self.text(1));
        let before = |count| self.at.checked_sub(count).map(|at| self.parser.tokens[at].0);
        let text = |count| before(count).map_or("", |token| token.text);
        let in_body = !self.tags.is_empty();
        let is_constructor = |count| {
            self.tags.contains(&text(count))
                && text(count - 1) == "("
                && matches!(text(count + 1), "{" | ";" | "}")
        };
        match found.text {
            _ if is_constructor(2) => before(2),
            _ if text(1) == "operator" => before(1),
            _ if text(3) == "enum" && text(2) == "class" => before(2),
            ":" if text(2) == "struct" => Some(found),
            "&" | "&&" | "::" | "<" | "\"C++\"" => Some(found),
            "=" if before(1).is_some_and(|name| name.kind == Kind::Word) => Some(found),
            "const" if text(1) == ")" && matches!(next, ";" | "{") => Some(found),
            "~" if in_body => Some(found),
            "{" if in_body && text(1) == ")" => Some(found),
            _ if in_body
                && text(1) == ":"
                && matches!(text(2), "private" | "protected" | "public") =>
            {
                before(2)
            }
            _ => None,
        }
    }
}
