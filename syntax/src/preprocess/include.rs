//! `#include`, and the files that are being read.

use super::{Preprocessor, Store};
use crate::error::{Error, error};
use crate::lexer::Lexer;
use crate::token::{Kind, Origin, Token, spell};

const MAX_DEPTH: usize = 200;
/// How often a run may look for a header, and how many bytes of them it may read.
const MAX_INCLUSIONS: usize = 1 << 15;
const MAX_INCLUDED_BYTES: usize = 128 << 20;

/// A header that was found.
#[derive(Clone, Debug)]
pub struct Header {
    /// What errors and `__FILE__` call it.
    pub name: String,
    /// The same for every way to reach it.
    pub identity: String,
    /// Its folder's place in the search, after which an `#include_next` goes on.
    pub rank: Option<usize>,
    /// Whether it belongs to the system.
    pub is_system: bool,
}

/// What an `#include` or `__has_include` asks for.
#[derive(Clone, Copy, Debug)]
pub struct Request<'a> {
    /// What is between the brackets or quotes.
    pub name: &'a str,
    /// It was in quotes.
    pub is_quoted: bool,
    /// It is an `#include_next`.
    pub is_next: bool,
    /// It is only a question, from `__has_include`.
    pub is_question: bool,
    /// The header that asks.
    pub from: Option<&'a Header>,
}

/// Where headers come from.
pub trait Headers {
    /// Fails with the fault `Missing` if there is no such header.
    fn find(&self, request: Request) -> Result<Header, Error>;
    /// The text of one that was found.
    fn read(&self, header: &Header) -> Result<String, Error>;
}

/// Whether all of a file so far is inside one `#ifndef`, so that it need not be read twice.
#[derive(Clone, Copy)]
pub enum Guard<'a> {
    Unseen,
    Macro(&'a str),
    None,
}

pub struct Source<'a> {
    lexer: Lexer<'a>,
    pub next: Token<'a>,
    pub header: Option<&'a Header>,
    /// What the last line marker said: the file, and what to add to the line, with wrapping.
    pub origin: &'a Origin,
    pub shift: u32,
    /// It has a compiler's line markers, so its macros are gone.
    pub is_preprocessed: bool,
    /// How many conditionals were open at its start.
    pub conditionals: usize,
    pub guard: Guard<'a>,
}

impl<'a> Source<'a> {
    pub fn new(
        text: &'a str,
        header: Option<&'a Header>,
        conditionals: usize,
        store: &'a Store,
    ) -> Result<Self, Error> {
        let origin = header.map(|it| Origin { name: it.name.clone(), is_system: it.is_system });
        let origin = &*store.origins.alloc(origin.unwrap_or_default());
        let mut lexer = Lexer::new(text, origin, &store.texts);
        let (next, guard) = (lexer.next()?, Guard::Unseen);
        Ok(Self {
            lexer,
            next,
            header,
            origin,
            shift: 0,
            is_preprocessed: false,
            conditionals,
            guard,
        })
    }

    #[inline]
    pub fn take(&mut self) -> Result<Token<'a>, Error> {
        let token = std::mem::replace(&mut self.next, self.lexer.next()?);
        Ok(Token { origin: self.origin, line: token.line.wrapping_add(self.shift), ..token })
    }
}

impl<'a> Preprocessor<'a> {
    pub(super) fn include(&mut self, directive: &str, operand: &[Token<'a>]) -> Result<(), Error> {
        let header = self.find_header(operand, directive == "include_next", false)?;
        let identity = &*header.identity;
        match self.new.guards.get(identity).or(self.old.guards.get(identity)) {
            Some(Some(guard)) if self.find(guard)?.is_none() => {}
            Some(_) => return Ok(()),
            None if directive == "import" => _ = self.new.guards.insert(identity.into(), None),
            None => {}
        }
        if self.includers.len() == MAX_DEPTH {
            return Err(error!(
                Limit,
                "headers nest more than {MAX_DEPTH} deep; give `{}` an include guard", header.name
            ));
        }
        let text = self.keep(self.headers.read(&header)?);
        self.budget.included_bytes += text.len();
        if self.budget.included_bytes > MAX_INCLUDED_BYTES {
            return Err(too_many(format_args!("{} MiB of", MAX_INCLUDED_BYTES >> 20)));
        }
        let source = Source::new(
            text,
            Some(self.store.headers.alloc(header)),
            self.conditionals.len(),
            self.store,
        )?;
        self.includers.push(std::mem::replace(&mut self.source, source));
        Ok(())
    }

    pub(super) fn find_header(
        &mut self,
        operand: &[Token<'a>],
        is_next: bool,
        is_question: bool,
    ) -> Result<Header, Error> {
        self.budget.inclusions += 1;
        if self.budget.inclusions > MAX_INCLUSIONS {
            return Err(too_many(MAX_INCLUSIONS));
        }
        let tokens = match operand.first() {
            Some(first) if first.kind == Kind::Word => self.expand_list(operand)?,
            _ => operand.into(),
        };
        let (name, is_quoted) = match (&tokens[..], tokens.iter().position(|it| it.text == ">")) {
            ([string, ..], _) if string.kind == Kind::String => (string.quoted().into(), true),
            ([open, ..], Some(end)) if open.text == "<" => (spell(&tokens[1..end]), false),
            _ => {
                return Err(error!(
                    Syntax,
                    "expected a header's name, as in `<stdint.h>` or `\"api.h\"`"
                ));
            }
        };
        let from = self.source.header;
        let header =
            self.headers.find(Request { name: &name, is_quoted, is_next, is_question, from })?;
        Ok(Header { is_system: header.is_system || self.source.origin.is_system, ..header })
    }

    /// Goes back to the file that included this one, if there is one.
    pub(super) fn leave_file(&mut self) -> bool {
        if let (Guard::Macro(guard), Some(header)) = (self.source.guard, self.source.header) {
            self.new.guards.entry(header.identity.as_str().into()).or_insert(Some(guard.into()));
        }
        self.includers.pop().map(|includer| self.source = includer).is_some()
    }

    /// `#pragma once`.
    pub(super) fn read_once(&mut self) {
        self.new.guards.extend(self.source.header.map(|it| (it.identity.as_str().into(), None)));
    }
}

fn too_many(most: impl std::fmt::Display) -> Error {
    error!(
        Limit,
        "the text includes more than {most} headers; give them include guards, or add them in parts"
    )
}
