#[abi64::abi64(variant = "apple", fallback = "native")]
pub mod ffi {
    pub type Hook = Option<unsafe extern "C" fn(&mut u8, f32) -> i32>;
    unsafe extern "C" {
        /// Prints.
        pub fn print(_: i8, format: *const u8, ...) -> i32;
    }
    /// Adds.
    pub extern "C" fn add(left: i8, right: &u8) -> i32 {
        i32::from(left) + i32::from(*right)
    }
}
