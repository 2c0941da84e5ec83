//! The address of a callback, in either engine.

use super::cache::{Key, Purpose, Shared};
use super::routine::{Failure, Routine, Way};
use super::trampolines::{self, Trampoline};
use super::{State, with_engine, with_state};
use crate::dynamic::engine::{Delivery, Handler};
use crate::dynamic::{Engine, Error, Linker, Signature, error};
use crate::os::OsError;
use core::ffi::c_void;

/// The most values that a loader builds on the stack.
const MOST_VALUES: usize = 32;

/// A trampoline, and the routine that it leads to.
pub struct Receiver {
    trampoline: Trampoline,
    /// It is there until the drop.
    routine: Option<Shared>,
}

impl Receiver {
    #[inline]
    pub fn address(&self) -> *const c_void {
        self.trampoline.address()
    }

    pub fn engine(&self) -> Engine {
        if self.routine.as_ref().is_some_and(Shared::is_generated) {
            Engine::Jit
        } else {
            Engine::Interpreter
        }
    }
}

impl Drop for Receiver {
    fn drop(&mut self) {
        let Some(routine) = self.routine.take() else { return };
        with_state(|state| {
            // SAFETY: this was the only use of the trampoline, and it ends here.
            unsafe { state.trampolines.release(&self.trampoline) };
            state.cache.release(routine, &mut state.arena);
        });
    }
}

#[inline]
pub fn delivers_values(signature: &Signature) -> bool {
    signature.parameters().len() <= MOST_VALUES && signature.has_plain_values()
}

pub fn prepare_callback(
    linker: &Linker,
    signature: &Signature,
    delivery: Delivery,
    handler: Handler,
) -> Result<Receiver, Error> {
    let receive = |is_generated, state: &mut State| {
        let key =
            Key { purpose: Purpose::Callback(delivery), variant: linker.variant, is_generated };
        let build = || Routine::build(key, signature, &mut state.arena);
        let routine = state.cache.share(key, signature, build)?;
        state.attach(routine, handler).map_err(Failure::System)
    };
    with_engine(linker.engine, receive, |cause| {
        let count = trampolines::BUILT_IN;
        error!(
            System,
            "all {count} built-in callbacks are in use and no more can be mapped: {cause}; drop some, or share one among many users"
        )
    })
}

impl State {
    /// Gives `routine` an address of its own, or else ends that use of it.
    #[inline]
    fn attach(&mut self, routine: Shared, handler: Handler) -> Result<Receiver, OsError> {
        let Way { entry, context } = routine.routine().way;
        // The built-in table is a little slower, and is kept for those who have nothing else.
        let trampoline = if routine.is_generated() {
            self.trampolines.take_mapped(entry, handler, context)
        } else {
            self.trampolines.take_any(entry, handler, context)
        };
        match trampoline {
            Ok(trampoline) => Ok(Receiver { trampoline, routine: Some(routine) }),
            Err(cause) => {
                self.cache.release(routine, &mut self.arena);
                Err(cause)
            }
        }
    }
}
