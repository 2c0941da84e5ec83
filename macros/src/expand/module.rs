//! Whole modules, such as bindgen's output.

use super::Expander;
use super::data_model::DataModel;
use super::methods::is_vtable;
use super::pointer::Pointers;
use crate::attributes::cfgs;
use crate::derive::{self, Repr};
use crate::options::is_ours;
use crate::signature;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::visit_mut::VisitMut;
use syn::{
    Attribute, Data, DeriveInput, Fields, FnArg, ForeignItem, ImplItem, Item, ItemMod, Type,
    parse_quote,
};

impl Expander {
    pub(super) fn module(&mut self, mut module: ItemMod) -> TokenStream {
        let Some((_, items)) = &mut module.content else {
            self.errors.at(
                &module,
                "abi64 cannot see into another file; put the items between braces here",
            );
            return quote!(#module);
        };
        let outer = std::mem::take(&mut self.scope);
        self.values.extend(items.iter().flat_map(value_names));
        // Methods need to know the functions that they call, which bindgen may sort to the end.
        let mut in_order: Vec<_> = items.iter_mut().collect();
        in_order.sort_by_key(|item| matches!(item, Item::Impl(_)));
        for item in in_order {
            let (before, cfgs) = (self.errors.count(), cfgs(attributes_of(item)));
            *item = Item::Verbatim(self.member(item.clone()));
            self.errors.guard_after(before, &cfgs);
        }
        items.push(Item::Verbatim(std::mem::replace(&mut self.scope, outer).support));
        quote!(#module)
    }

    fn member(&mut self, mut item: Item) -> TokenStream {
        // It has asked for a convention of its own.
        if !matches!(item, Item::Struct(_) | Item::Union(_) | Item::Enum(_))
            && attributes_of(&item).iter().any(is_ours)
        {
            return quote!(#item);
        }
        if let Some(module) = self.options.data_model()
            && !matches!(item, Item::Mod(_))
        {
            let (runtime, falls_back) = (&self.runtime, self.options.falls_back);
            DataModel { runtime, module, falls_back }.visit_item_mut(&mut item);
        }
        match item {
            Item::Mod(module) => self.module(module),
            Item::ForeignMod(mut block) => {
                for item in &mut block.items {
                    if let ForeignItem::Static(value) = item {
                        self.pointers(&value.ident, &value.attrs, false)
                            .visit_type_mut(&mut value.ty);
                    }
                }
                self.block(block)
            }
            Item::Fn(mut function) if signature::is_c(function.sig.abi.as_ref()) => {
                self.adopt(&mut function.sig, &function.attrs);
                // rustc expands the function's `cfg_attr`s first, which may hide a `no_mangle`.
                let (runtime, arguments) = (&self.runtime, &self.arguments);
                quote!(#[#runtime::abi64(#arguments)] #function)
            }
            Item::Type(mut alias) => {
                let generic = !alias.generics.params.is_empty();
                self.pointers(&alias.ident, &alias.attrs, generic).visit_type_mut(&mut alias.ty);
                quote!(#alias)
            }
            Item::Struct(mut item) => {
                if is_vtable(&item.ident) {
                    self.mark_virtual_this(&mut item);
                }
                self.data_type(item.into())
            }
            Item::Union(item) => self.data_type(item.into()),
            Item::Enum(item) => self.data_type(item.into()),
            Item::Impl(block) if block.trait_.is_none() => match &self.stand_ins {
                Some(stand_ins) if stand_ins.is_library(&block.self_ty) => self.library(block),
                _ => self.methods(block),
            },
            // A newtype's `Deref` repeats the type of its field.
            Item::Impl(mut block) => {
                for item in &mut block.items {
                    if let ImplItem::Type(alias) = item {
                        let generic = !block.generics.params.is_empty();
                        self.pointers(&alias.ident, &block.attrs, generic)
                            .visit_type_mut(&mut alias.ty);
                    }
                }
                quote!(#block)
            }
            Item::Macro(call) if call.mac.path.is_ident("include") => {
                self.errors.at(&call, "abi64 cannot see into `include!`; have the build script write `#[abi64] mod … { … }` around the text, and include that");
                quote!(#call)
            }
            other => quote!(#other),
        }
    }

    pub(super) fn pointers(
        &mut self,
        owner: &Ident,
        attributes: &[Attribute],
        generic: bool,
    ) -> Pointers<'_> {
        let (owner, cfgs) = (owner.clone(), cfgs(attributes));
        Pointers {
            expander: self,
            owner,
            cfgs,
            generic,
            whole_module: true,
            result_twin: None,
            found: false,
        }
    }

    /// Gives a function's pointer types and `va_list`s the module's convention.
    pub(super) fn adopt(&mut self, function: &mut syn::Signature, attributes: &[Attribute]) {
        self.pointers(&function.ident, attributes, false).visit_signature_mut(function);
        for input in &mut function.inputs {
            if let FnArg::Typed(typed) = input {
                self.adopt_va_list(&mut typed.ty);
            }
        }
    }

    /// bindgen's `va_list` is an opaque blob, in the form of whichever target it ran for.
    pub(super) fn adopt_va_list(&self, ty: &mut Type) {
        if self.stand_ins.as_ref().is_some_and(|stand_ins| stand_ins.is_va_list(ty)) {
            let (runtime, convention) = (&self.runtime, &self.convention);
            *ty = parse_quote!(#runtime::__private::OnAarch64<#runtime::VaList<'_, #convention>, #ty>);
        }
    }

    /// Whether `ty`, with no twin among its `attributes`, hides how `function` passes it.
    pub(super) fn is_unknown(&self, ty: &Type, attributes: &[Attribute], function: &Ident) -> bool {
        self.stand_ins.as_ref().is_some_and(|stand_ins| stand_ins.is_unknown(ty, function))
            && !attributes.iter().any(is_ours)
    }

    fn data_type(&mut self, mut input: DeriveInput) -> TokenStream {
        let repr = Repr::parse(&input.attrs);
        let has_c_layout = match &input.data {
            Data::Enum(data) => {
                (repr.c || repr.integer.is_some())
                    && !data.variants.is_empty()
                    && data.variants.iter().all(|variant| matches!(variant.fields, Fields::Unit))
            }
            _ => repr.c || repr.transparent,
        };
        // A table of function pointers needs no C layout to be called through.
        let generic = !input.generics.params.is_empty();
        self.pointers(&input.ident, &input.attrs, generic).visit_data_mut(&mut input.data);
        if !has_c_layout || derive::derives_abi_type(&input.attrs) {
            return quote!(#input);
        }
        let cfgs = cfgs(&input.attrs);
        let implementation = self.as_c_sees_it(input.clone()).map(|described| {
            let implementation =
                derive::implement(&described, self.runtime.clone(), true, &mut self.errors);
            quote!(#cfgs #[allow(deprecated)] #implementation)
        });
        input.attrs.retain(|attribute| !is_ours(attribute));
        fields(&mut input).for_each(|field| field.attrs.retain(|attribute| !is_ours(attribute)));
        quote!(#input #implementation)
    }

    /// Undoes bindgen's stand-ins. Returns `None` for a type that hides what C would see, so that
    /// passing it by value is an error.
    fn as_c_sees_it(&self, mut input: DeriveInput) -> Option<DeriveInput> {
        let runtime = &self.runtime;
        let name = input.ident.to_string();
        let hidden = self.stand_ins.as_ref().is_some_and(|stand_ins| stand_ins.is_ambiguous(&name))
            || fields(&mut input).any(|field| !cfgs(&field.attrs).is_empty());
        match &*name {
            "__IncompleteArrayField" => input.attrs.push(parse_quote!(#[repr(transparent)])),
            "__BindgenFloat16" => {
                fields(&mut input)
                    .for_each(|field| field.attrs.push(parse_quote!(#[abi64(as = #runtime::F16)])));
            }
            _ => {}
        }
        (!hidden).then_some(input)
    }
}

fn attributes_of(item: &Item) -> &[Attribute] {
    match item {
        Item::Enum(syn::ItemEnum { attrs, .. })
        | Item::Fn(syn::ItemFn { attrs, .. })
        | Item::ForeignMod(syn::ItemForeignMod { attrs, .. })
        | Item::Macro(syn::ItemMacro { attrs, .. })
        | Item::Mod(ItemMod { attrs, .. })
        | Item::Struct(syn::ItemStruct { attrs, .. })
        | Item::Type(syn::ItemType { attrs, .. })
        | Item::Union(syn::ItemUnion { attrs, .. }) => attrs,
        _ => &[],
    }
}

fn fields(input: &mut DeriveInput) -> Box<dyn Iterator<Item = &mut syn::Field> + '_> {
    match &mut input.data {
        Data::Struct(data) => Box::new(data.fields.iter_mut()),
        Data::Union(data) => Box::new(data.fields.named.iter_mut()),
        Data::Enum(_) => Box::new(std::iter::empty()),
    }
}

fn value_names(item: &Item) -> Vec<String> {
    match item {
        Item::Const(syn::ItemConst { ident, .. }) | Item::Static(syn::ItemStatic { ident, .. }) => {
            vec![ident.to_string()]
        }
        Item::Struct(item) if !matches!(item.fields, Fields::Named(_)) => {
            vec![item.ident.to_string()]
        }
        Item::ForeignMod(block) => {
            let name = |item: &ForeignItem| match item {
                ForeignItem::Static(value) => Some(value.ident.to_string()),
                _ => None,
            };
            block.items.iter().filter_map(name).collect()
        }
        _ => Vec::new(),
    }
}
