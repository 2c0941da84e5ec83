//! C objects, pointers and functions.

use super::anchor::{Anchor, Finalizer};
use super::error::fault;

use super::number::Number;
use super::place;
use super::{Ffi, Result, Value};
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

    /// A pointer to this object, which is not itself a pointer: C's `&object`.
    pub fn pointer(&self) -> Result<Self> {
        if matches!(self.ty.kind(), CKind::Pointer(_)) {
            let ty = &self.ty;
            return Err(fault!(Type, "this `{ty}` has no address; put it in an array of one"));
        }
        Ok(self.ffi.pointer(self.ty.pointer(), self.address, self.anchor.clone()))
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

    /// Whether its address is its value, and not the place of that.
    pub(super) fn is_an_address(&self) -> bool {
        matches!(self.ty.kind(), CKind::Pointer(_) | CKind::Function(_))
    }
}

impl fmt::Debug for Object {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "`{}` at {:p}", self.ty, self.address)
    }
}
