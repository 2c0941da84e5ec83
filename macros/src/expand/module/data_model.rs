//! Gives a module its variant's `long` and its kin, where it names the host's.
//!
//! Whatever is called `c_long` is C's `long`. A path to it is replaced, an import of it imports the
//! variant's, and a glob is shadowed, so the name means the variant's inside macro calls too.

use super::Expander;
use crate::options::Variant;
use crate::tokens::{is_punct, mentions, quiet_name, quiet_span, regroup};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{ToTokens, format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Item, ItemUse, Type, UseTree, Visibility};

/// Each has the C types of the target that it is built for. The last two are common `ctypes_prefix`es.
const HOST_CRATES: [&str; 4] = ["std", "core", "libc", "cty"];
const VARIANTS: [&str; 3] = ["aapcs64", "apple", "microsoft"];
const LONGS: [&str; 2] = ["c_long", "c_ulong"];
/// The types of libc whose size is another for Microsoft alone.
const NARROW_FOR_MICROSOFT: [&str; 2] = ["wchar_t", "off_t"];
/// The types of libc that each system defines in its own way.
#[rustfmt::skip]
const SYSTEM_TYPES: [&str; 26] = [
    "blksize_t", "clock_t", "dev_t", "dirent", "fd_set", "fpos_t", "ino_t", "mode_t", "nfds_t", "nlink_t",
    "pthread_attr_t", "pthread_cond_t", "pthread_key_t", "pthread_mutex_t", "sa_family_t", "sigset_t", "sockaddr",
    "sockaddr_in", "sockaddr_in6", "sockaddr_storage", "stat", "suseconds_t", "termios", "timespec", "timeval", "tm",
];

pub fn is_long(name: &str) -> bool {
    LONGS.contains(&name)
}

/// Whether a C type of this name may differ between systems.
pub fn varies(name: &str) -> bool {
    is_long(name) || name == "libc" || NARROW_FOR_MICROSOFT.contains(&name)
}

/// One name that a `use` brings in; a glob has none.
struct Leaf {
    path: Vec<Ident>,
    name: Option<Ident>,
}

fn leaves(tree: &UseTree, mut path: Vec<Ident>, found: &mut Vec<Leaf>) {
    let (last, name) = match tree {
        UseTree::Path(tree) => {
            path.push(tree.ident.clone());
            return leaves(&tree.tree, path, found);
        }
        UseTree::Group(group) => {
            return group.items.iter().for_each(|tree| leaves(tree, path.clone(), found));
        }
        UseTree::Name(leaf) => (Some(&leaf.ident), Some(&leaf.ident)),
        UseTree::Rename(leaf) => (Some(&leaf.ident), Some(&leaf.rename)),
        UseTree::Glob(_) => (None, None),
    };
    path.extend(last.cloned());
    found.push(Leaf { path, name: name.cloned() });
}

fn leaves_of(import: &ItemUse) -> Vec<Leaf> {
    let mut found = Vec::new();
    leaves(&import.tree, Vec::new(), &mut found);
    found
}

fn starts_with(path: &[Ident], roots: &[&str]) -> bool {
    path.first().is_some_and(|first| roots.iter().any(|root| first == root))
}

