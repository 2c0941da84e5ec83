//! The types of `glam`, `mint`, `half` and `num-complex`, as the C records of their components.

use abi64::abi64;

/// Passes each type to a `NUMBER` function of c/static_path/types.c. Values are built and read through the
/// crate's own conversions, so a layout that is not the C record's shows.
macro_rules! numbered {
    ($variant:literal, $($name:literal $type:ty: $from:expr, $to:expr;)*) => {$({
        #[abi64(variant = $variant, fallback = "native")]
        unsafe extern "C" {
            #[link_name = peer!($name)]
            safe fn number(by: i32, value: $type) -> $type;
        }
        let found = $to(number(10, $from(std::array::from_fn(|index| index as _))));
        assert_eq!(found, std::array::from_fn(|index| (11 * index) as _), stringify!($type));
    })*};
}

macro_rules! vectors {
    ($variant:literal, $($name:literal $type:ty: $array:ty;)*) => {
        numbered!($variant, $($name $type: <$type as From<$array>>::from, Into::<$array>::into;)*)
    };
}

macro_rules! glam_matrices {
    ($variant:literal, $($name:literal $type:ty;)*) => {
        numbered!($variant, $($name $type: |a| <$type>::from_cols_array(&a), |m: $type| m.to_cols_array();)*)
    };
}

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        #[test]
        fn glam() {
            use glam::*;
            vectors! { $variant,
                "floats2" Vec2: [f32; 2]; "floats3" Vec3: [f32; 3];
                "doubles2" DVec2: [f64; 2]; "doubles3" DVec3: [f64; 3]; "doubles4" DVec4: [f64; 4];
                "ints2" IVec2: [i32; 2]; "ints3" IVec3: [i32; 3]; "ints4" IVec4: [i32; 4];
                "ints2" UVec2: [u32; 2]; "ints3" UVec3: [u32; 3]; "ints4" UVec4: [u32; 4];
            };
            numbered!($variant, "doubles4" DQuat: DQuat::from_array, <[f64; 4]>::from;);
            glam_matrices! { $variant,
                "floats9" Mat3; "doubles4" DMat2; "doubles9" DMat3; "doubles16" DMat4;
            };
        }

        #[test]
        #[cfg(target_arch = "aarch64")]
        fn glam_with_simd_inside() {
            use glam::*;
            vectors!($variant, "aligned_floats4" Vec4: [f32; 4];);
            numbered!($variant, "aligned_floats4" Quat: Quat::from_array, <[f32; 4]>::from;);
            glam_matrices!($variant, "aligned_floats4" Mat2; "aligned_floats16" Mat4;);
        }

        #[test]
        fn mint() {
            use mint::*;
            vectors! { $variant,
                "floats2" Vector2<f32>: [f32; 2]; "floats3" Vector3<f32>: [f32; 3];
                "ints4" Vector4<i32>: [i32; 4]; "doubles2" Point2<f64>: [f64; 2];
                "ints3" Point3<i32>: [i32; 3]; "floats4" Quaternion<f32>: [f32; 4];
                "floats3" EulerAngles<f32, IntraXYZ>: [f32; 3];
                "floats4" RowMatrix2<f32>: [f32; 4]; "floats4" ColumnMatrix2<f32>: [f32; 4];
                "floats6" RowMatrix2x3<f32>: [f32; 6]; "floats6" ColumnMatrix2x3<f32>: [f32; 6];
                "floats8" RowMatrix2x4<f32>: [f32; 8]; "floats8" ColumnMatrix2x4<f32>: [f32; 8];
                "floats6" RowMatrix3x2<f32>: [f32; 6]; "floats6" ColumnMatrix3x2<f32>: [f32; 6];
                "floats9" RowMatrix3<f32>: [f32; 9]; "floats9" ColumnMatrix3<f32>: [f32; 9];
                "floats12" RowMatrix3x4<f32>: [f32; 12]; "floats12" ColumnMatrix3x4<f32>: [f32; 12];
                "floats8" RowMatrix4x2<f32>: [f32; 8]; "floats8" ColumnMatrix4x2<f32>: [f32; 8];
                "floats12" RowMatrix4x3<f32>: [f32; 12]; "floats12" ColumnMatrix4x3<f32>: [f32; 12];
                "floats16" RowMatrix4<f32>: [f32; 16]; "floats16" ColumnMatrix4<f32>: [f32; 16];
            };
        }

        #[test]
        fn num_complex() {
            use num_complex::Complex64;
            #[abi64(variant = $variant, fallback = "native")]
            unsafe extern "C" {
                #[link_name = peer!("complex_double")]
                safe fn change(by: i32, value: Complex64) -> Complex64;
            }
            assert_eq!(change(2, Complex64::new(1.0, 1.0)), Complex64::new(3.0, -1.0));
        }

        #[test]
        #[cfg(target_arch = "aarch64")]
        fn half() {
            use half::{bf16, f16};
            #[abi64(variant = $variant)]
            unsafe extern "C" {
                #[link_name = peer!("to_half")]
                safe fn to_half(value: f64) -> f16;
                #[link_name = peer!("from_bfloat")]
                safe fn from_bfloat(value: bf16) -> f64;
            }
            assert_eq!(to_half(-1.5), f16::from_f32(-1.5));
            assert_eq!(from_bfloat(bf16::from_f32(2.5)), 2.5);
        }
    };
}
each_variant!(tests);
