//! Checks what keeps the host's convention: a pointer type, a definition or an import.

use super::call::{Side, Source};
use super::{Expander, Form};
use crate::signature::{self, Signature, Value, is_thin_pointer};
use crate::tokens::{mentions, respan};
use proc_macro2::{Span, TokenStream};
use quote::{quote, quote_spanned};
use syn::spanned::Spanned;
use syn::{Abi, Attribute, FnArg, ReturnType, Type, TypeBareFn, parse_quote};

/// What is checked, which decides who calls whom and what the edit is.
#[derive(Clone, Copy, PartialEq)]
pub enum Subject {
    Pointer,
    Definition,
    Import,
}

/// A signature as it is written, with whatever rustc accepts in it.
pub struct Written<'a> {
    subject: Subject,
    abi: Option<&'a Abi>,
    parameters: Vec<(&'a Type, &'a [Attribute])>,
    output: &'a ReturnType,
    variadic: bool,
    place: Span,
}

impl<'a> Written<'a> {
    pub fn pointer(function: &'a TypeBareFn) -> Self {
        Self {
            subject: Subject::Pointer,
            abi: function.abi.as_ref(),
            parameters: function.inputs.iter().map(|input| (&input.ty, &input.attrs[..])).collect(),
            output: &function.output,
            variadic: function.variadic.is_some(),
            place: function.abi.span(),
        }
    }

    pub fn function(function: &'a syn::Signature, subject: Subject) -> Self {
        let typed = function.inputs.iter().map(|input| match input {
            FnArg::Typed(typed) => (&*typed.ty, &typed.attrs[..]),
            FnArg::Receiver(receiver) => (&*receiver.ty, &receiver.attrs[..]),
        });
        Self {
            subject,
            abi: function.abi.as_ref(),
            parameters: typed.collect(),
            output: &function.output,
            variadic: function.variadic.is_some(),
            place: function.ident.span(),
        }
    }
}

impl Expander {
    /// Whether an import stays in its block, in which case this checks it. `signature` is `None`
    /// if it has no certain C meaning.
    pub(super) fn keeps_import(
        &mut self,
        function: &syn::Signature,
        signature: Option<&Signature>,
    ) -> bool {
        let is_native = self.options.data_model().is_none();
        let Some(signature) = signature else {
            if self.form == Form::Tolerant {
                self.warn_if_foreign("KEEPS_THE_HOSTS_CONVENTION", function.ident.span());
            }
            return is_native || self.form == Form::Tolerant;
        };
        if signature.values().any(|value| value.twin.is_some()) {
            return false;
        }
        let stays = signature.variadic && (is_native || self.form == Form::Tolerant);
        if stays {
            self.check_unchanged(&Written::function(function, Subject::Import), false);
        }
        stays || (is_native && signature.values().all(|value| self.is_certainly_known(value)))
    }

