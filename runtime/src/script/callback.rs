//! A script's functions, for C to call.

use super::anchor::Anchor;
use super::error::fault;
use super::handler::{Door, Handler};
use super::{Ffi, Function, Object, Result};
use crate::{CKind, CType};
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::{Cell, RefCell};
use core::ffi::c_void;
use std::collections::HashMap;

pub struct Callback {
    address: *mut u8,
    /// `None` once it is freed.
    entry: RefCell<Option<crate::Callback>>,
    handler: Rc<Handler>,
    /// Its function's identity, if conversions share it.
    shared_as: Cell<Option<*const c_void>>,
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
            spare: Cell::default(),
            running: Cell::new(0),
            failed: Cell::new(0),
        });
        let door = Door::new(self, handler.clone());
        let (linker, signature) = (&self.0.linker, &handler.prepared.signature);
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
