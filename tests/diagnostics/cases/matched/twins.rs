use abi64::{AbiType, abi64};

#[repr(C)]
pub struct Foreign([u32; 2]);

#[derive(AbiType)]
#[repr(C)]
pub struct Holder(
    #[abi64(as = u32)] //~ differ in size
    Foreign,
);

#[abi64]
unsafe extern "C" {
    pub fn size(
        #[abi64(as = u32)] a: Foreign, //~ differ in size
    );
    #[abi64(returns = u64)]
    pub fn alignment()
    -> Foreign; //~ differ in alignment
}
