//! `ffi_type`: the built-in ones, and the layout of the rest.

use crate::{Abi, Status};
use abi64::Type;
use std::ffi::c_uint;
use std::ptr::{self, NonNull};
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicU16, AtomicUsize};

/// The values of an `ffi_type`'s `type`.
#[allow(missing_docs, reason = "each is the header's constant of that name")]
pub mod code {
    pub const VOID: u16 = 0;
    pub const INT: u16 = 1;
    pub const FLOAT: u16 = 2;
    pub const DOUBLE: u16 = 3;
    pub const LONGDOUBLE: u16 = 4;
    pub const UINT8: u16 = 5;
    pub const SINT8: u16 = 6;
    pub const UINT16: u16 = 7;
    pub const SINT16: u16 = 8;
    pub const UINT32: u16 = 9;
    pub const SINT32: u16 = 10;
    pub const UINT64: u16 = 11;
    pub const SINT64: u16 = 12;
    pub const STRUCT: u16 = 13;
    pub const POINTER: u16 = 14;
    pub const COMPLEX: u16 = 15;
    pub const UINT128: u16 = 16;
    pub const SINT128: u16 = 17;
    pub const VECTOR: u16 = 18;
    pub const UNION: u16 = 64;
}

/// `ffi_type`.
#[repr(C)]
pub struct FfiType {
    /// 0 until it is laid out.
    pub size: usize,
    /// The alignment.
    pub alignment: u16,
    /// One of [`code`].
    pub code: u16,
    /// Null, or a list that ends with null.
    pub elements: *const *mut FfiType,
}

// SAFETY: the built-in types never change, and the others are written through atomics.
unsafe impl Sync for FfiType {}

macro_rules! built_in {
    ($($name:ident: $code:ident $size:literal $(of $part:ident)?,)*) => {$(
        #[unsafe(no_mangle)]
        static $name: FfiType = FfiType {
            size: $size,
            alignment: if code::$code == code::COMPLEX { $size / 2 } else { $size },
            code: code::$code,
            elements: built_in!(@elements $($part)?),
        };
    )*};
    (@elements) => { ptr::null() };
    (@elements $part:ident) => {{
        static LIST: [Option<&FfiType>; 2] = [Some(&$part), None];
        LIST.as_ptr().cast()
    }};
}

built_in! {
    ffi_type_void: VOID 1,
    ffi_type_pointer: POINTER 8,
    ffi_type_uint8: UINT8 1,
    ffi_type_sint8: SINT8 1,
    ffi_type_uint16: UINT16 2,
    ffi_type_sint16: SINT16 2,
    ffi_type_uint32: UINT32 4,
    ffi_type_sint32: SINT32 4,
    ffi_type_uint64: UINT64 8,
    ffi_type_sint64: SINT64 8,
    ffi_type_uint128: UINT128 16,
    ffi_type_sint128: SINT128 16,
    ffi_type_float: FLOAT 4,
    ffi_type_double: DOUBLE 8,
    ffi_type_longdouble: LONGDOUBLE 16,
    ffi_type_complex_float: COMPLEX 8 of ffi_type_float,
    ffi_type_complex_double: COMPLEX 16 of ffi_type_double,
    ffi_type_complex_longdouble: COMPLEX 32 of ffi_type_longdouble,
}

/// Bounds a walk over the caller's types, which may contain themselves or share parts many times over.
pub struct Walk {
    depth: usize,
    visits: usize,
}

impl Walk {
    pub fn new() -> Self {
        Self { depth: 0, visits: 0 }
    }

    #[inline]
    pub fn enter<R>(
        &mut self,
        work: impl FnOnce(&mut Self) -> Result<R, Status>,
    ) -> Result<R, Status> {
        if self.depth == Type::MAX_DEPTH || self.visits == Type::MAX_MEMBERS {
            return Err(Status::BadTypedef);
        }
        (self.depth, self.visits) = (self.depth + 1, self.visits + 1);
        let result = work(self);
        self.depth -= 1;
        result
    }
}

