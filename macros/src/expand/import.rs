//! Extern blocks: each function becomes an inline wrapper, and all else stays in the block.

use super::methods::has_mangled_name;
use super::{Expander, numbered, wrapper_lints};
use crate::attributes::{self, Guarded, cfgs, split};
use crate::derive::respan;
use crate::options::{Variant, take_twin};
use crate::signature::{self, Signature};
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, quote, quote_spanned};
use std::collections::HashSet;
use syn::parse::{ParseStream, Parser};
use syn::spanned::Spanned;
use syn::{
    Attribute, FnArg, ForeignItem, ForeignItemFn, ItemForeignMod, Meta, Pat, ReturnType,
    WherePredicate, parse_quote,
};

syn::custom_keyword!(safe);

/// A foreign function, and whether it is declared `safe`.
pub fn as_function(item: &ForeignItem) -> Option<(ForeignItemFn, bool)> {
    // syn leaves the `safe` keyword unparsed.
    let safe_function = |input: ParseStream| {
        let (attrs, vis) = (input.call(Attribute::parse_outer)?, input.parse()?);
        input.parse::<safe>()?;
        Ok(ForeignItemFn { attrs, vis, sig: input.parse()?, semi_token: input.parse()? })
    };
    match item {
        ForeignItem::Fn(function) => Some((function.clone(), false)),
        ForeignItem::Verbatim(tokens) => Some((safe_function.parse2(tokens.clone()).ok()?, true)),
        _ => None,
    }
}

