//! Included by the tests of modules, as bindgen's output would be.

use std::ffi::c_long as Long;

#[cfg_attr(true, repr(C))]
pub struct Longs {
    pub first: Long,
    #[cfg(false)]
    pub absent: String,
    pub second: Long,
}