/// A caller's type. It is no reference, since another thread may be filling in the same numbers.
#[derive(Clone, Copy, PartialEq)]
pub struct TypeRef(NonNull<FfiType>);

impl TypeRef {
    /// # Safety
    ///
    /// Unless it is null, `ty` and its elements must be readable while this is in use, and writable
    /// wherever a size is 0.
    #[inline]
    pub unsafe fn new(ty: *mut FfiType) -> Result<Self, Status> {
        NonNull::new(ty).map(Self).ok_or(Status::BadTypedef)
    }

    #[inline]
    fn numbers(&self) -> (&AtomicUsize, &AtomicU16) {
        let ty = self.0.as_ptr();
        // SAFETY: the promise of `new`. On AArch64, these loads work on read-only pages too.
        unsafe {
            (
                AtomicUsize::from_ptr(&raw mut (*ty).size),
                AtomicU16::from_ptr(&raw mut (*ty).alignment),
            )
        }
    }

    #[inline]
    pub fn size(self) -> usize {
        self.numbers().0.load(Acquire)
    }

    #[inline]
    pub fn alignment(self) -> usize {
        self.numbers().1.load(Relaxed).into()
    }

    #[inline]
    pub fn code(self) -> u16 {
        // SAFETY: the promise of `new`.
        unsafe { (*self.0.as_ptr()).code }
    }

    #[inline]
    pub fn is_scalar(self) -> bool {
        const COMPOUND: u32 = 1 << code::STRUCT | 1 << code::COMPLEX;
        self.code() <= code::SINT128 && COMPOUND >> self.code() & 1 == 0
    }

    /// Each member, and how many times it comes in a row. A complex number has its one element twice.
    #[inline]
    pub fn runs(self) -> impl Iterator<Item = (Self, usize)> {
        // SAFETY: the promise of `new`.
        let mut next = unsafe { (*self.0.as_ptr()).elements };
        let is_complex = self.code() == code::COMPLEX;
        // SAFETY: as above, and the list is read only up to its null.
        std::iter::from_fn(move || unsafe {
            let (member, first) = (Self::new(*next.as_ref()?).ok()?, next);
            if is_complex {
                next = ptr::null();
                return Some((member, 2));
            }
            while *next == *first {
                next = next.add(1);
            }
            Some((member, next.offset_from_unsigned(first)))
        })
    }

    fn members(self) -> impl Iterator<Item = Self> {
        self.runs().flat_map(|(member, count)| std::iter::repeat_n(member, count))
    }

    /// The size, which is worked out if this is the type's first use.
    #[inline]
    pub fn laid_out(self, walk: &mut Walk) -> Result<usize, Status> {
        match self.size() {
            0 => self.lay_out(walk, &mut |_| {}),
            size => Ok(size),
        }
    }

    /// Each member has whatever size and alignment the caller gave it, which is how libffi packs.
    #[cold]
    fn lay_out(self, walk: &mut Walk, offset: &mut dyn FnMut(usize)) -> Result<usize, Status> {
        let (size, alignment) = match self.code() {
            code::VECTOR => self.vector_size().map(|size| (size, size.min(16)))?,
            code::STRUCT | code::UNION | code::COMPLEX => walk.enter(|walk| {
                let mut extent = Extent::of(self);
                for member in self.members() {
                    offset(extent.add(member.laid_out(walk)?, member.alignment()));
                    if member.alignment().count_ones() > 1 {
                        return Err(Status::BadTypedef);
                    }
                }
                Ok((extent.padded_to(extent.alignment), extent.alignment))
            })?,
            _ => (0, 0),
        };
        if size == 0 || size == usize::MAX {
            return Err(Status::BadTypedef);
        }
        if (size, alignment) != (self.size(), self.alignment()) {
            // Whoever sees the size must see the alignment.
            self.numbers().1.store(alignment as u16, Relaxed);
            self.numbers().0.store(size, Release);
        }
        Ok(size)
    }

