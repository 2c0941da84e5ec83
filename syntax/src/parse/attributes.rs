//! Attributes in GNU's, Microsoft's and C23's spellings.

use super::Cursor;
use super::word::Word;
use crate::attribute::effect;
use crate::tree::{Attribute, Expression, Form, Operand};
use crate::{Effect, Error, Kind};

impl<'a> Cursor<'_, 'a> {
    pub(super) fn starts_attribute(&mut self) -> bool {
        self.word(0) == Word::Attribute || self.text(0) == "[" && self.text(1) == "["
    }

    pub(super) fn attributes(&mut self, into: &mut Vec<Attribute<'a>>) -> Result<(), Error> {
        while self.starts_attribute() {
            self.attribute(into)?;
        }
        Ok(())
    }

    /// One keyword or `[[`, with all that it holds.
    pub(super) fn attribute(&mut self, into: &mut Vec<Attribute<'a>>) -> Result<(), Error> {
        let name = self.take();
        let (openers, closers): (&[_], &[_]) = match name.text {
            "[" => (&["["], &["]", "]"]),
            "__attribute" | "__attribute__" => (&["(", "("], &[")", ")"]),
            "__declspec" => (&["("], &[")"]),
            "_Alignas" | "alignas" => {
                let argument = match self.operand()? {
                    Operand::Value(bytes) => bytes,
                    ty => Expression { start: name, form: Form::AlignOf(Box::new(ty)) },
                };
                into.push(Attribute { name, effect: Effect::Aligned, argument: Some(argument) });
                return Ok(());
            }
            keyword => {
                into.extend(effect(keyword).map(|effect| Attribute {
                    name,
                    effect,
                    argument: None,
                }));
                return Ok(());
            }
        };
        openers.iter().try_for_each(|opener| self.expect(opener))?;
        while self.token().kind == Kind::Word || self.text(0) == "," {
            if !self.eat(",") {
                into.extend(self.named_attribute(name.text == "__declspec")?);
            }
        }
        closers.iter().try_for_each(|closer| self.expect(closer))
    }

    fn named_attribute(&mut self, is_declspec: bool) -> Result<Option<Attribute<'a>>, Error> {
        let (mut name, mut is_foreign) = (self.take(), false);
        if self.eat("::") {
            is_foreign = !matches!(name.text.trim_matches('_'), "gnu" | "clang" | "Clang" | "msvc");
            name = self.take();
        }
        let effect = match name.text {
            _ if is_foreign => Some(Effect::Unknown),
            "align" if is_declspec => Some(Effect::DeclspecAlign),
            other => effect(other),
        };
        let mut argument = None;
        if self.text(0) == "(" {
            match effect {
                None | Some(Effect::Unknown | Effect::Convention) => self.skip(false)?,
                Some(_) => {
                    self.take();
                    argument = (self.text(0) != ")").then(|| self.expression()).transpose()?;
                    self.expect(")")?;
                }
            }
        }
        Ok(effect.map(|effect| Attribute { name, effect, argument }))
    }
}
