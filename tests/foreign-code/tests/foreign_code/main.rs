//! Code in other binaries: shared libraries, abi64 as built for other hosts, and the vendors' builds.

#![cfg(all(target_os = "linux", target_arch = "aarch64"))]

mod hosts;
mod linking;
mod vendor;
