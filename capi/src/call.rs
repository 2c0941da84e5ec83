//! `ffi_call`, and call plans.

use crate::prepared::Prepared;
use crate::{Abi, Cif, code, system};
use abi64::{Call, Engine, Error, Linker, Signature};
use std::cell::UnsafeCell;
use std::ffi::c_void;
use std::mem::{MaybeUninit, transmute};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicPtr, AtomicU32};

/// How many calls are interpreted. By then they have cost about what generating code does, and a
/// program that makes up signatures without end generates none.
const CALLS_UNTIL_HOT: u32 = 200;

type Invoke =
    unsafe extern "C-unwind" fn(&Caller, *const c_void, *mut c_void, *const *const c_void);

/// The calls of one signature: interpreted at first, and in their final engine once they prove hot.
#[repr(C)]
pub(crate) struct Caller {
    /// An [`Invoke`] for this type of result: [`invoke_cold`], and then [`invoke_hot`].
    invoke: AtomicPtr<()>,
    /// Whoever sets `is_claimed` writes it, and then changes `invoke`.
    hot: UnsafeCell<MaybeUninit<Call>>,
    cold: Call,
    cold_calls: AtomicU32,
    is_claimed: AtomicBool,
    pub linker: Linker,
    result: u16,
}

// SAFETY: `hot` is written once, before anything can read it.
unsafe impl Sync for Caller {}

/// What libffi does with one type of result.
pub(crate) trait Outcome {
    const NEEDS_ROOM: bool = true;

    /// # Safety
    ///
    /// `result` must hold such a result, with room for an `ffi_arg` if it is an integer.
    #[inline(always)]
    unsafe fn widen(_result: *mut c_void) {}
}

/// Any result that is stored in its own size.
pub(crate) struct Exact;

impl Outcome for Exact {}

impl Outcome for () {
    const NEEDS_ROOM: bool = false;
}

macro_rules! narrow_integers {
    ($($integer:ty),*) => {$(
        impl Outcome for $integer {
            #[inline(always)]
            unsafe fn widen(result: *mut c_void) {
                // SAFETY: the caller's promise.
                unsafe {
                    result.cast::<i64>().write_unaligned(result.cast::<Self>().read_unaligned().into())
                }
            }
        }
    )*};
}

narrow_integers!(u8, i8, u16, i16, u32, i32);

/// `$function::<T>`, where `T` is the [`Outcome`] of a type's code.
macro_rules! for_outcome {
    ($code:expr, $function:ident) => {
        match $code {
            code::VOID => $function::<()>,
            code::UINT8 => $function::<u8>,
            code::SINT8 => $function::<i8>,
            code::UINT16 => $function::<u16>,
            code::SINT16 => $function::<i16>,
            code::UINT32 => $function::<u32>,
            code::SINT32 | code::INT => $function::<i32>,
            _ => $function::<$crate::call::Exact>,
        }
    };
}
pub(crate) use for_outcome;

impl Caller {
    pub fn new(abi: Abi, signature: &Signature, result: u16) -> Result<Self, Error> {
        let invoke: Invoke = for_outcome!(result, invoke_cold);
        Ok(Self {
            invoke: AtomicPtr::new(invoke as _),
            hot: UnsafeCell::new(MaybeUninit::uninit()),
            cold: abi.linker().engine(Engine::Interpreter).call(signature)?,
            cold_calls: AtomicU32::new(0),
            is_claimed: AtomicBool::new(false),
            linker: abi.linker(),
            result,
        })
    }

    pub fn signature(&self) -> &Signature {
        self.cold.signature()
    }

    /// Moves to the final engine. If that fails, the interpreted call still works.
    #[cold]
    pub fn heat(&self) {
        if !self.is_claimed.swap(true, Relaxed)
            && let Ok(call) = system::keeping_errno(|| self.linker.call(self.signature()))
        {
            // SAFETY: this thread has the claim.
            unsafe { (*self.hot.get()).write(call) };
            let invoke: Invoke = for_outcome!(self.result, invoke_hot);
            self.invoke.store(invoke as _, Release);
        }
    }

