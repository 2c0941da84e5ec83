#[abi64::abi64]
pub mod ffi {
    include!("absent.rs"); //~ abi64 cannot read
    include!(concat!(env!("NO_SUCH_VARIABLE"), "/a.rs")); //~ `NO_SUCH_VARIABLE` is not set
    include!(stringify!(a)); //~ write a literal, or `concat!`
    include!("../included/itself.rs"); //~ make sure that none includes itself
    include!("../included/lacks_a_module.rs"); //~ finds no file for the module `absent`
    #[cfg(false)]
    include!("absent.rs");
}
