//! bindgen's unedited output under `#[abi64]`.
#![allow(missing_docs, non_camel_case_types, non_snake_case, non_upper_case_globals)]
#![allow(
    unnecessary_transmutes,
    unsafe_op_in_unsafe_fn,
    clippy::all,
    clippy::undocumented_unsafe_blocks
)]

// Chipmunk2D, Lua and the C library, in the host's convention.
#[cfg(feature = "libraries")]
include!(concat!(env!("OUT_DIR"), "/native.rs"));

/// Chipmunk2D and Lua in each variant. rustc routes each function, though no such build is linked.
#[cfg(feature = "libraries")]
pub mod libraries {
    include!(concat!(env!("OUT_DIR"), "/foreign.rs"));
}

/// c/constructs.h in each variant.
pub mod constructs {
    include!(concat!(env!("OUT_DIR"), "/constructs.rs"));
}

/// The same with newtypes for typedefs, and libc's names for C's types.
pub mod newtypes {
    include!(concat!(env!("OUT_DIR"), "/newtypes.rs"));
}

/// c/constructs.h in each variant, as a library to load from [`LOADED`].
pub mod optional {
    include!(concat!(env!("OUT_DIR"), "/optional.rs"));
}

/// A part of the same, where a missing symbol fails the load.
pub mod required {
    include!(concat!(env!("OUT_DIR"), "/required.rs"));
}

/// A shared library of the C in every variant.
pub const LOADED: &str = concat!(env!("OUT_DIR"), "/loaded.so");

/// c/classes.hpp in each variant.
#[cfg(target_arch = "aarch64")]
pub mod classes {
    include!(concat!(env!("OUT_DIR"), "/classes.rs"));
}

/// c/interface.hpp in each variant.
#[cfg(target_arch = "aarch64")]
pub mod interface {
    include!(concat!(env!("OUT_DIR"), "/interface.rs"));
}
