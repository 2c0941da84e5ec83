// What the ordinary form does not convert is an error if no call could be right, and else a warning.
#![allow(clashing_extern_declarations)]

macro_rules! declare {
    ($name:ident) => { unsafe extern "C" { pub fn $name(); } };
}

#[abi64::abi64(variant = "apple")]
pub mod apple {
    type L = i64;
    pub type Alike = unsafe extern "system" fn(i32) -> i32;
    pub type Packed = unsafe extern "system" fn(L, L, L, L, L, L, L, L, i32, i32); //~ put `#[abi64(variant = "apple")]` on it
    pub type Narrow = unsafe extern "system" fn(u8); //~? keeps the host's convention
    pub type Generic<T> = unsafe extern "system" fn(T); //~? keeps the host's convention

    pub extern "system" fn packed(_: L, _: L, _: L, _: L, _: L, _: L, _: L, _: L, _: i32, _: i32) {} //~ hand C `packed::entry()`

    unsafe extern "C" {
        pub safe static HOOK: unsafe extern "C" fn(L, L, L, L, L, L, L, L, i32, i32); //~ `HOOK` differently
    }

    pub fn body() {
        unsafe extern "C" {
            fn printf(format: *const u8, ...); //~ pass its variadic arguments as one tuple
        }
    }

    declare!(unseen); //~? cannot see what this macro writes
    #[abi64(vouch)]
    declare!(vouched);
}

#[abi64::abi64(variant = "apple", vouch(declare))]
pub mod vouching {
    declare!(vouched);
}

#[abi64::abi64(variant = "microsoft")]
unsafe extern "C" {
    pub fn host_long() -> core::ffi::c_long; //~? this is the host's C type
    pub fn own_long() -> abi64::c::microsoft::c_long;
}
