//! Whole modules. Each item is converted, checked or reported; none is skipped in silence.
//!
//! `read` turns tokens into items, with `files` and `data_model` on the way. `names` then surveys
//! them, and this file expands each, with `walk` for what lies inside it.

mod chunks;
mod data_model;
mod files;
mod inner;
mod macro_calls;
mod names;
mod read;
mod records;
mod walk;

pub use records::fields;

use super::bindgen::StandIns;
use super::{Expander, Form};
use crate::attributes::cfgs;
use crate::signature;
use macro_calls::LocalMacro;
use names::Names;
use proc_macro2::{Ident, TokenStream};
use quote::quote;
use std::path::PathBuf;
use syn::{Attribute, Item, ItemMod};

/// What is known of the whole module.
#[derive(Default)]
pub struct Survey {
    /// Absent where there is one item, or only what a macro wrote.
    pub stand_ins: Option<StandIns>,
    names: Names,
    /// Whether there is a module, and not one item alone.
    is_module: bool,
    /// The module's own macros that are in scope.
    macros: Vec<LocalMacro>,
    /// Those of the innermost module, which may call each other before they are defined.
    announced_macros: Vec<LocalMacro>,
    /// Other names for `#[abi64]`.
    attribute_names: Vec<String>,
    /// The files being read, innermost last.
    files: Vec<PathBuf>,
    /// Where the file of a `mod x;` may be, best first.
    folders: Vec<PathBuf>,
    mentions_long: bool,
    mentions_deprecated: bool,
    /// The item at hand has a bare `#[abi64]` of its own.
    converts_all: bool,
}

impl Expander {
    fn survey(&mut self) -> &mut Survey {
        self.survey.get_or_insert_default()
    }

    pub(super) fn is_in_module(&self) -> bool {
        self.survey.as_ref().is_some_and(|survey| survey.is_module)
    }

