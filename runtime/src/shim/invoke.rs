//! The Rust side of a static call or definition.

use super::declared::{Declared, Placed};
use super::route::Direction;
use crate::emit::{EntryFn, Optional};
use crate::plan::Planner;
use crate::types::{Role, reinterpret};
use crate::{RawVaList, Variant};
use core::ffi::c_void;
use core::marker::PhantomData;
use core::mem::MaybeUninit;

/// The address of any function.
pub type Address = unsafe extern "C-unwind" fn();

/// `!`, which stable Rust can name only as a result.
pub type Never = <fn() -> ! as Returning>::Result;

/// Takes a function type apart.
pub trait Returning {
    /// Its result.
    type Result;
}

impl<R> Returning for fn() -> R {
    type Result = R;
}

/// The function that a shim branches to: an import, or the half of a definition that takes its
/// arguments by value.
///
/// Functions here are generic so that they make no code, and need no symbol, until a shim names them.
#[doc(hidden)]
pub trait Symbol {
    /// Its address.
    const ADDRESS: Address;
    /// Whether there is one at all.
    const IS_NAMED: bool = true;

    /// Jumps to it: an operand of a generic shim can name only a function.
    ///
    /// # Safety
    ///
    /// Only a shim may enter it.
    unsafe extern "C" fn jump<Lazy>() {}
}

/// No symbol: a shim takes the address as one more argument.
#[derive(Debug)]
pub enum ByAddress {}

impl Symbol for ByAddress {
    const ADDRESS: Address = no_symbol;
    const IS_NAMED: bool = false;
}

/// One declaration, pointer type or definition.
#[doc(hidden)]
pub trait Site {
    /// What its shim branches to.
    type Symbol: Symbol;
    /// The signature.
    const DECLARED: Declared;
    /// Which side Rust is on.
    const DIRECTION: Direction =
        if <Self::Symbol as Symbol>::IS_NAMED { Direction::Import } else { Direction::Pointer };

    /// The half of a definition that takes pointers.
    ///
    /// # Safety
    ///
    /// Only a shim may enter it.
    unsafe extern "C-unwind" fn handler<Lazy>(
        _arguments: *const *const c_void,
        _result: *mut c_void,
    ) {
    }
}

extern "C-unwind" fn no_symbol() {}

/// The route of `S` on this target.
pub struct Routed<S>(PhantomData<S>);

#[cfg(not(target_arch = "aarch64"))]
impl<S: Site> Routed<S> {
    /// There is never a shim.
    pub const IS_DIRECT: bool = true;
    /// The signature is evaluated for the sake of its checks.
    pub const IS_BY_POINTER: bool = {
        let _ = S::DECLARED;
        false
    };
    /// The function itself.
    pub const ENTRY: Address = S::Symbol::ADDRESS;
}

impl<S: Site> Routed<S> {
    /// Whether the shim knows its target.
    pub const HAS_SYMBOL: bool = S::Symbol::IS_NAMED;

    /// The planner after a variadic definition's named parameters.
    const AFTER_NAMED: Planner = Placed::new(&S::DECLARED, S::DECLARED.variant, false).planner;
}

/// An address as a function. `transmute` is a call, around which a debug build has landing pads.
pub union Callee<F: Copy> {
    /// What is written.
    pub address: Address,
    /// What is read.
    pub function: F,
}

/// An argument with nothing in it, which takes no instruction to pass. Of six, at most two find
/// registers on an AAPCS64 host, and the rest make 128 bytes of stack.
pub type Room = MaybeUninit<Lanes>;

/// What a [`Room`] is placed as.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Lanes([f64; if matches!(Variant::NATIVE, Variant::Aapcs64) { 4 } else { 0 }]);

