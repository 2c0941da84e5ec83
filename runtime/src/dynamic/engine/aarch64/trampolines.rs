//! The addresses of callbacks.
//!
//! A trampoline puts the address of its [`Slot`] into x17 and jumps to the slot's entry. Some are
//! assembled into the binary; more are mapped where the system allows it.

use crate::dynamic::engine::Handler;
use crate::emit::{self, SLOT_HANDLER, SLOT_LOADER};
use crate::os::{self, OsError, TrampolineBlock};
use core::cell::UnsafeCell;
use core::ffi::c_void;
use core::mem::{MaybeUninit, offset_of};
use core::ptr::{self, NonNull};

/// How many trampolines the binary holds.
pub const BUILT_IN: usize = 4096;
const TRAMPOLINE_SIZE: usize = 16;
/// How many dropped addresses wait before the oldest is reused, so that a late call meets
/// [`called_after_drop`] and not a stranger's handler.
const RESTING: usize = 256;

/// While it is free, its `handler` holds its trampoline's address and the next free slot.
#[repr(C)]
pub struct Slot {
    entry: *const c_void,
    handler: Handler,
    /// The loader, or the steps that lead to it.
    steps: *const c_void,
}

const _: () = assert!(offset_of!(Slot, steps) == SLOT_LOADER as usize);
const _: () =
    assert!(size_of::<Slot>() == 32 && offset_of!(Slot, handler) == SLOT_HANDLER as usize);

struct Slots(UnsafeCell<MaybeUninit<[Slot; BUILT_IN]>>);
// SAFETY: a slot is written under the lock, while nothing may call its trampoline.
unsafe impl Sync for Slots {}
static SLOTS: Slots = Slots(UnsafeCell::new(MaybeUninit::uninit()));

/// Pads three instructions to [`TRAMPOLINE_SIZE`], as a valid target for Control Flow Guard.
///
/// A linker takes the targets from `.gfids` if the object was compiled for the guard. If not, it takes
/// the functions that a relocation refers to, which is what the padding does.
macro_rules! call_target {
    ($name:expr, $code:literal) => {
        cfg_select! {
            windows => {
                concat!(
                    ".def ", $name, "\n.scl 3\n.type 32\n.endef\n",
                    $name, ":\n", $code, "\n.rva ", $name,
                    "\n.pushsection .gfids$y, \"dr\"\n.symidx ", $name, "\n.popsection",
                )
            }
            _ => { concat!($code, "\nudf #0") }
        }
    };
}

/// Returns the address of the table that follows it. It has no frame, and takes nothing.
///
/// A function's own address might be that of a linker's stub. Entry registers of a trampoline: the
/// callback's arguments, which it leaves alone.
#[unsafe(naked)]
extern "C" fn built_in_table() -> *const u8 {
    core::arch::naked_asm!(
        leaf_begin!(),
        "adr x0, 3f",
        "ret",
        "2:",
        cfg_select! {
            target_vendor = "apple" => { "adrp x16, {slots}@PAGE\nadd x16, x16, {slots}@PAGEOFF" }
            _ => { "adrp x16, {slots}\nadd x16, x16, :lo12:{slots}" }
        },
        "add x17, x16, x17, lsl #5",
        "ldr x16, [x17]",
        "br x16",
        ".p2align 4",
        "3:",
        ".irp high, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, a, b, c, d, e, f",
        ".irp middle, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, a, b, c, d, e, f",
        ".irp low, 0, 1, 2, 3, 4, 5, 6, 7, 8, 9, a, b, c, d, e, f",
        call_target!(
            versioned_symbol!("trampoline_\\high\\middle\\low"),
            "hint #34\nmov w17, #0x\\high\\middle\\low\nb 2b"
        ),
        ".endr",
        ".endr",
        ".endr",
        leaf_end!(),
        slots = sym SLOTS,
        this = sym built_in_table,
    )
}

pub struct Trampoline {
    code: *const c_void,
    slot: NonNull<Slot>,
}

impl Trampoline {
    #[inline]
    pub fn address(&self) -> *const c_void {
        self.code
    }
}

struct Pool {
    /// Trampolines that have never been used, whose slots are untouched.
    fresh: TrampolineBlock,
    /// The ends of the queue of dropped ones, and its length.
    oldest_free: *mut Slot,
    newest_free: *mut Slot,
    free: usize,
}

impl Pool {
    const EMPTY: Self = Self {
        fresh: TrampolineBlock { code: ptr::null(), slots: ptr::null_mut(), count: 0 },
        oldest_free: ptr::null_mut(),
        newest_free: ptr::null_mut(),
        free: 0,
    };

