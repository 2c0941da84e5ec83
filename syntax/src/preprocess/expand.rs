//! Macro replacement (C17 6.10.3).

use super::Preprocessor;
use super::define::{Form, Macro, Part, Role};
use crate::error::{Error, error};
use crate::token::{Gap, Kind, Token};
use crate::{MAX_NESTING, lexer};

/// The most tokens that one use of a macro may take to expand, with the macros that it uses.
const MAX_PER_USE: usize = 1 << 20;
/// All uses together may take this many, and `PER_TOKEN_READ` more for each token of the text.
const MAX_IN_ALL: usize = 1 << 23;
const PER_TOKEN_READ: usize = 16;
const MAX_IN_BRIEF: usize = 1 << 14;

#[derive(Default)]
pub struct Budget {
    this_use: usize,
    spent: usize,
    earned: usize,
    depth: usize,
    pub is_brief: bool,
    pub inclusions: usize,
    pub included_bytes: usize,
}

impl Budget {
    pub fn read_token(&mut self) {
        (self.this_use, self.earned) = (0, self.earned + PER_TOKEN_READ);
    }

    fn spend(&mut self, tokens: usize) -> Result<(), Error> {
        (self.this_use, self.spent) = (self.this_use + tokens, self.spent + tokens);
        let in_all = self.earned + if self.is_brief { MAX_IN_BRIEF } else { MAX_IN_ALL };
        let most = match self.this_use > MAX_PER_USE {
            true => MAX_PER_USE,
            false if self.spent > in_all => in_all,
            false => return Ok(()),
        };
        Err(error!(Limit, "macros take more than {most} tokens to expand here; simplify them"))
    }
}

/// Tokens that are read before the rest of the file.
pub struct Expansion<'a> {
    tokens: std::vec::IntoIter<Token<'a>>,
    /// The macro; or none for a list that is expanded by itself, and ends in an `End`.
    name: Option<&'a str>,
    ends_in_space: bool,
}

/// One use of a macro.
struct Use<'a> {
    name: Token<'a>,
    of: &'a Macro,
    /// Each argument as it was written, and expanded once that is needed.
    arguments: Vec<(Vec<Token<'a>>, Option<Vec<Token<'a>>>)>,
    /// Not even the comma before the variadic arguments was written.
    lacks_rest: bool,
}

