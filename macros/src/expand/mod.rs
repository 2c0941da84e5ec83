//! Expands `#[abi64]`, with one file for each kind of item that it can sit on.

mod data_model;
mod definition;
mod hollow;
mod import;
mod library;
mod methods;
mod module;
mod pointer;
mod stand_ins;

use crate::derive::respan;
use crate::errors::Errors;
use crate::lifetimes;
use crate::options::Options;
use crate::signature::{Signature, Value, ungrouped};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use std::collections::{HashMap, HashSet};
use syn::spanned::Spanned;
use syn::{Item, Path, Type, WherePredicate, parse_quote_spanned};

pub fn attribute(arguments: TokenStream, item: TokenStream) -> TokenStream {
    let mut errors = Errors::default();
    let mut options = Options::parse(arguments.clone(), &mut errors);
    let result_twin = options.returns.take();
    let mut expander = Expander {
        runtime: options.runtime.clone(),
        convention: options.convention(),
        arguments,
        options,
        errors,
        values: HashSet::new(),
        scope: Scope::default(),
        stand_ins: None,
    };
    let expansion = match (expander.errors.keep(syn::parse2(item)), result_twin) {
        (None, _) => TokenStream::new(),
        (Some(Item::Fn(function)), twin) => expander.definition(function, twin),
        (Some(Item::Type(alias)), twin) => expander.alias(alias, twin),
        (Some(item), twin) => {
            if let Some(twin) = twin {
                expander.errors.at(twin, "`returns` belongs to one function; move it there");
            }
            expander.container(item)
        }
    };
    let Expander { errors, options, scope: Scope { support, .. }, .. } = expander;
    let architecture_check = options.architecture_check();
    quote!(#errors #architecture_check #expansion #support)
}

struct Expander {
    /// The options as the user wrote them.
    arguments: TokenStream,
    options: Options,
    runtime: Path,
    /// The type that stands for the convention.
    convention: TokenStream,
    errors: Errors,
    /// Statics and constants in scope, which a wrapper's parameters must not be named after.
    values: HashSet<String>,
    scope: Scope,
    /// Present inside a module.
    stand_ins: Option<stand_ins::StandIns>,
}

/// What the items of the innermost module have left for each other.
#[derive(Default)]
struct Scope {
    /// Items that the types rewritten so far refer to.
    support: TokenStream,
    /// Those in `support`, by their `cfg`s and signature, so that a type written twice is one type.
    wide_callers: HashMap<String, Ident>,
    /// The C++ functions, each with the bound that refuses its calls, if any.
    cpp_functions: HashMap<String, Option<WherePredicate>>,
}

impl Expander {
    fn container(&mut self, item: Item) -> TokenStream {
        match item {
            Item::ForeignMod(block) => self.block(block),
            Item::Mod(module) => {
                let items = module.content.as_ref().map_or(&[][..], |(_, items)| items);
                self.stand_ins = Some(stand_ins::StandIns::find(items));
                self.module(module)
            }
            other => {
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

    /// `ty` as it can be written outside its signature.
    fn nameable(&self, ty: &Type) -> Type {
        match ungrouped(ty) {
            Type::Never(_) => {
                let runtime = respan(&self.runtime, ty);
                parse_quote_spanned!(ty.span()=> #runtime::__private::Never)
            }
            _ => lifetimes::erased(ty),
        }
    }

    /// The `AbiType` that `value` is passed as.
    fn wire(&self, value: &Value) -> Type {
        match value.twin.as_ref().unwrap_or(&value.ty) {
            // Stable Rust cannot implement a trait for `!` without shutting out all other types.
            never if matches!(ungrouped(never), Type::Never(_)) => {
                syn::parse_quote!(::core::convert::Infallible)
            }
            ty if lifetimes::may_hide_one(ty) => {
                let (runtime, lender) = (&self.runtime, lifetimes::lender(ty));
                parse_quote_spanned!(ty.span()=> <#lender as #runtime::__private::Lend<'static>>::Type)
            }
            ty => self.nameable(ty),
        }
    }

    /// What is passed for `ty`, which stands for `value`, where narrow integers are extended.
    fn extended(&self, ty: impl ToTokens, value: &Value) -> TokenStream {
        let runtime = respan(&self.runtime, &value.ty);
        quote_spanned!(value.ty.span()=> <#ty as #runtime::AbiType>::Extended)
    }

    /// An expression of type `Declared`, each of whose checks fails at the type that it is about.
    fn declared(&self, signature: &Signature, calls_out: bool, name: Span) -> TokenStream {
        let convention = &self.convention;
        let describe = |value: &Value, function: &str| {
            let span = value.ty.span();
            let (runtime, function) = (respan(&self.runtime, span), Ident::new(function, span));
            let side = Ident::new(if calls_out { "Called" } else { "Defined" }, span);
            let mut wire = self.wire(value).into_token_stream();
            if value.extended {
                wire = self.extended(wire, value);
            }
            let description = quote_spanned!(span=> #runtime::__private::#side::<#convention>::#function::<#wire>());
            if value.twin.is_none() {
                return description;
            }
            let ty = self.nameable(&value.ty);
            quote_spanned!(span=> { #runtime::__private::assert_no_drop::<#ty>(); #description.twin_of::<#ty>() })
        };
        let parameters = signature.parameters.iter().map(|value| describe(value, "argument"));
        let result = describe(&signature.result, "result");
        let (runtime, variadic) = (respan(&self.runtime, name), signature.variadic);
        let values = quote!(&[#(#parameters,)* #result]);
        quote_spanned!(name=> #runtime::__private::Declared::new::<#convention>(#values, #variadic))
    }

    /// The body of a function that calls `target` with the variables `names`, and then `tail`.
    fn call(
        &self,
        signature: &Signature,
        site: &TokenStream,
        target: &dyn ToTokens,
        names: &[Ident],
    ) -> TokenStream {
        let (runtime, convention) = (&self.runtime, &self.convention);
        let twins =
            signature.parameters.iter().zip(names).filter(|(value, _)| value.is_converted());
        let conversions = twins.map(|(value, name)| {
            let wire = self.wire(value);
            quote!(let #name: #wire = #runtime::__private::reinterpret(#name);)
        });
        let extended = signature.parameters.iter().zip(names).filter(|(value, _)| value.extended);
        let extensions = extended.map(|(value, name)| {
            let wide = self.extended(&value.ty, value);
            quote!(let #name: #wide = ::core::convert::From::from(#name);)
        });
        let tail = local("tail");
        let tail = signature.variadic.then(|| quote!(, #convention, #tail));
        let call = quote!(#runtime::__call!(#site, #target, [#(#names: _)*] #tail));
        // `transmute` builds faster, but would report a twin's wrong size a second time.
        let convert = match signature.result.twin {
            Some(_) => quote!(#runtime::__private::reinterpret),
            None => quote!(::core::mem::transmute),
        };
        let wire = self.wire(&signature.result);
        quote! {
            unsafe {
                #(#conversions)*
                #(#extensions)*
                #convert::<::core::mem::MaybeUninit<#wire>, _>(#call)
            }
        }
    }

    /// What a variadic function adds to its generics and to its parameters.
    fn tail(&self, signature: &Signature) -> (Option<TokenStream>, Option<TokenStream>) {
        let (runtime, tail) = (&self.runtime, local("tail"));
        signature
            .variadic
            .then(|| (quote!(Abi64Tail: #runtime::VarArgs), quote!(#tail: Abi64Tail)))
            .unzip()
    }
}

/// A variable of our own. Hygiene alone would not keep it from clashing with a static or constant.
fn local(name: &str) -> Ident {
    format_ident!("abi64_{name}", span = Span::mixed_site())
}

fn numbered(count: usize) -> Vec<Ident> {
    (0..count).map(|index| local(&index.to_string())).collect()
}

/// Lints about a signature that the user wrote for C, and that they would not get from rustc.
fn wrapper_lints() -> TokenStream {
    quote! {
        #[allow(
            non_snake_case,
            clippy::missing_safety_doc,
            clippy::not_unsafe_ptr_arg_deref,
            clippy::too_many_arguments
        )]
    }
}
