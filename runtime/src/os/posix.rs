//! Private anonymous mappings, as every Unix has them.

use core::ffi::c_int;
use core::{mem, ptr};

use super::OsError;

pub(super) const READ_WRITE: c_int = libc::PROT_READ | libc::PROT_WRITE;

/// The error of the call that has just failed.
pub(super) fn failed(call: &'static str) -> OsError {
    let code = std::io::Error::last_os_error().raw_os_error().unwrap_or(0);
    OsError::Failed { call, code }
}

/// # Safety
///
/// The range must be whole pages of ours, whose contents are never needed again.
#[allow(dead_code, reason = "iOS generates no code")]
pub(super) unsafe fn discard(start: *const u8, len: usize) {
    let is_linux = cfg!(any(target_os = "linux", target_os = "android"));
    let advice = if is_linux { libc::MADV_DONTNEED } else { libc::MADV_FREE };
    // SAFETY: the caller's promise. A failure only leaves the memory in use.
    unsafe { libc::madvise(start.cast_mut().cast(), len, advice) };
}

/// Zeroed pages, unmapped on drop. A forked child gets its own copy.
pub(super) struct Mapping {
    start: *mut u8,
    len: usize,
}

impl Mapping {
    pub(super) fn new(len: usize, protection: c_int, extra_flags: c_int) -> Result<Self, OsError> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | extra_flags;
        // SAFETY: the system picks an unused address, so no existing memory changes.
        let start = unsafe { libc::mmap(ptr::null_mut(), len, protection, flags, -1, 0) };
        if start == libc::MAP_FAILED {
            return Err(failed("mmap"));
        }
        let start = start.cast();
        Ok(Self { start, len })
    }

    pub(super) fn start(&self) -> *mut u8 {
        self.start
    }

    /// Gives up the duty to unmap the pages.
    pub(super) fn keep(self) -> *mut u8 {
        mem::ManuallyDrop::new(self).start
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        // SAFETY: these pages are ours, and anything that outlives us went through `keep`.
        unsafe { libc::munmap(self.start.cast(), self.len) };
    }
}
