//! Expressions. What cannot be a constant is read past, and becomes `Form::Other`.

use super::Cursor;
use super::declarator::Naming;
use super::word::Word;
use crate::integer::precedence;
use crate::tree::{Access, Expression, Form, Operand};
use crate::{Error, Kind, Token};

impl<'a> Cursor<'_, 'a> {
    /// C's assignment expression: any but one with a comma.
    pub(super) fn expression(&mut self) -> Result<Expression<'a>, Error> {
        let first = self.chain(1)?;
        let start = first.start;
        let form = if self.eat("?") {
            let then = self.nested(Self::list)?;
            self.expect(":")?;
            Form::Choice(Box::new([first, then, self.nested(Self::expression)?]))
        } else if self.token().kind == Kind::Punctuator && self.text(0).ends_with('=') {
            self.take();
            self.nested(Self::expression).map(|_| Form::Other)?
        } else {
            return Ok(first);
        };
        Ok(Expression { start, form })
    }

    fn list(&mut self) -> Result<Expression<'a>, Error> {
        let mut value = self.expression()?;
        while self.eat(",") {
            value.form = self.expression().map(|_| Form::Other)?;
        }
        Ok(value)
    }

    fn chain(&mut self, loosest: u8) -> Result<Expression<'a>, Error> {
        let (first, mut rest) = (self.unary()?, Vec::new());
        while precedence(self.text(0)) >= loosest {
            let operator = self.take().text;
            rest.push((operator, self.nested(|it| it.chain(precedence(operator) + 1))?));
        }
        Ok(match rest.is_empty() {
            true => first,
            false => Expression { start: first.start, form: Form::Chain(Box::new(first), rest) },
        })
    }

    /// A type or a value, in parentheses.
    pub(super) fn operand(&mut self) -> Result<Operand<'a>, Error> {
        self.expect("(")?;
        let operand = self.nested(|it| match it.starts_type(0) {
            true => it.nested_type(|it| it.type_name(Naming::Forbidden)).map(Operand::Type),
            false => it.list().map(Operand::Value),
        })?;
        self.expect(")").map(|()| operand)
    }

    fn unary(&mut self) -> Result<Expression<'a>, Error> {
        while self.eat("__extension__") {}
        let start = self.token();
        let form = match start.text {
            "+" | "-" | "~" | "!" | "*" | "&" | "++" | "--" => {
                self.take();
                Form::Unary(Box::new(self.nested(Self::unary)?))
            }
            "sizeof" => Form::SizeOf(self.measured()?),
            "_Alignof" | "alignof" | "__alignof" | "__alignof__" => Form::AlignOf(self.measured()?),
            "(" if self.starts_type(1) => self.cast()?,
            _ => return self.postfix(),
        };
        Ok(Expression { start, form })
    }

    fn measured(&mut self) -> Result<Box<Operand<'a>>, Error> {
        self.take();
        match self.text(0) == "(" && self.starts_type(1) {
            true => self.operand().map(Box::new),
            false => Ok(Box::new(Operand::Value(self.nested(Self::unary)?))),
        }
    }

    fn cast(&mut self) -> Result<Form<'a>, Error> {
        match self.operand()? {
            Operand::Type(ty) if self.text(0) != "{" => {
                Ok(Form::Cast(Box::new((ty, self.nested(Self::unary)?))))
            }
            _ => self.skip(false).map(|()| Form::Other),
        }
    }

    fn postfix(&mut self) -> Result<Expression<'a>, Error> {
        let mut value = self.primary()?;
        loop {
            let path = self.path(Vec::new())?;
            if !path.is_empty() {
                value =
                    Expression { start: value.start, form: Form::Access(Box::new(value), path) };
            }
            if !matches!(self.text(0), "(" | "++" | "--") {
                return Ok(value);
            }
            let is_call = self.text(0) == "(" && matches!(value.form, Form::Name);
            value.form = if is_call { Form::Call } else { Form::Other };
            self.skip(false)?;
        }
    }

    fn primary(&mut self) -> Result<Expression<'a>, Error> {
        let (start, word) = *self.ahead(0);
        let form = match (start.kind, start.text) {
            (Kind::String, _) => Form::Strings(self.strings()),
            (_, "(") if self.text(1) == "{" => self.skip(false).map(|()| Form::Other)?,
            (_, "(") => {
                self.take();
                let value = self.nested(Self::list)?;
                return self.expect(")").map(|()| value);
            }
            (_, "offsetof" | "__builtin_offsetof") if self.text(1) == "(" => {
                self.nested_type(|it| it.nested(Self::offset_of))?
            }
            (Kind::Number | Kind::Character, _) => self.skip(false).map(|()| Form::Literal)?,
            _ if word == Word::Name => self.skip(false).map(|()| Form::Name)?,
            _ => return Err(self.unexpected("a value")),
        };
        Ok(Expression { start, form })
    }

    fn offset_of(&mut self) -> Result<Form<'a>, Error> {
        self.at += 2;
        let ty = Box::new(self.type_name(Naming::Forbidden)?);
        self.expect(",")?;
        let first = Access::Member(self.name()?);
        let path = self.path(vec![first])?;
        self.expect(")").map(|()| Form::OffsetOf(ty, path))
    }

    fn path(&mut self, mut path: Vec<Access<'a>>) -> Result<Vec<Access<'a>>, Error> {
        loop {
            if self.eat(".") {
                path.push(Access::Member(self.name()?));
            } else if self.eat("->") {
                path.extend([Access::Target, Access::Member(self.name()?)]);
            } else if !self.starts_attribute() && self.eat("[") {
                path.push(Access::Index(self.nested(Self::list)?));
                self.expect("]")?;
            } else {
                return Ok(path);
            }
        }
    }

    pub(super) fn strings(&mut self) -> Vec<Token<'a>> {
        std::iter::from_fn(|| (self.token().kind == Kind::String).then(|| self.take())).collect()
    }
}
