//! A type in C's words.

use super::{ArrayLength, CType, Form};
use crate::{Type, TypeKind};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::fmt;

#[rustfmt::skip]
const SCALARS: &[(Type, &str)] = &[
    (Type::VOID, "void"), (Type::BOOL, "bool"), (Type::CHAR, "char"), (Type::WCHAR, "wchar_t"),
    (Type::I8, "signed char"), (Type::U8, "unsigned char"), (Type::I16, "short"), (Type::U16, "unsigned short"),
    (Type::I32, "int"), (Type::U32, "unsigned"), (Type::LONG, "long"), (Type::ULONG, "unsigned long"),
    (Type::I64, "long long"), (Type::U64, "unsigned long long"), (Type::I128, "__int128"),
    (Type::U128, "unsigned __int128"), (Type::F16, "_Float16"), (Type::BF16, "__bf16"), (Type::F32, "float"),
    (Type::F64, "double"), (Type::LONG_DOUBLE, "long double"), (Type::F128, "_Float128"), (Type::VA_LIST, "va_list"),
];

impl fmt::Display for CType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (mut ty, mut declarator) = (self, String::new());
        while ty.name.is_none() {
            let (inner, suffix) = match &ty.node.form {
                Form::Pointer(target) => {
                    let qualifier = if !ty.is_const {
                        ""
                    } else if declarator.starts_with(['*', '(']) {
                        "const "
                    } else {
                        "const"
                    };
                    (ty, declarator) = (target, format!("*{qualifier}{declarator}"));
                    continue;
                }
                Form::Array(element, ArrayLength::Fixed(length)) => {
                    (element, format!("[{length}]"))
                }
                Form::Array(element, ArrayLength::Variable) => (element, "[?]".into()),
                Form::Array(element, _) => (element, "[]".into()),
                Form::Function(it) => {
                    let mut list: Vec<_> =
                        it.parameters.iter().map(|it| it.ty.to_string()).collect();
                    list.extend(it.is_variadic.then(|| "...".into()));
                    list.extend((list.is_empty() && !it.is_unspecified).then(|| "void".into()));
                    (&it.result, format!("({})", list.join(", ")))
                }
                _ => break,
            };
            if declarator.starts_with('*') {
                declarator = format!("({declarator})");
            }
            (ty, declarator) = (inner, declarator + &suffix);
        }
        let qualifier = if ty.is_const { "const " } else { "" };
        let space = if declarator.starts_with(['*', '(']) { " " } else { "" };
        f.pad(&format!("{qualifier}{}{space}{declarator}", ty.base_name()))
    }
}

impl fmt::Debug for CType {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl CType {
    fn base_name(&self) -> String {
        match (&self.name, &self.node.tag, &self.node.form, &self.node.layout) {
            (Some(name), ..) => name.to_string(),
            (_, Some(tag), ..) => {
                format!("{} {}", tag.keyword, tag.name.as_deref().unwrap_or("{…}"))
            }
            (.., Form::Parts(part), Ok(ty)) => match ty.kind() {
                TypeKind::Vector(_, lanes) => {
                    format!("{part} __attribute__((ext_vector_type({lanes})))")
                }
                _ => format!("{part} _Complex"),
            },
            (.., Ok(ty)) => SCALARS
                .iter()
                .find(|it| it.0 == *ty)
                .map_or_else(|| ty.to_string(), |it| it.1.into()),
            (.., Err(_)) => "…".into(),
        }
    }
}
