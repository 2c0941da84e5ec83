//! What the tests, examples and benchmarks share. Each module is a feature.

#[cfg(feature = "generator")]
pub mod generator;
#[cfg(all(feature = "loader", target_os = "linux", target_arch = "aarch64"))]
pub mod loader;
#[cfg(feature = "toolchain")]
pub mod toolchain;
