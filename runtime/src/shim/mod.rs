//! What the output of `#[abi64]` refers to.
//!
//! A macro sees tokens and not types, so it writes a [`Declared`] constant and a [`Site`] for a
//! function, or names a signature as a type. rustc evaluates the rest, and [`Routed`] ends up naming the function itself, an
//! adapter, or a thunk that takes pointers.

mod declared;
mod footprint;
mod host_pointer;
mod import;
mod invoke;
pub mod model;
#[cfg(target_arch = "aarch64")]
mod naked;
mod pointer;
mod probe;
mod prototype;
mod route;
mod symbol;
mod verdict;

pub use declared::{Declared, assert_fits_on_the_stack};
pub use footprint::{Called, Defined};
pub use host_pointer::CheckedPointer;
pub use import::*;
pub use invoke::{
    Address, ByAddress, Callee, Incoming, Never, Room, Routed, Site, Symbol, call_by_pointer,
};
#[cfg(target_arch = "aarch64")]
pub use naked::{Capacity, Shim};
pub use pointer::{FnPtr, WideCaller};
pub use probe::{Probe, Probing};
pub(crate) use prototype::each_arity;
pub use prototype::{Adapted, CallSite, Erased, Parameter, Proto, Prototype};
pub use route::{Analysis, Direction};
pub use symbol::{assert_plain_symbol, assert_printable_symbol};
pub use verdict::{Verdict, Warning};

/// A type of a whole module that does not show how C passes it. It is no `AbiType`.
pub struct Unknown<T>(T);

/// Nothing implements this, so a function with it as a bound cannot be called.
#[diagnostic::on_unimplemented(
    message = "this function passes `{Self}` by value, which bindgen writes for several C types; declare the function in an `#[abi64]` block of its own, with exact types",
    label = "its C signature is unknown",
    note = "bindgen obscures `long double`, bfloat, vectors, alignment of 16 or more, opaque types, and a C++ class's constructors",
    note = "having bindgen add `#[derive(abi64::AbiType)]` to a record vouches that C passes it as written"
)]
pub trait Unobscured {}

/// `A` on AArch64, and `B` elsewhere.
pub type OnAarch64<A, B> = <(A, B) as ByArchitecture>::Chosen;

/// Picks from a pair; an alias alone may not ignore a parameter.
pub trait ByArchitecture {
    /// The one for this target.
    type Chosen;
}

impl<A, B> ByArchitecture for (A, B) {
    type Chosen = cfg_select! {
        target_arch = "aarch64" => { A }
        _ => { B }
    };
}
