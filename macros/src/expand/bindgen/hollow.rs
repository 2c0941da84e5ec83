//! Finds the records that have a size but no data, such as one of unnamed bit-fields. clang passes
//! nothing for them, yet bindgen's filler would take a register.

use super::users::{Users, spread};
use crate::derive::derives_abi_type;
use crate::signature::{last_name, ungrouped};
use std::collections::HashSet;
use syn::{Attribute, Expr, ExprLit, Field, Ident, ImplItem, Item, Lit, Type};

/// How the names of bindgen's own fields begin.
const FILLERS: [&str; 2] = ["__bindgen_padding", "_bitfield_"];
/// Stands for any data whose type has no name.
const DATA: &str = "";

/// The names of the hollow records among `items`.
pub fn find(items: &[Item]) -> impl Iterator<Item = String> {
    let mut survey = Survey::default();
    survey.items(items);
    let Survey { holders, defined, filled } = survey;
    let mut with_data = holders.keys().filter(|name| !defined.contains(*name)).cloned().collect();
    spread(&mut with_data, &holders);
    filled.into_iter().filter(move |name| !with_data.contains(name))
}

#[derive(Default)]
struct Survey {
    holders: Users,
    /// Records and typedefs. Any other name is data.
    defined: HashSet<String>,
    /// The records that have a filler, and that nobody vouches for.
    filled: Vec<String>,
}

impl Survey {
    fn items(&mut self, items: &[Item]) {
        for item in items {
            match item {
                Item::Struct(it) => self.record(&it.ident, &it.attrs, &it.fields),
                Item::Union(it) => self.record(&it.ident, &it.attrs, &it.fields.named),
                Item::Type(alias) => {
                    self.defined.insert(alias.ident.to_string());
                    self.member(&alias.ident, &alias.ty);
                }
                Item::Impl(block) if block.items.iter().any(sets_a_bit_field) => {
                    self.holders.entry(DATA.into()).or_default().extend(last_name(&block.self_ty));
                }
                Item::Mod(syn::ItemMod { content: Some((_, items)), .. }) => self.items(items),
                _ => {}
            }
        }
    }

    fn record<'a>(
        &mut self,
        name: &Ident,
        attributes: &[Attribute],
        fields: impl IntoIterator<Item = &'a Field>,
    ) {
        self.defined.insert(name.to_string());
        for field in fields {
            let field_name = field.ident.as_ref().map(Ident::to_string).unwrap_or_default();
            if !FILLERS.iter().any(|start| field_name.starts_with(start)) {
                self.member(name, &field.ty);
            } else if !derives_abi_type(attributes) {
                self.filled.push(name.to_string());
            }
        }
    }

    fn member(&mut self, holder: &Ident, ty: &Type) {
        match (ungrouped(ty), last_name(ty)) {
            (Type::Array(array), _) if is_zero(&array.len) => {}
            (Type::Array(array), _) => self.member(holder, &array.elem),
            (_, Some(name)) if name == "__IncompleteArrayField" => {}
            (_, name) => self
                .holders
                .entry(name.unwrap_or(DATA.into()))
                .or_default()
                .push(holder.to_string()),
        }
    }
}

/// Only a named bit-field has a setter.
fn sets_a_bit_field(item: &ImplItem) -> bool {
    matches!(item, ImplItem::Fn(method) if method.sig.ident.to_string().starts_with("set_"))
}

fn is_zero(length: &Expr) -> bool {
    matches!(length, Expr::Lit(ExprLit { lit: Lit::Int(number), .. }) if number.base10_digits() == "0")
}
