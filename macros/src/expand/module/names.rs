//! What a module's own names stand for, as far as tokens show.
//!
//! This spares checks that cannot fail, and finds the function pointers behind aliases. rustc still
//! classifies every type that is called with.

use super::Expander;
use crate::derive::{Repr, has_c_layout};
use crate::expand::Form;
use crate::options::{Variant, is_ours};
use crate::signature::{
    self, Signature, Value, argument_of, is_thin_pointer, last_name, ungrouped,
};
use crate::tokens::mentions;
use quote::quote;
use std::cell::RefCell;
use std::collections::HashMap;
use syn::spanned::Spanned;
use syn::{Attribute, Fields, Item, PathArguments, Type, TypeBareFn};

#[derive(Clone, Copy, PartialEq)]
enum Class {
    /// A pointer, or a number of 32 bits or more.
    Wide,
    /// A number that may be narrower.
    Narrow,
    /// The host's `char`.
    Char,
    /// A function pointer that keeps the host's convention.
    HostPointer,
    /// A record or an array that holds no such pointer.
    Data,
    Unknown,
}

/// A type, before the names in it are looked up.
enum Sketch {
    Known(Class),
    Named(String),
    Optional(Box<Sketch>),
    Newtype(Box<Sketch>),
    Holding(Vec<Sketch>),
}

impl Sketch {
    fn of(ty: &Type, is_converted: &dyn Fn(&TypeBareFn) -> bool) -> Self {
        let name = last_name(ty).unwrap_or_default();
        Self::Known(match ungrouped(ty) {
            _ if is_thin_pointer(ty) || matches!(&*name, "FnPtr" | "NonNull" | "PhantomData") => {
                Class::Wide
            }
            Type::Never(_) => Class::Wide,
            Type::Tuple(tuple) if tuple.elems.is_empty() => Class::Wide,
            Type::Verbatim(tokens) if mentions(tokens, &["FnPtr"]) => Class::Wide,
            Type::Array(array) => return Self::Holding(vec![Self::of(&array.elem, is_converted)]),
            Type::BareFn(function) if function.abi.is_none() => Class::Unknown,
            Type::BareFn(function) if is_converted(function) => Class::Wide,
            Type::BareFn(_) => Class::HostPointer,
            _ if let Some(inner) = argument_of(ty, "Option") => {
                match (ungrouped(inner), Self::of(inner, is_converted)) {
                    (Type::Reference(_) | Type::BareFn(_) | Type::Verbatim(_), sketch) => {
                        return sketch;
                    }
                    (_, sketch) => return Self::Optional(sketch.into()),
                }
            }
            Type::Path(_)
                if name == "c_char" && !mentions(ty, &["aapcs64", "apple", "microsoft"]) =>
            {
                Class::Char
            }
            Type::Path(_) if signature::is_primitive(ty) && signature::may_be_narrow(ty) => {
                Class::Narrow
            }
            Type::Path(_) if signature::is_primitive(ty) => Class::Wide,
            Type::Path(syn::TypePath { qself: None, path }) => {
                let is_local = path.leading_colon.is_none()
                    && (path.segments.len() == 1
                        || ["self", "super", "crate", "root"]
                            .iter()
                            .any(|root| path.segments[0].ident == root));
                let has_types = path.segments.iter().any(|segment| match &segment.arguments {
                    PathArguments::AngleBracketed(list) => {
                        list.args.iter().any(|it| !matches!(it, syn::GenericArgument::Lifetime(_)))
                    }
                    _ => false,
                });
                if is_local && !has_types {
                    return Self::Named(name);
                }
                Class::Unknown
            }
            _ => Class::Unknown,
        })
    }
}

#[derive(Default)]
pub struct Names {
    /// A name has several where `cfg`s or modules tell them apart.
    definitions: HashMap<String, Vec<Sketch>>,
    classes: RefCell<HashMap<String, Class>>,
}

impl Names {
    pub fn find(items: &[Item], expander: &mut Expander) -> Self {
        let mut names = Self::default();
        names.add(items, expander);
        names
    }

