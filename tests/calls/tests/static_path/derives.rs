//! `#[derive(AbiType)]`, the built-in types, and twins.

use crate::X;
use abi64::{AbiType, Complex, abi64};
use abi64_call_tests::{Colour, Vec3};
use std::marker::PhantomData;
use std::mem::MaybeUninit;

#[derive(Clone, Copy, Debug, PartialEq, AbiType)]
#[repr(C)]
struct Pair<T: Copy = f32>(T, T);

#[derive(Clone, Copy, Debug, PartialEq, AbiType)]
#[repr(C, packed)]
struct Packed(u8, u32, u16);

#[derive(Clone, Copy, Debug, PartialEq, AbiType)]
#[repr(C)]
#[repr(packed(2))]
struct PackedByTwo(u8, u64);

#[derive(Clone, Copy, Debug, PartialEq, AbiType)]
#[repr(C, align(16))]
struct Aligned(i64, i64);

#[derive(Clone, Copy, AbiType)]
#[repr(C)]
union Floats {
    three: [f32; 3],
    two: Pair,
}

#[derive(Debug, PartialEq, AbiType)]
#[repr(C)]
struct Row<T, const N: usize>
where
    T: Copy,
{
    #[cfg(false)]
    absent: String,
    items: [T; N],
}

#[derive(Debug, PartialEq, AbiType)]
#[repr(transparent)]
struct Length<Unit>(PhantomData<Unit>, f64);

#[derive(Clone, Copy, Debug, PartialEq, AbiType)]
#[repr(i8)]
enum Sign {
    Minus = -1,
    Zero,
}

#[derive(Clone, Copy, AbiType)]
#[repr(u16)]
enum Large {
    Value = 50_000,
}

/// Points at itself, and at a type that is no `AbiType`.
#[derive(AbiType)]
#[repr(C)]
struct Node<'a, T>(Option<&'a Self>, *const T);

/// Stands for a type from a crate that does not know abi64.
#[derive(Clone, Copy, Debug, PartialEq)]
#[repr(C)]
struct Foreign([f32; 2]);

