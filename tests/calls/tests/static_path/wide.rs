//! Signatures of 121 and of 255 parameters.

use abi64::abi64;
use abi64_call_tests::Vec3;

/// Hands `$then` twenty groups of six names. They differ by hygiene alone.
macro_rules! groups {
    ($then:ident $variant:literal) => {
        groups!($then $variant [19 18 17 16 15 14 13 12 11 10 9 8 7 6 5 4 3 2 1 0]);
    };
    ($then:ident $variant:literal [$n:literal $($rest:literal)*] $($done:tt)*) => {
        groups!($then $variant [$($rest)*] [$n a b c d e f] $($done)*);
    };
    ($then:ident $variant:literal [] $($done:tt)*) => {
        $then!($variant $($done)*);
    };
}

macro_rules! items {
    ($variant:literal $([$n:literal $a:ident $b:ident $c:ident $d:ident $e:ident $f:ident])*) => {
        #[abi64(variant = $variant, fallback = "native")]
        type Wide = unsafe extern "C" fn(u64 $(, $a: i8, f32, i16, Vec3, i64, f64)*) -> u64;

        #[abi64(variant = $variant, fallback = "native")]
        unsafe extern "C" {
            #[link_name = peer!("wide")]
            fn theirs(hash: u64 $(, $a: i8, $b: f32, $c: i16, $d: Vec3, $e: i64, $f: f64)*) -> u64;
            #[link_name = peer!("call_wide")]
            safe fn call_wide(f: Wide) -> u64;
        }

        #[abi64(variant = $variant, fallback = "native")]
        extern "C" fn ours(hash: u64 $(, $a: i8, $b: f32, $c: i16, $d: Vec3, $e: i64, $f: f64)*) -> u64 {
            let values = [$([$a.into(), $b, $c.into(), $d.0, $d.1, $d.2, $e as f32, $f as f32]),*];
            let doubled = values.as_flattened().iter().map(|value| (value * 2.0) as i64);
            doubled.fold(hash, |hash, value| hash.wrapping_mul(31).wrapping_add_signed(value))
        }

        #[test]
        fn every_argument_arrives() {
            $(let ($a, $b, $c) = (0 - $n, $n as f32 + 0.5, 300 + $n);)*
            $(let ($d, $e, $f) = (Vec3($n as f32, 1.0, 2.0), 70_000 + $n, -0.5 - $n as f64);)*
            let expected = ours(1 $(, $a, $b, $c, $d, $e, $f)*);
            let pointer: Wide = ours::entry();
            assert_eq!(unsafe { theirs(1 $(, $a, $b, $c, $d, $e, $f)*) }, expected);
            assert_eq!(unsafe { pointer.call(1 $(, $a, $b, $c, $d, $e, $f)*) }, expected);
            assert_eq!(call_wide(pointer), expected);
        }
    };
}

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        groups!(items $variant);
    };
}
each_variant!(tests);

/// rustc cannot place an `F16`, so the shim copies every struct: over 2,000 instructions.
#[test]
#[cfg(target_arch = "aarch64")]
fn the_most_parameters_in_the_longest_shim() {
    #[derive(Clone, Copy, abi64::AbiType)]
    #[repr(C)]
    struct Block([i64; 15], abi64::F16);

    macro_rules! round_trip {
        ([$_:tt $($rows:tt)*] $($name:ident)*) => {
            round_trip!([$($rows)*] $($name)* a b c d e f g h i j k l m n o)
        };
        ([] $($name:ident)*) => {
            #[abi64(variant = "microsoft")]
            type Longest = unsafe extern "C" fn($($name: Block),*) -> bool;
            #[abi64(variant = "microsoft")]
            extern "C" fn last_words($($name: Block),*) -> bool {
                [$($name.0[14]),*].into_iter().eq(0..255)
            }
            let mut blocks = (0..).map(|index| Block([index; 15], abi64::F16::default()));
            $(let $name = blocks.next().unwrap();)*
            let pointer: Longest = last_words::entry();
            assert!(unsafe { pointer.call($($name),*) });
        };
    }
    round_trip!([1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17]);
}

#[test]
fn an_entry_can_have_255_parameters() {
    macro_rules! widest {
        ([] $($type:ty = $value:expr,)*) => {{
            #[abi64(variant = "apple", fallback = "native")]
            extern "C" fn last($(_: $type,)* last: i16) -> i16 {
                last
            }
            #[abi64(variant = "apple", fallback = "native")]
            type Last = unsafe extern "C" fn($($type,)* i16) -> i16;
            let pointer: Last = last::entry();
            unsafe { pointer.call($($value,)* -7) }
        }};
        // Each step takes n parameters to 2n + 2.
        ([$step:tt $($steps:tt)*] $($pair:tt)*) => {
            widest!([$($steps)*] $($pair)* $($pair)* u8 = 1, u8 = 2,)
        };
    }
    assert_eq!(widest!([6 14 30 62 126 254] u8 = 1, u8 = 2,), -7);
}
