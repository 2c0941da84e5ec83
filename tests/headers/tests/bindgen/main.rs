//! bindgen's unedited output under `#[abi64]`, as users meet it.

mod classes;
mod constructs;
#[cfg(feature = "libraries")]
mod libraries;
mod loaded;
