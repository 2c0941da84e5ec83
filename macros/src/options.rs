//! The arguments of `#[abi64(…)]`.

use crate::errors::{Errors, nearest};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::meta::ParseNestedMeta;
use syn::parse::Parser;
use syn::{Attribute, LitStr, Path, Type};

#[derive(Clone, Copy, PartialEq)]
pub enum Variant {
    Native,
    Aapcs64,
    Apple,
    Microsoft,
}

const NAMES: [(&str, Variant); 5] = [
    ("aapcs64", Variant::Aapcs64),
    ("apple", Variant::Apple),
    ("microsoft", Variant::Microsoft),
    ("windows", Variant::Microsoft),
    ("native", Variant::Native),
];

#[rustfmt::skip]
const KEYS: [&str; 8] =
    ["variant", "fallback", "thread_block", "returns", "crate", "drop_in", "convert_pointers", "vouch"];

#[derive(Clone)]
pub struct Options {
    pub variant: Variant,
    variant_span: Span,
    pub falls_back: bool,
    thread_block: Option<Type>,
    /// The twin of the result.
    pub returns: Option<Type>,
    /// The path of the runtime crate.
    pub runtime: Path,
    pub drop_in: bool,
    /// The aliases, records and fields whose pointers become `FnPtr`s; all of them if it is empty.
    pub convert_pointers: Option<Vec<Ident>>,
    /// The macros that the user vouches for; the whole item if it is empty.
    pub vouch: Option<Vec<Ident>>,
    /// What a module tells the part of itself that is expanded later.
    pub handover: Handover,
}

/// Options that only abi64 writes.
#[derive(Clone, Default)]
pub struct Handover {
    /// The module's own macros, each of which has a copy that covers its output.
    pub macros: Vec<Ident>,
    /// Those among them that write `extern`.
    pub extern_macros: Vec<Ident>,
    /// The attribute only marks an item that its module has covered.
    pub is_marker: bool,
}

impl Options {
    pub fn parse(arguments: TokenStream, errors: &mut Errors) -> Self {
        let mut options = Self {
            variant: Variant::Native,
            variant_span: Span::call_site(),
            falls_back: false,
            thread_block: None,
            returns: None,
            runtime: crate::compiler::runtime_path(),
            drop_in: false,
            convert_pointers: None,
            vouch: None,
            handover: Handover::default(),
        };
        let mut seen = Vec::new();
        let parser = syn::meta::parser(|meta| {
            let key = meta.path.get_ident().map(ToString::to_string).unwrap_or_default();
            if seen.contains(&key) {
                return Err(meta.error(format!("`{key}` is given twice; remove one")));
            }
            options.set(&key, &meta)?;
            seen.push(key);
            Ok(())
        });
        let parsed = errors.keep(parser.parse2(arguments)).is_some();
        if options.variant != Variant::Microsoft
            && let Some(block) = options.thread_block.take()
            && parsed
        {
            errors
                .at(block, "only Microsoft code has a thread block; add `variant = \"microsoft\"`");
        }
        options
    }

    fn set(&mut self, key: &str, meta: &ParseNestedMeta) -> syn::Result<()> {
        match key {
            "variant" => {
                let name = text(meta, "write the variant in quotes, as in `variant = \"apple\"`")?;
                (self.variant, self.variant_span) = (variant(&name)?, name.span());
            }
            "fallback" => {
                const HELP: &str =
                    "the only fallback is the host's own convention; write `fallback = \"native\"`";
                let name = text(meta, HELP)?;
                if name.value() != "native" {
                    return Err(syn::Error::new(name.span(), HELP));
                }
                self.falls_back = true;
            }
            "thread_block" => self.thread_block = Some(meta.value()?.parse()?),
            "returns" => self.returns = Some(meta.value()?.parse()?),
            "crate" => self.runtime = meta.value()?.parse()?,
            "drop_in" if meta.input.is_empty() || meta.input.peek(syn::Token![,]) => {
                self.drop_in = true
            }
            "drop_in" => return Err(meta.error("write `drop_in` alone, with no value")),
            "convert_pointers" => self.convert_pointers = Some(names(meta)?),
            "vouch" => self.vouch = Some(names(meta)?),
            "__macros" => self.handover.macros = names(meta)?,
            "__extern_macros" => self.handover.extern_macros = names(meta)?,
            "__covered" => self.handover.is_marker = true,
            _ if NAMES.iter().any(|(name, _)| *name == key) => {
                return Err(meta.error(format!("write `variant = \"{key}\"`")));
            }
            _ => {
                let guess = nearest(key, &KEYS);
                return Err(meta.error(format!("unknown option; did you mean `{guess}`?")));
            }
        }
        Ok(())
    }

