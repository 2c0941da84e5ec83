//! The file that holds the attribute, for the little that its own tokens do not show.

use proc_macro2::{Group, TokenStream, TokenTree};
use std::cell::RefCell;
use std::fs;
use std::path::PathBuf;
use std::time::SystemTime;

/// A line and a column, from 1.
type Position = (usize, usize);
/// The position of each bracket, and whether what follows it lies directly in an `impl` or a trait.
type Scopes = Vec<(Position, bool)>;

/// The file's text, if the compiler says which it is.
pub fn text() -> Option<String> {
    fs::read_to_string(proc_macro::Span::call_site().local_file()?).ok()
}

/// The rules of each `macro_rules! name` in the file.
pub fn macro_definitions(name: &str) -> Vec<Group> {
    let mut found = Vec::new();
    if let Some(tokens) = text()
        .filter(|text| text.contains(&format!("macro_rules! {name}")))
        .and_then(|text| lex(&text))
    {
        find_definitions(tokens.into(), name, &mut found);
    }
    found
}

/// The compiler's own lexer, which panics at some mistakes.
pub fn lex(text: &str) -> Option<proc_macro::TokenStream> {
    let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
    std::panic::catch_unwind(|| text.parse().ok()).ok().flatten()
}

fn find_definitions(tokens: TokenStream, name: &str, found: &mut Vec<Group>) {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    for (index, token) in tokens.iter().enumerate() {
        let TokenTree::Group(group) = token else { continue };
        match &tokens[..index] {
            [.., TokenTree::Ident(keyword), _, TokenTree::Ident(defined)]
                if keyword == "macro_rules" =>
            {
                found.extend((defined == name).then(|| group.clone()));
            }
            _ => find_definitions(group.stream(), name, found),
        }
    }
}

/// Whether the attribute stands directly in an `impl` or a trait.
pub fn is_in_impl() -> bool {
    thread_local! {
        /// The file that was scanned last, since a file's attributes are expanded in a row.
        static LAST: RefCell<Option<(PathBuf, SystemTime, Scopes)>> = const { RefCell::new(None) };
    }
    let span = proc_macro::Span::call_site();
    let Some(path) = span.local_file().filter(|_| span.column() > 1) else { return false };
    let Ok(modified) = fs::metadata(&path).and_then(|file| file.modified()) else { return false };
    LAST.with_borrow_mut(|last| {
        if !matches!(last, Some((old, time, _)) if *old == path && *time == modified) {
            let scopes = scopes(&fs::read_to_string(&path).unwrap_or_default());
            *last = Some((path, modified, scopes));
        }
        let scopes = last.as_ref().map_or(&[][..], |(_, _, scopes)| scopes);
        let passed = scopes.partition_point(|(start, _)| *start < (span.line(), span.column()));
        scopes[..passed].last().is_some_and(|(_, is_impl)| *is_impl)
    })
}

fn scopes(text: &str) -> Scopes {
    let letters: Vec<char> = text.chars().collect();
    // For each open bracket: whether it is an `impl`'s, and the first word of the item within.
    let mut open = vec![(false, String::new())];
    let (mut scopes, mut position, mut index) = (Vec::new(), (1, 1), 0);
    while let Some(&letter) = letters.get(index) {
        let length = token_length(&letters[index..]).min(letters.len() - index);
        let depth = open.len() - 1;
        match letter {
            '{' | '(' | '[' => {
                let is_impl = letter == '{' && matches!(&*open[depth].1, "impl" | "trait");
                open.push((is_impl, String::new()));
                scopes.push((position, is_impl));
            }
            '}' | ')' | ']' if depth > 0 => {
                open.pop();
                if letter == '}' {
                    open[depth - 1].1.clear();
                }
                scopes.push((position, open[depth - 1].0));
            }
            ';' => open[depth].1.clear(),
            _ if letter.is_alphabetic() && matches!(&*open[depth].1, "" | "pub" | "unsafe") => {
                open[depth].1 = letters[index..index + length].iter().collect();
            }
            _ => {}
        }
        for &letter in &letters[index..index + length] {
            position =
                if letter == '\n' { (position.0 + 1, 1) } else { (position.0, position.1 + 1) };
        }
        index += length;
    }
    scopes
}

/// The length of the comment, literal or word that `rest` starts with, or else 1.
fn token_length(rest: &[char]) -> usize {
    let until = |from: usize, end: &[char]| {
        (from..rest.len())
            .find(|&at| rest[at..].starts_with(end))
            .map_or(rest.len(), |at| at + end.len())
    };
    let mut at = 1;
    match rest {
        ['/', '/', ..] => return until(2, &['\n']),
        ['/', '*', ..] => {
            at = 2;
            while at < rest.len() && !rest[at..].starts_with(&['*', '/']) {
                at +=
                    if rest[at..].starts_with(&['/', '*']) { token_length(&rest[at..]) } else { 1 };
            }
            return at + 2;
        }
        ['"', ..] => {
            while at < rest.len() && rest[at] != '"' {
                at += 1 + usize::from(rest[at] == '\\');
            }
            return at + 1;
        }
        ['\'', '\\', ..] => return until(3, &['\'']),
        ['\'', _, '\'', ..] => return 3,
        [first, ..] if !first.is_alphanumeric() && *first != '_' => return 1,
        _ => {}
    }
    at = rest.iter().take_while(|letter| letter.is_alphanumeric() || **letter == '_').count();
    let hashes = rest[at..].iter().take_while(|letter| **letter == '#').count();
    if matches!(rest[..at], ['r'] | ['b' | 'c', 'r']) && rest.get(at + hashes) == Some(&'"') {
        let end: Vec<char> = std::iter::once('"').chain(std::iter::repeat_n('#', hashes)).collect();
        return until(at + hashes + 1, &end);
    }
    at
}

#[cfg(test)]
mod tests {
    /// Whether the `@` of a one-line text is directly in an `impl`.
    fn is_in_impl(text: &str) -> bool {
        let column = text.find('@').unwrap() + 1;
        super::scopes(text).iter().rfind(|((_, at), _)| *at < column).is_some_and(|scope| scope.1)
    }

    #[test]
    fn finds_the_innermost_scope() {
        assert!(is_in_impl("impl A { fn f() {} @ }"));
        assert!(is_in_impl("struct A; #[a] pub(crate) unsafe trait B<const N: u8> { @ }"));
        assert!(!is_in_impl("impl A { fn f() { @ } }"));
        assert!(!is_in_impl("impl A {} mod m { @ }"));
        assert!(!is_in_impl("fn f() -> impl Fn() { @ }"));
    }

    #[test]
    fn skips_comments_and_literals() {
        assert!(!is_in_impl(r##"mod m { /* /* */ ; impl { */ const A: _ = r#"" ; impl {"#; @ }"##));
        assert!(is_in_impl(r#"impl<'a> A<'a> { const A: _ = ('}', '\'', "\"}"); @ }"#));
    }
}
