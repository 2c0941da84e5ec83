//! The bytes of an aggregate.

use super::Aggregate;
use crate::Variant;
use crate::dynamic::Type;
use crate::emit::tagged::{INLINE, is_on_heap};
use alloc::alloc::{Layout, alloc_zeroed, dealloc, handle_alloc_error};
use core::mem::{ManuallyDrop, MaybeUninit};
use core::ptr::{self, NonNull};

/// The bytes themselves, or their address if they are many or over-aligned.
#[derive(Clone, Copy)]
#[repr(C, align(16))]
pub union Place {
    inline: [MaybeUninit<u8>; INLINE],
    heap: usize,
}

impl Place {
    pub const ZERO: Self = Self { inline: [MaybeUninit::new(0); INLINE] };
}

impl Aggregate {
    /// Zeroed bytes for any type.
    #[inline]
    pub(super) fn allocate(ty: &Type, variant: Variant) -> Self {
        let (layout, mut place) = (ty.layout(variant), Place::ZERO);
        let is_on_heap = is_on_heap(layout.size, layout.align);
        if is_on_heap {
            let layout = heap_layout(ty, variant);
            // SAFETY: the layout's size is not zero.
            place.heap = NonNull::new(unsafe { alloc_zeroed(layout) })
                .unwrap_or_else(|| handle_alloc_error(layout))
                .as_ptr()
                .expose_provenance();
        }
        Self { place, ty: ManuallyDrop::new(ty.clone()), variant, is_on_heap }
    }

    #[inline]
    pub(super) fn bytes(&self) -> *const u8 {
        self.heap().map_or((&raw const self.place).cast(), <*mut u8>::cast_const)
    }

    #[inline]
    pub(super) fn bytes_mut(&mut self) -> *mut u8 {
        self.heap().unwrap_or((&raw mut self.place).cast())
    }

    #[inline]
    fn heap(&self) -> Option<*mut u8> {
        // SAFETY: the flag says which field was written.
        let address = if self.is_on_heap { unsafe { self.place.heap } } else { return None };
        Some(ptr::with_exposed_provenance_mut(address))
    }
}

#[inline(never)]
fn heap_layout(ty: &Type, variant: Variant) -> Layout {
    Layout::from_size_align(ty.size(variant).max(1), ty.align(variant))
        .expect("a type is at most 1 GiB, and its alignment a power of two")
}

impl Clone for Aggregate {
    fn clone(&self) -> Self {
        let (mut copy, size) = (Self::allocate(&self.ty, self.variant), self.ty.size(self.variant));
        // SAFETY: both have `size` bytes.
        unsafe { ptr::copy_nonoverlapping(self.bytes(), copy.bytes_mut(), size) };
        copy
    }
}

impl Drop for Aggregate {
    #[inline(never)]
    fn drop(&mut self) {
        // SAFETY: `allocate` allocated the bytes with this layout, and the type is not used again. The
        // aggregates that a loader makes own neither, and are never dropped.
        unsafe {
            if let Some(bytes) = self.heap() {
                core::hint::cold_path();
                dealloc(bytes, heap_layout(&self.ty, self.variant));
            }
            ManuallyDrop::drop(&mut self.ty);
        }
    }
}
