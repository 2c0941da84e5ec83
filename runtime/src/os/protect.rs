//! Turning written pages into code with `mprotect`, for Linux and the BSDs.

use core::arch::asm;
use core::ffi::c_int;

use super::OsError;
use super::posix::{Mapping, READ_WRITE, failed};
use super::regions::{MAY_BECOME_CODE, code_protection};
use super::trampolines::{BlockShape, Encode, TrampolineBlock};

pub(super) fn page_size() -> usize {
    // SAFETY: `sysconf` has no preconditions, and POSIX requires it to know this value.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

/// # Safety
///
/// The range must start a page of ours, and nothing may use its pages in a way that this forbids.
pub(super) unsafe fn protect(start: *mut u8, len: usize, protection: c_int) -> Result<(), OsError> {
    debug_assert!(start.addr().is_multiple_of(page_size()));
    // SAFETY: the caller's promise.
    match unsafe { libc::mprotect(start.cast(), len.next_multiple_of(page_size()), protection) } {
        0 => Ok(()),
        _ => Err(failed("mprotect")),
    }
}

/// Makes pages that were just written executable, and no longer writable.
///
/// # Safety
///
/// The range must start a page, and lie in readable pages of ours that nothing writes any more.
pub(super) unsafe fn seal(start: *mut u8, len: usize) -> Result<(), OsError> {
    // SAFETY: the caller's promise.
    unsafe {
        flush_instruction_cache(start, len);
        protect(start, len, code_protection())
    }
}

/// The sequence of the Arm Architecture Reference Manual, "Concurrent modification and execution
/// of instructions". `__clear_cache` would do, but not every target's Rust links it.
///
/// # Safety
///
/// The range must start a page, and be readable.
unsafe fn flush_instruction_cache(start: *const u8, len: usize) {
    let cache_type: usize;
    // SAFETY: these kernels let programs read CTR_EL0, or emulate the read.
    unsafe {
        asm!("mrs {}, ctr_el0", out(reg) cache_type, options(nomem, nostack, preserves_flags))
    };
    let data_line: usize = 4 << ((cache_type >> 16) & 15);
    let instruction_line: usize = 4 << (cache_type & 15);
    // SAFETY: cache maintenance changes no value, and every line lies in the caller's range.
    unsafe {
        asm!(
            "mov {line}, {start}",
            "2: dc cvau, {line}",
            "add {line}, {line}, {data_line}",
            "cmp {line}, {end}",
            "b.lo 2b",
            "dsb ish",
            "mov {line}, {start}",
            "3: ic ivau, {line}",
            "add {line}, {line}, {instruction_line}",
            "cmp {line}, {end}",
            "b.lo 3b",
            "dsb ish",
            "isb",
            line = out(reg) _,
            start = in(reg) start,
            end = in(reg) start.wrapping_add(len),
            data_line = in(reg) data_line,
            instruction_line = in(reg) instruction_line,
            options(nostack),
        );
    }
}

pub(super) fn map_trampolines(encode: Encode) -> Result<TrampolineBlock, OsError> {
    let shape = BlockShape(page_size().max(16 * 1024));
    let mapping = Mapping::new(shape.total_bytes(), READ_WRITE | MAY_BECOME_CODE, 0)?;
    // SAFETY: the mapping is new and writable, and begins with whole pages for code.
    unsafe {
        shape.fill(mapping.start(), encode);
        seal(mapping.start(), shape.0)?;
    }
    Ok(shape.block_at(mapping.keep()))
}
