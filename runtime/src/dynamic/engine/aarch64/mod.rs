//! The JIT and the interpreter, and the choice between them.

mod arena;
mod bridge;
mod cache;
mod caller;
mod checked;
mod entries;
mod interpreter;
mod one_shot;
mod receiver;
mod routine;
mod trampolines;

use crate::dynamic::{Engine, Error, error};
use crate::os::{self, OsError, with_lock};
use arena::Arena;
pub use bridge::{BridgeCode, prepare_bridge};
use cache::Cache;
pub use caller::{Caller, prepare_call, with_caller};
pub use checked::invoke;
use core::cell::UnsafeCell;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
pub use one_shot::invoke_once;
pub use receiver::{Receiver, delivers_values, prepare_callback};
use routine::Failure;
use trampolines::Trampolines;

/// All that is shared between threads.
struct State {
    arena: Arena,
    cache: Cache,
    trampolines: Trampolines,
}

#[inline]
fn with_state<R>(work: impl FnOnce(&mut State) -> R) -> R {
    struct Locked(UnsafeCell<State>);
    // SAFETY: only the line below reaches inside, under the lock, and nothing there is tied to a thread.
    unsafe impl Sync for Locked {}
    static STATE: Locked = Locked(UnsafeCell::new(State {
        arena: Arena::new(),
        cache: Cache::new(),
        trampolines: Trampolines::new(),
    }));
    // SAFETY: the lock is held, and is not re-entrant.
    with_lock(|| work(unsafe { &mut *STATE.0.get() }))
}

/// Each further attempt would cost system calls, and a line in the system's audit log.
static JIT_REFUSED: AtomicBool = AtomicBool::new(os::REFUSAL_IS_FATAL);

/// What `make` gives with the JIT, if `engine` and the system allow that, and else without. The
/// error for a refusal that then remains comes from `explain`.
#[inline(always)]
fn with_engine<T>(
    engine: Engine,
    mut make: impl FnMut(bool, &mut State) -> Result<T, Failure>,
    explain: fn(OsError) -> Error,
) -> Result<T, Error> {
    #[cold]
    fn fall_back<T>(
        make: &mut dyn FnMut(bool, &mut State) -> Result<T, Failure>,
        explain: fn(OsError) -> Error,
    ) -> Result<T, Error> {
        JIT_REFUSED.store(true, Relaxed);
        with_state(|state| make(false, state)).map_err(|failure| failure.into_error(explain))
    }
    let generates = engine == Engine::Jit || (engine == Engine::Auto && !JIT_REFUSED.load(Relaxed));
    match with_state(|state| make(generates, state)) {
        Ok(made) => Ok(made),
        Err(Failure::System(_)) if generates && engine == Engine::Auto => {
            fall_back(&mut make, explain)
        }
        Err(failure) => Err(failure.into_error(if generates { no_jit } else { explain })),
    }
}

#[cold]
fn no_jit(cause: OsError) -> Error {
    error!(
        System,
        "the JIT got no executable memory: {cause}; use `Engine::Auto` or `Engine::Interpreter`"
    )
}
