//! Between [`Value`] and Rust's own types.

use super::{Aggregate, Value};
use crate::dynamic::{Error, error};
use crate::{Bf16, F16, F128, RawVaList};
use core::ffi::{CStr, c_void};

macro_rules! conversions {
    ($($name:ident: $type:ty,)*) => {$(
        impl From<$type> for Value {
            #[inline]
            fn from(value: $type) -> Self {
                Self::$name(value)
            }
        }
        conversions!(@back $name: $type);
    )*};
    (@back $name:ident: $type:ty) => {
        impl TryFrom<&Value> for $type {
            type Error = Error;

            #[inline]
            fn try_from(value: &Value) -> Result<Self, Error> {
                match value {
                    Value::$name(inner) => Ok(inner.clone()),
                    _ => Err(unexpected(stringify!($name), value)),
                }
            }
        }

        impl TryFrom<Value> for $type {
            type Error = Error;

            #[inline]
            fn try_from(value: Value) -> Result<Self, Error> {
                match value {
                    Value::$name(inner) => Ok(inner),
                    _ => Err(unexpected(stringify!($name), &value)),
                }
            }
        }
    };
}

conversions! {
    Bool: bool,
    I8: i8,
    U8: u8,
    I16: i16,
    U16: u16,
    I32: i32,
    U32: u32,
    I64: i64,
    U64: u64,
    I128: i128,
    U128: u128,
    F16: F16,
    Bf16: Bf16,
    F32: f32,
    F64: f64,
    F128: F128,
    Aggregate: Aggregate,
    VaList: RawVaList,
}
conversions!(@back Pointer: *mut c_void);

/// `size_t` and `ptrdiff_t` are the fixed-size integers of a pointer's width.
macro_rules! sizes {
    ($($type:ty: $wide:ty, $narrow:ty;)*) => {$(
        sizes!(@one $type, cfg_select! { target_pointer_width = "64" => { $wide } _ => { $narrow } });
    )*};
    (@one $type:ty, $fixed:ty) => {
        impl From<$type> for Value {
            #[inline]
            fn from(value: $type) -> Self {
                (value as $fixed).into()
            }
        }

        impl TryFrom<&Value> for $type {
            type Error = Error;

            #[inline]
            fn try_from(value: &Value) -> Result<Self, Error> {
                <$fixed>::try_from(value).map(|fixed| fixed as Self)
            }
        }

        impl TryFrom<Value> for $type {
            type Error = Error;

            #[inline]
            fn try_from(value: Value) -> Result<Self, Error> {
                Self::try_from(&value)
            }
        }
    };
}

sizes! {
    usize: u64, u32;
    isize: i64, i32;
}

#[cold]
fn unexpected(name: &str, found: &Value) -> Error {
    error!(Mismatch, "expected `Value::{name}`, found {}", found.describe())
}

impl From<()> for Value {
    fn from((): ()) -> Self {
        Self::Void
    }
}

impl<T> From<*mut T> for Value {
    fn from(pointer: *mut T) -> Self {
        Self::Pointer(pointer.cast())
    }
}

impl<T> From<*const T> for Value {
    fn from(pointer: *const T) -> Self {
        pointer.cast_mut().into()
    }
}

/// Only for text that outlives the value, as a literal does. For other text, use its `as_ptr`.
impl From<&'static CStr> for Value {
    fn from(text: &'static CStr) -> Self {
        text.as_ptr().into()
    }
}