    /// The oldest dropped trampoline if more than `resting` wait, or else a fresh one.
    #[inline(always)]
    fn take(&mut self, resting: usize, contents: &Slot) -> Option<Trampoline> {
        let trampoline = if self.free > resting {
            // SAFETY: the queue is not empty, and `release` filled its slots in.
            let (slot, Handler { function: code, data: next }) =
                unsafe { (NonNull::new_unchecked(self.oldest_free), (*self.oldest_free).handler) };
            (self.oldest_free, self.free) = (next.cast_mut().cast(), self.free - 1);
            Trampoline { code, slot }
        } else {
            let TrampolineBlock { code, slots, count } = self.fresh;
            let (count, slot) = (count.checked_sub(1)?, NonNull::new(slots)?.cast());
            let (next_code, slots) =
                (code.wrapping_add(TRAMPOLINE_SIZE), slots.wrapping_add(size_of::<Slot>()));
            self.fresh = TrampolineBlock { code: next_code, slots, count };
            Trampoline { code: code.cast(), slot }
        };
        // SAFETY: the slot is writable, and now has one owner.
        unsafe { trampoline.slot.write(Slot { ..*contents }) };
        Some(trampoline)
    }
}

pub struct Trampolines {
    built_in: Pool,
    mapped: Pool,
}

impl Trampolines {
    pub const fn new() -> Self {
        Self { built_in: Pool::EMPTY, mapped: Pool::EMPTY }
    }

    /// A trampoline to `entry`, from the built-in table while that lasts.
    pub fn take_any(
        &mut self,
        entry: *const c_void,
        handler: Handler,
        steps: *const c_void,
    ) -> Result<Trampoline, OsError> {
        let contents = Slot { entry, handler, steps };
        self.built_in.take(RESTING, &contents).map_or_else(|| self.find_any(&contents), Ok)
    }

    #[inline(never)]
    fn find_any(&mut self, contents: &Slot) -> Result<Trampoline, OsError> {
        if self.built_in.fresh.code.is_null() {
            let slots = SLOTS.0.get().cast();
            self.built_in.fresh =
                TrampolineBlock { code: built_in_table(), slots, count: BUILT_IN };
        }
        // A program that fits the table has been promised that nothing is mapped for it.
        if self.mapped.fresh.code.is_null()
            && let Some(trampoline) = self.built_in.take(0, contents)
        {
            return Ok(trampoline);
        }
        let Slot { entry, handler, steps } = *contents;
        let rested = self.built_in.take(RESTING, contents);
        let found = rested.map_or_else(|| self.take_mapped(entry, handler, steps), Ok);
        found.or_else(|cause| self.built_in.take(0, contents).ok_or(cause))
    }

    /// A trampoline to `entry`, from mapped memory.
    pub fn take_mapped(
        &mut self,
        entry: *const c_void,
        handler: Handler,
        steps: *const c_void,
    ) -> Result<Trampoline, OsError> {
        let contents = Slot { entry, handler, steps };
        self.mapped.take(RESTING, &contents).map_or_else(|| self.map_more(&contents), Ok)
    }

    #[cold]
    fn map_more(&mut self, contents: &Slot) -> Result<Trampoline, OsError> {
        match os::map_trampolines(emit::trampoline) {
            Ok(block) => {
                self.mapped.fresh = block;
                self.mapped.take(RESTING, contents).ok_or(OsError::Exhausted)
            }
            Err(cause) => self.mapped.take(0, contents).ok_or(cause),
        }
    }

    /// # Safety
    ///
    /// `trampoline` must not be used again.
    pub unsafe fn release(&mut self, trampoline: &Trampoline) {
        let is_built_in =
            trampoline.slot.addr().get().wrapping_sub(SLOTS.0.get().addr()) < size_of::<Slots>();
        let pool = if is_built_in { &mut self.built_in } else { &mut self.mapped };
        let handler = Handler { function: trampoline.code, data: ptr::null() };
        // SAFETY: the slot is writable, and its owner is done with it.
        unsafe {
            trampoline.slot.write(Slot {
                entry: called_after_drop as _,
                handler,
                steps: ptr::null(),
            })
        };
        let slot = trampoline.slot.as_ptr();
        if pool.free == 0 {
            pool.oldest_free = slot;
        } else {
            // SAFETY: the queue is not empty, so this is a free slot.
            unsafe { (*pool.newest_free).handler.data = slot.cast() };
        }
        (pool.newest_free, pool.free) = (slot, pool.free + 1);
    }
}

extern "C" fn called_after_drop() {
    panic!(
        "foreign code called an abi64 callback that had been dropped; keep it alive while its address is in use"
    );
}
