//! The code at a closure's address. It keeps every argument register, and jumps through x16, which a
//! landing pad accepts.

use std::arch::global_asm;
use std::ffi::{c_int, c_void};
use std::fs::{self, File};
use std::ops::Range;
use std::os::fd::AsRawFd;
use std::sync::atomic::{AtomicPtr, Ordering::Release};
use std::{ptr, slice};

/// The stubs in one table.
const TABLE: usize = 4096;

type Code = [u32; 4];
type Target = AtomicPtr<c_void>;

/// `bti c`, `ldr x16` from just after these words, `br x16` and `udf`.
const INLINE: Code = [0xd503_245f, 0x5800_0070, 0xd61f_0200, 0];

unsafe extern "C" {
    static abi64_ffi_stubs: [Code; TABLE];
    fn __clear_cache(start: *const c_void, end: *const c_void);
}

static BUILT_IN_TARGETS: [Target; TABLE] = [const { Target::new(ptr::null_mut()) }; _];

// The first table, and the pattern for more. Entry registers of each stub: the
// closure's arguments. It has no frame.
global_asm!(
    ".pushsection .text.abi64_ffi_stubs, \"ax\", @progbits",
    ".p2align 4",
    ".globl {stubs}",
    ".hidden {stubs}",
    ".type {stubs}, @function",
    "{stubs}:",
    ".cfi_startproc",
    ".set .Labi64_ffi_offset, 0",
    ".rept {count}",
    "hint #34", // bti c
    "adrp x16, {targets} + .Labi64_ffi_offset",
    "ldr x16, [x16, :lo12:{targets} + .Labi64_ffi_offset]",
    "br x16",
    ".set .Labi64_ffi_offset, .Labi64_ffi_offset + 8",
    ".endr",
    ".cfi_endproc",
    ".size {stubs}, . - {stubs}",
    ".popsection",
    stubs = sym abi64_ffi_stubs,
    targets = sym BUILT_IN_TARGETS,
    count = const TABLE,
);

/// A jump that holds its own target.
#[repr(C)]
pub struct Inline(Code, *const c_void);

impl Inline {
    /// # Safety
    ///
    /// `at` must be writable, and `code` null or where the same memory is executed.
    pub unsafe fn write(at: *mut Self, code: *const c_void, target: *const c_void) {
        // SAFETY: the caller's promise.
        unsafe {
            at.write(Self(INLINE, target));
            __clear_cache(at.cast(), at.add(1).cast());
            if !code.is_null() && code != at.cast() {
                __clear_cache(code, code.byte_add(size_of::<Self>()));
            }
        }
    }
}

/// A run of jumps that never change, each through a pointer of its own.
pub struct Stubs {
    code: &'static [Code],
    targets: &'static [Target],
}

impl Stubs {
    pub const fn built_in() -> Self {
        // SAFETY: the assembly above defines it, and it never changes.
        Self { code: unsafe { &abi64_ffi_stubs }, targets: &BUILT_IN_TARGETS }
    }

    /// Splits off up to `most` of them, from a new table if this one is used up.
    pub fn take(&mut self, most: usize) -> Option<Self> {
        if self.code.is_empty() {
            *self = Self::mapped()?;
        }
        let count = most.min(self.count());
        Some(Self {
            code: self.code.split_off(..count)?,
            targets: self.targets.split_off(..count)?,
        })
    }

    /// The built-in table again, with fresh targets at the same distance from it.
    #[cold]
    fn mapped() -> Option<Self> {
        let Self { code, targets } = Self::built_in();
        let (text, data) = (pages_under(code), pages_under(targets));
        let whole = text.start.min(data.start)..text.end.max(data.end);
        let start = map(whole.len(), libc::PROT_NONE)?;
        let moved = |address: usize| start.wrapping_add(address - whole.start).cast::<c_void>();
        let (new_code, new_targets) = (moved(code.as_ptr().addr()), moved(targets.as_ptr().addr()));
        // SAFETY: all of it lies in the new mapping, which is kept for ever unless this fails.
        unsafe {
            let protect = |pages: &Range<usize>, rights| {
                libc::mprotect(moved(pages.start), pages.len(), libc::PROT_READ | rights) == 0
            };
            let copy = || {
                new_code.copy_from(code.as_ptr().cast(), size_of_val(code));
                __clear_cache(new_code, new_code.add(size_of_val(code)));
                protect(&text, libc::PROT_EXEC)
            };
            let is_ready = protect(&data, libc::PROT_WRITE)
                && protect(&text, libc::PROT_WRITE)
                && (copy() || view_file(&text, moved(text.start)).is_some());
            if !is_ready || slice::from_raw_parts(new_code.cast::<Code>(), TABLE) != code {
                libc::munmap(start.cast(), whole.len());
                return None;
            }
            let code = slice::from_raw_parts(new_code.cast(), TABLE);
            Some(Self { code, targets: slice::from_raw_parts(new_targets.cast(), TABLE) })
        }
    }

    pub fn count(&self) -> usize {
        self.code.len()
    }

    pub fn address(&self, index: usize) -> *const c_void {
        self.code[index].as_ptr().cast()
    }

    pub fn aim(&self, index: usize, target: *const c_void) {
        self.targets[index].store(target.cast_mut(), Release);
    }
}

/// Zeroed pages, of which a forked child gets its own copy.
pub fn map(size: usize, protection: c_int) -> Option<*mut u8> {
    let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS;
    // SAFETY: the system picks an unused address, so no existing memory changes.
    let start = unsafe { libc::mmap(ptr::null_mut(), size, protection, flags, -1, 0) };
    (start != libc::MAP_FAILED).then_some(start.cast())
}

fn pages_under<T>(items: &[T]) -> Range<usize> {
    // SAFETY: `getauxval` has no preconditions.
    let page = unsafe { libc::getauxval(libc::AT_PAGESZ) } as usize;
    let Range { start, end } = items.as_ptr_range();
    start.addr() / page * page..end.addr().next_multiple_of(page)
}

/// Where the system forbids new code: maps the part of our own file that `text` came from.
///
/// # Safety
///
/// As many pages at `to` must be ours to replace.
unsafe fn view_file(text: &Range<usize>, to: *mut c_void) -> Option<()> {
    let maps = fs::read("/proc/self/maps").ok()?;
    let hex = |digits| usize::from_str_radix(digits, 16).ok();
    let maps = String::from_utf8_lossy(&maps);
    let (file, offset) = maps.lines().find_map(|line| {
        let (start, end) = line.split(' ').next()?.split_once('-')?;
        let within = text.start.checked_sub(hex(start)?).filter(|_| Some(text.start) < hex(end))?;
        Some((File::open(&line[line.find('/')?..]).ok()?, hex(line.split(' ').nth(2)?)? + within))
    })?;
    // It may have been replaced by a shorter one, and reading past its end would be fatal.
    file.metadata().ok().filter(|about| about.len() as usize >= offset + text.len())?;
    let (rights, flags) = (libc::PROT_READ | libc::PROT_EXEC, libc::MAP_PRIVATE | libc::MAP_FIXED);
    // SAFETY: the caller's promise.
    let view = unsafe { libc::mmap(to, text.len(), rights, flags, file.as_raw_fd(), offset as _) };
    (view == to).then_some(())
}
