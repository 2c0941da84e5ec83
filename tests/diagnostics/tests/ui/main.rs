//! What the compiler says of programs that use `#[abi64]`.

mod exact;
mod matched;
mod project;
mod rustdoc;
#[cfg(target_arch = "aarch64")]
mod shapes;
