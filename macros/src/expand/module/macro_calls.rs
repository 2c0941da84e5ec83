//! Macro calls in a module, which may write extern blocks and function pointers.
//!
//! A macro of the module's own gets a copy whose output passes through abi64, and calls inside the
//! module use that. One that only passes items through has its input covered. Any other is reported.

use super::Expander;
use super::chunks::{self, Kind};
use crate::attributes::cfgs;
use crate::expand::Form;
use crate::options::Handover;
use crate::source;
use crate::tokens::{is_punct, mentions, quiet_name, regroup};
use proc_macro2::{Delimiter, Group, Ident, TokenStream, TokenTree};
use quote::{format_ident, quote};
use syn::parse::Parser;
use syn::spanned::Spanned;
use syn::{Attribute, Block, Item, ItemMacro, Macro};

/// Well-known macros that write no C function and no pointer to one.
#[rustfmt::skip]
const HARMLESS: [&str; 44] = [
    "addr_of", "addr_of_mut", "asm", "assert", "assert_eq", "assert_ne", "bitflags", "cfg", "compile_error",
    "concat", "const_assert", "dbg", "debug", "debug_assert", "debug_assert_eq", "debug_assert_ne", "env",
    "eprint", "eprintln", "error", "format", "format_args", "global_asm", "include_bytes", "include_str", "info",
    "lazy_static", "matches", "offset_of", "option_env", "panic", "print", "println", "stringify",
    "thread_local", "todo", "trace", "unimplemented", "unreachable", "vec", "warn", "write", "writeln", "naked_asm",
];
/// Those that choose among groups of items in braces.
const SELECTORS: [&str; 2] = ["cfg_if", "cfg_select"];
/// Names that show that a macro's output needs covering.
const TELLING: [&str; 5] = ["extern", "repr", "c_long", "c_ulong", "libc"];

pub fn is_harmless(name: &str) -> bool {
    HARMLESS.contains(&name)
}

/// A `macro_rules!` of the module.
#[derive(Clone)]
pub struct LocalMacro {
    name: Ident,
    /// Whether its output may need covering, whatever its input.
    matters: bool,
    writes_extern: bool,
    /// Its definition as written, if one with the variant's `long` shadows that inside the module.
    pub shadowed: Option<TokenStream>,
}

impl LocalMacro {
    /// One whose rules are not at hand.
    fn unread(name: &Ident, writes_extern: bool) -> Self {
        Self { name: name.clone(), matters: true, writes_extern, shadowed: None }
    }

    pub fn handed_over(handover: &Handover) -> Vec<Self> {
        handover
            .macros
            .iter()
            .map(|name| Self::unread(name, handover.extern_macros.contains(name)))
            .collect()
    }
}

fn copy_name(name: &Ident) -> Ident {
    format_ident!("__abi64_{name}", span = name.span())
}

/// Whether `tokens` call a macro whose name passes `test`.
fn calls(tokens: TokenStream, test: &impl Fn(&Ident) -> bool) -> bool {
    let tokens: Vec<TokenTree> = tokens.into_iter().collect();
    tokens.iter().enumerate().any(|(index, token)| match (token, &tokens[..index]) {
        (TokenTree::Group(_), [.., TokenTree::Ident(name), bang])
            if is_punct(Some(bang), '!') && test(name) =>
        {
            true
        }
        (TokenTree::Group(group), _) => calls(group.stream(), test),
        _ => false,
    })
}

/// The matcher and the output of each rule.
fn rules(definition: TokenStream) -> Vec<(Group, Group)> {
    let groups: Vec<Group> = definition
        .into_iter()
        .filter_map(|token| if let TokenTree::Group(group) = token { Some(group) } else { None })
        .collect();
    groups.chunks_exact(2).map(|rule| (rule[0].clone(), rule[1].clone())).collect()
}

/// Whether a rule takes any items, and adds no more than attributes to them.
fn passes_items_through((matcher, output): &(Group, Group)) -> bool {
    let matcher = matcher.stream().to_string().replace(' ', "");
    let Some((name, fragment)) = matcher.strip_prefix("$($").and_then(|rest| rest.split_once(':'))
    else {
        return false;
    };
    matches!(fragment, "item)*" | "item)+")
        || (matches!(fragment, "tt)*" | "tt)+")
            && output.stream().to_string().replace(' ', "") == format!("$(${name})*"))
}

impl Expander {
    fn local_macro(&self, name: &Ident) -> Option<&LocalMacro> {
        self.survey.as_ref()?.macros.iter().rfind(|local| local.name == *name)
    }

    fn is_vouched_for(&self, name: &Ident) -> bool {
        self.options.vouch.iter().flatten().any(|vouched| vouched == name)
    }

