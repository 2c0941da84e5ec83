//! The host's own function pointers, which remember the variants that would call them wrongly.

use super::declared::Declared;
use super::route::{Analysis, Direction};
use crate::Variant;
use crate::convention::{Convention, Native};
use crate::types::{AbiType, Description, Miscalls, NeverNull};
use core::marker::PhantomData;

/// The variants that place this signature differently from the host.
const fn compare(
    named: &'static [Description],
    variadic: bool,
    result: &'static Description,
) -> Miscalls {
    let mut found = Miscalls::NONE;
    let mut variants = Variant::ALL;
    while let [variant, more @ ..] = variants {
        if !variant.is(Variant::NATIVE) {
            let declared =
                Declared { variant: *variant, ..Declared::bare::<Native>(named, result) };
            let bit = 1 << *variant as u8;
            if variadic || !Analysis::is_plain_call(&declared, Direction::HostFunction) {
                found.outgoing |= bit;
            }
            if variadic || !Analysis::is_plain_call(&declared, Direction::Import) {
                found.incoming |= bit;
            }
        }
        variants = more;
    }
    found
}

/// Function pointers among the parameters travel both ways.
const fn with_nested(own: Miscalls, nested: &[Miscalls]) -> Miscalls {
    let nested = Miscalls::any(nested);
    let both = nested.outgoing | nested.incoming;
    Miscalls { outgoing: own.outgoing | both, incoming: own.incoming | both }
}

/// `$type`, which is passed as `$like` is.
macro_rules! like {
    (@one [$($generic:ident)*] $like:ty: $type:ty) => {
        // SAFETY: it is a function pointer.
        unsafe impl<$($generic: AbiType),*> AbiType for $type {
            const DESCRIPTION: Description = Description::POINTER;
            const MISCALLS_1: Miscalls = <$like>::MISCALLS_1;
            const MISCALLS_2: Miscalls = <$like>::MISCALLS_2;
            const MISCALLS_3: Miscalls = <$like>::MISCALLS_3;
            type Widening = crate::types::AsIs;
        }
        // SAFETY: the documentation of `core::option` lists function pointers.
        unsafe impl<$($generic: AbiType),*> NeverNull for $type {}
    };
    ($generics:tt $like:ty: $($type:ty),*) => { $(like!(@one $generics $like: $type);)* };
}

/// The parameters and result of a host function pointer, whatever its ABI string and safety.
struct Function<Parameters, R, const VARIADIC: bool>(PhantomData<(Parameters, R)>);

macro_rules! host_pointers {
    (@function $($argument:ident)*) => {
        impl<R: AbiType, $($argument: AbiType,)* const VARIADIC: bool> Function<($($argument,)*), R, VARIADIC> {
            const MISCALLS_1: Miscalls = compare(&[$($argument::DESCRIPTION),*], VARIADIC, &R::DESCRIPTION);
            const MISCALLS_2: Miscalls = with_nested(Self::MISCALLS_1, &[$($argument::MISCALLS_1,)* R::MISCALLS_1]);
            const MISCALLS_3: Miscalls = with_nested(Self::MISCALLS_1, &[$($argument::MISCALLS_2,)* R::MISCALLS_2]);
        }
        host_pointers!(@abis [$($argument)*] "C" "C-unwind" "system" "system-unwind");
    };
    (@abis $arguments:tt $($abi:literal)*) => { $(host_pointers!(@abi $arguments $abi);)* };
    (@abi [$($argument:ident)*] $abi:literal) => {
        like!([R $($argument)*] Function<($($argument,)*), R, false>:
            extern $abi fn($($argument),*) -> R, unsafe extern $abi fn($($argument),*) -> R);
        like!([$($argument)*] Function<($($argument,)*), (), false>:
            extern $abi fn($($argument),*) -> !, unsafe extern $abi fn($($argument),*) -> !);
    };
    () => { host_pointers!(@function); };
    ($first:ident $($rest:ident)*) => {
        host_pointers!(@function $first $($rest)*);
        like!([R $first $($rest)*] Function<($first, $($rest,)*), R, true>:
            unsafe extern "C" fn($first, $($rest,)* ...) -> R,
            unsafe extern "C-unwind" fn($first, $($rest,)* ...) -> R);
        like!([$first $($rest)*] Function<($first, $($rest,)*), (), true>:
            unsafe extern "C" fn($first, $($rest,)* ...) -> !);
        host_pointers!($($rest)*);
    };
}

host_pointers!(A B C D E F G H I J K L);

/// A pointer that takes references is a type of its own for each choice of them. The macro erases
/// those that it sees; these impls serve the commonest that hide behind an alias.
#[allow(coherence_leak_check, reason = "rustc tells `fn(A)` from `fn(&A)`, and warns that it does")]
mod borrowing {
    use super::*;

    macro_rules! borrowing {
        // The last shape, with no reference, is one of the above.
        (@shape [] $($rest:tt)*) => {};
        (@shape [$($referent:ident)+] [$($value:ident)*] [$($written:ty,)*] [$($passed:ty,)*]) => {
            borrowing!(@impl [$($referent)+] [$($value)*] [$($passed,)*] extern "C" fn($($written),*) -> R);
            borrowing!(@impl [$($referent)+] [$($value)*] [$($passed,)*] unsafe extern "C" fn($($written),*) -> R);
        };
        (@impl [$($referent:ident)+] [$($value:ident)*] [$($passed:ty,)*] $type:ty) => {
            // SAFETY: it is a function pointer, and a reference is a pointer.
            unsafe impl<R: AbiType, $($referent,)+ $($value: AbiType),*> AbiType for $type {
                crate::__describe!(Description::POINTER; extern "C" fn($($passed),*) -> R);
            }
            // SAFETY: the documentation of `core::option` lists function pointers.
            unsafe impl<R: AbiType, $($referent,)+ $($value: AbiType),*> NeverNull for $type {}
        };
        ($referents:tt $values:tt $written:tt $passed:tt) => {
            borrowing!(@shape $referents $values $written $passed);
        };
        ([$($referent:ident)*] [$($value:ident)*] [$($written:ty,)*] [$($passed:ty,)*] $next:ident $($rest:ident)*) => {
            borrowing!(@shape [$($referent)*] [$($value)*] [$($written,)*] [$($passed,)*]);
            borrowing!([$($referent)*] [$($value)* $next] [$($written,)* $next,] [$($passed,)* $next,] $($rest)*);
            borrowing!([$($referent)* $next] [$($value)*] [$($written,)* &$next,] [$($passed,)* *const (),] $($rest)*);
            borrowing!([$($referent)* $next] [$($value)*] [$($written,)* &mut $next,] [$($passed,)* *const (),] $($rest)*);
        };
    }

    borrowing!([] [] [] [] A B C);
}

/// Stands for a host function pointer whose declaration is checked against the convention `V`.
#[repr(transparent)]
pub struct CheckedPointer<V>(*const (), PhantomData<V>);

impl<V: Convention> CheckedPointer<V> {
    const OTHERS: u8 = !(1 << V::VARIANT as u8 | 1 << Variant::NATIVE as u8);
}

// SAFETY: it is a transparent pointer.
unsafe impl<V: Convention> AbiType for CheckedPointer<V> {
    const DESCRIPTION: Description = Description::POINTER;
    const MISCALLS_1: Miscalls = Miscalls { outgoing: Self::OTHERS, incoming: Self::OTHERS };
    const MISCALLS_2: Miscalls = Self::MISCALLS_1;
    const MISCALLS_3: Miscalls = Self::MISCALLS_1;
    type Widening = crate::types::AsIs;
}
