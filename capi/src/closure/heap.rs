//! The memory of `ffi_closure_alloc`, and the callback behind every closure.
//!
//! Only its address says whether a closure is ours: callers overwrite any of its bytes.

use super::jump::{self, Inline, Stubs};
use super::{Callback, Closure, no_handler};
use crate::Status;
use std::cell::Cell;
use std::collections::BTreeMap;
use std::ffi::c_void;
use std::{mem, ptr};

/// The bits of [`Slab::in_use`].
const MOST_BLOCKS: usize = 64;
/// Large blocks come fewer at a time.
const SLAB_SIZE: usize = 16 * 1024;

/// Blocks of one size, which are reused but not given back.
struct Slab {
    start: usize,
    block_size: usize,
    in_use: Cell<u64>,
    /// One for each block, unless the blocks are executable themselves.
    stubs: Option<Stubs>,
    callbacks: Box<[Cell<Option<Callback>>]>,
}

pub struct Heap {
    /// In the order of their addresses.
    slabs: Vec<&'static Slab>,
    /// Free blocks, by the logarithm of their size.
    free: [Vec<(&'static Slab, usize)>; usize::BITS as usize],
    unused_stubs: Stubs,
    /// The callbacks of closures in the caller's own memory, by address. Nobody tells us when such a
    /// closure ends, so each lasts until another is prepared in its place.
    elsewhere: BTreeMap<usize, Option<Callback>>,
}

impl Heap {
    pub const fn new() -> Self {
        Self {
            slabs: Vec::new(),
            free: [const { Vec::new() }; _],
            unused_stubs: Stubs::built_in(),
            elsewhere: BTreeMap::new(),
        }
    }

    /// The slab that `address` is in, the index of its block, and its offset in that.
    #[inline]
    fn find(&self, address: usize) -> Option<(&'static Slab, usize, usize)> {
        let after = self.slabs.partition_point(|slab| slab.start <= address);
        let slab = *self.slabs[..after].last()?;
        let distance = address - slab.start;
        let (index, offset) = (distance / slab.block_size, distance % slab.block_size);
        (index < slab.callbacks.len()).then_some((slab, index, offset))
    }

    /// A block, and the address to call it by.
    pub fn allocate(&mut self, size: usize) -> Option<(*mut Closure, *const c_void)> {
        let is_bare = size <= size_of::<Closure>();
        let size = if is_bare { size_of::<Closure>() } else { size.checked_next_power_of_two()? };
        let (slab, index) = self.free[size.ilog2() as usize].pop().or_else(|| self.grow(size))?;
        slab.in_use.update(|blocks| blocks | 1 << index);
        let block = ptr::with_exposed_provenance_mut::<Closure>(slab.start + index * size);
        Some((block, slab.stubs.as_ref().map_or(block.cast(), |stubs| stubs.address(index))))
    }

    /// Adds a slab, and returns its first block.
    #[cold]
    fn grow(&mut self, block_size: usize) -> Option<(&'static Slab, usize)> {
        let most = (SLAB_SIZE / block_size).clamp(1, MOST_BLOCKS);
        let (start, stubs) = if crate::system::settings().closures_are_code {
            let everything = libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC;
            (jump::map(most * block_size, everything)?, None)
        } else {
            // SAFETY: `calloc` has no preconditions.
            let start = ptr::NonNull::new(unsafe { libc::calloc(most, block_size) })?.as_ptr();
            let Some(stubs) = self.unused_stubs.take(most) else {
                // SAFETY: it was just allocated.
                unsafe { libc::free(start) };
                return None;
            };
            (0..stubs.count()).for_each(|index| stubs.aim(index, no_handler as _));
            (start.cast(), Some(stubs))
        };
        let (start, count) = (start.expose_provenance(), stubs.as_ref().map_or(most, Stubs::count));
        let (in_use, callbacks) = (Cell::new(0), (0..count).map(|_| Cell::new(None)).collect());
        let slab = &*Box::leak(Box::new(Slab { start, block_size, in_use, stubs, callbacks }));
        self.slabs.insert(self.slabs.partition_point(|slab| slab.start < start), slab);
        self.free[block_size.ilog2() as usize].extend((1..count).rev().map(|index| (slab, index)));
        Some((slab, 0))
    }

    /// Returns the block's callback.
    pub fn free(&mut self, address: usize) -> Option<Callback> {
        let (slab, index, 0) = self.find(address)? else { return None };
        if slab.in_use.replace(slab.in_use.get() & !(1 << index)) & 1 << index == 0 {
            return None;
        }
        if let Some(stubs) = &slab.stubs {
            stubs.aim(index, no_handler as _);
        }
        self.free[slab.block_size.ilog2() as usize].push((slab, index));
        slab.callbacks[index].take()
    }

    /// Makes `closure` jump to `callback`. Returns a callback to drop: its previous one, or on failure
    /// this.
    ///
    /// # Safety
    ///
    /// `closure` must be writable, and unless it is a block of ours, `code` null or a view of it.
    pub unsafe fn aim(
        &mut self,
        closure: *mut Closure,
        code: *const c_void,
        callback: Callback,
    ) -> (Status, Option<Callback>) {
        let (target, callback) = (callback.as_ptr(), Some(callback));
        let previous = match self.find(closure.addr()) {
            Some((Slab { stubs: Some(stubs), callbacks, .. }, index, 0)) => {
                stubs.aim(index, target);
                return (Status::Ok, callbacks[index].replace(callback));
            }
            // The same offset from the block's stub would be another closure's.
            Some((Slab { stubs: Some(_), .. }, ..)) => return (Status::BadAbi, callback),
            Some((slab, index, 0)) => slab.callbacks[index].replace(callback),
            _ => mem::replace(self.elsewhere.entry(closure.addr()).or_default(), callback),
        };
        // SAFETY: the caller's promise.
        unsafe { Inline::write(&raw mut (*closure).jump, code, target) };
        (Status::Ok, previous)
    }
}
