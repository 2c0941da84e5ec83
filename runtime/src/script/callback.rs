//! A script's functions, for C to call.

use super::anchor::Anchor;
use super::call::{Class, Passed, Prepared};
use super::error::fault;
use super::ffi::Context;
use super::place::{self, Place};
use super::thread::{self, Codes, Failure};
use super::{Ffi, Function, Object, Result, Value};
use crate::{CKind, CType, RawVaList, Signature, Type};
use alloc::rc::{Rc, Weak};
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::cell::{Cell, RefCell};
use core::ffi::c_void;
use core::panic::AssertUnwindSafe;
use core::ptr;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::collections::HashMap;

pub struct Callback {
    address: *mut u8,
    /// `None` once it is freed.
    entry: RefCell<Option<crate::Callback>>,
    handler: Rc<Handler>,
    /// Its function's identity, if conversions share it.
    shared_as: Cell<Option<*const c_void>>,
}

struct Handler {
    /// The context keeps callbacks, so they must not keep it.
    context: Weak<Context>,
    ty: CType,
    prepared: Rc<Prepared>,
    function: RefCell<Option<Function>>,
    running: Cell<usize>,
    /// The serial number of the failure that it last had a part in.
    failed: Cell<u64>,
}

/// The callbacks that last until they are freed, since C may have kept their addresses.
#[derive(Default)]
pub struct Kept {
    by_address: HashMap<*mut u8, Rc<Callback>>,
    by_function: HashMap<*const c_void, Vec<Rc<Callback>>>,
}

std::thread_local! {
    /// Entries that were freed while they ran, until they have returned.
    static RETIRED: RefCell<Vec<(Rc<Handler>, crate::Callback)>> = const { RefCell::new(Vec::new()) };
}

impl Ffi {
    /// A callback of a function-pointer type, which lasts until it is dropped or [freed](Object::free).
    ///
    /// A variadic one gets its tail as one more argument, a `va_list`. It runs only on this thread.
    /// If `function` fails, C is given zero, the callback does not run again during the outer call,
    /// and that call fails with the error.
    pub fn callback(&self, ty: &CType, function: Function) -> Result<Object> {
        let ty = if let CKind::Function(_) = ty.kind() { ty.pointer() } else { ty.clone() };
        let callback = self.new_callback(&ty, function)?;
        Ok(self.pointer(ty, callback.address, Some(Rc::new(Anchor::Callback(callback)))))
    }

    /// One that lasts until it is freed.
    pub(super) fn kept_callback(&self, ty: &CType, function: &Function) -> Result<Object> {
        let callback = self.new_callback(ty, function.clone())?;
        self.0.kept.borrow_mut().by_address.insert(callback.address, callback.clone());
        Ok(self.pointer(ty.clone(), callback.address, Some(Rc::new(Anchor::Callback(callback)))))
    }

    /// The address of a kept one, which is the same for each use of one function as one type.
    pub(super) fn shared_callback(&self, ty: &CType, function: &Function) -> Result<*mut u8> {
        let fits = |it: &&Rc<Callback>| it.handler.ty.is_compatible(ty, self.variant());
        if let Some(made) = self
            .0
            .kept
            .borrow()
            .by_function
            .get(&function.identity)
            .and_then(|all| all.iter().find(fits))
        {
            return Ok(made.address);
        }
        let callback = self.new_callback(ty, function.clone())?;
        callback.shared_as.set(Some(function.identity));
        let mut kept = self.0.kept.borrow_mut();
        kept.by_address.insert(callback.address, callback.clone());
        Ok(kept.by_function.entry(function.identity).or_default().push_mut(callback).address)
    }

