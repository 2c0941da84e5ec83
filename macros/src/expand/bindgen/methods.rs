//! The C++ functions of a module, and the `impl` blocks and tables that bindgen writes to call them.

use crate::expand::Expander;
use crate::options::is_ours;
use proc_macro2::{TokenStream, TokenTree};
use quote::ToTokens;
use syn::{
    Attribute, Expr, FnArg, ForeignItemFn, Ident, ImplItem, ItemImpl, ItemStruct, Lit, Meta, Pat,
    ReturnType, Type, WherePredicate, parse_quote,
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

/// Whether this is bindgen's name for a class's table of virtual methods.
pub fn is_vtable(name: &Ident) -> bool {
    name.to_string().ends_with("__bindgen_vtable")
}

impl Expander {
    /// Passes a method's first parameter as a `This`, which moves Microsoft's result pointer.
    pub(in crate::expand) fn mark_this(&self, function: &mut ForeignItemFn) {
        if has_mangled_name(function)
            && let Some(FnArg::Typed(first)) = function.sig.inputs.first_mut()
            && matches!(&*first.pat, Pat::Ident(name) if name.ident == "this")
            && !first.attrs.iter().any(is_ours)
        {
            first.attrs.push(self.as_this());
        }
    }

    /// The same for the virtual methods that return a record. The rest need none, and so match a
    /// plain definition's `entry()`.
    pub(super) fn mark_virtual_this(&self, vtable: &mut ItemStruct) {
        for field in &mut vtable.fields {
            if let Type::BareFn(method) = &mut field.ty
                && let ReturnType::Type(_, result) = &method.output
                && self.stand_ins().is_some_and(|stand_ins| stand_ins.is_record(result))
                && let Some(this) = method.inputs.first_mut()
            {
                this.attrs.push(self.as_this());
            }
        }
    }

    fn as_this(&self) -> Attribute {
        let runtime = &self.runtime;
        parse_quote!(#[abi64(as = #runtime::cpp::This<u8>)])
    }

    /// Gives each method that forwards to a C++ function that function's types, and its refusal.
    pub(super) fn methods(&mut self, block: &mut ItemImpl) {
        for item in &mut block.items {
            let ImplItem::Fn(method) = item else { continue };
            let Some(refusal) = self.cpp_function_in(method.block.to_token_stream()) else {
                continue;
            };
            match refusal {
                Some(bound) => method.sig.generics.make_where_clause().predicates.push(bound),
                None => self.adopt_converted(&mut method.sig),
            }
        }
    }

    fn cpp_function_in(&self, body: TokenStream) -> Option<Option<WherePredicate>> {
        body.into_iter().find_map(|token| match token {
            TokenTree::Ident(name) => self.scope.cpp_functions.get(&name.to_string()).cloned(),
            TokenTree::Group(group) => self.cpp_function_in(group.stream()),
            _ => None,
        })
    }
}
