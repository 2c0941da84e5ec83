//! FreeBSD, NetBSD and OpenBSD. They cannot swap a page under running code, so each thunk has
//! pages of its own, which are writable only while it is written.

use core::ffi::c_int;
use core::ptr;

use super::posix::{Mapping, READ_WRITE, discard};
use super::protect::{page_size, protect, seal};
use super::{CodeMemory, OsError, REGION_SIZE};

/// `mprotect` may add only the rights that `mmap` announced: always on NetBSD (`PROT_MPROTECT`),
/// and on FreeBSD (`PROT_MAX`) under `vm.imply_prot_max`.
pub(super) const MAY_BECOME_CODE: c_int = cfg_select! {
    target_os = "netbsd" => { (READ_WRITE | libc::PROT_EXEC) << 3 }
    target_os = "freebsd" => { (READ_WRITE | libc::PROT_EXEC) << 16 }
    _ => { 0 }
};

pub(super) fn code_protection() -> c_int {
    libc::PROT_READ | libc::PROT_EXEC
}

pub(crate) struct Region(Mapping);

impl CodeMemory for Region {
    const SHARES_PAGES: bool = false;

    fn reserve() -> Result<Self, OsError> {
        Mapping::new(REGION_SIZE, libc::PROT_NONE | MAY_BECOME_CODE, 0).map(Self)
    }

    fn page_size(&self) -> usize {
        page_size()
    }

    fn base(&self) -> *const u8 {
        self.0.start()
    }

    unsafe fn append(&mut self, offset: usize, code: &[u32]) -> Result<(), OsError> {
        // SAFETY: the pages lie in the region and are unused, by the caller's promise.
        unsafe {
            let start = self.0.start().add(offset);
            protect(start, size_of_val(code), READ_WRITE)?;
            ptr::copy_nonoverlapping(code.as_ptr(), start.cast(), code.len());
            seal(start, size_of_val(code))
        }
    }

    unsafe fn discard(&mut self, offset: usize) {
        // SAFETY: the caller's promise.
        unsafe { discard(self.0.start().add(offset), page_size()) }
    }
}
