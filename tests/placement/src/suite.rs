//! The tables of the generated C, as the generator's prelude.h declares them.

use crate::items::{Address, Case, generated};
use abi64::Variant;
use core::ffi::c_void;

/// How a callee talks to the runner.
#[repr(C)]
pub struct Exchange {
    /// Where to copy each argument.
    pub seen: *const *mut c_void,
    pub result: *const c_void,
    /// Not zero if SP or a by-reference copy was misaligned.
    pub misaligned: u64,
}

/// One signature's C functions. Each is null where the compiler is no sound reference.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Row {
    pub callee: Address,
    /// `void (function, arguments, result)`.
    pub caller: Address,
    /// `void (va_list)`, which takes the tail as the callee does.
    pub list_reader: Address,
}

#[repr(C)]
pub struct BitField {
    /// A record with all of the field's bits set and no others. Null ends the table.
    pub only_it_set: *const u8,
    pub size: usize,
    pub offset: usize,
    pub width: usize,
}

#[repr(C)]
pub struct Tables {
    pub exchange: *mut Exchange,
    /// `void (void (*)(va_list), ...)`.
    pub forward: Address,
    pub rows: *const Row,
    pub bit_fields: *const BitField,
}

/// The cases as one compiler built them.
pub struct Suite {
    /// The variant's name for clang, or `gcc`.
    pub name: &'static str,
    pub(crate) variant: Variant,
    pub(crate) cases: &'static [Case],
    pub(crate) tables: &'static Tables,
}

/// clang's three, and gcc's where the host uses ELF.
pub fn suites() -> alloc::vec::Vec<Suite> {
    unsafe extern "C" {
        safe static aapcs64_suite: Tables;
        safe static apple_suite: Tables;
        safe static microsoft_suite: Tables;
        #[cfg(not(any(windows, target_vendor = "apple")))]
        safe static gcc_suite: Tables;
    }
    alloc::vec![
        Suite {
            name: "aapcs64",
            variant: Variant::Aapcs64,
            cases: generated::aapcs64::CASES,
            tables: &aapcs64_suite,
        },
        Suite {
            name: "apple",
            variant: Variant::Apple,
            cases: generated::apple::CASES,
            tables: &apple_suite,
        },
        Suite {
            name: "microsoft",
            variant: Variant::Microsoft,
            cases: generated::microsoft::CASES,
            tables: &microsoft_suite,
        },
        #[cfg(not(any(windows, target_vendor = "apple")))]
        Suite {
            name: "gcc",
            variant: Variant::Aapcs64,
            cases: generated::aapcs64::CASES,
            tables: &gcc_suite,
        },
    ]
}
