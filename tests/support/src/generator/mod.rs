//! Draws signatures, and writes the C and the Rust for them. `abi64-placement-tests` runs the result.

mod c;
mod random;
mod reference;
mod rust;

pub use c::write_c;
pub use random::Random;
pub use rust::{is_expressible, write_rust};

use crate::toolchain::Compiler;
use abi64::{Type, TypeKind, Variant};

/// The variant that `compiler` builds for.
pub fn variant_of(compiler: Compiler) -> Variant {
    compiler.variant().parse().expect("each compiler names a variant")
}

/// Whether `test` holds for `ty` or anything inside it.
fn contains(ty: &Type, test: &impl Fn(&Type) -> bool) -> bool {
    test(ty)
        || match ty.kind() {
            TypeKind::Vector(part, _) | TypeKind::Complex(part) | TypeKind::Array(part, _) => {
                contains(part, test)
            }
            TypeKind::Record(record) => {
                record.fields().iter().any(|field| contains(field.ty(), test))
            }
            _ => false,
        }
}

/// Whether `test` holds for anything in the parameters or the result.
fn mentions(signature: &abi64::Signature, test: impl Fn(&Type) -> bool) -> bool {
    signature.parameters().iter().chain([signature.result()]).any(|ty| contains(ty, &test))
}

/// The C and Rust names of each scalar. Rust's are those of `abi64::c`'s modules.
const SCALARS: [(Type, &str, &str); 24] = [
    (Type::VOID, "void", "()"),
    (Type::BOOL, "_Bool", "bool"),
    (Type::I8, "signed char", "i8"),
    (Type::U8, "unsigned char", "u8"),
    (Type::I16, "short", "i16"),
    (Type::U16, "unsigned short", "u16"),
    (Type::I32, "int", "i32"),
    (Type::U32, "unsigned", "u32"),
    (Type::I64, "long long", "i64"),
    (Type::U64, "unsigned long long", "u64"),
    (Type::I128, "__int128", "i128"),
    (Type::U128, "unsigned __int128", "u128"),
    (Type::F16, "_Float16", "abi64::F16"),
    (Type::BF16, "__bf16", "abi64::Bf16"),
    (Type::F32, "float", "f32"),
    (Type::F64, "double", "f64"),
    (Type::F128, "long double", "abi64::F128"),
    (Type::POINTER, "void *", "*mut u8"),
    (Type::C_STRING, "const char *", "*const c::c_char"),
    (Type::CHAR, "char", "c::c_char"),
    (Type::LONG, "long", "c::c_long"),
    (Type::ULONG, "unsigned long", "c::c_ulong"),
    (Type::WCHAR, "__WCHAR_TYPE__", "c::wchar_t"),
    (Type::LONG_DOUBLE, "long double", "c::c_longdouble"),
];

fn scalar_names(ty: &Type) -> Option<(&'static str, &'static str)> {
    SCALARS.into_iter().find(|(scalar, ..)| scalar == ty).map(|(_, c, rust)| (c, rust))
}
