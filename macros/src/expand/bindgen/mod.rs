//! Every guess about bindgen's output. The rules for all modules are in `module`, which calls the
//! methods here.

mod hollow;
mod library;
mod methods;
mod stand_ins;
mod users;

pub use stand_ins::StandIns;

use super::module::fields;
use super::{Expander, Form};
use crate::options::{Variant, is_ours};
use methods::{has_mangled_name, is_vtable};
use proc_macro2::Ident;
use syn::{
    Attribute, DeriveInput, FnArg, ForeignItemFn, Item, ReturnType, Type, TypeBareFn,
    WherePredicate, parse_quote,
};

/// Whether an `impl` that holds this name may set a bit-field, which the survey looks for.
pub fn is_telling(name: &str) -> bool {
    name.starts_with("set_")
}

impl Expander {
    fn stand_ins(&self) -> Option<&StandIns> {
        self.survey.as_ref()?.stand_ins.as_ref()
    }

    /// Gives the structs and `impl`s that bindgen writes around functions those functions' types.
    pub(super) fn adopt_bindgen_item(&mut self, item: &mut Item) {
        let Some(stand_ins) = self.stand_ins() else { return };
        if let (Item::Verbatim(tokens), true) = (&*item, stand_ins.has_forwarding_methods())
            && let Ok(block) = syn::parse2(tokens.clone())
        {
            *item = Item::Impl(block);
        }
        match item {
            Item::Struct(table) if is_vtable(&table.ident) => self.mark_virtual_this(table),
            Item::Impl(block) if block.trait_.is_some() => {}
            Item::Impl(block) if stand_ins.is_library(&block.self_ty) => self.library(block),
            Item::Impl(block) => self.methods(block),
            _ => {}
        }
    }

    /// Whether the pointer in the field `name` of a library becomes an `FnPtr`.
    fn converts_all_of(&self, name: &Ident) -> bool {
        self.form == Form::Ordinary || self.asks_to_convert(std::slice::from_ref(name))
    }

    /// The refusal of an import, which its C++ method shares.
    pub(super) fn obscured_import(&mut self, function: &ForeignItemFn) -> Option<WherePredicate> {
        let refusal =
            self.refusal(&function.sig, &function.attrs).filter(|_| self.form != Form::Tolerant);
        if has_mangled_name(function) {
            self.scope.cpp_functions.insert(function.sig.ident.to_string(), refusal.clone());
        }
        refusal
    }

    /// A bound that no call can meet, if bindgen has obscured the C type of a parameter or the result.
    fn refusal(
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
        Some(parse_quote!(for<'__abi64> #unknown: #runtime::__private::Unobscured))
    }

    /// Whether `ty`, with no twin among its `attributes`, hides how `function` passes it.
    fn is_unknown(&self, ty: &Type, attributes: &[Attribute], function: &Ident) -> bool {
        self.stand_ins().is_some_and(|stand_ins| stand_ins.is_unknown(ty, function))
            && !attributes.iter().any(is_ours)
    }

    /// Whether a signature that stays as it is cannot be judged, because it holds `ty`.
    pub(super) fn is_obscured_when_unchanged(&self, ty: &Type) -> bool {
        self.path.last().is_some_and(|owner| self.is_unknown(ty, &[], owner))
            || self.is_foreign_va_list(ty)
    }

    /// Leaves a pointer type that bindgen has obscured with no `call`, and matching no `entry()`.
    pub(super) fn mark_unknown(&self, function: &mut TypeBareFn) {
        let Some(owner) = self.path.last() else { return };
        let mark = |ty: &mut Type, attributes: &[Attribute]| {
            if self.is_unknown(ty, attributes, owner) {
                let runtime = &self.runtime;
                *ty = parse_quote!(#runtime::__private::Unknown<#ty>);
            }
        };
        function.inputs.iter_mut().for_each(|input| mark(&mut input.ty, &input.attrs));
        if let ReturnType::Type(_, result) = &mut function.output {
            mark(result, &[]);
        }
    }

    /// Whether `ty` is a `va_list` that is not in the variant's form. The vendors' is one pointer.
    fn is_foreign_va_list(&self, ty: &Type) -> bool {
        self.stand_ins().is_some_and(|stand_ins| stand_ins.is_va_list(ty))
            && match self.options.variant {
                Variant::Native => false,
                Variant::Aapcs64 => self.is_plain(ty),
                Variant::Apple | Variant::Microsoft => !self.is_plain(ty),
            }
    }

    /// bindgen's `va_list` is an opaque blob, in the form of whichever target it ran for.
    pub(super) fn adopt_va_list(&self, ty: &mut Type) {
        let adopts = match self.form {
            Form::Ordinary => self.stand_ins().is_some_and(|stand_ins| stand_ins.is_va_list(ty)),
            Form::DropIn => self.is_foreign_va_list(ty),
            Form::Tolerant => false,
        };
        if adopts {
            let (runtime, convention) = (&self.runtime, &self.convention);
            *ty = parse_quote!(#runtime::__private::OnAarch64<#runtime::VaList<'_, #convention>, #ty>);
        }
    }

    /// Undoes bindgen's stand-ins. Returns `false` for a type that hides what C would see, so that
    /// passing it by value is an error.
    pub(super) fn show_as_c_sees_it(&self, input: &mut DeriveInput) -> bool {
        let (runtime, name) = (&self.runtime, input.ident.to_string());
        match &*name {
            "__IncompleteArrayField" => input.attrs.push(parse_quote!(#[repr(transparent)])),
            "__BindgenFloat16" => fields(input)
                .for_each(|field| field.attrs.push(parse_quote!(#[abi64(as = #runtime::F16)]))),
            _ => {}
        }
        !self.stand_ins().is_some_and(|stand_ins| stand_ins.is_ambiguous(&name))
    }
}
