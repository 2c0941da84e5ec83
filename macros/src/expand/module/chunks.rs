//! Splits a module's tokens into items without parsing them. Most of a large module is constants and
//! methods that abi64 has no use for, and a macro is built without optimisation.

use crate::tokens::is_punct;
use proc_macro2::{Delimiter, TokenStream, TokenTree};

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Module,
    /// A struct, union or enum.
    Data,
    /// An alias, an extern block or a `use`.
    Declaration,
    MacroRules,
    MacroCall,
    /// A function, `impl`, trait, constant or static.
    Code,
    /// No item: a statement or a type that a macro wrote.
    Other,
}

/// The tokens of one item.
pub struct Chunk {
    pub attributes: Vec<TokenTree>,
    pub rest: Vec<TokenTree>,
    pub kind: Kind,
}

impl Chunk {
    pub fn tokens(&self) -> TokenStream {
        self.attributes.iter().chain(&self.rest).cloned().collect()
    }

    /// Whether it ends as an item does, and not as an expression or a type.
    pub fn is_whole(&self) -> bool {
        ends_an_item(self.rest.last().cloned())
    }

    pub fn has_keyword(&self, keyword: &str) -> bool {
        self.rest
            .iter()
            .take(4)
            .any(|token| matches!(token, TokenTree::Ident(word) if word == keyword))
    }
}

/// Returns the inner attributes, and the items.
pub fn split(tokens: TokenStream) -> (TokenStream, Vec<Chunk>) {
    let mut pending: Vec<TokenTree> = tokens.into_iter().collect();
    pending.reverse();
    let (mut inner, mut chunks) = (TokenStream::new(), Vec::new());
    let mut attributes = Vec::new();
    while let Some(first) = pending.pop() {
        match (&first, &pending[..]) {
            // The invisible group of a `$x:item`.
            (TokenTree::Group(group), _)
                if group.delimiter() == Delimiter::None
                    && ends_an_item(group.stream().into_iter().last()) =>
            {
                let tokens: Vec<TokenTree> = group.stream().into_iter().collect();
                pending.extend(tokens.into_iter().rev());
            }
            (_, [.., TokenTree::Group(_), bang])
                if is_punct(Some(&first), '#') && is_punct(Some(bang), '!') =>
            {
                inner.extend([first].into_iter().chain(pending.drain(pending.len() - 2..).rev()));
            }
            (_, [.., TokenTree::Group(_)]) if is_punct(Some(&first), '#') => {
                attributes.extend([first].into_iter().chain(pending.pop()))
            }
            _ => {
                pending.push(first);
                let (kind, may_end_in_braces) = kind_of(pending.iter().rev());
                let mut rest = Vec::new();
                while let Some(token) = pending.pop() {
                    // Braces that `>` or `,` follows are a constant among generic arguments.
                    let is_last = is_punct(Some(&token), ';')
                        || (may_end_in_braces
                            && is_braced(&token)
                            && !is_punct(pending.last(), '>')
                            && !is_punct(pending.last(), ','));
                    rest.push(token);
                    if is_last {
                        break;
                    }
                }
                chunks.push(Chunk { attributes: std::mem::take(&mut attributes), rest, kind });
            }
        }
    }
    if !attributes.is_empty() {
        chunks.push(Chunk { attributes, rest: Vec::new(), kind: Kind::Other });
    }
    (inner, chunks)
}

fn is_braced(token: &TokenTree) -> bool {
    match token {
        // The invisible group of a `$x:block`.
        TokenTree::Group(group) if group.delimiter() == Delimiter::None => {
            group.stream().into_iter().next().as_ref().is_some_and(is_braced)
        }
        TokenTree::Group(group) => group.delimiter() == Delimiter::Brace,
        _ => false,
    }
}

fn ends_an_item(last: Option<TokenTree>) -> bool {
    is_punct(last.as_ref(), ';') || last.as_ref().is_some_and(is_braced)
}

/// Also says whether braces can end such an item.
fn kind_of<'a>(tokens: impl Iterator<Item = &'a TokenTree>) -> (Kind, bool) {
    let mut tokens = tokens.peekable();
    let mut is_extern = false;
    while let Some(token) = tokens.next() {
        let word = match token {
            TokenTree::Ident(word) => word.to_string(),
            _ if is_extern && is_braced(token) => return (Kind::Declaration, true),
            _ if is_punct(Some(token), '!') => return (Kind::MacroCall, true),
            // A visibility, an ABI string or a path.
            TokenTree::Group(group)
                if matches!(group.delimiter(), Delimiter::None | Delimiter::Parenthesis) =>
            {
                continue;
            }
            TokenTree::Literal(_) if is_extern => continue,
            _ if is_punct(Some(token), ':') => continue,
            _ => break,
        };
        let next = tokens.peek().copied();
        let precedes = |words: &[&str]| matches!(next, Some(TokenTree::Ident(next)) if words.iter().any(|word| next == word));
        match &*word {
            "macro_rules" => return (Kind::MacroRules, true),
            // A path that starts with `::` may follow these, and they start none.
            "impl" => return (Kind::Code, true),
            "use" => return (Kind::Declaration, false),
            _ if is_punct(next, ':') || is_punct(next, '!') => {}
            "mod" => return (Kind::Module, true),
            "struct" | "enum" | "union" => return (Kind::Data, true),
            "type" => return (Kind::Declaration, false),
            "fn" | "trait" => return (Kind::Code, true),
            "const" if precedes(&["fn", "unsafe", "extern", "async"]) => {}
            "const" | "static" | "crate" => return (Kind::Code, false),
            "extern" => is_extern = true,
            "pub" | "unsafe" | "async" | "default" => {}
            _ => break,
        }
    }
    (Kind::Other, false)
}

#[cfg(test)]
mod tests {
    use super::Kind::*;

    #[test]
    fn a_keyword_before_a_global_path_starts_its_item() {
        let (_, chunks) = super::split(quote::quote! {
            impl ::a::B for C {}
            unsafe impl ::a::D for C {}
            pub use ::a::{E, F};
            ::a::m! {}
            crate::m!();
            struct G;
        });
        let kinds = chunks.iter().map(|chunk| chunk.kind);
        assert!(kinds.eq([Code, Code, Declaration, MacroCall, MacroCall, Data]));
    }
}
