//! Types, signatures, calls and callbacks that are known only at run time.

mod bridge;
mod call;
mod callback;
mod engine;
mod error;
mod handler;
mod lifetime;
mod linker;
#[cfg(feature = "preview")]
mod preview;
mod signature;
mod slots;
mod text;
mod ty;
mod typed;
mod value;

pub use crate::plan::{Location, Placement};
pub use call::Call;
pub use callback::{Callback, ScopedCallback};
pub(crate) use error::error;
pub use error::{Error, ErrorKind};
pub use linker::{Engine, Linker};
#[cfg(feature = "preview")]
pub use preview::{Shim, ShimRoute, ShimUse};
pub use signature::{CallPlan, Signature};
pub use ty::{Field, Record, Type, TypeKind};
pub use typed::{Closure, FunctionPointer, TypedCallback};
pub use value::{Aggregate, FieldKey, VaBuffer, Value};
