//! Prepared calls, in either engine.

use super::cache::{Key, Purpose, Shared};
use super::routine::{Routine, Way};
use super::{no_jit, with_engine, with_state};
use crate::Variant;
use crate::dynamic::signature::{Outline, Types};
use crate::dynamic::{Engine, Error, Linker, Signature, Type, Value, error};
use crate::emit::{EntryFn, Optional, frame};
use crate::plan::must_keep_x18;
use alloc::sync::Arc;
use core::ffi::c_void;
use core::mem::transmute;

/// The ways to make one call, and what keeps them alive.
pub struct Caller {
    raw: Way,
    checked: Way,
    /// How many values the checked way takes. If there is no such way, no slice is that long.
    count: usize,
    owner: Owner,
}

type GetThreadBlock = fn() -> *mut c_void;

enum Owner {
    Cache(Shared),
    /// The raw and the checked context, and the caller that they lead to.
    Wrapper(Arc<([Wrapped; 2], Caller)>),
    /// The routine is on the stack.
    Nothing,
}

// SAFETY: what the contexts point at never changes, and the cache is changed under the lock.
unsafe impl Send for Caller {}
// SAFETY: as above.
unsafe impl Sync for Caller {}

impl Way {
    /// # Safety
    ///
    /// The way must be a call's, and alive. The rest must be as `emit::call` describes it.
    #[inline(always)]
    pub unsafe fn enter(
        self,
        [x1, x2, x3]: [Optional; 3],
        result: *mut c_void,
        array: *const c_void,
        target: *const c_void,
    ) {
        let context = Optional::new(self.context);
        // SAFETY: the caller's promise.
        unsafe {
            let entry = transmute::<*const c_void, EntryFn>(self.entry);
            entry(Optional::uninit(), x1, x2, x3, context, result, array, target);
        }
    }
}

impl Caller {
    #[inline]
    fn new(raw: Way, checked: Option<Way>, count: usize, owner: Owner) -> Self {
        let count = if checked.is_some() { count } else { usize::MAX };
        Self { raw, checked: checked.unwrap_or(raw), count, owner }
    }

    #[inline(always)]
    pub unsafe fn call(
        &self,
        target: *const c_void,
        arguments: *const *const c_void,
        result: *mut c_void,
    ) {
        // SAFETY: the caller's promise.
        unsafe { self.raw.enter([Optional::uninit(); 3], result, arguments.cast(), target) }
    }

    #[inline(always)]
    pub unsafe fn try_call(
        &self,
        target: *const c_void,
        values: &[Value],
        parameters: &[Type],
        result: *mut c_void,
    ) -> bool {
        if values.len() != self.count || target.is_null() {
            return false;
        }
        let mut matched = true;
        let (types, flag) = (parameters.as_ptr().cast(), (&raw mut matched).cast_const().cast());
        let extras = [Optional::new(types), Optional::new(flag), Optional::uninit()];
        // SAFETY: the caller's promise. The loader tests each of these values before it reads one.
        unsafe { self.checked.enter(extras, result, values.as_ptr().cast(), target) };
        matched
    }

    pub fn engine(&self) -> Engine {
        match &self.owner {
            Owner::Cache(shared) if shared.is_generated() => Engine::Jit,
            Owner::Wrapper(inner) => inner.1.engine(),
            _ => Engine::Interpreter,
        }
    }

    /// Puts a wrapper in front, so that callers that leave x18 alone pay nothing.
    #[inline(never)]
    fn with_x18(self, get: GetThreadBlock) -> Self {
        let count = self.count;
        #[allow(clippy::arc_with_non_send_sync, reason = "a `Caller` vouches for its contents")]
        let inner = Arc::new(([self.raw, self.checked].map(|way| Wrapped { way, get }), self));
        let [raw, checked] = inner.0.each_ref().map(|wrapped| Way {
            entry: ask_for_x18 as _,
            context: core::ptr::from_ref(wrapped).cast(),
        });
        Self { raw, checked, count, owner: Owner::Wrapper(inner) }
    }
}

