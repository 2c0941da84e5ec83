//! The files that a module includes, and the modules that those declare.

use crate::attributes::{cfgs, split};
use crate::expand::Expander;
use crate::source;
use proc_macro2::{Span, TokenStream};
use quote::{ToTokens, quote};
use std::path::{Path, PathBuf};
use std::{env, fs};
use syn::ext::IdentExt;
use syn::punctuated::Punctuated;
use syn::spanned::Spanned;
use syn::{Attribute, Expr, ExprLit, Item, ItemMacro, ItemMod, Lit, Macro, Meta, Token};

const MAX_DEPTH: usize = 32;
const MAX_BYTES: u64 = 64 << 20;

impl Expander {
    /// Adds the items of the file that `call` names.
    pub(super) fn include(
        &mut self,
        call: ItemMacro,
        attributes: &mut Vec<Attribute>,
        items: &mut Vec<Item>,
    ) {
        let cfgs = cfgs(&call.attrs);
        let work = |this: &mut Self, call: &mut ItemMacro| {
            let mut variables = Vec::new();
            let name = this
                .errors
                .keep(only_argument(&call.mac).and_then(|path| evaluate(&path, &mut variables)))?;
            let beside = this
                .survey()
                .files
                .last()
                .cloned()
                .or_else(|| call.mac.path.span().unwrap().local_file());
            // An editor may not say which file this is.
            let beside = beside.or_else(|| {
                Some(Path::new(&env::var_os("CARGO_MANIFEST_DIR")?).join("src/lib.rs"))
            });
            let path = beside.as_deref().and_then(Path::parent).unwrap_or(Path::new("")).join(name);
            let mut inner = Vec::new();
            let mut read = this.read_file(&path, call.mac.tokens.span(), &mut inner)?;
            read.push(Item::Verbatim(quote!(#(const _: &str = ::core::env!(#variables);)*)));
            Some((read, inner))
        };
        let Some((read, inner)) = self.guarded(&mut { call }, |_| cfgs.clone(), work) else {
            return;
        };
        attributes.extend(inner);
        if cfgs.is_empty() {
            return items.extend(read);
        }
        for item in read {
            // An item that is still tokens may be several, or none.
            let (_, chunks) = super::chunks::split(item.to_token_stream());
            for tokens in chunks.iter().map(|chunk| chunk.tokens()) {
                let tokens = quote!(#cfgs #tokens);
                let parsed = if let Item::Verbatim(_) = item {
                    None
                } else {
                    syn::parse2(tokens.clone()).ok()
                };
                items.push(parsed.unwrap_or(Item::Verbatim(tokens)));
            }
        }
    }

    /// Reads the file of `mod name;` into it, or returns what to write in its place.
    pub(super) fn file_module(&mut self, module: &mut ItemMod) -> Option<TokenStream> {
        let (paths, others) = split(&module.attrs, &["path"]);
        let name = module.ident.unraw().to_string();
        let folders = self.survey().folders.clone();
        let candidates: Vec<PathBuf> = match &paths[..] {
            [] => folders
                .iter()
                .flat_map(|folder| {
                    [folder.join(format!("{name}.rs")), folder.join(&name).join("mod.rs")]
                })
                .collect(),
            [only]
                if !only.is_conditional()
                    && let Meta::NameValue(pair) = &only.meta
                    && let Ok(path) = evaluate(&pair.value, &mut Vec::new()) =>
            {
                folders.iter().rev().map(|folder| folder.join(&path)).collect()
            }
            _ => {
                self.errors.at(&module.ident, "abi64 cannot tell which `path` applies; declare the module once for each, with `cfg`");
                return Some(TokenStream::new());
            }
        };
        let Some(path) = candidates.into_iter().find(|path| path.is_file()) else {
            let message = format!(
                "abi64 finds no file for the module `{name}`; write `mod {name} {{ include!(\"FILE\"); }}`"
            );
            self.errors.at(&module.ident, message);
            return Some(TokenStream::new());
        };
        module.attrs = syn::parse::Parser::parse2(Attribute::parse_outer, quote!(#(#others)*))
            .unwrap_or_default();
        module.semi = None;
        if !cfgs(&module.attrs).is_empty() {
            // A crate may have hundreds behind features, so rustc says first whether it is wanted.
            let (runtime, options) = (self.runtime.clone(), self.handover_options());
            let mut path = proc_macro2::Literal::string(&absolute(&path));
            path.set_span(module.ident.span());
            let ItemMod { attrs, vis, ident, .. } = module;
            return Some(
                quote!(#(#attrs)* #[#runtime::abi64(#options)] #vis mod #ident { include!(#path); }),
            );
        }
        let items = self.read_file(&path, module.ident.span(), &mut module.attrs);
        module.content = Some((Default::default(), items.unwrap_or_default()));
        None
    }

    /// The items of a file, all at `place`: a macro can make no span in another file.
    fn read_file(
        &mut self,
        path: &Path,
        place: Span,
        attributes: &mut Vec<Attribute>,
    ) -> Option<Vec<Item>> {
        let text = match fs::metadata(path) {
            _ if self.survey().files.len() >= MAX_DEPTH => Err(format!(
                "files nest over {MAX_DEPTH} deep there; make sure that none includes itself"
            )),
            Ok(file) if !file.is_file() => Err("it is not a file; name one".into()),
            Ok(file) if file.len() > MAX_BYTES => Err("it is over 64 MiB; split it".into()),
            _ => fs::read_to_string(path).map_err(|error| {
                format!("{error}; name a UTF-8 file, relative to the one that includes it")
            }),
        };
        let tokens = text.and_then(|text| {
            source::lex(&text).ok_or("it is not Rust; balance its brackets and quotes".into())
        });
        let tokens = tokens.map_err(|cause| {
            syn::Error::new(place, format!("abi64 cannot read {}: {cause}", path.display()))
        });
        let folder = path.parent().unwrap_or(Path::new(""));
        let tokens = relocate(self.errors.keep(tokens)?, place.unwrap(), folder);

        let own_folder =
            path.file_stem().filter(|stem| !matches!(stem.to_str(), Some("lib" | "main" | "mod")));
        let folders =
            own_folder.map(|stem| folder.join(stem)).into_iter().chain([folder.into()]).collect();
        let outer = std::mem::replace(&mut self.survey().folders, folders);
        self.survey().files.push(path.into());
        let mut items = self.read(tokens.into(), attributes);
        self.survey().files.pop();
        self.survey().folders = outer;
        // This has cargo rebuild when the file changes.
        let path = absolute(path);
        items.push(Item::Verbatim(quote!(
            const _: &[u8] = ::core::include_bytes!(#path);
        )));
        Some(items)
    }
}

fn absolute(path: &Path) -> String {
    std::path::absolute(path).unwrap_or_else(|_| path.into()).to_string_lossy().into_owned()
}

/// Moves `tokens` to `place`, which gives them its edition, and keeps their own includes in `folder`.
fn relocate(
    tokens: proc_macro::TokenStream,
    place: proc_macro::Span,
    folder: &Path,
) -> proc_macro::TokenStream {
    use proc_macro::{Group, Literal, TokenTree};
    // How far the last two tokens go towards `include_str !`.
    let mut matched = 0;
    let moved = tokens.into_iter().map(|mut token| {
        if let TokenTree::Group(group) = &token {
            let name =
                (matched == 2).then(|| syn::parse::<syn::LitStr>(group.stream()).ok()).flatten();
            let inside = match name {
                Some(name) => {
                    TokenTree::Literal(Literal::string(&absolute(&folder.join(name.value()))))
                        .into()
                }
                None => group.stream(),
            };
            token = Group::new(group.delimiter(), relocate(inside, place, folder)).into();
        }
        matched = match &token {
            TokenTree::Ident(name)
                if matches!(&*name.to_string(), "include" | "include_str" | "include_bytes") =>
            {
                1
            }
            TokenTree::Punct(bang) if matched == 1 && *bang == '!' => 2,
            _ => 0,
        };
        token.set_span(place);
        token
    });
    moved.collect()
}

fn arguments(call: &Macro) -> syn::Result<Punctuated<Expr, Token![,]>> {
    call.parse_body_with(Punctuated::parse_terminated)
}

fn only_argument(call: &Macro) -> syn::Result<Expr> {
    arguments(call)?
        .into_iter()
        .next()
        .ok_or_else(|| syn::Error::new_spanned(call, "name a file here"))
}

/// The value of a literal, `concat!` or `env!`. Adds the names of the `variables` that it reads.
fn evaluate(path: &Expr, variables: &mut Vec<String>) -> syn::Result<String> {
    let is =
        |call: &Macro, name: &str| call.path.segments.last().is_some_and(|last| last.ident == name);
    match path {
        Expr::Lit(ExprLit { lit: Lit::Str(text), .. }) => Ok(text.value()),
        Expr::Group(group) => evaluate(&group.expr, variables),
        Expr::Macro(call) if is(&call.mac, "concat") => {
            arguments(&call.mac)?.iter().map(|part| evaluate(part, variables)).collect()
        }
        Expr::Macro(call) if is(&call.mac, "env") => {
            let name = evaluate(&only_argument(&call.mac)?, variables)?;
            variables.push(name.clone());
            env::var(&name).map_err(|_| syn::Error::new_spanned(call, format!("`{name}` is not set; cargo sets `OUT_DIR` only for a package with a build script")))
        }
        _ => Err(syn::Error::new_spanned(
            path,
            "abi64 cannot work out this path; write a literal, or `concat!` of literals and `env!`",
        )),
    }
}
