//! Judges a function or pointer type that stays as it was written, in the host's convention.

use super::declared::{Declared, MAX_PARAMETERS};
use super::route::{Analysis, Direction};
use crate::Variant;
use crate::convention::Convention;
use crate::types::{Description, Footprint, Role};

/// Whether the host and a variant agree on one signature.
#[derive(Clone, Copy, Debug)]
pub struct Verdict {
    /// They do when the variant's code calls the host's, and when the host's calls the variant's.
    agree: [bool; 2],
    /// No call could be right, in either direction.
    is_hopeless: bool,
    /// Where they may not, that is because a type is no `AbiType`.
    is_uncertain: bool,
}

impl Verdict {
    /// Judges the parameters and then the result, each from a `Probe`.
    pub const fn of<V: Convention>(values: &'static [Description], variadic: bool) -> Self {
        let [named @ .., result] = values else { panic!("a signature ends with its result") };
        let mut verdict = Self { agree: [true; 2], is_hopeless: false, is_uncertain: false };
        if cfg!(not(target_arch = "aarch64")) {
            return verdict;
        }
        let declared = Declared::bare::<V>(named, result);
        let (mut totals, mut has_roles) = ([Footprint::new(0, 0); 2], false);
        let mut pointers_agree = [true; 2];
        let mut rest = values;
        while let [value, more @ ..] = rest {
            totals[0].0 += value.footprints[0].0;
            totals[1].0 += value.footprints[1].0;
            verdict.is_uncertain |= value.is_opaque;
            has_roles |= matches!(value.role, Role::Held | Role::Result);
            let is_result = more.is_empty();
            pointers_agree[0] &= !value.miscalls.has(V::VARIANT, is_result);
            pointers_agree[1] &= !value.miscalls.has(V::VARIANT, !is_result);
            rest = more;
        }
        let can_plan = !verdict.is_uncertain && !has_roles && named.len() <= MAX_PARAMETERS;
        let directions = [Direction::HostFunction, Direction::Import];
        let mut side = 0;
        while side < 2 {
            verdict.agree[side] = totals[side].fits()
                || (can_plan && Analysis::is_plain_call(&declared, directions[side]));
            side += 1;
        }
        verdict.is_hopeless = !verdict.is_uncertain && !verdict.agree[0] && !verdict.agree[1];
        if variadic && !V::VARIANT.is(Variant::NATIVE) {
            // A tail could be anything, and the likeliest to survive is one pointer.
            let likeliest = Declared { tail: Some(&[Description::POINTER]), ..declared };
            verdict.is_hopeless |=
                can_plan && !Analysis::is_plain_call(&likeliest, Direction::Import);
            (verdict.agree, verdict.is_uncertain) = ([false; 2], false);
        }
        verdict.agree =
            [verdict.agree[0] && pointers_agree[0], verdict.agree[1] && pointers_agree[1]];
        verdict
    }

    /// The same for a definition, which only the variant's code calls.
    pub const fn defined(self) -> Self {
        Self { agree: [self.agree[0]; 2], ..self }
    }

    /// The same for an import, which only the host's code calls.
    pub const fn imported(self) -> Self {
        Self { agree: [self.agree[1]; 2], ..self }
    }

    /// Refuses with `edit` unless every call is right.
    #[track_caller]
    pub const fn demand(self, edit: &str, if_uncertain: &str) {
        if !(self.agree[0] && self.agree[1]) {
            panic!("{}", if self.is_uncertain { if_uncertain } else { edit });
        }
    }

    /// Refuses with `edit` if no call could be right, and says whether one could be wrong.
    #[track_caller]
    pub const fn tolerate(self, edit: &str) -> bool {
        if self.is_hopeless {
            panic!("{}", edit);
        }
        !(self.agree[0] && self.agree[1])
    }
}

/// Warnings that a constant can raise: each item is deprecated where `RAISED` is true.
pub struct Warning<const RAISED: bool>;

macro_rules! warnings {
    ($($name:ident $text:literal)*) => {
        impl Warning<false> {
            $(#[doc = $text] pub const $name: () = ();)*
        }
        impl Warning<true> {
            $(#[doc = $text] #[deprecated = $text] pub const $name: () = ();)*
        }
    };
}

warnings! {
    KEEPS_THE_HOSTS_CONVENTION "this keeps the host's convention, and the module's variant may call it differently; put `#[abi64(variant = \"…\")]` on it, or `#[abi64(vouch)]` if that is meant"
    UNSEEN_MACRO "abi64 cannot see what this macro writes, so any extern block or function pointer there keeps the host's convention; define the macro inside the module, or vouch for it with `#[abi64(vouch)]` here or `vouch(its_name)` on the module"
    SAFE_POINTER "this becomes an `FnPtr`, which may hold an unsafe function and is unsafe to call; write `unsafe extern`, and do not trust it in a `safe fn`"
    HOSTS_TYPE "this is the host's C type, and the variant's differs; write the one in `abi64::c::VARIANT`, or the variant's own definition"
}
