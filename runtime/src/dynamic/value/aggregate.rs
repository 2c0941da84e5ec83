//! Values with parts, read and written field by field.

use super::Value;
use super::storage::Place;
use crate::Variant;
use crate::dynamic::ty::Part;
use crate::dynamic::{Error, Type, TypeKind, error};
use crate::layout::Kind;
use core::ffi::c_void;
use core::fmt;
use core::mem::ManuallyDrop;

/// A struct, union, array, vector or complex number, laid out for one variant.
///
/// It can be passed in another variant wherever the layout is the same. Up to 64 bytes take no
/// allocation. `==` compares the fields and ignores padding.
///
/// ```
/// use abi64::{Aggregate, Field, Type, Value, Variant};
///
/// let point = Type::structure([Field::new("x", Type::F32), Field::new("y", Type::F32)])?;
/// let mut at = Aggregate::new(&point, Variant::Apple, [1.0f32, 2.0])?;
/// at.set("y", 5.0f32)?;
/// assert_eq!(at.get(1)?, Value::F32(5.0));
/// assert!(at.set("y", 5.0f64).is_err());
/// # Ok::<(), abi64::Error>(())
/// ```
#[repr(C)]
pub struct Aggregate {
    pub(super) place: Place,
    /// `drop` sees to it, out of line, so that dropping a scalar `Value` is one comparison.
    pub(super) ty: ManuallyDrop<Type>,
    pub(super) variant: Variant,
    pub(super) is_on_heap: bool,
}

/// An index or a name, which picks a field of an [`Aggregate`].
pub trait FieldKey: sealed::Key {}

mod sealed {
    pub trait Key: Copy + core::fmt::Debug {
        fn index_in(self, ty: &crate::Type) -> Option<usize>;
    }
}

impl FieldKey for usize {}
impl FieldKey for &str {}

impl sealed::Key for usize {
    fn index_in(self, _: &Type) -> Option<usize> {
        Some(self)
    }
}

impl sealed::Key for &str {
    fn index_in(self, ty: &Type) -> Option<usize> {
        let TypeKind::Record(record) = ty.kind() else { return None };
        record.fields().iter().position(|field| field.name() == Some(self))
    }
}

impl Aggregate {
    /// A value with every field given, in order. As in C, an unnamed bit-field takes no value, and a
    /// union takes one, for its first member.
    pub fn new(
        ty: &Type,
        variant: Variant,
        fields: impl IntoIterator<Item: Into<Value>>,
    ) -> Result<Self, Error> {
        let mut aggregate = Self::zeroed(ty, variant)?;
        let is_union = matches!(ty.kind(), TypeKind::Record(record) if record.is_union());
        let indices = data_indices(ty).take(if is_union { 1 } else { usize::MAX });
        let wrong_count = |found: fmt::Arguments| {
            error!(
                Mismatch,
                "expected {} values for `{ty}`, found {found}",
                indices.clone().count()
            )
        };
        let mut fields = fields.into_iter();
        for (given, index) in indices.clone().enumerate() {
            aggregate
                .set(index, fields.next().ok_or_else(|| wrong_count(format_args!("{given}")))?)?;
        }
        if fields.next().is_some() { Err(wrong_count(format_args!("more"))) } else { Ok(aggregate) }
    }

    /// A value whose bytes are all zero.
    #[inline(always)]
    pub fn zeroed(ty: &Type, variant: Variant) -> Result<Self, Error> {
        if ty.as_scalar().is_some() || ty.is_va_list() {
            return Err(error!(Mismatch, "`{ty}` has no fields; use a plain `Value` for it"));
        } else if ty.is_pinned() {
            return Err(error!(
                Mismatch,
                "a `{ty}` must not be moved; use a `Value::Pointer` to the object"
            ));
        }
        ty.usable_layout(variant)?;
        Ok(Self::allocate(ty, variant))
    }

    /// A copy of one field, element, lane or part.
    pub fn get(&self, key: impl FieldKey) -> Result<Value, Error> {
        let Part { ty, bit_offset, bits } = find(&self.ty, self.variant, key)?;
        let bytes = self.bytes();
        // SAFETY: a part lies inside its aggregate, and a `u128` holds any bit-field's type.
        unsafe {
            match bits {
                None => Value::read(ty, self.variant, bytes.add(bit_offset as usize / 8).cast()),
                Some(bits) => {
                    let bit = |index| u128::from(*bytes.add(index as usize / 8) >> (index % 8) & 1);
                    let raw = (bit_offset..bit_offset + u64::from(bits))
                        .rev()
                        .fold(0, |raw, index| raw << 1 | bit(index));
                    let extended = extend(raw, bits, ty, self.variant);
                    Value::read(ty, self.variant, (&raw const extended).cast())
                }
            }
        }
    }

