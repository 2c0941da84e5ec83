//! New objects, and aggregates from lists, maps, tables and strings.

use super::error::fault;
use super::number::mismatch;
use super::place::{Place, is_scalar};
use super::pointer::are_alike;
use super::{Error, Ffi, Object, Result, Table, Value};
use crate::{ArrayLength, CKind, CMember, CType};
use alloc::borrow::Cow;
use core::ptr;

/// Gives the item at an index, or `None` at the end.
type Items<'i, 'v> = &'i dyn Fn(usize) -> Option<Cow<'v, Value<'v>>>;

impl Ffi {
    /// A new, zeroed object that owns its memory.
    ///
    /// A type with a `[?]` takes its length first. Then comes one value for the whole object, or one
    /// for each of its first fields or elements. An array repeats a lone element. A `T[]` takes its
    /// length from its list or string.
    pub fn create(&self, ty: &CType, mut initialisers: &[Value]) -> Result<Object> {
        let ty = self.complete(ty);
        if let CKind::Pointer(_) = ty.kind() {
            return match initialisers {
                [] => self.convert_pointer(&ty, &Value::Nil),
                [value] => self.convert_pointer(&ty, value),
                _ => Err(too_many(&ty)),
            };
        }
        let count = match (ty.kind(), initialisers) {
            _ if !is_counted(&ty) => None,
            (CKind::Array(_, ArrayLength::Unknown), [Value::List(items)]) => Some(items.len()),
            (CKind::Array(_, ArrayLength::Unknown), [it]) if let Some(text) = it.text() => {
                Some(text.len() + 1)
            }
            _ => {
                let count = initialisers.split_off_first().unwrap_or(&Value::Nil);
                let length = count.whole().and_then(|it| usize::try_from(it).ok());
                Some(
                    length
                        .ok_or_else(|| fault!(Type, "`{ty}` needs a length first, not {count}"))?,
                )
            }
        };
        let size = self.size_of(&ty, count).ok_or_else(|| match (ty.ty(), count) {
            (Err(why), _) => why.into(),
            (_, Some(count)) => fault!(Memory, "cannot allocate `{ty}` with {count} elements"),
            _ => fault!(Type, "`{ty}` has no size, so there can be no object of it"),
        })?;
        let object = self.allocate(ty, size)?;
        let place = Place::of(&object);
        match initialisers {
            [] => {}
            [value] if is_scalar(place.ty) || place.takes_whole(value) => place.store(value)?,
            _ if is_scalar(place.ty) => return Err(too_many(place.ty)),
            _ => place.store_items(
                &|index| initialisers.get(index).map(Cow::Borrowed),
                Rule::Arguments,
            )?,
        }
        Ok(object)
    }
}

/// Where a list of items comes from.
#[derive(Clone, Copy, PartialEq)]
enum Rule {
    List,
    /// A lone element is repeated.
    Arguments,
    /// The same for a fixed length. A struct ignores surplus items.
    Table,
}

