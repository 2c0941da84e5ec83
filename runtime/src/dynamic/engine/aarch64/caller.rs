//! Prepared calls, in either engine.

use super::cache::{Key, Purpose, Shared};
use super::checked::Checked;
use super::entries::as_entry;
use super::routine::{Routine, Way};
use super::{no_jit, with_engine, with_state};
use crate::Variant;
use crate::dynamic::signature::{Outline, Types};
use crate::dynamic::{Engine, Error, Linker, Signature, error};
use crate::emit::{EntryFn, Optional, frame};
use crate::plan::must_keep_x18;
use alloc::sync::Arc;
use core::ffi::c_void;
use core::mem::{replace, transmute};

/// The ways to make one call, and what keeps them alive.
pub struct Caller {
    raw: Way,
    pub(super) checked: Checked,
    owner: Owner,
}

type GetThreadBlock = fn() -> *mut c_void;

enum Owner {
    Cache(Shared),
    Wrapper(Arc<(Caller, GetThreadBlock)>),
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
        x2: Optional,
        result: *mut c_void,
        array: *const c_void,
        target: *const c_void,
    ) {
        let context = Optional::new(self.context);
        // SAFETY: the caller's promise.
        unsafe {
            let entry = transmute::<*const c_void, EntryFn>(self.entry);
            let unused = Optional::uninit();
            entry(unused, unused, x2, unused, context, result, array, target);
        }
    }
}

impl Caller {
    #[inline(always)]
    pub unsafe fn call(
        &self,
        target: *const c_void,
        arguments: *const *const c_void,
        result: *mut c_void,
    ) {
        // SAFETY: the caller's promise.
        unsafe { self.raw.enter(Optional::uninit(), result, arguments.cast(), target) }
    }

    pub fn engine(&self) -> Engine {
        match &self.owner {
            Owner::Cache(shared) if shared.is_generated() => Engine::Jit,
            Owner::Wrapper(inner) => inner.0.engine(),
            _ => Engine::Interpreter,
        }
    }

    /// Puts a wrapper in front, so that callers that leave x18 alone pay nothing.
    #[inline(never)]
    fn with_x18(self, get: GetThreadBlock) -> Self {
        let inner = Arc::new((self, get));
        let raw = Way { entry: ask_for_x18 as _, context: Arc::as_ptr(&inner).cast() };
        Self { raw, checked: Checked::BY_POINTER, owner: Owner::Wrapper(inner) }
    }
}

impl Drop for Caller {
    #[inline]
    fn drop(&mut self) {
        if let Owner::Cache(shared) = replace(&mut self.owner, Owner::Nothing) {
            with_state(|state| state.cache.release(shared, &mut state.arena));
        }
    }
}

unsafe extern "C-unwind" fn ask_for_x18(
    _: Optional,
    _: Optional,
    _: Optional,
    _: Optional,
    (Caller { raw, .. }, get): &(Caller, GetThreadBlock),
    result: *mut c_void,
    array: *const c_void,
    target: *const c_void,
) {
    let ([x0, x3, x4], unused) =
        ([raw.entry, get(), raw.context].map(Optional::new), Optional::uninit());
    // SAFETY: these are the entry registers of the inner way.
    unsafe { as_entry(set_x18)(x0, unused, unused, x3, x4, result, array, target) }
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

#[inline(always)]
pub fn prepare_call(linker: &Linker, signature: &Signature) -> Result<Caller, Error> {
    #[inline(never)]
    fn wrapped(
        linker: &Linker,
        signature: &Signature,
        get: GetThreadBlock,
    ) -> Result<Caller, Error> {
        Ok(prepare_bare(linker, signature)?.with_x18(get))
    }
    match x18_source(linker)? {
        None => prepare_bare(linker, signature),
        Some(get) => wrapped(linker, signature, get),
    }
}

#[inline(always)]
fn prepare_bare(linker: &Linker, signature: &Signature) -> Result<Caller, Error> {
    let shared = with_engine(
        linker.engine,
        #[inline(always)]
        |is_generated, state| {
            let key = Key { purpose: Purpose::Call, variant: linker.variant, is_generated };
            state.cache.share(key, signature, || Routine::build(key, signature, &mut state.arena))
        },
        no_jit,
    )?;
    let Routine { way, checked, .. } = *shared.routine();
    let checked =
        checked.map_or(Checked::BY_POINTER, |way| Checked::new(way, signature, linker.variant));
    Ok(Caller { raw: way, checked, owner: Owner::Cache(shared) })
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
    let caller = Caller { raw: routine.way, checked: Checked::BY_POINTER, owner: Owner::Nothing };
    work(&x18.into_iter().fold(caller, Caller::with_x18))
}
