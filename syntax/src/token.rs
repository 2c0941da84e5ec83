//! A token, and where it came from.

use crate::{Error, Place};

/// The family of a [`Token`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// A name or a keyword.
    Word,
    /// C's "preprocessing number".
    Number,
    /// A string literal.
    String,
    /// A character constant.
    Character,
    /// An operator, a bracket or the like.
    Punctuator,
    /// Not C. It is an error only if it reaches a declaration.
    Stray,
    /// The end, which has no text.
    End,
}

/// What comes before a token.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Gap {
    None,
    Space,
    Line,
}

/// A file, as an `#include` or a line marker names it.
#[derive(Debug, Default)]
pub struct Origin {
    /// Empty for the caller's own text.
    pub name: String,
    /// Whether it belongs to the system, and not to the user.
    pub is_system: bool,
}

impl Origin {
    /// What the names of the predefined macros' file and of built-in headers start with.
    pub const BUILT_IN: &str = "<built-in>";

    /// Whether it is one of those.
    pub fn is_built_in(&self) -> bool {
        self.name.starts_with(Self::BUILT_IN)
    }
}

/// One token. If it comes from a macro's body, its place is that of the macro's use.
#[derive(Clone, Copy, Debug)]
pub struct Token<'a> {
    /// Its spelling.
    pub text: &'a str,
    /// Its family.
    pub kind: Kind,
    /// The `#pragma pack` in force, or 0.
    pub pack: u8,
    /// Its file.
    pub origin: &'a Origin,
    pub(crate) gap: Gap,
    /// It named a macro inside that macro's own expansion, and so is never expanded (C17 6.10.3.4).
    pub(crate) is_spent: bool,
    pub(crate) offset: u32,
    pub(crate) line: u32,
    pub(crate) column: u32,
}

impl<'a> Token<'a> {
    /// Where it is.
    pub fn place(&self) -> Place {
        let file = Some(self.origin.name.clone()).filter(|name| !name.is_empty());
        let [offset, line, column] = [self.offset, self.line, self.column].map(|it| it as usize);
        Place { file, offset, line, column }
    }

    /// Places `error` here, unless it has a place.
    pub(crate) fn blame(&self, mut error: Error) -> Error {
        error.place.get_or_insert_with(|| Box::new(self.place()));
        error
    }

    /// Another token in the place of this one.
    pub(crate) fn with(self, kind: Kind, text: &'a str) -> Self {
        Self { kind, text, is_spent: false, ..self }
    }

    /// The bracket that closes this one, if it opens.
    pub(crate) fn closer(&self) -> Option<&'static str> {
        match self.text {
            "(" => Some(")"),
            "[" => Some("]"),
            "{" => Some("}"),
            _ => None,
        }
    }

    pub(crate) fn closes(&self) -> bool {
        matches!(self.text, ")" | "]" | "}")
    }

    /// What is between the quotes of a string or character.
    pub(crate) fn quoted(&self) -> &'a str {
        let start = self.text.find(['"', '\'']).map_or(0, |quote| quote + 1);
        self.text.get(start..self.text.len().saturating_sub(1)).unwrap_or_default()
    }
}

/// The tokens as they were written, with one space for each gap.
pub(crate) fn spell(tokens: &[Token]) -> String {
    let mut text = String::new();
    for token in tokens {
        if token.gap != Gap::None && !text.is_empty() {
            text.push(' ');
        }
        text += token.text;
    }
    text
}
