//! C++ classes that must not move, and methods.

use abi64::cpp::{ByValue, Out, This};
use abi64::{AbiType, abi64};
use std::mem::MaybeUninit;

#[derive(AbiType)]
#[abi64(cpp(constructor, copy_constructor))]
#[repr(C)]
struct Anchored {
    this: *const Anchored,
    value: i32,
}

#[derive(Debug, PartialEq, AbiType)]
#[repr(C)]
struct Point(f32, f32);

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        #[abi64(variant = $variant)]
        type Relay = unsafe extern "C" fn(Out<Anchored>, ByValue<Anchored>, i32);

        #[abi64(variant = $variant)]
        unsafe extern "C" {
            #[link_name = peer!("make_anchored")]
            fn make(out: Out<Anchored>, value: i32);
            #[link_name = peer!("read_anchored")]
            fn read(anchored: ByValue<Anchored>) -> i32;
            #[link_name = peer!("call_relay")]
            safe fn call_relay(relay: Relay) -> i32;
            #[link_name = peer!("body_at")]
            fn body_at(this: This<f32>, step: i32) -> Point;
        }

        #[abi64(variant = $variant)]
        unsafe extern "C" fn relay(out: Out<Anchored>, from: ByValue<Anchored>, times: i32) {
            unsafe { make(out, read(from) * times) }
        }

        #[test]
        fn a_class_stays_where_it_was_built() {
            let mut place = MaybeUninit::<Anchored>::uninit();
            unsafe {
                make(Out(place.as_mut_ptr()), 6);
                assert_eq!(read(ByValue(place.as_mut_ptr())), 6);
            }
            assert_eq!(call_relay(relay::entry()), 10);
        }

        #[test]
        fn a_method_returns_a_struct() {
            assert_eq!(unsafe { body_at(This(&mut 1.5), 2) }, Point(3.0, -1.5));
        }
    };
}
each_variant!(tests);
