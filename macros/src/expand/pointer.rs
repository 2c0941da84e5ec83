//! Function-pointer types, which become `FnPtr`s.

use super::call::{Side, Source, for_clippy, wire_as_written};
use super::{Expander, local, numbered};
use crate::attributes::{allow_deprecated, cfgs};
use crate::compiler::is_rustdoc;
use crate::lifetimes::Lent;
use crate::signature::{Signature, Value};
use crate::tokens::mentions;
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::spanned::Spanned;
use syn::visit_mut::{self, VisitMut};
use syn::{ItemType, Type, TypeBareFn};

/// The runtime has `call` for this many parameters. Wider pointers get theirs from the macro.
const BUILT_IN_ARITY: usize = 16;

/// Replaces the outermost function pointers of an alias that asks for it.
struct Outermost<'a> {
    expander: &'a mut Expander,
    result_twin: Option<Type>,
    found: bool,
}

impl VisitMut for Outermost<'_> {
    fn visit_type_mut(&mut self, ty: &mut Type) {
        let Type::BareFn(function) = ty else { return visit_mut::visit_type_mut(self, ty) };
        self.found = true;
        *ty = self.expander.pointer(function, self.result_twin.take(), true);
    }
}

pub fn is_wide(signature: &Signature) -> bool {
    signature.parameters.len() > BUILT_IN_ARITY
}

