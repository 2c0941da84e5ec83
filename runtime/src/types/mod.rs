//! Rust types that stand for C types, and for the conventions.

mod builtin;
pub mod c;
mod check;
pub mod convention;
pub mod cpp;
mod description;
mod float;
mod foreign;
mod standard;
mod tail;
pub mod va_list;
mod widening;

pub use builtin::NeverNull;
pub use check::{Place, assert_no_drop, check};
pub use description::{Description, Fidelity, Footprint, Miscalls, Role, Shape};
pub use float::{Bf16, Complex, F16, F128};
pub use tail::{Tail, VarArgs};
pub use widening::{AsIs, Extended, Promoted, Widen};

use core::marker::PhantomData;
use core::mem::ManuallyDrop;

/// A type whose C counterpart abi64 knows, so that it can be an argument, a result or a member.
///
/// Get it with [`#[derive(AbiType)]`](macro@crate::AbiType). For a type from another crate, write
/// `#[abi64(as = Twin)]` on the parameter or field, where `Twin` is an `AbiType` of the same layout.
///
/// # Safety
///
/// The items of this trait are private to abi64. Do not implement it by hand.
// rustc drops the notes where it can suggest a borrow, so the message holds the usual fix.
#[diagnostic::on_unimplemented(
    message = "abi64 does not know the C layout of `{Self}`; derive `AbiType` for a `repr(C)` type, or pass a thin pointer",
    label = "not an `AbiType`",
    note = "for `String`, `Vec`, slices and `CStr`, pass `as_ptr()`, and a length where C needs one",
    note = "for a C-compatible type from another crate, write `#[abi64(as = YourTwin)]` before it"
)]
pub unsafe trait AbiType: Sized {
    #[doc(hidden)]
    const DESCRIPTION: Description;

    // A record may hold a pointer to a function of itself, and a constant may not depend on itself.
    // So these stand apart from the description, and each looks one function pointer deeper.
    #[doc(hidden)]
    const MISCALLS_1: Miscalls = Miscalls::NONE;
    #[doc(hidden)]
    const MISCALLS_2: Miscalls = Miscalls::NONE;
    #[doc(hidden)]
    const MISCALLS_3: Miscalls = Miscalls::NONE;

    #[doc(hidden)]
    type Widening: Widen<Self>;
}

/// The body of an `AbiType` impl for a type that is never widened, and the types that it holds.
#[doc(hidden)]
#[macro_export]
macro_rules! __describe {
    ($description:expr $(; $($part:ty),+)?) => {
        const DESCRIPTION: $crate::__private::Description = $description;
        type Widening = $crate::__private::AsIs;
        $($crate::__holds!($($part),+);)?
    };
}

/// The items of an `AbiType` impl that find the host's function pointers among its parts.
#[doc(hidden)]
#[macro_export]
macro_rules! __holds {
    ($($part:ty),+) => {
        const MISCALLS_1: $crate::__private::Miscalls =
            $crate::__private::Miscalls::any(&[$(<$part as $crate::AbiType>::MISCALLS_1),+]);
        const MISCALLS_2: $crate::__private::Miscalls =
            $crate::__private::Miscalls::any(&[$(<$part as $crate::AbiType>::MISCALLS_2),+]);
        const MISCALLS_3: $crate::__private::Miscalls =
            $crate::__private::Miscalls::any(&[$(<$part as $crate::AbiType>::MISCALLS_3),+]);
    };
}

/// The subject of [`Knows`].
#[derive(Debug)]
pub enum Abi64 {}

/// `T: AbiType`, put so that rustc neither advises a borrow, which would compile and pass the wrong
/// thing, nor calls an impl "not general enough".
#[diagnostic::on_unimplemented(
    message = "abi64 does not know the C layout of `{T}`; derive `AbiType` for a `repr(C)` type, or pass a thin pointer where C takes one",
    label = "not an `AbiType`",
    note = "for a C-compatible type from another crate, write `#[abi64(as = YourTwin)]` before it",
    note = "for `String`, `Vec`, slices and `CStr`, pass `as_ptr()`, and a length where C needs one",
    note = "an `Option` has a C layout only if it holds a pointer or a `NonZero`; pass a separate flag",
    note = "for an alias of a function pointer that borrows, write the type out here, or put `#[abi64]` on the alias"
)]
pub trait Knows<T> {
    /// `T` itself.
    type Type: AbiType;
}

#[diagnostic::do_not_recommend]
impl<T: AbiType> Knows<T> for Abi64 {
    type Type = T;
}

/// No type that crosses implements it. With a second impl of [`Knows`] to choose from, rustc tests
/// the first in full, and with one impl of this it waits until it knows the type.
pub trait Unimplemented {}

impl Unimplemented for PhantomData<Abi64> {}

#[diagnostic::do_not_recommend]
impl<T> Knows<T> for Abi64
where
    PhantomData<T>: Unimplemented,
{
    type Type = ();
}

/// `T`, as an `AbiType`.
pub type Known<T> = <Abi64 as Knows<T>>::Type;

/// `T`, in a derive's `N`th bound. rustc cannot choose between two bounds on one type with a
/// `for<'a>` in it, and two aliases may hide that they are one type.
#[repr(transparent)]
pub struct Nth<const N: usize, T>(T);

// SAFETY: it is transparent.
unsafe impl<const N: usize, T: AbiType> AbiType for Nth<N, T> {
    crate::__describe!(T::DESCRIPTION; T);
}

/// `transmute`, for types whose sizes are known to agree only once they are instantiated.
///
/// # Safety
///
/// The bytes of `value` must be a valid `To`.
#[inline(always)]
pub const unsafe fn reinterpret<From, To>(value: From) -> To {
    #[repr(C)]
    union Either<From, To> {
        from: ManuallyDrop<From>,
        to: ManuallyDrop<To>,
    }
    // SAFETY: the caller's promise.
    ManuallyDrop::into_inner(unsafe { Either { from: ManuallyDrop::new(value) }.to })
}
