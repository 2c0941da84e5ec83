//! Typed memory: reading it, and assigning to it.

use super::anchor::Anchor;
use super::error::fault;
use super::initialise::is_counted;
use super::number::Number;
use super::object::OPEN;
use super::pointer::Lasting;
use super::{Ffi, Object, Result, Value};
use crate::{ArrayLength, CKind, CMember, CType};
use alloc::rc::Rc;
use core::ptr;

/// Memory that can be read, and written unless it is `const`. Whoever makes one has checked its
/// bounds, or has only the promise of [`Ffi::new`].
pub struct Place<'a> {
    pub ffi: &'a Ffi,
    pub ty: &'a CType,
    pub address: *mut u8,
    pub size: usize,
    pub is_const: bool,
    pub anchor: Option<&'a Rc<Anchor>>,
    /// A bit-field's first bit in its first byte, and its width.
    bits: Option<(u32, u32)>,
    /// Whether no member is known to follow it.
    is_last: bool,
}

impl<'a> Place<'a> {
    pub fn new(
        ffi: &'a Ffi,
        ty: &'a CType,
        address: *mut u8,
        size: usize,
        anchor: Option<&'a Rc<Anchor>>,
    ) -> Self {
        Self { ffi, is_const: ty.is_const(), ty, address, size, anchor, bits: None, is_last: true }
    }

    pub fn of(object: &'a Object) -> Self {
        Self::new(&object.ffi, &object.ty, object.address, object.size, object.anchor.as_ref())
    }

    /// The field called `name`, also inside anonymous members.
    pub fn field(&self, name: &[u8]) -> Result<Option<Self>> {
        let (CKind::Struct(members) | CKind::Union(members)) = self.ty.kind() else {
            return Ok(None);
        };
        for member in members {
            match member.name() {
                Some(own) if own.as_bytes() == name => return self.member(member).map(Some),
                None if let Some(found) = self.member(member)?.field(name)? => {
                    return Ok(Some(found));
                }
                _ => {}
            }
        }
        Ok(None)
    }

    /// One of this struct's or union's own members.
    #[inline]
    pub fn member(&self, member: &'a CMember) -> Result<Self> {
        let (variant, ty) = (self.ffi.variant(), member.c_type());
        let (first, mut size) = (member.bit_offset(variant), ty.size(variant)?);
        let bits = member.bit_width().map(|width| ((first % 8) as u32, width.min(8 * size as u32)));
        let is_last = self.is_last
            && !matches!(self.ty.kind(), CKind::Struct([.., last]) if !ptr::eq(last, member));
        match (bits, ty.kind()) {
            (Some((shift, width)), _) => size = (shift + width).div_ceil(8) as usize,
            (_, CKind::Array(_, ArrayLength::Variable))
                if self.size != OPEN && self.size > self.ty.size(variant)? =>
            {
                size = self.size - self.ty.size(variant)?;
            }
            // Before 1999, a flexible array was written `[1]`. `[0]` also marks a place in a struct.
            (_, CKind::Array(_, ArrayLength::Fixed(length))) if length > usize::from(is_last) => {}
            (_, CKind::Array(..)) => size = OPEN,
            _ => {}
        }
        let (address, is_const) =
            (self.address.wrapping_add((first / 8) as usize), self.is_const || ty.is_const());
        Ok(Self { ty, address, size, is_const, bits, is_last, ..*self })
    }