    fn add(&mut self, items: &[Item], expander: &mut Expander) {
        for item in items {
            let Some(name) = super::name_of(item) else {
                // The name may also be another type's, from outside.
                if let Item::Use(import) = item {
                    self.add_imports(&import.tree, false);
                }
                continue;
            };
            let is_converted = |function: &TypeBareFn| {
                let abi = function.abi.as_ref();
                (signature::is_c(abi) && expander.form == Form::Ordinary)
                    || ((signature::is_c(abi) || signature::is_system(abi))
                        && expander.asks_to_convert(std::slice::from_ref(name)))
            };
            let sketch = |ty: &Type| Sketch::of(ty, &is_converted);
            let attributes = super::attributes_of(item);
            let sketch = match item {
                Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => {
                    expander.named(name, |expander| self.add(items, expander));
                    continue;
                }
                Item::Type(_) | Item::Struct(_) | Item::Union(_) | Item::Enum(_)
                    if is_unclear(attributes) =>
                {
                    Sketch::Known(Class::Unknown)
                }
                Item::Type(alias) if alias.generics.type_params().next().is_none() => {
                    sketch(&alias.ty)
                }
                Item::Struct(record)
                    if record.fields.iter().any(|field| is_unclear(&field.attrs))
                        || record.generics.type_params().next().is_some() =>
                {
                    Sketch::Known(Class::Unknown)
                }
                Item::Struct(syn::ItemStruct { fields: Fields::Unnamed(fields), .. })
                    if fields.unnamed.len() == 1 && Repr::parse(attributes).transparent =>
                {
                    Sketch::Newtype(sketch(&fields.unnamed[0].ty).into())
                }
                Item::Struct(record) => {
                    Sketch::Holding(record.fields.iter().map(|field| sketch(&field.ty)).collect())
                }
                Item::Union(record) if record.generics.type_params().next().is_none() => {
                    Sketch::Holding(
                        record.fields.named.iter().map(|field| sketch(&field.ty)).collect(),
                    )
                }
                Item::Enum(enumeration) if has_c_layout(&enumeration.clone().into()) => {
                    let is_narrow = Repr::parse(attributes).integer.is_some_and(|integer| {
                        signature::may_be_narrow(&syn::parse_quote!(#integer))
                    });
                    Sketch::Known(if is_narrow { Class::Narrow } else { Class::Wide })
                }
                Item::Type(_) | Item::Union(_) | Item::Enum(_) => Sketch::Known(Class::Unknown),
                _ => continue,
            };
            self.definitions.entry(name.to_string()).or_default().push(sketch);
        }
    }

    fn add_imports(&mut self, tree: &syn::UseTree, is_local: bool) {
        match tree {
            syn::UseTree::Path(path) => self.add_imports(
                &path.tree,
                is_local || ["self", "super", "crate"].iter().any(|root| path.ident == root),
            ),
            syn::UseTree::Group(group) => {
                group.items.iter().for_each(|tree| self.add_imports(tree, is_local))
            }
            syn::UseTree::Name(syn::UseName { ident }) if !is_local => self
                .definitions
                .entry(ident.to_string())
                .or_default()
                .push(Sketch::Known(Class::Unknown)),
            syn::UseTree::Rename(leaf) => {
                let sketch = if leaf.ident == "c_char" { Class::Char } else { Class::Unknown };
                self.definitions
                    .entry(leaf.rename.to_string())
                    .or_default()
                    .push(Sketch::Known(sketch));
            }
            _ => {}
        }
    }

    fn class(&self, sketch: &Sketch, depth: usize) -> Class {
        match sketch {
            // A chain this long is a cycle, or would exhaust the stack.
            _ if depth > 64 => Class::Unknown,
            Sketch::Known(class) => *class,
            Sketch::Optional(inner) if self.class(inner, depth + 1) == Class::HostPointer => {
                Class::HostPointer
            }
            Sketch::Optional(_) => Class::Unknown,
            Sketch::Newtype(inner) => match self.class(inner, depth + 1) {
                Class::HostPointer => Class::Unknown,
                Class::Char => Class::Narrow,
                class => class,
            },
            Sketch::Holding(parts)
                if parts.iter().any(|part| {
                    matches!(self.class(part, depth + 1), Class::HostPointer | Class::Unknown)
                }) =>
            {
                Class::Unknown
            }
            Sketch::Holding(_) => Class::Data,
            Sketch::Named(name) => {
                if let Some(class) = self.classes.borrow().get(name) {
                    return *class;
                }
                self.classes.borrow_mut().insert(name.clone(), Class::Unknown);
                let classes = self
                    .definitions
                    .get(name)
                    .into_iter()
                    .flatten()
                    .map(|sketch| self.class(sketch, depth + 1));
                let class = classes
                    .reduce(|a, b| if a == b { a } else { Class::Unknown })
                    .unwrap_or(Class::Unknown);
                self.classes.borrow_mut().insert(name.clone(), class);
                class
            }
        }
    }
}

/// Whether the item may end up as something other than its tokens say.
fn is_unclear(attributes: &[Attribute]) -> bool {
    attributes.iter().any(|attribute| {
        is_ours(attribute)
            || (attribute.path().is_ident("cfg_attr") && mentions(attribute, &["repr", "abi64"]))
    })
}

impl Expander {
    fn class(&self, ty: &Type) -> Class {
        let sketch = Sketch::of(ty, &|_| false);
        match (&self.survey, sketch) {
            (Some(survey), sketch) => survey.names.class(&sketch, 0),
            (None, Sketch::Known(class)) => class,
            (None, _) => Class::Unknown,
        }
    }

    /// Whether `ty` is a number, an enum or a data pointer, which passes every check.
    pub(in crate::expand) fn is_plain(&self, ty: &Type) -> bool {
        matches!(self.class(ty), Class::Wide | Class::Narrow | Class::Char)
    }

    /// Whether `ty` is a function pointer that stays plain, and is checked where it is written.
    pub(in crate::expand) fn is_host_pointer(&self, ty: &Type) -> bool {
        self.class(ty) == Class::HostPointer
    }

    pub(super) fn may_hold_pointers(&self, ty: &Type) -> bool {
        matches!(self.class(ty), Class::HostPointer | Class::Unknown)
    }

    /// Whether `value` is sure to have a description, and to be placed rightly by rustc.
    pub(in crate::expand) fn is_certainly_known(&self, value: &Value) -> bool {
        value.twin.is_none() && (self.is_plain(&value.ty) || self.is_host_pointer(&value.ty))
    }

    /// What an import of a module passes in place of `ty`, whose Rust type stays.
    pub(in crate::expand) fn implied_twin(&self, ty: &Type) -> Option<Type> {
        let (runtime, convention) = (&self.runtime, &self.convention);
        match self.survey.as_ref().map(|_| self.class(ty))? {
            Class::HostPointer if self.form != Form::Ordinary => {
                Some(Type::Verbatim(quote!(#runtime::__private::CheckedPointer<#convention>)))
            }
            // Only Apple's callees rely on the sign that a `char` is extended with.
            Class::Char if self.options.variant == Variant::Apple => {
                Some(syn::parse_quote!(#runtime::__private::model::apple::c_char))
            }
            _ => None,
        }
    }

    /// Warns of a `char` that a pointer or a definition would extend with the host's sign.
    pub(in crate::expand) fn check_chars(&mut self, signature: &Signature) {
        signature
            .values()
            .filter(|value| value.twin.is_none())
            .for_each(|value| self.check_char(&value.ty));
    }

    pub(super) fn check_char(&mut self, ty: &Type) {
        if self.options.variant == Variant::Apple
            && self.survey.is_some()
            && self.class(ty) == Class::Char
        {
            self.warn_if_foreign("HOSTS_TYPE", ty.span());
        }
    }
}