impl Drop for Caller {
    #[inline]
    fn drop(&mut self) {
        if let Owner::Cache(shared) = &self.owner {
            // SAFETY: this was one use, and it ends here.
            with_state(|state| unsafe { state.cache.release(shared, &mut state.arena) });
        }
    }
}

struct Wrapped {
    way: Way,
    get: GetThreadBlock,
}

unsafe extern "C-unwind" fn ask_for_x18(
    _: Optional,
    x1: Optional,
    x2: Optional,
    _: Optional,
    Wrapped { way, get }: &Wrapped,
    result: *mut c_void,
    array: *const c_void,
    target: *const c_void,
) {
    let [x0, x3, x4] = [way.entry, get(), way.context].map(Optional::new);
    // SAFETY: these are the entry registers of the inner way.
    unsafe { super::entries::as_entry(set_x18)(x0, x1, x2, x3, x4, result, array, target) }
}

/// Calls the entry in x0 with x3 in x18, which it then restores. The other entry registers are those
/// of `emit::call`. Frame: the one in `emit::frame`.
#[unsafe(naked)]
unsafe extern "C-unwind" fn set_x18() {
    core::arch::naked_asm!(
        framed_begin!(),
        "str x18, [x29, #{x18}]",
        "mov x18, x3",
        "blr x0",
        "ldr x18, [x29, #{x18}]",
        framed_end!(),
        x18 = const frame::X18,
        this = sym set_x18,
    )
}

fn current_x18() -> *mut c_void {
    let value;
    // SAFETY: it only reads a register.
    unsafe { core::arch::asm!("mov {}, x18", out(reg) value, options(nomem, nostack)) };
    value
}

/// The source of x18 for the call, if x18 must be set or kept.
#[inline]
fn x18_source(linker: &Linker) -> Result<Option<GetThreadBlock>, Error> {
    match (linker.thread_block, linker.variant, Variant::NATIVE) {
        (None, callee, host) => Ok(must_keep_x18(host, callee).then_some(current_x18)),
        (_, Variant::Microsoft, Variant::Microsoft) => Ok(None),
        (get, Variant::Microsoft, Variant::Aapcs64) => Ok(get),
        (_, Variant::Microsoft, _) => Err(error!(
            Unsupported,
            "x18 belongs to the system on Apple hosts; remove `thread_block`"
        )),
        _ => Err(error!(Invalid, "only Microsoft code has a thread block; remove `thread_block`")),
    }
}

#[inline]
pub fn prepare_call(linker: &Linker, signature: &Signature) -> Result<Caller, Error> {
    let x18 = x18_source(linker)?;
    let share = |is_generated, state: &mut super::State| {
        let key = Key { purpose: Purpose::Call, variant: linker.variant, is_generated };
        state.cache.share(key, signature, || Routine::build(key, signature, &mut state.arena))
    };
    let shared = with_engine(linker.engine, share, no_jit)?;
    let Routine { way, checked, .. } = *shared.routine();
    let caller = Caller::new(way, checked, signature.parameters().len(), Owner::Cache(shared));
    Ok(match x18 {
        Some(get) => caller.with_x18(get),
        None => caller,
    })
}

/// Lends `work` an interpreted caller that nobody shares.
pub fn with_caller<'a, R>(
    linker: &Linker,
    outline: Outline<'a, impl Types<'a>>,
    work: impl FnOnce(&Caller) -> Result<R, Error>,
) -> Result<R, Error> {
    let x18 = x18_source(linker)?;
    let routine =
        outline.with_plan(linker.variant, |plan, _| Ok(Routine::interpreted_call(plan, None)))?;
    let caller = Caller::new(routine.way, None, 0, Owner::Nothing);
    work(&x18.into_iter().fold(caller, Caller::with_x18))
}
