//! A shortcut past planning, which would otherwise take most of a declaration's build time.
//!
//! Most signatures fit in registers, and hold only types that the host and the variant place alike.
//! rustc evaluates a generic constant once per type, so a declaration has only to add them up.

use super::declared::{Declared, Placed};
use super::route::{Analysis, Direction};
use crate::Variant;
use crate::convention::Convention;
use crate::layout::{Kind, Layout};
use crate::types::{Abi64, AbiType, Description, Fidelity, Footprint, Known, Knows};
use crate::types::{Place, Role, check};
use core::marker::PhantomData;

/// The registers of `declared` after its first `skipped` x registers.
pub(super) const fn measure(declared: &Declared, calls_out: bool, skipped: u8) -> Footprint {
    let direction = if calls_out { Direction::Import } else { Direction::Definition };
    if cfg!(not(target_arch = "aarch64")) || !Analysis::is_plain_call(declared, direction) {
        return Footprint::UNKNOWN;
    } else if declared.variant.is(Variant::NATIVE) {
        // The host agrees with itself on the stack too.
        return Footprint::new(0, 0);
    }
    let planner = Placed::new(declared, declared.variant, false).planner;
    Footprint::new(planner.next_x - skipped, planner.next_v)
}

/// A header can have hundreds of pointers, handles and enums, and a register is a register.
const fn is_like_a_pointer(value: &Description) -> bool {
    matches!(
        value,
        Description {
            layout: Layout { kind: Kind::Signed | Kind::Unsigned, size: 4 | 8, .. },
            fidelity: Fidelity::Exact,
            role: Role::Value,
            ..
        }
    )
}

/// The footprint of any pointer.
struct Pointer<V, const CALLS_OUT: bool>(PhantomData<V>);

impl<V: Convention, const CALLS_OUT: bool> Pointer<V, CALLS_OUT> {
    const ARGUMENT: Footprint =
        measure(&Declared::bare::<V>(&[Description::POINTER], &Description::VOID), CALLS_OUT, 0);
    const RESULT: Footprint =
        measure(&Declared::bare::<V>(&[], &Description::POINTER), CALLS_OUT, 0);
}

/// `T` in a function of the convention `V`, which Rust calls if `CALLS_OUT` and else defines.
pub(super) struct Measured<V, T, const CALLS_OUT: bool>(PhantomData<(V, T)>);

impl<V: Convention, T: AbiType, const CALLS_OUT: bool> Measured<V, T, CALLS_OUT> {
    /// It is planned after one pointer, where a rule about even registers would show.
    pub(super) const ARGUMENT: Description = {
        let mut value = Description::of::<T>();
        if is_like_a_pointer(&value) {
            value.footprints[CALLS_OUT as usize] = Pointer::<V, CALLS_OUT>::ARGUMENT;
        } else if matches!(value.role, Role::Value) {
            let declared =
                Declared::bare::<V>(&[Description::POINTER, T::DESCRIPTION], &Description::VOID);
            value.footprints[CALLS_OUT as usize] = measure(&declared, CALLS_OUT, 1);
        }
        value
    };

    /// This also answers for what a call needs whatever its arguments, such as keeping x18.
    pub(super) const RESULT: Description = {
        let mut value = Description::of::<T>();
        value.footprints[CALLS_OUT as usize] = if is_like_a_pointer(&value) {
            Pointer::<V, CALLS_OUT>::RESULT
        } else {
            measure(&Declared::bare::<V>(&[], &T::DESCRIPTION), CALLS_OUT, 0)
        };
        value
    };
}

/// Describes and checks the values of a function in the convention `V`.
pub struct Side<V, const CALLS_OUT: bool>(PhantomData<V>);

/// A function that Rust calls. An alias spares each use a constant argument, which builds slowly.
pub type Called<V> = Side<V, true>;
/// A function that Rust defines.
pub type Defined<V> = Side<V, false>;

impl<V: Convention, const CALLS_OUT: bool> Side<V, CALLS_OUT> {
    /// Describes a parameter.
    pub const fn argument<T>() -> Description
    where
        Abi64: Knows<T>,
    {
        Measured::<V, Known<T>, CALLS_OUT>::ARGUMENT
    }

    /// Describes a result.
    pub const fn result<T>() -> Description
    where
        Abi64: Knows<T>,
    {
        Measured::<V, Known<T>, CALLS_OUT>::RESULT
    }

    /// Checks a parameter.
    #[track_caller]
    pub const fn check_argument(value: Description) -> Description {
        if value.is_suspect() {
            check(&value, V::VARIANT, Place::Argument, CALLS_OUT);
        }
        value
    }

    /// Checks a result.
    #[track_caller]
    pub const fn check_result(value: Description) -> Description {
        if value.is_suspect() {
            check(&value, V::VARIANT, Place::Result, !CALLS_OUT);
        }
        value
    }
}
