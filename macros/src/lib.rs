//! The macros of [abi64](https://docs.rs/abi64). Depend on that crate, which re-exports them.
//!
//! They hold no ABI rule. `options` and `signature` parse and check tokens, collecting `errors`,
//! and `expand` writes constants for the runtime's `const fn`s to classify.

mod attributes;
mod compiler;
mod derive;
mod errors;
mod expand;
mod lifetimes;
mod options;
mod signature;
mod source;
mod tokens;

use proc_macro::TokenStream;

/// Gives an extern block, a function, a function-pointer alias or a whole module a convention.
///
/// Every parameter and result must be an `AbiType`. Where the host and the variant place a signature
/// alike, a call is the plain `bl`; elsewhere a shim moves what differs. `"system"` means the same as `"C"`,
/// and `-unwind` after either lets a panic or a C++ exception through.
///
/// # Options
///
/// | | |
/// |---|---|
/// | `variant = "…"` | `"aapcs64"`, `"apple"`, `"microsoft"` (or `"windows"`), or `"native"`, the default |
/// | `fallback = "native"` | Off AArch64, use the host's convention. Without it, a named variant is an error there. |
/// | `thread_block = Type` | With `"microsoft"`: set x18 from this `ThreadBlock` for each call |
/// | `drop_in` | Keep types as they are written, and report what the variant would call differently |
/// | `convert_pointers`, `convert_pointers(name, …)` | On a module: make `FnPtr`s of all its pointer types, or of those named |
/// | `vouch(name, …)` | On a module: these macros write nothing that has a convention. Bare, on an item: skip it. |
/// | `returns = Twin` | On a definition or an alias: pass the result as this `AbiType` |
/// | `crate = path` | Where abi64 is, if another crate re-exports it |
///
/// `#[abi64(as = Twin)]` goes before a parameter, and `#[abi64(returns = Twin)]` before a function
/// in a block. A twin must have the size and the alignment of the type that it stands for.
///
/// # Extern blocks
///
/// Each function becomes an inline Rust function of the same name, visibility and attributes. Statics
/// stay as they are. A variadic function takes its tail as one tuple, which is promoted as in C.
///
/// ```
/// use abi64::abi64;
/// use std::ffi::{CStr, c_char, c_int};
///
/// #[abi64]
/// unsafe extern "C" {
///     safe fn abs(number: c_int) -> c_int;
///     #[link_name = "snprintf"]
///     fn format(out: *mut c_char, size: usize, format: *const c_char, ...) -> c_int;
/// }
///
/// let mut out = [0; 16];
/// unsafe { format(out.as_mut_ptr(), out.len(), c"%d %.1f".as_ptr(), (abs(-7), 2.5f32)) };
/// assert_eq!(unsafe { CStr::from_ptr(out.as_ptr()) }, c"7 2.5");
/// ```
///
/// # Pointer types and definitions
///
/// An alias becomes an `FnPtr`, with `call`, `from_ptr` and `as_ptr`. A definition stays callable from
/// Rust, and gains `name::entry()`: its address for foreign code, as such a pointer. With `no_mangle`
/// or `export_name`, the symbol is that entry. A definition must be a free function, and may be generic.
///
/// ```
/// use abi64::abi64;
///
/// #[abi64(variant = "apple", fallback = "native")]
/// type OnHit = unsafe extern "C" fn(id: i8, force: f32) -> i32;
///
/// #[abi64(variant = "apple", fallback = "native")]
/// extern "C" fn on_hit(id: i8, force: f32) -> i32 {
///     i32::from(id) * force as i32
/// }
///
/// let pointer: OnHit = on_hit::entry();
/// assert_eq!(unsafe { pointer.call(-2, 3.0) }, on_hit(-2, 3.0));
/// ```
///
/// On AArch64 a definition can be variadic. Its last parameter is then a `VaList`.
///
/// ```
/// # #[cfg(target_arch = "aarch64")] {
/// #[abi64::abi64(variant = "microsoft")]
/// unsafe extern "C" fn sum(count: i32, mut rest: ...) -> f64 {
///     (0..count).map(|_| unsafe { rest.arg::<f64>() }).sum()
/// }
///
/// assert_eq!(unsafe { sum(2, (1.5, 2.0)) }, 3.5);
/// # }
/// ```
///
/// # Modules
///
/// On an inline module it covers each extern block, `extern "C" fn` and function-pointer type, and
/// makes each `repr(C)` type an `AbiType`. An item with an `#[abi64]` of its own keeps that. It reads
/// an `include!` too, which is how bindgen's output works unedited.
///
/// ```
/// #[abi64::abi64]
/// mod stdlib {
///     #[repr(C)]
///     pub struct Division {
///         pub quotient: i32,
///         pub remainder: i32,
///     }
///     unsafe extern "C" {
///         pub safe fn div(numerator: i32, denominator: i32) -> Division;
///     }
/// }
///
/// assert_eq!(stdlib::div(7, 2).remainder, 1);
/// ```
///
/// # `drop_in`
///
/// An import stays an `extern "C"` function of the host, with a shim behind it if need be. A pointer
/// type or a definition stays as it is, and is an error if the variant would call it differently; a
/// bare `#[abi64]` on it, inside the module, then converts it. A named variant's variadic import takes
/// a tuple.
///
/// ```
/// #[abi64::abi64(variant = "apple", fallback = "native", drop_in)]
/// unsafe extern "C" {
///     safe fn abs(number: i32) -> i32;
/// }
///
/// let pointer: extern "C" fn(i32) -> i32 = abs;
/// assert_eq!(pointer(-3), 3);
/// ```
#[proc_macro_attribute]
pub fn abi64(arguments: TokenStream, item: TokenStream) -> TokenStream {
    expand::attribute(arguments.into(), item.into()).into()
}

