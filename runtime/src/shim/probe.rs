//! Describes any type, for code that stays as it was written and may pass types that are no `AbiType`.
//!
//! rustc prefers an inherent constant whose bounds hold to a trait's, so `Probe::<V, T>::ARGUMENT` is
//! an `AbiType`'s own description, and for any other type the one that [`Probing`] makes.

use super::declared::Declared;
use super::footprint::{Measured, measure};
use crate::Variant;
use crate::convention::Convention;
use crate::layout::{Kind, Layout, Members, Scalar};
use crate::types::{Abi64, Description, Footprint, Known, Knows, Shape};
use core::marker::PhantomData;

/// `T` in the convention `V`.
pub struct Probe<V, T: ?Sized>(PhantomData<(V, T)>);

impl<V: Convention, T> Probe<V, T>
where
    Abi64: Knows<T>,
{
    /// The type as a value, for a check whose wrapper reports an unknown type already.
    pub const DESCRIPTION: Description = Description::of::<Known<T>>();
    /// The type as a parameter, in both directions.
    pub const ARGUMENT: Description =
        both(Measured::<V, Known<T>, false>::ARGUMENT, Measured::<V, Known<T>, true>::ARGUMENT);
    /// The type as a result.
    pub const RESULT: Description =
        both(Measured::<V, Known<T>, false>::RESULT, Measured::<V, Known<T>, true>::RESULT);
}

/// A value with `Drop` moves, as it does in rustc's own call.
const fn both(defined: Description, called: Description) -> Description {
    let footprints = [defined.footprints[0], called.footprints[1]];
    Description { footprints, needs_drop: false, ..called }
}

/// The constants of [`Probe`], for a type that is no `AbiType`.
pub trait Probing {
    /// One that passes every check.
    const DESCRIPTION: Description = Description::POINTER;
    /// An opaque parameter.
    const ARGUMENT: Description;
    /// An opaque result.
    const RESULT: Description;
}

impl<V: Convention, T> Probing for Probe<V, T> {
    const ARGUMENT: Description = Opaque::<V, T>::measured(false);
    const RESULT: Description = Opaque::<V, T>::measured(true);
}

struct Opaque<V, T>(PhantomData<(V, T)>);

impl<V: Convention, T> Opaque<V, T> {
    /// What a type of this size and alignment could be, each after one pointer: a record of
    /// integers, one of as many floats as fit, or a narrow integer.
    const CANDIDATES: &[[Description; 2]; 3] = &{
        let (size, align) = (size_of::<T>() as u32, align_of::<T>() as u32);
        let integers =
            Layout { size, align, member_align: align, kind: Kind::Record, ..Layout::POINTER };
        let members = match size {
            4 | 8 | 12 | 16 => Members::Uniform { size: 4, vector: false, count: size as u8 / 4 },
            24 | 32 => Members::Uniform { size: 8, vector: false, count: size as u8 / 8 },
            48 | 64 if align >= 16 => {
                Members::Uniform { size: 16, vector: true, count: size as u8 / 16 }
            }
            _ => Members::Mixed,
        };
        let narrow =
            if matches!(size, 1 | 2) { Layout::scalar(Kind::Signed, size) } else { integers };
        let shape = Shape::Scalar(Scalar::Pointer);
        [
            [Description::POINTER, Description::new(integers, shape)],
            [Description::POINTER, Description::new(Layout { members, ..integers }, shape)],
            [Description::POINTER, Description::new(narrow, shape)],
        ]
    };

    /// The type with the largest footprint of them all.
    const fn measured(is_result: bool) -> Description {
        let mut value = Description { is_opaque: true, ..Self::CANDIDATES[0][1] };
        if size_of::<T>() == 0 && !V::VARIANT.is(Variant::NATIVE) {
            return value;
        }
        value.footprints = [Footprint::new(0, 0); 2];
        let mut index = 0;
        while index < 2 * Self::CANDIDATES.len() {
            let (pair, side) = (&Self::CANDIDATES[index / 2], index % 2);
            let footprint = if is_result {
                measure(&Declared::bare::<V>(&[], &pair[1]), side == 1, 0)
            } else {
                measure(&Declared::bare::<V>(pair, &Description::VOID), side == 1, 1)
            };
            value.footprints[side] = value.footprints[side].most(footprint);
            index += 1;
        }
        value
    }
}
