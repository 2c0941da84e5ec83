//! Reads and builds `va_list`s in any variant.

use crate::convention::{Convention, Native};
use crate::emit::frame;
use crate::layout::{self, Layout};
use crate::plan::{Location, Passing, Planner, Position, REGISTERS, Refusal, SmallFloat};
use crate::types::{AbiType, Description, Place, Shape, Tail, check};
use crate::{Bf16, F16, VarArgs, Variant};
use core::ffi::c_void;
use core::marker::PhantomData;
use core::mem::MaybeUninit;
use core::ptr;

/// AAPCS64's `va_list`. The vendors' is its first field alone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(C)]
pub(crate) struct Cursor {
    stack: *mut u8,
    x_top: *mut u8,
    v_top: *mut u8,
    /// Negative while registers remain.
    x_offset: i32,
    v_offset: i32,
}

/// A `va_list` whose variant is known at run time. It borrows its arguments, unchecked; a copy of it
/// is a `va_copy`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct RawVaList {
    pub(crate) cursor: Cursor,
    variant: Variant,
}

impl RawVaList {
    /// A list with nothing left in registers, which has the same form in every variant.
    #[inline]
    pub(crate) const fn on_stack(variant: Variant, stack: *mut u8) -> Self {
        let (x_top, v_top) = (ptr::null_mut(), ptr::null_mut());
        Self { cursor: Cursor { stack, x_top, v_top, x_offset: 0, v_offset: 0 }, variant }
    }

    /// `va_start`, in the frame of an open callback.
    #[inline]
    pub(crate) fn in_frame(frame_pointer: *const c_void, named: &Planner) -> Self {
        let at =
            |offset: i32| frame_pointer.cast::<u8>().cast_mut().wrapping_offset(offset as isize);
        let mut list = Self::on_stack(named.variant, at(frame::SIZE + named.stack_size() as i32));
        let x_offset = -8 * i32::from(REGISTERS - named.next_x);
        match named.variant {
            Variant::Aapcs64 => {
                let v_offset = -16 * i32::from(REGISTERS - named.next_v);
                let (x_top, v_top) = (at(frame::SIZE), at(frame::REPLY));
                list.cursor = Cursor { x_top, v_top, x_offset, v_offset, ..list.cursor };
            }
            Variant::Apple => {}
            Variant::Microsoft => {
                list.cursor.stack = list.cursor.stack.wrapping_offset(x_offset as isize)
            }
        }
        list
    }