/// Describes a `repr(C)` struct or union, a `repr(transparent)` struct or a fieldless enum.
///
/// Fields must be `AbiType`s or arrays of them. Generics, `packed` and `align` are understood. An enum
/// needs `repr(C)` or an integer `repr`, and C must give it only values that it declares. A type with
/// `Drop` is refused.
///
/// ```
/// use abi64::{AbiType, abi64};
///
/// #[derive(Debug, PartialEq, AbiType)]
/// #[repr(C)]
/// struct Division<T> {
///     quotient: T,
///     remainder: T,
/// }
///
/// #[abi64]
/// unsafe extern "C" {
///     safe fn lldiv(numerator: i64, denominator: i64) -> Division<i64>;
/// }
///
/// assert_eq!(lldiv(7, 2), Division { quotient: 3, remainder: 1 });
/// ```
///
/// # Options
///
/// | Where | | |
/// |---|---|---|
/// | A field | `#[abi64(as = Twin)]` | It is laid out as this `AbiType`. Only AArch64 can pass such a record by value. |
/// | The type | `#[abi64(cpp(…))]` | It is a C++ class, with any of the traits below |
/// | The type | `#[abi64(crate = path)]` | Where abi64 is, if another crate re-exports it |
///
/// The traits are `constructor`, `default_constructor`, `copy_constructor`, `copy_assignment`,
/// `destructor`, `base`, `empty_base` and `private_fields`; `abi64::cpp` explains them. The type's
/// options go below the derive.
///
/// ```
/// use abi64::AbiType;
/// # mod other_crate { #[repr(C)] pub struct Size(pub f32, pub f32); }
///
/// #[derive(AbiType)]
/// #[abi64(cpp(constructor, private_fields))]
/// #[repr(C)]
/// struct Sprite {
///     #[abi64(as = [f32; 2])]
///     size: other_crate::Size,
///     layer: u32,
/// }
/// ```
#[proc_macro_derive(AbiType, attributes(abi64))]
pub fn derive_abi_type(item: TokenStream) -> TokenStream {
    derive::derive(&syn::parse_macro_input!(item), false).into()
}

/// A module's derive, for a type whose `repr` or fields wait on a `cfg`.
#[doc(hidden)]
#[proc_macro_derive(__Describe, attributes(abi64))]
pub fn describe(item: TokenStream) -> TokenStream {
    derive::derive(&syn::parse_macro_input!(item), true).into()
}

/// Covers what a macro wrote inside a module.
#[doc(hidden)]
#[proc_macro]
pub fn __cover(input: TokenStream) -> TokenStream {
    expand::cover(input.into()).into()
}
