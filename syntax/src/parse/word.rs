//! C's keywords, in every compiler's spelling.

use crate::{Kind, Token};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Word {
    /// Not a word at all.
    None,
    Name,
    /// It changes neither a layout nor a call. AArch64 ignores x86's conventions.
    Ignored,
    /// One of those that `Qualifiers` keeps.
    Qualifier,
    /// A type, or a part of one.
    Basic,
    Tag,
    TypeOf,
    Attribute,
    Asm,
    Assertion,
}

impl Word {
    pub fn of(token: &Token) -> Self {
        match token.text {
            _ if token.kind != Kind::Word => Self::None,
            "void" | "char" | "short" | "int" | "long" | "float" | "double" | "signed"
            | "unsigned" => Self::Basic,
            "const" | "static" | "typedef" | "constexpr" | "thread_local" => Self::Qualifier,
            "struct" | "union" | "enum" => Self::Tag,
            "extern" | "volatile" | "restrict" | "inline" | "register" | "auto" => Self::Ignored,
            "typeof" | "typeof_unqual" => Self::TypeOf,
            "alignas" => Self::Attribute,
            "asm" => Self::Asm,
            "static_assert" => Self::Assertion,
            text if !text.starts_with('_') => Self::Name,
            "_Bool" | "_Complex" | "_Imaginary" | "_BitInt" | "_Float16" | "_Float32"
            | "_Float64" | "_Float128" | "_Float32x" | "_Float64x" | "_Float128x"
            | "_Decimal32" | "_Decimal64" | "_Decimal128" | "__int8" | "__int16" | "__int32"
            | "__int64" | "__int128" | "__fp16" | "__bf16" | "__float80" | "__float128"
            | "__auto_type" | "__signed" | "__signed__" | "__complex__" => Self::Basic,
            "_Atomic" | "_Thread_local" | "__thread" | "__const" | "__const__" => Self::Qualifier,
            "_Noreturn" | "_Nonnull" | "_Nullable" | "_Nullable_result" | "_Null_unspecified"
            | "_cdecl" | "_stdcall" | "_inline" | "__extension__" | "__volatile"
            | "__volatile__" | "__restrict" | "__restrict__" | "__inline" | "__inline__"
            | "__forceinline" | "__cdecl" | "__stdcall" | "__fastcall" | "__thiscall"
            | "__cdecl__" | "__stdcall__" | "__ptr64" | "__unaligned" | "__w64"
            | "__private_extern__" => Self::Ignored,
            "__typeof" | "__typeof__" | "__typeof_unqual" | "__typeof_unqual__" => Self::TypeOf,
            "_Alignas" | "__attribute" | "__attribute__" | "__declspec" | "__ptr32"
            | "__vectorcall" | "__regcall" | "__arm_streaming" => Self::Attribute,
            "__asm" | "__asm__" => Self::Asm,
            "_Static_assert" => Self::Assertion,
            _ => Self::Name,
        }
    }

    pub fn is_specifier(self) -> bool {
        !matches!(self, Self::None | Self::Name | Self::Asm | Self::Assertion)
    }
}
