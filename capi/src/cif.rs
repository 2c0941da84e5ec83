//! `ffi_cif`, and its preparation.

use crate::call::with_scratch;
use crate::prepared::{Key, MIXER, Prepared};
use crate::shape::Shape;
use crate::types::TypeRef;
use crate::{Abi, FfiType, Status, code, system};
use abi64::Signature;
use std::ffi::c_uint;
use std::sync::atomic::AtomicPtr;
use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::{ptr, slice};

/// `ffi_cif`.
#[repr(C)]
pub struct Cif {
    pub(crate) abi: c_uint,
    pub(crate) count: c_uint,
    pub(crate) arguments: *const *mut FfiType,
    pub(crate) result: *mut FfiType,
    /// In place of `bytes` and `flags`.
    pub(crate) prepared: Option<&'static Prepared>,
}

const RECENT_BITS: u32 = 9;

/// Records by the hash of their [`Cif::summary`]. Python prepares a cif for every call.
static RECENT: [AtomicPtr<Prepared>; 1 << RECENT_BITS] =
    [const { AtomicPtr::new(ptr::null_mut()) }; _];

#[inline(always)]
fn recent(summary: u64) -> &'static AtomicPtr<Prepared> {
    &RECENT[(summary.wrapping_mul(MIXER) >> (u64::BITS - RECENT_BITS)) as usize]
}

/// Prepares calls of a function with a fixed number of parameters.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ffi_prep_cif(
    cif: *mut Cif,
    abi: c_uint,
    count: c_uint,
    result: *mut FfiType,
    arguments: *const *mut FfiType,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe { Cif { abi, count, arguments, result, prepared: None }.prepare(cif, None) }
}

/// Prepares calls of a variadic function with one tail.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ffi_prep_cif_var(
    cif: *mut Cif,
    abi: c_uint,
    named: c_uint,
    count: c_uint,
    result: *mut FfiType,
    arguments: *const *mut FfiType,
) -> Status {
    // SAFETY: the caller's promise.
    unsafe { Cif { abi, count, arguments, result, prepared: None }.prepare(cif, Some(named)) }
}

/// For each unsafe method, the list of types must be null or have `count` entries, and each type must
/// be null or valid.
impl Cif {
    /// Another thread may be calling through `place`, so that is written once, and whole.
    #[inline(always)]
    unsafe fn prepare(self, place: *mut Self, named: Option<u32>) -> Status {
        if place.is_null() {
            return Status::BadTypedef;
        }
        // SAFETY: the caller's promise, and records last for ever.
        unsafe {
            let summary = self.summary(named);
            if let Some(summary) = summary
                && let Some(prepared) = recent(summary).load(Acquire).as_ref()
                && prepared.summary.load(Relaxed) == summary
            {
                place.write(Self { prepared: Some(prepared), ..self });
                return Status::Ok;
            }
            self.prepare_any(place, named, summary)
        }
    }

    #[inline(never)]
    unsafe fn prepare_any(
        self,
        place: *mut Self,
        named: Option<u32>,
        summary: Option<u64>,
    ) -> Status {
        // SAFETY: the caller's promise.
        let found = unsafe { self.intern(named) };
        // SAFETY: as above.
        unsafe { place.write(Self { prepared: found.ok(), ..self }) };
        let prepared = match found {
            Ok(prepared) => prepared,
            Err(status) => return status,
        };
        // libffi too leaves such a cif usable.
        if prepared.tail().iter().any(|shape| shape.is_promoted()) {
            return Status::BadArgtype;
        }
        if let Some(summary) = summary {
            prepared.summary.store(summary, Relaxed);
            recent(summary).store(ptr::from_ref(prepared).cast_mut(), Release);
        }
        Status::Ok
    }

    /// A native signature of a few scalars, at four bits for each type, after four for `named`.
    #[inline(always)]
    unsafe fn summary(&self, named: Option<u32>) -> Option<u64> {
        const MOST: u32 = 13;
        if self.abi != Abi::SystemV as c_uint
            || self.count > MOST
            || (self.count > 0 && self.arguments.is_null())
            || named.is_some_and(|named| named > MOST)
        {
            return None;
        }
        let append = |summary: u64, ty| {
            // SAFETY: the caller's promise.
            let ty = unsafe { TypeRef::new(ty) }.ok()?;
            let code = ty.code();
            (code <= code::POINTER && code != code::STRUCT && ty.size() != 0)
                .then_some(summary << 4 | u64::from(code))
        };
        // The first digit is never 0, so the summary's length gives the count.
        let first = append(u64::from(named.unwrap_or(MOST + 1)) + 1, self.result)?;
        // SAFETY: as above.
        let argument = |index| unsafe { *self.arguments.add(index) };
        (0..self.count as usize).map(argument).try_fold(first, append)
    }

    #[inline]
    pub(crate) unsafe fn intern(&self, named: Option<u32>) -> Result<&'static Prepared, Status> {
        let (abi, count) = (Abi::new(self.abi)?, self.count as usize);
        if count > Signature::MAX_ARGUMENTS || (count > 0 && self.arguments.is_null()) {
            return Err(Status::BadTypedef);
        } else if named.is_some_and(|named| named > self.count) {
            return Err(Status::BadArgtype);
        }
        // SAFETY: the caller's promise.
        let (result, argument) = unsafe {
            (TypeRef::new(self.result)?, |index| TypeRef::new(*self.arguments.add(index)))
        };
        if !abi.has_long_double() {
            result.refuse_long_double()?;
            (0..count).try_for_each(|index| argument(index)?.refuse_long_double())?;
        }
        // A struct takes a while to read, and often comes several times running.
        let (mut last, mut shape) = (result, Shape::of(result)?);
        let result = shape;
        // SAFETY: there is room for `count` shapes, and the loop fills it.
        with_scratch::<Shape, 32, _>(count, |shapes| unsafe {
            for index in 0..count {
                let ty = argument(index)?;
                if ty != last {
                    (last, shape) = (ty, Shape::of(ty)?);
                }
                shapes.add(index).write(shape);
            }
            let arguments = slice::from_raw_parts(shapes, count);
            Prepared::intern(&Key { abi, named, result, arguments })
        })
    }

    #[inline(always)]
    pub(crate) fn prepared(&self) -> &'static Prepared {
        self.prepared.unwrap_or_else(|| unprepared())
    }
}

/// As a function that cannot unwind, it costs its callers no frame.
#[cold]
extern "C" fn unprepared() -> ! {
    system::abort("this ffi_cif is not prepared; check that ffi_prep_cif returned FFI_OK")
}
