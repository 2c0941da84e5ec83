//! What converts to a pointer without a cast.

use super::anchor::Anchor;
use super::error::fault;
use super::number::mismatch;
use super::{Ffi, Object, Result, Value};
use crate::{ArrayLength, CKind, CType, Prototype, Type, Variant};
use alloc::vec::Vec;
use core::ptr;

/// How long a pointer has to be good for.
pub enum Lasting<'a> {
    /// For one call, so it may lead to a copy that goes into this list.
    Call(&'a mut Vec<Object>),
    Stored,
}

impl Ffi {
    /// The address that `value` stands for as a `ty`, which points at `pointee`.
    pub(super) fn address_for(
        &self,
        ty: &CType,
        pointee: &CType,
        value: &Value,
        lasting: Lasting,
    ) -> Result<*mut u8> {
        let variant = self.variant();
        let copy = match (value, pointee.kind()) {
            (Value::Nil, _) => return Ok(ptr::null_mut()),
            (Value::Address(address), _) => return Ok(address.cast()),
            (Value::Function(function), CKind::Function(_)) => {
                return self.shared_callback(ty, function);
            }
            (Value::Object(object), _) => {
                let target = object.target().ok_or_else(|| mismatch(value, ty))?;
                let is_void = |ty: &CType| matches!(ty.kind(), CKind::Void);
                if !(is_void(pointee)
                    || is_void(target)
                    || are_alike((pointee, variant), (target, object.ffi.variant())))
                {
                    return Err(match object.ffi.variant() {
                        other if other != variant => {
                            fault!(Type, "cannot convert {value} of {other} to `{ty}` of {variant}")
                        }
                        _ => mismatch(value, ty),
                    });
                } else if target.is_const() && !pointee.is_const() {
                    return Err(fault!(
                        Const,
                        "converting {value} to `{ty}` would drop `const`; cast it if C does not write there"
                    ));
                }
                return object.live_address();
            }
            (_, kind) if let Some(text) = value.text() => {
                if !(matches!(kind, CKind::Void)
                    || matches!(kind, CKind::Integer) && pointee.size(variant)? == 1)
                {
                    return Err(mismatch(value, ty));
                } else if !pointee.is_const() {
                    return Err(fault!(
                        Const,
                        "cannot convert a string to `{ty}`, through which C could change it; copy it to an array, or declare the pointer `const`"
                    ));
                } else if let Some(address) = value.text_in_place() {
                    return Ok(address);
                }
                self.copy_of(text)?
            }
            (Value::List(_), CKind::Struct(_) | CKind::Union(_)) | (Value::Map(_), _)
                if matches!(lasting, Lasting::Call(_)) =>
            {
                self.create(pointee, core::slice::from_ref(value))?
            }
            (Value::List(items), kind) if !matches!(kind, CKind::Void | CKind::Function(_)) => self
                .create(
                    &self.complete(pointee).array(items.len())?,
                    core::slice::from_ref(value),
                )?,
            _ => return Err(mismatch(value, ty)),
        };
        let Lasting::Call(copies) = lasting else {
            return Err(fault!(
                Type,
                "a stored `{ty}` would outlive its copy of {value}; create an array, and keep it"
            ));
        };
        Ok(copies.push_mut(copy).address)
    }

    /// `value` as an object of the pointer type `ty`, which keeps alive what it points at.
    pub(super) fn convert_pointer(&self, ty: &CType, value: &Value) -> Result<Object> {
        let CKind::Pointer(pointee) = ty.kind() else { return Err(mismatch(value, ty)) };
        if let (Value::Function(function), CKind::Function(_)) = (value, pointee.kind()) {
            return self.kept_callback(ty, function);
        }
        let mut copies = Vec::new();
        let address = self.address_for(ty, pointee, value, Lasting::Call(&mut copies))?;
        let source = if let Value::Object(object) = value { Some(object) } else { copies.last() };
        Ok(self.pointer(ty.clone(), address, source.and_then(Object::anchor_for_a_cast)))
    }

    /// An array of `text` and a NUL.
    pub(super) fn copy_of(&self, text: &[u8]) -> Result<Object> {
        let (anchor, address) = Anchor::allocate(text.len() + 1, 1)?;
        // SAFETY: the memory is new, and large enough.
        unsafe { ptr::copy_nonoverlapping(text.as_ptr(), address, text.len()) };
        Ok(self.pointer(Type::C_STRING.into(), address, Some(anchor)))
    }
}

impl Object {
    /// What it points at when it is used as a pointer. A struct stands for its own address.
    pub(super) fn target(&self) -> Option<&CType> {
        match self.ty.kind() {
            CKind::Pointer(target) | CKind::Array(target, _) => Some(target),
            CKind::Struct(_) | CKind::Union(_) | CKind::Function(_) | CKind::Opaque => {
                Some(&self.ty)
            }
            _ => None,
        }
    }

    /// Its anchor, less the prepared call that goes with its own type.
    pub(super) fn anchor_for_a_cast(&self) -> Option<alloc::rc::Rc<Anchor>> {
        match self.anchor.as_deref()? {
            Anchor::Symbol { library, .. } => Some(library.clone()),
            _ => self.anchor.clone(),
        }
    }
}

/// Whether a pointer to one can serve as a pointer to the other. It is C's rule, except that integers
/// may differ in sign, and the pointers that functions take and return in what they point at.
pub fn are_alike((mut a, in_a): (&CType, Variant), (mut b, in_b): (&CType, Variant)) -> bool {
    // A loop, since typedefs can stack pointers without limit.
    loop {
        (a, b) = match (a.kind(), b.kind()) {
            (CKind::Pointer(a), CKind::Pointer(b)) if a.is_const() == b.is_const() => (a, b),
            (CKind::Pointer(_), _) | (_, CKind::Pointer(_)) => return false,
            (CKind::Array(_, ArrayLength::Fixed(m)), CKind::Array(_, ArrayLength::Fixed(n)))
                if m != n =>
            {
                return false;
            }
            (CKind::Array(a, _), CKind::Array(b, _)) => (a, b),
            (CKind::Void, CKind::Void) | (CKind::Bool, CKind::Bool) => return true,
            (CKind::Integer, CKind::Integer | CKind::Enum(_))
            | (CKind::Enum(_), CKind::Integer) => return a.size(in_a) == b.size(in_b),
            (CKind::Float, CKind::Float) if in_a != in_b => {
                return a.size(in_a) == b.size(in_b) && a.ty() == b.ty();
            }
            _ if in_a != in_b => return false,
            (CKind::Function(a), CKind::Function(b)) => return are_called_alike(a, b, in_a),
            _ => return a.is_compatible(b, in_a),
        }
    }
}

fn are_called_alike(a: &Prototype, b: &Prototype, variant: Variant) -> bool {
    let passed_alike = |a: &CType, b: &CType| match (a.kind(), b.kind()) {
        (CKind::Pointer(_), CKind::Pointer(_)) => true,
        // Apple's callers extend a narrow integer by its sign, and its callees rely on that.
        _ if a.size(variant).is_ok_and(|size| size < 4)
            && a.is_signed(variant) != b.is_signed(variant) =>
        {
            false
        }
        _ => are_alike((a, variant), (b, variant)),
    };
    let mut parameters = a.parameters().iter().zip(b.parameters());
    (a.is_variadic(), a.parameters().len()) == (b.is_variadic(), b.parameters().len())
        && passed_alike(a.result(), b.result())
        && parameters.all(|(a, b)| passed_alike(a.c_type(), b.c_type()))
}