    /// The lanes must be alike, and are padded to a power of two.
    pub fn vector_size(self) -> Result<usize, Status> {
        let lane = self.members().next().ok_or(Status::BadTypedef)?;
        let is_number =
            matches!(lane.code(), code::FLOAT | code::DOUBLE | code::UINT8..=code::SINT64);
        let is_alike = |other: Self| (other.code(), other.size()) == (lane.code(), lane.size());
        if !(is_number && (1..=8).contains(&lane.size()) && self.members().all(is_alike)) {
            return Err(Status::BadTypedef);
        }
        Ok((lane.size() * self.members().count()).next_power_of_two())
    }

    /// The vendors' `long double` is a `double`, so code of theirs never has this one.
    #[inline(never)]
    pub fn refuse_long_double(self) -> Result<(), Status> {
        fn visit(ty: TypeRef, walk: &mut Walk) -> Result<(), Status> {
            match ty.code() {
                code::LONGDOUBLE => Err(Status::BadTypedef),
                code::STRUCT | code::UNION | code::COMPLEX => {
                    walk.enter(|walk| ty.runs().try_for_each(|(member, _)| visit(member, walk)))
                }
                _ => Ok(()),
            }
        }
        visit(self, &mut Walk::new())
    }
}

/// The room that members take, in a struct or in a union. Sums stop at `usize::MAX`.
pub struct Extent {
    overlaps: bool,
    pub end: usize,
    /// The same, less the gaps.
    pub data: usize,
    pub alignment: usize,
}

impl Extent {
    #[inline]
    pub fn of(ty: TypeRef) -> Self {
        Self { overlaps: ty.code() == code::UNION, end: 0, data: 0, alignment: 1 }
    }

    /// Returns the member's offset.
    #[inline]
    pub fn add(&mut self, size: usize, alignment: usize) -> usize {
        self.alignment = self.alignment.max(alignment);
        if self.overlaps {
            self.end = self.end.max(size);
            self.data = self.end;
            return 0;
        }
        let offset = self.padded_to(alignment);
        (self.end, self.data) = (offset.saturating_add(size), self.data.saturating_add(size));
        offset
    }

    /// The same for several of one type.
    #[inline]
    pub fn add_run(&mut self, size: usize, alignment: usize, count: usize) {
        self.add(size, alignment);
        if count > 1 && !self.overlaps {
            let stride = round_up(size, alignment);
            self.end = self.end.saturating_add(stride.saturating_mul(count - 1));
            self.data = self.data.saturating_add(size.saturating_mul(count - 1));
        }
    }

    #[inline]
    pub fn padded_to(&self, alignment: usize) -> usize {
        round_up(self.end, alignment)
    }
}

#[inline]
fn round_up(size: usize, alignment: usize) -> usize {
    size.saturating_add(size.wrapping_neg() & alignment.saturating_sub(1))
}

/// Lays out a struct or union afresh, over any size that was set by hand.
#[unsafe(no_mangle)]
unsafe extern "C" fn ffi_get_struct_offsets(
    abi: c_uint,
    ty: *mut FfiType,
    mut offsets: *mut usize,
) -> Status {
    // SAFETY: the caller passes a writable type, and null or room for each member's offset.
    let mut lay_out = || unsafe {
        let (abi, ty) = (Abi::new(abi)?, TypeRef::new(ty)?);
        if !matches!(ty.code(), code::STRUCT | code::UNION) {
            return Err(Status::BadTypedef);
        }
        if !abi.has_long_double() {
            ty.refuse_long_double()?;
        }
        let mut record = |offset| {
            if !offsets.is_null() {
                offsets.write(offset);
                offsets = offsets.add(1);
            }
        };
        ty.lay_out(&mut Walk::new(), &mut record).map(drop)
    };
    lay_out().into()
}
