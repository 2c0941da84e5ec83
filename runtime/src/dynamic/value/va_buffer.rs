//! Builds a `va_list` from values, and reads values from one.

use super::Value;
use crate::dynamic::signature::{check_count, check_parameter};
use crate::dynamic::{Error, Signature, Type};
use crate::types::va_list::BLOCKS_PER_ARGUMENT;
use crate::{RawVaList, Variant};
use alloc::vec::Vec;
use core::ffi::c_void;

/// The arguments behind a `va_list` of any variant.
///
/// ```
/// use abi64::{Type, VaBuffer, Value, Variant};
///
/// let buffer = VaBuffer::new(Variant::Apple, [Value::I16(-7), Value::F32(1.5)])?;
/// let mut list = buffer.list();
/// assert_eq!(unsafe { list.arg(&Type::I32) }?, Value::I32(-7));
/// assert_eq!(unsafe { list.arg(&Type::F64) }?, Value::F64(1.5));
/// # Ok::<(), abi64::Error>(())
/// ```
#[derive(Debug)]
pub struct VaBuffer {
    variant: Variant,
    slots: Vec<Block>,
    /// The slot of a large aggregate points in here.
    values: Vec<Value>,
}

#[derive(Clone, Debug)]
#[repr(C, align(16))]
struct Block([*mut c_void; 2]);

// SAFETY: the slots point only into `values`, which is `Send` and `Sync`, and neither ever changes.
unsafe impl Send for VaBuffer {}
// SAFETY: as above.
unsafe impl Sync for VaBuffer {}

impl VaBuffer {
    /// Lays `values` out as the tail of a call in `variant`, promoted as in C.
    pub fn new(variant: Variant, values: impl IntoIterator<Item = Value>) -> Result<Self, Error> {
        let values: Vec<Value> = values.into_iter().take(Signature::MAX_ARGUMENTS + 1).collect();
        check_count(values.len())?;
        let mut slots =
            alloc::vec![Block([core::ptr::null_mut(); 2]); values.len() * BLOCKS_PER_ARGUMENT];
        let mut end = RawVaList::on_stack(variant, slots.as_mut_ptr().cast());
        let mut push = |value: &Value| {
            check_parameter(value.ty(), true)?;
            let address = value.argument_address(value.ty(), variant)?;
            // SAFETY: there is room for every value, and `address` is this one's.
            Ok(unsafe { end.push(value.ty().layout(variant), address.cast()) }?)
        };
        for (index, value) in values.iter().enumerate() {
            push(value).map_err(|error: Error| error.at_argument(index))?;
        }
        Ok(Self { variant, slots, values })
    }

    /// A list at the first value. It is valid until the buffer is dropped.
    pub fn list(&self) -> RawVaList {
        RawVaList::on_stack(self.variant, self.slots.as_ptr().cast_mut().cast())
    }

    /// The values, before promotion.
    pub fn values(&self) -> &[Value] {
        &self.values
    }
}

impl RawVaList {
    /// `va_arg`. A type that C promotes, such as `float`, is read as promoted and converted back.
    ///
    /// # Safety
    ///
    /// The list's arguments must still exist, and the next must be of type `ty`.
    pub unsafe fn arg(&mut self, ty: &Type) -> Result<Value, Error> {
        check_parameter(ty, true)?;
        let variant = self.variant();
        let layout = ty.usable_layout(variant)?;
        let mut pulled = Ok(());
        // SAFETY: the caller's promise. Only an aggregate can be refused, and it starts out zeroed.
        let value =
            unsafe { Value::produce(ty, variant, |to| pulled = self.pull(layout, to.cast())) };
        pulled?;
        value
    }
}
