#![allow(non_camel_case_types)]

mod other_crate {
    #[repr(transparent)]
    pub struct Handle(pub u64);
    #[repr(transparent)]
    pub struct Byte(pub u8);
}

#[abi64::abi64(variant = "apple", drop_in)]
pub mod apple {
    use super::other_crate::{Byte, Handle};

    pub type alike = Option<unsafe extern "C" fn(*mut u8, i32, f64, Handle) -> i32>;
    pub type narrow = unsafe extern "C" fn(u8); //~ put `#[abi64]` on it, or `convert_pointers(narrow)` on the module
    pub type unclear = unsafe extern "C" fn(Byte); //~ derive `AbiType` for each type that it passes by value
    #[abi64]
    pub type edited = unsafe extern "C" fn(u8);
    #[abi64(vouch)]
    pub type vouched = unsafe extern "C" fn(u8);

    pub struct Table {
        pub log: unsafe extern "system" fn(*const u8, ...), //~ `Table::log` differently
        #[abi64]
        pub edited: unsafe extern "C" fn(*const u8, ...),
        #[cfg(false)]
        pub absent: unsafe extern "C" fn(Missing),
    }

    pub extern "C" fn takes_narrow(_: i8) {}
    pub extern "C" fn gives_narrow() -> bool { //~ put `#[abi64]` on it, and hand C `gives_narrow::entry()`
        true
    }

    unsafe extern "C" {
        pub fn handle(a: Handle) -> Handle;
        pub fn byte(a: Byte); //~ derive `AbiType` for each type that it passes by value
    }

    pub struct Methods;
    impl Methods {
        pub extern "C" fn gives_narrow() -> u8 { //~ differently
            let _: Option<extern "C" fn(u8)> = None; //~ differently
            0
        }
    }
}

#[abi64::abi64(variant = "microsoft", drop_in)]
pub type Callback = unsafe extern "system" fn(i32); //~ remove `drop_in`
