//! `#define`: a macro as it is kept.

use super::Preprocessor;
use crate::error::{Error, error};
use crate::token::{Gap, Kind, Token};
use std::sync::Arc;

const MAX_PARAMETERS: usize = 1024;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Object,
    /// With a variadic one, the last parameter takes the rest.
    Function {
        parameters: usize,
        is_variadic: bool,
    },
    /// The preprocessor works out its value.
    Operator,
    Undecided,
}

/// What a token of a body does.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Role {
    Itself,
    Parameter(u16),
    Stringify,
    Paste,
    /// `__VA_OPT__`, and how many tokens its group has, with the parentheses.
    Optional(u32),
}

pub struct Part {
    pub kind: Kind,
    pub gap: Gap,
    pub role: Role,
    start: u32,
    end: u32,
}

pub struct Macro {
    pub form: Form,
    pub parts: Vec<Part>,
    pub is_built_in: bool,
    pub rank: u64,
    texts: String,
}

impl Macro {
    pub fn of(form: Form) -> Self {
        Self { form, parts: Vec::new(), is_built_in: true, rank: 0, texts: String::new() }
    }

    pub fn text(&self, part: &Part) -> &str {
        &self.texts[part.start as usize..part.end as usize]
    }
}

impl<'a> Preprocessor<'a> {
    pub(super) fn define(&mut self, name: &Token<'a>, rest: &[Token<'a>]) -> Result<(), Error> {
        let (form, names, body) = match rest {
            [open, rest @ ..] if open.text == "(" && open.gap == Gap::None => parameters(rest)?,
            _ => (Form::Object, Vec::new(), rest),
        };
        self.new.small.definitions += 1;
        let (is_built_in, rank) = (name.origin.is_built_in(), self.new.small.definitions);
        let mut made = Macro { is_built_in, rank, ..Macro::of(form) };
        let mut group_end = 0;
        for (index, token) in body.iter().enumerate() {
            let role = match token.text {
                "##" => Role::Paste,
                "#" if form != Form::Object => Role::Stringify,
                "__VA_OPT__" if matches!(form, Form::Function { is_variadic: true, .. }) => {
                    let length = group_length(&body[index + 1..]).filter(|_| index >= group_end);
                    let error = || {
                        error!(
                            Syntax,
                            "`__VA_OPT__` takes one group in parentheses, with no other inside"
                        )
                    };
                    let length = length.ok_or_else(|| token.blame(error()))?;
                    group_end = index + 1 + length;
                    Role::Optional(length as u32)
                }
                text => names
                    .iter()
                    .position(|name| *name == text)
                    .map_or(Role::Itself, |at| Role::Parameter(at as u16)),
            };
            let gap = if index == 0 { Gap::None } else { token.gap };
            let start = made.texts.len() as u32;
            made.texts += token.text;
            made.parts.push(Part {
                kind: token.kind,
                gap,
                role,
                start,
                end: made.texts.len() as u32,
            });
        }
        check_operators(&made.parts, body)?;
        self.set(name.text, Some(Arc::new(made)))
    }

    pub(super) fn set(&mut self, name: &'a str, to: Option<Arc<Macro>>) -> Result<(), Error> {
        self.find(name)?;
        self.macros.insert(name, to.map(|it| &*self.store.macros.alloc(it)));
        Ok(())
    }
}

/// Reads what follows the `(` of a definition: its form, its parameters' names and its body.
fn parameters<'t, 'a>(
    tokens: &'t [Token<'a>],
) -> Result<(Form, Vec<&'a str>, &'t [Token<'a>]), Error> {
    let malformed = || error!(Syntax, "expected distinct parameters, as in `(a, b)` or `(a, ...)`");
    let end = tokens.iter().position(|token| token.text == ")").ok_or_else(malformed)?;
    let (mut names, mut is_variadic) = (Vec::new(), false);
    for parameter in tokens[..end].split(|token| token.text == ",").filter(|_| end > 0) {
        let name = match parameter {
            _ if is_variadic => return Err(malformed()),
            [dots] if dots.text == "..." => "__VA_ARGS__",
            [name] if name.kind == Kind::Word => name.text,
            [name, dots] if name.kind == Kind::Word && dots.text == "..." => name.text,
            _ => return Err(malformed()),
        };
        if names.len() == MAX_PARAMETERS {
            return Err(error!(
                Limit,
                "a macro has at most {MAX_PARAMETERS} parameters; use `...`"
            ));
        } else if names.contains(&name) {
            return Err(malformed());
        }
        is_variadic = parameter.last().is_some_and(|last| last.text == "...");
        names.push(name);
    }
    Ok((Form::Function { parameters: names.len(), is_variadic }, names, &tokens[end + 1..]))
}

/// How many tokens the parentheses at the start span.
fn group_length(tokens: &[Token]) -> Option<usize> {
    let mut depth = 0;
    let last = tokens.iter().position(|token| {
        depth += i32::from(token.text == "(") - i32::from(token.text == ")");
        depth <= 0
    });
    last.filter(|&last| last > 0).map(|last| last + 1)
}

fn check_operators(parts: &[Part], body: &[Token]) -> Result<(), Error> {
    for (index, part) in parts.iter().enumerate() {
        match (part.role, parts.get(index + 1).map(|next| next.role)) {
            (Role::Stringify, Some(Role::Parameter(_) | Role::Optional(_))) => {}
            (Role::Stringify, _) => {
                return Err(body[index]
                    .blame(error!(Syntax, "expected a parameter of the macro after `#`")));
            }
            (Role::Paste, next) if index == 0 || next.is_none() => {
                return Err(
                    body[index].blame(error!(Syntax, "`##` needs a token on each side; remove it"))
                );
            }
            (Role::Optional(length), _) => {
                let group = index + 2..index + length as usize;
                check_operators(&parts[group.clone()], &body[group])?;
            }
            _ => {}
        }
    }
    Ok(())
}
