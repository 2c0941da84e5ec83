//! From a module's tokens to its items. One that needs no work stays tokens, as `Item::Verbatim`.

use super::chunks::{self, Chunk, Kind};
use super::data_model;
use super::macro_calls::is_harmless;
use crate::attributes::cfgs;
use crate::expand::{Expander, bindgen};
use crate::tokens::{is_punct, mentions};
use proc_macro2::{Span, TokenStream, TokenTree};
use quote::quote;
use syn::parse::Parser;
use syn::{Attribute, Item, ItemMod};

/// Names that can only start an item or a type that abi64 looks at.
const KEYWORDS: [&str; 8] =
    ["extern", "repr", "use", "mod", "macro_rules", "abi64", "c_char", "include"];

/// What one pass over an item's tokens found.
#[derive(Default)]
struct Findings {
    needs_parsing: bool,
    /// The names of C types that differ between systems, and where each is first used.
    varying: Vec<(String, Span)>,
    is_deprecated: bool,
}

impl Findings {
    fn scan(&mut self, tokens: impl Iterator<Item = TokenTree>) {
        let mut previous = String::new();
        for token in tokens {
            match &token {
                TokenTree::Ident(word) => {
                    previous = word.to_string();
                    self.needs_parsing |=
                        KEYWORDS.contains(&&*previous) || bindgen::is_telling(&previous);
                    self.is_deprecated |= previous == "deprecated";
                    if data_model::varies(&previous)
                        && self.varying.iter().all(|(name, _)| *name != previous)
                    {
                        self.varying.push((previous.clone(), word.span()));
                    }
                    continue;
                }
                TokenTree::Group(group) => self.scan(group.stream().into_iter()),
                TokenTree::Punct(_) if is_punct(Some(&token), '!') && !previous.is_empty() => {
                    self.needs_parsing |=
                        !is_harmless(&previous) && !matches!(&*previous, "if" | "while" | "return");
                }
                _ => {}
            }
            previous.clear();
        }
    }
}

impl Expander {
    /// Parses the item under the attribute. A module holds its tokens as one item.
    pub(in crate::expand) fn parse(&mut self, tokens: TokenStream) -> Option<Item> {
        if let (_, chunks) = chunks::split(tokens.clone())
            && let [chunk @ Chunk { kind: Kind::Module, .. }] = &chunks[..]
            && let Some(module) = unread_module(chunk)
        {
            return Some(Item::Mod(module));
        }
        self.errors.keep(syn::parse2(tokens))
    }

    /// Adds any inner attributes to `attributes`.
    pub(super) fn read(
        &mut self,
        tokens: TokenStream,
        attributes: &mut Vec<Attribute>,
    ) -> Vec<Item> {
        let (inner, chunks) = chunks::split(tokens);
        attributes
            .extend(self.errors.keep(Attribute::parse_inner.parse2(inner)).into_iter().flatten());
        self.read_chunks(chunks, attributes)
    }

    pub(super) fn read_chunks(
        &mut self,
        chunks: Vec<Chunk>,
        attributes: &mut Vec<Attribute>,
    ) -> Vec<Item> {
        for chunk in chunks.iter().filter(|chunk| chunk.has_keyword("use")) {
            self.find_attribute_names(chunk.tokens());
        }
        let mut items = Vec::new();
        for chunk in chunks {
            if let Some(chunk) = self.heed_own_attributes(chunk, &mut items) {
                self.read_chunk(chunk, attributes, &mut items);
            }
        }
        items
    }

    fn read_chunk(&mut self, chunk: Chunk, attributes: &mut Vec<Attribute>, items: &mut Vec<Item>) {
        if chunk.kind == Kind::Module
            && let Some(mut module) = unread_module(&chunk)
        {
            let item = self.guarded(&mut module, |module| cfgs(&module.attrs), Self::read_module);
            return items.push(item.map_or(Item::Mod(module), Item::Verbatim));
        }
        let mut findings = Findings::default();
        findings.scan(chunk.attributes.iter().chain(&chunk.rest).cloned());
        self.survey().mentions_deprecated |= findings.is_deprecated;
        let mut tokens = chunk.tokens();
        // A macro may be called outside the module too. Its copy gets the data model when it expands.
        if !findings.varying.is_empty() && chunk.kind != Kind::MacroRules {
            tokens = self.with_data_model(tokens, false);
        }
        self.survey().mentions_long |=
            findings.varying.iter().any(|(name, _)| data_model::is_long(name));
        let item = match chunk.kind {
            Kind::Code | Kind::Other if !findings.needs_parsing => None,
            _ => syn::parse2(tokens.clone()).ok(),
        };
        if !findings.varying.is_empty() {
            let cfgs = Attribute::parse_outer
                .parse2(chunk.attributes.iter().cloned().collect())
                .map(|found| cfgs(&found));
            items.extend(self.host_type_warnings(
                &tokens,
                &findings.varying,
                &cfgs.unwrap_or_default(),
            ));
        }
        match item {
            Some(Item::Macro(call))
                if call.mac.path.segments.last().is_some_and(|last| last.ident == "include") =>
            {
                self.include(call, attributes, items);
            }
            Some(Item::Verbatim(_)) | None => {
                // rustc reports a mistake. This may also be syntax that is newer than abi64.
                if findings.needs_parsing
                    && mentions(&tokens, &["extern"])
                    && !chunk.has_keyword("crate")
                {
                    self.warn_if_foreign(
                        "KEEPS_THE_HOSTS_CONVENTION",
                        syn::spanned::Spanned::span(&tokens),
                    );
                }
                items.push(Item::Verbatim(tokens));
            }
            Some(item) => items.push(item),
        }
    }

    /// Reads what is in `module`, or returns what to write in its place.
    fn read_module(&mut self, module: &mut ItemMod) -> Option<TokenStream> {
        let Some((_, items)) = &mut module.content else { return self.file_module(module) };
        let name = syn::ext::IdentExt::unraw(&module.ident).to_string();
        let inside = self.survey().folders.iter().map(|folder| folder.join(&name)).collect();
        let outside = std::mem::replace(&mut self.survey().folders, inside);
        *items = self.read(quote!(#(#items)*), &mut module.attrs);
        self.survey().folders = outside;
        None
    }
}

fn unread_module(chunk: &Chunk) -> Option<ItemMod> {
    let [head @ .., TokenTree::Group(body)] = &chunk.rest[..] else {
        return syn::parse2(chunk.tokens()).ok();
    };
    let (attributes, braces) =
        (&chunk.attributes, crate::tokens::regroup(body, TokenStream::new()));
    let mut module: ItemMod = syn::parse2(quote!(#(#attributes)* #(#head)* #braces)).ok()?;
    module.content.as_mut()?.1.push(Item::Verbatim(body.stream()));
    Some(module)
}
