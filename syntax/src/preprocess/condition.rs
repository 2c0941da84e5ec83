//! The expression of an `#if` (C17 6.10.1).

use super::Preprocessor;
use crate::error::{Error, error};
use crate::integer::precedence;
use crate::token::{Kind, Token};
use crate::{Integer, MAX_NESTING, Width, literal};

const INTMAX: Width = Width { bits: 64, signed: true };

impl<'a> Preprocessor<'a> {
    pub(super) fn condition(
        &mut self,
        tokens: &[Token<'a>],
        hash: Token<'a>,
    ) -> Result<bool, Error> {
        self.in_condition = true;
        let value = self.within(tokens.into(), hash, |preprocessor| {
            let next = preprocessor.expanded()?;
            let mut condition = Condition { preprocessor, next };
            let value = condition.choice(0)?;
            condition.expect("").map(|()| value)
        })?;
        self.in_condition = false;
        let undefined = || {
            error!(
                Invalid,
                "this condition overflows, divides by zero or shifts too far; correct it"
            )
        };
        value.value.map(|value| value != 0).ok_or_else(undefined)
    }
}

struct Condition<'p, 'a> {
    preprocessor: &'p mut Preprocessor<'a>,
    next: Token<'a>,
}

impl<'a> Condition<'_, 'a> {
    fn take(&mut self) -> Result<Token<'a>, Error> {
        Ok(std::mem::replace(&mut self.next, self.preprocessor.expanded()?))
    }

    fn expect(&mut self, text: &str) -> Result<(), Error> {
        match self.next.text == text {
            true => self.take().map(drop),
            false if text.is_empty() => Err(unexpected(&self.next, "an operator")),
            false => Err(unexpected(&self.next, &format!("`{text}`"))),
        }
    }

    fn choice(&mut self, depth: usize) -> Result<Integer, Error> {
        let condition = self.chain(1, depth)?;
        if self.next.text != "?" {
            return Ok(condition);
        }
        self.take()?;
        let then = self.choice(depth + 1)?;
        self.expect(":")?;
        Ok(condition.choose(then, self.choice(depth + 1)?))
    }

    fn chain(&mut self, loosest: u8, depth: usize) -> Result<Integer, Error> {
        let mut left = self.operand(depth)?;
        while precedence(self.next.text) >= loosest {
            let operator = self.take()?.text;
            let right = self.chain(precedence(operator) + 1, depth + 1)?;
            left = widened(left.binary(operator, right).unwrap_or(left));
        }
        Ok(left)
    }

    fn operand(&mut self, depth: usize) -> Result<Integer, Error> {
        if depth > MAX_NESTING {
            return Err(error!(
                Limit,
                "this condition nests more than {MAX_NESTING} deep; simplify it"
            ));
        } else if self.next.text == "defined" {
            return self.defined();
        }
        let token = self.take()?;
        let value = match (token.kind, token.text) {
            (_, "(") => {
                let value = self.choice(depth + 1)?;
                return self.expect(")").map(|()| value);
            }
            (_, "+" | "-" | "~" | "!") => self.operand(depth + 1)?.unary(token.text),
            (Kind::Word, name) if self.next.text == "(" => {
                let error = error!(
                    Missing,
                    "the macro `{name:.80}` is not defined; define it, or include the header that does"
                );
                return Err(token.blame(error));
            }
            (Kind::Word, _) => Some(Integer::int(0)),
            (Kind::Number, _) => literal::integer(&token, 64, 64),
            (Kind::Character, text) => {
                let sign =
                    if text.starts_with('L') { "__WCHAR_UNSIGNED__" } else { "__CHAR_UNSIGNED__" };
                let signed =
                    self.preprocessor.find(sign)?.is_none() && !text.starts_with(['u', 'U']);
                let value = literal::character(
                    &token,
                    Width { bits: 8, signed },
                    Width { bits: 32, signed },
                );
                value.map(|value| value.converted(Width { bits: 64, signed }))
            }
            _ => None,
        };
        value.map(widened).ok_or_else(|| unexpected(&token, "an integer"))
    }

    fn defined(&mut self) -> Result<Integer, Error> {
        let first = self.preprocessor.unexpanded()?;
        let name = if first.text == "(" { self.preprocessor.unexpanded()? } else { first };
        if name.kind != Kind::Word {
            return Err(unexpected(&name, "the name of a macro"));
        }
        let is_defined = self.preprocessor.find(name.text)?.is_some();
        self.take()?;
        if first.text == "(" {
            self.expect(")")?;
        }
        Ok(Integer::new(is_defined.into(), INTMAX))
    }
}

/// Every integer in a condition has 64 bits.
fn widened(value: Integer) -> Integer {
    if value.width.bits < 64 { value.converted(INTMAX) } else { value }
}

fn unexpected(found: &Token, wanted: &str) -> Error {
    found.blame(match found.text {
        "" => error!(Syntax, "expected {wanted}, found the end of the condition"),
        text => error!(Syntax, "expected {wanted} in this condition, found `{text:.40}`"),
    })
}