impl Expander {
    /// The variant's type for the one at `path`, if that is the host's and may differ.
    fn own_type(&self, path: &[Ident]) -> Option<TokenStream> {
        let (model, name) = (self.options.data_model()?, path.last()?);
        let differs = LONGS.iter().any(|long| name == long)
            || (self.options.variant == Variant::Microsoft
                && starts_with(path, &["libc"])
                && NARROW_FOR_MICROSOFT.iter().any(|narrow| name == narrow));
        let runtime = &self.runtime;
        (differs && !path.iter().any(|part| VARIANTS.iter().any(|variant| part == variant)))
            .then(|| quote!(#runtime::__private::model::#model::#name))
    }

    /// Replaces each path to such a type, and a bare name too if there is `no_import` to change.
    pub(super) fn with_data_model(&self, tokens: TokenStream, no_import: bool) -> TokenStream {
        if self.options.data_model().is_none() {
            return tokens;
        }
        let tokens: Vec<TokenTree> = tokens.into_iter().collect();
        let is_separator = |at: usize| {
            matches!(tokens.get(at), Some(TokenTree::Punct(first)) if first.as_char() == ':' && first.spacing() == proc_macro2::Spacing::Joint)
                && is_punct(tokens.get(at + 1), ':')
                && matches!(tokens.get(at + 2), Some(TokenTree::Ident(_)))
        };
        let (mut output, mut start) = (TokenStream::new(), 0);
        while let Some(token) = tokens.get(start) {
            let mut end = start + 1;
            match token {
                TokenTree::Group(group) => output.extend([TokenTree::from(regroup(
                    group,
                    self.with_data_model(group.stream(), no_import),
                ))]),
                TokenTree::Ident(keyword)
                    if keyword == "use" && !is_punct(tokens.get(end), '<') =>
                {
                    end = (start..tokens.len())
                        .find(|&at| is_punct(tokens.get(at), ';'))
                        .unwrap_or(tokens.len());
                    output.extend(tokens[start..end].iter().cloned());
                }
                // A path that starts with a macro's variable is known only once that expands.
                TokenTree::Punct(dollar)
                    if dollar.as_char() == '$'
                        && matches!(tokens.get(end), Some(TokenTree::Ident(_))) =>
                {
                    end += 1;
                    while is_separator(end) {
                        end += 3;
                    }
                    output.extend(tokens[start..end].iter().cloned());
                }
                // These may stand before a path that starts with `::`.
                TokenTree::Ident(keyword)
                    if ["as", "const", "mut", "for", "in", "return", "impl", "pub"]
                        .iter()
                        .any(|word| keyword == word) =>
                {
                    output.extend([token.clone()]);
                }
                _ if matches!(token, TokenTree::Ident(_)) || is_separator(start) => {
                    end = if is_separator(start) { start + 3 } else { end };
                    let path = |end: usize| -> Vec<Ident> {
                        tokens[start..end]
                            .iter()
                            .filter_map(|token| {
                                if let TokenTree::Ident(name) = token {
                                    Some(name.clone())
                                } else {
                                    None
                                }
                            })
                            .collect()
                    };
                    while is_separator(end) && self.own_type(&path(end)).is_none() {
                        end += 3;
                    }
                    let (path, written, runtime) = (path(end), &tokens[start..end], &self.runtime);
                    output.extend(
                        match self.own_type(&path).filter(|_| no_import || path.len() > 1) {
                            None => quote!(#(#written)*),
                            Some(own) if starts_with(&path, &HOST_CRATES) => own,
                            // The path stays in use, and so does the import that it starts with.
                            Some(own) => {
                                quote!(#runtime::__private::OnAarch64::<#own, #(#written)*>)
                            }
                        },
                    );
                }
                _ => output.extend([token.clone()]),
            }
            start = end;
        }
        output
    }

    pub(super) fn import_with_data_model(&mut self, mut import: ItemUse) -> TokenStream {
        let is_shadowed = self.options.data_model().is_some() && self.survey().mentions_long;
        Superseded { globs: is_shadowed }.visit_use_tree_mut(&mut import.tree);
        let leaves = leaves_of(&import);
        for leaf in
            leaves.iter().filter(|leaf| leaf.name.is_some() && starts_with(&leaf.path, &["libc"]))
        {
            if let Some(name) = leaf.path.last() {
                self.warn_of_system_type(&name.to_string(), name.span());
            }
        }
        if leaves.iter().all(|leaf| leaf.name.is_none() || self.own_type(&leaf.path).is_none()) {
            return quote!(#import);
        }
        let ItemUse { attrs, vis, use_token, leading_colon, .. } = &import;
        let one = |Leaf { path, name }: &Leaf| match (self.own_type(path), name, &path[..]) {
            (_, None, _) => quote!(#leading_colon #(#path::)* *),
            (Some(own), _, _) => quote!(#own as #name),
            (None, Some(name), [module @ .., last]) if last == "self" => {
                let rename = (name != "self").then(|| quote!(as #name));
                quote!(#leading_colon #(#module::)* {#last #rename})
            }
            (None, ..) => quote!(#leading_colon #(#path)::* as #name),
        };
        leaves.iter().map(one).map(|path| quote!(#(#attrs)* #vis #use_token #path;)).collect()
    }

    /// Imports that hide the host's types, if a glob among `items` may bring those in.
    pub(super) fn shadow_globs<'a>(
        &mut self,
        items: impl IntoIterator<Item = &'a Item> + Clone,
    ) -> TokenStream {
        let (mut globs, mut bound) = (Vec::new(), Vec::new());
        for item in items.clone() {
            if let Item::Use(import) = item {
                for leaf in leaves_of(import) {
                    match leaf.name {
                        Some(name) => bound.push(name),
                        None => globs.push((leaf.path, &import.vis)),
                    }
                }
            }
        }
        let mentions_long = self.survey().mentions_long;
        globs.retain(|(path, _)| {
            (mentions_long || starts_with(path, &HOST_CRATES))
                && !mentions(quote!(#(#path)*), &VARIANTS)
        });
        if globs.is_empty() || self.options.data_model().is_none() {
            return TokenStream::new();
        }
        bound.extend(items.clone().into_iter().filter_map(super::name_of).cloned());
        let is_free = |name: &&str| !bound.iter().any(|taken| taken == name);
        let libc = globs
            .iter()
            .find(|(path, _)| starts_with(path, &["libc"]))
            .map(|(path, _)| path[0].clone());
        if let Some(libc) = &libc {
            let tokens: TokenStream = items
                .into_iter()
                .filter(|item| !matches!(item, Item::Use(_)))
                .map(ToTokens::into_token_stream)
                .collect();
            if let Some(name) = SYSTEM_TYPES
                .into_iter()
                .chain(NARROW_FOR_MICROSOFT)
                .filter(is_free)
                .find(|name| mentions(&tokens, &[name]))
            {
                self.warn_of_system_type(name, libc.span());
            }
        }
        let vis = globs
            .iter()
            .map(|(_, vis)| vis)
            .find(|vis| !matches!(vis, Visibility::Inherited))
            .map(crate::tokens::quiet);
        let names = LONGS.into_iter().chain(NARROW_FOR_MICROSOFT).filter(is_free);
        let own = names.filter_map(|name| {
            self.own_type(
                &libc.iter().cloned().chain([format_ident!("{name}")]).collect::<Vec<_>>(),
            )
        });
        own.map(|own| quote!(#vis use #own;)).collect()
    }

    fn warn_of_system_type(&mut self, name: &str, place: Span) {
        if SYSTEM_TYPES.contains(&name) {
            self.warn_if_foreign("HOSTS_TYPE", place);
        } else if NARROW_FOR_MICROSOFT.contains(&name)
            && matches!(self.options.variant, Variant::Aapcs64 | Variant::Apple)
        {
            self.warn_if(
                quote!({ ::core::cfg!(all(windows, target_arch = "aarch64")) }),
                "HOSTS_TYPE",
                place,
            );
        }
    }

    /// Warnings of each `libc::name` among an item's `tokens` that the variant defines in another way.
    pub(super) fn host_type_warnings(
        &mut self,
        tokens: &TokenStream,
        varying: &[(String, Span)],
        cfgs: &TokenStream,
    ) -> Vec<Item> {
        let Some((_, place)) = varying.iter().find(|(name, _)| name == "libc") else {
            return Vec::new();
        };
        let (before, mut previous, mut is_import) = (self.scope.checks.len(), String::new(), false);
        crate::tokens::any_name(tokens.clone(), &mut |name| {
            is_import |= name == "use";
            if previous == "libc" && !is_import {
                self.warn_of_system_type(name, *place);
            }
            previous = name.into();
            false
        });
        self.scope
            .checks
            .drain(before..)
            .map(|check| Item::Verbatim(quote!(#cfgs #check)))
            .collect()
    }

    /// The ordinary form also changes a `c_char` that has its full path, as bindgen writes it. Any
    /// other is left, since programs rely on its type, and only its passing by value is mended.
    pub(super) fn give_chars_the_variants_sign(&self, item: &mut Item) {
        if let (Some(model), false) = (self.options.data_model(), matches!(item, Item::Mod(_))) {
            let runtime = &self.runtime;
            Chars(syn::parse_quote!(#runtime::__private::model::#model::c_char))
                .visit_item_mut(item);
        }
    }
}

/// Keeps rustc from calling an import unused, where abi64 may have taken its last use away.
struct Superseded {
    globs: bool,
}

impl VisitMut for Superseded {
    fn visit_use_tree_mut(&mut self, tree: &mut UseTree) {
        match tree {
            UseTree::Glob(glob) if self.globs => {
                glob.star_token.span = quiet_span(glob.star_token.span)
            }
            UseTree::Path(path)
                if self.globs && HOST_CRATES.iter().any(|host| path.ident == host) =>
            {
                path.ident = quiet_name(&path.ident);
                self.visit_use_tree_mut(&mut path.tree);
            }
            UseTree::Name(leaf) if leaf.ident == "abi64" => leaf.ident = quiet_name(&leaf.ident),
            _ => visit_mut::visit_use_tree_mut(self, tree),
        }
    }
}

struct Chars(Type);

impl VisitMut for Chars {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        match &*ty {
            _ if is_hosts_char(ty) => *ty = self.0.clone(),
            // The sign of text does not matter, and `CStr::as_ptr` gives the host's.
            Type::Ptr(pointer) if is_hosts_char(&pointer.elem) => {}
            _ => visit_mut::visit_type_mut(self, ty),
        }
    }
}

fn is_hosts_char(ty: &Type) -> bool {
    let Type::Path(syn::TypePath { path, .. }) = ty else { return false };
    path.segments.len() > 1
        && path.segments.last().is_some_and(|last| last.ident == "c_char")
        && HOST_CRATES.iter().any(|host| path.segments[0].ident == host)
}
