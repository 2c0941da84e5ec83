//! The struct of function pointers that bindgen writes for a library loaded at run time.

use super::methods::is_mangled;
use crate::expand::Expander;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{Block, Expr, ImplItem, ImplItemFn, ItemImpl, ItemStruct, Lit, Stmt, parse_quote};

pub fn is_library(record: &ItemStruct) -> bool {
    record.fields.iter().any(|field| field.ident.as_ref().is_some_and(|name| name == "__library"))
}

/// Whether `tokens` hold a C++ symbol as the byte string that a library looks up.
pub fn loads_cpp(tokens: TokenStream) -> bool {
    tokens.into_iter().any(|token| match token {
        TokenTree::Group(group) => loads_cpp(group.stream()),
        TokenTree::Literal(literal) => {
            matches!(Lit::new(literal), Lit::ByteStr(symbol) if is_mangled(&symbol.value()))
        }
        _ => false,
    })
}

impl Expander {
    /// Gives the methods their fields' types, and has them call through `FnPtr::call`.
    pub(super) fn library(&mut self, block: &mut ItemImpl) {
        for item in &mut block.items {
            if let ImplItem::Fn(method) = item {
                self.library_method(method);
            }
        }
    }

    fn library_method(&mut self, method: &mut ImplItemFn) {
        let ImplItemFn { attrs, sig, block, .. } = method;
        if let Some(call) = last_expression(block)
            && let Expr::Call(syn::ExprCall { func: pointer, args, .. }) = &*call
            && let Expr::Paren(syn::ExprParen { expr: field, .. }) = &**pointer
            && field.to_token_stream().into_iter().any(|token| sig.ident == token.to_string())
        {
            if let Some(bound) = self.refusal(sig, attrs) {
                sig.generics.make_where_clause().predicates.push(bound);
                attrs.push(parse_quote!(#[allow(unused_variables)]));
                *block = parse_quote!({ ::core::unreachable!() });
                return;
            }
            if !self.converts_all_of(&sig.ident) {
                return;
            }
            *call = parse_quote!(#field.call(#args));
            // As with an import, a function that is never called then costs no shim.
            attrs.push(parse_quote!(#[inline]));
        }
        self.adopt_converted(sig);
        // A variable is looked up by its type, which may be a function pointer.
        self.cover_block(block, self.form == crate::expand::Form::Ordinary);
    }
}

/// The value of `block`, inside any `unsafe`.
fn last_expression(block: &mut Block) -> Option<&mut Expr> {
    match block.stmts.last_mut()? {
        Stmt::Expr(Expr::Unsafe(inner), None) => last_expression(&mut inner.block),
        Stmt::Expr(expression, None) => Some(expression),
        _ => None,
    }
}
