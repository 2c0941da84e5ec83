//! Between a [`Value`] and the bytes of its C type.

use super::storage::Place;
use super::{Aggregate, Value};
use crate::dynamic::{Error, Type};
use crate::emit::tagged;
use crate::layout::Scalar;
use crate::plan::Classified;
use crate::{RawVaList, Variant};
use core::ffi::c_void;
use core::mem::{ManuallyDrop, MaybeUninit, offset_of};
use core::ptr;

/// Where the contents of every kind of [`Value`] begin, as `repr(C, u8)` guarantees.
const PAYLOAD: usize = align_of::<Value>();

#[cfg(target_arch = "aarch64")]
const _: () = {
    assert!(size_of::<Value>() == tagged::SIZE as usize && PAYLOAD == tagged::PAYLOAD as usize);
    assert!(PAYLOAD + offset_of!(Aggregate, ty) == tagged::TYPE as usize);
    assert!(PAYLOAD + offset_of!(Aggregate, variant) == tagged::VARIANT as usize);
    assert!(PAYLOAD + offset_of!(Aggregate, is_on_heap) == tagged::VARIANT as usize + 1);
};

/// Room for any scalar.
pub type Payload = MaybeUninit<u128>;

/// How the values of a type hold their bytes.
#[derive(Clone, Copy)]
pub enum Form {
    /// As this fixed-size scalar.
    Scalar(Scalar),
    /// Inside an aggregate.
    Inline,
    /// In another way, if they can at all.
    Other,
}

impl Form {
    #[inline(always)]
    pub fn of(ty: &Type, variant: Variant) -> Self {
        match Value::scalar_for(ty, variant) {
            Some(scalar) => Self::Scalar(scalar),
            None if ty.has_inline_values(variant) => Self::Inline,
            None => Self::Other,
        }
    }
}

impl Value {
    /// Copies a value of type `ty` out of memory.
    ///
    /// # Safety
    ///
    /// `address` must point at such a value, as `variant` lays it out, with every field initialised.
    /// It need not be aligned.
    #[inline(always)]
    pub unsafe fn read(ty: &Type, variant: Variant, address: *const c_void) -> Result<Self, Error> {
        let size = ty.size(variant);
        // SAFETY: the caller's promise, and `produce` gives room for `size` bytes.
        unsafe { Self::produce(ty, variant, |to| copy(address, to, size)) }
    }

    /// Copies this value into memory, if it is of type `ty`.
    ///
    /// # Safety
    ///
    /// `address` must be valid for writing `ty.size(variant)` bytes. It need not be aligned.
    #[inline]
    pub unsafe fn write(
        &self,
        ty: &Type,
        variant: Variant,
        address: *mut c_void,
    ) -> Result<(), Error> {
        let from = self.bytes_as(ty, variant).ok_or_else(|| self.mismatch(ty, variant))?;
        // SAFETY: the value has the type's size, and the caller vouches for the room.
        unsafe { copy(from, address, ty.size(variant)) };
        Ok(())
    }

    /// Makes a value by lending `fill` a buffer with the size and alignment of `ty`.
    ///
    /// # Safety
    ///
    /// `fill` must write a value of that type.
    #[inline(always)]
    pub(in crate::dynamic) unsafe fn produce(
        ty: &Type,
        variant: Variant,
        fill: impl FnOnce(*mut c_void),
    ) -> Result<Self, Error> {
        match Form::of(ty, variant) {
            Form::Scalar(scalar) => {
                let mut payload = Payload::uninit();
                fill(payload.as_mut_ptr().cast());
                // SAFETY: the caller's promise.
                Ok(unsafe {
                    match scalar {
                        Scalar::Bool => Self::Bool(*payload.as_ptr().cast::<u8>() != 0),
                        _ => Self::from_payload(scalar, payload),
                    }
                })
            }
            Form::Inline => {
                let mut place = Place::ZERO;
                fill((&raw mut place).cast());
                let ty = ManuallyDrop::new(ty.clone());
                Ok(Self::Aggregate(Aggregate { place, ty, variant, is_on_heap: false }))
            }
            Form::Other => Self::produce_unusual(ty, variant, fill),
        }
    }

