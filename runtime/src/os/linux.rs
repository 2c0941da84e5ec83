//! Linux and Android. A page of code is never changed: a new page takes its place.

use core::ffi::{c_int, c_ulong};
use core::ptr;

use super::posix::{Mapping, READ_WRITE, discard, failed};
use super::protect::{page_size, protect};
use super::{CodeMemory, OsError, REGION_SIZE};

// From the kernel's arm64 headers; `libc` lacks each on some of these targets.
const AT_HWCAP2: c_ulong = 26;
const HWCAP2_BTI: c_ulong = 1 << 17;
const PROT_BTI: c_int = 0x10;
const MREMAP_MAYMOVE_FIXED: c_ulong = 1 | 2;

/// Linux needs no notice that a mapping will become executable.
pub(super) const MAY_BECOME_CODE: c_int = 0;

pub(super) fn code_protection() -> c_int {
    // SAFETY: `getauxval` has no preconditions; it gives 0 for an entry that the kernel lacks.
    let has_bti = unsafe { libc::getauxval(AT_HWCAP2) } & HWCAP2_BTI != 0;
    // A CPU without BTI refuses the flag.
    libc::PROT_READ | libc::PROT_EXEC | if has_bti { PROT_BTI } else { 0 }
}

/// # Safety
///
/// Both ranges must be whole pages of ours, and nothing may miss what they held.
pub(super) unsafe fn move_pages(
    from: *const u8,
    to: *mut u8,
    len: usize,
    flags: c_ulong,
) -> Result<(), OsError> {
    // SAFETY: the caller's promise. The bare call, since older Androids' `mremap` drops `to`.
    match unsafe {
        libc::syscall(libc::SYS_mremap, from, len, len, flags | MREMAP_MAYMOVE_FIXED, to)
    } {
        -1 => Err(failed("mremap")),
        _ => Ok(()),
    }
}

pub(crate) struct Region(Mapping);

impl CodeMemory for Region {
    fn reserve() -> Result<Self, OsError> {
        // Readable, so that `append` can copy any page. Such pages cost no memory.
        Mapping::new(REGION_SIZE, libc::PROT_READ, 0).map(Self)
    }

    fn page_size(&self) -> usize {
        page_size()
    }

    fn base(&self) -> *const u8 {
        self.0.start()
    }

    unsafe fn append(&mut self, offset: usize, code: &[u32]) -> Result<(), OsError> {
        let (page, end) = (page_size(), offset + size_of_val(code));
        // The kernel never merges pages that were moved one by one. So with every eighth, of which
        // the region's last is one, all of them move together.
        let merges = offset.div_ceil(page) / 8 != end.div_ceil(page) / 8;
        let start = if merges { 0 } else { offset / page * page };
        let len = (end - start).next_multiple_of(page);
        let staged = Mapping::new(len, READ_WRITE, 0)?;
        // SAFETY: these pages lie in the region, which is readable throughout, and `staged` is as
        // long. The kernel swaps the pages under the lock that a page fault waits for, so a thread
        // running a neighbouring thunk finds the same instructions before and after.
        unsafe {
            let live = self.0.start().add(start);
            ptr::copy_nonoverlapping(live, staged.start(), offset - start);
            let place = staged.start().add(offset - start);
            ptr::copy_nonoverlapping(code.as_ptr(), place.cast(), code.len());
            // The kernel makes the caches coherent when a new page first becomes executable: see
            // `__sync_icache_dcache` in arch/arm64/mm/flush.c.
            protect(staged.start(), len, code_protection())?;
            move_pages(staged.start(), live, len, 0)?;
        }
        // The pages have moved, and their old address may be someone else's already.
        staged.keep();
        Ok(())
    }

    unsafe fn discard(&mut self, offset: usize) {
        // SAFETY: the caller's promise.
        unsafe { discard(self.0.start().add(offset), page_size()) }
    }
}
