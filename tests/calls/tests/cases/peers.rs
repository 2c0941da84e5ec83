//! Finds the functions of c/cases/peers.c.

use abi64::{Linker, Variant};
use std::ffi::{CStr, c_char, c_void};

#[repr(C)]
struct Entry(*const c_char, *const c_void);

unsafe extern "C" {
    static aapcs64_peers: [Entry; 0];
    static apple_peers: [Entry; 0];
    static microsoft_peers: [Entry; 0];
}

/// The function `name`, as clang built it for `variant`.
pub fn peer(variant: Variant, name: &str) -> *const c_void {
    let table: *const Entry = match variant {
        Variant::Aapcs64 => (&raw const aapcs64_peers).cast(),
        Variant::Apple => (&raw const apple_peers).cast(),
        _ => (&raw const microsoft_peers).cast(),
    };
    let mut entries =
        (0..).map(|index| unsafe { &*table.add(index) }).take_while(|entry| !entry.0.is_null());
    entries
        .find(|entry| unsafe { CStr::from_ptr(entry.0) }.to_bytes() == name.as_bytes())
        .unwrap()
        .1
}

/// Both engines in every variant.
pub fn every_linker() -> impl Iterator<Item = Linker> {
    Variant::ALL.iter().flat_map(|&variant| crate::linkers(variant))
}

/// Expands `$items!(name, Variant)` in a module for each variant.
macro_rules! in_each_variant {
    ($items:ident) => {
        in_each_variant!($items, aapcs64 "aapcs64" Aapcs64, apple "apple" Apple, microsoft "microsoft" Microsoft);
    };
    ($items:ident, $($module:ident $name:tt $variant:ident),*) => {$(
        mod $module {
            use super::*;

            const VARIANT: abi64::Variant = abi64::Variant::$variant;
            $items!($name, $variant);
        }
    )*};
}
