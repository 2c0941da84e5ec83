//! An `#[abi64]` inside a module, however it is spelled.

use super::chunks::{Chunk, Kind};
use crate::attributes::{Guarded, flattened};
use crate::expand::{Expander, Form};
use crate::options::{Options, is_ours};
use crate::source;
use crate::tokens::{any_name, mentions};
use proc_macro2::{TokenStream, TokenTree};
use quote::quote;
use syn::parse::Parser;
use syn::{Attribute, Item, Meta, Type, parse_quote};

/// The attributes of an extern block that are certainly no macro.
#[rustfmt::skip]
const INERT: [&str; 12] =
    ["allow", "cfg", "clippy", "deny", "deprecated", "doc", "expect", "forbid", "link", "rustfmt", "unsafe", "warn"];

fn arguments(meta: &Meta) -> TokenStream {
    if let Meta::List(list) = meta { list.tokens.clone() } else { TokenStream::new() }
}

/// Whether the attribute has this option.
fn has_option(meta: &Meta, key: &str) -> bool {
    arguments(meta).into_iter().any(|token| matches!(token, TokenTree::Ident(name) if name == key))
}

impl Expander {
    /// Notes each `abi64 as name` among `tokens`.
    pub(super) fn find_attribute_names(&mut self, tokens: TokenStream) {
        let mut before = [String::new(), String::new()];
        any_name(tokens, &mut |name| {
            if before == ["abi64", "as"] {
                self.survey().attribute_names.push(name.into());
            }
            before = [std::mem::take(&mut before[1]), name.into()];
            false
        });
    }

    /// The same around the module, which may import such a name.
    pub(super) fn find_attribute_names_in_source(&mut self) {
        for rest in source::text().unwrap_or_default().split("abi64 as ").skip(1) {
            let name = rest.chars().take_while(|letter| letter.is_alphanumeric() || *letter == '_');
            self.survey().attribute_names.push(name.collect());
        }
    }

    fn is_our_attribute(&self, meta: &Meta) -> bool {
        let names = self.survey.iter().flat_map(|survey| &survey.attribute_names);
        meta.path().segments.last().is_some_and(|last| {
            last.ident == "abi64" || names.into_iter().any(|name| last.ident == name)
        })
    }

    /// Whether one of `attributes` is a bare `#[abi64]`, to which `heed_own_attributes` has given
    /// the module's convention. An item with any other stays tokens.
    pub(super) fn inherits_convention(&self, attributes: &[Attribute]) -> bool {
        attributes.iter().any(|attribute| self.is_our_attribute(&attribute.meta))
    }

