//! C++ classes and methods in `#[abi64]` signatures.
//!
//! Describe a class with `#[abi64(cpp(…))]` under its derive, using the words of [`CppClass`]. One
//! with a non-trivial copy constructor or destructor must not be moved, so it never appears by
//! value in Rust: [`ByValue`] passes it, and [`Out`] receives it.
//!
//! ```no_run
//! use abi64::cpp::{ByValue, Out, This};
//! use abi64::{AbiType, abi64};
//!
//! #[derive(AbiType)]
//! #[abi64(cpp(copy_constructor, destructor))]
//! #[repr(C)]
//! struct Name([usize; 4]);
//! # struct Player;
//!
//! # #[cfg(target_arch = "aarch64")]
//! #[abi64]
//! unsafe extern "C-unwind" {
//!     /// `Name Player::rename(Name)`
//!     #[link_name = "_ZN6Player6renameE4Name"]
//!     fn rename(old: Out<Name>, this: This<Player>, new: ByValue<Name>);
//! }
//! ```

use super::{AbiType, Description, Role};
use crate::__describe;
pub use crate::layout::CppClass;
use core::mem::MaybeUninit;

macro_rules! parameters {
    (@held $bound:ident) => { T };
    ($($(#[$doc:meta])* $name:ident<T $(: $bound:ident)?> = $description:expr;)*) => {$(
        $(#[$doc])*
        #[derive(Debug)]
        #[repr(transparent)]
        pub struct $name<T>(pub *mut T);

        impl<T> Clone for $name<T> {
            fn clone(&self) -> Self {
                *self
            }
        }

        impl<T> Copy for $name<T> {}

        // SAFETY: it is a pointer, and the role tells a shim whether to follow it.
        unsafe impl<T $(: $bound)?> AbiType for $name<T> {
            __describe!($description $(; parameters!(@held $bound))?);
        }
    )*};
}

parameters! {
    /// The `this` of a non-static member function or COM method: its first parameter, after any
    /// [`Out`]. Microsoft's methods return every struct through a hidden argument, so a plain
    /// pointer will not do.
    This<T> = Description { role: Role::This, ..<*mut T>::DESCRIPTION };

    /// An argument of class type that the caller has constructed at this address.
    ///
    /// Under Microsoft's convention the callee destroys the object; under the others the caller
    /// does, after the call.
    ByValue<T: AbiType> = Description { role: Role::Held, ..T::DESCRIPTION }.disguised();

    /// Where the function constructs its result. Write it as the first parameter, with no `->`.
    Out<T: AbiType> = Description { role: Role::Result, ..T::DESCRIPTION }.disguised();
}

/// A trivial C++ class with no data, which takes one byte.
#[derive(Clone, Copy, Debug)]
#[repr(C)]
pub struct EmptyClass(MaybeUninit<u8>);

impl EmptyClass {
    /// The only value.
    pub const VALUE: Self = Self(MaybeUninit::uninit());
}

impl Default for EmptyClass {
    fn default() -> Self {
        Self::VALUE
    }
}

// SAFETY: it has one byte, and is marked as disguised.
unsafe impl AbiType for EmptyClass {
    __describe!(Description::empty(1).class(CppClass::PLAIN));
}
