use abi64::{AbiType, abi64};

#[repr(C)]
pub struct NotDerived(i32);

#[derive(AbiType)]
#[repr(C)]
pub struct Holder {
    fine: i32,
    inner: NotDerived, //~ derive `AbiType` for a `repr(C)` type
}

// The macro's errors, a trait's and a constant's all come at once.
#[abi64(variant = "apple", fallback = "native")]
unsafe extern "C" {
    pub fn several(
        a: NotDerived, //~ does not know the C layout of `NotDerived`
        b: i32,
        c: String, //~ or pass a thin pointer
        d: Option<i32>, //~ an `Option` has a C layout only if
    ) -> Vec<u8>; //~ does not know the C layout of `Vec<u8>`
    pub fn text(a: &str); //~ `str` has no C layout
    pub fn array(a: Array); //~ C cannot pass an array by value
    pub fn unsized_pointee(
        a: &std::ffi::CStr, //~ or pass a thin pointer
    );
}

type Array = [u8; 4];

#[abi64]
pub type Pointer = unsafe extern "C" fn(
    String, //~ does not know the C layout of `String`
);

#[abi64]
pub extern "C" fn definition(
    _: Box<[u8]>, //~ does not know the C layout of `Box<[u8]>`
) {
}
