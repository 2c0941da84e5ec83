//! Declarators: a name, with the pointers, arrays and parameter lists around it.

use super::Cursor;
use super::word::Word;
use crate::error::{Error, error};
use crate::tree::{Declarator, Expression, Form, Length, Step};
use crate::{Kind, MAX_NESTING, literal};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Naming {
    Required,
    Optional,
    Forbidden,
}

impl<'a> Cursor<'_, 'a> {
    pub(super) fn declarator(&mut self, naming: Naming) -> Result<Declarator<'a>, Error> {
        let mut tree = Declarator::default();
        self.level(&mut tree, naming)?;
        if self.word(0) == Word::Asm {
            let keyword = self.take();
            self.expect("(")?;
            let label =
                literal::string(&self.strings()).and_then(|bytes| String::from_utf8(bytes).ok());
            let malformed = || {
                keyword.blame(error!(Syntax, "expected a symbol's name, as in `asm(\"open64\")`"))
            };
            tree.label = Some(label.filter(|label| !label.is_empty()).ok_or_else(malformed)?);
            self.expect(")")?;
            self.attributes(&mut tree.attributes)?;
        }
        Ok(tree)
    }

    /// What is inside one pair of a declarator's parentheses, or outside all of them.
    fn level(&mut self, tree: &mut Declarator<'a>, naming: Naming) -> Result<(), Error> {
        loop {
            let (token, word) = *self.ahead(0);
            if self.starts_attribute() {
                match tree.steps.last_mut() {
                    Some((_, Step::Pointer { attributes, .. })) => self.attribute(attributes)?,
                    _ => self.attribute(&mut tree.attributes)?,
                }
                continue;
            }
            match (token.text, word, tree.steps.last_mut()) {
                ("*", ..) => self.add_step(
                    tree,
                    tree.steps.len(),
                    token,
                    Step::Pointer { is_const: false, attributes: Vec::new() },
                )?,
                ("^", ..) => self.add_step(tree, tree.steps.len(), token, Step::Block)?,
                (
                    "const" | "__const" | "__const__",
                    _,
                    Some((_, Step::Pointer { is_const, .. })),
                ) => *is_const = true,
                ("const" | "_Atomic", _, Some(_)) | (_, Word::Ignored, _) => {}
                _ => break,
            }
            self.take();
        }
        // Suffixes apply from the right, and before all that is in the parentheses.
        let place = tree.steps.len();
        if self.text(0) == "(" && self.opens_level(naming)? {
            self.take();
            self.nested(|it| it.level(tree, naming))?;
            self.close_list("`)`")?;
        } else if naming != Naming::Forbidden {
            tree.name = self.name_if_any();
            if tree.name.is_none() && naming == Naming::Required {
                return Err(self.unexpected("a name"));
            }
        }
        loop {
            self.attributes(&mut tree.attributes)?;
            let token = self.token();
            let step = match token.text {
                "[" => Step::Array(self.length()?),
                "(" => self.nested_type(Self::parameters)?,
                _ => return Ok(()),
            };
            self.add_step(tree, place, token, step)?;
        }
    }

    fn add_step(
        &mut self,
        tree: &mut Declarator<'a>,
        place: usize,
        token: crate::Token<'a>,
        step: Step<'a>,
    ) -> Result<(), Error> {
        if tree.steps.len() == MAX_NESTING {
            return Err(self.too_deep());
        }
        tree.steps.insert(place, (token, step));
        Ok(())
    }

    /// Whether the `(` that is next holds a declarator, and not parameters.
    fn opens_level(&mut self, naming: Naming) -> Result<bool, Error> {
        if naming == Naming::Required {
            return Ok(true);
        }
        let start = self.at;
        self.take();
        while matches!(self.word(0), Word::Ignored | Word::Attribute) {
            if self.word(0) == Word::Attribute && self.text(1) == "(" {
                self.take();
            }
            self.skip(false)?;
        }
        let opens = match self.text(0) {
            "*" | "^" | "(" => true,
            "[" => !self.starts_attribute(),
            name => {
                self.word(0) == Word::Name && naming == Naming::Optional && !self.names_type(name)
            }
        };
        self.at = start;
        Ok(opens)
    }

    fn length(&mut self) -> Result<Length<'a>, Error> {
        self.take();
        while matches!(self.word(0), Word::Ignored | Word::Qualifier) {
            self.take();
        }
        let length = match (self.text(0), self.text(1)) {
            ("]", _) => Length::Unknown,
            ("?", "]") if self.eat("?") => Length::Variable,
            ("*" | "...", "]") => {
                Length::Given(Box::new(Expression { start: self.take(), form: Form::Other }))
            }
            _ => Length::Given(Box::new(self.expression()?)),
        };
        self.expect("]").map(|()| length)
    }

    fn parameters(&mut self) -> Result<Step<'a>, Error> {
        let (open, mut parameters, mut is_variadic) = (self.take(), Vec::new(), false);
        while !parameters.is_empty() || self.text(0) != ")" {
            is_variadic = self.eat("...");
            if is_variadic {
                break;
            }
            parameters.push(self.type_name(Naming::Optional)?);
            if !self.eat(",") {
                break;
            }
        }
        if matches!(self.text(0), "" | ";") {
            let end = self.token().with(Kind::End, "");
            return Err(super::diagnose::unclosed(&open, &end));
        }
        self.close_list("`)` or `,`").map(|()| Step::Function { parameters, is_variadic })
    }

    fn close_list(&mut self, wanted: &str) -> Result<(), Error> {
        if self.eat(")") { Ok(()) } else { Err(self.unexpected_after_declarator(wanted)) }
    }
}
