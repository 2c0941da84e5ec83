//! macOS. A `MAP_JIT` mapping is writable or executable for each thread by itself, never both.
//!
//! See Apple's "Porting just-in-time compilers to Apple silicon".

use core::ffi::c_void;
use core::ptr;
use core::sync::atomic::{AtomicBool, AtomicPtr, AtomicUsize, Ordering::Relaxed};

use super::posix::{Mapping, READ_WRITE, discard};
use super::{CodeMemory, OsError, REGION_SIZE};

unsafe extern "C" {
    fn sys_icache_invalidate(start: *mut c_void, len: usize);
}

const PAGE: usize = 16 * 1024;
const REGIONS: usize = 256;

// The hardened runtime promises a process only one `MAP_JIT` mapping, so all regions share it. They
// are taken in turn, so that an address rests for long. The global lock orders all access.
static ARENA: AtomicPtr<u8> = AtomicPtr::new(ptr::null_mut());
static TAKEN: [AtomicBool; REGIONS] = [const { AtomicBool::new(false) }; REGIONS];
static TURN: AtomicUsize = AtomicUsize::new(0);

pub(crate) struct Region(usize);

impl CodeMemory for Region {
    fn reserve() -> Result<Self, OsError> {
        // SAFETY: it has no preconditions.
        if unsafe { libc::pthread_jit_write_protect_supported_np() } == 0 {
            // As in a virtual machine. The mapping would be writable and executable at once.
            return Err(OsError::Forbidden);
        }
        if ARENA.load(Relaxed).is_null() {
            // Under the hardened runtime this fails without `com.apple.security.cs.allow-jit`.
            let rights = READ_WRITE | libc::PROT_EXEC;
            ARENA
                .store(Mapping::new(REGIONS * REGION_SIZE, rights, libc::MAP_JIT)?.keep(), Relaxed);
        }
        let mut turns = (0..REGIONS).map(|_| TURN.fetch_add(1, Relaxed) % REGIONS);
        turns.find(|&index| !TAKEN[index].swap(true, Relaxed)).map(Self).ok_or(OsError::Exhausted)
    }

    fn page_size(&self) -> usize {
        PAGE
    }

    fn base(&self) -> *const u8 {
        ARENA.load(Relaxed).wrapping_add(self.0 * REGION_SIZE)
    }

    unsafe fn append(&mut self, offset: usize, code: &[u32]) -> Result<(), OsError> {
        // SAFETY: the range is ours and unused. Only this thread loses the right to run generated
        // code, and it runs none before it has the right back.
        unsafe {
            let place = self.base().cast_mut().add(offset);
            libc::pthread_jit_write_protect_np(0);
            ptr::copy_nonoverlapping(code.as_ptr(), place.cast(), code.len());
            libc::pthread_jit_write_protect_np(1);
            sys_icache_invalidate(place.cast(), size_of_val(code));
        }
        Ok(())
    }

    unsafe fn discard(&mut self, offset: usize) {
        // SAFETY: the caller's promise.
        unsafe { discard(self.base().add(offset), PAGE) }
    }
}

impl Drop for Region {
    fn drop(&mut self) {
        TAKEN[self.0].store(false, Relaxed);
    }
}
