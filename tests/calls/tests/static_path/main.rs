//! The static path as a user meets it. Off AArch64, the same tests run on the native fallback.
#![expect(clippy::undocumented_unsafe_blocks, reason = "each call matches its C peer in c/")]

/// Expands the macro `$tests` once for each variant, in a module with a `peer!` that names symbols.
macro_rules! each_variant {
    ($tests:ident) => {
        each_variant!($tests, aapcs64, "aapcs64");
        each_variant!($tests, apple, "apple");
        each_variant!($tests, microsoft, "microsoft");
    };
    ($tests:ident, $module:ident, $variant:literal) => {
        mod $module {
            use super::*;

            macro_rules! peer {
                ($name:literal) => {
                    concat!($variant, "_", $name)
                };
            }
            $tests!($variant, $module);
        }
    };
}

#[cfg(target_arch = "aarch64")]
mod aarch64_types;
mod borrows;
#[cfg(target_arch = "aarch64")]
mod classes;
mod derives;
mod drop_in;
#[cfg(target_arch = "aarch64")]
mod floats;
mod generics;
mod items;
mod modules;
mod names;
#[cfg(feature = "other-crates")]
mod other_crates;
mod pointers;
#[cfg(target_arch = "aarch64")]
mod spare_bytes;
mod standard_types;
mod unwinding;
mod variadics;
mod wide;

/// The type of the eight arguments that fill x0-x7.
type X = i64;
