//! Reads attributes, looking inside `cfg_attr`, which rustc expands only on the outermost item.

use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::parse::ParseStream;
use syn::punctuated::Punctuated;
use syn::{Attribute, Meta, Token};

/// One attribute, and the predicates of the `cfg_attr`s around it.
pub struct Guarded {
    predicates: Vec<TokenStream>,
    pub meta: Meta,
}

impl Guarded {
    pub fn is_any(&self, names: &[&str]) -> bool {
        self.meta.path().get_ident().is_some_and(|ident| names.iter().any(|name| ident == name))
    }

    pub fn is_conditional(&self) -> bool {
        !self.predicates.is_empty()
    }

    /// The predicate under which it applies.
    pub fn predicate(&self) -> TokenStream {
        let predicates = &self.predicates;
        quote!(all(#(#predicates),*))
    }

    /// The attribute without any `unsafe(…)` around it.
    pub fn unwrapped(&self) -> Meta {
        match &self.meta {
            Meta::List(list) if list.path.is_ident("unsafe") => list.parse_args().ok(),
            _ => None,
        }
        .unwrap_or_else(|| self.meta.clone())
    }

    /// The attribute that keeps an item only where this one applies.
    pub fn condition(&self) -> TokenStream {
        let predicate = self.predicate();
        quote!(#[cfg(#predicate)])
    }
}

impl ToTokens for Guarded {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        let Self { predicates, meta } = self;
        tokens.extend(match predicates[..] {
            [] => quote!(#[#meta]),
            _ => quote!(#[cfg_attr(all(#(#predicates),*), #meta)]),
        });
    }
}

/// Each attribute by itself.
pub fn flattened(attributes: &[Attribute]) -> Vec<Guarded> {
    let mut all = Vec::new();
    for attribute in attributes {
        flatten(attribute.meta.clone(), Vec::new(), &mut all);
    }
    all
}

/// Sorts attributes into those with one of `names` and the rest.
pub fn split(attributes: &[Attribute], names: &[&str]) -> (Vec<Guarded>, Vec<Guarded>) {
    flattened(attributes).into_iter().partition(|attribute| attribute.is_any(names))
}

/// The attributes with one of `names`, to put on another item.
pub fn only(attributes: &[Attribute], names: &[&str]) -> TokenStream {
    let mut named = Vec::new();
    // Most attributes are docs, which need no copy.
    for attribute in attributes
        .iter()
        .filter(|attribute| !attribute.path().is_ident("doc") || names.contains(&"doc"))
    {
        flatten(attribute.meta.clone(), Vec::new(), &mut named);
    }
    named.retain(|attribute| attribute.is_any(names));
    quote!(#(#named)*)
}

/// Lets generated code name an item that is deprecated, or that the user let name one.
pub fn allow_deprecated(attributes: &[Attribute]) -> Option<TokenStream> {
    crate::tokens::mentions(only(attributes, &["deprecated", "allow", "expect"]), &["deprecated"])
        .then(|| quote!(#[allow(deprecated)]))
}

pub fn cfgs(attributes: &[Attribute]) -> TokenStream {
    only(attributes, &["cfg"])
}

fn flatten(meta: Meta, mut predicates: Vec<TokenStream>, all: &mut Vec<Guarded>) {
    // A predicate such as `true` is no `Meta`.
    let arguments = |input: ParseStream| {
        let mut predicate = TokenStream::new();
        while input.parse::<Option<Token![,]>>()?.is_none() {
            predicate.extend([input.parse::<TokenTree>()?]);
        }
        Ok((predicate, Punctuated::<Meta, Token![,]>::parse_terminated(input)?))
    };
    if let Meta::List(list) = &meta
        && list.path.is_ident("cfg_attr")
        && let Ok((predicate, inner)) = list.parse_args_with(arguments)
    {
        predicates.push(predicate);
        inner.into_iter().for_each(|meta| flatten(meta, predicates.clone(), all));
    } else {
        all.push(Guarded { predicates, meta });
    }
}
