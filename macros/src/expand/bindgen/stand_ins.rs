//! Finds the types of a module that bindgen wrote in place of C types that Rust cannot spell.

use super::hollow;
use super::library::{is_library, loads_cpp};
use super::methods::{has_mangled_name, is_vtable};
use super::users::{Users, spread};
use crate::derive::{Repr, derives_abi_type};
use crate::expand::import::Import;
use crate::options::is_ours;
use crate::signature::{last_name, ungrouped};
use quote::ToTokens;
use std::collections::HashSet;
use syn::{
    Attribute, Field, Fields, GenericArgument, Ident, Item, ItemStruct, PathArguments, Type,
};

/// Fields that replace a type's real members.
const OPAQUE_FIELDS: [&str; 4] =
    ["_bindgen_opaque_blob", "bindgen_union_field", "_address", "vtable_"];
/// In the form of whichever target bindgen ran for.
const VA_LISTS: [&str; 3] = ["va_list", "__gnuc_va_list", "__builtin_va_list"];
/// What the C library adds to a function's name for its forms with a 16-byte float.
const WIDE_SUFFIXES: [&str; 3] = ["l", "f64x", "f128"];

/// Sets of names.
#[derive(Default)]
pub struct StandIns {
    /// Each could be one of several C types that are placed differently, or holds such a one.
    ambiguous: HashSet<String>,
    /// C passes no arrays, so as a parameter or result each is a vector, of unknown use.
    arrays: HashSet<String>,
    va_lists: HashSet<String>,
    /// In C++, each record that nobody vouches for, and what holds one. An inline copy constructor
    /// changes how a class is passed, and leaves no trace.
    classes: HashSet<String>,
    complex_numbers: HashSet<String>,
    records: HashSet<String>,
    functions: HashSet<String>,
    /// Structs whose fields are the functions of a library loaded at run time.
    libraries: HashSet<String>,
    pub is_cpp: bool,
}

impl StandIns {
    pub fn find(items: &[Item]) -> Self {
        let mut found = Self::default();
        // `long double` becomes `u128`, as `unsigned __int128` does.
        found.ambiguous.insert("u128".into());
        found.ambiguous.extend(hollow::find(items));
        found.va_lists.extend(VA_LISTS.map(String::from));
        found.complex_numbers.insert("__BindgenComplex".into());
        let (mut aliases, mut holders) = (Users::new(), Users::new());
        found.survey(items, &mut aliases, &mut holders);
        spread(&mut found.ambiguous, &holders);
        spread(&mut found.arrays, &aliases);
        spread(&mut found.va_lists, &aliases);
        spread(&mut found.complex_numbers, &aliases);
        spread(&mut found.records, &aliases);
        if !found.is_cpp {
            found.classes.clear();
        }
        spread(&mut found.classes, &holders);
        found
    }

    /// Whether abi64 cannot tell how C passes this parameter or result of `function`.
    pub fn is_unknown(&self, ty: &Type, function: &Ident) -> bool {
        !self.is_va_list(ty)
            && (matches!(ungrouped(ty), Type::Array(_))
                || last_name(ty).is_some_and(|name| self.arrays.contains(&name))
                || self.is_wide_complex(ty, &function.to_string())
                || held(ty)
                    .iter()
                    .any(|name| self.is_ambiguous(name) || self.classes.contains(name)))
    }

    /// `long double _Complex` becomes a complex `f64`. Only a name such as `csqrtl`, beside
    /// `csqrt`, gives it away.
    fn is_wide_complex(&self, ty: &Type, function: &str) -> bool {
        let mut stems = WIDE_SUFFIXES.iter().filter_map(|suffix| function.strip_suffix(suffix));
        stems.any(|stem| self.functions.contains(stem))
            && last_name(ty).is_some_and(|name| self.complex_numbers.contains(&name))
    }

    /// Whether an `impl` may call C++ functions, or those of a library.
    pub fn has_forwarding_methods(&self) -> bool {
        self.is_cpp || !self.libraries.is_empty()
    }

    pub fn is_ambiguous(&self, name: &str) -> bool {
        self.ambiguous.contains(name)
    }

    pub fn is_record(&self, ty: &Type) -> bool {
        last_name(ty).is_some_and(|name| self.records.contains(&name))
    }

    pub fn is_library(&self, ty: &Type) -> bool {
        last_name(ty).is_some_and(|name| self.libraries.contains(&name))
    }

    pub fn is_va_list(&self, ty: &Type) -> bool {
        matches!(&held(ty)[..], [name] if self.va_lists.contains(name))
            && matches!(ungrouped(ty), Type::Path(path)
                if path.path.segments.iter().all(|segment| segment.arguments.is_none()))
    }

