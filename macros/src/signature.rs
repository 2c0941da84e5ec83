//! A function's parameters and result, with the mistakes that tokens alone can show.

use crate::errors::Errors;
use crate::options::take_twin;
use proc_macro2::TokenStream;
use quote::ToTokens;
use syn::{Abi, Attribute, FnArg, ReturnType, Type, TypeBareFn};

#[rustfmt::skip]
const NARROW_PRIMITIVES: [&str; 10] =
    ["bool", "i8", "u8", "i16", "u16", "c_char", "c_schar", "c_uchar", "c_short", "c_ushort"];
#[rustfmt::skip]
const WIDE_PRIMITIVES: [&str; 18] = [
    "i32", "u32", "i64", "u64", "i128", "u128", "isize", "usize", "f32", "f64",
    "c_int", "c_uint", "c_long", "c_ulong", "c_longlong", "c_ulonglong", "c_float", "c_double",
];

/// A parameter or result.
pub struct Value {
    pub ty: Type,
    /// The `AbiType` that it is laid out as, if the user named one.
    pub twin: Option<Type>,
}

impl Value {
    /// Whether it is passed as another type than its own.
    pub fn is_converted(&self) -> bool {
        self.twin.is_some() || matches!(ungrouped(&self.ty), Type::Never(_))
    }
}

pub struct Signature {
    pub parameters: Vec<Value>,
    pub variadic: bool,
    pub result: Value,
    pub unwinds: bool,
    /// The `for<…>` of the lifetimes that each call chooses.
    pub binder: TokenStream,
}

impl Signature {
    /// Reads a declaration or definition, and removes abi64's attributes from its parameters.
    /// Returns `None` after an error.
    pub fn of_function(
        function: &mut syn::Signature,
        unwinds: bool,
        result_twin: Option<Type>,
        errors: &mut Errors,
    ) -> Option<Self> {
        let before = errors.count();
        if let Some(keyword) = function.asyncness {
            errors.at(
                keyword,
                "a C function cannot be async; remove `async`, and start the future inside",
            );
        }
        let mut parameters = Vec::new();
        for input in &mut function.inputs {
            match input {
                FnArg::Typed(typed) => {
                    parameters.push(parameter(&mut typed.attrs, &typed.ty, errors))
                }
                FnArg::Receiver(receiver) => {
                    errors.at(
                        receiver,
                        "a C function has no `self`; take a pointer in a free function",
                    );
                }
            }
        }
        let result = result(&function.output, result_twin, errors);
        let variadic = function.variadic.is_some();
        let binder = TokenStream::new();
        (errors.count() == before).then_some(Self { parameters, variadic, result, unwinds, binder })
    }

    /// The same for a function-pointer type.
    pub fn of_pointer(
        function: &mut TypeBareFn,
        result_twin: Option<Type>,
        errors: &mut Errors,
    ) -> Option<Self> {
        let before = errors.count();
        let unwinds = unwinds(function.abi.as_ref(), function.fn_token, errors);
        let inputs = function.inputs.iter_mut();
        let parameters =
            inputs.map(|input| parameter(&mut input.attrs, &input.ty, errors)).collect();
        let result = result(&function.output, result_twin, errors);
        let variadic = function.variadic.is_some();
        let binder = function.lifetimes.to_token_stream();
        (errors.count() == before).then_some(Self { parameters, variadic, result, unwinds, binder })
    }

    /// The parameters, and then the result.
    pub fn values(&self) -> impl Iterator<Item = &Value> {
        self.parameters.iter().chain([&self.result])
    }
}

/// The string of `abi`, where `extern` alone is `"C"` and no `extern` is `"Rust"`.
pub fn abi_name(abi: Option<&Abi>) -> String {
    abi.map_or("Rust".into(), |abi| abi.name.as_ref().map_or("C".into(), syn::LitStr::value))
}

/// Whether `abi` is spelled as C's.
pub fn is_c(abi: Option<&Abi>) -> bool {
    matches!(&*abi_name(abi), "C" | "C-unwind")
}

/// Whether `abi` is the system's, which is C's everywhere but on 32-bit x86.
pub fn is_system(abi: Option<&Abi>) -> bool {
    matches!(&*abi_name(abi), "system" | "system-unwind")
}

/// Whether `abi` lets a panic through. A missing one is reported at `keyword`.
pub fn unwinds(abi: Option<&Abi>, keyword: impl ToTokens, errors: &mut Errors) -> bool {
    match abi {
        None => errors.at(keyword, "this is a Rust function; write `extern \"C\" fn`"),
        Some(system) if is_system(abi) => errors.under(
            quote::quote!(all(target_arch = "x86", any(windows, target_os = "uefi"))),
            system,
            "on 32-bit Windows `\"system\"` is stdcall, which abi64 does not know; leave `#[abi64]` off for this target",
        ),
        Some(other) if !is_c(abi) => errors.at(
            other,
            "write `extern \"C\"` or `extern \"system\"`, with or without `-unwind`; `variant` picks the convention",
        ),
        Some(_) => {}
    }
    abi_name(abi).ends_with("-unwind")
}

fn parameter(attributes: &mut Vec<Attribute>, ty: &Type, errors: &mut Errors) -> Value {
    let twin = take_twin(attributes, "as", errors);
    for attribute in crate::attributes::split(attributes, &["cfg"]).0 {
        errors.at(
            attribute.meta,
            "abi64 cannot follow `cfg` on a parameter; put it on the whole function",
        );
    }
    value(ty.clone(), twin, errors)
}

