//! The shims of a dozen telling signatures. `ABI64_OVERWRITE=1` rewrites snapshots/.

use abi64::__private::{Analysis, Declared, Direction, Prototype};
use abi64::cpp::This;
use abi64::{AbiType, F16, FnPtr, Variant, abi64};
use std::arch::aarch64::float32x4x2_t;
use std::marker::PhantomData;

#[derive(AbiType, Clone, Copy)]
#[repr(C)]
struct Floats<const N: usize>([f32; N]);

#[derive(AbiType, Clone, Copy)]
#[repr(C, align(16))]
struct Aligned16(i64, i64);

#[derive(AbiType, Clone, Copy)]
#[repr(C, align(64))]
struct Aligned64([i64; 8]);

fn declared<V, P, C: Prototype<V>>(_: PhantomData<FnPtr<V, P, C>>) -> Declared {
    C::CALLED
}

fn shim(declared: &Declared, direction: Direction, host: Variant) -> String {
    let lines = match Analysis::new(declared, direction, host).routine() {
        Some(routine) => {
            routine.to_vec().iter().map(|instruction| format!("    {instruction}\n")).collect()
        }
        None => "    // no shim\n".to_owned(),
    };
    format!("  // {direction:?}, on {host}\n{lines}")
}

fn check(variant: Variant, signatures: &[(&str, Declared)]) {
    // AAPCS64 differs from its own host only where rustc is wrong, so it is also shown on another.
    let other = if variant == Variant::Aapcs64 { Variant::Apple } else { variant };
    let ways = [
        (Direction::Import, Variant::Aapcs64),
        (Direction::Definition, Variant::Aapcs64),
        (Direction::Import, other),
    ];
    let section = |(text, declared): &(&str, Declared)| {
        format!(
            "// {text}\n{}",
            ways.map(|(direction, host)| shim(declared, direction, host)).concat()
        )
    };
    let text = signatures.iter().map(section).collect::<Vec<_>>().join("\n");
    let path = format!("{}/snapshots/{variant}.s", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("ABI64_OVERWRITE").is_some() {
        std::fs::write(&path, &text).unwrap();
    }
    assert!(
        std::fs::read_to_string(&path).unwrap() == text,
        "{path} is out of date; rerun with ABI64_OVERWRITE=1, and read the diff"
    );
}

macro_rules! signatures {
    ($name:tt; $($title:literal $parameters:tt $(-> $result:ty)? $(, tail $tail:ty)?;)*) => {
        [$({
            #[abi64(variant = $name)]
            type Pointer = unsafe extern "C" fn $parameters $(-> $result)?;
            let declared = declared(PhantomData::<Pointer>);
            $(let declared = declared.with_tail(abi64::__private::Tail::<Convention, $tail>::DESCRIPTIONS);)?
            ($title, declared)
        }),*]
    };
}

macro_rules! static_path {
    ($name:tt, $variant:ident) => {
        type Convention = abi64::convention::$variant;

        #[test]
        fn shims_are_as_recorded() {
            let signatures = signatures! { $name;
                "two ints" (i32, i32) -> i32;
                "narrow integers in registers" (i8, u16, bool) -> i16;
                "narrow integers on the stack" (i128, i128, i128, i128, i8, i16, i32, i8);
                "a 128-bit integer after an int" (i32, i128, i32);
                "an aligned struct after an int" (i32, Aligned16, i32);
                "floats on the stack" (Floats<4>, Floats<4>, f32, Floats<3>, f32);
                "two vectors in a struct" (float32x4x2_t) -> float32x4x2_t;
                "half floats" (F16, F16) -> F16;
                "an over-aligned copy" (Aligned64, i32) -> Aligned64;
                "a variadic long long, double and int" (i32, ...) -> f64, tail (i64, f64, i32);
                "a variadic float aggregate" (f64, ...), tail (Floats<3>, i32);
                "a method that returns two floats" (This<u8>, i32) -> Floats<2>;
            };
            check(VARIANT, &signatures);
        }
    };
}

in_each_variant!(static_path);
