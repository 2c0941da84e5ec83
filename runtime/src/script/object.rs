//! C objects, pointers and functions.

use super::anchor::{Anchor, Finalizer};
use super::error::fault;
use super::initialise::is_counted;
use super::number::Number;
use super::place::{self, Place};
use super::pointer::are_alike;
use super::{Error, Ffi, Result, Value};
use crate::{CKind, CType};
use alloc::boxed::Box;
use alloc::rc::Rc;
use core::ffi::c_void;
use core::fmt;

/// The size of an array that may run on past its declared end.
pub const OPEN: usize = usize::MAX;

/// A typed C object, pointer or function. A clone is the same object.
///
/// One from [`Ffi::create`] owns its memory. Views of its parts, and pointers made from it by
/// arithmetic or a cast, keep that memory alive and cannot reach outside it. A pointer that is stored
/// in C memory is only an address.
#[derive(Clone)]
pub struct Object {
    pub(super) ffi: Ffi,
    pub(super) ty: CType,
    /// The value of a pointer, and the place of anything else.
    pub(super) address: *mut u8,
    pub(super) size: usize,
    pub(super) anchor: Option<Rc<Anchor>>,
}

impl Ffi {
    /// A pointer or function.
    #[inline]
    pub(super) fn pointer(
        &self,
        ty: CType,
        address: *mut u8,
        anchor: Option<Rc<Anchor>>,
    ) -> Object {
        Object { ffi: self.clone(), ty, address, size: size_of::<usize>(), anchor }
    }
}

impl Object {
    /// The `Ffi` that made it.
    pub fn ffi(&self) -> &Ffi {
        &self.ffi
    }

    /// The type.
    pub fn ty(&self) -> &CType {
        &self.ty
    }

    /// The value of a pointer, or the address of anything else.
    pub fn address(&self) -> *mut c_void {
        self.address.cast()
    }

    /// `sizeof`, with the length that a `[?]` was given. `None` if the size is unknown.
    pub fn size(&self) -> Option<usize> {
        match self.size {
            _ if matches!(self.ty.kind(), CKind::Function(_)) => None,
            OPEN => self.ffi.size_of(&self.ty, None),
            size => Some(size),
        }
    }

    /// Whether it has the type `ty`, `const` aside, or points at a struct or union of that type.
    pub fn is(&self, ty: &CType) -> bool {
        let is = |own: &CType| own.is_compatible(ty, self.ffi.variant());
        match (self.ty.kind(), ty.kind()) {
            (CKind::Pointer(own), CKind::Pointer(other)) => {
                own.is_compatible(other, self.ffi.variant())
            }
            (CKind::Pointer(own), CKind::Struct(_) | CKind::Union(_) | CKind::Opaque) => is(own),
            _ => is(&self.ty),
        }
    }