fn result(output: &ReturnType, twin: Option<Type>, errors: &mut Errors) -> Value {
    match output {
        ReturnType::Default => {
            let unit =
                syn::TypeTuple { paren_token: Default::default(), elems: Default::default() };
            value(Type::Tuple(unit), twin, errors)
        }
        ReturnType::Type(_, ty) => value((**ty).clone(), twin, errors),
    }
}

fn value(ty: Type, twin: Option<Type>, errors: &mut Errors) -> Value {
    let passed = twin.as_ref().unwrap_or(&ty);
    if let Type::Array(array) = ungrouped(passed) {
        errors.at(array, "C cannot pass an array by value; pass a pointer to it, or wrap it in a `repr(C)` struct");
    } else {
        check_type(passed, errors);
    }
    Value { ty, twin }
}

/// The type without parentheses, or the invisible ones that `macro_rules!` adds.
pub fn ungrouped(ty: &Type) -> &Type {
    match ty {
        Type::Group(group) => ungrouped(&group.elem),
        Type::Paren(parenthesized) => ungrouped(&parenthesized.elem),
        _ => ty,
    }
}

/// The span of the type's first token. `Spanned` would print the whole type to find it.
pub fn span_of(ty: &Type) -> proc_macro2::Span {
    match ty {
        Type::Ptr(pointer) => pointer.star_token.span,
        Type::Reference(reference) => reference.and_token.span,
        Type::Tuple(tuple) => tuple.paren_token.span.join(),
        Type::Path(path) if let Some(name) = path.path.get_ident() => name.span(),
        _ => syn::spanned::Spanned::span(ty),
    }
}

/// The last name in the type's path, if it has one.
pub fn last_name(ty: &Type) -> Option<String> {
    let Type::Path(path) = ungrouped(ty) else { return None };
    path.path.segments.last().map(|segment| segment.ident.to_string())
}

/// Whether the type could be an integer of under 32 bits.
pub fn may_be_narrow(ty: &Type) -> bool {
    let Type::Path(path) = ungrouped(ty) else { return false };
    path.path.segments.last().is_some_and(|last| {
        last.arguments.is_none() && !WIDE_PRIMITIVES.contains(&&*last.ident.to_string())
    })
}

/// Whether the type is spelled like a number or a pointer, which rustc never misplaces.
pub fn is_primitive(ty: &Type) -> bool {
    matches!(ungrouped(ty), Type::Ptr(_) | Type::Reference(_) | Type::Never(_) | Type::Tuple(_))
        || last_name(ty).is_some_and(|name| {
            WIDE_PRIMITIVES.contains(&&*name) || NARROW_PRIMITIVES.contains(&&*name)
        })
}

/// The type in the angle brackets of a path that ends in `name`.
pub fn argument_of<'a>(ty: &'a Type, name: &str) -> Option<&'a Type> {
    let Type::Path(path) = ungrouped(ty) else { return None };
    let last = path.path.segments.last().filter(|last| last.ident == name)?;
    let syn::PathArguments::AngleBracketed(list) = &last.arguments else { return None };
    match list.args.first()? {
        syn::GenericArgument::Type(argument) => Some(argument),
        _ => None,
    }
}

/// Whether the type is spelled like a raw pointer or reference that is one word.
pub fn is_thin_pointer(ty: &Type) -> bool {
    let pointee = match ungrouped(ty) {
        Type::Ptr(pointer) => ungrouped(&pointer.elem),
        Type::Reference(reference) => ungrouped(&reference.elem),
        _ => return false,
    };
    !matches!(pointee, Type::Slice(_) | Type::TraitObject(_))
        && !matches!(last_name(pointee).as_deref(), Some("str" | "CStr" | "OsStr" | "Path"))
}

/// Reports a type that is spelled like one that C does not have.
pub fn check_type(ty: &Type, errors: &mut Errors) {
    let is =
        |ty: &Type, name| matches!(ungrouped(ty), Type::Path(path) if path.path.is_ident(name));
    let pointee = match ungrouped(ty) {
        Type::Reference(reference) => ungrouped(&reference.elem),
        Type::Ptr(pointer) => ungrouped(&pointer.elem),
        other => other,
    };
    let problem = match (ungrouped(ty), pointee) {
        (Type::Array(array), _) => return check_type(&array.elem, errors),
        (_, Type::Slice(_)) => "a slice has no C layout; pass a pointer and a length",
        (_, Type::TraitObject(_)) => {
            "a trait object has no C layout; box it, and pass a thin pointer to the box"
        }
        (_, Type::ImplTrait(_)) => {
            "`impl` has no C layout; name one type, or in a definition a type parameter"
        }
        _ if is(pointee, "str") => {
            "`str` has no C layout; pass `*const c_char`, or a pointer and a length"
        }
        (Type::Tuple(tuple), _) if !tuple.elems.is_empty() => {
            "a tuple has no C layout; use a `repr(C)` struct"
        }
        (Type::BareFn(function), _) if function.abi.is_none() => {
            "C cannot call a Rust `fn`; use a pointer type declared with `#[abi64] type`"
        }
        _ if is(ty, "char") => "Rust's `char` is not C's; use `c_char`, or `u32` for a code point",
        _ => return,
    };
    errors.at(ty, problem);
}
