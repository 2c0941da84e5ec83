//! Function pointers that know their convention.

use super::invoke::Address;
use super::prototype::{CallSite, Parameter, Proto, each_arity};
use crate::convention::Convention;
use crate::types::{AbiType, Description, NeverNull, VarArgs, reinterpret};
use core::cmp::Ordering;
use core::ffi::c_void;
use core::fmt;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

/// A pointer to a function of the convention `V`: what `#[abi64] type` declares.
///
/// It is pointer-sized, never null, and so is its `Option`. Two aliases of one variant and
/// signature are the same type. Name it through an alias: the other parameters are private to abi64.
///
/// Get one from a definition's `entry()` or from [`from_ptr`](Self::from_ptr), and run it with
/// [`call`](Self::call).
#[repr(transparent)]
pub struct FnPtr<V, P, C = P> {
    address: Address,
    /// Covariant, so that a function of many lifetimes can stand for one of few.
    signature: Produces<(V, P, C)>,
}

type Produces<T> = PhantomData<fn() -> T>;

impl<V, P, C> FnPtr<V, P, C> {
    /// Takes the address of a function.
    ///
    /// # Safety
    ///
    /// `address` must be a function of this signature and convention whenever it is called.
    ///
    /// # Panics
    ///
    /// If `address` is null.
    #[inline]
    #[track_caller]
    pub unsafe fn from_ptr(address: *const c_void) -> Self {
        assert!(
            !address.is_null(),
            "a function pointer cannot be null; use `Option` for one that may be absent"
        );
        // SAFETY: it is not null.
        unsafe { Self::from_address(reinterpret(address)) }
    }

    /// The function's address.
    #[inline]
    pub const fn as_ptr(self) -> *const c_void {
        self.address as *const c_void
    }

    #[doc(hidden)]
    #[inline]
    pub const unsafe fn from_address(address: Address) -> Self {
        Self { address, signature: PhantomData }
    }
}

impl<V, P, C> Clone for FnPtr<V, P, C> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<V, P, C> Copy for FnPtr<V, P, C> {}

impl<V, P, C> PartialEq for FnPtr<V, P, C> {
    fn eq(&self, other: &Self) -> bool {
        self.as_ptr() == other.as_ptr()
    }
}

impl<V, P, C> Eq for FnPtr<V, P, C> {}

impl<V, P, C> PartialOrd for FnPtr<V, P, C> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<V, P, C> Ord for FnPtr<V, P, C> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.as_ptr().cmp(&other.as_ptr())
    }
}

impl<V, P, C> core::hash::Hash for FnPtr<V, P, C> {
    fn hash<H: core::hash::Hasher>(&self, state: &mut H) {
        self.as_ptr().hash(state);
    }
}

impl<V, P, C> fmt::Debug for FnPtr<V, P, C> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.as_ptr().fmt(f)
    }
}

// SAFETY: it is a transparent function pointer.
unsafe impl<V, P, C> AbiType for FnPtr<V, P, C> {
    crate::__describe!(Description::POINTER);
}

// SAFETY: as above.
unsafe impl<V, P, C> NeverNull for FnPtr<V, P, C> {}

/// Holds `call` for an alias of over 16 parameters, for which the macro writes it.
///
/// # Safety
///
/// The type must be a transparent wrapper of an [`Address`].
pub unsafe trait WideCaller {}

impl<V, P, C: WideCaller> core::ops::Deref for FnPtr<V, P, C> {
    type Target = C;

    fn deref(&self) -> &C {
        // SAFETY: both are transparent wrappers of an `Address`.
        unsafe { &*core::ptr::from_ref(self).cast() }
    }
}

#[cfg(not(doc))]
macro_rules! calls {
    (@call $variadic:literal [$($type:ident $value:ident [$($life:lifetime)*])*] $($tail:ident: $tail_type:ident)?) => {
        impl<V: Convention, Rust, R: Parameter, $($type: Parameter,)* const UNWIND: bool>
            FnPtr<V, Proto<Rust, ($($type,)*), R, $variadic, UNWIND>>
        {
            /// Calls the function.
            ///
            /// # Safety
            ///
            /// The arguments must meet whatever it requires.
            #[inline(always)]
            #[allow(clippy::too_many_arguments, reason = "the signature is the user's")]
            pub unsafe fn call<$($($life,)*)* 'r0, 'r1, 'r2, 'r3 $(, $tail_type: VarArgs)?>(
                self,
                $($value: $type::At<$($life),*>,)*
                $($tail: $tail_type)?
            ) -> R::At<'r0, 'r1, 'r2, 'r3>
            where
                // This ties the lifetimes together as the alias does.
                Rust: FnOnce($($type::At<$($life),*>),*) -> R::At<'r0, 'r1, 'r2, 'r3>,
            {
                let target = self.address;
                // SAFETY: `from_ptr` vouched for the target, and each wire type is its parameter's twin.
                unsafe {
                    $(let $value: $type::Wire = reinterpret($value);)*
                    reinterpret::<MaybeUninit<R::Wire>, _>(crate::__call!(
                        CallSite<V, Proto<(), ($($type,)*), R, $variadic, false>, calls!(@tail $($tail_type)?)>,
                        target,
                        [$($value: _)*]
                        $(, V, $tail)?
                    ))
                }
            }
        }
    };
    (@tail) => { () };
    (@tail $type:ident) => { $type };
    ($($type:ident $value:ident $index:literal $lives:tt)*) => {
        calls!(@call false [$($type $value $lives)*]);
        calls!(@call true [$($type $value $lives)*] tail: T);
    };
}

#[cfg(not(doc))]
each_arity!(calls);

/// One of these exists for each signature.
#[cfg(doc)]
impl<V, P, C> FnPtr<V, P, C> {
    /// Calls the function. It takes the alias's own parameters, and then a [tuple](VarArgs) if that
    /// is variadic, and gives its result.
    ///
    /// ```
    /// #[abi64::abi64]
    /// type Add = unsafe extern "C" fn(i32, i32) -> i32;
    ///
    /// #[abi64::abi64]
    /// extern "C" fn add(a: i32, b: i32) -> i32 { a + b }
    ///
    /// let pointer: Add = add::entry();
    /// assert_eq!(unsafe { pointer.call(2, 3) }, 5);
    /// ```
    ///
    /// # Safety
    ///
    /// The arguments must meet whatever the function requires, and it must still exist.
    pub unsafe fn call<Arguments, R>(self, arguments: Arguments) -> R {
        unreachable!("only rustdoc sees this")
    }
}
