//! Where a compiler is a sound reference. docs/conventions.md lists the same disputes.

use super::{contains, mentions, variant_of};
use crate::toolchain::Compiler;
use abi64::{Location, Signature, Type, TypeKind, Variant};

/// Which of a signature's two C functions can be trusted.
#[derive(Clone, Copy)]
pub struct Soundness {
    pub callee: bool,
    pub caller: bool,
}

impl Soundness {
    const NEITHER: Self = Self { callee: false, caller: false };
}

pub fn soundness(signature: &Signature, compiler: Compiler) -> Soundness {
    let variant = variant_of(compiler);
    let absent = mentions(signature, |ty| match compiler {
        Compiler::Gcc => gcc_departs(ty),
        _ => variant != Variant::Aapcs64 && *ty == Type::F128,
    });
    let Some(plan) = signature.plan(variant).ok().filter(|_| !absent) else {
        return Soundness::NEITHER;
    };
    let mut sound = Soundness { callee: true, caller: true };
    if !signature.is_variadic() {
        return sound;
    }

    // The end of the previous argument, counting x0-x7 as the first 64 bytes of the stack.
    let mut end = 0;
    for (index, (ty, place)) in signature.parameters().iter().zip(plan.arguments()).enumerate() {
        let (start, size) = match place.location() {
            Location::X { first, count } => (u32::from(first) * 8, u32::from(count) * 8),
            Location::Stack { offset, size } => (64 + offset, size),
            Location::Split => (56, 16),
            _ => (end, 0),
        };
        let unnamed = index >= signature.named().len();
        let after_gap = start > std::mem::replace(&mut end, start + size).next_multiple_of(8);
        match variant {
            Variant::Microsoft => {
                // `va_arg` does not align, the caller does not split or keep vectors out of v registers,
                // and a half float crashes the compiler.
                sound.callee &= !(unnamed && after_gap);
                sound.caller &= place.location() != Location::Split
                    && !matches!(ty.kind(), TypeKind::Vector(..))
                    && *ty != Type::F16
                    && *ty != Type::BF16;
            }
            // The caller aligns a float aggregate to 8, and `va_arg` to 16.
            Variant::Apple if unnamed && ty.align(variant) == 16 => {
                sound.caller &= !is_homogeneous(ty, variant)
            }
            // gcc 12 tries to promote it, and has no conversion.
            Variant::Aapcs64 if compiler == Compiler::Gcc && *ty == Type::BF16 => {
                return Soundness::NEITHER;
            }
            _ => {}
        }
    }
    sound
}

fn is_homogeneous(ty: &Type, variant: Variant) -> bool {
    let plan = Signature::new([ty.clone()], Type::VOID).and_then(|alone| alone.plan(variant));
    matches!(ty.kind(), TypeKind::Record(_))
        && plan.is_ok_and(|plan| matches!(plan.arguments()[0].location(), Location::V { .. }))
}

/// What gcc 12 lacks, or places differently from clang and the standard.
fn gcc_departs(ty: &Type) -> bool {
    let TypeKind::Record(record) = ty.kind() else {
        return matches!(ty.kind(), TypeKind::Vector(_, 3));
    };
    let fields = record.fields();
    let packed = record.is_packed() || record.packing().is_some();
    let sized = fields
        .iter()
        .filter(|field| field.bit_width() != Some(0) && field.ty().size(Variant::Aapcs64) > 0)
        .count();
    let has_vector =
        contains(ty, &|part| matches!(part.kind(), TypeKind::Vector(..) | TypeKind::Complex(_)));
    contains(ty, &|part| *part == Type::BF16)
        || (sized == 1
            && has_vector
            && contains(ty, &|part| matches!(part.kind(), TypeKind::Array(_, 0))))
        || (ty.size(Variant::Aapcs64) == 0
            && contains(ty, &|part| matches!(part.kind(), TypeKind::Array(_, 0))))
        || (record.is_union() && fields.iter().any(|field| field.bit_width() == Some(0)))
        || (packed
            && fields.iter().any(|field| {
                field.bit_width().is_some() && field.ty().size(Variant::Aapcs64) == 16
            }))
        || (ty.size(Variant::Aapcs64) > 0 && fields.iter().all(|field| field.is_padding()))
}
