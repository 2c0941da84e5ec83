//! What outlasts a call on one thread: the error codes, and the failure of a callback.

use super::error::fault;
use super::{Error, Ffi, Result};
use alloc::boxed::Box;
use core::any::Any;
use core::cell::Cell;
use core::ffi::c_int;
use core::sync::atomic::Ordering::Relaxed;

pub struct State {
    pub errno: Cell<c_int>,
    pub last_error: Cell<u32>,
    /// The serial number of the failure that waits in `FAILURE`, or 0.
    pub waiting: Cell<u64>,
    failures: Cell<u64>,
}

pub enum Failure {
    Error(Error),
    Panic(Box<dyn Any + Send>),
}

std::thread_local! {
    // It needs no destructor, so using it neither allocates nor changes `errno`.
    static STATE: State = const {
        State { errno: Cell::new(0), last_error: Cell::new(0), waiting: Cell::new(0), failures: Cell::new(0) }
    };
    static FAILURE: Cell<Option<Failure>> = const { Cell::new(None) };
}

#[inline(always)]
pub fn with<R>(work: impl FnOnce(&State) -> R) -> R {
    STATE.with(work)
}

/// A number that no other live thread has.
pub fn identity() -> usize {
    with(|state| core::ptr::from_ref(state).addr())
}

unsafe extern "C" {
    #[cfg_attr(any(target_vendor = "apple", target_os = "freebsd"), link_name = "__error")]
    #[cfg_attr(
        any(target_os = "android", target_os = "netbsd", target_os = "openbsd"),
        link_name = "__errno"
    )]
    #[cfg_attr(any(target_os = "illumos", target_os = "solaris"), link_name = "___errno")]
    #[cfg_attr(windows, link_name = "_errno")]
    safe fn __errno_location() -> *mut c_int;
}

#[cfg(windows)]
#[link(name = "kernel32")]
unsafe extern "system" {
    safe fn GetLastError() -> u32;
    safe fn SetLastError(code: u32);
}

/// Where C keeps this thread's error codes.
#[derive(Clone, Copy)]
pub struct Codes {
    errno: *mut c_int,
    last_error: Option<*mut u32>,
}

impl Codes {
    #[inline(always)]
    pub fn of(ffi: &Ffi) -> Self {
        Self { errno: __errno_location(), last_error: ffi.0.last_error_at.get().map(|at| at()) }
    }

    /// Hands the script's codes to C, which is about to run.
    #[inline(always)]
    pub fn restore(self, state: &State) {
        // SAFETY: the C library and `locate_last_error` promise these places.
        unsafe {
            *self.errno = state.errno.get();
            match self.last_error {
                Some(address) => *address = state.last_error.get(),
                #[cfg(windows)]
                None => SetLastError(state.last_error.get()),
                #[cfg(not(windows))]
                None => {}
            }
        }
    }

    /// Keeps C's codes for the script, before anything can change them.
    #[inline(always)]
    pub fn capture(self, state: &State) {
        // SAFETY: as above.
        unsafe {
            state.errno.set(*self.errno);
            match self.last_error {
                Some(address) => state.last_error.set(*address),
                #[cfg(windows)]
                None => state.last_error.set(GetLastError()),
                #[cfg(not(windows))]
                None => {}
            }
        }
    }
}

impl State {
    /// Takes the failure that waits, with its serial number.
    pub fn take_failure(&self) -> Option<(u64, Failure)> {
        match self.waiting.take() {
            0 => None,
            serial => Some((serial, FAILURE.try_with(Cell::take).ok()??)),
        }
    }

    /// Leaves a failure for the outer call.
    pub fn put_failure(&self, serial: u64, failure: Failure) {
        if FAILURE.try_with(|slot| slot.set(Some(failure))).is_ok() {
            self.waiting.set(serial);
        }
    }

    pub fn next_serial(&self) -> u64 {
        self.failures.update(|count| count + 1);
        self.failures.get()
    }
}

impl Ffi {
    /// Fails with the first error of a callback since the last check, or resumes its panic.
    ///
    /// Every call through this layer ends with it. A host needs it after its own calls of C that can
    /// reach a script's callback.
    #[inline]
    pub fn check_callbacks(&self) -> Result<()> {
        if with(|state| state.waiting.get()) == 0 && !self.0.strayed.load(Relaxed) {
            return Ok(());
        }
        self.report_failure()
    }

    #[cold]
    fn report_failure(&self) -> Result<()> {
        match with(State::take_failure) {
            Some((_, Failure::Error(error))) => Err(error),
            Some((_, Failure::Panic(payload))) => std::panic::resume_unwind(payload),
            None if self.0.strayed.swap(false, Relaxed) => Err(fault!(
                Callback,
                "C entered a callback on another thread, where a script cannot run, and was given zero; have it call on the script's thread"
            )),
            None => Ok(()),
        }
    }
}
