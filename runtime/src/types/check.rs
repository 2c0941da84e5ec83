//! The one check on a value that crosses: in a signature, a tail, a `VaList` or a typed callback.
//!
//! The macro calls it with the user's span, which is where a panic is reported.

use super::{Description, Fidelity, Miscalls, Role, Shape};
use crate::Variant;
use crate::layout::{Doubt, Layout};
use crate::plan::{MAX_STACK, Planner, Position};

/// Where a value stands in a call.
#[derive(Clone, Copy, Debug)]
pub enum Place {
    /// A named parameter.
    Argument,
    /// The result.
    Result,
    /// A variadic argument, or one in a `va_list`.
    Tail,
}

impl Description {
    /// Whether [`check`] could fail for a parameter or result. Most types cannot.
    pub(crate) const fn is_suspect(&self) -> bool {
        !matches!(
            self,
            Self {
                layout: Layout { class: None, doubt: Doubt::None, size: ..MAX_STACK, .. },
                shape: Shape::Scalar(_) | Shape::Record(..),
                fidelity: Fidelity::Exact,
                role: Role::Value,
                miscalls: Miscalls::NONE,
                needs_drop: false,
                ..
            }
        )
    }
}

/// Refuses a value that cannot stand at `place` in `variant`. It is `outgoing` if Rust hands it over.
#[track_caller]
pub const fn check(value: &Description, variant: Variant, place: Place, outgoing: bool) {
    let is_value = matches!(value.role, Role::Value);
    let is_array = matches!(value.shape, Shape::Array(..));
    match place {
        Place::Argument => {}
        Place::Result => assert!(
            is_value,
            "`This`, `ByValue` and `Out` are parameters; to return a class, take an `Out` first"
        ),
        Place::Tail => {
            assert!(
                is_value,
                "`This`, `ByValue` and `Out` cannot be variadic arguments; pass a pointer"
            );
            assert!(
                !is_array,
                "C cannot pass an array by value, so it cannot be a variadic argument; pass a pointer to it"
            );
            assert!(
                !(value.needs_drop && value.owns),
                "an owner such as `Box` cannot be a variadic argument; pass what `into_raw` gives"
            );
            assert!(
                cfg!(target_arch = "aarch64") || !value.awaits_promotion(),
                "only on AArch64 can abi64 promote a wrapper or an enum in a variadic call; pass the number inside"
            );
        }
    }
    assert_no_drop(value);
    assert!(
        !is_array,
        "C cannot pass an array by value; pass a pointer to it, or wrap it in a `repr(C)` struct"
    );
    assert!(
        !(is_value && value.layout.traits().is_pinned()),
        "this C++ class must not be moved; pass it as `abi64::cpp::ByValue`, or receive it through `abi64::cpp::Out`"
    );
    assert!(
        cfg!(target_arch = "aarch64") || !matches!(value.fidelity, Fidelity::Disguised),
        "only on AArch64 can abi64 pass this type by value; pass a pointer, or put the function behind `cfg(target_arch = \"aarch64\")`"
    );
    assert!(
        !matches!(value.shape, Shape::VaList(of) if !of.is(variant)),
        "this `VaList` belongs to another variant; use the function's own, and convert with `to_host`"
    );
    // What an `Out` points at travels the other way.
    assert!(
        !value.miscalls.has(variant, outgoing != matches!(value.role, Role::Result)),
        "this holds an `extern \"C\" fn` pointer, which the host and this variant call differently; declare its type with `#[abi64(variant = \"…\")] type`, and get a value from `function::entry()`"
    );
    if cfg!(target_arch = "aarch64") {
        let mut first = Planner::resume(variant, 0, 0, 0);
        let refusal = match (place, value.role) {
            (Place::Result, _) | (_, Role::Result) => {
                match Planner::start(variant, &value.layout, false) {
                    Ok(_) => return,
                    Err(refusal) => Err(refusal),
                }
            }
            (Place::Argument, _) => first.place(&value.layout, Position::Fixed),
            (Place::Tail, _) => first.place(&value.layout, Position::Unnamed),
        };
        if let Err(refusal) = refusal {
            panic!("{}", refusal.text());
        }
    }
}

/// Refuses a type that C would copy or forget without running its destructor.
#[track_caller]
pub const fn assert_no_drop(value: &Description) {
    assert!(
        !value.needs_drop || value.owns,
        "a type with `Drop` cannot cross by value, as C would never drop it; pass a pointer, or wrap it in `ManuallyDrop`"
    );
}