    /// Adds the check that the host and the variant agree on `written`. If it is `in_body`, and
    /// names a type parameter, the check is returned as a statement.
    pub(super) fn check_unchanged(
        &mut self,
        written: &Written,
        in_body: bool,
    ) -> Option<TokenStream> {
        let Written { subject, abi, variadic, place, .. } = *written;
        let unit = parse_quote!(());
        let result =
            if let ReturnType::Type(_, result) = written.output { &**result } else { &unit };
        let types: Vec<&Type> =
            written.parameters.iter().map(|(ty, _)| *ty).chain([result]).collect();
        let values: Vec<Value> =
            types.iter().map(|ty| Value { ty: self.as_probed(ty), twin: None }).collect();
        let is_native = self.options.data_model().is_none();
        // A cast to `fn(_)` is of a function, which is checked where it is declared.
        if (subject != Subject::Import && signature::abi_name(abi) == "Rust")
            || values.iter().any(|value| matches!(value.ty, Type::Infer(_)))
            || (is_native && types.iter().all(|ty| self.is_plain(ty) || self.is_host_pointer(ty)))
        {
            return None;
        }
        let is_generic = values.iter().any(|value| mentions(&value.ty, &self.generics));
        let is_unclear =
            (subject != Subject::Import && !signature::is_c(abi) && !signature::is_system(abi))
                || (is_generic && !in_body)
                || written
                    .parameters
                    .iter()
                    .any(|(_, attributes)| mentions(quote!(#(#attributes)*), &["cfg", "cfg_attr"]))
                || values.iter().any(|value| matches!(value.ty, Type::ImplTrait(_)))
                || types.iter().any(|ty| self.is_obscured_when_unchanged(ty));
        if is_unclear {
            self.warn_if_foreign("KEEPS_THE_HOSTS_CONVENTION", place);
            return None;
        }

        let count = values.len() - 1;
        let descriptions = values.iter().enumerate().map(|(index, value)| {
            self.described(value, index == count, Side::Called, Source::Probed)
        });
        let descriptions = quote!(&[#(#descriptions),*]);
        let (runtime, convention) = (respan(&self.runtime, place), &self.convention);
        let callers = match subject {
            Subject::Pointer => None,
            Subject::Definition => Some(quote_spanned!(place=> .defined())),
            Subject::Import => Some(quote_spanned!(place=> .imported())),
        };
        let verdict = quote_spanned!(place=> #runtime::__private::Verdict::of::<#convention>(#descriptions, #variadic) #callers);
        let (edit, if_uncertain) = self.edits(subject);
        let check = self.probing(match self.form {
            Form::DropIn => quote_spanned!(place=> #verdict.demand(#edit, #if_uncertain)),
            _ => quote_spanned!(place=> #verdict.tolerate(#edit)),
        });
        let allow = self.allow_deprecated();
        match (self.form, is_generic) {
            (Form::DropIn, true) => return Some(quote!(#allow const #check;)),
            (Form::DropIn, false) => self.scope.checks.push(quote!(#allow const _: () = #check;)),
            (_, true) => self.warn_if_foreign("KEEPS_THE_HOSTS_CONVENTION", place),
            (_, false) => self.warn_if(
                quote!({ #allow let differs = #check; differs }),
                "KEEPS_THE_HOSTS_CONVENTION",
                place,
            ),
        }
        None
    }

    /// `ty` with no more detail than its place depends on, so that it names fewer types and no lifetime.
    fn as_probed(&self, ty: &Type) -> Type {
        let (runtime, convention) = (&self.runtime, &self.convention);
        if self.is_host_pointer(ty) {
            Type::Verbatim(quote!(#runtime::__private::CheckedPointer<#convention>))
        } else if is_thin_pointer(
            signature::argument_of(ty, "Option")
                .filter(|it| !matches!(it, Type::Ptr(_)))
                .unwrap_or(ty),
        ) || signature::argument_of(ty, "NonNull").is_some()
        {
            parse_quote!(*const ())
        } else {
            ty.clone()
        }
    }

    /// What to do where the two differ, and where abi64 cannot tell.
    fn edits(&self, subject: Subject) -> (String, String) {
        let name = self.path.iter().map(ToString::to_string).collect::<Vec<_>>().join("::");
        let last = self.path.last().map(ToString::to_string).unwrap_or_default();
        let variant = self.options.variant_name();
        // Inside a `drop_in` module, a bare attribute takes the module's variant.
        let attribute = match (self.form, self.is_in_module()) {
            (Form::DropIn, true) => "put `#[abi64]` on it".to_owned(),
            (Form::DropIn, false) => "remove `drop_in`".to_owned(),
            _ => format!("put `#[abi64(variant = \"{variant}\")]` on it"),
        };
        let edit = match subject {
            Subject::Pointer if self.is_in_module() => format!(
                "{attribute}, or `convert_pointers({last})` on the module, to make it an `FnPtr`; then call it with `.call(…)`, and fill it with a definition's `entry()`. `convert_pointers` alone converts them all"
            ),
            Subject::Pointer => format!(
                "{attribute} to make it an `FnPtr`; then call it with `.call(…)`, and fill it with a definition's `entry()`"
            ),
            Subject::Definition => format!("{attribute}, and hand C `{last}::entry()`"),
            Subject::Import => format!(
                "give it a block of its own, {attribute}, and pass its variadic arguments as one tuple"
            ),
        };
        let what = match subject {
            Subject::Pointer => format!("the function pointer in `{name}`"),
            _ => format!("`{name}`"),
        };
        let other =
            if variant == "native" { "C".to_owned() } else { format!("the {variant} variant") };
        (
            format!("rustc and {other} call {what} differently; {edit}"),
            format!(
                "whether rustc and {other} call {what} alike depends on a type that abi64 cannot see into; derive `AbiType` for each type that it passes by value"
            ),
        )
    }
}
