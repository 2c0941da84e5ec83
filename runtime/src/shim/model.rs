//! The C types that a module gets in place of the host's. Off AArch64 they are the host's again.
#![allow(non_camel_case_types, reason = "the names follow libc")]

macro_rules! models {
    ($($module:ident: $($name:ident = $own:ty | $host:ty),*;)*) => {$(
        #[doc = concat!("Those of `c::", stringify!($module), "`.")]
        pub mod $module {$(
            #[doc = concat!("`", stringify!($name), "`.")]
            pub type $name = cfg_select! {
                target_arch = "aarch64" => { $own }
                _ => { $host }
            };
        )*}
    )*};
}

models! {
    aapcs64:
        c_long = crate::c::aapcs64::c_long | core::ffi::c_long,
        c_ulong = crate::c::aapcs64::c_ulong | core::ffi::c_ulong,
        c_char = crate::c::aapcs64::c_char | core::ffi::c_char;
    apple:
        c_long = crate::c::apple::c_long | core::ffi::c_long,
        c_ulong = crate::c::apple::c_ulong | core::ffi::c_ulong,
        c_char = crate::c::apple::c_char | core::ffi::c_char;
    microsoft:
        c_long = crate::c::microsoft::c_long | core::ffi::c_long,
        c_ulong = crate::c::microsoft::c_ulong | core::ffi::c_ulong,
        c_char = crate::c::microsoft::c_char | core::ffi::c_char,
        wchar_t = crate::c::microsoft::wchar_t | super::HostWchar,
        // The Microsoft C runtime's `off_t` is a `long`.
        off_t = crate::c::microsoft::c_long | core::ffi::c_long;
}

#[allow(dead_code, reason = "it serves other architectures")]
type HostWchar = cfg_select! {
    windows => { u16 }
    _ => { i32 }
};
