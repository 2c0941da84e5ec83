//! Whether two types can stand in for each other.

use super::node::Form;
use super::{Repr, Type};
use crate::Variant;
#[cfg(target_arch = "aarch64")]
use {
    crate::layout::{Layout, Members},
    crate::plan::Classified,
};

impl Type {
    /// Whether both are one type with parts, built once.
    #[inline]
    pub(crate) fn is_clone_of(&self, other: &Self) -> bool {
        matches!((&self.0, &other.0), (Repr::Node(a), Repr::Node(b)) if a.is_clone_of(b))
    }

    /// Whether every variant passes both alike, and a checked call takes the same kind of value.
    #[cfg(target_arch = "aarch64")]
    #[inline(always)]
    pub(crate) fn is_passed_like(&self, other: &Self) -> bool {
        #[inline(never)]
        fn alike(a: &Type, b: &Type) -> bool {
            let (Some(a), Some(b)) = (a.node(), b.node()) else {
                return a.is_va_list() && b.is_va_list();
            };
            let same = |(a, b): (&Classified, &Classified)| a.layout == b.layout;
            a.flaws == b.flaws && a.classified.iter().zip(&b.classified).all(same)
        }
        if let (Some(a), Some(b)) = (self.as_scalar(), other.as_scalar()) {
            return a == b;
        }
        alike(self, other)
    }

    /// A number that is the same for types that are [passed alike](Self::is_passed_like).
    #[cfg(target_arch = "aarch64")]
    #[inline]
    pub(crate) fn fingerprint(&self) -> u64 {
        let of = |layout: &Layout| {
            let members = match layout.members {
                Members::Uniform { size, vector, .. } => size << 1 | u8::from(vector),
                members => (members == Members::Empty).into(),
            };
            let aligns =
                [layout.align, layout.member_align].map(|align| align.trailing_zeros() as u8);
            let kind = layout.kind as u8 | u8::from(layout.class.is_some()) << 4;
            let rest = u32::from_le_bytes([kind, members, aligns[0], aligns[1]]);
            u64::from(layout.size) << 32 | u64::from(rest)
        };
        match &self.0 {
            Repr::Scalar(scalar) => *scalar as u64,
            Repr::VaList => u64::MAX,
            Repr::Node(node) => {
                of(&node.classified[0].layout) ^ of(&node.classified[2].layout).rotate_left(13)
            }
        }
    }

    /// Whether this type in `variant` has the members, layout and placement of `other` in `theirs`.
    /// So `long` can match `long long`, and a `C_STRING` matches a `POINTER`.
    pub(crate) fn matches(&self, variant: Variant, other: &Self, theirs: Variant) -> bool {
        if self.is_clone_of(other) && variant == theirs {
            return true;
        }
        let (a, b) = match (&self.0, &other.0) {
            (Repr::Scalar(a), Repr::Scalar(b)) => return a.resolve(variant) == b.resolve(theirs),
            (Repr::VaList, Repr::VaList) => return variant == theirs,
            (Repr::Node(a), Repr::Node(b)) => (a, b),
            _ => return false,
        };
        let same_part = |index| match (self.part(variant, index), other.part(theirs, index)) {
            (Some(a), Some(b)) => {
                (a.bit_offset, a.bits) == (b.bit_offset, b.bits)
                    && a.ty.matches(variant, b.ty, theirs)
            }
            _ => false,
        };
        self.layout(variant) == other.layout(theirs)
            && self.part_count() == other.part_count()
            && match (&a.form, &b.form) {
                (Form::Record(_), Form::Record(_)) => (0..self.part_count()).all(same_part),
                (Form::Vector(a, _), Form::Vector(b, _))
                | (Form::Complex(a), Form::Complex(b))
                | (Form::Array(a, _), Form::Array(b, _)) => a.matches(variant, b, theirs),
                _ => false,
            }
    }
}
