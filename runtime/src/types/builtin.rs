//! `AbiType` for the language's own types, and for wrappers that change nothing.

use super::{AbiType, Description};
use crate::layout::Scalar;
use core::marker::{PhantomData, PhantomPinned};
use core::mem::{ManuallyDrop, MaybeUninit};
use core::ptr::NonNull;

const POINTER: Description = Description::POINTER;

macro_rules! described {
    ($($(#[$attribute:meta])* [$($generics:tt)*] $type:ty => $description:expr $(, holding $part:ty)?;)*) => {$(
        $(#[$attribute])*
        // SAFETY: Rust guarantees each of these the layout and ABI of the type described.
        unsafe impl<$($generics)*> $crate::AbiType for $type {
            $crate::__describe!($description $(; $part)?);
        }
    )*};
}

macro_rules! never_null {
    ($([$($generics:tt)*] $type:ty;)*) => {$(
        // SAFETY: the documentation of `core::option` lists it, or what it transparently wraps.
        unsafe impl<$($generics)*> $crate::types::NeverNull for $type {}
    )*};
}

pub(super) use {described, never_null};

described! {
    [] () => Description::VOID;
    [] core::convert::Infallible => Description::VOID;
    [] PhantomPinned => Description::VOID;
    [T: ?Sized] PhantomData<T> => Description::VOID;
    [] i32 => Description::scalar(Scalar::I32);
    [] u32 => Description::scalar(Scalar::U32);
    [] i64 => Description::scalar(Scalar::I64);
    [] u64 => Description::scalar(Scalar::U64);
    [] i128 => Description::scalar(Scalar::I128);
    [] u128 => Description::scalar(Scalar::U128);
    [] isize => Description::integer(size_of::<isize>(), true);
    [] usize => Description::integer(size_of::<usize>(), false);
    // A wide pointer gets the trait's own message, not one about `Sized`.
    #[diagnostic::do_not_recommend] [T] *const T => POINTER;
    #[diagnostic::do_not_recommend] [T] *mut T => POINTER;
    #[diagnostic::do_not_recommend] [T] &T => POINTER;
    #[diagnostic::do_not_recommend] [T] &mut T => POINTER;
    #[diagnostic::do_not_recommend] [T] NonNull<T> => POINTER;
    [T: NeverNull + AbiType] Option<T> => T::DESCRIPTION, holding T;
    [T: NeverNull + AbiType] Result<T, ()> => T::DESCRIPTION, holding T;
    [T: NeverNull + AbiType] Result<(), T> => T::DESCRIPTION, holding T;
    [T: NeverNull + AbiType] core::pin::Pin<T> => T::DESCRIPTION, holding T;
    [T: AbiType] MaybeUninit<T> => T::DESCRIPTION.wrapped().with_gaps(), holding T;
    [T: AbiType] ManuallyDrop<T> => T::DESCRIPTION.wrapped(), holding T;
    [T: AbiType] core::cell::Cell<T> => T::DESCRIPTION.wrapped(), holding T;
    [T: AbiType] core::cell::UnsafeCell<T> => T::DESCRIPTION.wrapped(), holding T;
    [T: AbiType] core::num::Wrapping<T> => T::DESCRIPTION.wrapped(), holding T;
    [T: AbiType] core::num::Saturating<T> => T::DESCRIPTION.wrapped(), holding T;
    [T: AbiType] core::cmp::Reverse<T> => T::DESCRIPTION.wrapped(), holding T;
    [T: AbiType, const N: usize] [T; N] => Description::array(&T::DESCRIPTION, N), holding T;
}

/// A type whose `Option` is passed as it is, with `None` as its one invalid value.
///
/// # Safety
///
/// Rust must guarantee that `Option<Self>` has the layout and ABI of `Self`.
#[diagnostic::on_unimplemented(
    message = "`Option<{Self}>` has no C layout",
    note = "only an `Option` of a pointer, a `NonZero` or a transparent wrapper of one has; pass a separate flag"
)]
#[doc(hidden)]
pub unsafe trait NeverNull {}

never_null! {
    [T] &T;
    [T] &mut T;
    [T] NonNull<T>;
    [T: NeverNull] ManuallyDrop<T>;
    [T: NeverNull] core::pin::Pin<T>;
    [T: NeverNull] core::num::Wrapping<T>;
}

