use abi64::{AbiType, abi64};

#[derive(AbiType)]
#[repr(C)]
pub struct Huge([u8; 1 << 30], u8); //~ larger than 1 GiB

macro_rules! sixteen_times_each {
    ($($type:ty)*) => {
        #[abi64]
        unsafe extern "C" {
            pub fn many($( //~ at most 255 parameters
                _: $type, _: $type, _: $type, _: $type, _: $type, _: $type, _: $type, _: $type,
                _: $type, _: $type, _: $type, _: $type, _: $type, _: $type, _: $type, _: $type,
            )*);
        }
    };
}
sixteen_times_each!(u8 u8 u8 u8 u8 u8 u8 u8 u8 u8 u8 u8 u8 u8 u8 u8);

#[abi64]
unsafe extern "C" {
    #[link_name = "first\nsecond"] //~ cannot hold a control character
    pub fn newline();
    #[cfg_attr(true, link_name = concat!("a", "\r"))] //~ cannot hold a control character
    pub fn hidden();
}
