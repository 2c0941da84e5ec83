//! Whether two C types are alike, for each purpose that asks.

use super::{ArrayLength, CType, Form};
use crate::{Type, Variant};
use alloc::collections::BTreeSet;
use alloc::sync::Arc;
use alloc::vec::Vec;

#[derive(Clone, Copy)]
pub enum Rule {
    /// For [`CType::is_compatible`].
    Compatible(Variant),
    /// A name is declared again. This is C's rule, but a definition may be repeated too, and what
    /// is refused contradicts nothing.
    Repeated([Variant; 3]),
    /// One reading's type stands in for that of the variant's own reading.
    StandsIn { variant: Variant, behind_pointers: bool },
}

type Pending<'a> = Vec<(&'a CType, &'a CType)>;

impl Rule {
    /// Types share parts and nest without limit, so this keeps lists in place of recursion.
    pub fn holds(self, a: &CType, b: &CType) -> bool {
        let (mut next, mut pending, mut seen) = (Some((a, b)), Vec::new(), BTreeSet::new());
        let mut is_outermost = true;
        while let Some((a, b)) = next {
            let is_new = !Arc::ptr_eq(&a.node, &b.node)
                && (is_outermost
                    || matches!(a.node.form, Form::Scalar(_))
                    || seen.insert([a, b].map(|it| Arc::as_ptr(&it.node))));
            if is_new && !self.holds_outside(a, b, is_outermost, &mut pending) {
                return false;
            }
            (next, is_outermost) = (pending.pop(), false);
        }
        true
    }

    fn holds_outside<'a>(
        self,
        a: &'a CType,
        b: &'a CType,
        is_outermost: bool,
        pending: &mut Pending<'a>,
    ) -> bool {
        let is_undefined = |it: &CType| matches!(it.node.form, Form::Undefined);
        let same_name = match (&a.node.tag, &b.node.tag) {
            (Some(x), Some(y)) if x.name.is_some() || y.name.is_some() => {
                Some((x.keyword, &x.name) == (y.keyword, &y.name))
            }
            _ => None,
        };
        match self {
            Self::Repeated(_) if a.refusal().is_some() || b.refusal().is_some() => return true,
            Self::Repeated(_)
                if let Some(same) = same_name
                    && (!same || !is_outermost || is_undefined(a) || is_undefined(b)) =>
            {
                return same;
            }
            Self::Compatible(_) if a.node.tag.is_some() && b.node.tag.is_some() => {
                return a.identity() == b.identity()
                    || same_name == Some(true) && (is_undefined(a) || is_undefined(b));
            }
            _ => {}
        }
        match (&a.node.form, &b.node.form) {
            (Form::Pointer(_), Form::Pointer(_))
                if matches!(self, Self::StandsIn { behind_pointers: false, .. }) =>
            {
                true
            }
            (Form::Pointer(x), Form::Pointer(y)) => {
                pending.push((x, y));
                x.is_const == y.is_const || x.prototype().is_some()
            }
            (Form::Array(x, n), Form::Array(y, m)) => {
                pending.push((x, y));
                let is_open = |it: &ArrayLength| !matches!(it, ArrayLength::Fixed(_));
                a.is_refused() == b.is_refused()
                    && (n == m
                        || !matches!(self, Self::StandsIn { .. }) && (is_open(n) || is_open(m)))
            }
            (Form::Function(x), Form::Function(y)) => {
                pending.push((&x.result, &y.result));
                pending.extend(x.parameters.iter().zip(&y.parameters).map(|(x, y)| (&x.ty, &y.ty)));
                x.refusal.is_some() == y.refusal.is_some()
                    && x.is_variadic == y.is_variadic
                    && (x.parameters.len() == y.parameters.len()
                        || matches!(self, Self::Repeated(_))
                            && (x.is_unspecified || y.is_unspecified))
            }
            (Form::Record(x, _), Form::Record(y, _)) => {
                pending.extend(x.iter().zip(y).map(|(x, y)| (&x.ty, &y.ty)));
                let are_flexible = [a, b].map(|it| it.node.has_flexible_array);
                let (Ok(a), Ok(b)) = (&a.node.layout, &b.node.layout) else { return false };
                x.len() == y.len()
                    && are_flexible[0] == are_flexible[1]
                    && self.variants().iter().any(|&variant| {
                        a.layout(variant) == b.layout(variant)
                            && x.iter().zip(y).all(|(x, y)| {
                                (&x.name, x.bits, x.bit_offset(variant))
                                    == (&y.name, y.bits, y.bit_offset(variant))
                            })
                    })
            }
            (Form::Enum(x, _), Form::Enum(y, _))
                if x != y && !matches!(self, Self::StandsIn { behind_pointers: false, .. }) =>
            {
                false
            }
            (Form::Undefined, Form::Undefined) => !matches!(self, Self::Compatible(_)),
            (Form::Refused, Form::Refused) => matches!(self, Self::StandsIn { .. }),
            (Form::Function(_), _) | (_, Form::Function(_)) => false,
            _ => self.holds_for_numbers(a, b),
        }
    }

    fn holds_for_numbers(self, a: &CType, b: &CType) -> bool {
        let (Ok(x), Ok(y)) = (&a.node.layout, &b.node.layout) else { return false };
        let matches = |&variant: &Variant| x.matches(variant, y, variant);
        let is_enum = |it: &CType| matches!(it.node.form, Form::Enum(..));
        let is_natural = |it: &CType| matches!(it.node.form, Form::Enum(_, true));
        match self {
            _ if x == y => true,
            Self::StandsIn { variant, .. } => matches(&variant),
            // gcc and clang hold such an enum in an `unsigned`.
            _ if is_natural(a) && *y == Type::U32 || is_natural(b) && *x == Type::U32 => true,
            Self::Compatible(variant) => matches(&variant),
            // The text may have been preprocessed on Linux, whatever it is read for.
            Self::Repeated(variants) => {
                let is_loose = |it: &CType| {
                    it.is_standard || is_enum(it) || matches!(it.node.form, Form::Parts(_))
                };
                let is_list = |x: &Type, y: &Type| *x == Type::VA_LIST && *y == Type::POINTER;
                (is_loose(a) || is_loose(b))
                    && (variants.iter().any(matches) || matches(&Variant::Aapcs64))
                    || is_list(x, y)
                    || is_list(y, x)
            }
        }
    }

    fn variants(self) -> [Variant; 3] {
        match self {
            Self::Repeated(variants) => variants,
            Self::Compatible(variant) | Self::StandsIn { variant, .. } => [variant; 3],
        }
    }
}
