//! The names that need no declaration.

use crate::dynamic::error;
use crate::layout::Scalar;
use crate::{Error, Field, Type};

/// The type of a standard or compiler-provided name.
pub fn ty(name: &str) -> Option<Result<Type, Error>> {
    if !name.ends_with("_t") && !name.starts_with("__") && !matches!(name, "bool" | "va_list") {
        return None;
    }
    // C libraries build the public names on these, as glibc does with `__int64_t`.
    let public = ["__darwin_", "__builtin_", "__gnuc_", "__"]
        .iter()
        .find_map(|prefix| name.strip_prefix(prefix))
        .unwrap_or(name);
    Some(Ok(match public {
        "bool" if name == public => Type::BOOL,
        "va_list" => Type::VA_LIST,
        "nullptr_t" => Type::POINTER,
        "wchar_t" | "wint_t" => Type::WCHAR,
        "size_t" | "uintptr_t" | "uintmax_t" | "u_quad_t" | "uint_fast64_t" | "poly64_t"
        | "Poly64_t" => Type::U64,
        "ssize_t" | "ptrdiff_t" | "intptr_t" | "intmax_t" | "quad_t" | "off64_t"
        | "int_fast64_t" => Type::I64,
        "int_fast8_t" => Type::I8,
        "uint_fast8_t" | "char8_t" | "poly8_t" | "Poly8_t" => Type::U8,
        "char16_t" | "poly16_t" | "Poly16_t" => Type::U16,
        "char32_t" => Type::U32,
        "poly128_t" | "Poly128_t" => Type::U128,
        "float16_t" => Type::F16,
        "bfloat16_t" => Type::BF16,
        "float32_t" => Type::F32,
        "float64_t" => Type::F64,
        "int_fast16_t" | "uint_fast16_t" | "int_fast32_t" | "uint_fast32_t" | "max_align_t" => {
            return Some(Err(error!(
                Unsupported,
                "`{name}` differs between C libraries; include its header, or add the typedef that yours has"
            )));
        }
        _ if is_exotic(name) => {
            return Some(Err(error!(
                Unsupported,
                "abi64 cannot pass `{name}`; use a pointer to it"
            )));
        }
        _ => return integer(public).map(Ok).or_else(|| neon(name)),
    }))
}

/// The value of a macro of `stdbool.h`, `stdint.h` or `limits.h`, and its type.
pub fn constant(name: &str) -> Option<(i128, Type)> {
    let (ty, limit) = match name {
        "false" => return Some((0, Type::I32)),
        "true" => return Some((1, Type::I32)),
        "CHAR_BIT" => return Some((8, Type::I32)),
        _ => name.rsplit_once('_')?,
    };
    let (bits, signed) = match ty {
        "INT8" | "SCHAR" => (8, true),
        "UINT8" | "UCHAR" => (8, false),
        "INT16" | "SHRT" => (16, true),
        "UINT16" | "USHRT" => (16, false),
        "INT32" | "INT" => (32, true),
        "UINT32" | "UINT" => (32, false),
        "INT64" | "LLONG" => (64, true),
        "UINT64" | "ULLONG" | "SIZE" => (64, false),
        _ => return None,
    };
    let value = match (limit, signed) {
        ("MAX", _) => (1 << (bits - usize::from(signed))) - 1,
        ("MIN", true) => -1 << (bits - 1),
        _ => return None,
    };
    Some((value, Type::scalar(Scalar::integer(bits.max(32) / 8, signed || bits < 32))))
}

/// SVE's, SME's and the 8-bit float types.
fn is_exotic(name: &str) -> bool {
    ["__SV", "__clang_sv", "__mfp8", "__Mfloat8"].iter().any(|prefix| name.starts_with(prefix))
}

/// `int8_t`, `uint_least16_t`, `u_int64_t` and the like.
fn integer(name: &str) -> Option<Type> {
    let (sign, width) = name.strip_suffix("_t")?.split_once("int")?;
    let signed = match sign {
        "" => true,
        "u" | "u_" => false,
        _ => return None,
    };
    let width = width.strip_prefix("_least").unwrap_or(width);
    let log = ["8", "16", "32", "64", "128"].iter().position(|known| *known == width)?;
    Some(Type::scalar(Scalar::integer(1 << log, signed)))
}

/// `float32x4_t`, `uint8x8x2_t`, and gcc's own `__Float32x4_t`.
fn neon(name: &str) -> Option<Result<Type, Error>> {
    let name = name.strip_suffix("_t")?;
    let (lane, counts) = name.split_once('x')?;
    let lane = lane.strip_prefix("__").map_or_else(|| lane.into(), str::to_ascii_lowercase);
    if !["int", "uint", "poly", "float", "bfloat"]
        .contains(&lane.trim_end_matches(char::is_numeric))
    {
        return None;
    }
    let lane = ty(&(lane + "_t"))?.ok()?;
    let (count, vectors) = counts.split_once('x').map_or((counts, None), |(a, b)| (a, Some(b)));
    let count = usize::from(count.parse::<u8>().ok()?);
    if ![8, 16].contains(&(lane.size(crate::Variant::Aapcs64) * count)) {
        return None;
    }
    let vector = Type::vector(lane, count).ok()?;
    let Some(vectors) = vectors else { return Some(Ok(vector)) };
    let vectors = vectors.parse().ok().filter(|vectors| (2..=4).contains(vectors))?;
    Some(Type::array(vector, vectors).and_then(|val| Type::structure([Field::new("val", val)])))
}
