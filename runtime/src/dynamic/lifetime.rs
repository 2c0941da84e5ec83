//! Keeps a handler alive while it runs, so that it may drop its own callback.

use super::handler::Entered;
use alloc::boxed::Box;
use core::ffi::c_void;
use core::ptr::NonNull;
use core::sync::atomic::{AtomicU32, Ordering, fence};

/// Bit 0 is the callback's handle, and the other bits count the calls under way. A call that
/// `longjmp` leaves stays counted, so however many do, the count cannot wrap to zero beside a handle.
pub struct Users(AtomicU32);

const HANDLE: u32 = 1;
const CALL: u32 = 2;

impl Users {
    pub const fn new() -> Self {
        Self(AtomicU32::new(HANDLE))
    }

    /// Adds with release ordering, and returns the sum.
    #[inline(always)]
    fn add(&self, amount: u32) -> u32 {
        cfg_select! {
            // rustc would call a helper that asks which instructions the CPU has, at twice the length.
            all(target_arch = "aarch64", not(target_feature = "lse")) => {
                let sum;
                // SAFETY: this is an atomic addition to the counter.
                unsafe {
                    core::arch::asm!(
                        "2: ldxr {sum:w}, [{counter}]",
                        "add {sum:w}, {sum:w}, {amount:w}",
                        "stlxr {failed:w}, {sum:w}, [{counter}]",
                        "cbnz {failed:w}, 2b",
                        sum = out(reg) sum,
                        failed = out(reg) _,
                        counter = in(reg) self.0.as_ptr(),
                        amount = in(reg) amount,
                        options(nostack, preserves_flags),
                    );
                }
                sum
            }
            _ => { self.0.fetch_add(amount, Ordering::Release).wrapping_add(amount) }
        }
    }
}

/// A handler's data that counts its users.
pub trait Counted: Sized {
    fn users(&self) -> &Users;
}

/// One use of a boxed `T`, which weighs `WEIGHT` in its count. The last one frees the box.
pub struct Use<T: Counted, const WEIGHT: u32>(NonNull<T>);

impl<T: Counted> Use<T, CALL> {
    /// Counts a call of a `T` that is [`Owned::counted`].
    #[inline(always)]
    pub fn begin(call: &Entered<T>) -> Self {
        let call = Self(call.data());
        call.get().users().add(CALL);
        call
    }
}

impl<T: Counted, const WEIGHT: u32> Use<T, WEIGHT> {
    #[inline(always)]
    pub fn get(&self) -> &T {
        // SAFETY: a use keeps the box alive.
        unsafe { self.0.as_ref() }
    }
}

impl<T: Counted, const WEIGHT: u32> Drop for Use<T, WEIGHT> {
    #[inline(always)]
    fn drop(&mut self) {
        if self.get().users().add(WEIGHT.wrapping_neg()) == 0 {
            // SAFETY: this was the last.
            unsafe { free(self.0) }
        }
    }
}

/// A box of a forgotten type. A `Box` itself would claim sole access, which the engine's copy breaks.
pub struct Owned(NonNull<c_void>, unsafe fn(NonNull<c_void>));

impl Owned {
    /// It is freed with the handle.
    pub fn new<T>(value: T) -> Self {
        // SAFETY: `drop` passes this box, once.
        Self(leak(value), |data| unsafe { free(data.cast::<T>()) })
    }

    /// It is freed once the handle and every [`Use`] are gone.
    pub fn counted<T: Counted>(value: T) -> Self {
        Self(leak(value), |data| drop(Use::<T, HANDLE>(data.cast())))
    }

    pub fn as_ptr(&self) -> *const c_void {
        self.0.as_ptr()
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the function was made for this pointer.
        unsafe { self.1(self.0) }
    }
}

fn leak<T>(value: T) -> NonNull<c_void> {
    NonNull::from(Box::leak(Box::new(value))).cast()
}

/// # Safety
///
/// `data` must come from [`leak`], and not be used again.
#[cold]
#[inline(never)]
unsafe fn free<T>(data: NonNull<T>) {
    fence(Ordering::Acquire);
    // SAFETY: the caller's promise.
    drop(unsafe { Box::from_raw(data.as_ptr()) })
}
