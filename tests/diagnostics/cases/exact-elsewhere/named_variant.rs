use abi64::abi64;

#[abi64(variant = "apple")]
unsafe extern "C" {
    fn import(a: i32) -> i32;
}

#[abi64(variant = "microsoft")]
type Pointer = unsafe extern "C" fn(i32);

#[abi64(variant = "aapcs64")]
extern "C" fn definition() {}

#[abi64]
unsafe extern "C" fn variadic(_: i32, _rest: ...) {}

fn main() {}
