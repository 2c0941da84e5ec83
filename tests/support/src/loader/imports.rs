//! The imports that every image gets. All three conventions agree on these functions.

use std::arch::naked_asm;
use std::ffi::c_void;
use std::io::{Write, stderr};
use std::process;

static STACK_GUARD: u64 = 0x5eed_c0de_5eed_c000;

pub(crate) fn resolve(name: &str, supplied: &[(&str, *const c_void)]) -> *const c_void {
    if let Some(&(_, address)) = supplied.iter().find(|(known, _)| *known == name) {
        return address;
    }
    match name {
        "memcpy" | "memmove" => libc::memmove as _,
        "abort" => libc::abort as _,
        "calloc" => libc::calloc as _,
        "free" => libc::free as _,
        "malloc" => libc::malloc as _,
        "posix_memalign" => libc::posix_memalign as _,
        "realloc" => libc::realloc as _,
        "memset" => libc::memset as _,
        "memcmp" => libc::memcmp as _,
        "strlen" => libc::strlen as _,
        "bzero" => libc::explicit_bzero as _,
        "__stack_chk_guard" => (&raw const STACK_GUARD).cast(),
        "__chkstk" | "__chkstk_darwin" => skip_stack_probe as _,
        _ => missing as _,
    }
}

/// Entered with the frame's size in x9 or x15. It has no frame and must keep every register.
#[unsafe(naked)]
extern "C" fn skip_stack_probe() {
    naked_asm!("hint #34", "ret")
}

extern "C" fn missing() {
    // Not `eprintln!`, whose text a test harness would hold back.
    _ = writeln!(stderr(), "a mapped library called an import that was not supplied");
    process::abort();
}
