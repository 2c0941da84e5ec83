//! Shims work from another crate, against a shared library, and out of a `cdylib`.

use abi64_foreign_code_tests::shared::{aapcs64, apple, microsoft};
use libloading::Library;
use std::ffi::c_void;

macro_rules! for_each_variant {
    (|$name:ident| $body:expr) => {
        for_each_variant!($name $body, aapcs64 apple microsoft)
    };
    ($name:ident $body:expr, $($module:ident)*) => {$({
        use $module as variant;
        let $name = stringify!($module);
        $body
    })*};
}

#[test]
fn another_crate_calls_a_shared_library_and_is_called_by_it() {
    // SAFETY: the tails are a `double` and an `int`.
    for_each_variant!(|name| unsafe {
        assert_eq!(variant::digits(1, (2.0, 3)), 123, "{name}");
        assert_eq!(variant::call(variant::reversed::entry()), 654, "{name}");
    });
}

#[test]
#[ignore = "scripts/test-platforms linking"]
fn a_cdylib_exports_its_shims() {
    let path = std::env::var_os("ABI64_PLUGIN").expect("scripts/test-platforms sets ABI64_PLUGIN");
    // SAFETY: the plugin has no initializers of its own, and its exports have these types.
    unsafe {
        let plugin = Library::new(path).unwrap();
        for_each_variant!(|name| {
            let export = *plugin.get::<*const c_void>(format!("{name}_reversed")).unwrap();
            assert_ne!(export, variant::reversed::entry().as_ptr());
            assert_eq!(variant::call(variant::Digits::from_ptr(export)), 654, "{name}");
        });
        let through_a_callback =
            plugin.get::<extern "C" fn(bool) -> i32>("through_a_callback").unwrap();
        assert_eq!([through_a_callback(true), through_a_callback(false)], [456; 2]);
    }
}