impl Place<'_> {
    /// Whether a lone initialiser is for the whole aggregate, and not for its first part.
    fn takes_whole(&self, value: &Value) -> bool {
        match value {
            Value::List(_) | Value::Map(_) | Value::Table(_) => true,
            Value::Object(object) => self.can_copy(object),
            _ => value.text().is_some() && self.holds_bytes(),
        }
    }

    fn can_copy(&self, source: &Object) -> bool {
        !source.is_an_address()
            && are_alike((self.ty, self.ffi.variant()), (&source.ty, source.ffi.variant()))
    }

    pub fn holds_bytes(&self) -> bool {
        matches!(self.ty.kind(), CKind::Array(it, _)
            if matches!(it.kind(), CKind::Integer) && it.size(self.ffi.variant()) == Ok(1))
    }

    pub fn store_aggregate(&self, value: &Value) -> Result<()> {
        let (ty, size) = (self.ty, self.fixed_size()?);
        match (value, ty.kind()) {
            (Value::Object(source), _) if self.can_copy(source) => match source.size() {
                Some(had) if had <= size => self.copy_from(source, had),
                _ => return Err(fault!(Range, "this {value} does not fit `{ty}` of {size} bytes")),
            },
            #[cfg(target_arch = "aarch64")]
            (Value::Object(source), CKind::VaList) if matches!(source.ty.kind(), CKind::VaList) => {
                // SAFETY: the source is a `va_list` of its own variant.
                let list =
                    unsafe { crate::RawVaList::read_from(source.ffi.variant(), source.address()) };
                let list = list.to_host().filter(|it| it.variant() == self.ffi.variant());
                let list = list.ok_or_else(|| {
                    fault!(
                        Type,
                        "a `va_list` of {} is of no use in {}",
                        source.ffi.variant(),
                        self.ffi.variant()
                    )
                })?;
                // SAFETY: both hold a `va_list` of this variant.
                unsafe { ptr::copy(list.as_ptr().cast(), self.address, size) };
            }
            _ if let Some(text) = value.text().filter(|_| self.holds_bytes()) => {
                if text.len() > size {
                    return Err(fault!(
                        Range,
                        "a string of {} bytes does not fit `{ty}` of {size}",
                        text.len()
                    ));
                }
                // SAFETY: it fits. The rest is zero already.
                unsafe { ptr::copy(text.as_ptr(), self.address, text.len()) };
            }
            (_, CKind::VaList | CKind::Opaque) => return Err(mismatch(value, ty)),
            (Value::List(items), _) => {
                self.store_items(&|index| items.get(index).map(Cow::Borrowed), Rule::List)?
            }
            (Value::Map(members), CKind::Struct(_) | CKind::Union(_)) => {
                for (name, value) in members {
                    let field = self.field(name.as_bytes())?;
                    let field =
                        field.ok_or_else(|| fault!(Undeclared, "`{ty}` has no field `{name}`"))?;
                    self.store_field(&field, name, value)?;
                }
            }
            (Value::Table(table), CKind::Struct(_) | CKind::Union(_))
                if table.item(0).is_none() =>
            {
                self.store_named(&**table)?;
            }
            (Value::Table(table), _) => {
                self.store_items(&|index| table.item(index).map(Cow::Owned), Rule::Table)?
            }
            (
                Value::Integer(_) | Value::Word(_) | Value::Float(_),
                CKind::Complex(_) | CKind::Vector(..),
            ) => {
                self.store_items(
                    &|index| (index == 0).then_some(Cow::Borrowed(value)),
                    Rule::Arguments,
                )?;
            }
            _ => return Err(mismatch(value, ty)),
        }
        Ok(())
    }

    fn store_items(&self, items: Items, rule: Rule) -> Result<()> {
        let (ty, variant) = (self.ty, self.ffi.variant());
        let (element, length, repeats) = match ty.kind() {
            CKind::Struct(_) | CKind::Union(_) => {
                let used = self.store_in_order(items, 0)?;
                return if rule == Rule::Table || items(used).is_none() {
                    Ok(())
                } else {
                    Err(too_many(ty))
                };
            }
            CKind::Array(element, ArrayLength::Fixed(length)) | CKind::Vector(element, length) => {
                (element, length, rule != Rule::List)
            }
            CKind::Array(element, _) => {
                let length = self.fixed_size()?.checked_div(element.size(variant)?);
                (element, length.unwrap_or(0), rule == Rule::Arguments)
            }
            CKind::Complex(part) => (part, 2, false),
            _ => return Err(fault!(Type, "`{ty}` has no parts to initialise")),
        };
        let stride = element.size(variant)?;
        let at = |index: usize| self.address.wrapping_add(index * stride);
        let mut count = 0;
        while let Some(item) = items(count) {
            if count == length {
                return Err(too_many(ty));
            }
            let stored = Place::new(self.ffi, element, at(count), stride, self.anchor).store(&item);
            stored.map_err(|error| error.within(format_args!("element {count} of `{ty}`")))?;
            count += 1;
        }
        // Each round doubles what is filled.
        let repeats = repeats && count == 1;
        while repeats && count < length {
            let more = count.min(length - count);
            // SAFETY: both runs are within the array.
            unsafe { ptr::copy_nonoverlapping(at(0), at(count), more * stride) };
            count += more;
        }
        Ok(())
    }

    /// Fills fields from the item at `next` on, and returns the index of the first that is left.
    fn store_in_order(&self, items: Items, mut next: usize) -> Result<usize> {
        let members = match self.ty.kind() {
            CKind::Struct(members) => members,
            CKind::Union(members) => &members[..members.len().min(1)],
            _ => &[],
        };
        for member in members {
            if member.name().is_none() {
                next = self.member(member)?.store_in_order(items, next)?;
            } else if let Some(item) = items(next) {
                self.store_member(member, &item)?;
                next += 1;
            }
        }
        Ok(next)
    }

    /// Fills the fields that `table` names, of a union only the first, and says if there were any.
    fn store_named(&self, table: &dyn Table) -> Result<bool> {
        let (CKind::Struct(members) | CKind::Union(members)) = self.ty.kind() else {
            return Ok(false);
        };
        let mut any = false;
        for member in members {
            any |= match member.name() {
                None => self.member(member)?.store_named(table)?,
                Some(name) => table
                    .member(name)
                    .map(|it| self.store_member(member, &it))
                    .transpose()?
                    .is_some(),
            };
            if any && matches!(self.ty.kind(), CKind::Union(_)) {
                break;
            }
        }
        Ok(any)
    }

    fn store_member(&self, member: &CMember, value: &Value) -> Result<()> {
        self.store_field(&self.member(member)?, member.name().unwrap_or_default(), value)
    }

    fn store_field(&self, field: &Place, name: &str, value: &Value) -> Result<()> {
        field
            .store(value)
            .map_err(|error| error.within(format_args!("field `{name}` of `{}`", self.ty)))
    }
}

/// The element of an array with no length, or of the `[?]` that ends a struct.
pub fn counted_element(ty: &CType) -> Option<&CType> {
    match ty.kind() {
        CKind::Array(element, ArrayLength::Variable | ArrayLength::Unknown) => Some(element),
        CKind::Struct([.., last]) => match last.c_type().kind() {
            CKind::Array(element, ArrayLength::Variable) => Some(element),
            _ => None,
        },
        _ => None,
    }
}

pub fn is_counted(ty: &CType) -> bool {
    counted_element(ty).is_some()
}

fn too_many(ty: &CType) -> Error {
    fault!(Type, "too many initialisers for `{ty}`")
}
