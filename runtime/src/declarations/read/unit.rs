//! Has lang-c parse one declaration, and leads from its tree back to the tokens.

use super::diagnose::diagnose;
use super::dialect::respell;
use super::lexer::Token;
use super::limits::check_nesting;
use super::{IsType, cpp};
use crate::dynamic::error;
use crate::{Error, ErrorKind};
use alloc::string::String;
use alloc::vec::Vec;
use lang_c::ast::{
    Declaration, DeclarationSpecifier, ExternalDeclaration, TypeName, TypeSpecifier,
};
use lang_c::driver::{Config, Flavor, parse_preprocessed};
use lang_c::span::{Node, Span};

/// The tokens behind one syntax tree.
pub struct Unit<'a> {
    tokens: &'a [Token<'a>],
    origins: Vec<(usize, usize)>,
    /// Where the tokens' text starts in what lang-c was given.
    start: usize,
}

impl<'a> Unit<'a> {
    /// There is no tree if nothing in `tokens` matters, as in a static assertion.
    pub fn parse_declaration(
        tokens: &'a [Token<'a>],
        is_type: IsType,
    ) -> Result<(Self, Option<Declaration>), Error> {
        // The C reading comes first, since there a tag's name may mean something else.
        Self::parse(tokens, is_type, ("", ";")).or_else(|error| {
            if error.kind() != ErrorKind::Undeclared {
                return Err(error);
            }
            let tags = cpp::tags(tokens);
            Self::parse(tokens, &|name| is_type(name) || tags.contains(name), ("", ";"))
        })
    }

    pub fn parse_type(tokens: &'a [Token<'a>], is_type: IsType) -> Result<(Self, TypeName), Error> {
        // lang-c parses only whole declarations, and this is the shortest with a type name in it.
        let (unit, tree) = Self::parse(tokens, is_type, ("_Atomic(", ");"))?;
        match tree.and_then(|mut tree| tree.specifiers.pop()).map(|specifier| specifier.node) {
            Some(DeclarationSpecifier::TypeSpecifier(Node {
                node: TypeSpecifier::Atomic(name),
                ..
            })) => Ok((unit, name.node)),
            _ => Err(tokens[0].blame(error!(Syntax, "expected a type"))),
        }
    }

    fn parse(
        tokens: &'a [Token<'a>],
        is_type: IsType,
        (before, after): (&str, &str),
    ) -> Result<(Self, Option<Declaration>), Error> {
        check_nesting(tokens, is_type)?;
        let respelled = respell(tokens, is_type)?;
        // The parser starts afresh each time, so it is told of the types that it will meet.
        let mut source = String::from("typedef int __builtin_va_list");
        source.extend(respelled.type_names.iter().flat_map(|name| [",", name]));
        source.extend([";", before]);
        let unit = Self { tokens, origins: respelled.origins, start: source.len() };
        if respelled.text.is_empty() {
            return Ok((unit, None));
        }
        source.extend([&respelled.text, after]);

        let config = Config {
            cpp_command: String::new(),
            cpp_options: Vec::new(),
            flavor: Flavor::ClangC11,
        };
        match parse_preprocessed(&config, source) {
            Ok(mut parsed) => match parsed.unit.0.pop().map(|last| last.node) {
                Some(ExternalDeclaration::Declaration(tree)) => Ok((unit, Some(tree.node))),
                _ => Ok((unit, None)),
            },
            Err(failure) => {
                let ended = failure.offset >= unit.start + respelled.text.len();
                let index = if ended { tokens.len() } else { unit.index(failure.offset) };
                Err(diagnose(tokens, index, &failure.expected, is_type))
            }
        }
    }

    /// The first token of a node.
    pub fn token(&self, span: Span) -> &'a Token<'a> {
        &self.tokens[self.index(span.start)]
    }

    /// The tokens of a node, with any that lang-c was not shown.
    pub fn tokens(&self, span: Span) -> &'a [Token<'a>] {
        let first = self.index(span.start);
        &self.tokens[first..=self.index(span.end.saturating_sub(1)).max(first)]
    }

    fn index(&self, offset: usize) -> usize {
        let offset = offset.saturating_sub(self.start);
        let after = self.origins.partition_point(|(start, _)| *start <= offset);
        self.origins.get(after.saturating_sub(1)).map_or(0, |(_, index)| *index)
    }
}