    /// # Safety
    ///
    /// `payload` must start with a value of the fixed-size type `scalar`.
    #[inline(always)]
    pub(in crate::dynamic) unsafe fn from_payload(scalar: Scalar, payload: Payload) -> Self {
        let mut value = MaybeUninit::<Self>::uninit();
        let tag = value.as_mut_ptr().cast::<u8>();
        // SAFETY: the caller's promise, and the tag is the first byte.
        unsafe {
            (*tag, *tag.add(PAYLOAD).cast()) = (scalar as u8, payload);
            value.assume_init()
        }
    }

    #[inline(never)]
    fn produce_unusual(
        ty: &Type,
        variant: Variant,
        fill: impl FnOnce(*mut c_void),
    ) -> Result<Self, Error> {
        if ty.is_va_list() {
            let mut list = RawVaList::on_stack(variant, ptr::null_mut());
            fill((&raw mut list.cursor).cast());
            return Ok(Self::VaList(list));
        }
        let mut aggregate = Aggregate::zeroed(ty, variant)?;
        fill(aggregate.as_mut_ptr());
        Ok(Self::Aggregate(aggregate))
    }

    /// The fixed-size scalar whose values `ty` takes, if it is one.
    #[inline(always)]
    pub(in crate::dynamic) fn scalar_for(ty: &Type, variant: Variant) -> Option<Scalar> {
        ty.as_scalar().map(|scalar| Classified::of(scalar, variant).resolved)
    }

    /// The tag of a scalar's values, or else that of an aggregate.
    #[inline(always)]
    pub(in crate::dynamic) fn tag_for(ty: &Type, variant: Variant) -> u8 {
        Self::scalar_for(ty, variant).map_or(tagged::AGGREGATE, |scalar| scalar as u8)
    }

    /// For a scalar, the number of its [`Scalar`].
    #[inline(always)]
    pub(in crate::dynamic) fn tag(&self) -> u8 {
        // SAFETY: the tag is the first byte, and a `va_list`'s is the last.
        unsafe {
            let tag = *ptr::from_ref(self).cast();
            core::hint::assert_unchecked(tag <= tagged::AGGREGATE + 1);
            tag
        }
    }

    /// The address of a scalar's [`Payload`].
    #[inline(always)]
    pub(in crate::dynamic) fn payload(&self) -> *const c_void {
        ptr::from_ref(self).wrapping_byte_add(PAYLOAD).cast()
    }

    /// The first eight bytes of the payload. Those past the end of a scalar are arbitrary.
    #[cfg(target_arch = "aarch64")]
    #[inline(always)]
    pub(in crate::dynamic) fn first_word(&self) -> u64 {
        let word;
        // SAFETY: it reads inside the value. Rust itself may not read what was never written.
        unsafe {
            core::arch::asm!(
                "ldr {}, [{}, #{}]",
                lateout(reg) word,
                in(reg) self,
                const PAYLOAD,
                options(pure, readonly, nostack, preserves_flags),
            );
        }
        word
    }

    /// The classification and the bytes of an argument of its own type, if `variant` can pass it.
    #[cfg(target_arch = "aarch64")]
    #[inline(always)]
    pub(in crate::dynamic) fn as_argument(
        &self,
        variant: Variant,
    ) -> Option<(&Classified, &[MaybeUninit<u8>])> {
        let (classified, bytes) = match self {
            Self::Void => return None,
            Self::Aggregate(it) if it.variant() == variant => {
                (it.ty().passable(variant)?, it.as_ptr())
            }
            _ => (self.ty().passable(variant)?, self.bytes_as(self.ty(), variant)?),
        };
        let size = classified.layout.size as usize;
        // SAFETY: the value is of that type.
        Some((classified, unsafe { core::slice::from_raw_parts(bytes.cast(), size) }))
    }
}

/// `memcpy`, without the call for the commonest sizes.
///
/// # Safety
///
/// As for `copy_nonoverlapping`, except that either address may be null if `size` is 0.
#[inline(always)]
unsafe fn copy(from: *const c_void, to: *mut c_void, size: usize) {
    let (from, to) = (from.cast::<u8>(), to.cast::<u8>());
    // SAFETY: the caller's promise.
    unsafe {
        match size {
            0 => {}
            4 => ptr::copy_nonoverlapping(from, to, 4),
            8 => ptr::copy_nonoverlapping(from, to, 8),
            _ => ptr::copy_nonoverlapping(from, to, size),
        }
    }
}
