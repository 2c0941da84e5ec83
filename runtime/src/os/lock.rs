//! The runtime's one global lock.

/// Runs `f` under the lock, which is not re-entrant and is released if `f` unwinds.
#[inline]
pub(crate) fn with_lock<R>(f: impl FnOnce() -> R) -> R {
    #[cfg(all(feature = "std", unix))]
    let _guard = (!fork::holds_the_lock()).then(acquire);
    #[cfg(not(all(feature = "std", unix)))]
    let _guard = acquire();
    f()
}

#[cfg(feature = "std")]
#[inline]
fn acquire() -> std::sync::MutexGuard<'static, ()> {
    static LOCK: std::sync::Mutex<()> = std::sync::Mutex::new(());
    LOCK.lock().unwrap_or_else(std::sync::PoisonError::into_inner)
}

#[cfg(not(feature = "std"))]
fn acquire() -> impl Drop {
    use core::sync::atomic::{AtomicBool, Ordering};

    static LOCKED: AtomicBool = AtomicBool::new(false);

    struct Guard;

    impl Drop for Guard {
        fn drop(&mut self) {
            LOCKED.store(false, Ordering::Release);
        }
    }

    while LOCKED.swap(true, Ordering::Acquire) {
        core::hint::spin_loop();
    }
    Guard
}

/// A thread that forks holds the lock meanwhile. Otherwise the child could inherit it locked by a
/// thread that it does not have, over half-changed data.
#[cfg(all(feature = "std", unix))]
mod fork {
    use core::cell::Cell;
    use core::mem::ManuallyDrop;
    use core::sync::atomic::{AtomicBool, Ordering};
    use std::sync::MutexGuard;

    /// Whether the handlers are installed, and no fork is under way: all that most calls ask.
    static IS_CALM: AtomicBool = AtomicBool::new(false);
    static INSTALLED: AtomicBool = AtomicBool::new(false);

    std::thread_local! {
        // Without a destructor, this stays usable while a thread is ending.
        #[allow(clippy::missing_const_for_thread_local, reason = "it misfires on OpenBSD and Android")]
        static HELD: Cell<Option<ManuallyDrop<MutexGuard<'static, ()>>>> = const { Cell::new(None) };
    }

    /// Whether this thread is forking. A program's handlers run inside ours if they were registered
    /// first, and may use abi64.
    #[inline]
    pub(super) fn holds_the_lock() -> bool {
        !IS_CALM.load(Ordering::Acquire) && settle()
    }

    /// A `Once` could itself be inherited half-run. So racing threads may each install the
    /// handlers, and the handlers do nothing the second time they run.
    #[cold]
    fn settle() -> bool {
        if INSTALLED.load(Ordering::Acquire) {
            let guard = HELD.take();
            let is_held = guard.is_some();
            HELD.set(guard);
            return is_held;
        }
        // SAFETY: the handlers are plain functions that any thread may call.
        let status = unsafe { libc::pthread_atfork(Some(hold), Some(release), Some(release)) };
        // It fails only for want of memory; the next call tries again.
        if status == 0 {
            // Under the lock, no fork is under way.
            let _guard = super::acquire();
            INSTALLED.store(true, Ordering::Release);
            IS_CALM.store(true, Ordering::Release);
        }
        false
    }

    extern "C" fn hold() {
        let guard = HELD.take();
        HELD.set(guard.or_else(|| Some(ManuallyDrop::new(super::acquire()))));
        INSTALLED.store(true, Ordering::Release);
        IS_CALM.store(false, Ordering::Release);
    }

    extern "C" fn release() {
        if let Some(guard) = HELD.take() {
            IS_CALM.store(true, Ordering::Release);
            drop(ManuallyDrop::into_inner(guard));
        }
    }
}
