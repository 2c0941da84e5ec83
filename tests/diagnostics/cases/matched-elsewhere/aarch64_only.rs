use abi64::{F16, VaList, abi64};

#[abi64]
unsafe extern "C" {
    pub fn half(
        a: F16, //~ only on AArch64 can abi64 pass this type by value
    );
    pub fn list(
        a: VaList, //~ only on AArch64 can abi64 pass this type by value
    );
}
