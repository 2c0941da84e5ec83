//! Four signatures, which between them need every kind of shim, declared in every way.

use crate::arrive;
use abi64::convention::Convention;
use abi64::{Linker, Signature, Type, VaList, Variant, abi64};
use std::arch::aarch64::float32x4x2_t;
use std::ffi::c_void;
use std::mem::{ManuallyDrop, transmute};

/// The address of something that lives for good, and never changes.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub struct Address(usize);

impl Address {
    pub fn of<T>(pointer: *const T) -> Self {
        Self(pointer.expose_provenance())
    }

    pub fn get(self) -> *const c_void {
        std::ptr::with_exposed_provenance(self.0)
    }
}

/// One signature in one variant.
pub struct Shape {
    pub name: &'static str,
    pub variant: Variant,
    pub signature: Signature,
    pub arguments: Vec<Address>,
    pub sum: i64,

    pub import_c: fn(),
    pub import_export: fn(),
    pub call_pointer: fn(Address),

    pub c: Address,
    pub definition: Address,
    pub export: Address,
    pub callback: fn(&Linker) -> Address,
}

/// What an argument adds to the sum.
trait Weight {
    fn weight(self) -> i64;
}

macro_rules! integer_weights {
    ($($type:ty)*) => {$(
        impl Weight for $type {
            fn weight(self) -> i64 {
                self.into()
            }
        }
    )*};
}
integer_weights!(i8 i16 i32 i64);

impl Weight for float32x4x2_t {
    fn weight(self) -> i64 {
        // SAFETY: both are eight floats.
        let lanes: [f32; 8] = unsafe { transmute(self) };
        (lanes[0] + lanes[7]) as i64
    }
}

impl<V: Convention> Weight for VaList<'_, V> {
    fn weight(mut self) -> i64 {
        // SAFETY: every variadic call here passes ten doubles.
        (0..10).map(|_| unsafe { self.arg::<f64>() }).sum::<f64>() as i64
    }
}

// SAFETY: both are eight floats.
const VECTORS: float32x4x2_t = unsafe { transmute([100f32, 0., 0., 0., 0., 0., 0., 200.]) };

macro_rules! shape {
    (
        $variant:literal $convention:ident $shape:literal = $sum:literal,
        ($($name:ident: $type:ty = $value:expr),*) $($rest:ident: $dots:tt = ($($unnamed:literal),*))?
    ) => {{
        #[abi64(variant = $variant)]
        type Pointer = unsafe extern "C-unwind" fn($($type),* $(, $dots)?);

        #[abi64(variant = $variant)]
        unsafe extern "C-unwind" {
            #[link_name = concat!($variant, "_c_", $shape)]
            fn import_c($($name: $type),* $(, $dots)?);
            #[link_name = concat!($variant, "_rust_", $shape)]
            fn import_export($($name: $type),* $(, $dots)?);
        }

        unsafe extern "C" {
            #[link_name = concat!($variant, "_address_of_", $shape)]
            safe static C: Address;
        }

        #[abi64(variant = $variant)]
        unsafe extern "C-unwind" fn definition($($name: $type),* $(, $rest: $dots)?) {
            arrive(0 $(+ $name.weight())* $(+ $rest.weight())?)
        }

        #[abi64(variant = $variant)]
        #[unsafe(export_name = concat!($variant, "_rust_", $shape))]
        unsafe extern "C-unwind" fn export($($name: $type),* $(, $rest: $dots)?) {
            arrive(0 $(+ $name.weight())* $(+ $rest.weight())?)
        }

        Shape {
            name: $shape,
            variant: abi64::convention::$convention::VARIANT,
            signature: Signature::of::<Pointer>()
                $(.with_tail([$($unnamed),*].map(|_: f64| Type::F64)).unwrap())?,
            arguments: vec![
                $(Address::of::<$type>(const { &$value }),)*
                $($(Address::of::<f64>(const { &$unnamed }),)*)?
            ],
            sum: $sum,
            // SAFETY: the symbol has this signature.
            import_c: || unsafe { import_c($($value),* $(, ($($unnamed),*))?) },
            // SAFETY: as above.
            import_export: || unsafe { import_export($($value),* $(, ($($unnamed),*))?) },
            // SAFETY: it is given only this shape's addresses.
            call_pointer: |target| unsafe {
                Pointer::from_ptr(target.get()).call($($value),* $(, ($($unnamed),*))?)
            },
            c: C,
            definition: Address::of(definition::entry().as_ptr()),
            export: Address::of(export::entry().as_ptr()),
            callback: |linker| {
                let handler = |$($name: $type),* $(, $rest: VaList<'_, abi64::convention::$convention>)?| {
                    arrive(0 $(+ $name.weight())* $(+ $rest.weight())?)
                };
                let callback = ManuallyDrop::new(linker.typed_callback::<Pointer>(handler).unwrap());
                Address::of(callback.get().as_ptr())
            },
        }
    }};
}

macro_rules! shapes {
    ($($variant:literal $convention:ident)*) => {
        vec![$(
            // It leaves a thunk nothing to do afterwards, so the thunk ends in a jump.
            shape!($variant $convention "leaf" = -5, (a: i8 = -5)),
            // Apple packs the last three.
            shape!($variant $convention "narrow" = 321, (
                x0: i64 = 1, x1: i64 = 2, x2: i64 = 3, x3: i64 = 4, x4: i64 = 5, x5: i64 = 6,
                x6: i64 = 7, x7: i64 = 8, a: i8 = -10, b: i16 = 300, c: i8 = -5
            )),
            // rustc cannot pass the vectors, so even the host's own variant takes a shim.
            shape!($variant $convention "vectors" = 329, (
                a: float32x4x2_t = VECTORS, x0: i64 = 1, x1: i64 = 2, x2: i64 = 3, x3: i64 = 4,
                x4: i64 = 5, x5: i64 = 6, x6: i64 = 7, x7: i64 = 8, b: i8 = -7
            )),
            shape!($variant $convention "variadic" = 65, (first: i32 = 10)
                rest: ... = (1., 2., 3., 4., 5., 6., 7., 8., 9., 10.)),
        )*]
    };
}

#[allow(clippy::too_many_arguments, reason = "they must spill to the stack")]
pub fn all() -> Vec<Shape> {
    shapes!("aapcs64" Aapcs64 "apple" Apple "microsoft" Microsoft)
}
