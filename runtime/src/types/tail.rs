//! The variadic arguments of a static call, as a tuple.

use super::{AbiType, Description, Place, Promoted, Widen, check};
use crate::convention::Convention;
use crate::layout::Kind;
use core::marker::PhantomData;

macro_rules! var_args {
    ($($slot:ident)*) => {
        /// The variadic part of a call: a tuple of 0 to 16 [`AbiType`]s, such as `()`, `(7,)` or
        /// `(7, 2.5)`. Each is promoted as in C.
        #[diagnostic::on_unimplemented(
            message = "`{Self}` is not a tuple of variadic arguments",
            note = "pass them as one tuple of up to 16 values: `()`, `(a,)` or `(a, b)`"
        )]
        pub trait VarArgs: Sized + sealed::Sealed {
            // Padding with `()`, which takes no register, lets one generic call serve every length.
            $(#[doc(hidden)] type $slot: AbiType;)*

            #[doc(hidden)]
            fn pad(self) -> ($(Self::$slot,)*);

            #[doc(hidden)]
            #[inline(always)]
            #[expect(non_snake_case, reason = "each value is named after its type")]
            fn promote<V: Convention>(self) -> ($(Promoted<Self::$slot, V>,)*) {
                let ($($slot,)*) = self.pad();
                ($(<Self::$slot as AbiType>::Widening::promote::<V>($slot),)*)
            }

            #[doc(hidden)]
            #[inline(always)]
            #[expect(non_snake_case, reason = "each value is named after its type")]
            fn addresses<V: Convention>(promoted: &mut ($(Promoted<Self::$slot, V>,)*)) -> [*const u8; 16] {
                let ($($slot,)*) = promoted;
                [$(core::ptr::from_mut($slot).cast_const().cast()),*]
            }
        }

        impl<V: Convention, T: VarArgs> Tail<V, T> {
            /// The promoted types, checked, and less the padding.
            pub const DESCRIPTIONS: &[Description] = {
                checked::<V>(&[$(Description::of::<Promoted<T::$slot, V>>()),*])
            };
        }

        tuples!([] [$($slot)*]);
    };
}

macro_rules! tuples {
    (@unit $padding:ident) => { () };
    ([$($value:ident)*] [$($padding:ident)*]) => {
        impl<$($value),*> sealed::Sealed for ($($value,)*) {}

        impl<$($value: AbiType),*> VarArgs for ($($value,)*) {
            $(type $value = $value;)*
            $(type $padding = ();)*

            #[inline(always)]
            #[allow(non_snake_case, reason = "each value is named after its type")]
            fn pad(self) -> ($($value,)* $(tuples!(@unit $padding),)*) {
                let ($($value,)*) = self;
                ($($value,)* $(tuples!(@unit $padding),)*)
            }
        }
        tuples!(@next [$($value)*] [$($padding)*]);
    };
    (@next $values:tt []) => {};
    (@next [$($value:ident)*] [$next:ident $($padding:ident)*]) => {
        tuples!([$($value)* $next] [$($padding)*]);
    };
}

/// The tuple `T` as the tail of a call in the convention `V`.
pub struct Tail<V, T>(PhantomData<(V, T)>);

const fn checked<V: Convention>(mut tail: &[Description]) -> &[Description] {
    while let [rest @ .., last] = tail
        && matches!(last.layout.kind, Kind::Void)
    {
        tail = rest;
    }
    let mut rest = tail;
    while let [value, more @ ..] = rest {
        check(value, V::VARIANT, Place::Tail, true);
        rest = more;
    }
    tail
}

mod sealed {
    pub trait Sealed {}
}

var_args!(A B C D E F G H I J K L M N O P);
