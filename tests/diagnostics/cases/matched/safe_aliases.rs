#[abi64::abi64]
pub type Safe = extern "C" fn(usize) -> u64; //~? write `unsafe extern`

#[abi64::abi64]
pub mod ffi {
    pub struct Table {
        pub safe: extern "C" fn(), //~? write `unsafe extern`
        pub not_safe: unsafe extern "C" fn(),
    }
}

#[abi64::abi64(drop_in)]
pub type Unchanged = extern "C" fn(usize) -> u64;