#[cfg(target_arch = "aarch64")]
#[derive(Clone, Copy, Debug, PartialEq, AbiType)]
#[repr(C)]
struct HoldsForeign(#[abi64(as = Pair)] Foreign, Pair);

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        /// Calls a `CHANGE` function of c/static_path/types.c, with `by` = 2.
        macro_rules! change {
            ($name:literal, $type:ty, $value:expr) => {{
                #[abi64(variant = $variant, fallback = "native")]
                unsafe extern "C" {
                    #[link_name = peer!($name)]
                    safe fn change(by: i32, value: $type) -> $type;
                }
                change(2, $value)
            }};
        }

        #[test]
        fn generic_records() {
            #[abi64(variant = $variant, fallback = "native")]
            unsafe extern "C" {
                #[link_name = peer!("long_pair")]
                safe fn keep(by: i32, node: Node<'_, String>) -> Node<'_, String>;
            }
            assert_eq!(change!("float_pair", Pair, Pair(1.0, 5.0)), Pair(3.0, 3.0));
            assert_eq!(change!("long_pair", Pair<i64>, Pair(1, 7)), Pair(3, 5));
            let nested = Pair(Pair(1.0, 2.0), Pair(3.0, 4.0));
            assert_eq!(change!("nested_pair", Pair<Pair>, nested), Pair(Pair(3.0, 0.0), Pair(6.0, 2.0)));
            assert_eq!(change!("row", Row<i16, 5>, Row { items: [1; 5] }).items, [1, 3, 5, 7, 9]);
            let end = Node(None, std::ptr::null());
            let node = Node(Some(&end), std::ptr::without_provenance(9));
            assert!(std::ptr::eq(keep(0, node).0.unwrap(), &end));
        }

        #[test]
        fn packed_and_aligned_records() {
            assert_eq!(change!("packed", Packed, Packed(1, 1 << 30, 3)), Packed(3, (1 << 30) + 2, 5));
            let found = change!("packed_by_two", PackedByTwo, PackedByTwo(1, 1 << 60));
            assert_eq!(found, PackedByTwo(3, (1 << 60) + 2));
            assert_eq!(change!("aligned", Aligned, Aligned(1, 7)), Aligned(3, 5));
        }

        #[test]
        fn unions() {
            let found = change!("floats", Floats, Floats { three: [1.0, 2.0, 3.0] });
            assert_eq!(unsafe { (found.two, found.three[2]) }, (Pair(3.0, 0.0), 6.0));
        }

        #[test]
        fn wrappers() {
            assert_eq!(change!("metres", Length<String>, Length(PhantomData, 0.5)).1, 2.5);
            let found = change!("vec3", MaybeUninit<Vec3>, MaybeUninit::new(Vec3(1.0, 1.0, 3.0)));
            assert_eq!(unsafe { found.assume_init() }, Vec3(3.0, -1.0, 6.0));
        }

        #[test]
        fn scalars() {
            assert_eq!(change!("int128", i128, -3 << 70), -6 << 70);
            assert!(change!("negate", bool, false) && !change!("negate", bool, true));
            let found = change!("complex_double", Complex<f64>, Complex { re: 1.0, im: 1.0 });
            assert_eq!(found, Complex { re: 3.0, im: -1.0 });
        }

        #[test]
        fn narrow_integers_arrive_extended() {
            type Byte = u8;
            #[abi64(variant = $variant, fallback = "native")]
            unsafe extern "C" {
                #[link_name = peer!("sum_narrow")]
                safe fn primitives(a: i8, b: Byte, c: i16, d: bool) -> i32;
                #[link_name = peer!("sum_narrow")]
                safe fn mixed(a: Sign, b: u8, c: std::num::Wrapping<i16>, d: bool) -> i32;
                #[link_name = peer!("after_pair")]
                safe fn after_pair(_: i32, _: i128, _: X, _: X, _: X, a: i8, b: i8, c: i16) -> i32;
            }
            // An optimised caller truncates this for free, and leaves the other bits as they are.
            let dirty = std::hint::black_box(0x1234_ffff);
            assert_eq!(primitives(dirty as i8, dirty as u8, dirty as i16, true), 254);
            assert_eq!(mixed(Sign::Minus, dirty as u8, std::num::Wrapping(dirty as i16), true), 254);
            assert_eq!(after_pair(0, 0, 0, 0, 0, -1, -2, -3), -123);
        }

        #[test]
        fn enums() {
            #[abi64(variant = $variant, fallback = "native")]
            unsafe extern "C" {
                #[link_name = peer!("narrow")]
                safe fn narrow(_: X, _: X, _: X, _: X, _: X, _: X, _: X, _: X, a: Sign, b: Large, c: i8) -> Sign;
            }
            assert_eq!(change!("colour", Colour, Colour::Red), Colour::Green);
            assert_eq!(narrow(0, 0, 0, 0, 0, 0, 0, 0, Sign::Minus, Large::Value, 2), Sign::Minus);
            assert_eq!(narrow(0, 0, 0, 0, 0, 0, 0, 0, Sign::Minus, Large::Value, 1), Sign::Zero);
        }

        #[test]
        fn twins() {
            #[abi64(variant = $variant, fallback = "native")]
            unsafe extern "C" {
                #[link_name = peer!("float_pair")]
                #[abi64(returns = Pair)]
                safe fn theirs(by: i32, #[abi64(as = Pair)] value: Foreign) -> Foreign;
            }
            #[abi64(variant = $variant, fallback = "native", returns = Pair)]
            type Change = unsafe extern "C" fn(i32, #[abi64(as = Pair)] Foreign) -> Foreign;
            #[abi64(variant = $variant, fallback = "native", returns = Pair)]
            extern "C" fn ours(by: i32, #[abi64(as = Pair)] value: Foreign) -> Foreign {
                theirs(by * 2, value)
            }
            let pointer: Change = ours::entry();
            assert_eq!(unsafe { pointer.call(1, Foreign([1.0, 5.0])) }, Foreign([3.0, 3.0]));
        }

        #[test]
        #[cfg(target_arch = "aarch64")]
        fn a_twin_as_a_field() {
            let found = change!("nested_pair", HoldsForeign, HoldsForeign(Foreign([1.0, 2.0]), Pair(3.0, 4.0)));
            assert_eq!(found, HoldsForeign(Foreign([3.0, 0.0]), Pair(6.0, 2.0)));
        }
    };
}
each_variant!(tests);