    /// Lets a check name deprecated types, if there are any.
    pub(super) fn allow_deprecated(&self) -> Option<TokenStream> {
        self.survey.as_ref()?.mentions_deprecated.then(|| quote!(#[allow(deprecated)]))
    }

    /// Whether the user asks for `FnPtr`s here, or in what has one of `names`.
    pub(super) fn asks_to_convert(&self, names: &[Ident]) -> bool {
        self.survey.as_ref().is_some_and(|survey| survey.converts_all)
            || self.options.convert_pointers.as_ref().is_some_and(|wanted| {
                wanted.is_empty() || self.path.iter().chain(names).any(|name| wanted.contains(name))
            })
    }

    fn begin_module(&mut self) {
        let macros = LocalMacro::handed_over(&self.options.handover);
        self.survey = Some(Survey { is_module: true, macros, ..Survey::default() });
    }

    /// `module` holds its tokens as one item.
    pub(super) fn outermost_module(&mut self, mut module: ItemMod) -> TokenStream {
        let Some((_, items)) = &mut module.content else {
            self.errors.at(
                &module,
                "abi64 cannot see into another file; write `mod NAME { include!(\"FILE\"); }`",
            );
            return quote!(#module);
        };
        self.begin_module();
        self.find_attribute_names_in_source();
        *items = self.read(quote!(#(#items)*), &mut module.attrs);
        let names = Names::find(items, self);
        let survey = self.survey();
        (survey.names, survey.stand_ins) = (names, Some(StandIns::find(items)));
        self.module(module)
    }

    /// A block, alias or definition with `drop_in` or `convert_pointers`, and no module around it.
    pub(super) fn lone_item(&mut self, item: Item) -> TokenStream {
        self.survey();
        let tokens = self.with_data_model(quote!(#item), true);
        self.survey().mentions_deprecated = crate::tokens::mentions(&tokens, &["deprecated"]);
        match syn::parse2(tokens).unwrap_or(item) {
            Item::Fn(mut function) if self.form == Form::Ordinary => {
                self.adopt_converted(&mut function.sig);
                self.definition(function, None)
            }
            item => self.member(item),
        }
    }

    fn module(&mut self, mut module: ItemMod) -> TokenStream {
        let Some((_, items)) = &mut module.content else { return quote!(#module) };
        let (outer, macros) = (std::mem::take(&mut self.scope), self.survey().macros.len());
        let members = self.members(std::mem::take(items));
        let super::Scope { support, checks, .. } = std::mem::replace(&mut self.scope, outer);
        items.push(Item::Verbatim(quote!(#members #support #(#checks)*)));
        if !module.attrs.iter().any(|attribute| attribute.path().is_ident("macro_use")) {
            self.survey().macros.truncate(macros);
        } else if self.path.is_empty() {
            // Past the outermost module, its macros mean what they say again.
            let originals =
                self.survey().macros[macros..].iter().filter_map(|local| local.shadowed.clone());
            items.push(Item::Verbatim(originals.collect()));
        }
        quote!(#module)
    }

    fn members(&mut self, items: Vec<Item>) -> TokenStream {
        let imports = self.shadow_globs(&items);
        self.announce_macros(&items);
        let mut items: Vec<_> = items.into_iter().enumerate().collect();
        // Methods need to know the functions that they call, which bindgen may sort to the end.
        if self.survey().stand_ins.as_ref().is_some_and(|stand_ins| stand_ins.is_cpp) {
            items.sort_by_key(|(_, item)| matches!(item, Item::Impl(_) | Item::Verbatim(_)));
        }
        let mut members: Vec<_> =
            items.into_iter().map(|(index, item)| (index, self.member(item))).collect();
        members.sort_by_key(|(index, _)| *index);
        members.into_iter().map(|(_, member)| member).chain([imports]).collect()
    }

    fn member(&mut self, item: Item) -> TokenStream {
        let cfgs = cfgs(attributes_of(&item));
        let outer_cfgs = self.scope.cfgs.clone();
        self.scope.cfgs.extend(cfgs.clone());
        let generics = std::mem::take(&mut self.generics);
        let announced = self.survey().announced_macros.clone();
        let member = self.guarded(
            &mut Some(item),
            |_| cfgs,
            |this, item| match item.take() {
                Some(item) => match name_of(&item).cloned() {
                    Some(name) => this.named(&name, |this| this.expand_member(item)),
                    None => this.expand_member(item),
                },
                None => TokenStream::new(),
            },
        );
        (self.generics, self.scope.cfgs) = (generics, outer_cfgs);
        self.survey().announced_macros = announced;
        member
    }

    fn expand_member(&mut self, mut item: Item) -> TokenStream {
        let is_ordinary = self.form == Form::Ordinary;
        if is_ordinary {
            self.give_chars_the_variants_sign(&mut item);
        }
        self.adopt_bindgen_item(&mut item);
        match item {
            Item::Verbatim(tokens) => tokens,
            Item::Mod(module) => self.module(module),
            Item::Use(import) => self.import_with_data_model(import),
            Item::Macro(call) => self.item_macro(call),
            Item::ForeignMod(block) => self.block(block),
            Item::Struct(item) => self.data_type(item.into()),
            Item::Union(item) => self.data_type(item.into()),
            Item::Enum(item) => self.data_type(item.into()),
            Item::Fn(mut function)
                if self.inherits_convention(&function.attrs)
                    || (is_ordinary && signature::is_c(function.sig.abi.as_ref())) =>
            {
                self.generics = walk::parameter_names(&function.sig.generics);
                self.adopt_converted(&mut function.sig);
                self.cover_block(&mut function.block, false);
                if let syn::ReturnType::Type(_, result) = &function.sig.output {
                    self.check_char(result);
                }
                // rustc expands the function's `cfg_attr`s first, which may hide a `no_mangle`.
                let (runtime, convention) = (&self.runtime, self.options.of_convention());
                let attribute = is_ordinary.then(|| quote!(#[#runtime::abi64(#convention)]));
                quote!(#attribute #function)
            }
            mut item => {
                let converts_all = self.inherits_convention(attributes_of(&item));
                let outer = std::mem::replace(&mut self.survey().converts_all, converts_all);
                self.walk_item(&mut item);
                self.survey().converts_all = outer;
                quote!(#item)
            }
        }
    }
}

fn attributes_of(item: &Item) -> &[Attribute] {
    match item {
        Item::Const(syn::ItemConst { attrs, .. })
        | Item::Enum(syn::ItemEnum { attrs, .. })
        | Item::Fn(syn::ItemFn { attrs, .. })
        | Item::ForeignMod(syn::ItemForeignMod { attrs, .. })
        | Item::Impl(syn::ItemImpl { attrs, .. })
        | Item::Macro(syn::ItemMacro { attrs, .. })
        | Item::Mod(ItemMod { attrs, .. })
        | Item::Static(syn::ItemStatic { attrs, .. })
        | Item::Struct(syn::ItemStruct { attrs, .. })
        | Item::Trait(syn::ItemTrait { attrs, .. })
        | Item::Type(syn::ItemType { attrs, .. })
        | Item::Union(syn::ItemUnion { attrs, .. })
        | Item::Use(syn::ItemUse { attrs, .. }) => attrs,
        _ => &[],
    }
}

fn name_of(item: &Item) -> Option<&Ident> {
    match item {
        Item::Const(syn::ItemConst { ident, .. })
        | Item::Enum(syn::ItemEnum { ident, .. })
        | Item::Fn(syn::ItemFn { sig: syn::Signature { ident, .. }, .. })
        | Item::Mod(ItemMod { ident, .. })
        | Item::Static(syn::ItemStatic { ident, .. })
        | Item::Struct(syn::ItemStruct { ident, .. })
        | Item::Trait(syn::ItemTrait { ident, .. })
        | Item::Type(syn::ItemType { ident, .. })
        | Item::Union(syn::ItemUnion { ident, .. }) => Some(ident),
        _ => None,
    }
}
