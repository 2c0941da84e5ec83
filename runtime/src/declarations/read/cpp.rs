//! Knows enough of C++ to say that it is why a declaration failed.

use super::lexer::{Kind, Token};
use super::words;
use crate::Error;
use crate::dynamic::error;
use alloc::collections::BTreeSet;

pub fn not_c(word: &str) -> Error {
    error!(
        Syntax,
        "this use of `{word}` is C++, and only C is read; describe a class with `Record::class` or in signature text"
    )
}

/// The tags that a declaration names, which C++ lets it use as types at once.
pub fn tags<'a>(tokens: &[Token<'a>]) -> BTreeSet<&'a str> {
    let named = tokens.windows(2).filter(|pair| words::is_tag_keyword(pair[0].text));
    named.filter(|pair| pair[1].kind == Kind::Word).map(|pair| pair[1].text).collect()
}

/// The error for a failure at the token `index`, if what is there is C++.
pub fn explain(tokens: &[Token], index: usize) -> Option<Error> {
    let text = |at: usize| tokens.get(at).map_or("", |token| token.text);
    let before = |at: usize, count| at.checked_sub(count).map_or("", text);
    let starts_member = |at| matches!(before(at, 1), "{" | ";" | "}" | ":");
    let tags = tags(tokens);
    let is_constructor = |at| {
        starts_member(at) && tags.contains(text(at)) && text(at + 1) == "(" && text(at + 2) != "*"
    };
    // These are not C wherever they stand, and a body can fail some way after them.
    let is_plainly_cpp = |&at: &usize| match text(at) {
        "class" | "struct" => before(at, 1) == "enum" && !matches!(text(at + 1), "{" | ";"),
        ":" => before(at, 2) == "struct",
        "private" | "protected" | "public" => starts_member(at) && text(at + 1) == ":",
        _ => is_constructor(at),
    };
    let fails_as_cpp = match text(index) {
        "~" | "static" | "typedef" => starts_member(index),
        "const" => before(index, 1) == ")" && matches!(text(index + 1), ";" | "{"),
        "{" => matches!(before(index, 1), ")" | "const") && !tags.is_empty(),
        "=" => index > 0 && tokens[index - 1].kind == Kind::Word,
        _ => false,
    };
    let operator = index.checked_sub(1).filter(|&at| text(at) == "operator");
    let at = (0..=index).find(is_plainly_cpp).or(operator).or(fails_as_cpp.then_some(index))?;
    Some(tokens[at].blame(not_c(text(at))))
}
