//! The fields and elements of an object, and pointer arithmetic.

use super::anchor::Anchor;
use super::error::fault;
use super::initialise::is_counted;
use super::object::OPEN;
use super::place::Place;
use super::pointer::are_alike;
use super::{Error, Object, Result, Value};
use crate::{CKind, CType};
use alloc::borrow::Cow;

impl Object {
    /// A field by its name, also through a pointer, or an element by its index.
    ///
    /// A struct or array comes as a view, and not as a copy.
    pub fn get<'a>(&self, key: impl Into<Value<'a>>) -> Result<Value<'static>> {
        self.with_part(&key.into(), |place| place.load())
    }

    /// Assigns to a field or element. After an error, the memory is as it was.
    pub fn set<'a>(&self, key: impl Into<Value<'a>>, value: impl Into<Value<'a>>) -> Result<()> {
        let value = value.into();
        self.with_part(&key.into(), |place| place.assign(&value))
    }

    /// A pointer to a field or element: C's `&object.key` or `&object[key]`.
    pub fn pointer_to<'a>(&self, key: impl Into<Value<'a>>) -> Result<Self> {
        self.with_part(&key.into(), |place| place.pointer())
    }

    /// A pointer `count` elements on from this pointer or array. Only its use is checked.
    pub fn offset<'a>(&self, count: impl Into<Value<'a>>) -> Result<Self> {
        let ((element, stride), count) = (self.element()?, count.into());
        let whole =
            count.whole().ok_or_else(|| fault!(Type, "cannot add {count} to `{}`", self.ty))?;
        let ty = if let CKind::Pointer(_) = self.ty.kind() {
            self.ty.clone()
        } else {
            element.pointer()
        };
        Ok(self.ffi.pointer(ty, self.step(whole, stride)?, self.anchor.clone()))
    }

    /// How many elements this pointer or array lies past `start`.
    pub fn offset_from(&self, start: &Self) -> Result<isize> {
        let ((element, stride), (other, _)) = (self.element()?, start.element()?);
        if stride == 0 || !are_alike((&element, self.ffi.variant()), (&other, start.ffi.variant()))
        {
            return Err(fault!(Type, "cannot subtract `{}` from `{}`", start.ty, self.ty));
        }
        Ok(self.address.addr().wrapping_sub(start.address.addr()) as isize / stride as isize)
    }

    /// The type and size of what it points at or holds.
    #[inline]
    fn element(&self) -> Result<(Cow<'_, CType>, usize)> {
        let ty = &self.ty;
        let (CKind::Pointer(element)
        | CKind::Array(element, _)
        | CKind::Vector(element, _)
        | CKind::Complex(element)) = ty.kind()
        else {
            return Err(fault!(Type, "`{ty}` is neither a pointer nor an array"));
        };
        let element = self.ffi.completed(element);
        match (element.kind(), element.size(self.ffi.variant())) {
            (CKind::Void | CKind::Function(_), _) => {
                Err(fault!(Type, "`{element}` has no size; cast the `{ty}` to another pointer"))
            }
            (_, size) => Ok((element, size?)),
        }
    }

    #[inline]
    fn step(&self, count: i128, stride: usize) -> Result<*mut u8> {
        let bytes = count.checked_mul(stride as i128).and_then(|it| isize::try_from(it).ok());
        let bytes = bytes
            .ok_or_else(|| fault!(Bounds, "an offset of {count} elements is beyond all memory"))?;
        Ok(self.address.wrapping_offset(bytes))
    }

    fn with_part<R>(&self, key: &Value, work: impl FnOnce(Place) -> Result<R>) -> Result<R> {
        let ty = &self.ty;
        let work = |place: Place| self.check(&place).and_then(|()| work(place));
        let index = match (ty.kind(), key.text()) {
            (CKind::Complex(_), Some(name @ (b"re" | b"im"))) => Some((name == b"im").into()),
            (kind, Some(name)) => {
                let (record, size) = match kind {
                    CKind::Pointer(pointee) => (self.ffi.completed(pointee), OPEN),
                    _ => (Cow::Borrowed(ty), self.size),
                };
                let whole =
                    Place::new(&self.ffi, &record, self.address, size, self.anchor.as_ref());
                let field = whole.field(name)?.ok_or_else(|| self.no_field(&record, name))?;
                let name = name.escape_ascii();
                return work(field)
                    .map_err(|it| it.within(format_args!("field `{name}` of `{ty}`")));
            }
            (CKind::Struct(_) | CKind::Union(_), _) => None,
            _ => key.whole(),
        };
        let index = index.ok_or_else(|| fault!(Undeclared, "cannot index `{ty}` with {key}"))?;
        let outcome = self.element().and_then(|(it, stride)| work(self.item(&it, stride, index)?));
        outcome.map_err(|error| error.within(format_args!("element {index} of `{ty}`")))
    }

    #[inline]
    fn item<'a>(&'a self, element: &'a CType, stride: usize, index: i128) -> Result<Place<'a>> {
        let (length, is_const) = match self.ty.kind() {
            CKind::Pointer(_) => (None, false),
            CKind::Vector(_, lanes) => (Some(lanes), self.ty.is_const()),
            _ => (self.size.checked_div(stride).filter(|_| self.size != OPEN), self.ty.is_const()),
        };
        if let Some(length) = length.filter(|&length| !(0..length as i128).contains(&index)) {
            return Err(fault!(Bounds, "the index is out of bounds; the length is {length}"));
        }
        let size = if stride == 0 && is_counted(element) { OPEN } else { stride };
        let mut place =
            Place::new(&self.ffi, element, self.step(index, stride)?, size, self.anchor.as_ref());
        place.is_const |= is_const;
        Ok(place)
    }

    #[cold]
    fn no_field(&self, record: &CType, name: &[u8]) -> Error {
        let name = name.escape_ascii();
        match (record.kind(), record.ty()) {
            (CKind::Opaque, Err(why)) => {
                fault!(Undeclared, "`{record}` has no field `{name}`: {why}")
            }
            (CKind::Struct(_) | CKind::Union(_), _) => {
                fault!(Undeclared, "`{record}` has no field `{name}`")
            }
            _ => fault!(Undeclared, "`{}` has no field `{name}`", self.ty),
        }
    }

    /// Refuses a part that lies behind a null pointer, or outside the memory that this owns.
    #[inline]
    fn check(&self, place: &Place) -> Result<()> {
        if self.address.is_null() {
            return Err(fault!(Null, "the pointer is null"));
        }
        let Some(bounds) = self.anchor.as_ref().and_then(Anchor::bounds) else { return Ok(()) };
        let (start, size) = (place.address.addr(), if place.size == OPEN { 0 } else { place.size });
        if start < bounds.start || start.saturating_add(size) > bounds.end {
            let (offset, owned) = (start.wrapping_sub(bounds.start) as isize, bounds.len());
            return Err(fault!(
                Bounds,
                "{size} bytes at offset {offset} are outside an object of {owned} bytes"
            ));
        }
        Ok(())
    }
}
