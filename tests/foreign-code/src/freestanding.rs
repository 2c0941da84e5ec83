//! What a library without `std` must bring or import.

use core::alloc::{GlobalAlloc, Layout};
use core::panic::PanicInfo;

#[cfg_attr(windows, link(name = "host", kind = "raw-dylib"))]
#[cfg_attr(not(windows), link(name = "System"))]
unsafe extern "C" {
    fn posix_memalign(address: *mut *mut u8, align: usize, size: usize) -> i32;
    fn free(address: *mut u8);
    fn write(file: i32, text: *const u8, length: usize) -> isize;
    safe fn abort() -> !;
}

struct Heap;

#[global_allocator]
static HEAP: Heap = Heap;

// SAFETY: this is the C library's allocator.
unsafe impl GlobalAlloc for Heap {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        let mut address = core::ptr::null_mut();
        // SAFETY: the alignment is a power of two, and at least a pointer's.
        unsafe { posix_memalign(&raw mut address, layout.align().max(8), layout.size()) };
        address
    }

    unsafe fn dealloc(&self, address: *mut u8, _: Layout) {
        // SAFETY: it came from `alloc`.
        unsafe { free(address) }
    }
}

#[panic_handler]
fn panic(info: &PanicInfo) -> ! {
    let text = alloc::format!("{info}\n");
    // SAFETY: the text has that length.
    unsafe { write(2, text.as_ptr(), text.len()) };
    abort()
}

/// A ready-made `core` names it, though nothing here unwinds.
#[cfg(not(windows))]
#[unsafe(no_mangle)]
extern "C" fn rust_eh_personality() -> ! {
    abort()
}

// Declaring these puts them into the import library, where the compilers' own calls find them.
#[cfg(windows)]
#[link(name = "host", kind = "raw-dylib")]
#[allow(dead_code)]
unsafe extern "C" {
    fn memcpy();
    fn memmove();
    fn memset();
    fn memcmp();
    fn strlen();
    fn __chkstk();
    fn __CxxFrameHandler3();
}

// The part of Microsoft's C runtime that Control Flow Guard needs: a check, which accepts everything
// and has no frame, and an IMAGE_LOAD_CONFIG_DIRECTORY64 that leads to the linker's table.
#[cfg(windows)]
core::arch::global_asm!(
    "accept_target: ret",
    ".section .rdata, \"dr\"",
    ".p2align 3",
    ".globl _fltused, __guard_check_icall_fptr, _load_config_used",
    "_fltused:",
    "__guard_check_icall_fptr: .xword accept_target",
    "_load_config_used: .word 256",
    ".zero 108",
    ".xword __guard_check_icall_fptr, 0, __guard_fids_table, __guard_fids_count",
    ".word __guard_flags",
    ".zero 108",
    ".section .drectve",
    ".ascii \" /export:_load_config_used,DATA\"",
    ".text",
);
