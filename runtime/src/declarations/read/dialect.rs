//! Respells one declaration in the C that lang-c parses.
//!
//! Every kind of attribute becomes a GNU one, and only those that matter are kept. Four names are
//! this file's own:
//!
//! - `own` heads a list that belongs to the struct, union or enum just before it;
//! - `underlying(sizeof(T))` is the `: T` of an enum;
//! - `declspec_align(N)` is `__declspec(align(N))`, which binds differently from `aligned`;
//! - `convention` is any calling convention but the platform's.

use super::cpp::{self, not_c};
use super::lexer::{Kind, Token};
use super::{IsType, words};
use crate::Error;
use crate::dynamic::error;
use alloc::collections::BTreeSet;
use alloc::string::String;
use alloc::vec::Vec;
use core::ops::Range;

/// Text for lang-c, and where it came from.
#[derive(Default)]
pub struct Respelled {
    pub text: String,
    /// In order, each offset in the text and the index of the token that it stands for.
    pub origins: Vec<(usize, usize)>,
    /// The names in the text that are types, which a C parser has to know.
    pub type_names: BTreeSet<String>,
}

pub fn respell(tokens: &[Token], is_type: IsType) -> Result<Respelled, Error> {
    let (mut after_group, mut open) = (Vec::from_iter(1..=tokens.len()), Vec::new());
    for (index, token) in tokens.iter().enumerate() {
        if token.opens() {
            open.push(index);
        } else if token.closes()
            && let Some(opener) = open.pop()
        {
            after_group[opener] = index + 1;
        }
    }
    let mut writer = Writer { tokens, after_group, is_type, out: Respelled::default() };
    writer.range(0..tokens.len())?;
    Ok(writer.out)
}

struct Writer<'a> {
    tokens: &'a [Token<'a>],
    /// For each token, the index after it; for an opening bracket, that after the closing one.
    after_group: Vec<usize>,
    is_type: IsType<'a>,
    out: Respelled,
}

impl<'a> Writer<'a> {
    fn range(&mut self, range: Range<usize>) -> Result<(), Error> {
        let mut at = range.start;
        while at < range.end {
            at = self.item(at)?;
        }
        Ok(())
    }

    /// Writes what starts at `at`, and returns the index after it.
    fn item(&mut self, at: usize) -> Result<usize, Error> {
        let (token, next) = (self.tokens[at], self.text(at + 1));
        if let Some(end) = self.attribute_end(at) {
            return self.attribute(at, "").map(|()| end);
        }
        match token.text {
            word if words::is_ignored(word) => {}
            word if words::is_tag_keyword(word) => return self.tagged(at),
            word if words::is_assertion(word) && next == "(" => {
                return Ok(self.after_group[at + 1]);
            }
            word if words::is_asm(word) && at == 0 && next == "(" => return Ok(self.after_group[1]),
            "_BitInt" if next == "(" => {
                self.write("int", at);
                return Ok(self.after_group[at + 1]);
            }
            // lang-c reads `typeof(T *)` as an expression, but `_Atomic(T *)` as a type.
            word if words::is_typeof(word) && next == "(" => {
                self.write(if self.starts_type(at + 2) { "_Atomic" } else { "typeof" }, at);
            }
            "complex" if matches!(self.text(at.wrapping_sub(1)), "float" | "double") => {
                self.complex(at)?
            }
            ";" if self.out.text.is_empty() || self.out.text.ends_with("{ ") => {}
            "..." if self.text(at.wrapping_sub(1)) == "(" => self.write("void, ...", at),
            "{" if let Some(error) = cpp::explain(self.tokens, at) => return Err(error),
            "{" => {
                return Err(token.blame(match self.text(0) {
                    word @ ("class" | "namespace" | "template" | "extern") => not_c(word),
                    _ => error!(Syntax, "expected `struct`, `union` or `enum` before this `{{`"),
                }));
            }
            _ => self.plain(at),
        }
        Ok(at + 1)
    }

    fn plain(&mut self, at: usize) {
        let Token { text, kind, .. } = self.tokens[at];
        match kind {
            Kind::Word if let Some(stand_in) = words::stand_in(text) => self.write(stand_in, at),
            Kind::Word => {
                // lang-c's names are ASCII. Lowering reads the one that was written.
                let mut name = String::new();
                for character in text.chars() {
                    match character {
                        '$' | '\u{80}'.. => name += &alloc::format!("_u{:x}_", character as u32),
                        _ => name.push(character),
                    }
                }
                self.write(&name, at);
                if (self.is_type)(text) {
                    self.out.type_names.insert(name);
                }
            }
            Kind::Number => self.write(&text.replace('\'', "").replace("i64", "ll"), at),
            Kind::Character => self.write("'c'", at),
            Kind::String => self.write("\"\"", at),
            _ => self.write(text, at),
        }
    }

