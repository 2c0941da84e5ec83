// One check serves signatures, twins, tails, `VaList` and typed callbacks.
use abi64::cpp::ByValue;
use abi64::{AbiType, Linker, VaList, abi64};

#[derive(AbiType)]
#[repr(transparent)]
pub struct Owner<T>(*mut T);

impl<T> Drop for Owner<T> {
    fn drop(&mut self) {}
}

#[derive(AbiType)]
#[repr(C)]
pub struct Big([u64; 4]);

#[abi64]
pub mod ffi {
    pub struct Small(pub u32);
    pub type Take = unsafe extern "C" fn(#[abi64(as = crate::Big)] Small);
}

#[abi64(returns = u32)]
pub type Make<T> = unsafe extern "C" fn() -> T;

#[abi64(variant = "apple")]
pub type Hook = unsafe extern "C" fn(f: extern "C" fn(i8) -> i32) -> i32;

pub unsafe fn misuse(take: ffi::Take, make: Make<Big>, mut list: VaList, mut theirs: abi64::c::apple::va_list, big: *mut Big) {
    unsafe {
        take.call(ffi::Small(1)); //~ differ in size
        make.call(); //~ differ in size
        list.arg::<Owner<u8>>(); //~ a type with `Drop` cannot cross by value
        list.arg::<Box<u8>>(); //~ pass what `into_raw` gives
        theirs.arg::<extern "C" fn(i8)>(); //~ which the host and this variant call differently
    }
    VaList::<abi64::convention::Native>::with((ByValue(big),), |_| ()); //~ cannot be variadic arguments
    let _ = Linker::default().typed_callback::<Hook>(|f: extern "C" fn(i8) -> i32| f(1)); //~ which the host and this variant call differently
}
