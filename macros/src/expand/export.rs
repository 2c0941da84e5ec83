//! The exported symbol of a definition, which is its foreign entry.

use super::definition::Companion;
use super::{Expander, numbered};
use crate::attributes::flattened;
use crate::signature::{self, Signature};
use crate::tokens::respan;
use proc_macro2::TokenStream;
use quote::{quote, quote_spanned};
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Meta, MetaNameValue};

impl Expander {
    /// Defines `__ABI64_EXPORT`. The function that is exported has the user's name and attributes as
    /// they were written, so rustc judges them as it would without abi64.
    pub(super) fn export(
        &self,
        signature: &Signature,
        companion: &Companion,
        exports: &[Attribute],
    ) -> TokenStream {
        let (runtime, name) = (&self.runtime, &companion.name);
        let private = quote!(#runtime::__private);
        // An export cannot depend on a constant, so only tokens can show that it needs no shim.
        let is_plain = !signature.variadic
            && signature
                .values()
                .all(|value| value.twin.is_none() && signature::is_primitive(&value.ty));
        let is_hosts = if is_plain { self.options.is_hosts() } else { quote!(any()) };
        let exports_directly = quote!(any(not(target_arch = "aarch64"), #is_hosts));
        let name_checks = flattened(exports).into_iter().map(|attribute| {
            let symbol = match attribute.unwrapped() {
                Meta::NameValue(MetaNameValue { value, .. }) => quote!(#value),
                other => respan(name.unraw().to_string(), other),
            };
            let runtime = respan(runtime, &symbol);
            quote_spanned!(symbol.span()=> const _: () = #runtime::__private::assert_plain_symbol(#symbol);)
        });
        let names = numbered(signature.parameters.len());
        let by_value = self.by_value_signature(signature, &names);
        let abi = if signature.unwinds { "C-unwind" } else { "C" };
        let routed = quote!(#private::Routed::<#name>);
        quote! {
            #[cfg(#exports_directly)]
            const __ABI64_EXPORT: #private::Address = {
                ::core::assert!(#routed::IS_DIRECT, "a type here is named like a primitive and is not one; rename it");
                #(#exports)*
                unsafe extern #abi fn #name #by_value {
                    unsafe { __abi64_by_value(#(#names),*) }
                }
                unsafe { #private::reinterpret(#name as *const ()) }
            };
            #[cfg(not(#exports_directly))]
            const __ABI64_EXPORT: #private::Address = {
                #(#name_checks)*
                #(#exports)*
                #[unsafe(naked)]
                unsafe extern "C-unwind" fn #name() {
                    #runtime::__jump!(
                        #routed::IS_DIRECT,
                        __abi64_by_value,
                        <#private::Capacity<{ #routed::CAPACITY }> as #private::Shim>::run::<#name>
                    )
                }
                #name
            };
        }
    }
}

/// Removes the attributes that name the symbol, which belong on the foreign entry.
pub fn take_exports(attributes: &mut Vec<Attribute>) -> Vec<Attribute> {
    let is_export = |attribute: &mut Attribute| {
        flattened(std::slice::from_ref(attribute)).iter().all(|attribute| {
            let meta = attribute.unwrapped();
            meta.path().is_ident("no_mangle") || meta.path().is_ident("export_name")
        })
    };
    attributes.extract_if(.., is_export).collect()
}
