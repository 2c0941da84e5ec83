//! C values whose types are known at run time.

mod aggregate;
mod convert;
pub(super) mod format;
mod memory;
mod printf;
mod rust_types;
mod storage;
mod va_buffer;

pub use aggregate::{Aggregate, FieldKey};
pub(super) use memory::{Form, Payload};
pub use va_buffer::VaBuffer;

use super::{Error, Type, error};
use crate::emit::tagged;
use crate::layout::Scalar;
use crate::{Bf16, F16, F128, RawVaList, Variant};
use core::ffi::c_void;

macro_rules! values {
    ($($(#[$doc:meta])* $name:ident $(($payload:ty))?,)*) => {
        /// An argument or result of a checked call or callback.
        ///
        /// Nothing converts silently: an `int` parameter takes `I32` and no other. A type that depends
        /// on the variant takes what it [resolves](Type::resolve) to, so `long` is `I32` for Microsoft.
        /// `From` and `TryFrom` go to and from Rust's types.
        ///
        /// A C++ class with a non-trivial copy constructor or destructor must not be moved, so it
        /// appears as a `Pointer` to the object. For such a result, one more `Pointer` after the
        /// arguments says where to construct it, and the result itself is `Void`.
        #[derive(Clone, Debug, PartialEq)]
        #[non_exhaustive]
        #[repr(C, u8)]
        pub enum Value {
            $($(#[$doc])* $name $(($payload))? = Scalar::$name as u8,)*
            /// A struct, union, array, vector or complex number.
            Aggregate(Aggregate) = tagged::AGGREGATE,
            /// A `va_list`.
            VaList(RawVaList),
        }

        impl Value {
            /// The type.
            #[inline]
            pub fn ty(&self) -> &Type {
                // In the order of the tags. Indexing is cheaper than a branch for each kind.
                const SCALARS: &[Type] = &[$(Type::scalar(Scalar::$name)),*];
                match (SCALARS.get(usize::from(self.tag())), self) {
                    (Some(scalar), _) => scalar,
                    (_, Self::Aggregate(aggregate)) => aggregate.ty(),
                    _ => const { &Type::VA_LIST },
                }
            }

            /// The name of the kind that a type takes, for errors.
            fn name_for(scalar: Scalar) -> &'static str {
                match scalar {
                    $(Scalar::$name => stringify!($name),)*
                    _ => "",
                }
            }
        }
    };
}

values! {
    /// No result.
    Void,
    /// `bool`.
    Bool(bool),
    /// `signed char`.
    I8(i8),
    /// `unsigned char`.
    U8(u8),
    /// `short`.
    I16(i16),
    /// `unsigned short`.
    U16(u16),
    /// `int`.
    I32(i32),
    /// `unsigned`.
    U32(u32),
    /// `long long`.
    I64(i64),
    /// `unsigned long long`.
    U64(u64),
    /// `__int128`.
    I128(i128),
    /// `unsigned __int128`.
    U128(u128),
    /// `_Float16`.
    F16(F16),
    /// `__bf16`.
    Bf16(Bf16),
    /// `float`.
    F32(f32),
    /// `double`.
    F64(f64),
    /// `_Float128`, and AAPCS64's `long double`.
    F128(F128),
    /// Any pointer.
    Pointer(*mut c_void),
}

// SAFETY: the pointers in a value are only addresses. Following one takes an `unsafe` call.
unsafe impl Send for Value {}
// SAFETY: as above.
unsafe impl Sync for Value {}

impl Value {
    /// The address of the bytes, if the value is of type `ty`.
    #[inline(always)]
    fn bytes_as(&self, ty: &Type, variant: Variant) -> Option<*const c_void> {
        match self {
            Self::Aggregate(aggregate) => {
                let is_same = aggregate.ty().is_clone_of(ty) && aggregate.variant() == variant;
                (is_same || aggregate.ty().matches(aggregate.variant(), ty, variant))
                    .then(|| aggregate.as_ptr())
            }
            Self::VaList(list) => {
                (ty.is_va_list() && list.variant() == variant).then(|| list.as_ptr())
            }
            _ => (self.tag() == Self::tag_for(ty, variant)).then(|| self.payload()),
        }
    }

    /// What a raw call takes for this value as an argument of type `ty`.
    #[inline(always)]
    pub(super) fn argument_address(
        &self,
        ty: &Type,
        variant: Variant,
    ) -> Result<*const c_void, Error> {
        match self.bytes_as(ty, variant) {
            Some(address) => Ok(address),
            None if ty.is_pinned() => self.object_address().map(<*mut c_void>::cast_const),
            None => Err(self.mismatch(ty, variant)),
        }
    }

    /// The address of a class that must not be moved.
    pub(super) fn object_address(&self) -> Result<*mut c_void, Error> {
        match *self {
            Self::Pointer(object) if !object.is_null() => Ok(object),
            _ => Err(error!(
                Mismatch,
                "expected a `Value::Pointer` to a C++ object that must not be moved, found {}",
                if matches!(self, Self::Pointer(_)) { "null".into() } else { self.describe() }
            )),
        }
    }

    #[cold]
    pub(super) fn mismatch(&self, ty: &Type, variant: Variant) -> Error {
        let expected = describe(ty, variant);
        error!(
            Mismatch,
            "expected {expected}, found {}; nothing is converted silently",
            self.describe()
        )
    }

    fn describe(&self) -> alloc::string::String {
        match self {
            Self::Aggregate(aggregate) => describe(aggregate.ty(), aggregate.variant()),
            Self::VaList(list) => describe(self.ty(), list.variant()),
            _ => describe(self.ty(), Variant::NATIVE),
        }
    }
}

fn describe(ty: &Type, variant: Variant) -> alloc::string::String {
    match ty.as_scalar() {
        Some(scalar) => alloc::format!("`Value::{}`", Value::name_for(scalar.resolve(variant))),
        None if ty.is_va_list() => {
            alloc::format!("a `Value::VaList` of the {variant} variant")
        }
        None => alloc::format!("a `Value::Aggregate` of `{ty}` in the {variant} variant"),
    }
}
