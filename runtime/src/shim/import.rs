//! The calls of imports that need no [`Site`](super::Site) of their own.
//!
//! A declaration's build time goes to the items that it expands to. So one that seldom needs a shim
//! expands to a single call of a constant here, which rustc evaluates once for each signature that
//! is used. Should there be a shim after all, it takes the symbol's address as one more argument.

use super::footprint::Measured;
use super::invoke::Address;
use super::pointer::PointerSite;
use super::prototype::Proto;
use crate::convention::Convention;
use crate::types::{Abi64, Footprint, Known, Knows, reinterpret};
use core::marker::PhantomData;
use core::mem::MaybeUninit;

macro_rules! imports {
    ($($name:ident [$($type:ident $value:ident)*])*) => {$(
        /// An import in the convention `V`, with these parameters and the result `R`.
        pub struct $name<V, $($type,)* R>(PhantomData<(V, $($type,)* R)>);

        impl<V: Convention, $($type,)* R> $name<V, $($type,)* R>
        where
            $(Abi64: Knows<$type>,)*
            Abi64: Knows<R>,
        {
            /// Calls an address with the arguments.
            pub const CALL: unsafe fn(Address, $($type),*) -> R = {
                #[inline(always)]
                #[allow(clippy::too_many_arguments, reason = "the signature is the user's")]
                unsafe fn plain<$($type,)* R>(target: Address, $($value: $type),*) -> R {
                    // SAFETY: the declaration vouches for the target, and rustc places it as C does.
                    unsafe {
                        let result = crate::__call!(@by_value target, ($($type,)*), $($value)*);
                        MaybeUninit::assume_init(result)
                    }
                }

                #[inline(always)]
                #[allow(clippy::too_many_arguments, reason = "the signature is the user's")]
                unsafe fn routed<S: super::Site, $($type,)* R>(target: Address, $($value: $type),*) -> R {
                    // SAFETY: the declaration vouches for the target, and `S` has its signature.
                    unsafe { reinterpret::<MaybeUninit<R>, R>(crate::__call!(S, target, [$($value: _)*])) }
                }

                let total = $(Measured::<V, Known<$type>, true>::UNCHECKED_ARGUMENT +)*
                    Measured::<V, Known<R>, true>::UNCHECKED_RESULT;
                if Footprint(total).fits() {
                    plain::<$($type,)* R>
                } else {
                    routed::<Planned<V, ($(Known<$type>,)*), Known<R>>, $($type,)* R>
                }
            };
        }
    )*};
}

type Planned<V, Parameters, R> = PointerSite<V, Proto<(), Parameters, R, false, false>, ()>;

imports! {
    Import0 []
    Import1 [A a]
    Import2 [A a B b]
    Import3 [A a B b C c]
    Import4 [A a B b C c D d]
    Import5 [A a B b C c D d E e]
    Import6 [A a B b C c D d E e F f]
    Import7 [A a B b C c D d E e F f G g]
    Import8 [A a B b C c D d E e F f G g H h]
}