    /// Copies the `va_list` object at `address`, such as a raw callback's argument.
    ///
    /// # Safety
    ///
    /// `address` must point at a `va_list` of `variant`.
    #[inline]
    pub unsafe fn read_from(variant: Variant, address: *const c_void) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            match variant {
                Variant::Aapcs64 => {
                    Self { cursor: address.cast::<Cursor>().read_unaligned(), variant }
                }
                _ => Self::on_stack(variant, address.cast::<*mut u8>().read_unaligned()),
            }
        }
    }

    /// The address of the `va_list` object, to use as an argument of a raw call.
    pub const fn as_ptr(&self) -> *const c_void {
        ptr::from_ref(&self.cursor).cast()
    }

    /// The variant that laid the arguments out.
    pub const fn variant(&self) -> Variant {
        self.variant
    }

    /// The same arguments as a list of the host's variant, for its `vsnprintf`.
    ///
    /// Apple's and Microsoft's lists always convert, as they are one run of stack slots. That keeps
    /// every `int`, `long long`, `double` and pointer; it cannot widen Microsoft's `long` or a
    /// vendor's `long double`. An AAPCS64 list with values in registers gives `None` on another
    /// host. [`VaBuffer::from_printf`](crate::VaBuffer::from_printf) covers all of these.
    #[cfg(target_arch = "aarch64")]
    pub fn to_host(self) -> Option<Self> {
        let on_stack = self.cursor.x_offset >= 0 && self.cursor.v_offset >= 0;
        (on_stack || self.variant == Variant::NATIVE)
            .then_some(Self { variant: Variant::NATIVE, ..self })
    }

    /// Moves past the next argument. Returns how it was passed, its address and the size of a lane
    /// if it lies in the homes of v registers.
    #[inline]
    fn advance(&mut self, layout: &Layout) -> Result<(Passing, Option<*mut u8>, usize), Refusal> {
        let cursor = &mut self.cursor;
        let next =
            |offset: i32, size: i32| (i32::from(REGISTERS) + (offset / size).clamp(-8, 0)) as u8;
        // Slots are aligned by address, which the planner sees modulo 16.
        let skew = cursor.stack.addr() % 16;
        let base = cursor.stack.wrapping_sub(skew);
        let (next_x, next_v) = (next(cursor.x_offset, 8), next(cursor.v_offset, 16));
        let mut planner = Planner::resume(self.variant, next_x, next_v, skew as u32);
        let placement = planner.place(layout, Position::Unnamed)?;

        let below = |top: *mut u8, first: u8, size: usize| {
            top.wrapping_sub(usize::from(REGISTERS - first) * size)
        };
        let (address, lane) = match placement.location {
            Location::X { first, .. } => (Some(below(cursor.x_top, first, 8)), 0),
            Location::V { first, lane, .. } => (Some(below(cursor.v_top, first, 16)), lane.into()),
            Location::Stack { offset, .. } => (Some(base.wrapping_add(offset as usize)), 0),
            Location::Nowhere | Location::Split => (None, 0),
        };
        cursor.stack = base.wrapping_add(planner.next_stack as usize);
        cursor.x_offset = -8 * i32::from(REGISTERS - planner.next_x);
        cursor.v_offset = -16 * i32::from(REGISTERS - planner.next_v);
        Ok((placement.passing, address, lane))
    }

    /// `va_arg`: copies the next argument to `to`.
    ///
    /// # Safety
    ///
    /// There must be a next argument of this layout, and room for it at `to`.
    #[inline]
    pub(crate) unsafe fn pull(&mut self, layout: &Layout, to: *mut u8) -> Result<(), Refusal> {
        let (passing, Some(from), lane) = self.advance(layout)? else { return Ok(()) };
        let size = layout.size as usize;
        // SAFETY: the planner found the argument where its caller put it.
        unsafe {
            match passing {
                Passing::Copy | Passing::InPlace => {
                    ptr::copy_nonoverlapping(*from.cast(), to, size)
                }
                Passing::AsDouble(float) => {
                    let double = *from.cast::<f64>();
                    match float {
                        SmallFloat::Single => to.cast::<f32>().write_unaligned(double as f32),
                        SmallFloat::Half => to.cast::<F16>().write_unaligned(F16::from_f64(double)),
                        SmallFloat::Bfloat => {
                            to.cast::<Bf16>().write_unaligned(Bf16::from_f64(double))
                        }
                    }
                }
                _ if lane == 0 => ptr::copy_nonoverlapping(from, to, size),
                _ => {
                    for index in 0..size / lane {
                        ptr::copy_nonoverlapping(from.add(index * 16), to.add(index * lane), lane);
                    }
                }
            }
        }
        Ok(())
    }

    /// The reverse of [`pull`](Self::pull). A value passed by reference is referred to at `from`.
    ///
    /// # Safety
    ///
    /// The list must be on the stack, with room for the value, which `from` must point at.
    #[inline]
    pub(crate) unsafe fn push(&mut self, layout: &Layout, from: *const u8) -> Result<(), Refusal> {
        let (passing, Some(to), _) = self.advance(layout)? else { return Ok(()) };
        // SAFETY: every slot has at least 8 bytes, aligned to 8.
        unsafe {
            match passing {
                Passing::Copy | Passing::InPlace => *to.cast() = from,
                Passing::AsDouble(SmallFloat::Single) => {
                    *to.cast() = f64::from(*from.cast::<f32>())
                }
                Passing::AsDouble(SmallFloat::Half) => *to.cast() = (*from.cast::<F16>()).to_f64(),
                Passing::AsDouble(SmallFloat::Bfloat) => {
                    *to.cast() = (*from.cast::<Bf16>()).to_f64()
                }
                Passing::Narrow { signed } => {
                    *to.cast() = match (layout.size, signed) {
                        (1, true) => i64::from(*from.cast::<i8>()),
                        (1, false) => i64::from(*from),
                        (_, true) => i64::from(*from.cast::<i16>()),
                        (_, false) => i64::from(*from.cast::<u16>()),
                    }
                }
                Passing::Bytes => {
                    let size = layout.size as usize;
                    to.add(size).write_bytes(0, size.next_multiple_of(8) - size);
                    ptr::copy_nonoverlapping(from, to, size);
                }
            }
        }
        Ok(())
    }
}

/// The most stack that one argument takes, in 16-byte blocks: four vectors, and padding before.
pub(crate) const BLOCKS_PER_ARGUMENT: usize = 5;

/// C's `va_list` in the convention `V`, and the type of `rest` in `fn f(…, mut rest: ...)`.
///
/// It can be a parameter of any `#[abi64]` function of that variant. A clone is a `va_copy`.
#[repr(transparent)]
pub struct VaList<'a, V: Convention = Native> {
    object: V::VaList,
    arguments: PhantomData<&'a ()>,
}

impl<'a, V: Convention> VaList<'a, V> {
    const ON_AARCH64: () = assert!(
        cfg!(target_arch = "aarch64"),
        "abi64 knows the `va_list` of AArch64 only; put this behind `cfg(target_arch = \"aarch64\")`"
    );

