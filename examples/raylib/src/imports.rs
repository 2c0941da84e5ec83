//! Serves a Mac library's imports from glibc. Their declarations are all that it takes.

use abi64::{Callback, Declarations, Linker, Variant};
use abi64_test_support::loader::Error;
use std::ffi::CString;

/// A bridge for each function of libc.h, by name. They must outlive the library's use of them.
pub fn serve() -> Result<Vec<(String, Callback)>, Error> {
    let mut header = Declarations::for_variant(Variant::Apple);
    header.add(include_str!("libc.h"))?;
    let (apple, host) = (Linker::new(Variant::Apple), Variant::NATIVE);

    // SAFETY: the mathematics library finds the rest of glibc too, and libc.h describes them both.
    unsafe {
        let glibc = libc::dlopen(c"libm.so.6".as_ptr(), libc::RTLD_NOW);
        let mut served = Vec::new();
        for function in header.functions() {
            let (name, signature) = (function.name(), function.signature()?);
            let target = libc::dlsym(glibc, CString::new(name)?.as_ptr());
            let bridge = match function.parameter_names().position(|it| it == Some("format")) {
                Some(at) if name.ends_with("scanf") => {
                    apple.bridge_scanf(&signature, at, host, target)
                }
                Some(at) => apple.bridge_printf(&signature, at, host, target),
                None => apple.bridge(&signature, host, target),
            };
            served.push((name.to_owned(), bridge?));
        }
        Ok(served)
    }
}
