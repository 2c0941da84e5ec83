//! Expands `#[abi64]`, with one file for each kind of item that it can sit on.

mod bindgen;
mod call;
mod definition;
mod export;
mod import;
mod module;
mod pointer;
mod unchanged;

use crate::errors::Errors;
use crate::options::Options;
use crate::tokens::{mentions, respan};
use proc_macro2::{Ident, Span, TokenStream, TokenTree};
use quote::{format_ident, quote, quote_spanned};
use std::collections::{HashMap, HashSet};
use syn::{Item, Path, Type, WherePredicate};

pub fn attribute(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut expander = Expander::new(arguments);
    if expander.options.handover.is_marker
        || expander.options.vouch.as_ref().is_some_and(Vec::is_empty)
    {
        return item;
    }
    let result_twin = expander.options.returns.take();
    let expansion = match expander.parse(item) {
        Some(item) => expander.item(item, result_twin),
        None => TokenStream::new(),
    };
    let architecture_check = expander.options.architecture_check();
    expander.finish(quote!(#architecture_check #expansion))
}

/// Expands `(OPTIONS) TOKENS`, where a module's own macro wrote the tokens.
pub fn cover(input: TokenStream) -> TokenStream {
    let mut input = input.into_iter();
    let Some(TokenTree::Group(arguments)) = input.next() else { return TokenStream::new() };
    let mut expander = Expander::new(arguments.stream());
    let expansion = expander.macro_output(input.collect());
    expander.finish(expansion)
}

/// What becomes of the items at hand.
#[derive(Clone, Copy, PartialEq)]
enum Form {
    /// Their Rust types change.
    Ordinary,
    /// They keep their types, and what differs is an error.
    DropIn,
    /// The same for the places that the ordinary form does not convert. Programs that were right
    /// there must still build, so what may be right is only a warning.
    Tolerant,
}

struct Expander {
    options: Options,
    runtime: Path,
    /// The type that stands for the convention.
    convention: TokenStream,
    form: Form,
    errors: Errors,
    scope: Scope,
    /// Present inside a module.
    survey: Option<module::Survey>,
    /// The names from the outermost module to the item or field at hand.
    path: Vec<Ident>,
    /// The type parameters in scope, and `Self`, which a constant item could not name.
    generics: Vec<String>,
}

/// What the items of the innermost module have left for each other.
#[derive(Default)]
struct Scope {
    /// Items that the types rewritten so far refer to.
    support: TokenStream,
    /// Those in `support`, by their `cfg`s and signature, so that a type written twice is one type.
    wide_callers: HashMap<String, Ident>,
    /// The `cfg`s of the item at hand.
    cfgs: TokenStream,
    /// Constants that check the item at hand, each to go into the nearest block or module.
    checks: Vec<TokenStream>,
    /// The checks that have been written, where one serves for all.
    checked: HashSet<String>,
    /// The C++ functions, each with the bound that refuses its calls, if any.
    cpp_functions: HashMap<String, Option<WherePredicate>>,
}

impl Expander {
    fn new(arguments: TokenStream) -> Self {
        let mut errors = Errors::default();
        let options = Options::parse(arguments, &mut errors);
        Self {
            runtime: options.runtime.clone(),
            convention: options.convention(),
            form: if options.drop_in { Form::DropIn } else { Form::Ordinary },
            options,
            errors,
            scope: Scope::default(),
            survey: None,
            path: Vec::new(),
            generics: Vec::new(),
        }
    }

    fn finish(self, expansion: TokenStream) -> TokenStream {
        let Self { errors, scope: Scope { support, checks, .. }, .. } = self;
        quote!(#errors #support #(#checks)* #expansion)
    }

    fn item(&mut self, item: Item, result_twin: Option<Type>) -> TokenStream {
        if !matches!(item, Item::Mod(_)) {
            let names = self.options.vouch.iter().flatten();
            if let Some(name) = names.chain(self.options.convert_pointers.iter().flatten()).next() {
                self.errors.at(name, "only a module takes a list of names; move the option there");
            }
        }
        match (item, result_twin) {
            (Item::ForeignMod(block), _) if mentions(block.attrs.last(), &["__covered"]) => {
                self.errors.at(&block.abi, "the module around this block could not tell that an attribute here is abi64's, and has covered it; write that attribute as `#[abi64::abi64]`");
                TokenStream::new()
            }
            (item @ (Item::Fn(_) | Item::Type(_)), Some(twin)) if self.form == Form::DropIn => {
                self.errors.at(
                    twin,
                    "with `drop_in` this stays as it is written; remove `returns` or `drop_in`",
                );
                quote!(#item)
            }
            (item @ (Item::Fn(_) | Item::Type(_) | Item::ForeignMod(_)), None)
                if self.form == Form::DropIn || self.options.convert_pointers.is_some() =>
            {
                self.lone_item(item)
            }
            (Item::Fn(function), twin) => self.definition(function, twin),
            (Item::Type(alias), twin) => self.alias(alias, twin),
            (item, Some(twin)) => {
                self.errors.at(twin, "`returns` belongs to one function; move it there");
                self.item(item, None)
            }
            (Item::ForeignMod(block), None) => self.block(block),
            (Item::Mod(module), None) => self.outermost_module(module),
            (other, None) => {
                let message = if matches!(other, Item::Struct(_) | Item::Union(_) | Item::Enum(_)) {
                    "a type's layout has no variant; write `#[derive(AbiType)]`, and any `#[abi64(cpp(…))]` below it"
                } else {
                    "`#[abi64]` goes on an extern block, an `extern \"C\" fn`, a function-pointer alias or an inline module"
                };
                self.errors.at(&other, message);
                quote!(#other)
            }
        }
    }

    /// Runs `work`, and puts the errors and checks that it adds under the `cfg`s of what it worked on.
    fn guarded<T, R>(
        &mut self,
        subject: &mut T,
        cfgs: impl FnOnce(&T) -> TokenStream,
        work: impl FnOnce(&mut Self, &mut T) -> R,
    ) -> R {
        let (errors, checks) = (self.errors.count(), self.scope.checks.len());
        let result = work(self, subject);
        if self.errors.count() > errors || self.scope.checks.len() > checks {
            let cfgs = cfgs(subject);
            self.errors.guard_after(errors, &cfgs);
            for check in &mut self.scope.checks[checks..] {
                *check = quote!(#cfgs #check);
            }
        }
        result
    }

    /// Runs `work` on the item or field of this `name`.
    fn named<R>(&mut self, name: &Ident, work: impl FnOnce(&mut Self) -> R) -> R {
        let depth = self.path.len();
        if self.path.last() != Some(name) {
            self.path.push(name.clone());
        }
        let result = work(self);
        self.path.truncate(depth);
        result
    }

    /// Raises the runtime's warning of that `name` at `place`, if the constant `condition` holds.
    fn warn_if(&mut self, condition: TokenStream, name: &str, place: Span) {
        let (runtime, name) = (respan(&self.runtime, place), Ident::new(name, place));
        let warning = quote_spanned!(place=> #runtime::__private::Warning::<#condition>::#name);
        self.scope.checks.push(quote!(const _: () = #warning;));
    }

    /// The same wherever the convention is not the host's.
    fn warn_if_foreign(&mut self, name: &str, place: Span) {
        if self.options.data_model().is_some() {
            let is_hosts = self.options.is_hosts();
            self.warn_if(
                quote!({ ::core::cfg!(all(target_arch = "aarch64", not(#is_hosts))) }),
                name,
                place,
            );
        }
    }
}

/// A variable of our own. Hygiene alone would not keep it from clashing with a static or constant.
fn local(name: &str) -> Ident {
    format_ident!("abi64_{name}", span = Span::mixed_site())
}

fn numbered(count: usize) -> Vec<Ident> {
    (0..count).map(|index| local(&index.to_string())).collect()
}
