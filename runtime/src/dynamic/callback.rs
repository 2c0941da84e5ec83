//! Closures that foreign code can call.

use super::engine::{self, Handler, Receiver};
use super::handler::{Scalars, handle};
use super::{Engine, Error, Linker, Signature, Value, error};
use crate::RawVaList;
use alloc::boxed::Box;
use core::ffi::c_void;
use core::fmt;
use core::marker::PhantomData;
use core::panic::{RefUnwindSafe, UnwindSafe};

/// A closure with an address that foreign code can call, on any thread.
///
/// The address is valid until the callback is dropped, which must not happen while it runs. A panic in
/// the handler aborts the process with its message, unless the linker was told to
/// [`unwind`](Linker::unwind).
///
/// ```
/// # #[cfg(target_arch = "aarch64")] {
/// use abi64::{Linker, Value};
///
/// let step = 10;
/// let callback = Linker::default().callback(&"i)i".parse()?, move |arguments| match arguments {
///     [Value::I32(number)] => Value::I32(number + step),
///     _ => unreachable!("the signature says so"),
/// })?;
/// let function: extern "C" fn(i32) -> i32 = unsafe { std::mem::transmute(callback.as_ptr()) };
/// assert_eq!(function(5), 15);
/// # }
/// # Ok::<(), abi64::Error>(())
/// ```
#[must_use = "the address is valid only until the callback is dropped"]
pub struct Callback(ScopedCallback<'static>);

// SAFETY: every constructor of a `Callback` asks the same of its handler.
unsafe impl Send for Callback {}
// SAFETY: as above.
unsafe impl Sync for Callback {}

// Its handler is `Sync`, so it must already bear being seen after another thread's panic.
impl UnwindSafe for Callback {}
impl RefUnwindSafe for Callback {}

/// A [`Callback`] whose handler borrows for `'a`, and need not be thread-safe.
///
/// Whoever gives the address to foreign code vouches that it is called only within `'a`, and only on
/// this thread unless the handler is `Sync`.
#[must_use = "the address is valid only until the callback is dropped"]
pub struct ScopedCallback<'a> {
    // Fields drop in order: the address goes before the closure behind it.
    receiver: Receiver,
    _closure: Owned,
    borrows: PhantomData<Box<dyn Fn() + 'a>>,
}

/// A box of a forgotten type. A `Box` itself would claim sole access, which the engine's copy breaks.
struct Owned(*mut c_void, unsafe fn(*mut c_void));

impl Owned {
    fn new<T>(value: T) -> Self {
        Self(Box::into_raw(Box::new(value)).cast(), |address| {
            // SAFETY: `drop` passes the pointer that `into_raw` gave, once.
            drop(unsafe { Box::from_raw(address.cast::<T>()) })
        })
    }
}

impl Drop for Owned {
    fn drop(&mut self) {
        // SAFETY: the function was made for this pointer.
        unsafe { self.1(self.0) }
    }
}

impl Linker {
    /// A callback whose handler takes and returns [`Value`]s. Returning the wrong type is a panic.
    pub fn callback(
        &self,
        signature: &Signature,
        handler: impl Fn(&[Value]) -> Value + Send + Sync + 'static,
    ) -> Result<Callback, Error> {
        self.scoped_callback(signature, handler).map(Callback)
    }

    /// A callback whose handler gets an array of pointers to the arguments, each aligned for its
    /// declared type, and the address to write the result to.
    pub fn raw_callback(
        &self,
        signature: &Signature,
        handler: impl Fn(*const *const c_void, *mut c_void) + Send + Sync + 'static,
    ) -> Result<Callback, Error> {
        self.scoped_raw_callback(signature, handler).map(Callback)
    }

    /// A variadic [`callback`](Self::callback). Its handler gets the signature's arguments, and pulls
    /// as many more as it likes from the list, which is valid until it returns.
    pub fn variadic_callback(
        &self,
        signature: &Signature,
        handler: impl Fn(&[Value], &mut RawVaList) -> Value + Send + Sync + 'static,
    ) -> Result<Callback, Error> {
        let (kept, variant) = (signature.clone(), self.variant);
        self.raw_variadic_callback(signature, move |arguments, rest, result| {
            // SAFETY: the engine passes the arguments and the buffer of this signature.
            unsafe { handle(&kept, variant, arguments, result, |values| handler(values, rest)) }
        })
    }

