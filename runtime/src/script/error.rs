//! What a script did wrong, or what it raised.

use alloc::boxed::Box;
use alloc::string::{String, ToString};
use core::any::Any;
use core::fmt;

/// The family of an [`Error`], for a language that has classes of exception.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ErrorKind {
    /// C text that cannot be read, or a type that cannot be laid out or called here.
    Declaration,
    /// A name that the C text does not declare, or a field or key that a type lacks.
    Undeclared,
    /// A library that cannot be loaded, or that lacks a symbol.
    Library,
    /// A value of the wrong kind or type, or the wrong number of values.
    Type,
    /// A number or string that does not fit its type.
    Range,
    /// An access outside an array or an owned object.
    Bounds,
    /// A write through `const`.
    Const,
    /// A use of a null pointer, or of a callback that was freed.
    Null,
    /// An object that is too large to allocate.
    Memory,
    /// What a callback [raised](Error::raised), or a callback entered on another thread.
    Callback,
}

/// What is wrong, in which function, parameter or field.
pub struct Error(Box<Details>);

struct Details {
    kind: ErrorKind,
    message: String,
    payload: Option<Box<dyn Any + Send + Sync>>,
}

/// Makes an [`Error`] from the name of its kind and a format string.
macro_rules! fault {
    ($kind:ident, $($format:tt)+) => {
        $crate::script::Error::new($crate::script::ErrorKind::$kind, format_args!($($format)+))
    };
}
pub(super) use fault;

impl Error {
    #[cold]
    pub(super) fn new(kind: ErrorKind, message: fmt::Arguments) -> Self {
        Self(Box::new(Details { kind, message: message.to_string(), payload: None }))
    }

    /// A script's own error, for a [`Function`](super::Function) to return. The outer call fails
    /// with it unchanged, so `payload` can carry the language's exception object.
    pub fn raised(message: impl fmt::Display, payload: impl Any + Send + Sync) -> Self {
        let mut error = fault!(Callback, "{message}");
        error.0.payload = Some(Box::new(payload));
        error
    }

    /// The family.
    pub fn kind(&self) -> ErrorKind {
        self.0.kind
    }

    /// What [`raised`](Self::raised) was given, if that is a `T`.
    pub fn payload<T: Any>(&self) -> Option<&T> {
        self.0.payload.as_ref()?.downcast_ref()
    }

    /// Puts the function, parameter or field in front.
    #[cold]
    pub(super) fn within(mut self, place: fmt::Arguments) -> Self {
        self.0.message = alloc::format!("{place}: {}", self.0.message);
        self
    }
}

impl From<crate::Error> for Error {
    fn from(error: crate::Error) -> Self {
        match error.kind() {
            crate::ErrorKind::Undeclared => fault!(Undeclared, "{error}"),
            _ => fault!(Declaration, "{error}"),
        }
    }
}

impl fmt::Display for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.message)
    }
}

/// Reads like the message, since `unwrap` and `main` print this form.
impl fmt::Debug for Error {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{:?}: {self}", self.0.kind)
    }
}

impl core::error::Error for Error {}
