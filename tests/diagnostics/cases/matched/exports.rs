#![forbid(unsafe_code)]

#[abi64::abi64]
#[unsafe(no_mangle)] //~ declaration of a `no_mangle` function
pub extern "C" fn malloc(_: usize) -> usize {
    8
}

#[abi64::abi64]
#[export_name = "calloc"] //~ unsafe attribute used without unsafe //~ declaration of a function with `export_name`
pub extern "C" fn other(_: usize) -> usize {
    8
}
