//! Which signatures one routine can serve.

use super::{Parts, Signature};
use crate::dynamic::Type;
use core::num::NonZeroU64;

const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

#[derive(PartialEq, Eq, Hash)]
pub struct Likeness {
    fingerprint: u64,
    /// The whole signature, if it is a few scalars and no more. Those compare in one step.
    scalars: Option<NonZeroU64>,
    has_plain_values: bool,
}

impl Likeness {
    pub fn of(Parts { parameters, result, named, method }: &Parts) -> Self {
        let mix = |hash: u64, word: u64| (hash.rotate_left(29) ^ word).wrapping_mul(MIXER);
        let form = named.map_or(0, |named| named as u64 + 1) << 2 | u64::from(*method) << 1 | 1;
        let start = mix(mix(0, form), result.fingerprint());
        let is_unusual = |ty: &Type| ty.is_va_list() || ty.is_pinned();
        let append = |code: u64, ty: &Type| Some(code.checked_mul(32)? | ty.as_scalar()? as u64);
        Self {
            scalars: parameters
                .iter()
                .chain([result])
                .try_fold(1, append)
                .filter(|_| form == 1)
                .and_then(NonZeroU64::new),
            fingerprint: parameters.iter().map(Type::fingerprint).fold(start, mix),
            has_plain_values: !result.is_pinned() && !parameters.iter().any(is_unusual),
        }
    }
}

impl Signature {
    /// Whether one routine serves both.
    #[inline]
    pub(in crate::dynamic) fn is_called_like(&self, other: &Self) -> bool {
        let (a, b) = (&self.0.parts, &other.0.parts);
        let scalars = [self, other].map(|it| it.0.likeness.scalars);
        core::ptr::eq(a, b)
            || (scalars[0].is_some() && scalars[0] == scalars[1])
            || ((a.parameters.len(), a.named, a.method) == (b.parameters.len(), b.named, b.method)
                && a.result.is_passed_like(&b.result)
                && a.parameters.iter().zip(&b.parameters).all(|(a, b)| a.is_passed_like(b)))
    }

    /// A hash that is the same for signatures that are [called alike](Self::is_called_like).
    #[inline]
    pub(in crate::dynamic) fn fingerprint(&self) -> u64 {
        self.0.likeness.fingerprint
    }

    /// Whether each argument of a checked call is a scalar or an aggregate, and there are no others.
    #[inline]
    pub(in crate::dynamic) fn has_plain_values(&self) -> bool {
        self.0.likeness.has_plain_values
    }
}
