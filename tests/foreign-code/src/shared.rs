//! Imports from a shared library, and exports, for other crates to use.

macro_rules! variants {
    ($($module:ident $variant:literal)*) => {$(
        #[doc = concat!("The ", $variant, " variant.")]
        pub mod $module {
            use abi64::abi64;

            /// Makes a number of three digits: an `int`, then an unnamed `double` and `int`.
            #[abi64(variant = $variant)]
            pub type Digits = unsafe extern "C" fn(i32, ...) -> i32;

            #[abi64(variant = $variant)]
            #[link(name = "shared")]
            unsafe extern "C" {
                /// A [`Digits`] in C.
                #[link_name = concat!($variant, "_digits")]
                pub fn digits(first: i32, ...) -> i32;
                /// Has C pass 4, 5 and 6.
                #[link_name = concat!($variant, "_call")]
                pub fn call(digits: Digits) -> i32;
            }

            /// A [`Digits`] that hands its arguments on to C's, in reverse.
            ///
            /// # Safety
            ///
            /// The tail must be a `double` and an `int`.
            #[abi64(variant = $variant)]
            #[unsafe(export_name = concat!($variant, "_reversed"))]
            pub unsafe extern "C" fn reversed(first: i32, mut rest: ...) -> i32 {
                // SAFETY: the caller's promise.
                unsafe {
                    let (second, third) = (rest.arg::<f64>(), rest.arg::<i32>());
                    digits(third, (second, first))
                }
            }
        }
    )*};
}

variants!(aapcs64 "aapcs64" apple "apple" microsoft "microsoft");
