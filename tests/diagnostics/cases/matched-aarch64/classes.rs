use abi64::cpp::{ByValue, Out, This};
use abi64::{AbiType, abi64};

#[derive(AbiType)]
#[abi64(cpp(copy_constructor))]
#[repr(C)]
pub struct Pinned(u8);

#[derive(AbiType)]
#[abi64(cpp(destructor))]
#[repr(C)]
pub struct NoBytes {} //~ a C++ class takes at least one byte

#[derive(AbiType)]
#[abi64(cpp)]
#[repr(transparent)]
pub struct NoRecord(u8); //~ only a struct or union can be a C++ class

#[derive(AbiType)]
#[repr(C)]
pub struct HoldsThis(This<u8>); //~ use a pointer as a member

#[abi64]
unsafe extern "C" {
    pub fn moved(
        a: Pinned, //~ this C++ class must not be moved
    );
    pub fn moved_out()
    -> Pinned; //~ this C++ class must not be moved
    pub fn as_result()
    -> ByValue<Pinned>; //~ to return a class, take an `Out` first
    pub fn two_results(out: Out<Pinned>) -> i32; //~ has no other result
    pub fn late_out(a: i32, out: Out<Pinned>); //~ `Out` must be the first parameter
    pub fn late_this(a: i32, this: This<u8>); //~ `This` must be the first parameter
}
