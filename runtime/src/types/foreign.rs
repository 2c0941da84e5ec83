//! `AbiType` for other crates' types, each behind the feature of that crate's name.
#![cfg(any(feature = "glam", feature = "half", feature = "mint", feature = "num-complex"))]

use super::{AbiType, Description};

macro_rules! twins {
    ($([$($generics:tt)*] $type:ty => $description:expr;)*) => {$(
        // SAFETY: each crate documents this layout, and `derived_for` checks its size and alignment.
        unsafe impl<$($generics)*> AbiType for $type {
            crate::__describe!($description.derived_for::<Self>());
        }
    )*};
}

/// The struct of `$type`s with the given field names, aligned as `Self` is.
#[cfg(any(feature = "glam", feature = "mint"))]
macro_rules! fields {
    ($type:ty: $($name:ident)*) => {
        Description::record(
            false,
            0,
            if align_of::<Self>() > align_of::<$type>() { align_of::<Self>() as u32 } else { 0 },
            &[$(stringify!($name)),*],
            &[<$type as AbiType>::DESCRIPTION; [$(stringify!($name)),*].len()],
        )
    };
}

#[cfg(feature = "half")]
twins! {
    [] half::f16 => crate::F16::DESCRIPTION;
    [] half::bf16 => crate::Bf16::DESCRIPTION;
}

#[cfg(feature = "num-complex")]
twins! {
    [T: AbiType] num_complex::Complex<T> => crate::Complex::<T>::DESCRIPTION;
}

// Some of these are SIMD vectors inside, but each stands for the C struct of its components.
// `Vec3A` and the types built on it could be either, so they need `#[abi64(as = …)]`.
#[cfg(feature = "glam")]
twins! {
    [] glam::Vec2 => fields!(f32: x y);
    [] glam::Vec3 => fields!(f32: x y z);
    [] glam::Vec4 => fields!(f32: x y z w).disguised();
    [] glam::Quat => fields!(f32: x y z w).disguised();
    [] glam::Mat2 => fields!(glam::Vec2: x_axis y_axis).disguised();
    [] glam::Mat3 => fields!(glam::Vec3: x_axis y_axis z_axis);
    [] glam::Mat4 => fields!(glam::Vec4: x_axis y_axis z_axis w_axis);
    [] glam::DVec2 => fields!(f64: x y);
    [] glam::DVec3 => fields!(f64: x y z);
    [] glam::DVec4 => fields!(f64: x y z w);
    [] glam::DQuat => fields!(f64: x y z w);
    [] glam::DMat2 => fields!(glam::DVec2: x_axis y_axis);
    [] glam::DMat3 => fields!(glam::DVec3: x_axis y_axis z_axis);
    [] glam::DMat4 => fields!(glam::DVec4: x_axis y_axis z_axis w_axis);
    [] glam::IVec2 => fields!(i32: x y);
    [] glam::IVec3 => fields!(i32: x y z);
    [] glam::IVec4 => fields!(i32: x y z w);
    [] glam::UVec2 => fields!(u32: x y);
    [] glam::UVec3 => fields!(u32: x y z);
    [] glam::UVec4 => fields!(u32: x y z w);
}

#[cfg(feature = "mint")]
mod mint_types {
    use super::{AbiType, Description};
    use mint::*;

    twins! {
        [T: AbiType] Vector2<T> => fields!(T: x y);
        [T: AbiType] Vector3<T> => fields!(T: x y z);
        [T: AbiType] Vector4<T> => fields!(T: x y z w);
        [T: AbiType] Point2<T> => fields!(T: x y);
        [T: AbiType] Point3<T> => fields!(T: x y z);
        [T: AbiType] Quaternion<T> => fields!(T: x y z s);
        [T: AbiType, B] EulerAngles<T, B> => fields!(T: a b c);
        [T: AbiType] RowMatrix2<T> => fields!(Vector2<T>: x y);
        [T: AbiType] RowMatrix2x3<T> => fields!(Vector3<T>: x y);
        [T: AbiType] RowMatrix2x4<T> => fields!(Vector4<T>: x y);
        [T: AbiType] RowMatrix3x2<T> => fields!(Vector2<T>: x y z);
        [T: AbiType] RowMatrix3<T> => fields!(Vector3<T>: x y z);
        [T: AbiType] RowMatrix3x4<T> => fields!(Vector4<T>: x y z);
        [T: AbiType] RowMatrix4x2<T> => fields!(Vector2<T>: x y z w);
        [T: AbiType] RowMatrix4x3<T> => fields!(Vector3<T>: x y z w);
        [T: AbiType] RowMatrix4<T> => fields!(Vector4<T>: x y z w);
        [T: AbiType] ColumnMatrix2<T> => fields!(Vector2<T>: x y);
        [T: AbiType] ColumnMatrix2x3<T> => fields!(Vector2<T>: x y z);
        [T: AbiType] ColumnMatrix2x4<T> => fields!(Vector2<T>: x y z w);
        [T: AbiType] ColumnMatrix3x2<T> => fields!(Vector3<T>: x y);
        [T: AbiType] ColumnMatrix3<T> => fields!(Vector3<T>: x y z);
        [T: AbiType] ColumnMatrix3x4<T> => fields!(Vector3<T>: x y z w);
        [T: AbiType] ColumnMatrix4x2<T> => fields!(Vector4<T>: x y);
        [T: AbiType] ColumnMatrix4x3<T> => fields!(Vector4<T>: x y z);
        [T: AbiType] ColumnMatrix4<T> => fields!(Vector4<T>: x y z w);
    }
}