    /// A number or pointer, or a view of anything else.
    pub fn load(self) -> Result<Value<'static>> {
        let (ffi, address) = (self.ffi, self.address);
        if let Some(number) = Number::of(self.ty, ffi.variant())? {
            // SAFETY: the place can be read.
            return unsafe {
                match self.bits {
                    Some((shift, width)) => {
                        Ok(number.narrowed(width).decode(read_bits(address, shift, width)))
                    }
                    None => ffi.number(number, self.ty, read(address, self.size)),
                }
            };
        }
        let (size, anchor) = (self.size, self.anchor);
        match self.ty.kind() {
            CKind::Pointer(_) => {
                // SAFETY: the place can be read.
                let address = unsafe { address.cast::<*mut u8>().read_unaligned() };
                Ok(ffi
                    .pointer(self.ty.clone(), address, anchor.and_then(Anchor::origin))
                    .into_value())
            }
            _ => Ok(Object {
                ffi: ffi.clone(),
                ty: self.qualified(),
                address,
                size,
                anchor: anchor.cloned(),
            }
            .into()),
        }
    }

    pub fn pointer(self) -> Result<Object> {
        if self.bits.is_some() {
            return Err(fault!(Type, "a bit-field has no address"));
        }
        Ok(self.ffi.pointer(self.qualified().pointer(), self.address, self.anchor.cloned()))
    }

    /// C's assignment. An aggregate is built aside first, as `value` may fail, or refer to this place.
    pub fn assign(mut self, value: &Value) -> Result<()> {
        let is_scalar = is_scalar(self.ty);
        if self.is_const || !is_scalar && has_const_member(self.ty) {
            return Err(fault!(
                Const,
                "cannot write {value} to `{}`, which is or holds `const`",
                self.qualified()
            ));
        }
        if is_scalar {
            return self.store(value);
        }
        if let Some(text) = value.text().filter(|_| self.holds_bytes()) {
            // As with `strcpy`, the rest stays as it is, and an array that runs on has room.
            let owned = self
                .anchor
                .and_then(Anchor::bounds)
                .map_or(OPEN, |it| it.end - self.address.addr());
            self.size = self.size.min(owned).min(text.len() + 1);
            self.store(value)?;
            // SAFETY: the byte after the text, if the array has one, can be written.
            unsafe { self.address.add(text.len()).write_bytes(0, self.size - text.len()) };
            return Ok(());
        }
        self.size = self.fixed_size()?;
        let built = self.ffi.allocate(self.ty.clone(), self.size)?;
        Place::of(&built).store(value)?;
        self.copy_from(&built, self.size);
        Ok(())
    }

    /// Initialises it, even if it is `const`. An aggregate must be zero beforehand.
    pub fn store(&self, value: &Value) -> Result<()> {
        let (ty, address) = (self.ty, self.address);
        if let Some(number) = Number::of(ty, self.ffi.variant())? {
            let raw =
                self.bits.map_or(number, |(_, width)| number.narrowed(width)).encode(value, ty)?;
            // SAFETY: the place can be written.
            unsafe {
                match self.bits {
                    Some((shift, width)) => write_bits(address, shift, width, raw),
                    None => write(address, self.size, raw),
                }
            }
        } else if let CKind::Pointer(pointee) = ty.kind() {
            let pointer = self.ffi.address_for(ty, pointee, value, Lasting::Stored)?;
            if let (Some(anchor), Value::Object(object)) = (self.anchor, value) {
                anchor.inherit(object.anchor.as_ref());
            }
            // SAFETY: the place can be written.
            unsafe { address.cast::<*mut u8>().write_unaligned(pointer) };
        } else {
            self.store_aggregate(value)?;
        }
        Ok(())
    }

    /// Copies `size` bytes, which both have.
    pub fn copy_from(&self, source: &Object, size: usize) {
        if let Some(anchor) = self.anchor {
            anchor.inherit(source.anchor.as_ref());
        }
        // SAFETY: the place can be written, and an object can be read.
        unsafe { ptr::copy(source.address, self.address, size) };
    }

    /// The size that an initialiser may fill.
    pub fn fixed_size(&self) -> Result<usize> {
        match self.size {
            OPEN if is_counted(self.ty) => Ok(0),
            OPEN => Ok(self.ty.size(self.ffi.variant())?),
            size => Ok(size),
        }
    }

    fn qualified(&self) -> CType {
        if self.is_const && !self.ty.is_const() { self.ty.constant() } else { self.ty.clone() }
    }
}

