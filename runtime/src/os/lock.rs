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
    use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
    use std::sync::MutexGuard;

    static IS_FORKING: AtomicBool = AtomicBool::new(false);

    std::thread_local! {
        // Without a destructor, this stays usable while a thread is ending.
        #[allow(clippy::missing_const_for_thread_local, reason = "it misfires on OpenBSD and Android")]
        static HELD: Cell<Option<ManuallyDrop<MutexGuard<'static, ()>>>> = const { Cell::new(None) };
    }

    /// Runs when the binary is loaded. The first use of the lock would be too late: that may be in a
    /// fork handler, where most C libraries deadlock in `pthread_atfork`.
    #[used]
    #[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
    #[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
    static INSTALL: extern "C" fn() = install;

    extern "C" fn install() {
        // We allocate under the lock, so a fork must take it before an allocator's own. It does if
        // the allocator has started, and registered its handlers, first.
        drop(core::hint::black_box(alloc::boxed::Box::new(0u8)));
        // SAFETY: the handlers are plain functions that any thread may call.
        unsafe { libc::pthread_atfork(Some(hold), Some(release), Some(release)) };
    }

    /// Whether this thread is forking. Handlers that were registered before ours run inside them,
    /// and may use abi64.
    #[inline]
    pub(super) fn holds_the_lock() -> bool {
        IS_FORKING.load(Relaxed) && is_this_thread()
    }

    #[cold]
    #[inline(never)]
    fn is_this_thread() -> bool {
        // A linker takes from a static library only the objects that something refers to.
        core::hint::black_box(&INSTALL);
        let guard = HELD.take();
        let is_held = guard.is_some();
        HELD.set(guard);
        is_held
    }

    extern "C" fn hold() {
        HELD.set(Some(ManuallyDrop::new(super::acquire())));
        IS_FORKING.store(true, Relaxed);
    }

    extern "C" fn release() {
        IS_FORKING.store(false, Relaxed);
        drop(HELD.take().map(ManuallyDrop::into_inner));
    }
}