/// Makes the call of `$site` with the given variables, whose types are the signature's. Each is
/// written `name: _`, which spares one expansion per argument. `$target` is a variable.
///
/// The callee takes over what the variables own. The result is a `MaybeUninit`: rustc would trust all 32 bits of a bare `bool`, where C promises 8.
#[doc(hidden)]
#[macro_export]
macro_rules! __call {
    ($site:ty, $target:ident, [$($named:ident: $type:tt)*] $([$($unnamed:ident)*] $dots:tt)?) => {
        if $crate::__private::Routed::<$site>::IS_BY_POINTER {
            $(let $named = ::core::mem::ManuallyDrop::new($named);)*
            $crate::__private::call_by_pointer::<$site, _>(
                $target,
                &mut [$(&raw const $named as _,)* $($(&raw const $unnamed as _,)*)?],
            )
        } else if $crate::__private::Routed::<$site>::IS_DIRECT {
            $crate::__call!(@by_value $target, ($($type,)* $($dots)?), $($named)* $($($unnamed)*)?)
        } else if $crate::__private::Routed::<$site>::HAS_SYMBOL {
            $crate::__call!(@adapted $crate::__private::Routed::<$site>::ENTRY, ($($type,)*) [$($dots)?], $($named)* $($($unnamed)*)?)
        } else {
            $crate::__call!(@with_target $crate::__private::Routed::<$site>::ENTRY, ($($type,)*) [$($dots)?], $($named)* $($($unnamed)*)? $target)
        }
    };
    ($site:ty, $target:tt, $named:tt, $convention:ty, $tail:ident) => {
        $crate::__call!(@promote $site, $target, $named, $convention, $tail,
            abi64_a abi64_b abi64_c abi64_d abi64_e abi64_f abi64_g abi64_h
            abi64_i abi64_j abi64_k abi64_l abi64_m abi64_n abi64_o abi64_p)
    };
    (@promote $site:ty, $target:tt, $named:tt, $convention:ty, $tail:ident, $($unnamed:ident)*) => {{
        let ($($unnamed,)*) = $crate::VarArgs::promote::<$convention>($tail);
        $crate::__call!($site, $target, $named [$($unnamed)*] ...)
    }};
    // The target is one more argument: a named one, or the last of the tail.
    (@with_target $entry:expr, ($($type:tt)*) [], $($value:ident)*) => {
        $crate::__call!(@by_value $entry, ($($type)* _), $($value)*)
    };
    (@with_target $entry:expr, ($($type:tt)*) [...], $($value:ident)*) => {
        $crate::__call!(@adapted $entry, ($($type)*) [...], $($value)*)
    };
    (@adapted $entry:expr, $types:tt [], $($value:ident)*) => {
        $crate::__call!(@by_value $entry, $types, $($value)*)
    };
    (@adapted $entry:expr, ($($type:tt)*) [...], $($value:ident)*) => {{
        let abi64_room = $crate::__private::Room::uninit();
        $crate::__call!(@by_value $entry, ($($type)* ...), $($value)*
            abi64_room abi64_room abi64_room abi64_room abi64_room abi64_room)
    }};
    (@by_value $entry:expr, $types:tt, $($value:ident)*) => {
        ($crate::__private::Callee::<unsafe extern "C-unwind" fn $types -> ::core::mem::MaybeUninit<_>> {
            address: $entry,
        }
        .function)($($value),*)
    };
}

/// Calls `target` through the thunk of `S`.
///
/// # Safety
///
/// `S` must be routed by pointer, and `target`, `parameters` and `R` must match its signature.
#[inline(always)]
pub unsafe fn call_by_pointer<S: Site, R>(
    target: Address,
    parameters: &mut [*const c_void],
) -> MaybeUninit<R> {
    let mut result = MaybeUninit::<R>::uninit();
    // SAFETY: `ByValue` and `Out` are transparent pointers.
    let follow = |parameter: *const c_void| unsafe { *parameter.cast::<*mut c_void>() };
    let (buffer, arguments) = match parameters {
        [out, rest @ ..] if matches!(S::DECLARED.result.role, Role::Result) => (follow(*out), rest),
        _ => (result.as_mut_ptr().cast(), parameters),
    };
    for (argument, description) in arguments.iter_mut().zip(S::DECLARED.named) {
        if matches!(description.role, Role::Held) {
            *argument = follow(*argument);
        }
    }
    let unused = Optional::uninit();
    let thread_block = S::DECLARED.thread_block.map_or(unused, |get| Optional::new(get()));
    // SAFETY: the entry is a call thunk for this signature, which fills in the result.
    unsafe {
        let thunk = Callee::<EntryFn> { address: Routed::<S>::ENTRY }.function;
        let (array, target) = (arguments.as_ptr().cast(), target as *const c_void);
        thunk(unused, unused, unused, thread_block, unused, buffer, array, target);
    }
    result
}

/// The array and the result's buffer that the thunk of the definition `S` hands to its handler.
pub struct Incoming<S>(pub *const *const c_void, pub *mut c_void, pub PhantomData<S>);

impl<S: Site> Incoming<S> {
    /// The parameter at `index`.
    ///
    /// # Safety
    ///
    /// `T` must be its type.
    #[inline(always)]
    pub unsafe fn read<T>(&self, index: usize) -> T {
        let has_out = const { matches!(S::DECLARED.result.role, Role::Result) };
        // SAFETY: each pointer is aligned for its argument, and `ByValue` and `Out` are pointers.
        unsafe {
            match index.checked_sub(usize::from(has_out)) {
                None => reinterpret(self.1),
                Some(index) if matches!(S::DECLARED.named[index].role, Role::Held) => {
                    reinterpret(*self.0.add(index))
                }
                Some(index) => (*self.0.add(index)).cast::<T>().read(),
            }
        }
    }

    /// The variadic tail.
    ///
    /// # Safety
    ///
    /// `S` must be variadic.
    #[inline(always)]
    pub unsafe fn rest(&self) -> RawVaList {
        // SAFETY: an open thunk ends the array with its frame pointer.
        unsafe {
            let frame = *self.0.add(S::DECLARED.named.len());
            RawVaList::in_frame(frame, &Routed::<S>::AFTER_NAMED)
        }
    }

    /// Hands the result to the thunk.
    ///
    /// # Safety
    ///
    /// `T` must be its type.
    #[inline(always)]
    pub unsafe fn finish<T>(&self, value: T) {
        // SAFETY: the buffer has the result's size. A C caller's may be aligned to 16 only.
        unsafe { self.1.cast::<T>().write_unaligned(value) }
    }
}