    fn new_callback(&self, ty: &CType, function: Function) -> Result<Rc<Callback>> {
        let _ = RETIRED.try_with(|all| all.borrow_mut().retain(|(it, _)| it.running.get() > 0));
        let handler = Rc::new(Handler {
            context: Rc::downgrade(&self.0),
            ty: ty.clone(),
            prepared: self.prepared(ty)?,
            function: RefCell::new(Some(function)),
            running: Cell::new(0),
            failed: Cell::new(0),
        });
        let door = Door {
            handler: handler.clone(),
            home: thread::identity(),
            result_size: handler.prepared.result.size,
            strayed: self.0.strayed.clone(),
        };
        let (linker, signature): (_, &Signature) = (&self.0.linker, &handler.prepared.signature);
        // SAFETY: the engine passes the arguments and the buffer of this signature.
        let entry = unsafe {
            if signature.is_variadic() {
                linker.raw_variadic_callback(signature, move |arguments, rest, result| {
                    door.enter(arguments, Some(rest), result)
                })
            } else {
                linker.raw_callback(signature, move |arguments, result| {
                    door.enter(arguments, None, result)
                })
            }
        }?;
        let address = entry.as_ptr().cast_mut().cast();
        Ok(Rc::new(Callback {
            address,
            entry: RefCell::new(Some(entry)),
            handler,
            shared_as: Cell::new(None),
        }))
    }
}

impl Object {
    /// Frees a callback, which C must not call again. It may free itself.
    pub fn free(&self) -> Result<()> {
        let callback = self.callback()?;
        if let Some(context) = callback.handler.context.upgrade() {
            let mut kept = context.kept.borrow_mut();
            kept.by_address.remove(&callback.address);
            kept.stop_sharing(&callback);
        }
        callback.release();
        Ok(())
    }

    /// Gives a callback another function, and leaves its address as it is.
    pub fn redirect(&self, function: Function) -> Result<()> {
        let callback = self.callback()?;
        if let Some(context) = callback.handler.context.upgrade() {
            context.kept.borrow_mut().stop_sharing(&callback);
        }
        drop(callback.handler.function.replace(Some(function)));
        Ok(())
    }

    /// Its address, unless it is a callback that was freed.
    #[inline]
    pub(super) fn live_address(&self) -> Result<*mut u8> {
        match self.anchor.as_ref().map(|it| &**it.base()) {
            Some(Anchor::Callback(it)) if it.entry.borrow().is_none() => {
                Err(fault!(Null, "this `{}` is a callback that was freed", self.ty))
            }
            _ => Ok(self.address),
        }
    }

    fn callback(&self) -> Result<Rc<Callback>> {
        let address = self.live_address()?;
        let found = match self.anchor.as_ref().map(|it| &**it.base()) {
            Some(Anchor::Callback(callback)) => Some(callback.clone()),
            _ => self.ffi.0.kept.borrow().by_address.get(&address).cloned(),
        };
        found.ok_or_else(|| fault!(Type, "this `{}` is not a script's callback", self.ty))
    }
}

impl Kept {
    fn stop_sharing(&mut self, callback: &Rc<Callback>) {
        let Some(identity) = callback.shared_as.take() else { return };
        let Some(all) = self.by_function.get_mut(&identity) else { return };
        all.retain(|it| !Rc::ptr_eq(it, callback));
        if all.is_empty() {
            self.by_function.remove(&identity);
        }
    }
}

impl Callback {
    fn release(&self) {
        let Some(entry) = self.entry.take() else { return };
        if self.handler.running.get() > 0 {
            // If the thread is ending, it leaks.
            let entry = core::mem::ManuallyDrop::new(entry);
            let _ = RETIRED.try_with(|all| {
                all.borrow_mut()
                    .push((self.handler.clone(), core::mem::ManuallyDrop::into_inner(entry)))
            });
        }
        drop(self.handler.function.take());
    }
}

impl Drop for Callback {
    fn drop(&mut self) {
        self.release();
    }
}

/// What the engine holds. It lets only the home thread through to the handler.
struct Door {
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
    /// # Safety
    ///
    /// `arguments` and `result` are those of a raw callback of the handler's signature.
    unsafe fn enter(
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
        self.strayed.fetch_or(!is_home, Relaxed);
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
        let mut values = Vec::with_capacity(parameters.len() + usize::from(rest.is_some()));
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
        let place = Place::new(ffi, returned.ty.clone(), result, returned.size, None);
        match returned.class {
            Class::Void => return Ok(()),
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