    /// As reading it from a field would give it: a number for a number, and nil for a null pointer.
    /// A number of 16 bytes stays an object, which is the only way to pass one in a variadic tail.
    #[inline]
    pub fn into_value(self) -> Value<'static> {
        match self.ty.kind() {
            CKind::Pointer(_) if self.address.is_null() => Value::Nil,
            CKind::Pointer(_) => Value::Object(self),
            _ => self.number().filter(|_| self.size <= 8).unwrap_or(Value::Object(self)),
        }
    }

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

    /// A pointer to this object, which is not itself a pointer: C's `&object`.
    pub fn pointer(&self) -> Result<Self> {
        if matches!(self.ty.kind(), CKind::Pointer(_)) {
            let ty = &self.ty;
            return Err(fault!(Type, "this `{ty}` has no address; put it in an array of one"));
        }
        Ok(self.ffi.pointer(self.ty.pointer(), self.address, self.anchor.clone()))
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

    /// The same object, which calls `finalizer` once it and all that is made from it are dropped.
    #[must_use]
    pub fn with_finalizer(self, finalizer: impl FnOnce(Self) + 'static) -> Self {
        let (plain, inner) = (self.clone(), self.anchor.clone());
        let finalizer = Finalizer { run: Some(Box::new(move || finalizer(plain))), inner };
        Self { anchor: Some(Rc::new(Anchor::Finalizer(finalizer))), ..self }
    }

    /// The kind and bits of an object that is one number.
    pub(super) fn bits(&self) -> Option<(Number, u128)> {
        let number = Number::of(&self.ty, self.ffi.variant()).ok()??;
        // SAFETY: only `create` and `cast` make such an object, with memory of its own.
        Some((number, unsafe { place::read(self.address, self.size) }))
    }

    pub(super) fn number(&self) -> Option<Value<'static>> {
        let (number, raw) = self.bits()?;
        (!number.overflows_a_value(raw)).then(|| number.decode(raw))
    }

    /// How many bytes can be used from its address on, if that is known.
    pub(super) fn room(&self) -> Option<usize> {
        let bounds = self.anchor.as_ref().and_then(Anchor::bounds);
        let owned = bounds.map(|it| {
            if it.contains(&self.address.addr()) { it.end - self.address.addr() } else { 0 }
        });
        match self.ty.kind() {
            CKind::Array(..) if self.size != OPEN => Some(self.size),
            _ => owned,
        }
    }

    /// The type and size of what it points at or holds.
    fn element(&self) -> Result<(CType, usize)> {
        let ty = &self.ty;
        let (CKind::Pointer(element)
        | CKind::Array(element, _)
        | CKind::Vector(element, _)
        | CKind::Complex(element)) = ty.kind()
        else {
            return Err(fault!(Type, "`{ty}` is neither a pointer nor an array"));
        };
        let element = self.ffi.complete(element);
        match self.ffi.size_of(&element, Some(0)) {
            Some(size) => Ok((element, size)),
            None if let (CKind::Opaque, Err(why)) = (element.kind(), element.ty()) => {
                Err(why.into())
            }
            None => {
                Err(fault!(Type, "`{element}` has no size; cast the `{ty}` to another pointer"))
            }
        }
    }

    fn step(&self, count: i128, stride: usize) -> Result<*mut u8> {
        let bytes = count.checked_mul(stride as i128).and_then(|it| isize::try_from(it).ok());
        let bytes = bytes
            .ok_or_else(|| fault!(Bounds, "an offset of {count} elements is beyond all memory"))?;
        Ok(self.address.wrapping_offset(bytes))
    }

    fn with_part<R>(&self, key: &Value, work: impl FnOnce(Place) -> Result<R>) -> Result<R> {
        let ty = &self.ty;
        if let Some(name) = key.text() {
            let place = self.field(name)?;
            let within = |error: Error| {
                error.within(format_args!("field `{}` of `{ty}`", name.escape_ascii()))
            };
            return self.check(&place).and_then(|()| work(place)).map_err(within);
        }
        let index =
            key.whole().filter(|_| !matches!(ty.kind(), CKind::Struct(_) | CKind::Union(_)));
        let index = index.ok_or_else(|| fault!(Undeclared, "cannot index `{ty}` with {key}"))?;
        let place = self.item(index).and_then(|place| self.check(&place).map(|()| place));
        place
            .and_then(work)
            .map_err(|error| error.within(format_args!("element {index} of `{ty}`")))
    }

    fn item(&self, index: i128) -> Result<Place<'_>> {
        let (element, stride) = self.element()?;
        let is_pointer = matches!(self.ty.kind(), CKind::Pointer(_));
        let length = match self.ty.kind() {
            CKind::Vector(_, lanes) => Some(lanes),
            _ if is_pointer || self.size == OPEN => None,
            _ => self.size.checked_div(stride),
        };
        if let Some(length) = length.filter(|&length| !(0..length as i128).contains(&index)) {
            return Err(fault!(Bounds, "the index is out of bounds; the length is {length}"));
        }
        let size = if is_counted(&element) && stride == 0 { OPEN } else { stride };
        let mut place =
            Place::new(&self.ffi, element, self.step(index, stride)?, size, self.anchor.as_ref());
        place.is_const |= !is_pointer && self.ty.is_const();
        Ok(place)
    }

    fn field(&self, name: &[u8]) -> Result<Place<'_>> {
        let (record, size) = match (self.ty.kind(), name) {
            (CKind::Complex(_), b"re" | b"im") => return self.item((name == b"im").into()),
            (CKind::Pointer(pointee), _) => (&self.ffi.complete(pointee), 0),
            _ => (&self.ty, self.size),
        };
        let Some(member) = str::from_utf8(name).ok().and_then(|name| record.member(name)) else {
            let name = name.escape_ascii();
            return Err(match (record.kind(), record.ty()) {
                (CKind::Opaque, Err(why)) => {
                    fault!(Undeclared, "`{record}` has no field `{name}`: {why}")
                }
                (CKind::Struct(_) | CKind::Union(_), _) => {
                    fault!(Undeclared, "`{record}` has no field `{name}`")
                }
                _ => fault!(Undeclared, "`{}` has no field `{name}`", self.ty),
            });
        };
        Place::new(&self.ffi, record.clone(), self.address, size, self.anchor.as_ref())
            .member(&member)
    }

    /// Refuses a part that lies behind a null pointer, or outside the memory that this owns.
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

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` at {:p}", self.ty, self.address)
    }
}