    /// Changes one field, element, lane or part. A value that a bit-field cannot hold is an error.
    pub fn set(&mut self, key: impl FieldKey, value: impl Into<Value>) -> Result<(), Error> {
        let (value, bytes) = (value.into(), self.bytes_mut());
        let Part { ty, bit_offset, bits } = find(&self.ty, self.variant, key)?;
        let mut raw = 0u128;
        let to = if bits.is_some() {
            (&raw mut raw).cast()
        } else {
            bytes.wrapping_add(bit_offset as usize / 8)
        };
        // SAFETY: a part lies inside its aggregate, and a `u128` holds any bit-field's type.
        unsafe { value.write(ty, self.variant, to.cast()) }
            .map_err(|error| error!(Mismatch, "field {key:?} of `{}`: {error}", self.ty()))?;

        let Some(bits) = bits else { return Ok(()) };
        if extend(raw, bits, ty, self.variant)
            != extend(raw, ty.size(self.variant) as u32 * 8, ty, self.variant)
        {
            return Err(error!(
                Mismatch,
                "field {key:?} of `{}` has {bits} bits, too few for {value:?}",
                self.ty()
            ));
        }
        for (source, index) in (bit_offset..bit_offset + u64::from(bits)).enumerate() {
            // SAFETY: as above.
            let byte = unsafe { &mut *bytes.add(index as usize / 8) };
            let mask = 1 << (index % 8);
            *byte = if raw >> source & 1 == 1 { *byte | mask } else { *byte & !mask };
        }
        Ok(())
    }

    /// How many fields, elements, lanes or parts there are.
    pub fn field_count(&self) -> usize {
        self.ty.part_count()
    }

    /// The type.
    #[inline]
    pub fn ty(&self) -> &Type {
        &self.ty
    }

    /// The variant that it is laid out for.
    #[inline]
    pub fn variant(&self) -> Variant {
        self.variant
    }

    /// The address of the bytes, aligned for the type. It changes when the aggregate is moved.
    #[inline]
    pub fn as_ptr(&self) -> *const c_void {
        self.bytes().cast()
    }

    /// The same, for a function that fills the value in.
    #[inline]
    pub fn as_mut_ptr(&mut self) -> *mut c_void {
        self.bytes_mut().cast()
    }

    fn values(&self) -> impl Iterator<Item = Value> {
        // An array of nothing can be very long.
        let most = if self.ty.size(self.variant) == 0 { 0 } else { usize::MAX };
        data_indices(&self.ty).take(most).filter_map(|index| self.get(index).ok())
    }
}

fn find(ty: &Type, variant: Variant, key: impl FieldKey) -> Result<Part<'_>, Error> {
    let part = key.index_in(ty).and_then(|index| ty.part(variant, index));
    part.ok_or_else(|| {
        error!(Mismatch, "`{ty}` has no field {key:?} among its {}", ty.part_count())
    })
}

/// The indices of all parts but unnamed bit-fields.
fn data_indices(ty: &Type) -> impl Iterator<Item = usize> + Clone {
    let kind = ty.kind();
    (0..ty.part_count()).filter(move |&index| !matches!(kind, TypeKind::Record(record) if record.fields()[index].is_padding()))
}

/// The low `bits` of `raw`, extended as `ty` is.
fn extend(raw: u128, bits: u32, ty: &Type, variant: Variant) -> u128 {
    match (128 - bits, ty.layout(variant).kind) {
        (128, _) => 0,
        (unused, Kind::Signed) => ((raw << unused).cast_signed() >> unused).cast_unsigned(),
        (unused, _) => raw << unused >> unused,
    }
}

impl PartialEq for Aggregate {
    fn eq(&self, other: &Self) -> bool {
        self.ty.matches(self.variant, &other.ty, other.variant) && self.values().eq(other.values())
    }
}

impl fmt::Debug for Aggregate {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_list().entries(self.values()).finish()
    }
}
