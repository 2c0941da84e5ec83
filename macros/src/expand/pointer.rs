//! Function-pointer types, which become `FnPtr`s.

use super::{Expander, local, numbered, wrapper_lints};
use crate::attributes::cfgs;
use crate::lifetimes;
use crate::signature::{self, Signature, Value};
use proc_macro2::{Ident, TokenStream};
use quote::{format_ident, quote};
use syn::visit_mut::{self, VisitMut};
use syn::{Attribute, Field, ItemType, ReturnType, Type, TypeBareFn};

/// The runtime has `call` for this many parameters. Wider pointers get theirs from the macro.
const BUILT_IN_ARITY: usize = 16;

/// Replaces the function pointers in one item.
pub struct Pointers<'a> {
    pub expander: &'a mut Expander,
    /// The name of the item or field, and the item's `cfg`s.
    pub owner: Ident,
    pub cfgs: TokenStream,
    /// Whether the item has generic parameters, which a constant beside it could not name.
    pub generic: bool,
    /// Whether to take every C function pointer, or the outermost pointers of any kind.
    pub whole_module: bool,
    pub result_twin: Option<Type>,
    pub found: bool,
}

impl VisitMut for Pointers<'_> {
    fn visit_field_mut(&mut self, field: &mut Field) {
        if let Some(name) = &field.ident {
            self.owner = name.clone();
        }
        visit_mut::visit_field_mut(self, field);
    }

    fn visit_type_mut(&mut self, ty: &mut Type) {
        if let Type::BareFn(function) = ty
            && signature::is_c(function.abi.as_ref())
        {
            self.mark_unknown(function);
        }
        if self.whole_module || !matches!(ty, Type::BareFn(_)) {
            visit_mut::visit_type_mut(self, ty);
        }
        let Type::BareFn(function) = ty else { return };
        if self.whole_module {
            if !signature::is_c(function.abi.as_ref()) {
                return;
            }
            function.inputs.iter_mut().for_each(|input| self.expander.adopt_va_list(&mut input.ty));
        }
        self.found = true;
        let twin = self.result_twin.take();
        let replacement = match Signature::of_pointer(function, twin, &mut self.expander.errors) {
            Some(signature) => self.pointer(&signature),
            None => quote!(*const u8),
        };
        *ty = syn::parse_quote!(#replacement);
    }
}

impl Pointers<'_> {
    /// Leaves a pointer type that bindgen has obscured with no `call`, and matching no `entry()`.
    fn mark_unknown(&self, function: &mut TypeBareFn) {
        let mark = |ty: &mut Type, attributes: &[Attribute]| {
            if self.expander.is_unknown(ty, attributes, &self.owner) {
                let runtime = &self.expander.runtime;
                *ty = syn::parse_quote!(#runtime::__private::Unknown<#ty>);
            }
        };
        function.inputs.iter_mut().for_each(|input| mark(&mut input.ty, &input.attrs));
        if let ReturnType::Type(_, result) = &mut function.output {
            mark(result, &[]);
        }
    }

    fn pointer(&mut self, signature: &Signature) -> TokenStream {
        let Self { expander, owner, cfgs, .. } = self;
        let (runtime, convention) = (expander.runtime.clone(), expander.convention.clone());
        let proto = expander.proto(signature);
        let declared = expander.declared(signature, true, owner.span());

        if !is_wide(signature) {
            // A call checks the signature too, but not at the user's span. In a whole module,
            // a type that is never called may mention anything.
            if !self.generic && !self.whole_module {
                expander
                    .scope
                    .support
                    .extend(quote!(#cfgs const _: #runtime::__private::Declared = #declared;));
            }
            return quote!(#runtime::FnPtr<#convention, #proto>);
        }
        if self.generic {
            expander.errors.at(
                &owner,
                "a generic pointer type can have at most 16 parameters; name the types",
            );
        }
        let key = quote!(#cfgs #proto).to_string();
        if let Some(caller) = expander.scope.wide_callers.get(&key) {
            return quote!(#runtime::FnPtr<#convention, #proto, #caller>);
        }
        let caller = format_ident!("__Abi64Caller{}{owner}", expander.scope.wide_callers.len());
        expander.scope.wide_callers.insert(key, caller.clone());
        let call = expander.wide_call(signature, &caller);
        expander.scope.support.extend(quote! {
            #cfgs
            #[doc(hidden)]
            #[repr(transparent)]
            #[allow(non_camel_case_types)]
            pub struct #caller(#runtime::__private::Address);
            #cfgs
            const _: () = {
                const __ABI64: #runtime::__private::Declared = #declared;
                unsafe impl #runtime::__private::WideCaller for #caller {}
                impl #runtime::__private::Prototype<#convention> for #caller {
                    const DECLARED: #runtime::__private::Declared = __ABI64;
                }
                impl #caller {
                    #call
                }
            };
        });
        quote!(#runtime::FnPtr<#convention, #proto, #caller>)
    }
}

pub fn is_wide(signature: &Signature) -> bool {
    signature.parameters.len() > BUILT_IN_ARITY
}

impl Expander {
    pub(super) fn alias(&mut self, mut alias: ItemType, result_twin: Option<Type>) -> TokenStream {
        let mut pointers = Pointers {
            expander: self,
            owner: alias.ident.clone(),
            cfgs: cfgs(&alias.attrs),
            generic: !alias.generics.params.is_empty(),
            whole_module: false,
            result_twin,
            found: false,
        };
        pointers.visit_type_mut(&mut alias.ty);
        if !pointers.found {
            self.errors
                .at(&alias.ty, "this is not a function pointer; write `unsafe extern \"C\" fn(…)`");
        }
        quote!(#alias)
    }

    /// The signature as a type.
    pub(super) fn proto(&self, signature: &Signature) -> TokenStream {
        let runtime = &self.runtime;
        let parameter = |value: &Value| {
            let wire = self.wire(value);
            let ty = &value.ty;
            let borrows = lifetimes::renamed(ty, "'_").1 || lifetimes::may_hide_one(ty);
            if borrows || value.is_converted() || lifetimes::erased_in_functions(ty).1 {
                let lender = lifetimes::lender(ty);
                quote!(#runtime::__private::Adapted<#lender, #wire>)
            } else {
                quote!(#wire)
            }
        };
        let parameters = signature.parameters.iter().map(parameter);
        let (result, Signature { variadic, unwinds, .. }) =
            (parameter(&signature.result), signature);
        quote!(#runtime::__private::Proto<(#(#parameters,)*), #result, #variadic, #unwinds>)
    }

    fn wide_call(&self, signature: &Signature, caller: &Ident) -> TokenStream {
        let (runtime, convention) = (&self.runtime, &self.convention);
        let borrowing = |value: &Value| lifetimes::renamed(&value.ty, "'__abi64").0;
        let (types, result) =
            (signature.parameters.iter().map(borrowing), borrowing(&signature.result));
        let (names, target) = (numbered(signature.parameters.len()), local("target"));
        let (tail_generic, tail_parameter) = self.tail(signature);
        let tail = if signature.variadic { quote!(Abi64Tail) } else { quote!(()) };
        let site = quote!(#runtime::__private::PointerSite<#convention, #caller, #tail>);
        let (call, lints) = (self.call(signature, &site, &target, &names), wrapper_lints());
        quote! {
            #[inline]
            #[allow(private_interfaces, clippy::extra_unused_lifetimes)]
            #lints
            pub unsafe fn call<'__abi64, #tail_generic>(&self, #(#names: #types,)* #tail_parameter) -> #result {
                let #target = self.0;
                #call
            }
        }
    }
}
