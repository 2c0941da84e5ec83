//! A module's structs, unions and enums, which become `AbiType`s.

use super::{Expander, walk};
use crate::attributes::{cfgs, split};
use crate::derive::{self, has_c_layout};
use crate::options::is_ours;
use proc_macro2::TokenStream;
use quote::quote;
use syn::{Data, DeriveInput, Type, parse_quote};

impl Expander {
    pub(super) fn data_type(&mut self, mut input: DeriveInput) -> TokenStream {
        self.generics = walk::parameter_names(&input.generics);
        self.generics.push("Self".into());
        // A table of function pointers needs no C layout to be called through.
        self.walk_data(&mut input.data);
        let waits_on_cfg =
            split(&input.attrs, &["repr"]).0.iter().any(|repr| repr.is_conditional())
                || fields(&mut input).any(|field| !cfgs(&field.attrs).is_empty());
        if !(waits_on_cfg || has_c_layout(&input)) || derive::derives_abi_type(&input.attrs) {
            return quote!(#input);
        }
        let (runtime, convention) = (self.runtime.clone(), &self.convention);
        let mut described = input.clone();
        let is_visible = self.show_as_c_sees_it(&mut described);
        if waits_on_cfg && is_visible {
            // rustc settles every `cfg` before it runs a derive.
            let at = input.attrs.iter().position(is_ours).unwrap_or(input.attrs.len());
            let derive = [
                parse_quote!(#[derive(#runtime::__private::Describe)]),
                parse_quote!(#[abi64(crate = #runtime)]),
            ];
            input.attrs.splice(at..at, derive);
            return quote!(#input);
        }
        for field in fields(&mut described).filter(|field| self.is_host_pointer(&field.ty)) {
            field.ty = Type::Verbatim(quote!(#runtime::__private::CheckedPointer<#convention>));
        }
        if self.allow_deprecated().is_some() {
            described.attrs.push(parse_quote!(#[allow(deprecated)]));
        }
        let mut errors = std::mem::take(&mut self.errors);
        let implementation = is_visible.then(|| {
            derive::implement(
                &described,
                runtime,
                true,
                &|ty| self.may_hold_pointers(ty),
                &mut errors,
            )
        });
        self.errors = errors;
        input.attrs.retain(|attribute| !is_ours(attribute));
        fields(&mut input).for_each(|field| field.attrs.retain(|attribute| !is_ours(attribute)));
        quote!(#input #implementation)
    }
}

pub fn fields(input: &mut DeriveInput) -> Box<dyn Iterator<Item = &mut syn::Field> + '_> {
    match &mut input.data {
        Data::Struct(data) => Box::new(data.fields.iter_mut()),
        Data::Union(data) => Box::new(data.fields.named.iter_mut()),
        Data::Enum(_) => Box::new(std::iter::empty()),
    }
}
