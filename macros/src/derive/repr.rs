//! The `repr` attributes of a type.

use proc_macro2::Ident;
use syn::{Attribute, Data, DeriveInput, Fields, LitInt};

#[derive(Default)]
pub struct Repr {
    pub c: bool,
    pub transparent: bool,
    pub integer: Option<Ident>,
    pub pack: u32,
    pub align: u32,
}

impl Repr {
    /// rustc reports a malformed one.
    pub fn parse(attributes: &[Attribute]) -> Self {
        let mut repr = Self::default();
        for attribute in attributes.iter().filter(|attribute| attribute.path().is_ident("repr")) {
            let _ = attribute.parse_nested_meta(|meta| {
                let mut number = 1;
                if meta.input.peek(syn::token::Paren) {
                    let content;
                    syn::parenthesized!(content in meta.input);
                    number = content.parse::<LitInt>()?.base10_parse()?;
                }
                let word = meta.path.require_ident()?;
                match &*word.to_string() {
                    "C" => repr.c = true,
                    "transparent" => repr.transparent = true,
                    "packed" => repr.pack = number,
                    "align" => repr.align = repr.align.max(number),
                    other if other.starts_with(['i', 'u']) => repr.integer = Some(word.clone()),
                    _ => {}
                }
                Ok(())
            });
        }
        repr
    }
}

/// Whether `input` has a layout that C could have too.
pub fn has_c_layout(input: &DeriveInput) -> bool {
    let repr = Repr::parse(&input.attrs);
    match &input.data {
        Data::Enum(data) => {
            (repr.c || repr.integer.is_some())
                && repr.align == 0
                && !data.variants.is_empty()
                && data.variants.iter().all(|variant| matches!(variant.fields, Fields::Unit))
        }
        _ => repr.c || repr.transparent,
    }
}
