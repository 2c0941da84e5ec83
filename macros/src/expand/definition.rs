//! Function definitions: the function stays callable from Rust, and gains a foreign entry.

use super::call::{Side, Source, for_clippy, parameter_names};
use super::export::take_exports;
use super::pointer::is_wide;
use super::{Expander, local, numbered};
use crate::attributes::{self, cfgs};
use crate::signature::{self, Signature};
use crate::tokens::{mentions, quiet, quiet_name};
use crate::{lifetimes, source};
use proc_macro2::{Ident, Span, TokenStream};
use quote::{format_ident, quote};
use syn::{
    FnArg, GenericParam, Generics, ItemFn, Lifetime, ReturnType, Type, WherePredicate, parse_quote,
};

/// The type that takes a definition's name, for `entry()`. It is also the definition's `Site`.
pub struct Companion {
    pub name: Ident,
    /// The function's own, less the lifetimes that each call chooses.
    generics: Generics,
}

impl Companion {
    /// Also gives `signature` its binder.
    fn of(function: &syn::Signature, signature: &mut Signature) -> Self {
        let mut generics = function.generics.clone();
        let is_generic = generics.lifetimes().count() < generics.params.len();
        let bounds = generics.params.iter().map(|parameter| match parameter {
            GenericParam::Lifetime(parameter) if parameter.bounds.is_empty() => TokenStream::new(),
            other => quote!(#other),
        });
        let where_clause = &generics.where_clause;
        let bounds = quote!(#(#bounds)* #where_clause);
        let all = generics.lifetimes().map(|parameter| parameter.lifetime.clone());
        let (bounded, mut late): (Vec<Lifetime>, Vec<_>) =
            all.partition(|lifetime| mentions(&bounds, &[lifetime.ident.to_string()]));
        let only_outlive = !is_generic
            && !mentions(&bounds, &["static"])
            && where_clause
                .iter()
                .flat_map(|clause| &clause.predicates)
                .all(|bound| matches!(bound, WherePredicate::Lifetime(_)));
        if only_outlive {
            // Lifetimes that must outlive each other do so when they are one.
            for value in signature.parameters.iter_mut().chain([&mut signature.result]) {
                lifetimes::merge(&mut value.ty, &bounded);
            }
            late.extend(bounded.first().cloned());
            generics = Generics::default();
        } else {
            let is_late = |parameter: &GenericParam| matches!(parameter, GenericParam::Lifetime(it) if late.contains(&it.lifetime));
            generics.params =
                generics.params.into_iter().filter(|parameter| !is_late(parameter)).collect();
        }
        signature.binder = quote!(for<#(#late),*>);
        Self { name: quiet_name(&function.ident), generics }
    }

    /// The type and constant parameters, as the arguments of a function.
    fn arguments(&self) -> Vec<&Ident> {
        let names = self.generics.params.iter().filter_map(|parameter| match parameter {
            GenericParam::Type(parameter) => Some(&parameter.ident),
            GenericParam::Const(parameter) => Some(&parameter.ident),
            GenericParam::Lifetime(_) => None,
        });
        names.collect()
    }

    /// A braced struct lives in the namespace of types alone, so it can share the name.
    fn declaration(&self) -> TokenStream {
        let (name, generics) = (&self.name, &self.generics);
        let parameters = generics.params.iter().map(|parameter| match parameter {
            GenericParam::Lifetime(syn::LifetimeParam { lifetime, .. }) => quote!(#lifetime),
            GenericParam::Type(syn::TypeParam { ident, .. }) => {
                quote!(#ident: ?::core::marker::Sized)
            }
            GenericParam::Const(parameter) => quote!(#parameter),
        });
        let lifetimes = generics.lifetimes().map(|parameter| &parameter.lifetime);
        let types = generics.type_params().map(|parameter| &parameter.ident);
        let marker = (!generics.params.is_empty())
            .then(|| quote!(marker: ::core::marker::PhantomData<fn(#(&#lifetimes (),)* #(*const #types),*)>));
        quote!(struct #name<#(#parameters),*> { #marker })
    }
}

impl Expander {
    pub(super) fn definition(
        &mut self,
        mut function: ItemFn,
        result_twin: Option<Type>,
    ) -> TokenStream {
        let before = self.errors.count();
        let sig = &mut function.sig;
        let unwinds = signature::unwinds(sig.abi.as_ref(), sig.fn_token, &mut self.errors);
        let signature = Signature::of_function(sig, unwinds, result_twin, &mut self.errors);
        if let (Some(variadic), None) = (&sig.variadic, sig.unsafety) {
            self.errors.at(
                variadic,
                "nothing checks a variadic function's arguments; declare it `unsafe`",
            );
        }
        if sig.receiver().is_none() && source::is_in_impl() {
            self.errors.at(&sig.ident, "a definition must be a free function, since `entry()` needs a type of its name; move it out of the `impl`, or add `drop_in`");
        }
        let Some(mut signature) = signature.filter(|_| self.errors.count() == before) else {
            sig.variadic = None;
            take_exports(&mut function.attrs);
            return quote!(#[allow(warnings)] #function);
        };
        self.check_data_model(&signature);
        let companion = Companion::of(sig, &mut signature);
        // rustc exports no generic function, and says so.
        let exports = if companion.arguments().is_empty() {
            take_exports(&mut function.attrs)
        } else {
            Vec::new()
        };
        // abi64 has checked these types, some of which rustc would not pass itself.
        for input in &mut function.sig.inputs {
            if let FnArg::Typed(typed) = input {
                *typed.ty = Type::Verbatim(quiet(&typed.ty));
            }
        }
        if let ReturnType::Type(_, result) = &mut function.sig.output {
            **result = Type::Verbatim(quiet(&result));
        }

        let (name, vis) = (function.sig.ident.clone(), quiet(&function.vis));
        let (cfgs, allow) = (cfgs(&function.attrs), attributes::allow_deprecated(&function.attrs));
        let (outer, body) = match signature.variadic {
            true => self.variadic(function, &signature, &companion),
            false => (quote!(#function), TokenStream::new()),
        };
        let callee = if signature.variadic { format_ident!("__abi64_body") } else { name.clone() };
        let site = self.site(&signature, &companion, &callee);
        let export = (!exports.is_empty()).then(|| self.export(&signature, &companion, &exports));
        let entry = self.entry(&signature, export.is_some());
        let doc = format!("The foreign entry of the function `{name}`.");
        let (declaration, own_name) = (companion.declaration(), &companion.name);
        let (parameters, arguments, where_clause) = companion.generics.split_for_impl();
        quote! {
            #outer
            #cfgs
            #[doc = #doc]
            #vis #declaration
            #cfgs #allow
            const _: () = {
                #body
                #site
                #export
                impl #parameters #own_name #arguments #where_clause {
                    /// The address that foreign code calls.
                    #vis #entry
                }
            };
        }
    }

    /// Splits a variadic function into a wrapper for Rust callers and a body that takes a `VaList`.
    fn variadic(
        &self,
        mut function: ItemFn,
        signature: &Signature,
        companion: &Companion,
    ) -> (TokenStream, TokenStream) {
        let (runtime, convention) = (&self.runtime, &self.convention);
        let ItemFn { attrs, vis, sig, .. } = &function;
        let (output, generics, where_clause) =
            (&sig.output, sig.generics.params.iter(), &sig.generics.where_clause);
        let attributes =
            attributes::only(attrs, &["cfg", "doc", "deprecated", "must_use", "allow"]);
        let types = sig.inputs.iter().filter_map(|input| {
            if let FnArg::Typed(typed) = input { Some(&typed.ty) } else { None }
        });
        let (names, (tail_generic, tail_parameter)) = (parameter_names(sig), self.tail(signature));
        let declared = self.declared(signature, Side::Called, Source::Required, sig.ident.span());
        let (name, target) = (&companion.name, local("target"));
        let (parameters, arguments, own_where_clause) = companion.generics.split_for_impl();
        let site = quote!(#runtime::__private::CallSite<#convention, #name #arguments, Abi64Tail>);
        let call = self.call(signature, &site, &target, &names);
        let (lints, _) = for_clippy(sig.ident.span(), &names, true, true);
        let outer = quote! {
            #attributes #lints
            #[inline]
            #vis unsafe fn #name<#(#generics,)* #tail_generic>(#(#names: #types,)* #tail_parameter) #output #where_clause {
                let #target = #runtime::__private::Routed::<#name #arguments>::ENTRY;
                #call
            }
        };
        let refusal = syn::Error::new_spanned(
            &sig.variadic,
            "only on AArch64 can abi64 define a variadic function; put it behind `cfg(target_arch = \"aarch64\")`",
        )
        .into_compile_error();
        let prototype = quote! {
            #[cfg(not(target_arch = "aarch64"))]
            #refusal
            impl #parameters #runtime::__private::Prototype<#convention> for #name #arguments #own_where_clause {
                const CALLED: #runtime::__private::Declared = #declared;
            }
        };

        // As a parameter, the list's lifetime would take part in elision.
        let raw = local("rest");
        if let Some((pattern, _)) = function.sig.variadic.take().and_then(|variadic| variadic.pat) {
            let list = quote!(unsafe { #runtime::VaList::<#convention>::__within(&#raw) });
            function.block.stmts.insert(0, parse_quote!(let #pattern = #list;));
        }
        function.sig.inputs.push(parse_quote!(#raw: #runtime::RawVaList));
        function.sig.ident = Ident::new("__abi64_body", Span::call_site());
        function.vis = syn::Visibility::Inherited;
        (outer, quote!(#function #prototype))
    }

    /// The parameters and result of a function that takes `signature`'s values as C passes them.
    /// `MaybeUninit` keeps rustc from trusting the upper bits of a `bool`'s register.
    pub(super) fn by_value_signature(&self, signature: &Signature, names: &[Ident]) -> TokenStream {
        let wires = signature.parameters.iter().map(|value| self.wire(value));
        let result = quiet(self.wire(&signature.result));
        quote!((#(#names: ::core::mem::MaybeUninit<#wires>),*) -> #result)
    }

    /// The two ways into `callee`.
    fn site(&self, signature: &Signature, companion: &Companion, callee: &Ident) -> TokenStream {
        let (runtime, name, passed) = (&self.runtime, &companion.name, companion.arguments());
        let (parameters, arguments, where_clause) = companion.generics.split_for_impl();
        let private = quote!(#runtime::__private);
        let mut declared = self.declared(signature, Side::Defined, Source::Required, name.span());
        // A constant item is checked at once, but cannot name a type parameter.
        let is_generic = signature.values().any(|value| {
            mentions(&value.ty, &passed.iter().map(ToString::to_string).collect::<Vec<_>>())
        });
        let eager = (!is_generic).then(|| {
            let declared = std::mem::replace(&mut declared, quote!(__ABI64));
            quote!(const __ABI64: #private::Declared = #declared;)
        });

        let names = numbered(signature.parameters.len());
        let result_wire = self.wire(&signature.result);
        let abi = if signature.unwinds { "C-unwind" } else { "C" };
        let (incoming, pointers, buffer) = (local("incoming"), local("arguments"), local("buffer"));
        let indices = 0..names.len();
        let rest = signature.variadic.then(|| quote!(#incoming.rest()));
        let callee = quote!(#callee::<#(#passed),*>);
        let by_value_call = quote!(#callee(#(#private::reinterpret(#names)),*));
        let by_pointer_call = quote!(#callee(#(#incoming.read(#indices),)* #rest));
        // rustc would call a conversion of `!` unreachable.
        let diverges = matches!(signature::ungrouped(&signature.result.ty), Type::Never(_));
        let by_value_body = match (signature.variadic, diverges) {
            (true, _) => quote!(::core::unreachable!()),
            (false, true) => quote!(unsafe { #by_value_call }),
            (false, false) => {
                quote!(unsafe { #private::reinterpret::<_, #result_wire>(#by_value_call) })
            }
        };
        let by_pointer_body =
            if diverges { by_pointer_call } else { quote!(#incoming.finish(#by_pointer_call)) };
        let by_value = self.by_value_signature(signature, &names);
        quote! {
            #eager
            unsafe extern #abi fn __abi64_by_value #parameters #by_value #where_clause {
                #by_value_body
            }

            impl #parameters #private::Symbol for #name #arguments #where_clause {
                const ADDRESS: #private::Address = unsafe { #private::reinterpret(__abi64_by_value::<#(#passed),*> as *const ()) };

                #[cfg(target_arch = "aarch64")]
                #[unsafe(naked)]
                unsafe extern "C" fn jump<__Abi64Lazy>() {
                    #runtime::__jump!(__abi64_by_value::<#(#passed),*>)
                }
            }

            impl #parameters #private::Site for #name #arguments #where_clause {
                type Symbol = Self;
                const DECLARED: #private::Declared = #declared;
                const DIRECTION: #private::Direction = #private::Direction::Definition;

                unsafe extern "C-unwind" fn handler<__Abi64Lazy>(
                    #pointers: *const *const ::core::ffi::c_void,
                    #buffer: *mut ::core::ffi::c_void,
                ) {
                    let #incoming = #private::Incoming::<Self>(#pointers, #buffer, ::core::marker::PhantomData);
                    unsafe { #by_pointer_body }
                }
            }
        }
    }

    fn entry(&self, signature: &Signature, exported: bool) -> TokenStream {
        let (runtime, convention, proto) = (&self.runtime, &self.convention, self.proto(signature));
        // Only an alias has a `call` of so many parameters. rustc prints this name if none is given.
        let caller = is_wide(signature).then(|| quote!(AssignThisToAnAbi64AliasFirst));
        let address = match exported {
            true => quote!(__ABI64_EXPORT),
            false => quote!(#runtime::__private::Routed::<Self>::ENTRY),
        };
        quote! {
            const fn entry<#caller>() -> #runtime::FnPtr<#convention, #proto, #caller> {
                unsafe { #runtime::FnPtr::from_address(#address) }
            }
        }
    }
}
