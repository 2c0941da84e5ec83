//! Runs the examples in the README and the manual, as doctests on AArch64.

macro_rules! pages {
    ($($name:ident $path:literal)*) => {$(
        #[doc = ::core::include_str!(::core::concat!("../../../", $path))]
        mod $name {}
    )*};
}

pages! {
    readme "README.md"
    getting_started "docs/getting-started.md"
    bindgen "docs/bindgen.md"
    c_declarations "docs/c-declarations.md"
    loaders "docs/loaders.md"
    run_time "docs/run-time.md"
    scripts "docs/scripts.md"
}
