//! Blocks of callback trampolines, which have one shape on all systems.

#![allow(dead_code, reason = "no one system needs all of it")]

use super::OsError;

const TRAMPOLINE: usize = 16;
const SLOT: usize = 32;

/// Whole pages of trampolines and then their slots, never released. Trampoline `i` is at
/// `code + 16 * i`, and has no frame:
///
/// ```text
/// bti c
/// adr x17, slot_i     // the 32 zeroed, writable bytes at slots + 32 * i
/// ldr x16, [x17]
/// br  x16
/// ```
pub(crate) struct TrampolineBlock {
    pub(crate) code: *const u8,
    pub(crate) slots: *mut u8,
    pub(crate) count: usize,
}

/// Gives a trampoline whose slot lies this many bytes after its own first byte.
pub(super) type Encode = fn(isize) -> [u32; 4];

/// Maps a new block.
pub(crate) fn map_trampolines(encode: Encode) -> Result<TrampolineBlock, OsError> {
    let block = super::blocks::map_trampolines(encode)?;
    super::name_code(block.code, block.count * TRAMPOLINE, format_args!("trampolines"));
    Ok(block)
}

/// The bytes of code in a block.
#[derive(Clone, Copy)]
pub(super) struct BlockShape(pub(super) usize);

impl BlockShape {
    pub(super) const fn count(self) -> usize {
        self.0 / TRAMPOLINE
    }

    pub(super) const fn total_bytes(self) -> usize {
        self.0 + self.count() * SLOT
    }

    pub(super) fn trampoline(self, index: usize, encode: Encode) -> [u32; 4] {
        encode((self.0 + index * (SLOT - TRAMPOLINE)).cast_signed())
    }

    /// # Safety
    ///
    /// `start` must be the start of a writable block.
    pub(super) unsafe fn fill(self, start: *mut u8, encode: Encode) {
        for index in 0..self.count() {
            // SAFETY: `count` trampolines fill exactly the block's code.
            unsafe { start.cast::<[u32; 4]>().add(index).write(self.trampoline(index, encode)) };
        }
    }

    pub(super) fn block_at(self, start: *mut u8) -> TrampolineBlock {
        TrampolineBlock { code: start, slots: start.wrapping_add(self.0), count: self.count() }
    }
}