    pub(super) fn announce_macros(&mut self, items: &[Item]) {
        let macros = items.iter().filter_map(|item| match item {
            Item::Macro(ItemMacro { ident: Some(name), mac, .. }) => {
                Some(LocalMacro::unread(name, mentions(&mac.tokens, &["extern"])))
            }
            _ => None,
        });
        self.survey().announced_macros = macros.collect();
    }

    /// The options for a part of the module that is expanded later.
    pub(super) fn handover_options(&self) -> TokenStream {
        let list = |key: TokenStream, names: Option<&[Ident]>| match names {
            None => TokenStream::new(),
            Some([]) => quote!(, #key),
            Some(names) => quote!(, #key(#(#names),*)),
        };
        let macros = |key: TokenStream, is_listed: fn(&&LocalMacro) -> bool| {
            let all = self.survey.iter().flat_map(|survey| &survey.macros);
            let names: Vec<Ident> = all.filter(is_listed).map(|local| local.name.clone()).collect();
            list(key, Some(&names[..]).filter(|names| !names.is_empty()))
        };
        let (convention, drop_in) =
            (self.options.of_convention(), (self.form == Form::DropIn).then(|| quote!(, drop_in)));
        let pointers = if self.asks_to_convert(&[]) {
            Some(&[][..])
        } else {
            self.options.convert_pointers.as_deref()
        };
        let (pointers, vouch) = (
            list(quote!(convert_pointers), pointers),
            list(quote!(vouch), self.options.vouch.as_deref()),
        );
        let (all, with_extern) = (
            macros(quote!(__macros), |_| true),
            macros(quote!(__extern_macros), |local| local.writes_extern),
        );
        quote!(#convention #drop_in #pointers #vouch #all #with_extern)
    }

    /// A definition of a macro, or a call where an item can stand.
    pub(super) fn item_macro(&mut self, mut item: ItemMacro) -> TokenStream {
        let Some(name) = item.ident.clone() else {
            self.macro_call(&mut item.mac, &mut item.attrs);
            return quote!(#item);
        };
        let tokens = item.mac.tokens.clone();
        let is_unclear = |called: &Ident| {
            *called != name
                && self
                    .local_macro(called)
                    .map_or(!is_harmless(&called.to_string()), |local| local.matters)
        };
        let cfgs = cfgs(&item.attrs);
        // A type or an expression cannot be covered as it expands, so its `long` is changed here.
        let shadow = (self.options.data_model().is_some()
            && mentions(&tokens, &["c_long", "c_ulong", "libc"]))
        .then(|| {
            let rules = rules(tokens.clone()).into_iter().map(|(matcher, output)| {
                let output = self.with_data_model(output.stream(), false);
                quote!(#matcher => { #output };)
            });
            let name = quiet_name(&name);
            (
                quote!(#cfgs macro_rules! #name { #(#rules)* }),
                quote!(#cfgs macro_rules! #name { #tokens }),
            )
        });
        let (shadow, shadowed) = shadow.unzip();
        let local = LocalMacro {
            matters: mentions(&tokens, &TELLING) || calls(tokens.clone(), &is_unclear),
            writes_extern: mentions(&tokens, &["extern"]),
            shadowed,
            name: name.clone(),
        };
        let survey = self.survey();
        survey.macros.push(local);
        let in_scope = survey.macros.len();
        survey.macros.extend(survey.announced_macros.iter().cloned());
        let options = self.handover_options();
        self.survey().macros.truncate(in_scope);

        let (runtime, copy) = (&self.runtime, quiet_name(&copy_name(&name)));
        let rules = rules(tokens).into_iter().map(|(matcher, output)| {
            let output = output.stream();
            quote!(#matcher => { #runtime::__private::cover! { (#options) #output } };)
        });
        // Its calls may all go to the copy.
        item.ident = Some(quiet_name(&name));
        quote!(#item #shadow #cfgs macro_rules! #copy { #(#rules)* })
    }

    /// A call where an item or a statement can stand.
    pub(super) fn macro_call(&mut self, call: &mut Macro, attributes: &mut Vec<Attribute>) {
        let Some(name) = call.path.segments.last().map(|last| last.ident.clone()) else { return };
        if self.take_vouch(attributes) || self.is_vouched_for(&name) {
            return;
        }
        let holds_extern = mentions(&call.tokens, &["extern"]);
        if let Some(local) = call.path.get_ident().and_then(|name| self.local_macro(name)) {
            if local.matters
                || mentions(&call.tokens, &TELLING)
                || calls(call.tokens.clone(), &|name| !is_harmless(&name.to_string()))
            {
                call.path = copy_name(&name).into();
            }
        } else if SELECTORS.iter().any(|selector| name == selector) {
            let cover = |token| match token {
                TokenTree::Group(group) if group.delimiter() == Delimiter::Brace => {
                    regroup(&group, self.covered_later(group.stream())).into()
                }
                other => other,
            };
            let is_braced = |token: &TokenTree| matches!(token, TokenTree::Group(group) if group.delimiter() == Delimiter::Brace);
            let has_braces = call.tokens.clone().into_iter().any(|token| is_braced(&token));
            call.tokens = call.tokens.clone().into_iter().map(cover).collect();
            if holds_extern && !has_braces {
                self.unseen_macro(call, attributes);
            }
        } else if holds_extern || !is_harmless(&name.to_string()) {
            self.outside_macro(call, attributes, &name, holds_extern);
        }
    }

    /// A call of a macro that may be defined beside the module, in the same file.
    fn outside_macro(
        &mut self,
        call: &mut Macro,
        attributes: &mut Vec<Attribute>,
        name: &Ident,
        holds_extern: bool,
    ) {
        let key = format!("{name}!");
        if self.options.data_model().is_none()
            || (!holds_extern && self.scope.checked.contains(&key))
        {
            return;
        }
        let definitions = call
            .path
            .get_ident()
            .map(|name| source::macro_definitions(&name.to_string()))
            .unwrap_or_default();
        let rules: Vec<_> =
            definitions.iter().flat_map(|definition| rules(definition.stream())).collect();
        let is_unclear = |tokens: TokenStream| {
            mentions(&tokens, &["extern"])
                || calls(tokens, &|called| called != name && !is_harmless(&called.to_string()))
        };
        let adds_nothing =
            !rules.is_empty() && !rules.iter().any(|(_, output)| is_unclear(output.stream()));
        if adds_nothing && rules.iter().all(passes_items_through) {
            call.tokens = self.covered_later(call.tokens.clone());
        } else if !adds_nothing || is_unclear(call.tokens.clone()) {
            // One warning serves for the thousands of calls in a generated module.
            self.scope.checked.extend(cfgs(attributes).is_empty().then_some(key));
            self.unseen_macro(call, attributes);
        }
    }

    /// `tokens`, covered once the macro around them has chosen them.
    fn covered_later(&self, tokens: TokenStream) -> TokenStream {
        let (runtime, options) = (&self.runtime, self.handover_options());
        let (_, chunks) = chunks::split(tokens.clone());
        if chunks.iter().any(|chunk| chunk.kind == Kind::Other) {
            return quote!(#runtime::__private::cover! { (#options) #tokens });
        }
        // A macro may put an attribute on each item, and one that defines a macro must be seen by the rest.
        let names = chunks.iter().filter(|chunk| chunk.kind == Kind::MacroRules).count();
        let groups = if names > 0 {
            vec![tokens]
        } else {
            chunks.iter().map(chunks::Chunk::tokens).collect()
        };
        quote!(#(#runtime::__private::cover! { (#options) #groups })*)
    }

    /// A call where a type, an expression or a member of an `impl` stands.
    pub(super) fn inline_macro(&mut self, call: &Macro) {
        let local = call.path.get_ident().and_then(|name| self.local_macro(name));
        if local.is_some_and(|local| local.writes_extern) || mentions(&call.tokens, &["extern"]) {
            self.unseen_macro(call, &mut Vec::new());
        }
    }

    pub(in crate::expand) fn unseen_macro(
        &mut self,
        call: &Macro,
        attributes: &mut Vec<Attribute>,
    ) {
        if !self.take_vouch(attributes)
            && !call.path.segments.last().is_some_and(|last| self.is_vouched_for(&last.ident))
        {
            let place = call.path.segments.last().map_or(call.span(), |last| last.ident.span());
            self.guarded(
                attributes,
                |attributes| cfgs(attributes),
                |this, _| this.warn_if_foreign("UNSEEN_MACRO", place),
            );
        }
    }

    /// Covers what a macro wrote: items, statements, or a type.
    pub(in crate::expand) fn macro_output(&mut self, tokens: TokenStream) -> TokenStream {
        self.begin_module();
        let (_, chunks) = chunks::split(tokens.clone());
        if chunks.iter().all(|chunk| chunk.kind != Kind::Other && chunk.is_whole()) {
            let items = self.read_chunks(chunks, &mut Vec::new());
            self.survey().names = super::Names::find(&items, self);
            return self.keeping_types(|this| this.members(items));
        }
        let tokens = self.with_data_model(tokens, false);
        match Block::parse_within.parse2(tokens.clone()) {
            Ok(mut statements) if mentions(&tokens, &["extern"]) || statements.len() > 1 => {
                self.cover_statements(&mut statements, false);
                quote!(#(#statements)*)
            }
            _ => tokens,
        }
    }
}
