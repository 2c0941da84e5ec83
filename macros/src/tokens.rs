//! Searches tokens, and moves their spans.

use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::ToTokens;
use syn::spanned::Spanned;

/// `tokens` moved to where `place` is, so that an error in them points there.
pub fn respan(tokens: impl ToTokens, place: impl Spanned) -> TokenStream {
    let place = place.span();
    let moved = tokens.into_token_stream().into_iter().map(|mut token| {
        // `$crate` keeps its own hygiene.
        let is_crate = matches!(&token, TokenTree::Ident(name) if name == "$crate");
        token.set_span(if is_crate { token.span().located_at(place) } else { place });
        token
    });
    moved.collect()
}

/// The same place, but counted as this macro's own, where lints keep quiet. An `#[allow]` would be
/// an error in a crate that forbids the lint.
pub fn quiet_span(span: Span) -> Span {
    Span::call_site().located_at(span)
}

/// `name`, where lints keep quiet. It takes this crate's edition, which has more keywords.
pub fn quiet_name(name: &Ident) -> Ident {
    let text = name.to_string();
    if matches!(&*text, "async" | "await" | "gen" | "try") {
        return Ident::new_raw(&text, quiet_span(name.span()));
    }
    let mut name = name.clone();
    name.set_span(quiet_span(name.span()));
    name
}

/// `tokens`, where a lint about all of them together keeps quiet. Changing the last one is enough.
pub fn quiet(tokens: impl ToTokens) -> TokenStream {
    let mut tokens: Vec<TokenTree> = tokens.into_token_stream().into_iter().collect();
    match tokens.last_mut() {
        Some(TokenTree::Ident(name)) => *name = quiet_name(name),
        Some(TokenTree::Group(group)) if group.delimiter() == proc_macro2::Delimiter::None => {
            *group = regroup(group, quiet(group.stream()));
        }
        Some(last) => last.set_span(quiet_span(last.span())),
        None => {}
    }
    tokens.into_iter().collect()
}

/// `group`, around other tokens.
pub fn regroup(group: &proc_macro2::Group, tokens: TokenStream) -> proc_macro2::Group {
    let mut new = proc_macro2::Group::new(group.delimiter(), tokens);
    new.set_span(group.span());
    new
}

/// Whether any name among `tokens`, at any depth, passes `test`.
pub fn any_name(tokens: TokenStream, test: &mut impl FnMut(&str) -> bool) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Ident(name) => test(&name.to_string()),
        TokenTree::Group(group) => any_name(group.stream(), test),
        _ => false,
    })
}

/// Whether `tokens` hold one of `names`, at any depth.
pub fn mentions(tokens: impl ToTokens, names: &[impl AsRef<str>]) -> bool {
    !names.is_empty()
        && any_name(tokens.into_token_stream(), &mut |found| {
            names.iter().any(|name| name.as_ref() == found)
        })
}

pub fn is_punct(token: Option<&TokenTree>, wanted: char) -> bool {
    matches!(token, Some(TokenTree::Punct(punct)) if punct.as_char() == wanted)
}