impl Expander {
    pub(super) fn alias(&mut self, mut alias: ItemType, result_twin: Option<Type>) -> TokenStream {
        self.path.push(alias.ident.clone());
        self.generics =
            alias.generics.type_params().map(|parameter| parameter.ident.to_string()).collect();
        self.generics
            .extend(alias.generics.const_params().map(|parameter| parameter.ident.to_string()));
        let allow = allow_deprecated(&alias.attrs);
        let attributes = cfgs(&alias.attrs);
        self.scope.cfgs = quote!(#attributes #allow);
        self.guarded(
            &mut alias.ty,
            |_| attributes,
            |this, ty| this.convert_outermost(ty, result_twin),
        );
        quote!(#alias)
    }

    /// Makes an `FnPtr` of a type that has an `#[abi64]` of its own.
    pub(super) fn convert_outermost(&mut self, ty: &mut Type, result_twin: Option<Type>) {
        let mut outermost = Outermost { expander: self, result_twin, found: false };
        outermost.visit_type_mut(ty);
        if !outermost.found {
            self.errors.at(ty, "this is not a function pointer; write `unsafe extern \"C\" fn(…)`, or put the attribute on the alias");
        }
    }

    /// The `FnPtr` for `function`. A call checks its signature, though not at the user's span. So
    /// does the declaration if `is_checked`; in a whole module, one never called may mention anything.
    pub(super) fn pointer(
        &mut self,
        function: &mut TypeBareFn,
        result_twin: Option<Type>,
        is_checked: bool,
    ) -> Type {
        let pointer = self.pointer_tokens(function, result_twin, is_checked);
        // Parsing is slow, and only a lifetime that the pointer does not bind is ever rewritten.
        let borrows = Lent::seen(&Type::BareFn(function.clone())).borrows;
        if borrows { syn::parse_quote!(#pointer) } else { Type::Verbatim(pointer) }
    }

    fn pointer_tokens(
        &mut self,
        function: &mut TypeBareFn,
        result_twin: Option<Type>,
        is_checked: bool,
    ) -> TokenStream {
        let Some(signature) = Signature::of_pointer(function, result_twin, &mut self.errors) else {
            return quote!(*const u8);
        };
        if function.unsafety.is_none() {
            self.warn_if(quote!(true), "SAFE_POINTER", function.abi.span());
        }
        self.check_data_model(&signature);
        self.check_chars(&signature);
        let (runtime, convention) = (self.runtime.clone(), self.convention.clone());
        let owner = self.path.last().cloned().unwrap_or_else(|| format_ident!("Pointer"));
        let is_generic = mentions(&*function, &self.generics);
        let (proto, cfgs) = (self.proto(&signature), self.scope.cfgs.clone());
        let declared = || self.declared(&signature, Side::Called, Source::Required, owner.span());

        if !is_wide(&signature) || is_rustdoc() {
            if is_checked && !is_generic {
                let declared = declared();
                self.scope
                    .checks
                    .push(quote!(#cfgs const _: #runtime::__private::Declared = #declared;));
            }
            return quote!(#runtime::FnPtr<#convention, #proto>);
        }
        let declared = declared();
        if is_generic {
            self.errors.at(
                &owner,
                "a generic pointer type can have at most 16 parameters; name the types",
            );
            return quote!(#runtime::FnPtr<#convention, #proto>);
        }
        let key = quote!(#cfgs #proto).to_string();
        if let Some(caller) = self.scope.wide_callers.get(&key) {
            return quote!(#runtime::FnPtr<#convention, #proto, #caller>);
        }
        let caller = format_ident!(
            "__Abi64Caller{}{owner}",
            self.scope.wide_callers.len(),
            span = proc_macro2::Span::call_site()
        );
        self.scope.wide_callers.insert(key, caller.clone());
        let call = self.wide_call(&signature, function, &caller);
        self.scope.support.extend(quote! {
            #cfgs
            #[doc(hidden)]
            #[derive(::core::clone::Clone, ::core::marker::Copy)]
            #[repr(transparent)]
            pub struct #caller(#runtime::__private::Address);
            #cfgs
            const _: () = {
                const __ABI64: #runtime::__private::Declared = #declared;
                unsafe impl #runtime::__private::WideCaller for #caller {}
                impl #runtime::__private::Prototype<#convention> for #caller {
                    const CALLED: #runtime::__private::Declared = __ABI64;
                }
                impl #caller {
                    #call
                }
            };
        });
        quote!(#runtime::FnPtr<#convention, #proto, #caller>)
    }

    /// The signature as a type.
    pub(super) fn proto(&self, signature: &Signature) -> TokenStream {
        let (runtime, Signature { variadic, unwinds, binder, .. }) = (&self.runtime, signature);
        let (types, result) =
            (signature.parameters.iter().map(|value| &value.ty), &signature.result.ty);
        if is_rustdoc() {
            let (abi, dots) =
                (if *unwinds { "C-unwind" } else { "C" }, variadic.then(|| quote!(...)));
            return quote!(#binder unsafe extern #abi fn(#(#types,)* #dots) -> #result);
        }
        let parameter = |value: &Value| {
            let seen = Lent::seen(&value.ty);
            if !seen.has_lifetimes() && !value.is_converted() {
                return quote::ToTokens::to_token_stream(&value.ty);
            }
            let (lender, crowded) = (seen.lender(), seen.is_crowded);
            let wire = Lent::erased(&wire_as_written(value)).lender();
            quote!(#runtime::__private::Adapted<#lender, #wire, #crowded>)
        };
        let (parameters, passed) =
            (signature.parameters.iter().map(parameter), parameter(&signature.result));
        quote!(#runtime::__private::Proto<#binder fn(#(#types),*) -> #result, (#(#parameters,)*), #passed, #variadic, #unwinds>)
    }

    fn wide_call(
        &self,
        signature: &Signature,
        function: &TypeBareFn,
        caller: &Ident,
    ) -> TokenStream {
        let (runtime, convention, result) = (&self.runtime, &self.convention, &signature.result.ty);
        let lifetimes = function.lifetimes.iter().flat_map(|binder| &binder.lifetimes);
        let types = signature.parameters.iter().map(|value| &value.ty);
        let (names, target) = (numbered(signature.parameters.len()), local("target"));
        let (tail_generic, tail_parameter) = self.tail(signature);
        let tail = if signature.variadic { quote!(Abi64Tail) } else { quote!(()) };
        let site = quote!(#runtime::__private::CallSite<#convention, #caller, #tail>);
        let call = self.call(signature, &site, &target, &names);
        let (lints, _) = for_clippy(function.fn_token.span, &names, true, true);
        quote! {
            #[inline] #lints
            pub unsafe fn call<#(#lifetimes,)* #tail_generic>(self, #(#names: #types,)* #tail_parameter) -> #result {
                let #target = self.0;
                #call
            }
        }
    }
}
