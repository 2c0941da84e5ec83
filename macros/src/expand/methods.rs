//! The C++ functions of a module, and the `impl` blocks that bindgen writes to call them.

use super::Expander;
use crate::options::is_ours;
use proc_macro2::{TokenStream, TokenTree};
use quote::{ToTokens, quote};
use syn::{
    Expr, FnArg, ForeignItemFn, ImplItem, ItemImpl, Lit, Meta, Pat, WherePredicate, parse_quote,
};

/// How C++ symbols begin on ELF, Mach-O and COFF.
const MANGLED: [&[u8]; 3] = [b"_Z", b"__Z", b"?"];
/// What bindgen puts before a name that the linker must take as it is.
const LITERAL: char = '\u{1}';

pub fn is_mangled(symbol: &[u8]) -> bool {
    MANGLED.iter().any(|start| symbol.starts_with(start))
}

pub fn has_mangled_name(function: &ForeignItemFn) -> bool {
    function.attrs.iter().any(|attribute| {
        if let Meta::NameValue(pair) = &attribute.meta
            && pair.path.is_ident("link_name")
            && let Expr::Lit(syn::ExprLit { lit: Lit::Str(name), .. }) = &pair.value
        {
            return name
                .value()
                .strip_prefix(LITERAL)
                .is_some_and(|name| is_mangled(name.as_bytes()));
        }
        false
    })
}

impl Expander {
    /// Passes a method's first parameter as a `This`, which moves Microsoft's result pointer.
    pub(super) fn mark_this(&self, function: &mut ForeignItemFn) {
        if has_mangled_name(function)
            && let Some(FnArg::Typed(first)) = function.sig.inputs.first_mut()
            && matches!(&*first.pat, Pat::Ident(name) if name.ident == "this")
            && !first.attrs.iter().any(is_ours)
        {
            let runtime = &self.runtime;
            let twin = quote!(#runtime::__private::OnAarch64<#runtime::cpp::This<u8>, *mut u8>);
            first.attrs.push(parse_quote!(#[abi64(as = #twin)]));
        }
    }

    /// Gives each method that forwards to a C++ function that function's types, and its refusal.
    pub(super) fn methods(&mut self, mut block: ItemImpl) -> TokenStream {
        for item in &mut block.items {
            let ImplItem::Fn(method) = item else { continue };
            let Some(refusal) = self.cpp_function_in(method.block.to_token_stream()) else {
                continue;
            };
            match refusal {
                Some(bound) => method.sig.generics.make_where_clause().predicates.push(bound),
                None => self.adopt(&mut method.sig, &method.attrs),
            }
        }
        quote!(#block)
    }

    fn cpp_function_in(&self, body: TokenStream) -> Option<Option<WherePredicate>> {
        body.into_iter().find_map(|token| match token {
            TokenTree::Ident(name) => self.scope.cpp_functions.get(&name.to_string()).cloned(),
            TokenTree::Group(group) => self.cpp_function_in(group.stream()),
            _ => None,
        })
    }
}