    fn survey(&mut self, items: &[Item], aliases: &mut Users, holders: &mut Users) {
        for item in items {
            let (name, types): (_, Vec<&Type>) = match item {
                Item::Type(alias) => self.typedef(alias.ident.to_string(), &alias.ty, aliases),
                Item::Struct(newtype) if let Some(ty) = wrapped(newtype) => {
                    self.typedef(newtype.ident.to_string(), ty, aliases)
                }
                Item::Struct(library) if is_library(library) => {
                    let functions = library.fields.iter().flat_map(|field| &field.ident);
                    self.functions.extend(functions.map(Ident::to_string));
                    self.libraries.insert(library.ident.to_string());
                    continue;
                }
                Item::Impl(block) if self.is_library(&block.self_ty) => {
                    self.is_cpp |= loads_cpp(block.to_token_stream());
                    continue;
                }
                Item::Verbatim(tokens) if !self.libraries.is_empty() => {
                    self.is_cpp |= loads_cpp(tokens.clone());
                    continue;
                }
                Item::Struct(record) => {
                    self.is_cpp |= is_vtable(&record.ident);
                    self.record(record.ident.to_string(), &record.attrs, record.fields.iter())
                }
                Item::Union(record) => {
                    self.record(record.ident.to_string(), &record.attrs, record.fields.named.iter())
                }
                Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => {
                    self.survey(items, aliases, holders);
                    continue;
                }
                Item::ForeignMod(block) => {
                    for Import { function, .. } in block.items.iter().filter_map(Import::of) {
                        self.is_cpp |= has_mangled_name(&function);
                        self.functions.insert(function.sig.ident.to_string());
                    }
                    continue;
                }
                _ => continue,
            };
            for part in types.into_iter().flat_map(held) {
                if part.starts_with("__BindgenOpaqueArray") {
                    self.ambiguous.insert(name.clone());
                }
                holders.entry(part).or_default().push(name.clone());
            }
        }
    }

    /// Returns the name, and the type that it stands for.
    fn typedef<'a>(
        &mut self,
        name: String,
        ty: &'a Type,
        aliases: &mut Users,
    ) -> (String, Vec<&'a Type>) {
        if let Some(target) = last_name(ty) {
            // `__bf16` becomes `u16`; this is Arm's name for it.
            if name == "bfloat16_t" && target == "u16" {
                self.ambiguous.insert(name.clone());
            }
            aliases.entry(target).or_default().push(name.clone());
        } else if let Type::Array(_) = ungrouped(ty) {
            self.arrays.insert(name.clone());
        }
        (name, vec![ty])
    }

    /// Returns the name, and the types of the members that C has too.
    fn record<'a>(
        &mut self,
        name: String,
        attributes: &[Attribute],
        fields: impl Iterator<Item = &'a Field>,
    ) -> (String, Vec<&'a Type>) {
        self.records.insert(name.clone());
        // The user vouches for it.
        if derives_abi_type(attributes) {
            return (name, Vec::new());
        }
        let (mut types, mut is_opaque) = (Vec::new(), false);
        for field in fields {
            let field_name = field.ident.as_ref().map(ToString::to_string).unwrap_or_default();
            is_opaque |= OPAQUE_FIELDS.contains(&&*field_name);
            if !field_name.starts_with("__bindgen_padding") && !field.attrs.iter().any(is_ours) {
                types.push(&field.ty);
            }
        }
        // A vector, an aligned member and an aligned struct all become `repr(align)`.
        let explained = types.iter().any(|ty| held(ty) == ["i128"]);
        let repr = Repr::parse(attributes);
        if is_opaque || (repr.align >= 16 && !explained) {
            self.ambiguous.insert(name.clone());
        }
        if repr.c {
            self.classes.insert(name.clone());
        }
        (name, types)
    }
}

/// The type inside a typedef that bindgen wrote as a newtype, unless the user vouches for it.
fn wrapped(record: &ItemStruct) -> Option<&Type> {
    let Fields::Unnamed(fields) = &record.fields else { return None };
    let field = fields.unnamed.first().filter(|_| fields.unnamed.len() == 1)?;
    let is_vouched_for = derives_abi_type(&record.attrs) || field.attrs.iter().any(is_ours);
    (Repr::parse(&record.attrs).transparent && !is_vouched_for).then_some(&field.ty)
}

/// The names of the types that `ty` holds by value.
fn held(ty: &Type) -> Vec<String> {
    match ungrouped(ty) {
        Type::Array(array) => held(&array.elem),
        Type::Path(path) => {
            let Some(last) = path.path.segments.last() else { return Vec::new() };
            let mut names = vec![last.ident.to_string()];
            if let PathArguments::AngleBracketed(list) = &last.arguments
                && !matches!(&*names[0], "NonNull" | "PhantomData" | "This")
            {
                for argument in &list.args {
                    if let GenericArgument::Type(argument) = argument {
                        names.extend(held(argument));
                    }
                }
            }
            names
        }
        _ => Vec::new(),
    }
}
