use abi64::{AbiType, abi64};

#[derive(AbiType)]
#[repr(C)]
pub struct Owner(*mut u8); //~ a type with `Drop` cannot cross by value

impl Drop for Owner {
    fn drop(&mut self) {}
}

#[derive(AbiType)]
#[repr(C)]
pub struct Generic<T>(T);

impl<T> Drop for Generic<T> {
    fn drop(&mut self) {}
}

#[abi64]
unsafe extern "C" {
    pub fn argument(
        a: Generic<u8>, //~ a type with `Drop` cannot cross by value
    );
    pub fn result()
    -> Generic<u8>; //~ a type with `Drop` cannot cross by value
    pub fn twin(
        #[abi64(as = *const u8)] a: Box<u8>, //~ a type with `Drop` cannot cross by value
    );
    pub fn fine(a: &Owner, b: std::mem::ManuallyDrop<Generic<u8>>);
}
