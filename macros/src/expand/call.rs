//! What every kind of item writes about a signature: its description, and a call of it.

use super::{Expander, Form, local};
use crate::compiler::{is_clippy, is_rustdoc};
use crate::lifetimes;
use crate::signature::{Signature, Value, last_name, span_of, ungrouped};
use crate::tokens::{quiet_span, respan};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::collections::HashSet;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{FnArg, Pat, Type};

/// Which side of a call Rust is on.
#[derive(Clone, Copy)]
pub enum Side {
    Called,
    Defined,
}

/// Where a value's description comes from.
#[derive(Clone, Copy, PartialEq)]
pub enum Source {
    /// Its `AbiType` impl, which it must have.
    Required,
    /// The same, but something else reports a type that has none.
    IfKnown,
    /// Its impl, or else its size and alignment.
    Probed,
}

impl Expander {
    /// `ty` as it can be written outside its signature.
    pub(super) fn nameable(&self, ty: &Type) -> Type {
        match ungrouped(ty) {
            Type::Never(_) => {
                let runtime = respan(&self.runtime, ty);
                Type::Verbatim(quote_spanned!(ty.span()=> #runtime::__private::Never))
            }
            _ => lifetimes::nameable(ty, &self.runtime),
        }
    }

    /// The `AbiType` that `value` is passed as.
    pub(super) fn wire(&self, value: &Value) -> Type {
        self.nameable(&wire_as_written(value))
    }

    /// An expression that describes a parameter or the result, with no check.
    pub(super) fn described(
        &self,
        value: &Value,
        is_result: bool,
        side: Side,
        source: Source,
    ) -> TokenStream {
        let span = span_of(&value.ty);
        let (runtime, convention) = (respan(&self.runtime, span), &self.convention);
        let (side, wire) = (side.name(span), self.wire(value));
        let name = |text| Ident::new(text, span);
        let description = match (source, is_result) {
            (Source::Required, _) => {
                let function = name(if is_result { "result" } else { "argument" });
                quote_spanned!(span=> #runtime::__private::#side::<#convention>::#function::<#wire>())
            }
            _ => {
                let constant = name(match (source, is_result) {
                    (Source::IfKnown, _) => "DESCRIPTION",
                    (_, true) => "RESULT",
                    (_, false) => "ARGUMENT",
                });
                quote_spanned!(span=> #runtime::__private::Probe::<#convention, #wire>::#constant)
            }
        };
        if value.twin.is_none() {
            return description;
        }
        let (wire, ty) = (self.wire(value), self.nameable(&value.ty));
        quote_spanned!(span=> #description.twin_of::<#wire, #ty>())
    }

    /// The same with its check, which fails at the type that it is about.
    pub(super) fn checked(
        &self,
        value: &Value,
        is_result: bool,
        side: Side,
        source: Source,
    ) -> TokenStream {
        let (span, description) =
            (span_of(&value.ty), self.described(value, is_result, side, source));
        let (runtime, convention) = (respan(&self.runtime, span), &self.convention);
        let (side, check) =
            (side.name(span), if is_result { "check_result" } else { "check_argument" });
        let check = Ident::new(check, span);
        quote_spanned!(span=> #runtime::__private::#side::<#convention>::#check(#description))
    }

    /// An expression of type `Declared`.
    pub(super) fn declared(
        &self,
        signature: &Signature,
        side: Side,
        source: Source,
        name: Span,
    ) -> TokenStream {
        let count = signature.parameters.len();
        let values = signature
            .values()
            .enumerate()
            .map(|(index, value)| self.checked(value, index == count, side, source));
        let (runtime, convention, variadic) =
            (respan(&self.runtime, name), &self.convention, signature.variadic);
        let values = quote!(&[#(#values),*]);
        let declared = quote_spanned!(name=> #runtime::__private::Declared::new::<#convention>(#values, #variadic));
        if source == Source::Required { declared } else { self.probing(declared) }
    }

    /// `expression`, where a `Probe` of any type has its constants.
    pub(super) fn probing(&self, expression: TokenStream) -> TokenStream {
        // Where every type is known the import is unused, which is not the user's concern.
        let runtime = respan(&self.runtime, Span::call_site());
        quote!({ use #runtime::__private::Probing as _; #expression })
    }

    /// The body of a function that converts the variables `names`, and then makes `call`, whose
    /// result is a `MaybeUninit` if `is_wrapped`.
    pub(super) fn converting(
        &self,
        signature: &Signature,
        names: &[Ident],
        call: TokenStream,
        is_wrapped: bool,
    ) -> TokenStream {
        let runtime = &self.runtime;
        let converted =
            signature.parameters.iter().zip(names).filter(|(value, _)| needs_conversion(value));
        let conversions = converted.map(|(value, name)| {
            let wire = self.wire(value);
            quote!(let #name: #wire = #runtime::__private::reinterpret(#name);)
        });
        let wire = || self.wire(&signature.result);
        let result = match (is_wrapped, needs_conversion(&signature.result)) {
            // rustc would call a conversion of `Infallible` unreachable.
            (false, _)
                if matches!(ungrouped(&signature.result.ty), Type::Never(_))
                    && signature.result.twin.is_none() =>
            {
                quote!(let never: ::core::convert::Infallible = #call; match never {})
            }
            (false, false) => call,
            (true, false) => quote!(::core::mem::MaybeUninit::assume_init(#call)),
            (false, true) => {
                let wire = wire();
                quote!(#runtime::__private::reinterpret::<#wire, _>(#call))
            }
            (true, true) => {
                let wire = wire();
                quote!(#runtime::__private::reinterpret::<::core::mem::MaybeUninit<#wire>, _>(#call))
            }
        };
        quote!(unsafe { #(#conversions)* #result })
    }

    /// The body of a function that calls `target` through `site` with the variables `names`, and then `tail`.
    pub(super) fn call(
        &self,
        signature: &Signature,
        site: &TokenStream,
        target: &dyn ToTokens,
        names: &[Ident],
    ) -> TokenStream {
        let (runtime, convention, tail) = (&self.runtime, &self.convention, local("tail"));
        let tail = signature.variadic.then(|| quote!(, #convention, #tail));
        self.converting(
            signature,
            names,
            quote!(#runtime::__call!(#site, #target, [#(#names: _)*] #tail)),
            true,
        )
    }

    /// What a variadic function adds to its generics and to its parameters.
    pub(super) fn tail(&self, signature: &Signature) -> (Option<TokenStream>, Option<TokenStream>) {
        let (runtime, tail) = (&self.runtime, local("tail"));
        match signature.variadic {
            true if is_rustdoc() => (None, Some(quote!(tail: impl #runtime::VarArgs))),
            true => (Some(quote!(Abi64Tail: #runtime::VarArgs)), Some(quote!(#tail: Abi64Tail))),
            false => (None, None),
        }
    }

    /// Warns of a `long` that is not the variant's. A module has given its items the right one.
    pub(super) fn check_data_model(&mut self, signature: &Signature) {
        let (Some(model), None, Form::Ordinary) =
            (self.options.data_model(), &self.survey, self.form)
        else {
            return;
        };
        for value in signature.values().filter(|value| value.twin.is_none()) {
            let mut ty = ungrouped(&value.ty);
            while let Type::Ptr(syn::TypePtr { elem, .. })
            | Type::Reference(syn::TypeReference { elem, .. }) = ty
            {
                ty = ungrouped(elem);
            }
            if matches!(last_name(ty).as_deref(), Some("c_long" | "c_ulong"))
                && !crate::tokens::mentions(ty, &["aapcs64", "apple", "microsoft"])
            {
                let runtime = &self.runtime;
                let long = quote!(#runtime::__private::model::#model::c_long);
                let differs =
                    quote!({ ::core::mem::size_of::<#ty>() != ::core::mem::size_of::<#long>() });
                self.warn_if(differs, "HOSTS_TYPE", ty.span());
            }
        }
    }
}

impl Side {
    fn name(self, span: Span) -> Ident {
        Ident::new(if let Self::Called = self { "Called" } else { "Defined" }, span)
    }
}

/// What keeps clippy from linting a wrapper where it would not lint a declaration: attributes, and a
/// first statement. An `#[allow]` is the last resort, since a crate may forbid the lint.
pub fn for_clippy(
    place: Span,
    names: &[Ident],
    is_unsafe: bool,
    is_rust: bool,
) -> (TokenStream, TokenStream) {
    let (mut attributes, mut statement) = (TokenStream::new(), TokenStream::new());
    if !is_clippy() {
        return (attributes, statement);
    }
    if is_unsafe {
        // clippy skips the docs that a macro wrote.
        attributes
            .extend(quote_spanned!(place=> #[doc = "\n\n# Safety\n\nAs the C function requires."]));
    } else if !names.is_empty() {
        // A safe function may not hand its own raw pointers to an unsafe one.
        statement = quote!(let (#(#names,)*) = (#(#names,)*););
    }
    if is_rust && names.len() >= 7 {
        attributes.extend(quote!(#[allow(clippy::too_many_arguments)]));
    }
    (attributes, statement)
}

/// The type that `value` is passed as, with its lifetimes.
pub fn wire_as_written(value: &Value) -> Type {
    match value.twin.as_ref().unwrap_or(&value.ty) {
        // Stable Rust cannot implement a trait for `!` without shutting out all other types.
        never if matches!(ungrouped(never), Type::Never(_)) => {
            syn::parse_quote!(::core::convert::Infallible)
        }
        ty => ty.clone(),
    }
}

fn needs_conversion(value: &Value) -> bool {
    value.is_converted()
        || (!crate::signature::is_primitive(&value.ty)
            && lifetimes::Lent::erased(&value.ty).borrows_in_functions)
}

/// Names for a wrapper's parameters, each at its type, where an error about that type then points.
///
/// They are the user's, for an editor's hints, with a `_` that keeps them apart from any static.
pub fn parameter_names(function: &syn::Signature) -> Vec<Ident> {
    let mut seen = HashSet::new();
    let name = |(index, input): (usize, &FnArg)| {
        let FnArg::Typed(typed) = input else { return local(&index.to_string()) };
        let text = match &*typed.pat {
            Pat::Ident(pattern) if is_rustdoc() => return pattern.ident.clone(),
            Pat::Ident(pattern) => format!("{}_", pattern.ident.unraw()),
            _ => String::new(),
        };
        let is_free = !text.is_empty() && function.ident != text && seen.insert(text.clone());
        Ident::new(
            &if is_free { text } else { format!("abi64_{index}") },
            quiet_span(span_of(&typed.ty)),
        )
    };
    function.inputs.iter().enumerate().map(name).collect()
}
