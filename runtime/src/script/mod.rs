//! C for a scripting language: libraries, typed objects and pointers, and conversion by the declared
//! type. Needs the feature `script`.
//!
//! It knows C and no language. A host turns its own values into [`Value`]s and back, and gives its
//! scripts an [`Ffi`], [`Library`]s and [`Object`]s.
//!
//! ```
//! # #[cfg(all(unix, any(target_arch = "aarch64", feature = "libffi")))] {
//! use abi64::Linker;
//! use abi64::script::Ffi;
//!
//! // SAFETY: the declaration is right, and so is its use.
//! let ffi = unsafe { Ffi::new(Linker::default()) };
//! ffi.declare("int snprintf(char *to, size_t room, const char *format, ...);")?;
//!
//! let line = ffi.create(&ffi.ty("char[32]")?, &[])?;
//! let snprintf = ffi.process().get("snprintf")?.into_object()?;
//! snprintf.call(&[(&line).into(), 32.into(), "%s %d".into(), "route".into(), 66.into()])?;
//! assert_eq!(ffi.string(&line.into(), None)?, b"route 66");
//! # }
//! # Ok::<(), abi64::script::Error>(())
//! ```

mod anchor;
mod bytes;
mod call;
mod callback;
mod cast;
mod error;
mod ffi;
mod handler;
mod initialise;
mod library;
mod load;
mod number;
mod object;
mod part;
mod place;
mod pointer;
mod prepared;
mod tail;
mod thread;
mod value;

pub use error::{Error, ErrorKind};
pub use ffi::Ffi;
pub use library::Library;
pub use object::Object;
pub use value::{Function, Table, Value};

type Result<T> = core::result::Result<T, Error>;