    /// Lends `use_list` a list of the given values, which are promoted as in C.
    pub fn with<T: VarArgs, R>(values: T, use_list: impl FnOnce(VaList<'_, V>) -> R) -> R {
        let mut storage = MaybeUninit::<[u128; 16 * BLOCKS_PER_ARGUMENT]>::uninit();
        let start = RawVaList::on_stack(V::VARIANT, storage.as_mut_ptr().cast());
        let mut end = start;
        let mut values = values.promote::<V>();
        for (value, address) in
            Tail::<V, T>::DESCRIPTIONS.iter().zip(T::addresses::<V>(&mut values))
        {
            // SAFETY: there is room for 16 values, and each address is that of the one described.
            let pushed = unsafe { end.push(&value.layout, address) };
            debug_assert!(pushed.is_ok(), "refusals are compile errors");
        }
        // SAFETY: the storage and the values outlive the closure's borrow.
        use_list(unsafe { VaList::from_raw(start) })
    }

    /// `va_arg`. A type that C promotes, such as `f32`, is read as promoted and converted back.
    ///
    /// # Safety
    ///
    /// The caller must have passed another argument, of type `T`.
    #[inline]
    pub unsafe fn arg<T: AbiType>(&mut self) -> T {
        const { check(&Description::of::<T>(), V::VARIANT, Place::Tail, false) }
        let mut raw = self.to_raw();
        let mut value = MaybeUninit::<T>::uninit();
        // SAFETY: the caller's promise.
        unsafe {
            let pulled = raw.pull(&const { T::DESCRIPTION.layout }, value.as_mut_ptr().cast());
            debug_assert!(pulled.is_ok(), "refusals are compile errors");
            *self = Self::from_raw(raw);
            value.assume_init()
        }
    }

    /// The same arguments as the host's `va_list`, for its `vsnprintf`. See [`RawVaList::to_host`]
    /// for what that keeps. It does not compile for an AAPCS64 list on another host.
    #[cfg(target_arch = "aarch64")]
    pub fn to_host(&self) -> VaList<'a, Native> {
        const {
            assert!(
                !V::VARIANT.is(Variant::Aapcs64) || Variant::NATIVE.is(Variant::Aapcs64),
                "an AAPCS64 `va_list` cannot become this host's without its types; use `VaBuffer::from_printf`"
            );
        }
        // SAFETY: it is the host's already, or a run of stack slots, which every variant can read.
        unsafe { VaList::from_raw(RawVaList { variant: Variant::NATIVE, ..self.to_raw() }) }
    }

    /// A definition's tail, which may be read for as long as `raw` is borrowed.
    #[doc(hidden)]
    #[inline]
    pub unsafe fn __within(raw: &'a RawVaList) -> Self {
        // SAFETY: the caller's promise.
        unsafe { Self::from_raw(*raw) }
    }

    /// The list without its lifetime, and with its variant as a value.
    #[inline]
    pub fn to_raw(&self) -> RawVaList {
        let () = Self::ON_AARCH64;
        // SAFETY: `object` is a `va_list` of this variant.
        unsafe { RawVaList::read_from(V::VARIANT, ptr::from_ref(&self.object).cast()) }
    }

    /// The reverse of [`to_raw`](Self::to_raw).
    ///
    /// # Safety
    ///
    /// The arguments must outlive `'a`.
    ///
    /// # Panics
    ///
    /// If the list is of another variant.
    #[inline]
    #[track_caller]
    pub unsafe fn from_raw(raw: RawVaList) -> Self {
        let () = Self::ON_AARCH64;
        assert!(
            raw.variant == V::VARIANT,
            "expected a {} va_list, found {}",
            V::VARIANT,
            raw.variant
        );
        // SAFETY: every variant's object is a prefix of the cursor.
        Self { object: unsafe { raw.as_ptr().cast::<V::VaList>().read() }, arguments: PhantomData }
    }
}

impl<V: Convention> Clone for VaList<'_, V> {
    fn clone(&self) -> Self {
        Self { ..*self }
    }
}

impl<V: Convention> core::fmt::Debug for VaList<'_, V> {
    fn fmt(&self, f: &mut core::fmt::Formatter<'_>) -> core::fmt::Result {
        f.debug_tuple("VaList").field(&V::VARIANT).finish()
    }
}

// SAFETY: it is a transparent wrapper of the variant's `va_list`.
unsafe impl<V: Convention> AbiType for VaList<'_, V> {
    crate::__describe!({
        let list = Description::new(layout::va_list(V::VARIANT), Shape::VaList(V::VARIANT));
        if cfg!(target_arch = "aarch64") { list } else { list.disguised() }
    });
}
