//! The beginnings and ends of assembly routines, with unwind data for ELF, Mach-O and COFF.
//!
//! rustc gives a naked function neither unwind directives nor a landing pad. `framed_begin!` builds
//! the frame that `frame` draws. Both `*_begin!` macros need the operand `this`: the routine's
//! own symbol.

/// Picks the text for this build's way of signing return addresses.
macro_rules! by_signing {
    ($none:expr, $a_key:expr, $b_key:expr) => {
        cfg_select! {
            abi64_pac_b_key => { $b_key }
            abi64_pac => { $a_key }
            _ => { $none }
        }
    };
}

/// Picks the text for this target's unwind format.
macro_rules! by_unwinder {
    (cfi: $cfi:expr, seh: $seh:expr $(,)?) => {
        cfg_select! {
            any(windows, target_os = "uefi") => { $seh }
            _ => { $cfi }
        }
    };
}

/// A symbol's name. The version keeps two releases of this crate apart in one program.
#[allow(unused_macros, reason = "only Mach-O and COFF need names")]
macro_rules! versioned_symbol {
    ($name:literal) => {
        concat!(
            "abi64_",
            env!("CARGO_PKG_VERSION_MAJOR"),
            "_",
            env!("CARGO_PKG_VERSION_MINOR"),
            "_",
            $name
        )
    };
}

/// Starts a routine that leaves SP and x30 alone. Windows needs no unwind data for one.
macro_rules! leaf_begin {
    () => {
        concat!(by_unwinder!(cfi: ".cfi_startproc\n", seh: ""), "hint #34 /* bti c; {this} */")
    };
}

/// Goes on as a loader, which runs in the frame of an entry and may lower SP. Windows takes it for a
/// leaf that has not, and is right one step later, when it unwinds the entry from x29.
#[allow(unused_macros, reason = "only the engines have loaders")]
macro_rules! in_entry_frame {
    () => {
        by_unwinder!(cfi: ".cfi_def_cfa x29, 0", seh: "")
    };
}

macro_rules! leaf_end {
    () => {
        by_unwinder!(cfi: ".cfi_endproc", seh: "")
    };
}

macro_rules! framed_begin {
    () => {
        by_unwinder!(
            cfi: concat!(
                ".cfi_startproc /* {this} */\n",
                by_signing!(
                    "hint #34\n",
                    "hint #25\n.cfi_negate_ra_state\n",
                    ".cfi_b_key_frame\nhint #27\n.cfi_negate_ra_state\n"
                ),
                "stp x29, x30, [sp, #-96]!\n",
                ".cfi_def_cfa_offset 96\n",
                ".cfi_offset x30, -88\n",
                ".cfi_offset x29, -96\n",
                "mov x29, sp\n",
                ".cfi_def_cfa_register x29",
            ),
            seh: concat!(
                ".seh_proc {this}\n",
                by_signing!("hint #34\n.seh_nop\n", "", "hint #27\n.seh_pac_sign_lr\n"),
                "stp x29, x30, [sp, #-96]!\n",
                ".seh_save_fplr_x 96\n",
                "mov x29, sp\n",
                ".seh_set_fp\n",
                ".seh_endprologue",
            ),
        )
    };
}

/// SP must be back at the frame record.
macro_rules! framed_end {
    () => {
        by_unwinder!(
            cfi: concat!(
                "ldp x29, x30, [sp], #96\n",
                ".cfi_def_cfa sp, 0\n",
                ".cfi_restore x29\n",
                ".cfi_restore x30\n",
                by_signing!("", "hint #29\n.cfi_negate_ra_state\n", "hint #31\n.cfi_negate_ra_state\n"),
                "ret\n",
                ".cfi_endproc",
            ),
            seh: concat!(
                ".seh_startepilogue\n",
                "ldp x29, x30, [sp], #96\n",
                ".seh_save_fplr_x 96\n",
                by_signing!("", "", "hint #31\n.seh_pac_sign_lr\n"),
                ".seh_endepilogue\n",
                "ret\n",
                ".seh_endproc",
            ),
        )
    };
}

/// The body of a naked function that only jumps: to `$symbol` if `$direct`, or else to `$shim`.
/// Entry registers: those of the function it jumps to. It has no frame.
#[doc(hidden)]
#[macro_export]
macro_rules! __jump {
    // Only a shim's own branch leads here, so there is no landing pad.
    ($symbol:path) => {
        ::core::arch::naked_asm!($crate::__cfi!(".cfi_startproc"), "b {}", $crate::__cfi!(".cfi_endproc"), sym $symbol)
    };
    ($direct:expr, $symbol:path, $($shim:tt)*) => {
        ::core::arch::naked_asm!(
            $crate::__cfi!(".cfi_startproc"),
            "hint #34",
            ".if {}",
            "b {}",
            ".else",
            "b {}",
            ".endif",
            $crate::__cfi!(".cfi_endproc"),
            const $direct as u8,
            sym $symbol,
            sym $($shim)*,
        )
    };
}

/// A call-frame directive, where the object format has them.
#[doc(hidden)]
#[macro_export]
#[cfg(not(any(windows, target_os = "uefi")))]
macro_rules! __cfi {
    ($directive:literal) => {
        $directive
    };
}

/// A call-frame directive, where the object format has them.
#[doc(hidden)]
#[macro_export]
#[cfg(any(windows, target_os = "uefi"))]
macro_rules! __cfi {
    ($directive:literal) => {
        ""
    };
}