impl Expander {
    pub(super) fn block(&mut self, mut block: ItemForeignMod) -> TokenStream {
        let unwinds = signature::unwinds(Some(&block.abi), &block.abi, &mut self.errors);
        let mut functions = Vec::new();
        block.items.retain(|item| {
            match item {
                ForeignItem::Static(value) => drop(self.values.insert(value.ident.to_string())),
                ForeignItem::Macro(call) => {
                    self.errors.at(call, "abi64 cannot see the functions in a macro call; have the macro write the whole block");
                    return false;
                }
                _ => {}
            }
            as_function(item).map(|function| functions.push(function)).is_none()
        });

        let mut wrappers = TokenStream::new();
        for (mut function, is_safe) in functions {
            let (before, cfgs) = (self.errors.count(), cfgs(&function.attrs));
            if is_safe && block.unsafety.is_none() {
                self.errors.at(
                    &function.sig.ident,
                    "a `safe fn` needs an `unsafe extern` block; add `unsafe` to the block",
                );
            }
            let refusal = self.refusal(&function.sig, &function.attrs);
            if has_mangled_name(&function) {
                self.scope.cpp_functions.insert(function.sig.ident.to_string(), refusal.clone());
            }
            if let Some(bound) = refusal {
                let bound = quote!(where #bound);
                wrappers.extend(placeholder(&function, is_safe, &block.attrs, Some(bound)));
                continue;
            } else if self.stand_ins.is_some() {
                self.adopt(&mut function.sig, &function.attrs);
                self.mark_this(&mut function);
            }
            wrappers.extend(self.import(function, is_safe, unwinds, &block.attrs));
            self.errors.guard_after(before, &cfgs);
        }
        if block.items.is_empty() {
            block.attrs.retain(|attribute| !attribute.path().is_ident("doc"));
        }
        quote!(#block #wrappers)
    }

    /// A bound that no call can meet, if bindgen has obscured the C type of a parameter or the result.
    pub(super) fn refusal(
        &self,
        function: &syn::Signature,
        attributes: &[Attribute],
    ) -> Option<WherePredicate> {
        let parameters = function.inputs.iter().filter_map(|input| match input {
            FnArg::Typed(typed) => Some((&*typed.ty, &typed.attrs[..])),
            FnArg::Receiver(_) => None,
        });
        let result = match &function.output {
            ReturnType::Type(_, ty) => Some((&**ty, attributes)),
            ReturnType::Default => None,
        };
        let (unknown, _) = parameters
            .chain(result)
            .find(|(ty, attributes)| self.is_unknown(ty, attributes, &function.ident))?;
        // Headers are full of these, so only a call is an error. The `for` defers the bound.
        let runtime = &self.runtime;
        Some(parse_quote!(for<'__abi64> #unknown: #runtime::__private::Known))
    }

    fn import(
        &mut self,
        mut function: ForeignItemFn,
        is_safe: bool,
        unwinds: bool,
        block: &[Attribute],
    ) -> TokenStream {
        let result_twin = take_twin(&mut function.attrs, "returns", &mut self.errors);
        let signature =
            Signature::of_function(&mut function.sig, unwinds, result_twin, &mut self.errors);
        let ForeignItemFn { attrs, vis, sig, .. } = &function;
        let (symbol_attributes, attributes) = split(attrs, &["link_name", "link_ordinal"]);
        let (name, output, lifetimes) = (&sig.ident, &sig.output, sig.generics.params.iter());
        let unsafety = (!is_safe).then(|| quote!(unsafe));
        let Some(mut signature) = signature else {
            // The build fails anyway. This keeps each use of the function from failing too.
            return placeholder(&function, is_safe, block, None);
        };

        if self.options.variant == Variant::Apple {
            for value in signature.parameters.iter_mut().filter(|value| value.twin.is_none()) {
                value.extended = signature::may_be_narrow(&value.ty);
            }
        }

        let (runtime, convention, where_clause) =
            (&self.runtime, &self.convention, &sig.generics.where_clause);
        let names = self.parameter_names(sig);
        let types = signature.parameters.iter().map(|value| &value.ty);
        let declared = self.declared(&signature, true, name.span());
        let (tail_generic, tail_parameter) = self.tail(&signature);
        let (site, fields, with_tail) = if signature.variadic {
            let tail = quote!(#runtime::__private::Tail::<#convention, Abi64Tail>::DESCRIPTIONS);
            (
                quote!(__Abi64Site<Abi64Tail>),
                Some(quote!((Abi64Tail))),
                Some(quote!(.with_tail(#tail))),
            )
        } else {
            (quote!(__Abi64Site), None, None)
        };
        let call = self.call(&signature, &site, &quote!(symbol), &names);

        // Most linkers find a function in any library, but this kind binds it to its block.
        let links = split(block, &["link"]).0.into_iter();
        let links =
            links.filter(|link| link.meta.to_token_stream().to_string().contains("raw-dylib"));
        let name_checks = symbol_attributes.iter().map(|attribute| self.link_name_check(attribute));
        let (block_attributes, lints) = (inherited(block), wrapper_lints());
        quote! {
            #block_attributes
            #(#attributes)*
            #[inline]
            #lints
            #vis #unsafety fn #name<#(#lifetimes,)* #tail_generic>(#(#names: #types,)* #tail_parameter) #output #where_clause {
                struct #site #fields;
                const __ABI64: #runtime::__private::Declared = #declared;
                #(#name_checks)*
                {
                    #(#links)*
                    #[allow(clashing_extern_declarations)]
                    unsafe extern "C-unwind" {
                        #(#symbol_attributes)*
                        fn #name();
                    }
                    impl<#tail_generic> #runtime::__private::Site for #site {
                        const DECLARED: #runtime::__private::Declared = __ABI64 #with_tail;
                        const SYMBOL: #runtime::__private::Address = #name;
                        #[cfg(target_arch = "aarch64")]
                        #[unsafe(naked)]
                        unsafe extern "C" fn jump<__Abi64Lazy>() {
                            #runtime::__jump!(#name)
                        }
                    }
                }
                #call
            }
        }
    }

    /// The name may come from a macro such as `concat!`, so only a constant can check it.
    fn link_name_check(&self, attribute: &Guarded) -> Option<TokenStream> {
        let Meta::NameValue(syn::MetaNameValue { value, .. }) = &attribute.meta else {
            return None;
        };
        let (condition, runtime) = (attribute.condition(), respan(&self.runtime, value));
        let check =
            quote_spanned!(value.span()=> #runtime::__private::assert_printable_symbol(#value));
        Some(quote!(#condition const _: () = #check;))
    }

    /// The user's names where a function with a body may use them, since they show in the docs.
    pub(super) fn parameter_names(&self, function: &syn::Signature) -> Vec<Ident> {
        let mut seen = HashSet::new();
        let spares = numbered(function.inputs.len());
        let name = |(input, spare): (&FnArg, Ident)| {
            if let FnArg::Typed(typed) = input
                && let Pat::Ident(pattern) = &*typed.pat
                && !self.values.contains(&pattern.ident.to_string())
                && seen.insert(pattern.ident.to_string())
            {
                return pattern.ident.clone();
            }
            spare
        };
        function.inputs.iter().zip(spares).map(name).collect()
    }
}

/// The attributes of a block that apply to each of its functions.
fn inherited(block: &[Attribute]) -> TokenStream {
    attributes::only(block, &["cfg", "allow", "warn", "deny", "deprecated"])
}

/// A function that takes any arguments, and that no program which builds can call.
fn placeholder(
    function: &ForeignItemFn,
    is_safe: bool,
    block: &[Attribute],
    bound: Option<TokenStream>,
) -> TokenStream {
    let ForeignItemFn { attrs, vis, sig, .. } = function;
    let (inherited, attributes) = (inherited(block), attributes::only(attrs, &["cfg", "doc"]));
    let syn::Signature { ident, generics, inputs, variadic, output, .. } = sig;
    let count = inputs.len() + usize::from(variadic.is_some());
    let parameters = std::iter::repeat_n(quote!(_: impl ::core::marker::Sized), count);
    // A borrowed result would have nothing to borrow from.
    let output = (!output.to_token_stream().to_string().contains(['&', '\''])).then_some(output);
    let unsafety = (!is_safe).then(|| quote!(unsafe));
    quote! {
        #inherited #attributes #[allow(warnings, clippy::all)]
        #vis #unsafety fn #ident #generics(#(#parameters),*) #output #bound { ::core::unreachable!() }
    }
}
