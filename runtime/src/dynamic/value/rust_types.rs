//! Between an [`Aggregate`] and the Rust type that stands for the same C type.

use super::Aggregate;
use crate::dynamic::{Error, Type, error};
use crate::types::Role;
use crate::{AbiType, Variant};
use core::{any, ptr};

impl Aggregate {
    /// A copy of `value`, of the type [`Type::of::<T>()`](Type::of), with its padding zeroed.
    ///
    /// It refuses a type that holds a union, a `MaybeUninit` or a twin, whose bytes need not all have
    /// been written. Start such a value with [`zeroed`](Self::zeroed), and [`set`](Self::set) its fields.
    ///
    /// ```
    /// use abi64::{AbiType, Aggregate, Value, Variant};
    ///
    /// #[derive(Clone, Copy, Debug, PartialEq, AbiType)]
    /// #[repr(C)]
    /// struct Point { x: f32, y: f32 }
    ///
    /// let mut at = Aggregate::of(Point { x: 1.0, y: 2.0 }, Variant::Apple)?;
    /// at.set("y", 5.0f32)?;
    /// assert_eq!(unsafe { at.to::<Point>() }?, Point { x: 1.0, y: 5.0 });
    /// assert!(unsafe { at.to::<[i32; 2]>() }.is_err());
    /// # Ok::<(), abi64::Error>(())
    /// ```
    pub fn of<T: AbiType + Copy>(value: T, variant: Variant) -> Result<Self, Error> {
        let ty = type_of::<T>(variant)?;
        if T::DESCRIPTION.has_gaps {
            return Err(error!(
                Unsupported,
                "`{}` holds a union, a `MaybeUninit` or a twin, which may not be fully written; use `Aggregate::zeroed` and `set`",
                any::type_name::<T>()
            ));
        }
        let mut aggregate = Self::zeroed(&ty, variant)?;
        // SAFETY: both have the layout of `ty`, and every member of `value` is initialised.
        unsafe {
            copy_members(&ty, variant, ptr::from_ref(&value).cast(), aggregate.as_mut_ptr().cast())
        };
        Ok(aggregate)
    }

    /// The value as a `T`, if that has the same members at the same places. Their names may differ.
    ///
    /// # Safety
    ///
    /// The members must make a valid `T`: each enum one of its variants, each reference one that is
    /// live, and whatever else `T` asks of its fields. Any numbers and raw pointers do.
    pub unsafe fn to<T: AbiType>(&self) -> Result<T, Error> {
        let (ours, wanted) = (self.ty(), type_of::<T>(self.variant())?);
        if !ours.matches(self.variant(), &wanted, self.variant()) {
            let name = any::type_name::<T>();
            return Err(error!(Mismatch, "expected `{wanted}` for `{name}`, found `{ours}`"));
        }
        // SAFETY: the layouts are the same, and the caller vouches for the members.
        Ok(unsafe { self.as_ptr().cast::<T>().read_unaligned() })
    }
}

/// The type of `T`, if `variant` lays it out as Rust does.
fn type_of<T: AbiType>(variant: Variant) -> Result<Type, Error> {
    let ty = Type::of::<T>();
    let layout = ty.usable_layout(variant)?;
    if !matches!(T::DESCRIPTION.role, Role::Value) || layout.size as usize != size_of::<T>() {
        let name = any::type_name::<T>();
        return Err(error!(
            Mismatch,
            "`{name}` is not laid out as a `{ty}`; use the record's own type"
        ));
    }
    Ok(ty)
}

/// # Safety
///
/// Both must point at a `ty`, and the members at `from` must be initialised.
unsafe fn copy_members(ty: &Type, variant: Variant, from: *const u8, to: *mut u8) {
    // SAFETY: a part lies inside its aggregate.
    unsafe {
        if ty.as_scalar().is_some() || ty.is_va_list() {
            return ptr::copy_nonoverlapping(from, to, ty.size(variant));
        }
        for part in (0..ty.part_count()).filter_map(|index| ty.part(variant, index)) {
            let offset = part.bit_offset as usize / 8;
            copy_members(part.ty, variant, from.add(offset), to.add(offset));
        }
    }
}