    #[inline(always)]
    unsafe fn call(
        &self,
        target: *const c_void,
        result: *mut c_void,
        arguments: *const *const c_void,
    ) {
        // SAFETY: it always holds an `Invoke`, and the rest is the caller's promise.
        unsafe {
            transmute::<*mut (), Invoke>(self.invoke.load(Acquire))(self, target, result, arguments)
        }
    }
}

unsafe extern "C-unwind" fn invoke_cold<T: Outcome>(
    caller: &Caller,
    target: *const c_void,
    result: *mut c_void,
    arguments: *const *const c_void,
) {
    // Threads may lose each other's counts, which only puts the day off.
    let calls = caller.cold_calls.load(Relaxed).wrapping_add(1);
    caller.cold_calls.store(calls, Relaxed);
    if calls == CALLS_UNTIL_HOT {
        caller.heat();
    }
    // SAFETY: the promise of whoever called `ffi_call`.
    unsafe { invoke::<T>(&caller.cold, target, result, arguments) }
}

unsafe extern "C-unwind" fn invoke_hot<T: Outcome>(
    caller: &Caller,
    target: *const c_void,
    result: *mut c_void,
    arguments: *const *const c_void,
) {
    // SAFETY: as above, and `heat` wrote the call before it chose this function.
    unsafe { invoke::<T>((*caller.hot.get()).assume_init_ref(), target, result, arguments) }
}

#[inline(always)]
unsafe fn invoke<T: Outcome>(
    call: &Call,
    target: *const c_void,
    result: *mut c_void,
    arguments: *const *const c_void,
) {
    // SAFETY: the caller's promise.
    unsafe {
        if T::NEEDS_ROOM && result.is_null() {
            return discard_result(call, target, arguments);
        }
        call.invoke_raw(target, arguments, result);
        T::widen(result);
    }
}

#[inline(never)]
unsafe fn discard_result(call: &Call, target: *const c_void, arguments: *const *const c_void) {
    let (ty, variant) = (call.signature().result(), call.variant());
    let align = ty.align(variant);
    with_scratch::<u8, 256, _>(ty.size(variant) + align, |bytes| {
        // SAFETY: the caller's promise, and there is room to align the result.
        unsafe { call.invoke_raw(target, arguments, bytes.add(bytes.align_offset(align)).cast()) }
    });
}

/// Lends `work` room for `count` values, which is on the stack for up to `FEW`.
#[inline(always)]
pub(crate) fn with_scratch<T, const FEW: usize, R>(
    count: usize,
    work: impl FnOnce(*mut T) -> R,
) -> R {
    #[inline(never)]
    fn on_the_heap<T, R>(count: usize, work: impl FnOnce(*mut T) -> R) -> R {
        work(Vec::with_capacity(count).as_mut_ptr())
    }

    if count <= FEW {
        work(MaybeUninit::<[T; FEW]>::uninit().as_mut_ptr().cast())
    } else {
        on_the_heap(count, work)
    }
}

/// Calls `target`.
#[unsafe(no_mangle)]
pub unsafe extern "C-unwind" fn ffi_call(
    cif: *const Cif,
    target: *const c_void,
    result: *mut c_void,
    arguments: *const *const c_void,
) {
    // SAFETY: the caller's promise.
    unsafe { (*cif).prepared().caller.call(target, result, arguments) }
}

/// A plan is its signature's own record, which every plan of that signature shares.
#[unsafe(no_mangle)]
extern "C" fn ffi_call_plan_alloc(cif: Option<&Cif>) -> Option<&'static Prepared> {
    cif?.prepared.inspect(|prepared| prepared.caller.heat())
}

#[unsafe(no_mangle)]
unsafe extern "C-unwind" fn ffi_call_plan_invoke(
    plan: &Prepared,
    target: *const c_void,
    result: *mut c_void,
    arguments: *const *const c_void,
) {
    // SAFETY: the caller's promise.
    unsafe { plan.caller.call(target, result, arguments) }
}

#[unsafe(no_mangle)]
extern "C" fn ffi_call_plan_size(plan: Option<&Prepared>) -> usize {
    plan.map_or(0, size_of_val)
}

#[unsafe(no_mangle)]
extern "C" fn ffi_call_plan_free(_: Option<&Prepared>) {}