    /// The options that give an item this convention, in the ordinary form.
    pub fn of_convention(&self) -> TokenStream {
        let (name, runtime) = (LitStr::new(self.variant_name(), self.variant_span), &self.runtime);
        let fallback = self.falls_back.then(|| quote!(, fallback = "native"));
        let block = self.thread_block.as_ref().map(|block| quote!(, thread_block = #block));
        quote!(variant = #name, crate = #runtime #fallback #block)
    }

    pub fn variant_name(&self) -> &'static str {
        NAMES
            .iter()
            .find(|(_, variant)| *variant == self.variant)
            .map_or("native", |(name, _)| name)
    }

    /// The type that stands for the convention.
    pub fn convention(&self) -> TokenStream {
        let runtime = &self.runtime;
        let named = match (self.variant, &self.thread_block) {
            (Variant::Native, _) => quote!(Native),
            (Variant::Aapcs64, _) => quote!(Aapcs64),
            (Variant::Apple, _) => quote!(Apple),
            (Variant::Microsoft, None) => quote!(Microsoft),
            (Variant::Microsoft, Some(block)) => quote!(WithThreadBlock<#block>),
        };
        if self.falls_back {
            quote!(#runtime::__private::OnAarch64<#runtime::convention::#named, #runtime::convention::Native>)
        } else {
            quote!(#runtime::convention::#named)
        }
    }

    /// The module of `abi64::c` that holds a named variant's C types.
    pub fn data_model(&self) -> Option<Ident> {
        (self.variant != Variant::Native)
            .then(|| Ident::new(self.variant_name(), Span::call_site()))
    }

    /// The `cfg` predicate under which the convention is the host's own.
    pub fn is_hosts(&self) -> TokenStream {
        let microsoft = quote!(windows, target_os = "uefi");
        match self.variant {
            Variant::Native => quote!(all()),
            Variant::Aapcs64 => quote!(not(any(target_vendor = "apple", #microsoft))),
            Variant::Apple => quote!(target_vendor = "apple"),
            Variant::Microsoft => quote!(any(#microsoft)),
        }
    }

    /// Refuses a named variant on another architecture.
    pub fn architecture_check(&self) -> TokenStream {
        if self.variant == Variant::Native || self.falls_back {
            return TokenStream::new();
        }
        quote_spanned! {self.variant_span=>
            #[cfg(not(target_arch = "aarch64"))]
            ::core::compile_error!(
                "this variant exists only on AArch64; add `fallback = \"native\"` to use the host's convention elsewhere, or put the item behind `cfg(target_arch = \"aarch64\")`"
            );
        }
    }
}

fn text(meta: &ParseNestedMeta, help: &str) -> syn::Result<LitStr> {
    meta.value()
        .and_then(|value| value.parse())
        .map_err(|error| syn::Error::new(error.span(), help))
}

/// The list in parentheses after an option, if it has one.
fn names(meta: &ParseNestedMeta) -> syn::Result<Vec<Ident>> {
    let mut names = Vec::new();
    if meta.input.peek(syn::token::Paren) {
        meta.parse_nested_meta(|name| {
            names.extend(name.path.segments.last().map(|last| last.ident.clone()));
            Ok(())
        })?;
    }
    Ok(names)
}

fn variant(name: &LitStr) -> syn::Result<Variant> {
    let text = name.value();
    NAMES.iter().find(|(known, _)| *known == text).map(|&(_, variant)| variant).ok_or_else(|| {
        let guess = match &*text.to_lowercase() {
            "macos" | "mac" | "ios" | "darwin" | "osx" => "apple",
            "msvc" | "ms" | "win" | "win64" => "microsoft",
            "linux" | "android" | "gnu" | "arm" | "arm64" | "aarch64" => "aapcs64",
            other => nearest(other, &NAMES.map(|(known, _)| known)),
        };
        let message = format!(
            "unknown variant {text:?}; did you mean {guess:?}? The variants are \"aapcs64\", \"apple\", \"microsoft\" and \"native\""
        );
        syn::Error::new(name.span(), message)
    })
}

pub fn is_ours(attribute: &Attribute) -> bool {
    attribute.path().segments.last().is_some_and(|segment| segment.ident == "abi64")
}

/// Removes `#[abi64(key = Type)]` from `attributes`, and returns the type.
pub fn take_twin(attributes: &mut Vec<Attribute>, key: &str, errors: &mut Errors) -> Option<Type> {
    let mut twin = None;
    for attribute in attributes.extract_if(.., |attribute| is_ours(attribute)) {
        errors.keep(attribute.parse_nested_meta(|meta| {
            if !meta.path.is_ident(key) {
                return Err(meta.error(format!("the only option here is `{key} = Type`")));
            }
            twin = Some(meta.value()?.parse()?);
            Ok(())
        }));
    }
    twin
}
