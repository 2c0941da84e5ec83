//! The standard library's types that rustc lets cross.

use crate::X;
use abi64::{AbiType, Type, Variant, abi64};
use std::marker::PhantomData;
use std::num::{NonZero, Wrapping};
use std::ptr::NonNull;
use std::rc::Rc;
use std::sync::atomic::{AtomicI32, AtomicPtr};

#[derive(Debug, PartialEq, AbiType)]
#[repr(transparent)]
struct Handle<'a>(NonNull<u8>, PhantomData<&'a u8>);

bitflags::bitflags! {
    #[derive(Debug, PartialEq, AbiType)]
    #[repr(transparent)]
    struct Flags: i32 { const HIGH = 1 << 20; }
}

type Free = extern "C" fn(Buffer);
type Notify = unsafe extern "C" fn(i32, &mut u32) -> i32;

/// It holds pointers to functions of itself.
#[derive(AbiType)]
#[repr(C)]
struct Buffer {
    free: Option<Free>,
    copy: Option<extern "system" fn(&Self) -> Self>,
}

#[derive(AbiType)]
#[repr(C)]
struct Generic<T>(T, Option<extern "C" fn(Generic<T>, T)>, Option<extern "C" fn() -> !>);

#[derive(AbiType)]
#[repr(C)]
struct Marked(f32, [(); 0], [PhantomData<u8>; 3], f32);

macro_rules! tests {
    ($variant:literal, $c:ident) => {
        /// Passes a value to C on the stack, and gets it back as `$result`.
        macro_rules! keep {
            ($name:literal, $type:ty => $result:ty, $value:expr) => {{
                #[abi64(variant = $variant, fallback = "native")]
                unsafe extern "C" {
                    #[link_name = peer!($name)]
                    safe fn keep(_: X, _: X, _: X, _: X, _: X, _: X, _: X, _: X, _: i8, value: $type) -> $result;
                }
                keep(0, 0, 0, 0, 0, 0, 0, 0, 0, $value)
            }};
        }

        #[test]
        fn numbers() {
            assert_eq!(keep!("keep_int", Option<NonZero<i32>> => i32, None), 0);
            assert_eq!(keep!("keep_int", i32 => Option<NonZero<i32>>, -7), NonZero::new(-7));
            assert_eq!(keep!("keep_int", AtomicI32 => Wrapping<i32>, AtomicI32::new(5)), Wrapping(5));
            assert_eq!(keep!("keep_int", Flags => i32, Flags::HIGH), 1 << 20);
            assert_eq!(keep!("keep_int", i32 => Result<(), NonZero<i32>>, 0), Ok(()));
        }

        #[test]
        #[cfg(unix)]
        fn descriptors() {
            use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
            assert_eq!(keep!("keep_int", BorrowedFd<'_> => i32, std::io::stderr().as_fd()), 2);
            assert!(keep!("keep_int", i32 => Option<OwnedFd>, -1).is_none());
        }

        #[test]
        fn handles() {
            let address = NonNull::dangling();
            let found = keep!("keep_pointer", AtomicPtr<u8> => Option<Handle<'static>>, AtomicPtr::new(address.as_ptr()));
            assert_eq!(found, Some(Handle(address, PhantomData)));
            assert_eq!(keep!("keep_pointer", Option<Handle<'_>> => usize, None), 0);
        }

        #[test]
        fn a_box_changes_hands_once() {
            let shared = Rc::new(7);
            let back = keep!("keep_pointer", Box<Rc<i32>> => Option<Box<Rc<i32>>>, Box::new(shared.clone()));
            assert_eq!(Rc::strong_count(&shared), 2);
            drop(back);
            assert_eq!(Rc::strong_count(&shared), 1);
        }

        /// A half float makes the call go by pointer, where the callee gets a copy of the box.
        #[test]
        #[cfg(target_arch = "aarch64")]
        fn a_box_changes_hands_once_by_pointer() {
            #[abi64(variant = $variant)]
            unsafe extern "C" {
                #[link_name = peer!("keep_pointer")]
                safe fn keep(_: X, _: X, _: X, _: X, _: X, _: X, _: X, _: X, _: i8, _: Box<Rc<i32>>, _: abi64::F16) -> Box<Rc<i32>>;
            }
            let shared = Rc::new(7);
            let back = keep(0, 0, 0, 0, 0, 0, 0, 0, 0, Box::new(shared.clone()), abi64::F16::default());
            assert_eq!((**back, Rc::strong_count(&shared)), (7, 2));
        }
    };
}
each_variant!(tests);

#[test]
fn function_pointers_of_every_spelling() {
    #[abi64]
    unsafe extern "system" {
        #[link_name = "aapcs64_keep_pointer"]
        safe fn keep(
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: X,
            _: i8,
            f: Notify,
        ) -> Option<Notify>;
    }
    unsafe extern "C" fn add(by: i32, to: &mut u32) -> i32 {
        *to as i32 + by
    }
    assert_eq!(unsafe { keep(0, 0, 0, 0, 0, 0, 0, 0, 0, add).unwrap()(2, &mut 3) }, 5);
    assert_eq!(Type::of::<Buffer>().to_string(), "{pp}");
    assert_eq!(Type::of::<Generic<f64>>().to_string(), "{dpp}");
}

#[test]
fn markers_are_no_members() {
    #[abi64(variant = "apple", fallback = "native")]
    unsafe extern "C" {
        safe fn apple_float_pair(by: i32, value: Marked) -> Marked;
    }
    let Marked(first, _, _, second) = apple_float_pair(2, Marked(1.0, [], [PhantomData; 3], 5.0));
    assert_eq!((first, second), (3.0, 3.0));
    assert_eq!(Type::of::<Marked>().to_string(), "{ff}");
    assert_eq!(Type::of::<Marked>().size(Variant::Apple), 8);
}