#[cfg(all(target_arch = "aarch64", target_feature = "neon"))]
mod vectors {
    use super::{Description, Scalar};
    use crate::layout::{Kind, Layout};
    use crate::types::Shape;
    use core::arch::aarch64::*;

    const fn vector<T>(lane: Scalar, lanes: usize) -> Description {
        Description::new(
            Layout::scalar(Kind::Vector, size_of::<T>() as u32),
            Shape::Vector(lane, lanes),
        )
    }

    /// As in `arm_neon.h`: a struct of one array.
    const fn several(array: &'static [Description; 1]) -> Description {
        Description::record(false, 0, 0, &["val"], array)
    }

    macro_rules! vectors {
        ($($lane:ident x $lanes:literal: $one:ty, $two:ty, $three:ty, $four:ty;)*) => {
            described! {$(
                [] $one => vector::<$one>(Scalar::$lane, $lanes);
                [] $two => several(&[<[$one; 2]>::DESCRIPTION]);
                [] $three => several(&[<[$one; 3]>::DESCRIPTION]);
                [] $four => several(&[<[$one; 4]>::DESCRIPTION]);
            )*}
        };
    }

    vectors! {
        I8 x 8: int8x8_t, int8x8x2_t, int8x8x3_t, int8x8x4_t;
        I8 x 16: int8x16_t, int8x16x2_t, int8x16x3_t, int8x16x4_t;
        I16 x 4: int16x4_t, int16x4x2_t, int16x4x3_t, int16x4x4_t;
        I16 x 8: int16x8_t, int16x8x2_t, int16x8x3_t, int16x8x4_t;
        I32 x 2: int32x2_t, int32x2x2_t, int32x2x3_t, int32x2x4_t;
        I32 x 4: int32x4_t, int32x4x2_t, int32x4x3_t, int32x4x4_t;
        I64 x 1: int64x1_t, int64x1x2_t, int64x1x3_t, int64x1x4_t;
        I64 x 2: int64x2_t, int64x2x2_t, int64x2x3_t, int64x2x4_t;
        U8 x 8: uint8x8_t, uint8x8x2_t, uint8x8x3_t, uint8x8x4_t;
        U8 x 16: uint8x16_t, uint8x16x2_t, uint8x16x3_t, uint8x16x4_t;
        U16 x 4: uint16x4_t, uint16x4x2_t, uint16x4x3_t, uint16x4x4_t;
        U16 x 8: uint16x8_t, uint16x8x2_t, uint16x8x3_t, uint16x8x4_t;
        U32 x 2: uint32x2_t, uint32x2x2_t, uint32x2x3_t, uint32x2x4_t;
        U32 x 4: uint32x4_t, uint32x4x2_t, uint32x4x3_t, uint32x4x4_t;
        U64 x 1: uint64x1_t, uint64x1x2_t, uint64x1x3_t, uint64x1x4_t;
        U64 x 2: uint64x2_t, uint64x2x2_t, uint64x2x3_t, uint64x2x4_t;
        U8 x 8: poly8x8_t, poly8x8x2_t, poly8x8x3_t, poly8x8x4_t;
        U8 x 16: poly8x16_t, poly8x16x2_t, poly8x16x3_t, poly8x16x4_t;
        U16 x 4: poly16x4_t, poly16x4x2_t, poly16x4x3_t, poly16x4x4_t;
        U16 x 8: poly16x8_t, poly16x8x2_t, poly16x8x3_t, poly16x8x4_t;
        U64 x 1: poly64x1_t, poly64x1x2_t, poly64x1x3_t, poly64x1x4_t;
        U64 x 2: poly64x2_t, poly64x2x2_t, poly64x2x3_t, poly64x2x4_t;
        F16 x 4: float16x4_t, float16x4x2_t, float16x4x3_t, float16x4x4_t;
        F16 x 8: float16x8_t, float16x8x2_t, float16x8x3_t, float16x8x4_t;
        F32 x 2: float32x2_t, float32x2x2_t, float32x2x3_t, float32x2x4_t;
        F32 x 4: float32x4_t, float32x4x2_t, float32x4x3_t, float32x4x4_t;
        F64 x 1: float64x1_t, float64x1x2_t, float64x1x3_t, float64x1x4_t;
        F64 x 2: float64x2_t, float64x2x2_t, float64x2x3_t, float64x2x4_t;
    }
}