    /// Adds to `items` what has asked for a convention of its own, and returns what the module covers.
    pub(super) fn heed_own_attributes(
        &mut self,
        mut chunk: Chunk,
        items: &mut Vec<Item>,
    ) -> Option<Chunk> {
        let is_block = chunk.kind == Kind::Declaration
            && !chunk.has_keyword("type")
            && !chunk.has_keyword("use");
        let written: TokenStream = chunk.attributes.iter().cloned().collect();
        let names = &self.survey().attribute_names;
        if !is_block
            && !any_name(written.clone(), &mut |name| {
                matches!(name, "abi64" | "variant") || names.iter().any(|other| other == name)
            })
        {
            return Some(chunk);
        }
        let all = flattened(&Attribute::parse_outer.parse2(written).unwrap_or_default());
        let is_own = |attribute: &Guarded| {
            let meta = &attribute.meta;
            // A type's other options belong to its derive.
            (self.is_our_attribute(meta)
                || (chunk.kind != Kind::Data && has_option(meta, "variant")))
                && (chunk.kind != Kind::Data || has_option(meta, "vouch"))
        };
        let (own, others): (Vec<_>, Vec<_>) = all.into_iter().partition(is_own);
        let (runtime, rest) = (self.runtime.clone(), &chunk.rest);
        if own.is_empty() {
            let is_inert = |attribute: &Guarded| {
                attribute
                    .meta
                    .path()
                    .segments
                    .first()
                    .is_some_and(|first| INERT.iter().any(|name| first.ident == name))
            };
            if is_block && !others.iter().all(is_inert) {
                // Should the other prove to be abi64's under a name from elsewhere, it meets this.
                chunk.attributes.extend(quote!(#[#runtime::abi64(__covered)]));
            }
            return Some(chunk);
        }

        for attribute in &own {
            let (path, arguments, condition) = (
                attribute.meta.path(),
                arguments(&attribute.meta),
                attribute.is_conditional().then(|| attribute.condition()),
            );
            // A module need not import the attribute to use it.
            let path = if path.is_ident("abi64") { quote!(#runtime::#path) } else { quote!(#path) };
            let is_vouch = has_option(&attribute.meta, "vouch") && chunk.kind != Kind::Module;
            if is_vouch {
                items.push(Item::Verbatim(quote!(#condition #(#others)* #(#rest)*)));
            } else if self.form != Form::DropIn
                || has_option(&attribute.meta, "variant")
                || has_option(&attribute.meta, "vouch")
            {
                items.push(Item::Verbatim(
                    quote!(#condition #(#others)* #[#path(#arguments)] #(#rest)*),
                ));
            } else {
                // The module converts a bare alias itself, with all that it knows of the types.
                let is_bare_alias = arguments.is_empty() && chunk.has_keyword("type");
                let convention =
                    if is_bare_alias { quote!(__covered) } else { self.options.of_convention() };
                let tokens =
                    quote!(#condition #(#others)* #[#path(#convention, #arguments)] #(#rest)*);
                let tokens = self.with_data_model(tokens, false);
                items.push(match syn::parse2(tokens.clone()) {
                    Ok(item @ Item::Type(_)) if is_bare_alias => item,
                    Ok(item @ Item::Fn(_)) if !mentions(&arguments, &["drop_in"]) => item,
                    _ => Item::Verbatim(tokens),
                });
            }
        }
        let predicates = own.iter().map(Guarded::predicate);
        chunk.attributes =
            quote!(#[cfg(not(any(#(#predicates),*)))] #(#others)*).into_iter().collect();
        own.iter().all(Guarded::is_conditional).then_some(chunk)
    }

    /// Removes any `#[abi64(vouch)]`, and says whether there was one.
    pub(in crate::expand) fn take_vouch(&self, attributes: &mut Vec<Attribute>) -> bool {
        attributes
            .extract_if(.., |attribute| is_ours(attribute) && has_option(&attribute.meta, "vouch"))
            .count()
            > 0
    }

    /// Covers the type of a field, parameter, variable or static, which may have an `#[abi64]` of its own.
    pub(super) fn cover_attributed(
        &mut self,
        attributes: &mut Vec<Attribute>,
        ty: &mut Type,
        converts_c: bool,
    ) {
        if self.take_vouch(attributes) {
            return;
        }
        let is_own = |attribute: &mut Attribute| {
            self.is_our_attribute(&attribute.meta) && !has_option(&attribute.meta, "as")
        };
        let Some(own) = attributes.extract_if(.., is_own).last() else {
            return self.walk_type(ty, converts_c);
        };
        let arguments = arguments(&own.meta);
        if arguments.is_empty() && mentions(&*ty, &["extern"]) {
            let outer = std::mem::replace(&mut self.survey().converts_all, true);
            self.walk_type(ty, converts_c);
            self.survey().converts_all = outer;
            return;
        }
        let inherited =
            (!has_option(&own.meta, "variant")).then(|| self.options.of_convention()).into_iter();
        let mut options =
            Options::parse(parse_quote!(#(#inherited,)* #arguments), &mut self.errors);
        let (twin, convention) = (options.returns.take(), options.convention());
        let outer = (
            std::mem::replace(&mut self.options, options),
            std::mem::replace(&mut self.convention, convention),
        );
        self.convert_outermost(ty, twin);
        (self.options, self.convention) = outer;
    }
}
