//! Windows. Thunks live in a section backed by the paging file: they run in one view, and are
//! written through another that exists only meanwhile.
//!
//! Control Flow Guard accepts every address of executable memory unless it is mapped with
//! `FILE_MAP_TARGETS_INVALID` or `PAGE_TARGETS_INVALID`. Under Arbitrary Code Guard the calls here
//! fail, and the interpreter takes over.

use core::ffi::c_void;
use core::ptr;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};

use windows_sys::Win32::Foundation::{GetLastError, INVALID_HANDLE_VALUE};
use windows_sys::Win32::System::Diagnostics::Debug::FlushInstructionCache;
use windows_sys::Win32::System::Memory::{
    CreateFileMappingW, FILE_MAP_EXECUTE, FILE_MAP_READ, FILE_MAP_WRITE, MEM_COMMIT, MEM_RELEASE,
    MEM_RESERVE, MEM_RESET, MEMORY_MAPPED_VIEW_ADDRESS, MapViewOfFile, PAGE_EXECUTE_READ,
    PAGE_EXECUTE_READWRITE, PAGE_READWRITE, SEC_RESERVE, UnmapViewOfFile, VirtualAlloc,
    VirtualFree, VirtualProtect,
};
use windows_sys::Win32::System::Threading::{FlushProcessWriteBuffers, GetCurrentProcess};

use super::trampolines::{BlockShape, Encode, TrampolineBlock};
use super::{CodeMemory, OsError, REGION_SIZE};

const PAGE: usize = 4096;

/// The error of `call`, which has just returned, unless it `succeeded`.
fn check(call: &'static str, succeeded: bool) -> Result<(), OsError> {
    if succeeded {
        return Ok(());
    }
    // SAFETY: `GetLastError` has no preconditions.
    let code = unsafe { GetLastError() }.cast_signed();
    Err(OsError::Failed { call, code })
}

/// Makes code that was just written visible to every thread.
fn flush(start: *const c_void, len: usize) -> Result<(), OsError> {
    // SAFETY: neither call changes memory.
    unsafe {
        let flushed = FlushInstructionCache(GetCurrentProcess(), start, len);
        check("FlushInstructionCache", flushed != 0)?;
        // It interrupts the other processors, which drop what they have prefetched.
        FlushProcessWriteBuffers();
    }
    Ok(())
}

/// A view of a whole section, unmapped on drop.
struct View(MEMORY_MAPPED_VIEW_ADDRESS);

impl View {
    fn new(section: &OwnedHandle, access: u32) -> Result<Self, OsError> {
        // SAFETY: the handle is open, and the system picks an unused address.
        let view = unsafe { MapViewOfFile(section.as_raw_handle(), access, 0, 0, 0) };
        check("MapViewOfFile", !view.Value.is_null())?;
        Ok(Self(view))
    }

    /// Commits the pages under a range, if they are not yet, and gives its address.
    fn commit(&self, offset: usize, len: usize, protection: u32) -> Result<*mut c_void, OsError> {
        let start = self.0.Value.wrapping_byte_add(offset);
        // SAFETY: committing keeps the contents, and each view always gets the same protection.
        let pages = unsafe { VirtualAlloc(start, len, MEM_COMMIT, protection) };
        check("VirtualAlloc", !pages.is_null())?;
        Ok(start)
    }
}

impl Drop for View {
    fn drop(&mut self) {
        // SAFETY: the view is ours, and nothing in it is in use.
        unsafe { UnmapViewOfFile(self.0) };
    }
}

pub(crate) struct Region {
    section: OwnedHandle,
    executable: View,
}

impl CodeMemory for Region {
    fn reserve() -> Result<Self, OsError> {
        // The most that any view may do; no one view does both.
        let (rights, size) = (PAGE_EXECUTE_READWRITE | SEC_RESERVE, REGION_SIZE as u32);
        // SAFETY: this asks for a new, unnamed section, and takes over its handle.
        let section = unsafe {
            let (security, name) = (ptr::null(), ptr::null());
            let handle = CreateFileMappingW(INVALID_HANDLE_VALUE, security, rights, 0, size, name);
            check("CreateFileMappingW", !handle.is_null())?;
            OwnedHandle::from_raw_handle(handle)
        };
        let executable = View::new(&section, FILE_MAP_READ | FILE_MAP_EXECUTE)?;
        Ok(Self { section, executable })
    }

    fn page_size(&self) -> usize {
        PAGE
    }

    fn base(&self) -> *const u8 {
        self.executable.0.Value.cast()
    }

    unsafe fn append(&mut self, offset: usize, code: &[u32]) -> Result<(), OsError> {
        let len = size_of_val(code);
        let live = self.executable.commit(offset, len, PAGE_EXECUTE_READ)?;
        let writable = View::new(&self.section, FILE_MAP_WRITE)?;
        let place = writable.commit(offset, len, PAGE_READWRITE)?;
        // SAFETY: the range was just committed as writable, and is unused by the caller's promise.
        unsafe { ptr::copy_nonoverlapping(code.as_ptr(), place.cast(), code.len()) };
        flush(live, len)
    }

    unsafe fn discard(&mut self, offset: usize) {
        // SAFETY: the caller's promise. A section's page stays committed, but need not be kept.
        unsafe { VirtualAlloc(self.base().add(offset).cast(), PAGE, MEM_RESET, PAGE_EXECUTE_READ) };
    }
}

pub(super) fn map_trampolines(encode: Encode) -> Result<TrampolineBlock, OsError> {
    // Address space is handed out 64 KiB at a time, so a smaller block would waste some.
    let shape = BlockShape(64 * 1024);
    let (code_bytes, mut before) = (shape.0, 0);
    // SAFETY: the allocation is new and writable, and begins with `code_bytes` of whole pages. It
    // is freed only if it is not handed out.
    unsafe {
        let kind = MEM_RESERVE | MEM_COMMIT;
        let start = VirtualAlloc(ptr::null(), shape.total_bytes(), kind, PAGE_READWRITE);
        check("VirtualAlloc", !start.is_null())?;
        shape.fill(start.cast(), encode);
        let sealed = VirtualProtect(start, code_bytes, PAGE_EXECUTE_READ, &raw mut before);
        check("VirtualProtect", sealed != 0)
            .and_then(|()| flush(start, code_bytes))
            .map(|()| shape.block_at(start.cast()))
            .inspect_err(|_| _ = VirtualFree(start, 0, MEM_RELEASE))
    }
}
