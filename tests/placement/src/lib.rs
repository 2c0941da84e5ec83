//! Runs generated signatures against compiled C: static and dynamic, calls and callbacks, raw and
//! checked. It needs no `std`, so that it can run as a library for another host.
//!
//! The build reads these variables:
//!
//! | | |
//! |---|---|
//! | `ABI64_CASES` | How many signatures per variant run on every path; 10. A quarter as many more go through bridges. |
//! | `ABI64_SEED` | Picks them; 1. |
//! | `ABI64_SIGNATURES` | A file of signature text, one to a line, to use instead. |
//! | `ABI64_STATIC` | 0 leaves out the static path, which takes most of the build's time. |
#![no_std]

extern crate alloc;

pub mod rules;

cfg_select! {
    target_arch = "aarch64" => {
        mod items;
        mod run;
        mod sample;
        mod suite;
        mod trial;
        mod values;

        pub use run::{Report, run, run_adapters, run_bridges};
        pub use suite::{Suite, suites};
        pub use trial::Trial;
    }
    _ => {}
}