impl Ffi {
    /// The value of a number's bits.
    #[inline(always)]
    pub(super) fn number(&self, number: Number, ty: &CType, raw: u128) -> Result<Value<'static>> {
        if number.overflows_a_value(raw) {
            return self.boxed(ty, raw).map(Value::Object);
        }
        Ok(number.decode(raw))
    }

    /// An object that holds a number's bits.
    #[inline(never)]
    pub(super) fn boxed(&self, ty: &CType, raw: u128) -> Result<Object> {
        let object = self.allocate(ty.clone(), ty.size(self.variant())?)?;
        // SAFETY: the memory is the object's own.
        unsafe { write(object.address, object.size, raw) };
        Ok(object)
    }
}

pub fn is_scalar(ty: &CType) -> bool {
    matches!(
        ty.kind(),
        CKind::Bool | CKind::Integer | CKind::Enum(_) | CKind::Float | CKind::Pointer(_)
    )
}

fn has_const_member(ty: &CType) -> bool {
    match ty.kind() {
        CKind::Struct(members) | CKind::Union(members) => {
            members.iter().map(CMember::c_type).any(|it| it.is_const() || has_const_member(it))
        }
        CKind::Array(element, _) => has_const_member(element),
        _ => false,
    }
}

/// # Safety
///
/// `size` is that of a number, and that many bytes can be read.
#[inline]
pub unsafe fn read(address: *const u8, size: usize) -> u128 {
    // SAFETY: the caller's promise.
    unsafe {
        match size {
            1 => address.read().into(),
            2 => address.cast::<u16>().read_unaligned().into(),
            4 => address.cast::<u32>().read_unaligned().into(),
            8 => address.cast::<u64>().read_unaligned().into(),
            _ => address.cast::<u128>().read_unaligned(),
        }
    }
}

/// # Safety
///
/// `size` is that of a number, and that many bytes can be written.
#[inline]
pub unsafe fn write(address: *mut u8, size: usize, raw: u128) {
    // SAFETY: the caller's promise.
    unsafe {
        match size {
            1 => address.write(raw as u8),
            2 => address.cast::<u16>().write_unaligned(raw as u16),
            4 => address.cast::<u32>().write_unaligned(raw as u32),
            8 => address.cast::<u64>().write_unaligned(raw as u64),
            _ => address.cast::<u128>().write_unaligned(raw),
        }
    }
}

/// Each byte of a bit-field: its index, the mask of its bits, where they start in the byte, and where
/// in the value. Going by bytes touches nothing beyond a packed struct.
fn pieces(shift: u32, width: u32) -> impl Iterator<Item = (usize, u8, u32, u32)> {
    (0..(shift + width).div_ceil(8)).map(move |index| {
        let (from, to) = (shift.max(8 * index), (shift + width).min(8 * index + 8));
        (index as usize, (((1u32 << (to - from)) - 1) << (from % 8)) as u8, from % 8, from - shift)
    })
}

/// # Safety
///
/// The bit-field's bytes can be read.
unsafe fn read_bits(address: *const u8, shift: u32, width: u32) -> u128 {
    pieces(shift, width).fold(0, |raw, (index, mask, in_byte, in_value)| {
        // SAFETY: the caller's promise.
        raw | u128::from((unsafe { *address.add(index) } & mask) >> in_byte) << in_value
    })
}

/// # Safety
///
/// The bit-field's bytes can be read and written.
unsafe fn write_bits(address: *mut u8, shift: u32, width: u32, raw: u128) {
    for (index, mask, in_byte, in_value) in pieces(shift, width) {
        // SAFETY: the caller's promise.
        let byte = unsafe { &mut *address.add(index) };
        *byte = *byte & !mask | ((raw >> in_value) as u8) << in_byte & mask;
    }
}
