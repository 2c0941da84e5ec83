//! The floating-point types of C that stable Rust lacks. They carry bits and convert; for
//! arithmetic, use `f64` or a crate such as `half`.

use super::{AbiType, Description, Shape};
use crate::__describe;
use crate::layout::Scalar;
use core::fmt;

/// An IEEE 754 binary format, by the widths of its exponent and fraction.
#[derive(Clone, Copy)]
struct Format(u32, u32);

const DOUBLE: Format = Format(11, 52);

/// Rounds to nearest, ties to even. A NaN stays one, and becomes quiet.
const fn convert(bits: u128, from: Format, to: Format) -> u128 {
    let (Format(from_exponent, from_fraction), Format(to_exponent, to_fraction)) = (from, to);
    let sign = (bits >> (from_exponent + from_fraction) & 1) << (to_exponent + to_fraction);
    let exponent = (bits >> from_fraction) as i32 & ((1 << from_exponent) - 1);
    let fraction = bits & ((1 << from_fraction) - 1);
    let infinity: u128 = ((1 << to_exponent) - 1) << to_fraction;

    if exponent == (1 << from_exponent) - 1 {
        let payload = fraction << (128 - from_fraction) >> (128 - to_fraction);
        return sign | infinity | payload | ((fraction != 0) as u128) << (to_fraction - 1);
    }
    if exponent == 0 && fraction == 0 {
        return sign;
    }
    // Move the leading one to bit 126, which leaves room to round.
    let significand = fraction | ((exponent != 0) as u128) << from_fraction;
    let top = significand.ilog2();
    let significand = significand << (126 - top);
    let rebias = (1 << (to_exponent - 1)) - (1 << (from_exponent - 1));
    let exponent = exponent + (exponent == 0) as i32 + top as i32 - from_fraction as i32 + rebias;

    let subnormal_shift = if exponent < 1 { (1 - exponent) as u32 } else { 0 };
    let dropped = 126 - to_fraction + subnormal_shift;
    if dropped > 127 {
        return sign;
    }
    let odd = significand >> dropped & 1;
    let rounded = (significand + (1 << (dropped - 1)) - 1 + odd) >> dropped;
    // The leading one, or a carry out of it, adds itself to the exponent.
    let magnitude = (((exponent + subnormal_shift as i32 - 1) as u128) << to_fraction) + rounded;
    sign | if magnitude < infinity { magnitude } else { infinity }
}

macro_rules! floats {
    ($($(#[$doc:meta])* $name:ident($bits:ty) = $format:expr;)*) => {$(
        $(#[$doc])*
        ///
        /// `==` compares the bits.
        #[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
        #[repr(transparent)]
        pub struct $name($bits);

        impl $name {
            /// The number with this encoding.
            pub const fn from_bits(bits: $bits) -> Self {
                Self(bits)
            }

            /// The encoding.
            pub const fn to_bits(self) -> $bits {
                self.0
            }

            /// The nearest number to `value`, ties to even.
            pub const fn from_f64(value: f64) -> Self {
                Self(convert(value.to_bits() as u128, DOUBLE, $format) as $bits)
            }

            /// The nearest `f64`, ties to even.
            pub const fn to_f64(self) -> f64 {
                f64::from_bits(convert(self.0 as u128, $format, DOUBLE) as u64)
            }
        }

        impl fmt::Debug for $name {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple(stringify!($name)).field(&self.to_f64()).finish()
            }
        }

        // SAFETY: it has the size and alignment of the C type, and is marked as disguised.
        unsafe impl AbiType for $name {
            __describe!(Description::scalar(Scalar::$name));
        }
    )*};
}

floats! {
    /// `_Float16` or `__fp16`: IEEE 754 binary16.
    F16(u16) = Format(5, 10);
    /// `__bf16`: bfloat16.
    Bf16(u16) = Format(8, 7);
    /// AAPCS64's `long double`: IEEE 754 binary128.
    F128(u128) = Format(15, 112);
}

impl From<f64> for F128 {
    fn from(value: f64) -> Self {
        Self::from_f64(value)
    }
}

/// `T _Complex`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[repr(C)]
pub struct Complex<T> {
    /// The real part.
    pub re: T,
    /// The imaginary part.
    pub im: T,
}

// SAFETY: C lays a complex number out as an array of two.
unsafe impl<T: AbiType> AbiType for Complex<T> {
    __describe!(Description { shape: Shape::Complex(&T::DESCRIPTION), ..<[T; 2]>::DESCRIPTION }; T);
}
