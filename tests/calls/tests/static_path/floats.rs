//! The conversions of `F16`, `Bf16` and `F128`, against those that clang compiles.

use abi64::{Bf16, F16, F128, abi64};

#[abi64(variant = "aapcs64")]
unsafe extern "C" {
    safe fn aapcs64_to_half(value: f64) -> F16;
    safe fn aapcs64_from_half(value: F16) -> f64;
    safe fn aapcs64_to_bfloat(value: f64) -> Bf16;
    safe fn aapcs64_from_bfloat(value: Bf16) -> f64;
    safe fn aapcs64_to_long_double(value: f64) -> F128;
    safe fn aapcs64_from_long_double(value: F128) -> f64;
}

/// SplitMix64, from a fixed seed.
fn random() -> impl Iterator<Item = u64> {
    (1..50_000u64).map(|index| {
        let z = index.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        let z = (z ^ z >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
        let z = (z ^ z >> 27).wrapping_mul(0x94d0_49bb_1331_11eb);
        z ^ z >> 31
    })
}

macro_rules! sixteen_bits {
    ($($test:ident: $type:ident, $to:ident, $from:ident;)*) => {$(
        /// Every encoding, each halfway point with its two neighbours, and random doubles.
        #[test]
        fn $test() {
            let narrow = |value: f64| assert_eq!($type::from_f64(value), $to(value), "{value:e}");
            for bits in 0..=u16::MAX {
                let value = $type::from_bits(bits);
                assert_eq!(value.to_f64().to_bits(), $from(value).to_bits(), "{bits:#x}");
                let halfway = value.to_f64().midpoint($type::from_bits(bits.wrapping_add(1)).to_f64());
                [value.to_f64(), halfway.next_down(), halfway, halfway.next_up()].into_iter().for_each(narrow);
            }
            for value in random().map(f64::from_bits).chain([65519.99, 65520.0, 3.396e38, 3.397e38]) {
                // C does not say what becomes of a payload that is too long.
                match value.is_nan() {
                    true => assert!($type::from_f64(value).to_f64().is_nan()),
                    false => narrow(value),
                }
            }
        }
    )*};
}

sixteen_bits! {
    half: F16, aapcs64_to_half, aapcs64_from_half;
    bfloat: Bf16, aapcs64_to_bfloat, aapcs64_from_bfloat;
}

#[test]
fn long_double() {
    let edges = [0.0, -0.0, f64::INFINITY, f64::MAX, f64::MIN_POSITIVE, 5e-324, f64::NAN];
    let subnormals = random().take(5000).map(|bits| bits >> (12 + bits % 52));
    for value in random().chain(subnormals).map(f64::from_bits).chain(edges) {
        let wide = F128::from_f64(value);
        // Runtimes differ on whether widening quiets a NaN.
        let quiet = u128::from(value.is_nan()) << 111;
        assert_eq!(wide.to_bits(), aapcs64_to_long_double(value).to_bits() | quiet, "{value:e}");
        // Around the halfway point, and far outside the range of `f64`.
        let half = 1 << 59;
        for offset in [0, half - 1, half, half + 1, u128::from(value.to_bits()) << 64] {
            let near = F128::from_bits(wide.to_bits().wrapping_add(offset));
            let (ours, theirs) = (near.to_f64(), aapcs64_from_long_double(near));
            assert_eq!(ours.to_bits(), theirs.to_bits(), "{:#x}", near.to_bits());
        }
    }
}
