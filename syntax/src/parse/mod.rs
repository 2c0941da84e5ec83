//! A parser of declarations, by recursive descent. This file has its cursor and its entries.

mod attributes;
mod declaration;
mod declarator;
mod diagnose;
mod expression;
mod word;

use crate::error::{Error, error};
use crate::tree::{Declaration, Expression, TypeName};
use crate::{Kind, MAX_NESTING, Preprocessor, Token};
use declarator::Naming;
use word::Word;

/// The most tokens in one declaration, apart from a function's body and a list of initialisers.
const MAX_TOKENS: usize = 1 << 20;
const MAX_NAME: usize = 1024;

/// Whether a name is that of a type, or `None` if it is not declared. C cannot be parsed without it.
pub type IsType<'t> = &'t dyn Fn(&str) -> Option<bool>;

/// Reads one declaration at a time, so that its user can declare each before the next.
pub struct Parser<'a> {
    source: Preprocessor<'a>,
    /// The tokens of this declaration so far. The last may be `End`, and then stands for all later ones.
    tokens: Vec<(Token<'a>, Word)>,
    /// Why the tokens end early.
    failure: Option<Error>,
    /// The `{` of each open `extern "C"`.
    linkages: Vec<Token<'a>>,
}

impl<'a> Parser<'a> {
    /// Starts on the tokens of `source`.
    pub fn new(source: Preprocessor<'a>) -> Self {
        Self { source, tokens: Vec::new(), failure: None, linkages: Vec::new() }
    }

    /// The next declaration, if the text has one more.
    pub fn declaration(&mut self, is_type: IsType) -> Result<Option<Declaration<'a>>, Error> {
        self.run(is_type, |cursor| cursor.external_declaration())
    }

    /// All of the text, as one type.
    pub fn type_name(&mut self, is_type: IsType) -> Result<TypeName<'a>, Error> {
        self.run(is_type, |cursor| {
            let ty = cursor.type_name(Naming::Forbidden)?;
            cursor.eat(";");
            cursor.end("one type, such as `struct point` or `int *`").map(|()| ty)
        })
    }

    /// All of the text, as one expression.
    pub fn expression(&mut self, is_type: IsType) -> Result<Expression<'a>, Error> {
        self.run(is_type, |cursor| {
            let value = cursor.expression()?;
            cursor.end("one value").map(|()| value)
        })
    }

    /// The preprocessor, for what it has changed.
    pub fn into_source(self) -> Preprocessor<'a> {
        self.source
    }

    fn run<T>(
        &mut self,
        is_type: IsType,
        work: impl FnOnce(&mut Cursor<'_, 'a>) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut cursor = Cursor { parser: self, is_type, at: 0, depth: 0, tags: Vec::new() };
        let outcome = work(&mut cursor);
        cursor.forget();
        self.failure.take().map_or(outcome, Err)
    }

    fn pull(&mut self) {
        let token = self.source.token().and_then(|token| match token.kind {
            Kind::Word | Kind::Number if token.text.len() > MAX_NAME => Err(token
                .blame(error!(Limit, "a name or number has at most {MAX_NAME} bytes; shorten it"))),
            _ if self.tokens.len() == MAX_TOKENS => Err(token.blame(error!(
                Limit,
                "this declaration has more than {MAX_TOKENS} tokens; split it"
            ))),
            _ => Ok(token),
        });
        let token = token.unwrap_or_else(|error| {
            self.failure = Some(error);
            self.source.end()
        });
        self.tokens.push((token, Word::of(&token)));
    }
}

struct Cursor<'p, 'a> {
    parser: &'p mut Parser<'a>,
    is_type: IsType<'p>,
    at: usize,
    depth: usize,
    /// The tags whose bodies are open. As in C++, they are types at once.
    tags: Vec<&'a str>,
}

impl<'a> Cursor<'_, 'a> {
    #[inline]
    fn ahead(&mut self, count: usize) -> &(Token<'a>, Word) {
        let (parser, mut index) = (&mut *self.parser, self.at + count);
        while index >= parser.tokens.len() {
            match parser.tokens.last() {
                Some((last, _)) if last.kind == Kind::End => index = parser.tokens.len() - 1,
                _ => parser.pull(),
            }
        }
        &parser.tokens[index]
    }

    fn token(&mut self) -> Token<'a> {
        self.ahead(0).0
    }

    fn text(&mut self, ahead: usize) -> &'a str {
        self.ahead(ahead).0.text
    }

    fn word(&mut self, ahead: usize) -> Word {
        self.ahead(ahead).1
    }

    fn take(&mut self) -> Token<'a> {
        let token = self.token();
        self.at += usize::from(token.kind != Kind::End);
        token
    }

    #[inline]
    fn eat(&mut self, text: &str) -> bool {
        let is_next = self.text(0) == text;
        self.at += usize::from(is_next);
        is_next
    }

    fn expect(&mut self, text: &str) -> Result<(), Error> {
        if self.eat(text) { Ok(()) } else { Err(self.unexpected(&format!("`{text}`"))) }
    }

    fn name(&mut self) -> Result<Token<'a>, Error> {
        if self.word(0) == Word::Name { Ok(self.take()) } else { Err(self.unexpected("a name")) }
    }

    fn end(&mut self, wanted: &str) -> Result<(), Error> {
        if self.text(0).is_empty() { Ok(()) } else { Err(self.unexpected(wanted)) }
    }

    /// Drops the tokens that have been read.
    fn forget(&mut self) {
        self.parser.tokens.drain(..std::mem::take(&mut self.at));
    }

    fn names_type(&self, name: &str) -> bool {
        (self.is_type)(name).unwrap_or_else(|| self.tags.contains(&name))
    }

    fn starts_type(&mut self, ahead: usize) -> bool {
        match *self.ahead(ahead) {
            (token, Word::Name) => self.names_type(token.text),
            (token, word) => word.is_specifier() && token.text != "__extension__",
        }
    }

    fn nested<T>(&mut self, work: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        if self.depth == MAX_NESTING {
            return Err(self.too_deep());
        }
        self.depth += 1;
        let outcome = work(self);
        self.depth -= 1;
        outcome
    }

    /// For a type inside something, which takes more stack than a bracket.
    fn nested_type<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.nested(|it| it.nested(work))
    }

    fn too_deep(&mut self) -> Error {
        self.token().blame(error!(
            Limit,
            "this nests more than {MAX_NESTING} deep; split it with a typedef or a constant"
        ))
    }

    /// Skips a token, or all up to the bracket that closes it. What is `forgotten` can be of any length.
    fn skip(&mut self, forgotten: bool) -> Result<(), Error> {
        let mut open = Vec::<Token>::new();
        loop {
            let token = self.take();
            match open.last() {
                _ if open.len() == MAX_TOKENS => return Err(self.too_deep()),
                _ if token.closer().is_some() => open.push(token),
                Some(last) if last.closer() == Some(token.text) => _ = open.pop(),
                Some(last) if token.closes() || token.kind == Kind::End => {
                    return Err(diagnose::unclosed(last, &token));
                }
                _ => {}
            }
            if forgotten {
                self.forget();
            }
            if open.is_empty() {
                return Ok(());
            }
        }
    }

    /// Skips the parentheses that must come next.
    fn skip_operand(&mut self) -> Result<(), Error> {
        if self.text(0) == "(" { self.skip(false) } else { self.expect("(") }
    }
}
