//! What happens when C enters a script's callback.

use super::error::fault;
use super::ffi::Context;
use super::place::{self, Place};
use super::prepared::{Class, Passed, Prepared};
use super::thread::{self, Codes, Failure};
use super::{Ffi, Function, Result, Value};
use crate::{CType, RawVaList, Type};
use alloc::rc::{Rc, Weak};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cell::{Cell, RefCell};
use core::ffi::c_void;
use core::panic::AssertUnwindSafe;
use core::ptr;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// What a callback runs.
pub struct Handler {
    /// The context keeps callbacks, so they must not keep it.
    pub context: Weak<Context>,
    pub ty: CType,
    pub prepared: Rc<Prepared>,
    pub function: RefCell<Option<Function>>,
    /// Room for the arguments, from the last time that it ran.
    pub spare: Cell<Vec<Value<'static>>>,
    pub running: Cell<usize>,
    /// The serial number of the failure that it last had a part in.
    pub failed: Cell<u64>,
}

/// What the engine holds. It lets only the home thread through to the handler.
pub struct Door {
    handler: Rc<Handler>,
    home: usize,
    result_size: usize,
    strayed: Arc<AtomicBool>,
}

// SAFETY: `enter` leaves the handler alone on any thread but its own, where the door is also dropped.
unsafe impl Send for Door {}
// SAFETY: as above.
unsafe impl Sync for Door {}

impl Door {
    pub fn new(ffi: &Ffi, handler: Rc<Handler>) -> Self {
        let (result_size, strayed) = (handler.prepared.result.size, ffi.0.strayed.clone());
        Self { handler, home: thread::identity(), result_size, strayed }
    }

    /// # Safety
    ///
    /// `arguments` and `result` are those of a raw callback of the handler's signature.
    pub unsafe fn enter(
        &self,
        arguments: *const *const c_void,
        rest: Option<&RawVaList>,
        result: *mut c_void,
    ) {
        let is_home = thread::identity() == self.home;
        // SAFETY: the caller's promise.
        if is_home && unsafe { self.handler.run(arguments, rest, result.cast()) } {
            return;
        }
        if !is_home {
            self.strayed.store(true, Relaxed);
        }
        if self.result_size > 0 {
            // SAFETY: the caller's promise.
            unsafe { result.cast::<u8>().write_bytes(0, self.result_size) };
        }
    }
}

impl Handler {
    /// Runs the script, and says whether it wrote a result.
    ///
    /// # Safety
    ///
    /// As for [`Door::enter`].
    unsafe fn run(
        &self,
        arguments: *const *const c_void,
        rest: Option<&RawVaList>,
        result: *mut u8,
    ) -> bool {
        let Some(ffi) = self.context.upgrade().map(Ffi) else { return false };
        thread::with(|state| {
            // A script that failed expects to be running no longer. Other callbacks go on, as one of
            // them may be what ends the outer call.
            if state.waiting.get() != 0 && state.waiting.get() == self.failed.get() {
                return false;
            }
            let codes = Codes::of(&ffi);
            codes.capture(state);
            self.running.update(|depth| depth + 1);
            // The calls that this script makes must not see a failure that is meant for an outer one.
            let earlier = state.take_failure();
            // SAFETY: the caller's promise.
            let answer = AssertUnwindSafe(|| unsafe { self.answer(&ffi, arguments, rest, result) });
            let failure = match std::panic::catch_unwind(answer) {
                Ok(outcome) => outcome.err().map(Failure::Error),
                Err(payload) => Some(Failure::Panic(payload)),
            };
            let has_failed = failure.is_some();
            if let Some((serial, first)) = earlier.or_else(|| Some((state.next_serial(), failure?)))
            {
                state.put_failure(serial, first);
                self.failed.update(|old| if has_failed { serial } else { old });
            }
            // It may be the last, and take this callback with it.
            drop(ffi);
            self.running.update(|depth| depth - 1);
            codes.restore(state);
            !has_failed
        })
    }

    /// # Safety
    ///
    /// As for [`Door::enter`].
    unsafe fn answer(
        &self,
        ffi: &Ffi,
        arguments: *const *const c_void,
        rest: Option<&RawVaList>,
        result: *mut u8,
    ) -> Result<()> {
        let Prepared { parameters, result: returned, .. } = &*self.prepared;
        let mut values = self.spare.take();
        for (index, passed) in parameters.iter().enumerate() {
            // SAFETY: the caller's promise.
            values.push(unsafe { receive(ffi, passed, (*arguments.add(index)).cast()) }?);
        }
        if let Some(rest) = rest {
            // SAFETY: it is a `va_list` of this variant.
            values.push(unsafe { copy(ffi, Type::VA_LIST.into(), rest.as_ptr().cast()) }?);
        }
        let function = self.function.borrow().clone();
        let function =
            function.ok_or_else(|| fault!(Null, "C called a `{}` that was freed", self.ty))?;
        let value = (function.body)(&values)?;
        values.clear();
        self.spare.set(values);
        let place = Place::new(ffi, &returned.ty, result, returned.size, None);
        match returned.class {
            Class::Void => return Ok(()),
            _ if let Some(raw) = returned.quickly(&value) => {
                // SAFETY: the caller's promise.
                unsafe { place::write(result, returned.size, raw.into()) };
                return Ok(());
            }
            // SAFETY: the caller's promise.
            Class::Aggregate => unsafe { result.write_bytes(0, returned.size) },
            _ => {}
        }
        place
            .store(&value)
            .map_err(|error| error.within(format_args!("the result of the callback `{}`", self.ty)))
    }
}

/// # Safety
///
/// `address` is that of a value of the parameter's type.
#[inline(always)]
unsafe fn receive(ffi: &Ffi, passed: &Passed, address: *const u8) -> Result<Value<'static>> {
    // SAFETY: the caller's promise.
    unsafe {
        match passed.class {
            Class::Number(number) => {
                ffi.number(number, &passed.ty, place::read(address, passed.size))
            }
            Class::Pointer { .. } => {
                Ok(ffi.pointer(passed.ty.clone(), *address.cast(), None).into_value())
            }
            _ => copy(ffi, passed.ty.clone(), address),
        }
    }
}

/// An owned copy, which the script may keep.
///
/// # Safety
///
/// `address` is that of a `ty`.
unsafe fn copy(ffi: &Ffi, ty: CType, address: *const u8) -> Result<Value<'static>> {
    let size = ty.size(ffi.variant())?;
    let object = ffi.allocate(ty, size)?;
    if size > 0 {
        // SAFETY: the caller's promise, and the object's memory is new.
        unsafe { ptr::copy_nonoverlapping(address, object.address, size) };
    }
    Ok(object.into())
}