    /// A variadic [`raw_callback`](Self::raw_callback).
    pub fn raw_variadic_callback(
        &self,
        signature: &Signature,
        handler: impl Fn(*const *const c_void, &mut RawVaList, *mut c_void) + Send + Sync + 'static,
    ) -> Result<Callback, Error> {
        if !signature.is_variadic() {
            return Err(error!(Invalid, "`{signature}` is not variadic; start it with `_e`"));
        }
        let planner = signature.outline().with_plan(self.variant, |_, planner| Ok(planner))?;
        let count = signature.parameters().len();
        let callback = self.receive(signature, true, move |arguments, result| {
            // SAFETY: an open callback ends the array with its frame pointer.
            let frame = unsafe { *arguments.add(count) };
            handler(arguments, &mut RawVaList::in_frame(frame, &planner), result);
        });
        callback.map(Callback)
    }

    /// A [`callback`](Self::callback) that can borrow local state.
    pub fn scoped_callback<'a>(
        &self,
        signature: &Signature,
        handler: impl Fn(&[Value]) -> Value + 'a,
    ) -> Result<ScopedCallback<'a>, Error> {
        if let Some(scalars) = Scalars::of(signature, self.variant) {
            // SAFETY: the engine passes the arguments and the buffer of this signature.
            return self.receive(signature, false, move |arguments, result| unsafe {
                scalars.handle(arguments, result, &handler)
            });
        }
        let (kept, variant) = (signature.clone(), self.variant);
        // SAFETY: the engine passes the arguments and the buffer of this signature.
        self.receive(signature, false, move |arguments, result| unsafe {
            handle(&kept, variant, arguments, result, &handler)
        })
    }

    /// A [`raw_callback`](Self::raw_callback) that can borrow local state.
    pub fn scoped_raw_callback<'a>(
        &self,
        signature: &Signature,
        handler: impl Fn(*const *const c_void, *mut c_void) + 'a,
    ) -> Result<ScopedCallback<'a>, Error> {
        self.receive(signature, false, handler)
    }

    /// If `open`, the handler may read on past the signature's arguments.
    pub(super) fn receive<'a, F>(
        &self,
        signature: &Signature,
        open: bool,
        closure: F,
    ) -> Result<ScopedCallback<'a>, Error>
    where
        F: Fn(*const *const c_void, *mut c_void) + 'a,
    {
        unsafe extern "C-unwind" fn unwinding<F: Fn(*const *const c_void, *mut c_void)>(
            arguments: *const *const c_void,
            result: *mut c_void,
            closure: *const c_void,
        ) {
            // SAFETY: the engine passes back the pointer that it was given.
            unsafe { (*closure.cast::<F>())(arguments, result) }
        }

        unsafe extern "C" fn aborting<F: Fn(*const *const c_void, *mut c_void)>(
            arguments: *const *const c_void,
            result: *mut c_void,
            closure: *const c_void,
        ) {
            // SAFETY: as above.
            unsafe { unwinding::<F>(arguments, result, closure) }
        }

        let closure = Owned::new(closure);
        let function = if self.unwinds {
            unwinding::<F> as *const c_void
        } else {
            aborting::<F> as *const c_void
        };
        let receiver =
            engine::prepare_callback(self, signature, open, Handler { function, data: closure.0 })?;
        Ok(ScopedCallback { receiver, _closure: closure, borrows: PhantomData })
    }
}

macro_rules! accessors {
    ($($type:ty: $name:literal, $($receiver:tt).+;)*) => {$(
        impl $type {
            /// The address that foreign code calls.
            #[inline]
            pub fn as_ptr(&self) -> *const c_void {
                self.$($receiver).+.address()
            }

            /// The engine that was chosen; never [`Engine::Auto`].
            pub fn engine(&self) -> Engine {
                self.$($receiver).+.engine()
            }
        }

        impl fmt::Debug for $type {
            fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.debug_tuple($name).field(&self.as_ptr()).field(&self.engine()).finish()
            }
        }
    )*};
}

accessors! {
    Callback: "Callback", 0.receiver;
    ScopedCallback<'_>: "ScopedCallback", receiver;
}
