//! A system that runs no new code, or a build without `std`.

use super::trampolines::{Encode, TrampolineBlock};
use super::{CodeMemory, OsError};

pub(crate) enum Region {}

impl CodeMemory for Region {
    fn reserve() -> Result<Self, OsError> {
        Err(OsError::Forbidden)
    }

    fn base(&self) -> *const u8 {
        match *self {}
    }

    unsafe fn append(&mut self, _: usize, _: &[u32]) -> Result<(), OsError> {
        match *self {}
    }

    fn page_size(&self) -> usize {
        match *self {}
    }

    unsafe fn discard(&mut self, _: usize) {}
}

#[allow(dead_code, reason = "iOS has a way of its own")]
pub(super) fn map_trampolines(_: Encode) -> Result<TrampolineBlock, OsError> {
    Err(OsError::Forbidden)
}
