use abi64::cpp::This;
use abi64::{AbiType, VaList, abi64, c};

#[derive(AbiType)]
#[repr(C, align(32))]
pub struct OverAligned([f64; 4]);

#[derive(AbiType)]
#[repr(C)]
pub struct Owner<T>(T);

impl<T> Drop for Owner<T> {
    fn drop(&mut self) {}
}

#[derive(AbiType)]
#[repr(C)]
pub struct HoldsOverAligned(OverAligned);

#[abi64(variant = "aapcs64")]
unsafe extern "C" {
    fn aapcs64(first: i32, ...);
}

#[abi64(variant = "apple")]
unsafe extern "C" {
    fn apple(first: i32, ...);
}

#[abi64(variant = "microsoft")]
unsafe extern "C" {
    fn microsoft(first: i32, ...);
}

pub unsafe fn calls(this: This<u8>, mut list: VaList) {
    unsafe {
        apple(0, (OverAligned([0.0; 4]),)); //~ aligned to more than 16
        aapcs64(0, (HoldsOverAligned(OverAligned([0.0; 4])),)); //~ with a member aligned to more than 16
        microsoft(0, (c::microsoft::Empty::VALUE,)); //~ an empty struct in the tail
        apple(0, (this,)); //~ cannot be variadic arguments
        apple(0, ([0u8; 2],)); //~ C cannot pass an array by value
        apple(0, (Owner(1),)); //~ a type with `Drop` cannot cross by value
        list.arg::<[u8; 2]>(); //~ cannot be a variadic argument
    }
}
