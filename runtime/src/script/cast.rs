//! Casts.

use super::error::fault;
use super::number::Number;
use super::{Ffi, Result, Value};
use crate::{CKind, CType};
use core::ptr;

impl Ffi {
    /// C's cast to a number or pointer, which truncates, wraps and ignores `const`.
    ///
    /// A function becomes a callback that lasts until it is [freed](super::Object::free).
    pub fn cast(&self, ty: &CType, value: &Value) -> Result<Value<'static>> {
        let ty = &self.complete(ty);
        let refusal = || fault!(Type, "cannot cast {value} to `{ty}`");
        let address = match value {
            Value::Nil => Some(ptr::null_mut()),
            Value::Address(address) => Some(address.cast()),
            Value::Object(object) if object.target().is_some() => Some(object.live_address()?),
            // A narrower integer would look as if the string had been parsed.
            _ => {
                value.text_in_place().filter(|_| ty.size(self.variant()) == Ok(size_of::<usize>()))
            }
        };
        if let Some(number) = Number::of(ty, self.variant())? {
            let raw = match address {
                Some(_) if number.is_float() => return Err(refusal()),
                Some(address) => number.cast(&address.expose_provenance().into(), ty)?,
                None => number.cast(value, ty)?,
            };
            return match ty.size(self.variant())? {
                ..=8 => Ok(number.decode(raw)),
                _ => self.boxed(ty, raw).map(Value::Object),
            };
        }
        let (address, anchor) = match (ty.kind(), value) {
            (CKind::Pointer(_), Value::Function(_)) => {
                return self.convert_pointer(ty, value).map(Value::Object);
            }
            (CKind::Pointer(_), Value::Object(object)) if let Some(address) = address => {
                (address, object.anchor_for_a_cast())
            }
            (CKind::Pointer(_), _) if let Some(address) = address => (address, None),
            (CKind::Pointer(_), _) if let Some(whole) = value.whole() => {
                (ptr::with_exposed_provenance_mut(whole as usize), None)
            }
            (CKind::Pointer(_), _) if let Some(text) = value.text() => {
                let copy = self.copy_of(text)?;
                (copy.address, copy.anchor)
            }
            _ => return Err(refusal()),
        };
        Ok(self.pointer(ty.clone(), address, anchor).into_value())
    }
}
