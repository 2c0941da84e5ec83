//! The three conventions, as types.

use crate::types::Extended;
use crate::{AbiType, Variant};
use core::ffi::c_void;
use core::marker::PhantomData;

/// A [`Variant`] at the type level: the `V` of [`FnPtr`](crate::FnPtr) and [`VaList`](crate::VaList).
pub trait Convention: sealed::Sealed + 'static {
    /// The variant.
    const VARIANT: Variant;

    #[doc(hidden)]
    const THREAD_BLOCK: Option<fn() -> *mut c_void> = None;
    /// The bytes of a `va_list`.
    #[doc(hidden)]
    type VaList: Copy;
    /// A type that is placed like a variadic `double`. The vendors place one as they would an
    /// integer, so passing it as such leaves a shim nothing to move.
    #[doc(hidden)]
    type Double: AbiType;
    /// What an import passes for a `T`. Extending a narrow integer first spares Apple's a shim.
    #[doc(hidden)]
    type Passed<T: AbiType>: AbiType + From<T>;
}

mod sealed {
    pub trait Sealed {}
}

macro_rules! conventions {
    ($($name:ident: $va_list:ty, $double:ty, $passed:ty;)*) => {$(
        #[doc = concat!("[`Variant::", stringify!($name), "`] as a type.")]
        #[derive(Debug)]
        pub enum $name {}

        impl sealed::Sealed for $name {}

        impl Convention for $name {
            const VARIANT: Variant = Variant::$name;
            type VaList = $va_list;
            type Double = cfg_select! {
                target_arch = "aarch64" => { $double }
                _ => { f64 }
            };
            type Passed<T: AbiType> = $passed;
        }
    )*};
}

conventions! {
    Aapcs64: [*mut c_void; 4], f64, T;
    Apple: *mut c_void, u64, Extended<T>;
    Microsoft: *mut c_void, u64, T;
}

/// [`Variant::NATIVE`] as a type.
pub type Native = cfg_select! {
    target_vendor = "apple" => { Apple }
    any(windows, target_os = "uefi") => { Microsoft }
    _ => { Aapcs64 }
};

/// Supplies the thread block that Microsoft code expects in x18, for a loader on another system.
///
/// Name the type in `#[abi64(variant = "microsoft", thread_block = MyBlock)]`. Each call then asks
/// for the block, sets x18 and restores it afterwards; so does a call made from inside a callback.
/// A Windows host already has the real block in x18 and never asks. An Apple host owns x18, and
/// refuses.
pub trait ThreadBlock: 'static {
    /// The calling thread's block.
    fn get() -> *mut c_void;
}

/// [`Microsoft`], called with the thread block of `T` in x18.
#[derive(Debug)]
pub struct WithThreadBlock<T>(PhantomData<T>);

impl<T: ThreadBlock> sealed::Sealed for WithThreadBlock<T> {}

impl<T: ThreadBlock> Convention for WithThreadBlock<T> {
    const VARIANT: Variant = Variant::Microsoft;
    const THREAD_BLOCK: Option<fn() -> *mut c_void> = Some(T::get);
    type VaList = <Microsoft as Convention>::VaList;
    type Double = <Microsoft as Convention>::Double;
    type Passed<U: AbiType> = U;
}
