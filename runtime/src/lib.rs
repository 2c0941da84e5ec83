//! Calls and callbacks on AArch64 in all three of its C conventions: AAPCS64, Apple's and
//! Microsoft's, from any AArch64 host.
//!
//! # Signatures known at compile time
//!
//! Put [`#[abi64]`](macro@abi64) on an extern block, a function-pointer alias or a function, and
//! derive [`AbiType`] for the structs that it passes. Where the host would place the arguments
//! alike, the call is a plain one. Otherwise a shim moves what differs. For code that exists already,
//! `drop_in` keeps every type as it is written.
//!
//! ```
//! # #[cfg(target_arch = "aarch64")] {
//! use abi64::{AbiType, abi64};
//!
//! #[derive(Clone, Copy, AbiType)]
//! #[repr(C)]
//! struct Vec3 { x: f32, y: f32, z: f32 }
//!
//! // A function that Apple's code can call, whatever the host.
//! #[abi64(variant = "apple")]
//! extern "C" fn height(side: i8, at: Vec3) -> f32 { f32::from(side) * at.z }
//!
//! // A pointer to such a function, ours or a library's.
//! #[abi64(variant = "apple")]
//! type Height = unsafe extern "C" fn(side: i8, at: Vec3) -> f32;
//!
//! let pointer: Height = height::entry();
//! assert_eq!(unsafe { pointer.call(-1, Vec3 { x: 0.0, y: 0.0, z: 2.5 }) }, -2.5);
//! # }
//! ```
//!
//! # Signatures known at run time
//!
//! Parse or build a [`Signature`]. A [`Linker`] turns it into a [`Call`] of any address, or makes
//! a closure into a [`Callback`].
//!
//! ```
//! # #[cfg(all(target_arch = "aarch64", feature = "alloc"))] {
//! use abi64::{Linker, Signature, Value, Variant};
//!
//! let signature: Signature = "id)d".parse()?; // double (int, double)
//! let linker = Linker::new(Variant::Microsoft);
//!
//! let scale = linker.callback(&signature, |arguments: &[Value]| match arguments {
//!     [Value::I32(count), Value::F64(size)] => Value::F64(f64::from(*count) * size),
//!     _ => unreachable!("the signature fixes the types"),
//! })?;
//! let call = linker.call(&signature)?;
//! let result = unsafe { call.invoke(scale.as_ptr(), &[Value::I32(3), Value::F64(0.5)]) }?;
//! assert_eq!(result, Value::F64(1.5));
//! # }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! A [`Type`]'s layout and a signature's [`plan`](Signature::plan) can be asked for on any
//! architecture.
//!
//! # Which callback to make
//!
//! A function that is known at compile time needs none of these: put `#[abi64]` on it, and hand C
//! its `entry()`. A generic one can carry a closure, where C passes a pointer of yours back.
//!
//! | [`Linker`] method | Pick it when |
//! |---|---|
//! | [`typed_callback`](Linker::typed_callback) | The signature is known at compile time. The closure takes Rust types, and may borrow. |
//! | [`callback`](Linker::callback) | It is known at run time. The closure takes and returns [`Value`]s. |
//! | [`scoped_callback`](Linker::scoped_callback) | The same, and the closure borrows or is not thread-safe. |
//! | [`variadic_callback`](Linker::variadic_callback) | The same as `callback`, and it reads a tail whose types vary. |
//! | [`raw_callback`](Linker::raw_callback) | Every instruction counts. The closure gets pointers to the arguments. |
//! | [`scoped_raw_callback`](Linker::scoped_raw_callback) | The same, and the closure borrows or is not thread-safe. |
//! | [`raw_variadic_callback`](Linker::raw_variadic_callback) | The same as `raw_callback`, with a tail. |
//!
//! # Features
//!
//! | Feature | What it adds |
//! |---|---|
//! | none | The static path, with no `std` and no allocator. |
//! | `alloc` | Run-time types and signatures, and the interpreter. |
//! | `std` (default) | The JIT, and callback trampolines beyond the built-in table. |
//! | `c-declarations` | `Declarations`, which reads types, signatures and constants from C text. |
//! | `script` | `abi64::script`: libraries, C objects and conversions for a scripting language. |
//! | `preview` | `Signature::shim`, which lists the code that `#[abi64]` would emit. |
//! | `libffi` | A `Linker` for the native convention on other architectures. |
//! | `glam`, `half`, `mint`, `num-complex` | [`AbiType`] for those crates' types. |
#![no_std]
#![cfg_attr(
    not(all(target_arch = "aarch64", feature = "alloc")),
    allow(
        dead_code,
        unused_imports,
        reason = "the engines use the rest of the classifier and emitter"
    )
)]

#[cfg(feature = "alloc")]
extern crate alloc;
#[cfg(feature = "std")]
extern crate std;

// Each layer uses only those before it. scripts/check-layers reads the order from here.
mod layout;

mod plan;

#[macro_use]
mod emit;

mod types;

mod shim;

#[cfg(all(target_arch = "aarch64", feature = "alloc"))]
mod os;

#[cfg(feature = "alloc")]
mod dynamic;

#[cfg(feature = "c-declarations")]
mod declarations;

#[cfg(feature = "script")]
pub mod script;

pub use abi64_macros::{AbiType, abi64};
#[cfg(feature = "c-declarations")]
pub use declarations::{
    ArrayLength, CKind, CMember, CType, Constant, Declarations, Function, Parameter, Prototype,
    Variable,
};
#[cfg(feature = "alloc")]
pub use dynamic::*;
pub use layout::Variant;
pub use shim::FnPtr;
pub use types::va_list::{RawVaList, VaList};
pub use types::{AbiType, Bf16, Complex, F16, F128, VarArgs, c, convention, cpp};

/// For the macros' output and this project's own tools. Nothing here is stable.
#[doc(hidden)]
pub mod __private {
    pub use crate::emit::{Indexing, Instruction, Transfer, View};
    pub use crate::shim::*;
    pub use crate::types::{
        AsIs, Description, Known, Miscalls, NeverNull, Nth, Tail, assert_no_drop, reinterpret,
    };
    pub use abi64_macros::{__Describe as Describe, __cover as cover};
}
