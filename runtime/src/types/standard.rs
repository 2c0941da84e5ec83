//! `AbiType` for the standard library's numbers, boxes and handles.

use super::Description;
use super::builtin::{described, never_null};
use core::num::NonZero;
use core::sync::atomic;

macro_rules! non_zero {
    ($($type:ty)*) => {
        described! { $([] NonZero<$type> => <$type>::DESCRIPTION;)* }
        never_null! { $([] NonZero<$type>;)* }
    };
}

non_zero!(i8 u8 i16 u16 i32 u32 i64 u64 i128 u128 isize usize);

/// rustc passes an atomic as a struct, which Apple neither extends nor packs as it does a number.
const fn atomic(number: Description) -> Description {
    if cfg!(target_vendor = "apple") { number.misplaced() } else { number }
}

macro_rules! atomics {
    ($($width:literal $($name:ident $type:ty),*;)*) => {
        described! { $($(
            #[cfg(target_has_atomic = $width)] [] atomic::$name => atomic(<$type>::DESCRIPTION);
        )*)* }
    };
}

atomics! {
    "8" AtomicBool bool, AtomicI8 i8, AtomicU8 u8;
    "16" AtomicI16 i16, AtomicU16 u16;
    "32" AtomicI32 i32, AtomicU32 u32;
    "64" AtomicI64 i64, AtomicU64 u64;
    "ptr" AtomicIsize isize, AtomicUsize usize;
}

described! {
    #[cfg(target_has_atomic = "ptr")] [T] atomic::AtomicPtr<T> => Description::POINTER;
    [] core::cmp::Ordering => i8::DESCRIPTION;
}

#[cfg(feature = "alloc")]
mod boxes {
    use super::{Description, described, never_null};
    use alloc::boxed::Box;

    described! { #[diagnostic::do_not_recommend] [T] Box<T> => Description::POINTER.owning(); }
    never_null! { [T] Box<T>; }
}

#[cfg(all(feature = "std", unix))]
mod descriptors {
    use super::{described, never_null};
    use std::os::fd::{BorrowedFd, OwnedFd, RawFd};

    described! {
        [] BorrowedFd<'_> => RawFd::DESCRIPTION;
        [] OwnedFd => RawFd::DESCRIPTION.owning();
    }
    never_null! { [] BorrowedFd<'_>; [] OwnedFd; }
}

#[cfg(all(feature = "std", windows))]
mod handles {
    use super::{Description, described, never_null};
    use std::os::windows::io::*;

    described! {
        [] BorrowedHandle<'_> => Description::POINTER;
        [] OwnedHandle => Description::POINTER.owning();
        [] HandleOrNull => Description::POINTER.owning();
        [] HandleOrInvalid => Description::POINTER.owning();
        [] BorrowedSocket<'_> => RawSocket::DESCRIPTION;
        [] OwnedSocket => RawSocket::DESCRIPTION.owning();
    }
    never_null! { [] BorrowedSocket<'_>; [] OwnedSocket; }
}
