//! What is passed in place of a narrow number.

use super::{AbiType, Description, reinterpret};
use crate::convention::Convention;
use crate::layout::Scalar;
use core::marker::PhantomData;

/// How a `T` is widened.
pub trait Widen<T> {
    /// What C's default argument promotions make of it.
    type Promoted<V: Convention>: AbiType;
    /// What an import in Apple's convention passes in its place.
    type Extended: AbiType + From<T>;

    /// Applies those promotions.
    fn promote<V: Convention>(value: T) -> Self::Promoted<V>;
}

/// `T` as a variadic argument in the convention `V`.
pub type Promoted<T, V> = <<T as AbiType>::Widening as Widen<T>>::Promoted<V>;
/// `T` as an argument of an import in Apple's convention.
pub type Extended<T> = <<T as AbiType>::Widening as Widen<T>>::Extended;

/// Not at all.
#[derive(Debug)]
pub enum AsIs {}

impl<T: AbiType> Widen<T> for AsIs {
    type Promoted<V: Convention> = T;
    type Extended = T;

    #[inline(always)]
    fn promote<V: Convention>(value: T) -> T {
        value
    }
}

/// As a primitive number is.
#[derive(Debug)]
pub enum AsNumber {}

macro_rules! promoted {
    ($($type:ty: $scalar:ident as $wide:ty => $promoted:ty, $extended:ty;)*) => {$(
        // SAFETY: a primitive is its C counterpart, and `Promoted` is placed as `$wide` is.
        unsafe impl AbiType for $type {
            const DESCRIPTION: Description = Description::scalar(Scalar::$scalar);
            type Widening = AsNumber;
        }

        impl Widen<$type> for AsNumber {
            type Promoted<V: Convention> = $promoted;
            type Extended = cfg_select! {
                all(target_arch = "aarch64", not(target_vendor = "apple")) => { $extended }
                _ => { $type }
            };

            #[inline(always)]
            fn promote<V: Convention>(value: $type) -> $promoted {
                // SAFETY: both are plain numbers of one size.
                unsafe { reinterpret(<$wide>::from(value)) }
            }
        }
    )*};
}

promoted! {
    bool: Bool as i32 => i32, AsInt<bool>;
    i8: I8 as i32 => i32, AsInt<i8>;
    u8: U8 as i32 => i32, AsInt<u8>;
    i16: I16 as i32 => i32, AsInt<i16>;
    u16: U16 as i32 => i32, AsInt<u16>;
    f32: F32 as f64 => V::Double, f32;
    f64: F64 as f64 => V::Double, f64;
}

/// A narrow integer, extended to 32 bits as Apple's callees expect. Doing that before the call
/// spares a shim, and the other conventions give both widths the same register or slot.
#[repr(transparent)]
#[allow(dead_code, reason = "Apple hosts extend by themselves")]
pub struct AsInt<T>(i32, PhantomData<T>);

impl<T: Into<i32>> From<T> for AsInt<T> {
    #[inline(always)]
    fn from(value: T) -> Self {
        Self(value.into(), PhantomData)
    }
}

// SAFETY: the description says that rustc passes 32 bits.
unsafe impl<T: AbiType> AbiType for AsInt<T> {
    crate::__describe!(Description { is_extended: true, ..T::DESCRIPTION });
}
