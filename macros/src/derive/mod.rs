//! `#[derive(AbiType)]`.

mod fields;
mod repr;

pub use repr::{Repr, has_c_layout};

use crate::errors::{Errors, nearest};
use crate::options::is_ours;
use crate::tokens::respan;
use crate::{attributes, compiler};
use fields::Parts;
use proc_macro2::{Ident, TokenStream};
use quote::{ToTokens, format_ident, quote, quote_spanned};
use syn::ext::IdentExt;
use syn::{Attribute, Data, DeriveInput, Field, Fields, Path, Type};

const CLASS_TRAITS: [&str; 8] = [
    "constructor",
    "default_constructor",
    "copy_constructor",
    "copy_assignment",
    "destructor",
    "base",
    "empty_base",
    "private_fields",
];

/// Says of a field's type whether it may hold a function pointer of the host.
pub type MayHoldPointers<'a> = &'a dyn Fn(&Type) -> bool;

/// A module's derive is `lazy`, and leaves a type with no C layout alone.
pub fn derive(input: &DeriveInput, lazy: bool) -> TokenStream {
    if lazy && !has_c_layout(input) {
        return TokenStream::new();
    }
    let mut errors = Errors::default();
    let implementation = implement(input, compiler::runtime_path(), lazy, &|_| true, &mut errors);
    quote!(#errors #implementation)
}

pub fn derives_abi_type(attributes: &[Attribute]) -> bool {
    let (derives, _) = attributes::split(attributes, &["derive"]);
    derives.iter().any(|derive| derive.meta.to_token_stream().to_string().contains("AbiType"))
}

/// Writes the impls. If `lazy`, a field that is no `AbiType` is an error only where the type is used.
pub fn implement(
    input: &DeriveInput,
    mut runtime: Path,
    lazy: bool,
    may_hold_pointers: MayHoldPointers,
    errors: &mut Errors,
) -> TokenStream {
    let before = errors.count();
    let class = parse_options(&input.attrs, &mut runtime, errors);
    let (name, repr) = (&input.ident, Repr::parse(&input.attrs));
    let fields: Vec<&Field> = match &input.data {
        Data::Struct(data) => data.fields.iter().collect(),
        Data::Union(data) => data.fields.named.iter().collect(),
        Data::Enum(_) => Vec::new(),
    };
    let mut parts = Parts::of(input, &fields, &runtime, lazy, may_hold_pointers, errors);
    let at_name = respan(&runtime, name);
    let mut description = match &input.data {
        Data::Enum(data) => enumeration(name, &repr, data, &at_name, errors),
        _ => record(input, &repr, &fields, &parts.descriptions, &at_name, errors),
    };

    let mut checks = TokenStream::new();
    if errors.count() > before {
        // The build fails anyway, and an impl keeps each use of the type from adding to the noise.
        (description, parts) = (quote!(<u8 as #runtime::AbiType>::DESCRIPTION), Parts::default());
    } else {
        if let Some(traits) = &class {
            let class = quote!(#at_name::cpp::CppClass);
            description = quote_spanned! {name.span()=>
                #at_name::__private::Description::class(#description, #class::PLAIN #(.with(#class::#traits))*)
            };
        }
        if input.generics.params.is_empty() && !lazy {
            let value = quote!(#runtime::__private::Description::of::<#name>());
            // A class never crosses by value if it has a destructor, so it may have a `Drop`.
            checks = match class {
                Some(_) => quote!(const _: () = { let _ = #value; };),
                None => {
                    quote_spanned!(name.span()=> const _: () = #at_name::__private::assert_no_drop(&#value);)
                }
            };
        }
    }

    let Parts { bounds, holders, only_field, .. } = parts;
    let (parameters, arguments, where_clause) = input.generics.split_for_impl();
    let own_bounds: Vec<_> = where_clause.iter().flat_map(|clause| &clause.predicates).collect();
    let holds = (!holders.is_empty()).then(|| quote!(#runtime::__holds!(#(#holders),*);));
    let attributes = attributes::cfgs(&input.attrs);
    let allow = attributes::allow_deprecated(&input.attrs);
    let never_null = only_field.filter(|_| repr.transparent).map(|field| {
        quote! {
            #attributes #allow
            unsafe impl #parameters #runtime::__private::NeverNull for #name #arguments
            where #(#own_bounds,)* for<'__abi64> #field: #runtime::__private::NeverNull {}
        }
    });
    quote! {
        #attributes #allow
        #[automatically_derived]
        unsafe impl #parameters #runtime::AbiType for #name #arguments where #(#own_bounds,)* #(#bounds,)* {
            const DESCRIPTION: #runtime::__private::Description = #description;
            type Widening = #runtime::__private::AsIs;
            #holds
        }
        #never_null
        #checks
    }
}

/// Returns the C++ traits, if the type is a class.
fn parse_options(
    attributes: &[Attribute],
    runtime: &mut Path,
    errors: &mut Errors,
) -> Option<Vec<Ident>> {
    let mut class = None;
    for attribute in attributes.iter().filter(|attribute| is_ours(attribute)) {
        errors.keep(attribute.parse_nested_meta(|meta| {
            if meta.path.is_ident("crate") {
                *runtime = meta.value()?.parse()?;
                return Ok(());
            } else if !meta.path.is_ident("cpp") {
                return Err(meta.error(
                    "a type's options are `cpp(…)` and `crate = path`; its layout has no variant",
                ));
            }
            let traits: &mut Vec<Ident> = class.get_or_insert_default();
            if !meta.input.peek(syn::token::Paren) {
                return Ok(());
            }
            meta.parse_nested_meta(|word| {
                let text = word.path.to_token_stream().to_string();
                if !CLASS_TRAITS.contains(&&*text) {
                    let guess = nearest(&text, &CLASS_TRAITS);
                    return Err(word.error(format!("unknown C++ trait; did you mean `{guess}`?")));
                }
                traits.push(format_ident!("{}", text.to_uppercase()));
                Ok(())
            })
        }));
    }
    class
}

fn record(
    input: &DeriveInput,
    repr: &Repr,
    fields: &[&Field],
    descriptions: &[TokenStream],
    runtime: &TokenStream,
    errors: &mut Errors,
) -> TokenStream {
    let (function, arguments) = if repr.transparent {
        ("transparent", quote!(&[#(#descriptions),*]))
    } else {
        if !repr.c {
            errors.at(&input.ident, "Rust may reorder this type's fields; add `#[repr(C)]`");
        }
        let names = fields.iter().enumerate().map(|(index, field)| {
            field.ident.as_ref().map_or(index.to_string(), |name| name.unraw().to_string())
        });
        let (union, Repr { pack, align, .. }) = (matches!(input.data, Data::Union(_)), repr);
        ("record", quote!(#union, #pack, #align, &[#(#names),*], &[#(#descriptions),*]))
    };
    let (span, function) = (input.ident.span(), Ident::new(function, input.ident.span()));
    quote_spanned!(span=> #runtime::__private::Description::#function(#arguments).derived_for::<Self>())
}

fn enumeration(
    name: &Ident,
    repr: &Repr,
    data: &syn::DataEnum,
    runtime: &TokenStream,
    errors: &mut Errors,
) -> TokenStream {
    if let Some(variant) =
        data.variants.iter().find(|variant| !matches!(variant.fields, Fields::Unit))
    {
        errors.at(
            variant,
            "an enum with data has no C layout; use a `repr(C)` struct of a tag and a union",
        );
    } else if data.variants.is_empty() {
        errors.at(name, "an enum with no variants has no value to pass; use it behind a pointer, with no derive");
    } else if !repr.c && repr.integer.is_none() {
        errors.at(
            name,
            "Rust chooses this enum's size; add `#[repr(C)]`, or a size such as `#[repr(u8)]`",
        );
    } else if repr.align != 0 {
        errors.at(name, "C has no aligned enums; wrap the enum in a `repr(C, align(…))` struct");
    }
    let signed = repr.integer.as_ref().is_none_or(|integer| integer.to_string().starts_with('i'));
    quote!(#runtime::__private::Description::integer(::core::mem::size_of::<Self>(), #signed))
}
