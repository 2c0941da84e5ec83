use abi64::abi64;

#[abi64]
type Handler = unsafe extern "C" fn(i32) -> i32;

#[abi64]
extern "C" fn other_signature(_: u32) -> i32 {
    0
}

#[abi64]
unsafe extern "C" {
    fn printf(format: *const u8, ...) -> i32;
}

pub fn misuse() {
    let _: Handler = other_signature::entry(); //~ FnPtr
    unsafe {
        printf(b"%d\0".as_ptr(), 7); //~ is not a tuple of variadic arguments
        printf(b"%s\0".as_ptr(), (String::new(),)); //~ does not know the C layout of `String`
    }
}
