//! The calls that imports share.
//!
//! A declaration's build time goes to the items that it expands to. So most expand to one call of a
//! constant here, which rustc evaluates once for each signature that is used.

use super::footprint::Measured;
use super::invoke::{Address, ByAddress, Routed, Site, Symbol};
use super::prototype::{CallSite, Proto};
use super::route::has_stale_bytes;
use crate::convention::Convention;
use crate::types::{
    Abi64, AbiType, Description, Footprint, Known, Knows, Role, VarArgs, reinterpret,
};
use core::marker::PhantomData;
use core::mem::{ManuallyDrop, MaybeUninit, transmute};

/// What is passed for a `T` in the convention `V`.
type Passed<V, T> = <V as Convention>::Passed<Known<T>>;

/// The site of a call that is not variadic.
type Planned<V, Parameters, R, Target> =
    CallSite<V, Proto<(), Parameters, R, false, false>, (), Target>;

/// What `T` adds to a signature: its footprint in the low 32 bits, and two counts above them.
struct Share<V, T>(PhantomData<(V, T)>);

/// Counts the narrow integers, which need care.
const NARROW: u64 = 1 << 32;
/// Counts the values that take the long way: those that could fail a check, which it makes, and those
/// that rustc would misplace inside a `ManuallyDrop` or send with stale bytes.
const UNUSUAL: u64 = 1 << 48;

impl<V: Convention, T: AbiType> Share<V, T> {
    const ARGUMENT: u64 = {
        let value = Measured::<V, V::Passed<T>, true>::ARGUMENT;
        share(&value, value.is_extended) + has_stale_bytes(&value) as u64 * UNUSUAL
    };
    /// rustc would trust all 32 bits of a bare `bool`, where C promises 8.
    const RESULT: u64 = share(&Measured::<V, T, true>::RESULT, matches!(size_of::<T>(), 1 | 2));
}

const fn share(value: &Description, is_narrow: bool) -> u64 {
    let is_unusual =
        value.is_suspect() || value.moves_when_wrapped() || !matches!(value.role, Role::Value);
    value.footprints[1].0 as u64 + is_narrow as u64 * NARROW + is_unusual as u64 * UNUSUAL
}

/// Naming a constant evaluates it, even in a branch not taken. Behind a call, it waits.
const fn is_direct<Route: Site>() -> bool {
    let _ = Routed::<Route>::IS_BY_POINTER;
    Routed::<Route>::IS_DIRECT
}

#[inline(always)]
fn passed<V: Convention, T>(value: T) -> Passed<V, T>
where
    Abi64: Knows<T>,
{
    // SAFETY: `Known<T>` is `T`.
    unsafe { reinterpret::<T, Known<T>>(value) }.into()
}

#[inline(always)]
fn extended<V: Convention, T: AbiType>(value: ManuallyDrop<T>) -> ManuallyDrop<V::Passed<T>> {
    ManuallyDrop::new(ManuallyDrop::into_inner(value).into())
}

macro_rules! imports {
    (@one $name:ident $($type:ident $value:ident)*) => {
        /// An import in the convention `V`. One type for each arity spares rustc a search among impls.
        pub struct $name<V, $($type,)* R, Target = ByAddress, T = ()>(PhantomData<(V, $($type,)* R, Target, T)>);

        #[allow(clippy::too_many_arguments, reason = "the signature is the user's")]
        impl<V: Convention, $($type,)* R, Target: Symbol, T: VarArgs> $name<V, $($type,)* R, Target, T>
        where
            $(Abi64: Knows<$type>,)*
            Abi64: Knows<R>,
        {
            /// Calls the symbol's address with the arguments.
            pub const CALL: unsafe fn(Address, $($type),*) -> R = {
                // With no value to drop, these two have no landing pads, which halves their code.
                #[inline(always)]
                unsafe fn plain<$($type,)* R>(target: Address, $($value: ManuallyDrop<$type>),*) -> R {
                    // SAFETY: the declaration vouches for the target, and rustc places it as C does.
                    unsafe { transmute::<Address, unsafe extern "C-unwind" fn($(ManuallyDrop<$type>),*) -> R>(target)($($value),*) }
                }

                #[inline(always)]
                #[allow(clippy::extra_unused_type_parameters, reason = "there may be no parameters")]
                unsafe fn narrow<V: Convention, $($type: AbiType,)* R>(target: Address, $($value: ManuallyDrop<$type>),*) -> R {
                    $(let $value = extended::<V, $type>($value);)*
                    // SAFETY: as above.
                    unsafe { MaybeUninit::assume_init(crate::__call!(@by_value target, ($(ManuallyDrop<V::Passed<$type>>,)*), $($value)*)) }
                }

                let total = $(Share::<V, Known<$type>>::ARGUMENT +)* Share::<V, Known<R>>::RESULT;
                if total < UNUSUAL && (Footprint(total as u32).fits() || Self::is_direct()) {
                    let call = if total < NARROW {
                        plain::<$($type,)* R> as *const ()
                    } else {
                        narrow::<V, $(Known<$type>,)* R> as *const ()
                    };
                    // SAFETY: `Known<T>` is `T`, and a `ManuallyDrop<T>` has its ABI.
                    unsafe { transmute::<*const (), unsafe fn(Address, $($type),*) -> R>(call) }
                } else {
                    Self::detour()
                }
            };

            const fn is_direct() -> bool {
                is_direct::<Planned<V, ($(Passed<V, $type>,)*), Known<R>, Target>>()
            }

            const fn detour() -> unsafe fn(Address, $($type),*) -> R {
                Self::routed::<Planned<V, ($(Passed<V, $type>,)*), Known<R>, Target>>
            }

            #[inline(always)]
            unsafe fn routed<Route: Site>(target: Address, $($value: $type),*) -> R {
                $(let $value = passed::<V, $type>($value);)*
                // SAFETY: the declaration vouches for the target, and the site has its signature.
                unsafe { reinterpret::<MaybeUninit<R>, R>(crate::__call!(Route, target, [$($value: _)*])) }
            }

            /// The same with the tail `T`. As a constant, it is refused where the user makes the call.
            pub const CALL_WITH_TAIL: unsafe fn(Address, $($type,)* T) -> R =
                Self::checked::<CallSite<V, Proto<(), ($(Passed<V, $type>,)*), Known<R>, true, false>, T, Target>>();

            const fn checked<Route: Site>() -> unsafe fn(Address, $($type,)* T) -> R {
                let _ = Routed::<Route>::IS_BY_POINTER;
                Self::variadic::<Route>
            }

            #[inline(always)]
            unsafe fn variadic<Route: Site>(target: Address, $($value: $type,)* tail: T) -> R {
                $(let $value = passed::<V, $type>($value);)*
                // SAFETY: as for `routed`.
                unsafe { reinterpret::<MaybeUninit<R>, R>(crate::__call!(Route, target, [$($value: _)*], V, tail)) }
            }
        }
    };
    ([$($done:ident)*] $name:ident) => { imports!(@one $name $($done)*); };
    ([$($done:ident)*] $name:ident $type:ident $value:ident $($rest:ident)*) => {
        imports!(@one $name $($done)*);
        imports!([$($done)* $type $value] $($rest)*);
    };
}

imports!([]
    Import0 A a Import1 B b Import2 C c Import3 D d Import4 E e Import5 F f Import6 G g Import7 H h
    Import8 I i Import9 J j Import10 K k Import11 L l Import12 M m Import13 N n Import14 O o
    Import15 P p Import16
);
