//! Declarations and their specifiers, with the bodies of structs, unions and enums.

use super::declarator::Naming;
use super::word::Word;
use super::{Cursor, diagnose};
use crate::error::{Error, error};
use crate::tree::{
    Base, Declaration, Declarator, Enumerator, Expression, Form, Qualifiers, Specifiers, Step,
    Tagged, TypeName,
};
use crate::{Effect, Fault, Kind, Token};

impl<'a> Cursor<'_, 'a> {
    pub(super) fn external_declaration(&mut self) -> Result<Option<Declaration<'a>>, Error> {
        loop {
            self.forget();
            match (self.text(0), self.word(0)) {
                ("", _) => {
                    let end = self.token();
                    return self
                        .parser
                        .linkages
                        .last()
                        .map_or(Ok(None), |open| Err(diagnose::unclosed(open, &end)));
                }
                (";" | "__extension__", _) => self.at += 1,
                ("}", _) if self.parser.linkages.pop().is_some() => self.at += 1,
                ("extern", _) if self.text(1) == "\"C\"" => {
                    self.at += 2;
                    if self.text(0) == "{" {
                        let open = self.take();
                        self.parser.linkages.push(open);
                    }
                }
                (_, Word::Assertion | Word::Asm) => {
                    self.at += 1;
                    self.skip_operand()?;
                }
                _ => return self.declaration(false).map(Some),
            }
        }
    }

    fn declaration(&mut self, is_member: bool) -> Result<Declaration<'a>, Error> {
        let (specifiers, mut declarators) = (self.specifiers()?, Vec::new());
        let Qualifiers { is_static, is_const, is_typedef, .. } = specifiers.qualifiers;
        // LuaJIT allows a constant in a struct.
        let is_field = is_member && !(is_static && is_const);
        if is_field && (is_static || is_typedef) {
            return Err(specifiers.start.blame(diagnose::not_c(if is_static {
                "static"
            } else {
                "typedef"
            })));
        }
        while !declarators.is_empty() || !matches!(self.text(0), ";" | "}" | "") {
            let is_padding = is_field && self.text(0) == ":";
            let mut declarator =
                if is_padding { Declarator::default() } else { self.declarator(Naming::Required)? };
            if is_field && self.eat(":") {
                declarator.width = Some(Box::new(self.expression()?));
                self.attributes(&mut declarator.attributes)?;
            } else if !is_field && self.eat("=") {
                declarator.initialiser = Some(Box::new(self.initialiser()?));
            }
            let is_function = matches!(declarator.steps.last(), Some((_, Step::Function { .. })));
            // Most declarations have just one.
            declarators.reserve_exact(usize::from(declarators.is_empty()));
            declarators.push(declarator);
            if is_function && !is_member && self.text(0) == "{" {
                return self.skip(true).map(|()| Declaration { specifiers, declarators });
            } else if !self.eat(",") {
                break;
            }
        }
        // The last declaration of a text or block may lack its `;`.
        let is_last = !is_member
            && (self.text(0).is_empty() || self.text(0) == "}" && !self.parser.linkages.is_empty());
        if !is_last && !self.eat(";") {
            return Err(self.unexpected_after_declarator("`;` or `,`"));
        }
        Ok(Declaration { specifiers, declarators })
    }

    /// One that is no constant is skipped, but not past a missing `;`.
    fn initialiser(&mut self) -> Result<Expression<'a>, Error> {
        let other = Expression { start: self.token(), form: Form::Other };
        if other.start.text == "{" {
            return self.skip(true).map(|()| other);
        }
        let start = self.at;
        let mut previous = other.start.with(Kind::Punctuator, "=");
        while !matches!(self.text(0), "," | ";" | "") && !self.token().closes() {
            let is_operand = |it: &Token| {
                it.kind != Kind::Punctuator && !matches!(it.text, "sizeof" | "__extension__")
            };
            let token = self.token();
            let follows_operand = is_operand(&previous)
                && !(previous.kind == Kind::String && token.kind == Kind::String);
            if follows_operand && is_operand(&token)
                || !matches!(previous.text, "." | "->") && self.starts_type(0)
            {
                break;
            }
            self.skip(false)?;
            previous =
                token.with(token.kind, if token.closer().is_some() { ")" } else { token.text });
        }
        let end = std::mem::replace(&mut self.at, start);
        let value = match self.expression() {
            Err(error) if start == end || error.fault == Fault::Limit => return Err(error),
            Ok(value) if self.at == end => value,
            _ => other,
        };
        self.at = end;
        Ok(value)
    }

    pub(super) fn type_name(&mut self, naming: Naming) -> Result<TypeName<'a>, Error> {
        Ok(TypeName { specifiers: self.specifiers()?, declarator: self.declarator(naming)? })
    }

    fn specifiers(&mut self) -> Result<Specifiers<'a>, Error> {
        let (mut qualifiers, mut attributes) = (Qualifiers::default(), Vec::new());
        let mut found: Option<(Token, Base)> = None;
        loop {
            let (token, mut word) = *self.ahead(0);
            if token.text == "complex" && self.is_complex_keyword(found.as_ref())? {
                word = Word::Basic;
            }
            match (word, &mut found) {
                _ if self.starts_attribute() => self.attribute(&mut attributes)?,
                (Word::Qualifier, None) if token.text == "_Atomic" && self.text(1) == "(" => {
                    qualifiers.is_atomic = true;
                    found = Some((self.take(), Base::Of(Box::new(self.operand()?))));
                }
                (Word::Ignored | Word::Qualifier, _) => qualify(&mut qualifiers, self.take().text),
                (Word::Basic, Some((_, Base::Keywords(more)))) => more.push(self.take().text),
                (Word::Basic, None) => found = Some((self.take(), Base::Keywords(Vec::new()))),
                (Word::TypeOf, None) => {
                    found = Some((self.take(), Base::Of(Box::new(self.operand()?))))
                }
                (Word::Tag, None) => {
                    found = Some((self.take(), self.nested_type(|it| it.tagged(token.text))?))
                }
                (Word::Name, None) => found = Some((self.type_word()?, Base::Name)),
                (Word::None, None)
                    if token.text == "..." && (qualifiers.is_typedef || self.text(1) == ";") =>
                {
                    found = Some((self.take(), Base::Opaque))
                }
                _ => break,
            }
            if token.text == "_BitInt" {
                self.skip_operand()?;
            }
        }
        let Some((start, mut base)) = found else { return Err(self.unexpected("a type")) };
        if let Base::Record(record) = &mut base
            && record.body.is_some()
        {
            let is_before = |name: Token| {
                name.offset <= start.offset || !std::ptr::eq(name.origin, start.origin)
            };
            let own = attributes
                .extract_if(.., |it| it.effect == Effect::DeclspecAlign && is_before(it.name));
            record.attributes.extend(own);
        }
        Ok(Specifiers { start, base, qualifiers, attributes })
    }

    /// `double complex`, as manual pages and LuaJIT write it, where no `#include` has made it a keyword.
    fn is_complex_keyword(&mut self, before: Option<&(Token, Base)>) -> Result<bool, Error> {
        let is_float = |word: &str| matches!(word, "float" | "double");
        match before {
            None => Ok(!self.names_type("complex")),
            Some((first, Base::Keywords(more))) if is_float(more.last().unwrap_or(&first.text)) => match self.text(1) {
                "," | ")" | "" => Err(self.token().blame(error!(
                    Syntax,
                    "`complex` could be a name or a type here; write `_Complex`, or include <complex.h>"
                ))),
                next => Ok(next == "*" || self.word(1) != Word::None),
            },
            Some(_) => Ok(false),
        }
    }

    /// What follows `struct`, `union` or `enum`.
    fn tagged(&mut self, keyword: &str) -> Result<Base<'a>, Error> {
        Ok(match keyword {
            "enum" => Base::Enum(self.tag_and_body(keyword, Self::enumerator)?),
            _ => Base::Record(self.tag_and_body(keyword, Self::member)?),
        })
    }

    fn tag_and_body<Member>(
        &mut self,
        keyword: &str,
        member: fn(&mut Self) -> Result<Option<Member>, Error>,
    ) -> Result<Box<Tagged<'a, Member>>, Error> {
        let mut tree =
            Box::new(Tagged { tag: None, underlying: None, body: None, attributes: Vec::new() });
        self.attributes(&mut tree.attributes)?;
        tree.tag = self.name_if_any();
        if keyword == "enum" && self.text(0) == ":" && self.starts_type(1) {
            self.take();
            tree.underlying = Some(self.specifiers()?);
        }
        if self.text(0) != "{" {
            return if tree.tag.is_some() {
                Ok(tree)
            } else {
                Err(self.unexpected(&format!("a name or `{{` after `{keyword}`")))
            };
        }
        let (open, mut members) = (self.take(), Vec::new());
        self.tags.push(tree.tag.map_or("", |tag| tag.text));
        while self.text(0) != "}" {
            if self.text(0).is_empty() {
                return Err(diagnose::unclosed(&open, &self.token()));
            }
            members.extend(member(self)?);
        }
        self.tags.pop();
        tree.body = Some((members, self.take()));
        while self.text(0).starts_with("__attribute") && self.starts_attribute() {
            self.attribute(&mut tree.attributes)?;
        }
        Ok(tree)
    }

    pub(super) fn name_if_any(&mut self) -> Option<Token<'a>> {
        (self.word(0) == Word::Name).then(|| self.take())
    }

    fn member(&mut self) -> Result<Option<Declaration<'a>>, Error> {
        if self.word(0) == Word::Assertion {
            self.take();
            return self.skip_operand().map(|()| None);
        }
        (!self.eat(";") && !self.eat("__extension__")).then(|| self.declaration(true)).transpose()
    }

    fn enumerator(&mut self) -> Result<Option<Enumerator<'a>>, Error> {
        let name = self.name()?;
        // No attribute changes a constant's value.
        self.attributes(&mut Vec::new())?;
        let value = self.eat("=").then(|| self.expression()).transpose()?;
        if !self.eat(",") && self.text(0) != "}" {
            return Err(self.unexpected("`,` or `}`"));
        }
        Ok(Some(Enumerator { name, value }))
    }
}

fn qualify(qualifiers: &mut Qualifiers, word: &str) {
    match word {
        "typedef" => qualifiers.is_typedef = true,
        "static" => qualifiers.is_static = true,
        "const" | "__const" | "__const__" => qualifiers.is_const = true,
        "constexpr" => (qualifiers.is_static, qualifiers.is_const) = (true, true),
        "_Atomic" => qualifiers.is_atomic = true,
        "thread_local" | "_Thread_local" | "__thread" => qualifiers.is_thread_local = true,
        _ => {}
    }
}
