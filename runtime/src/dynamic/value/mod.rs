//! C values whose types are known at run time.

mod aggregate;
mod bytes;
mod convert;
mod printf;
mod rust_types;
mod storage;
mod va_buffer;

pub use aggregate::{Aggregate, FieldKey};
pub use va_buffer::VaBuffer;

use super::{Error, Type, error};
use crate::layout::Scalar;
use crate::plan::Classified;
use crate::{Bf16, F16, F128, RawVaList, Variant};
use bytes::{copy, copy_scalar};
use core::ffi::c_void;
use core::mem::MaybeUninit;
use core::ptr;

/// Where the contents of every kind of [`Value`] begin, as `repr(C, u8)` guarantees.
const PAYLOAD: usize = align_of::<Value>();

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
            Aggregate(Aggregate) = 64,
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

            /// The scalar that it is, and the address of its bytes.
            #[inline(always)]
            pub(super) fn as_scalar(&self) -> Option<(Scalar, *const c_void)> {
                let scalar = match self {
                    $(Self::$name { .. } => Scalar::$name,)*
                    _ => return None,
                };
                Some((scalar, self.payload()))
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
    /// Copies a value of type `ty` out of memory.
    ///
    /// # Safety
    ///
    /// `address` must point at such a value, as `variant` lays it out, with every field initialised.
    /// It need not be aligned.
    #[inline(always)]
    pub unsafe fn read(ty: &Type, variant: Variant, address: *const c_void) -> Result<Self, Error> {
        let size = ty.size(variant);
        // SAFETY: the caller's promise, and `produce` gives room for `size` bytes.
        unsafe { Self::produce(ty, variant, |to| copy(address, to, size)) }
    }

    /// Copies this value into memory, if it is of type `ty`.
    ///
    /// # Safety
    ///
    /// `address` must be valid for writing `ty.size(variant)` bytes. It need not be aligned.
    #[inline]
    pub unsafe fn write(
        &self,
        ty: &Type,
        variant: Variant,
        address: *mut c_void,
    ) -> Result<(), Error> {
        let from = self.bytes_as(ty, variant).ok_or_else(|| self.mismatch(ty, variant))?;
        // SAFETY: the value has the type's size, and the caller vouches for the room.
        unsafe { copy(from, address, ty.size(variant)) };
        Ok(())
    }

    /// Makes a value by lending `fill` a buffer with the size and alignment of `ty`.
    ///
    /// # Safety
    ///
    /// `fill` must write a value of that type.
    #[inline(always)]
    pub(super) unsafe fn produce(
        ty: &Type,
        variant: Variant,
        fill: impl FnOnce(*mut c_void),
    ) -> Result<Self, Error> {
        if let Some(scalar) = ty.as_scalar() {
            // Filling a whole `Value` would have it copied whole.
            let mut payload = MaybeUninit::<u128>::uninit();
            fill(payload.as_mut_ptr().cast());
            let mut value = MaybeUninit::uninit();
            // SAFETY: `fill` supplied the payload.
            unsafe {
                Self::init_scalar(&mut value, Classified::of(scalar, variant).resolved, payload);
                Ok(value.assume_init())
            }
        } else {
            Self::produce_other(ty, variant, fill)
        }
    }

    /// With one variable and one way out, the value is built where the caller wants it.
    #[inline(never)]
    fn produce_other(
        ty: &Type,
        variant: Variant,
        fill: impl FnOnce(*mut c_void),
    ) -> Result<Self, Error> {
        let mut value = if ty.is_va_list() {
            Ok(Self::VaList(RawVaList::on_stack(variant, ptr::null_mut())))
        } else {
            Aggregate::zeroed(ty, variant).map(Self::Aggregate)
        };
        match &mut value {
            Ok(Self::Aggregate(aggregate)) => fill(aggregate.as_mut_ptr()),
            Ok(Self::VaList(list)) => fill((&raw mut list.cursor).cast()),
            _ => {}
        }
        value
    }

    /// [`read`](Self::read) for a fixed-size scalar, straight into `slot`.
    ///
    /// # Safety
    ///
    /// The same.
    #[inline(always)]
    pub(super) unsafe fn read_scalar(
        slot: &mut MaybeUninit<Self>,
        scalar: Scalar,
        address: *const c_void,
    ) {
        let tag = slot.as_mut_ptr().cast::<u8>();
        // SAFETY: the caller's promise. The tag is the first byte, and no scalar is larger than the payload.
        unsafe {
            *tag = scalar as u8;
            copy_scalar(address, tag.add(PAYLOAD).cast(), scalar);
        }
    }

    /// [`write`](Self::write) for a fixed-size scalar. Returns whether this value is one of that type.
    ///
    /// # Safety
    ///
    /// The same.
    #[inline(always)]
    pub(super) unsafe fn write_scalar(&self, scalar: Scalar, address: *mut c_void) -> bool {
        let matches = self.tag() == scalar as u8;
        if matches {
            // SAFETY: the caller's promise, and the payload is of that type.
            unsafe { copy_scalar(self.payload(), address, scalar) };
        }
        matches
    }

    /// # Safety
    ///
    /// `payload` must start with a value of the fixed-size type `scalar`.
    #[inline(always)]
    unsafe fn init_scalar(
        slot: &mut MaybeUninit<Self>,
        scalar: Scalar,
        payload: MaybeUninit<u128>,
    ) {
        let tag = slot.as_mut_ptr().cast::<u8>();
        // SAFETY: the tag is the first byte.
        unsafe {
            *tag = scalar as u8;
            *tag.add(PAYLOAD).cast() = payload;
            if scalar == Scalar::Bool {
                core::hint::cold_path();
                *tag.add(PAYLOAD) = u8::from(*tag.add(PAYLOAD) != 0);
            }
        }
    }

    /// For a scalar, the number of its [`Scalar`].
    #[inline(always)]
    fn tag(&self) -> u8 {
        // SAFETY: the tag is the first byte.
        unsafe { *ptr::from_ref(self).cast() }
    }

    #[inline(always)]
    fn payload(&self) -> *const c_void {
        ptr::from_ref(self).wrapping_byte_add(PAYLOAD).cast()
    }

    /// The address of the bytes, if it takes no more than a glance to see that they are of type `ty`.
    #[inline(always)]
    pub(super) fn bytes_if_exactly(&self, ty: &Type, variant: Variant) -> Option<*const c_void> {
        match (ty.as_scalar(), self) {
            (Some(scalar), _) => {
                let matches = self.tag() == Classified::of(scalar, variant).resolved as u8;
                matches.then(|| self.payload())
            }
            (_, Self::Aggregate(aggregate)) => (aggregate.ty().is_clone_of(ty)
                && aggregate.variant() == variant)
                .then(|| aggregate.as_ptr()),
            _ => None,
        }
    }

    /// The address of the bytes, if the value is of type `ty`.
    #[inline(always)]
    fn bytes_as(&self, ty: &Type, variant: Variant) -> Option<*const c_void> {
        self.bytes_if_exactly(ty, variant).or_else(|| match self {
            Self::Aggregate(aggregate) => {
                aggregate.ty().matches(aggregate.variant(), ty, variant).then(|| aggregate.as_ptr())
            }
            Self::VaList(list) => {
                (ty.is_va_list() && list.variant() == variant).then(|| list.as_ptr())
            }
            _ => None,
        })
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
