//! What a derive needs to know of a type's fields.

use super::MayHoldPointers;
use crate::errors::Errors;
use crate::lifetimes::{self, Lent};
use crate::options::take_twin;
use crate::signature::{self, argument_of, is_primitive, is_thin_pointer, last_name, ungrouped};
use crate::tokens::{mentions, respan};
use proc_macro2::TokenStream;
use quote::{ToTokens, quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{DeriveInput, Field, GenericParam, Path, ReturnType, Type, parse_quote};

#[derive(Default)]
pub struct Parts {
    pub descriptions: Vec<TokenStream>,
    /// What the impl must assume of the fields.
    pub bounds: Vec<TokenStream>,
    /// The types that may hold function pointers of the host.
    pub holders: Vec<Type>,
    /// The one field that is no marker, if an `Option` of it could be a C type.
    pub only_field: Option<Type>,
}

impl Parts {
    pub fn of(
        input: &DeriveInput,
        fields: &[&Field],
        runtime: &Path,
        lazy: bool,
        may_hold_pointers: MayHoldPointers,
        errors: &mut Errors,
    ) -> Self {
        let generics = &input.generics;
        let parameters: Vec<String> = generics
            .params
            .iter()
            .filter_map(|parameter| match parameter {
                GenericParam::Type(parameter) => Some(parameter.ident.to_string()),
                GenericParam::Const(parameter) => Some(parameter.ident.to_string()),
                GenericParam::Lifetime(_) => None,
            })
            .collect();
        let own_names = ["Self".to_owned(), input.ident.to_string()];
        let may_be_unsized = !parameters.is_empty() && quote!(#input).to_string().contains('?');
        // rustc cannot choose among bounds that differ only in their lifetimes.
        let erases_lifetimes = generics.lifetimes().count() > 1
            || (generics.lifetimes().count() > 0
                && fields.iter().any(|field| mentions(&field.ty, &["static"])));
        let nameable = |ty: &Type| {
            if erases_lifetimes || Lent::erased(ty).borrows_in_functions {
                lifetimes::nameable(ty, runtime)
            } else {
                ty.clone()
            }
        };

        let (mut parts, mut bounded, mut with_data) = (Self::default(), Vec::new(), Vec::new());
        for field in fields {
            let twin = take_twin(&mut field.attrs.clone(), "as", errors);
            let written = twin
                .clone()
                .or_else(|| bits_of_flags(&field.ty))
                .unwrap_or_else(|| field.ty.clone());
            if !lazy {
                signature::check_type(&written, errors);
            }
            if is_marker(&written) {
                parts.descriptions.push(quote!(<() as #runtime::AbiType>::DESCRIPTION));
                continue;
            }
            with_data.push(
                (twin.is_none()
                    && (!is_primitive(&written) || matches!(written, Type::Reference(_))))
                .then(|| nameable(&written)),
            );
            if lazy && twin.is_none() && !may_be_unsized && is_thin_pointer(&written) {
                parts.descriptions.push(quote!(<*const () as #runtime::AbiType>::DESCRIPTION));
                continue;
            }

            let (mut ty, span) = (nameable(&written), written.span());
            let is_number = is_primitive(&written) && matches!(ungrouped(&written), Type::Path(_));
            let is_bounded = !is_number && (lazy || mentions(&written, &parameters));
            if is_bounded {
                for needed in besides_itself(&written, &own_names) {
                    let is_whole = twin.is_none() && std::ptr::eq(needed, &written);
                    let mut needed = nameable(needed);
                    let key = (is_whole, needed.to_token_stream().to_string());
                    let index = bounded.iter().position(|old| *old == key).unwrap_or(bounded.len());
                    if is_whole && index > 0 && !mentions(&written, &parameters) {
                        ty = Type::Verbatim(quote!(#runtime::__private::Nth<#index, #needed>));
                        needed = ty.clone();
                    }
                    if index == bounded.len() {
                        bounded.push(key);
                        // The unused `for` defers a bound that names no parameter.
                        parts.bounds.push(quote!(for<'__abi64> #needed: #runtime::AbiType));
                    }
                }
            }
            let runtime = respan(runtime, span);
            let known: Type = Type::Verbatim(match is_bounded || is_number {
                true => quote!(#ty),
                false => quote_spanned!(span=> #runtime::__private::Known<#ty>),
            });
            let description = quote_spanned!(span=> <#known as #runtime::AbiType>::DESCRIPTION);
            parts.descriptions.push(match (&twin, &field.ty) {
                (Some(_), own) => {
                    quote_spanned!(span=> #description.twin_of::<#ty, #own>().disguised())
                }
                (None, _) => description,
            });
            if !is_primitive(element(&written)) && may_hold_pointers(&written) {
                parts.holders.push(known);
            }
        }
        if let [only] = &mut with_data[..] {
            parts.only_field = only.take();
        }
        parts
    }
}

fn is_marker(ty: &Type) -> bool {
    matches!(last_name(ty).as_deref(), Some("PhantomData" | "PhantomPinned"))
        || matches!(ungrouped(ty), Type::Tuple(tuple) if tuple.elems.is_empty())
}

fn element(ty: &Type) -> &Type {
    if let Type::Array(array) = ungrouped(ty) { element(&array.elem) } else { ty }
}

/// `bitflags!` holds its number in a private wrapper, and names both types through one trait.
fn bits_of_flags(ty: &Type) -> Option<Type> {
    let Type::Path(path) = ungrouped(ty) else { return None };
    let mut path = path.clone();
    let mut names = path.path.segments.iter_mut().rev();
    let last = names.next().filter(|last| last.ident == "Internal")?;
    names.next().filter(|name| name.ident == "PublicFlags")?;
    *last = parse_quote!(Primitive);
    drop(names);
    Some(Type::Path(path))
}

/// `ty`, or, if it points at a function of the type being derived, that function's other types.
/// A bound on the pointer itself would depend on itself.
fn besides_itself<'a>(ty: &'a Type, own_names: &[String]) -> Vec<&'a Type> {
    if last_name(ty).is_some_and(|name| own_names.contains(&name)) {
        return Vec::new();
    }
    match ungrouped(argument_of(element(ty), "Option").unwrap_or(element(ty))) {
        Type::BareFn(function) if mentions(function, own_names) => {
            let result = match &function.output {
                ReturnType::Type(_, result) if !matches!(**result, Type::Never(_)) => {
                    Some(&**result)
                }
                _ => None,
            };
            let types = function.inputs.iter().map(|input| &input.ty).chain(result);
            types
                .filter(|ty| !is_thin_pointer(ty))
                .flat_map(|ty| besides_itself(ty, own_names))
                .collect()
        }
        _ => vec![ty],
    }
}
