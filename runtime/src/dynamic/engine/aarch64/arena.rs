//! Hands out executable memory for thunks, and gives it back to the system.
//!
//! Thunks are laid end to end, and none is written over. Once a region is full, a page goes when its
//! last thunk does, and so does the region.

use crate::os::{self, CodeMemory, OsError, REGION_SIZE, Region};
use alloc::vec::Vec;
use core::ffi::c_void;
use core::fmt;
use core::ops::Range;

const ALIGNMENT: usize = 16;

/// The room of one thunk.
pub struct Block {
    region: u32,
    pages: Range<u8>,
}

struct Occupied {
    region: Region,
    /// How many thunks lie on each page, wholly or in part. No page is smaller than 4 KiB.
    thunks: [u16; REGION_SIZE / 4096],
}

pub struct Arena {
    regions: Vec<Option<Occupied>>,
    /// The region that is being filled, and how far it is.
    open: Option<(usize, usize)>,
}

impl Arena {
    pub const fn new() -> Self {
        Self { regions: Vec::new(), open: None }
    }

    /// Makes `code` ready to run, and returns its address. Only a profiler's map formats `name`.
    pub fn install(
        &mut self,
        code: &[u32],
        name: fmt::Arguments,
    ) -> Result<(Block, *const c_void), OsError> {
        let len = size_of_val(code);
        let (index, offset) = match self.open {
            Some((index, used)) if used + len <= REGION_SIZE => (index, used),
            _ if len > REGION_SIZE => return Err(OsError::Exhausted),
            _ => (self.open_another()?, 0),
        };
        let Some(Occupied { region, thunks }) = &mut self.regions[index] else {
            unreachable!("the open region is never given back")
        };
        // SAFETY: the range is aligned and follows all code of the region, which is still whole.
        unsafe { region.append(offset, code) }?;

        let (page, end) = (region.page_size(), offset + len);
        let pages = offset / page..end.div_ceil(page);
        thunks[pages.clone()].iter_mut().for_each(|count| *count += 1);
        let granule = if Region::SHARES_PAGES { ALIGNMENT } else { page };
        self.open = Some((index, end.next_multiple_of(granule)));

        let address = region.base().wrapping_add(offset);
        os::name_code(address, len, name);
        Ok((
            Block { region: index as u32, pages: pages.start as u8..pages.end as u8 },
            address.cast(),
        ))
    }

    /// The block's code must never run again.
    pub fn free(&mut self, block: Block) {
        let (index, pages) =
            (block.region as usize, block.pages.start.into()..block.pages.end.into());
        if let Some(occupied) = &mut self.regions[index] {
            occupied.thunks[Range::clone(&pages)].iter_mut().for_each(|count| *count -= 1);
        }
        if self.open.is_none_or(|(open, _)| open != index) {
            self.give_back(index, pages);
        }
    }

    #[cold]
    fn open_another(&mut self) -> Result<usize, OsError> {
        let region = Region::reserve()?;
        if let Some((full, _)) = self.open {
            self.give_back(full, 0..REGION_SIZE / region.page_size());
        }
        let index = self.regions.iter().position(Option::is_none).unwrap_or_else(|| {
            self.regions.push(None);
            self.regions.len() - 1
        });
        self.regions[index] = Some(Occupied { region, thunks: [0; _] });
        self.open = Some((index, 0));
        Ok(index)
    }

    /// Gives back those of a full region's `pages` that are empty, and the region if all are.
    fn give_back(&mut self, index: usize, pages: Range<usize>) {
        let Some(Occupied { region, thunks }) = &mut self.regions[index] else { return };
        for page in pages.filter(|&page| thunks[page] == 0) {
            // SAFETY: no thunk is left on the page, and none is added to a full region.
            unsafe { region.discard(page * region.page_size()) };
        }
        if thunks.iter().all(|&count| count == 0) {
            self.regions[index] = None;
        }
    }
}
