//! From the place where lang-c stopped to a likely cause.

use super::cpp::{self, not_c};
use super::lexer::{Kind, Token};
use super::{IsType, words};
use crate::Error;
use crate::dynamic::error;
use alloc::vec::Vec;
use std::collections::HashSet;

/// Explains a failure at the token `index`, which is one past the last for the end.
pub fn diagnose(
    tokens: &[Token],
    index: usize,
    expected: &HashSet<&str>,
    is_type: IsType,
) -> Error {
    if let Some(error) = cpp::explain(tokens, index) {
        return error;
    }
    // lang-c reads on past a prototype with no `;`, in search of an old-style definition.
    if let Some(next) =
        after_prototype(tokens).filter(|next| words::starts_type(next.text) || is_type(next.text))
    {
        return next.blame(match next.text {
            "const" if !next.starts_line => not_c(next.text),
            found => error!(Syntax, "expected `;` or `,`, found `{found}`"),
        });
    }
    let near = index.saturating_sub(2)..tokens.len().min(index + 1);
    if let Some(at) = near.clone().find(|&at| is_unknown_type(tokens, at, is_type)) {
        let (token, name) = (&tokens[at], tokens[at].text);
        let next = tokens.get(at + 1).map_or("", |next| next.text);
        return token.blame(match name {
            "class" | "namespace" | "template" | "using" | "virtual" => not_c(name),
            _ if next == "::" => not_c(next),
            _ if words::is_type_keyword(next) || words::is_qualifier(next) && next != "const" || is_type(next) => likely_macro(name),
            _ if next == "(" && tokens.get(at + 2).is_none_or(|inner| inner.text != "*") => error!(
                Preprocessor,
                "`{name}` has no result type; write one before it, or if it is a macro, run the text through a preprocessor first, as with `cc -E`"
            ),
            _ => unknown_type(name),
        });
    }

    let wanted: Vec<_> =
        [";", ",", ")", "]", "}"].into_iter().filter(|it| expected.contains(it)).collect();
    let wanted = match wanted[..] {
        [] if expected.contains("<typedef_name>") => "a type".into(),
        [] => "a name or a value".into(),
        _ => alloc::format!("`{}`", wanted.join("` or `")),
    };
    let Some(token) = tokens.get(index) else {
        let error = error!(Syntax, "expected {wanted}, found the end of the declaration");
        return tokens[tokens.len() - 1].blame(error);
    };
    let is_shouted = |token: &&Token| {
        token.kind == Kind::Word
            && token.text.len() > 2
            && token.text.is_ascii()
            && !token.text.contains(char::is_lowercase)
            && !is_type(token.text)
    };
    match (token.text, tokens[index.saturating_sub(1)..=index].iter().find(is_shouted)) {
        ("&" | "::" | "<", _) => token.blame(not_c(token.text)),
        (_, Some(name)) if !token.starts_line || name.offset == token.offset => {
            name.blame(likely_macro(name.text))
        }
        (found, _) => token.blame(error!(Syntax, "expected {wanted}, found `{found:.40}`")),
    }
}

/// The first word after a parameter list that is not inside other brackets.
fn after_prototype<'a>(tokens: &'a [Token<'a>]) -> Option<&'a Token<'a>> {
    let (mut depth, mut is_parameters) = (0, false);
    for window in tokens.windows(3) {
        let [before, token, after] = window else { break };
        if token.opens() && depth == 0 {
            is_parameters = token.text == "("
                && !words::takes_operand(before.text)
                && !words::is_qualifier(before.text)
                && before.text != tokens[0].text;
        }
        depth += i32::from(token.opens()) - i32::from(token.closes());
        if depth == 0 && token.text == ")" && is_parameters && after.kind == Kind::Word {
            return Some(after);
        }
    }
    None
}

pub fn unknown_type(name: &str) -> Error {
    error!(
        Undeclared,
        "the type `{name}` is not declared; declare it first, as in `typedef struct {{ float x, y, z; }} {name};`"
    )
}

fn likely_macro(name: &str) -> Error {
    error!(
        Preprocessor,
        "`{name}` is not declared and looks like a macro, which needs a preprocessor; remove it, or run the text through `cc -E` first"
    )
}

/// Whether the token is an undeclared name in the place of a type.
fn is_unknown_type(tokens: &[Token], at: usize, is_type: IsType) -> bool {
    let Token { kind, text, .. } = tokens[at];
    let is_known = words::is_type_keyword(text)
        || words::is_qualifier(text)
        || words::takes_operand(text)
        || is_type(text);
    let mut before =
        tokens[..at].iter().rev().map(|token| token.text).filter(|word| !words::is_qualifier(word));
    let starts_item = matches!(before.next(), None | Some("(" | "," | ";" | "{"));
    let names_something = tokens.get(at + 1).is_none_or(|next| {
        next.kind == Kind::Word || matches!(next.text, "*" | "," | ")" | "(" | "[" | "::" | "<")
    });
    kind == Kind::Word && !is_known && starts_item && names_something
}
