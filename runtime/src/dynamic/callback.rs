//! Closures that foreign code can call.

use super::engine::{self, BridgeCode, Delivery, Handler, Receiver};
use super::handler::{Checked, Handle, Kept, Raw, read_and_handle};
use super::lifetime::{Owned, Users};
use super::{Engine, Error, Linker, Signature, Value, error};
use crate::RawVaList;
use alloc::boxed::Box;
use core::ffi::c_void;
use core::fmt;
use core::marker::PhantomData;
use core::panic::{RefUnwindSafe, UnwindSafe};

/// A closure or a [bridge](Linker::bridge), with an address that foreign code can call on any thread.
///
/// The address is valid until the callback is dropped. A checked or typed handler may drop its own
/// callback, and is then released when it returns; a raw one must not. A panic in the handler aborts
/// the process with its message, unless the linker was told to [`unwind`](Linker::unwind).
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
pub struct Callback(Body);

enum Body {
    Closure(ScopedCallback<'static>),
    /// A bridge that needs no closure. Without code, its address is its target's.
    Bridge {
        address: *const c_void,
        engine: Engine,
        _code: Option<BridgeCode>,
    },
}

impl Body {
    #[inline]
    fn address(&self) -> *const c_void {
        match self {
            Self::Closure(callback) => callback.as_ptr(),
            Self::Bridge { address, .. } => *address,
        }
    }

    fn engine(&self) -> Engine {
        match self {
            Self::Closure(callback) => callback.engine(),
            Self::Bridge { engine, .. } => *engine,
        }
    }
}

impl Callback {
    #[inline]
    fn of(callback: ScopedCallback<'static>) -> Self {
        Self(Body::Closure(callback))
    }

    pub(super) fn bridge(address: *const c_void, engine: Engine, code: Option<BridgeCode>) -> Self {
        Self(Body::Bridge { address, engine, _code: code })
    }
}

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

impl Linker {
    /// A callback whose handler takes and returns [`Value`]s. Returning the wrong type is a panic.
    pub fn callback(
        &self,
        signature: &Signature,
        handler: impl Fn(&[Value]) -> Value + Send + Sync + 'static,
    ) -> Result<Callback, Error> {
        self.scoped_callback(signature, handler).map(Callback::of)
    }

    /// A callback whose handler gets an array of pointers to the arguments, each aligned for its
    /// declared type, and the address to write the result to.
    pub fn raw_callback(
        &self,
        signature: &Signature,
        handler: impl Fn(*const *const c_void, *mut c_void) + Send + Sync + 'static,
    ) -> Result<Callback, Error> {
        self.scoped_raw_callback(signature, handler).map(Callback::of)
    }

    /// A variadic [`callback`](Self::callback). Its handler gets the signature's arguments, and pulls
    /// as many more as it likes from the list, which is valid until it returns.
    pub fn variadic_callback(
        &self,
        signature: &Signature,
        handler: impl Fn(&[Value], &mut RawVaList) -> Value + Send + Sync + 'static,
    ) -> Result<Callback, Error> {
        let (kept, variant) = (signature.clone(), self.variant);
        let closure = self.open(signature, move |arguments, rest, result| {
            let mut handler = |values: &[Value]| handler(values, rest);
            // SAFETY: the engine passes the arguments and the buffer of this signature.
            unsafe { read_and_handle(&kept, variant, arguments, result, &mut handler) }
        })?;
        self.receive_kept(signature, Delivery::Open, closure).map(Callback::of)
    }

    /// A variadic [`raw_callback`](Self::raw_callback).
    pub fn raw_variadic_callback(
        &self,
        signature: &Signature,
        handler: impl Fn(*const *const c_void, &mut RawVaList, *mut c_void) + Send + Sync + 'static,
    ) -> Result<Callback, Error> {
        let closure = self.open(signature, handler)?;
        self.receive_raw(signature, Delivery::Open, closure).map(Callback::of)
    }

    /// A [`callback`](Self::callback) that can borrow local state.
    pub fn scoped_callback<'a>(
        &self,
        signature: &Signature,
        handler: impl Fn(&[Value]) -> Value + 'a,
    ) -> Result<ScopedCallback<'a>, Error> {
        if engine::delivers_values(signature) {
            let checked = Checked::new(signature, self.variant, handler);
            return self.receive(signature, Delivery::Values, checked, Owned::counted);
        }
        let (kept, variant) = (signature.clone(), self.variant);
        // SAFETY: the engine passes the arguments and the buffer of this signature.
        self.receive_kept(signature, Delivery::Pointers, move |arguments, result| unsafe {
            read_and_handle(&kept, variant, arguments, result, &mut &handler)
        })
    }

    /// A [`raw_callback`](Self::raw_callback) that can borrow local state.
    pub fn scoped_raw_callback<'a>(
        &self,
        signature: &Signature,
        handler: impl Fn(*const *const c_void, *mut c_void) + 'a,
    ) -> Result<ScopedCallback<'a>, Error> {
        self.receive_raw(signature, Delivery::Pointers, handler)
    }

    /// The closure of an open callback, which hands `handler` the list of further arguments.
    fn open<F: Fn(*const *const c_void, &mut RawVaList, *mut c_void)>(
        &self,
        signature: &Signature,
        handler: F,
    ) -> Result<impl Fn(*const *const c_void, *mut c_void) + use<F>, Error> {
        if !signature.is_variadic() {
            return Err(error!(Invalid, "`{signature}` is not variadic; start it with `_e`"));
        }
        let planner = signature.outline().with_plan(self.variant, |_, planner| Ok(planner))?;
        let count = signature.parameters().len();
        Ok(move |arguments: *const *const c_void, result| {
            // SAFETY: an open callback ends the array with its frame pointer.
            let frame = unsafe { *arguments.add(count) };
            handler(arguments, &mut RawVaList::in_frame(frame, &planner), result);
        })
    }

    fn receive_raw<'a>(
        &self,
        signature: &Signature,
        delivery: Delivery,
        closure: impl Fn(*const *const c_void, *mut c_void) + 'a,
    ) -> Result<ScopedCallback<'a>, Error> {
        self.receive(signature, delivery, Raw(closure), Owned::new)
    }

    /// A callback that `closure` may drop.
    pub(super) fn receive_kept<'a>(
        &self,
        signature: &Signature,
        delivery: Delivery,
        closure: impl Fn(*const *const c_void, *mut c_void) + 'a,
    ) -> Result<ScopedCallback<'a>, Error> {
        self.receive(signature, delivery, Kept(Users::new(), closure), Owned::counted)
    }

    fn receive<'a, T: Handle + 'a>(
        &self,
        signature: &Signature,
        delivery: Delivery,
        data: T,
        own: fn(T) -> Owned,
    ) -> Result<ScopedCallback<'a>, Error> {
        let closure = own(data);
        let handler = Handler { function: T::function(self.unwinds), data: closure.as_ptr() };
        let receiver = engine::prepare_callback(self, signature, delivery, handler)?;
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
    Callback: "Callback", 0;
    ScopedCallback<'_>: "ScopedCallback", receiver;
}