    /// `double complex`, as manual pages write it, where no `#include` has made that a keyword.
    fn complex(&mut self, at: usize) -> Result<(), Error> {
        match self.tokens.get(at + 1) {
            Some(next) if next.kind == Kind::Word || next.text == "*" => self.write("_Complex", at),
            Some(next) if !matches!(next.text, "," | ")") => self.plain(at),
            _ => {
                return Err(self.tokens[at].blame(error!(
                    Syntax,
                    "`complex` could be a name or a type here; write `_Complex`, or include <complex.h>"
                )));
            }
        }
        Ok(())
    }

    /// A struct, union or enum. lang-c takes its attributes only after the body.
    fn tagged(&mut self, keyword: usize) -> Result<usize, Error> {
        self.plain(keyword);
        let (mut at, mut own) = (keyword + 1, Vec::new());
        while let Some(end) = self.attribute_end(at) {
            own.push(core::mem::replace(&mut at, end));
        }
        if self.tokens.get(at).is_some_and(|name| name.kind == Kind::Word) {
            self.plain(at);
            at += 1;
        }
        let mut underlying = None;
        if self.text(keyword) == "enum" && self.text(at) == ":" && self.starts_type(at + 1) {
            let is_part = |word| {
                (words::is_type_keyword(word) && !words::is_tag_keyword(word))
                    || (self.is_type)(word)
            };
            let end = at + 1 + (at + 1..).take_while(|&word| is_part(self.text(word))).count();
            (underlying, at) = (Some(at + 1..end), end);
        }
        if self.text(at) == "{" {
            self.write("{", at);
            self.range(at + 1..self.after_group[at])?;
            at = self.after_group[at];
            while self.text(at).starts_with("__attribute")
                && let Some(end) = self.attribute_end(at)
            {
                own.push(core::mem::replace(&mut at, end));
            }
        }
        if let Some(ty) = underlying {
            self.write("__attribute__((own, underlying(sizeof(", ty.start - 1);
            ty.clone().for_each(|word| self.plain(word));
            self.write("))))", ty.start - 1);
        }
        own.into_iter().try_for_each(|start| self.attribute(start, "own,"))?;
        Ok(at)
    }

    /// The index after the attribute that starts at `at`, if one does.
    fn attribute_end(&self, at: usize) -> Option<usize> {
        match (self.text(at), self.text(at + 1)) {
            ("[", "[") => Some(self.after_group[at]),
            (word, "(") if words::is_attribute_keyword(word) => Some(self.after_group[at + 1]),
            ("__ptr32" | "__vectorcall" | "__regcall" | "__arm_streaming", _) => Some(at + 1),
            _ => None,
        }
    }

    fn attribute(&mut self, start: usize, owner: &str) -> Result<(), Error> {
        if matches!(self.text(start), "_Alignas" | "alignas") {
            let measure = if self.starts_type(start + 2) { "_Alignof" } else { "" };
            self.write(&alloc::format!("__attribute__(({owner}aligned({measure}"), start);
            self.range(start + 1..self.after_group[start + 1])?;
            self.write(")))", start);
            return Ok(());
        }
        let (mut at, end) = (start, self.attribute_end(start).unwrap_or(start));
        while at < end {
            let word = self.text(at);
            let has_arguments = at > start
                && at + 1 < end
                && self.tokens[at].kind == Kind::Word
                && self.text(at + 1) == "(";
            let after = if has_arguments { self.after_group[at + 1] } else { at + 1 };
            let name = match self.text(start) {
                "__declspec" => (word == "align").then_some("declspec_align"),
                _ => words::attribute(word),
            };
            if let Some(name) = name {
                self.write(&alloc::format!("__attribute__(({owner}{name}"), at);
                self.range(at + 1..after)?;
                self.write("))", at);
            }
            at = after;
        }
        Ok(())
    }

    fn starts_type(&self, at: usize) -> bool {
        let word = self.text(at);
        (words::starts_type(word) && word != "__extension__") || (self.is_type)(word)
    }

    fn text(&self, at: usize) -> &'a str {
        self.tokens.get(at).map_or("", |token| token.text)
    }

    fn write(&mut self, text: &str, origin: usize) {
        self.out.origins.push((self.out.text.len(), origin));
        self.out.text.push_str(text);
        self.out.text.push(' ');
    }
}
