#[derive(abi64::AbiType)]
#[repr(transparent)]
pub struct Metres(f32);

#[abi64::abi64]
unsafe extern "C" {
    fn printf(format: *const u8, ...) -> i32;
}

pub unsafe fn print() {
    unsafe { printf(b"%f\0".as_ptr(), (Metres(1.0),)) }; //~ only on AArch64 can abi64 promote a wrapper
}
