use abi64::abi64;

#[abi64(variant = "apple")]
type Handler = unsafe extern "C" fn(i32);

#[abi64(variant = "microsoft")]
extern "C" fn handler(_: i32) {}

pub const WRONG: Handler = handler::entry(); //~ Microsoft
