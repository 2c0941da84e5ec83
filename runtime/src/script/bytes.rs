//! Memory as bytes: strings, copying and filling.

use super::error::fault;
use super::{Ffi, Result, Value};
use alloc::vec::Vec;
use core::ffi::CStr;
use core::{ptr, slice};

/// The memory that a string, pointer, array or struct leads to.
struct Span {
    address: *mut u8,
    room: Option<usize>,
    is_const: bool,
}

impl Span {
    fn of(value: &Value) -> Result<Self> {
        let (address, room, is_const) = match value {
            Value::Bytes(bytes) => (bytes.as_ptr().cast_mut(), Some(bytes.len()), true),
            Value::Terminated(bytes) => (bytes.as_ptr().cast_mut(), Some(bytes.len()), true),
            Value::Nil => (ptr::null_mut(), None, false),
            Value::Address(address) => (address.cast(), None, false),
            Value::Object(object) => (
                object.live_address()?,
                object.room(),
                object.target().unwrap_or(&object.ty).is_const(),
            ),
            _ => {
                return Err(fault!(
                    Type,
                    "expected a pointer, array, struct or string, found {value}"
                ));
            }
        };
        Ok(Self { address, room, is_const })
    }

    /// The address of `length` bytes.
    fn reach(&self, value: &Value, length: usize) -> Result<*mut u8> {
        match self.room.unwrap_or(isize::MAX as usize) {
            // C hands out a null pointer for an empty buffer.
            _ if length == 0 => Ok(ptr::dangling_mut()),
            _ if self.address.is_null() => {
                Err(fault!(Null, "cannot reach {length} bytes through a null pointer"))
            }
            room if length > room => {
                Err(fault!(Bounds, "{length} bytes are more than the {room} left in {value}"))
            }
            _ => Ok(self.address),
        }
    }

    fn writable(value: &Value, length: usize) -> Result<*mut u8> {
        match Self::of(value)? {
            Self { is_const: true, .. } => {
                Err(fault!(Const, "cannot write to {value}, whose bytes are `const`"))
            }
            span => span.reach(value, length),
        }
    }
}

impl Ffi {
    /// A copy of `length` bytes. With no length, they end before the first NUL, or with their array
    /// or owned object.
    pub fn string(&self, source: &Value, length: Option<usize>) -> Result<Vec<u8>> {
        let span = Span::of(source)?;
        let length = match (length, span.room) {
            (Some(length), _) => length,
            _ if span.address.is_null() => {
                return Err(fault!(Null, "cannot read a string through a null pointer"));
            }
            (None, Some(room)) => {
                // SAFETY: the object has this many bytes.
                (0..room).find(|&index| unsafe { *span.address.add(index) } == 0).unwrap_or(room)
            }
            // SAFETY: `Ffi::new`'s promise.
            (None, None) => unsafe { CStr::from_ptr(span.address.cast()) }.count_bytes(),
        };
        let (address, mut bytes) = (span.reach(source, length)?, Vec::new());
        bytes
            .try_reserve_exact(length)
            .map_err(|_| fault!(Memory, "cannot allocate {length} bytes"))?;
        // SAFETY: checked where the bounds are known, and otherwise `Ffi::new`'s promise.
        bytes.extend_from_slice(unsafe { slice::from_raw_parts(address, length) });
        Ok(bytes)
    }

    /// `memmove`. With no length, it copies a string and a NUL.
    pub fn copy(&self, target: &Value, source: &Value, length: Option<usize>) -> Result<()> {
        let (length, ending) = match (length, source.text()) {
            (Some(length), _) => (length, 0),
            (None, Some(text)) => (text.len(), 1),
            (None, None) => return Err(fault!(Type, "copying from {source} needs a length")),
        };
        let (to, from) =
            (Span::writable(target, length + ending)?, Span::of(source)?.reach(source, length)?);
        if let (Value::Object(target), Value::Object(source)) = (target, source)
            && let Some(anchor) = &target.anchor
        {
            anchor.inherit(source.anchor.as_ref());
        }
        // SAFETY: checked where the bounds are known, and otherwise `Ffi::new`'s promise.
        unsafe {
            ptr::copy(from, to, length);
            to.add(length).write_bytes(0, ending);
        }
        Ok(())
    }

    /// `memset`.
    pub fn fill(&self, target: &Value, length: usize, byte: u8) -> Result<()> {
        // SAFETY: checked where the bounds are known, and otherwise `Ffi::new`'s promise.
        unsafe { Span::writable(target, length)?.write_bytes(byte, length) };
        Ok(())
    }
}