impl<'a> Preprocessor<'a> {
    /// The next token, not expanded.
    pub(super) fn unexpanded(&mut self) -> Result<Token<'a>, Error> {
        let mut token = loop {
            let Some(top) = self.expansions.last_mut() else { break self.file_token()? };
            match (top.tokens.as_slice(), top.name) {
                (&[end], None) => break end,
                (&[token, ..], _) => {
                    top.tokens.next();
                    let is_spent = token.is_spent
                        || token.kind == Kind::Word && self.expanding.contains(token.text);
                    break Token { is_spent, ..token };
                }
                ([], name) => {
                    self.owes_space |= top.ends_in_space;
                    self.expanding.remove(name.unwrap_or_default());
                    self.expansions.pop();
                }
            }
        };
        if std::mem::take(&mut self.owes_space) {
            token.gap = token.gap.max(Gap::Space);
        }
        Ok(token)
    }

    /// The text of the next token, which stays where it is.
    pub(super) fn upcoming(&self) -> &'a str {
        let expanded = self.expansions.iter().rev().find_map(|it| it.tokens.as_slice().first());
        expanded.unwrap_or(&self.source.next).text
    }

    pub(super) fn expanded(&mut self) -> Result<Token<'a>, Error> {
        loop {
            let token = self.unexpanded()?;
            if token.kind != Kind::Word || token.is_spent {
                return Ok(token);
            }
            let blame = |error| token.blame(error);
            let Some(of) = self.find(token.text).map_err(blame)? else { return Ok(token) };
            let mut call = Use { name: token, of, arguments: Vec::new(), lacks_rest: false };
            match of.form {
                // Text from elsewhere has these as names, so they are macros only to a condition.
                _ if of.is_built_in
                    && !self.in_condition
                    && matches!(token.text, "linux" | "unix") =>
                {
                    return Ok(token);
                }
                Form::Object => {}
                Form::Function { .. } if self.upcoming() != "(" => return Ok(token),
                Form::Function { parameters, is_variadic } => {
                    self.arguments(&mut call, parameters, is_variadic).map_err(blame)?
                }
                Form::Operator | Form::Undecided => return self.operator(token).map_err(blame),
            }
            self.replace(call).map_err(blame)?;
        }
    }

    /// Runs `work` with `tokens` as all that there is to read.
    pub(super) fn within<T>(
        &mut self,
        mut tokens: Vec<Token<'a>>,
        place: Token<'a>,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.budget.spend(tokens.len())?;
        tokens.push(place.with(Kind::End, ""));
        self.expansions.push(Expansion {
            tokens: tokens.into_iter(),
            name: None,
            ends_in_space: false,
        });
        let outcome = self.nested(work)?;
        self.expansions.pop();
        Ok(outcome)
    }

    pub(super) fn nested<T>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<T, Error>,
    ) -> Result<T, Error> {
        if self.budget.depth == MAX_NESTING {
            return Err(error!(
                Limit,
                "macros nest more than {MAX_NESTING} deep in each other's arguments; simplify them"
            ));
        }
        self.budget.depth += 1;
        let outcome = work(self);
        self.budget.depth -= 1;
        outcome
    }

    pub(super) fn expand_list(&mut self, tokens: &[Token<'a>]) -> Result<Vec<Token<'a>>, Error> {
        let Some(&last) = tokens.last() else { return Ok(Vec::new()) };
        self.within(tokens.into(), last, |this| {
            let mut out = Vec::new();
            loop {
                match this.expanded()? {
                    token if token.kind == Kind::End => return Ok(out),
                    token => out.push(token),
                }
            }
        })
    }

    fn arguments(
        &mut self,
        call: &mut Use<'a>,
        wanted: usize,
        is_variadic: bool,
    ) -> Result<(), Error> {
        let (name, mut argument, mut depth) = (call.name.text, Vec::new(), 0);
        self.unexpanded()?;
        loop {
            let token = self.unexpanded()?;
            match token.text {
                "" => {
                    return Err(error!(
                        Syntax,
                        "the arguments of the macro `{name}` have no end; add `)`"
                    ));
                }
                ")" if depth == 0 => break,
                "," if depth == 0 && !(is_variadic && call.arguments.len() + 1 == wanted) => {
                    call.arguments.push((std::mem::take(&mut argument), None));
                }
                text => {
                    depth += i32::from(text == "(") - i32::from(text == ")");
                    argument.push(Token { gap: token.gap.min(Gap::Space), ..token });
                }
            }
        }
        let is_bare = call.arguments.is_empty() && argument.is_empty();
        if !is_bare || wanted > usize::from(is_variadic) {
            call.arguments.push((argument, None));
        }
        let given = call.arguments.len();
        call.lacks_rest = is_variadic && given + 1 == wanted;
        if call.lacks_rest {
            call.arguments.push(Default::default());
        } else if given != wanted {
            let (least, wanted) =
                (if is_variadic { "at least " } else { "" }, wanted - usize::from(is_variadic));
            return Err(error!(
                Syntax,
                "the macro `{name}` takes {least}{wanted} arguments, not {given}"
            ));
        }
        Ok(())
    }

    fn replace(&mut self, mut call: Use<'a>) -> Result<(), Error> {
        let (name, parts) = (call.name, &call.of.parts);
        self.budget.spend(1)?;
        let mut tokens = self.substitute(&mut call, parts)?;
        let ends_in_space = drop_placemarkers(&mut tokens);
        match tokens.first_mut() {
            Some(first) => first.gap = name.gap,
            None => self.owes_space = name.gap != Gap::None,
        }
        self.expanding.insert(name.text);
        self.expansions.push(Expansion {
            tokens: tokens.into_iter(),
            name: Some(name.text),
            ends_in_space,
        });
        Ok(())
    }

    /// `parts` with the arguments in place. An `End` stands where an argument was empty.
    fn substitute(
        &mut self,
        call: &mut Use<'a>,
        parts: &'a [Part],
    ) -> Result<Vec<Token<'a>>, Error> {
        let (mut out, mut index) = (Vec::<Token>::with_capacity(parts.len()), 0);
        let role = |index: usize| parts.get(index).map(|part| part.role);
        while index < parts.len() {
            let pastes = role(index) == Some(Role::Paste);
            while role(index) == Some(Role::Paste) {
                index += 1;
            }
            let here = Token { gap: parts[index].gap, ..call.name };
            let stringifies = role(index) == Some(Role::Stringify);
            index += usize::from(stringifies);
            let (part, start) = (&parts[index], out.len());
            index += 1;
            match part.role {
                Role::Parameter(at)
                    if pastes || stringifies || role(index) == Some(Role::Paste) =>
                {
                    out.extend(&call.arguments[usize::from(at)].0)
                }
                Role::Parameter(at) => out.extend(self.argument(call, at.into())?),
                Role::Optional(length) => {
                    let group = &parts[index + 1..index + length as usize - 1];
                    index += length as usize;
                    if !self.argument(call, call.arguments.len() - 1)?.is_empty() {
                        out.extend(self.substitute(call, group)?);
                    }
                }
                _ => out.push(here.with(part.kind, call.of.text(part))),
            }
            self.budget.spend(1.max(out.len() - start))?;
            if stringifies {
                let string = stringify(out.split_off(start));
                self.budget.spend(string.len() / 8)?;
                out.push(here.with(Kind::String, self.keep(string)));
            } else if out.len() == start {
                out.push(here.with(Kind::End, ""));
            }
            let is_rest = matches!(call.of.form, Form::Function { parameters, is_variadic: true }
                if part.role == Role::Parameter(parameters as u16 - 1));
            if !pastes {
                out[start].gap = here.gap;
            } else if is_rest && !stringifies && out[start - 1].text == "," {
                // GNU's `, ## __VA_ARGS__` pastes nothing, and drops the comma if nothing follows.
                if out[start].kind == Kind::End {
                    out[start].gap = Gap::None;
                }
                if call.lacks_rest {
                    out.remove(start - 1);
                }
            } else {
                let right = out.remove(start);
                out[start - 1] = self.paste(out[start - 1], right)?;
            }
        }
        Ok(out)
    }

    fn argument<'c>(
        &mut self,
        call: &'c mut Use<'a>,
        index: usize,
    ) -> Result<&'c [Token<'a>], Error> {
        let (written, expanded) = &mut call.arguments[index];
        if expanded.is_none() {
            *expanded = Some(self.expand_list(written)?);
        }
        Ok(expanded.as_deref().unwrap_or_default())
    }

    fn paste(&mut self, left: Token<'a>, right: Token<'a>) -> Result<Token<'a>, Error> {
        match (left.kind, right.kind) {
            (_, Kind::End) => return Ok(left),
            (Kind::End, _) => return Ok(Token { gap: left.gap, ..right }),
            _ => {}
        }
        let text = [left.text, right.text].concat();
        self.budget.spend(text.len() / 8)?;
        match lexer::measure(&text) {
            (kind, length) if length == text.len() => Ok(left.with(kind, self.keep(text))),
            _ => Err(error!(
                Syntax,
                "`##` makes `{text:.80}` here, which is not one token; remove it from the macro"
            )),
        }
    }
}

/// Gives the space before each to the next token. Returns whether one is left over.
fn drop_placemarkers(tokens: &mut Vec<Token>) -> bool {
    let mut owed = Gap::None;
    tokens.retain_mut(|token| {
        token.gap = token.gap.max(std::mem::replace(&mut owed, Gap::None));
        if token.kind == Kind::End {
            owed = token.gap;
        }
        token.kind != Kind::End
    });
    owed != Gap::None
}

fn stringify(mut tokens: Vec<Token>) -> String {
    drop_placemarkers(&mut tokens);
    let mut string = String::from('"');
    for token in tokens {
        if token.gap != Gap::None && string.len() > 1 {
            string.push(' ');
        }
        match token.kind {
            Kind::String | Kind::Character => {
                string += &token.text.replace('\\', "\\\\").replace('"', "\\\"")
            }
            _ => string += token.text,
        }
    }
    string + "\""
}
