//! The lines that start with `#`.

use super::Preprocessor;
use super::include::Guard;
use crate::error::{Error, error};
use crate::token::{Gap, Kind, Origin, Token, spell};

/// The most tokens in one directive.
const MAX_DIRECTIVE: usize = 1 << 20;

/// An `#if` that is still open.
pub struct Conditional<'a> {
    start: Token<'a>,
    is_active: bool,
    /// No later branch can be taken.
    is_settled: bool,
    had_else: bool,
}

impl<'a> Preprocessor<'a> {
    /// The next token that the directives leave in.
    pub(super) fn file_token(&mut self) -> Result<Token<'a>, Error> {
        loop {
            let token = self.source.take()?;
            let is_outermost = self.conditionals.len() == self.source.conditionals;
            self.budget.read_token();
            if token.gap == Gap::Line && token.text == "#" {
                self.directive(token, is_outermost).map_err(|error| token.blame(error))?;
            } else if token.kind != Kind::End {
                if is_outermost {
                    self.source.guard = Guard::None;
                }
                if self.is_active() {
                    return Ok(token);
                }
            } else if let Some(open) = self.conditionals.get(self.source.conditionals) {
                return Err(open
                    .start
                    .blame(error!(Syntax, "this `#if` has no end; add `#endif`")));
            } else if !self.leave_file() {
                return Ok(token);
            }
        }
    }

    fn is_active(&self) -> bool {
        self.conditionals.last().is_none_or(|open| open.is_active)
    }

    fn directive(&mut self, hash: Token<'a>, is_outermost: bool) -> Result<(), Error> {
        let mut line = Vec::new();
        while self.source.next.gap != Gap::Line {
            line.push(self.source.take()?);
            if line.len() > MAX_DIRECTIVE {
                return Err(error!(
                    Limit,
                    "this directive has more than {MAX_DIRECTIVE} tokens; split it"
                ));
            }
        }
        let Some((name, rest)) = line.split_first() else { return Ok(()) };
        if is_outermost {
            self.source.guard = match (self.source.guard, name.text, rest) {
                (Guard::Unseen, "ifndef", [guard]) => Guard::Macro(guard.text),
                _ => Guard::None,
            };
        }
        match name.text {
            "if" | "ifdef" | "ifndef" => {
                let outer = self.is_active();
                let is_active = outer && self.test(name.text, rest, hash)?;
                let is_settled = is_active || !outer;
                self.conditionals.push(Conditional {
                    start: hash,
                    is_active,
                    is_settled,
                    had_else: false,
                });
            }
            "elif" | "elifdef" | "elifndef" | "else" | "endif" => {
                self.branch(name.text, rest, hash)?
            }
            _ if !self.is_active() => {}
            "define" => self.define(macro_name(rest)?, &rest[1..])?,
            "undef" => self.set(macro_name(rest)?.text, None)?,
            "include" | "include_next" | "import" => self.include(name.text, rest)?,
            "pragma" => self.pragma(rest)?,
            "warning" | "ident" | "sccs" => {}
            "error" => {
                return Err(error!(
                    Invalid,
                    "the text stops itself with `#error {:.200}`",
                    spell(rest)
                ));
            }
            "line" => {
                let operands = self.expand_list(rest)?;
                self.line_marker(&operands, &line)?;
            }
            _ if name.kind == Kind::Number => self.line_marker(&line, &line)?,
            other => {
                return Err(error!(
                    Syntax,
                    "`#{other:.40}` is not a directive that abi64 knows; remove it"
                ));
            }
        }
        Ok(())
    }

    fn branch(&mut self, name: &str, rest: &[Token<'a>], hash: Token<'a>) -> Result<(), Error> {
        let is_in_this_file = self.conditionals.len() > self.source.conditionals;
        let Some(mut open) = self.conditionals.pop_if(|_| is_in_this_file) else {
            return Err(error!(Syntax, "this `#{name}` has no `#if`; remove it"));
        };
        if name == "endif" {
            return Ok(());
        } else if open.had_else {
            return Err(error!(
                Syntax,
                "this `#{name}` comes after an `#else`; remove one of them"
            ));
        } else if self.conditionals.len() == self.source.conditionals {
            self.source.guard = Guard::None;
        }
        open.had_else = name == "else";
        open.is_active =
            !open.is_settled && (open.had_else || self.test(&name[2..], rest, hash)?);
        open.is_settled |= open.is_active;
        self.conditionals.push(open);
        Ok(())
    }

    fn test(&mut self, name: &str, rest: &[Token<'a>], hash: Token<'a>) -> Result<bool, Error> {
        match name {
            "if" => self.condition(rest, hash),
            _ => Ok(self.find(macro_name(rest)?.text)?.is_some() == (name == "ifdef")),
        }
    }

    fn line_marker(&mut self, operands: &[Token<'a>], written: &[Token]) -> Result<(), Error> {
        let Some(line) = operands.first().and_then(|line| line.text.parse::<u32>().ok()) else {
            return Err(error!(Syntax, "expected a line number, as in `#line 7 \"api.h\"`"));
        };
        let next = written[written.len() - 1].line.wrapping_add(1);
        self.source.shift = self.source.shift.wrapping_add(line.wrapping_sub(next));
        self.source.is_preprocessed |= written[0].kind == Kind::Number;
        if let [_, file, flags @ ..] = operands
            && file.kind == Kind::String
        {
            // Each error has a copy of the name.
            let name = file.quoted();
            let name = name[name.ceil_char_boundary(name.len().saturating_sub(1024))..]
                .replace("\\\\", "\\");
            let stays = written[0].text == "line" && self.source.origin.is_system;
            let is_system = stays || flags.iter().any(|flag| flag.text == "3");
            self.source.origin = self.store.origins.alloc(Origin { name, is_system });
        }
        Ok(())
    }
}

fn macro_name<'t, 'a>(tokens: &'t [Token<'a>]) -> Result<&'t Token<'a>, Error> {
    match tokens.first() {
        Some(name) if name.text.len() > 1024 => {
            Err(error!(Limit, "a name has at most 1024 bytes; shorten it"))
        }
        Some(name) if name.kind == Kind::Word => Ok(name),
        _ => Err(error!(Syntax, "expected the name of a macro")),
    }
}
