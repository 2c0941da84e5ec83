//! The settings that calls and callbacks are prepared with.

use crate::Variant;
use core::ffi::c_void;

/// How calls and callbacks are carried out.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Engine {
    /// The JIT where the system allows new code, and the interpreter elsewhere.
    #[default]
    Auto,
    /// Generated code for each distinct signature. It reports an error instead of falling back.
    Jit,
    /// A list of steps for prebuilt code to follow. It needs no new executable memory, except for
    /// more than 4,096 live callbacks on Windows and the BSDs.
    Interpreter,
}

/// Turns a [`Signature`](crate::Signature) into [`Call`](crate::Call)s and
/// [`Callback`](crate::Callback)s of one variant. It holds only settings.
///
/// On other architectures than AArch64 it needs the `libffi` feature, and links
/// [`Variant::NATIVE`] alone.
///
/// ```
/// # #[cfg(target_arch = "aarch64")] {
/// use abi64::{Linker, Value, Variant};
///
/// unsafe extern "C" {
///     fn abs(number: i32) -> i32;
/// }
///
/// let call = Linker::new(Variant::NATIVE).call(&"i)i".parse()?)?;
/// assert_eq!(unsafe { call.invoke(abs as _, &[Value::I32(-3)]) }?, Value::I32(3));
/// # }
/// # Ok::<(), abi64::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Linker {
    pub(super) variant: Variant,
    pub(super) engine: Engine,
    pub(super) unwinds: bool,
    pub(super) thread_block: Option<fn() -> *mut c_void>,
}

impl Linker {
    /// A linker for `variant`, with [`Engine::Auto`].
    pub const fn new(variant: Variant) -> Self {
        Self { variant, engine: Engine::Auto, unwinds: false, thread_block: None }
    }

    /// Chooses the engine.
    #[must_use]
    pub const fn engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Whether a panic in a callback's handler unwinds into the foreign caller, whose frames must
    /// allow for that. By default it prints its message and aborts.
    #[must_use]
    pub const fn unwind(self, unwinds: bool) -> Self {
        Self { unwinds, ..self }
    }

    /// Has each call put `get()` into x18, where Microsoft code expects its thread block, and restore
    /// x18 afterwards. See [`ThreadBlock`](crate::convention::ThreadBlock).
    #[must_use]
    pub const fn thread_block(self, get: fn() -> *mut c_void) -> Self {
        Self { thread_block: Some(get), ..self }
    }

    /// The variant.
    pub const fn variant(&self) -> Variant {
        self.variant
    }
}

/// A linker for [`Variant::NATIVE`].
impl Default for Linker {
    fn default() -> Self {
        Self::new(Variant::NATIVE)
    }
}
