//! bindgen's unedited output under `#[abi64]`, as users meet it.

mod classes;
mod constructs;
mod libraries;
mod loaded;
