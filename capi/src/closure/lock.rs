//! The lock around the closures' heap.
//!
//! A thread that forks holds it meanwhile, or the child could inherit it locked over half-changed data.

use super::heap::Heap;
use std::cell::UnsafeCell;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

struct Locked {
    lock: Mutex<()>,
    heap: UnsafeCell<Heap>,
    /// The thread that is forking, or 0, and its guard.
    forker: AtomicUsize,
    forker_guard: UnsafeCell<Option<MutexGuard<'static, ()>>>,
}

// SAFETY: the cells are used only under the lock, and the guard by the thread that took it.
unsafe impl Sync for Locked {}

static LOCKED: Locked = Locked {
    lock: Mutex::new(()),
    heap: UnsafeCell::new(Heap::new()),
    forker: AtomicUsize::new(0),
    forker_guard: UnsafeCell::new(None),
};

#[inline]
pub fn with_heap<R>(work: impl FnOnce(&mut Heap) -> R) -> R {
    // A program's fork handlers run inside ours if they were registered first.
    let forker = LOCKED.forker.load(Relaxed);
    let _guard = (forker == 0 || forker != this_thread()).then(acquire);
    // SAFETY: this thread holds the lock, and `work` does not come back here.
    work(unsafe { &mut *LOCKED.heap.get() })
}

#[inline]
fn acquire() -> MutexGuard<'static, ()> {
    LOCKED.lock.lock().unwrap_or_else(PoisonError::into_inner)
}

/// It is the same in the child.
fn this_thread() -> usize {
    // SAFETY: `pthread_self` has no preconditions.
    unsafe { libc::pthread_self() as usize }
}

#[used]
#[unsafe(link_section = ".init_array")]
static ON_LOAD: extern "C" fn() = {
    extern "C" fn register() {
        // SAFETY: the handlers are plain functions that any thread may call.
        unsafe { libc::pthread_atfork(Some(hold), Some(release), Some(release)) };
    }
    register
};

extern "C" fn hold() {
    let guard = acquire();
    // SAFETY: this thread holds the lock.
    unsafe { *LOCKED.forker_guard.get() = Some(guard) };
    LOCKED.forker.store(this_thread(), Relaxed);
}

extern "C" fn release() {
    LOCKED.forker.store(0, Relaxed);
    // SAFETY: this thread has held the lock since `hold`.
    drop(unsafe { (*LOCKED.forker_guard.get()).take() });
}
