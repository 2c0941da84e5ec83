//! Calls from a script.

use super::anchor::Anchor;
use super::error::fault;
use super::place::Place;
use super::pointer::Lasting;
use super::prepared::{Class, Passed, Prepared};
use super::thread::{self, Codes};
use super::{Error, Object, Result, Value};
use crate::CKind;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ffi::c_void;
use core::fmt;
use core::mem::MaybeUninit;

/// A call of up to this many arguments keeps them on the stack.
const ON_STACK: usize = 64;

/// Room for one number or pointer.
pub type Slot = MaybeUninit<u128>;

impl Prepared {
    #[cold]
    pub fn blame(&self, function: &Object, index: usize, error: Error) -> Error {
        let (function, number) = (Name(function), index + 1);
        match self.parameters.get(index).and_then(|it| it.name.as_ref()) {
            Some(name) => error.within(format_args!("{function}, argument {number} (`{name}`)")),
            None => error.within(format_args!("{function}, argument {number}")),
        }
    }
}

/// A function's name in a library, or else its type.
pub struct Name<'a>(pub &'a Object);

impl fmt::Display for Name<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0.anchor.as_deref() {
            Some(Anchor::Symbol { name, .. }) => write!(f, "`{name}`"),
            _ => write!(f, "`{}`", self.0.ty),
        }
    }
}

impl Object {
    /// Calls a function or function pointer, converting each argument to its parameter's type.
    ///
    /// With numbers, pointers and [terminated](Value::Terminated) strings it allocates nothing.
    pub fn call(&self, arguments: &[Value]) -> Result<Value<'static>> {
        match self.anchor.as_deref() {
            Some(Anchor::Symbol { prepared: Some(prepared), .. })
                if arguments.len() <= ON_STACK =>
            {
                let room = (
                    &mut [Slot::uninit(); ON_STACK][..],
                    &mut [MaybeUninit::uninit(); ON_STACK][..],
                );
                self.call_in(prepared, arguments, room)
            }
            _ => self.call_any(arguments),
        }
    }

    #[inline(never)]
    fn call_any(&self, arguments: &[Value]) -> Result<Value<'static>> {
        let prepared =
            self.ffi.prepared(&self.ty).and_then(|prepared| match self.live_address()?.is_null() {
                true => Err(fault!(Null, "the pointer is null")),
                false => Ok(prepared),
            });
        let prepared =
            prepared.map_err(|error| error.within(format_args!("cannot call {}", Name(self))))?;
        let (mut slots, mut addresses) =
            ([Slot::uninit(); ON_STACK], [MaybeUninit::uninit(); ON_STACK]);
        let (mut many_slots, mut many_addresses);
        let room = if arguments.len() <= ON_STACK {
            (&mut slots[..], &mut addresses[..])
        } else {
            many_slots = Box::new_uninit_slice(arguments.len());
            many_addresses = Box::new_uninit_slice(arguments.len());
            (&mut *many_slots, &mut *many_addresses)
        };
        self.call_in(&prepared, arguments, room)
    }

    /// There is a slot and an address for each argument.
    #[inline(always)]
    fn call_in(
        &self,
        prepared: &Prepared,
        arguments: &[Value],
        (slots, addresses): (&mut [Slot], &mut [MaybeUninit<*const c_void>]),
    ) -> Result<Value<'static>> {
        let (ffi, named) = (&self.ffi, prepared.parameters.len());
        if arguments.len() != named
            && (arguments.len() < named || !prepared.signature.is_variadic())
        {
            return Err(self.wrong_count(prepared, arguments.len()));
        }
        let mut copies = Vec::new();
        let (slots, tail_slots) = slots.split_at_mut(named);
        let room = slots.iter_mut().zip(addresses.iter_mut());
        for (index, ((passed, value), (slot, address))) in
            prepared.parameters.iter().zip(arguments).zip(room).enumerate()
        {
            address.write(match passed.quickly(value) {
                Some(raw) => core::ptr::from_mut(slot.write(raw.into())).cast_const().cast(),
                None => self
                    .place(passed, value, slot, &mut copies)
                    .map_err(|error| prepared.blame(self, index, error))?,
            });
        }
        let tailed;
        let call = if arguments.len() == named {
            &prepared.call
        } else {
            tailed = prepared.with_tail(
                self,
                &arguments[named..],
                (tail_slots, &mut addresses[named..]),
                &mut copies,
            )?;
            &*tailed
        };

        let run = |result: *mut c_void| {
            let codes = Codes::of(ffi);
            thread::with(|state| codes.restore(state));
            // SAFETY: each address is that of a value of its parameter's type, and `result` has room.
            // `Ffi::new`'s promise covers the function.
            unsafe { call.invoke_raw(self.address(), addresses.as_ptr().cast(), result) };
            thread::with(|state| codes.capture(state));
            ffi.check_callbacks()
        };
        let (result, mut raw) = (&prepared.result, 0u128);
        if let Class::Aggregate = result.class {
            let object = self.room_for(result)?;
            return run(object.address()).map(|()| object.into());
        }
        run((&raw mut raw).cast())?;
        match result.class {
            Class::Number(number) => ffi.number(number, &result.ty, raw),
            Class::Pointer { .. } if raw != 0 => {
                Ok(self.pointer_result(result, raw as usize, arguments, &copies))
            }
            _ => Ok(Value::Nil),
        }
    }

    /// The address of `value` as its parameter's type.
    #[inline(never)]
    fn place(
        &self,
        passed: &Passed,
        value: &Value,
        slot: &mut Slot,
        copies: &mut Vec<Object>,
    ) -> Result<*const c_void> {
        let (ffi, ty) = (&self.ffi, &passed.ty);
        let raw = match (passed.class, value) {
            (Class::Number(number), _) => number.encode(value, ty)?,
            (Class::Pointer { receives }, _) if let CKind::Pointer(pointee) = ty.kind() => {
                let address = ffi.address_for(ty, pointee, value, Lasting::Call(copies))?;
                if let (true, Value::Object(Self { anchor: Some(anchor), .. })) = (receives, value)
                {
                    anchor.inherit(self.anchor.as_ref());
                }
                address.expose_provenance() as u128
            }
            (_, Value::Object(object))
                if object.ffi.variant() == ffi.variant()
                    && !object.is_an_address()
                    && object.ty.is_compatible(ty, ffi.variant()) =>
            {
                return Ok(object.address());
            }
            _ => {
                let copy = copies.push_mut(ffi.allocate(ty.clone(), passed.size)?);
                return Place::of(copy).store(value).map(|()| copy.address().cast_const());
            }
        };
        Ok(core::ptr::from_mut(slot.write(raw)).cast())
    }

    #[inline(never)]
    fn room_for(&self, result: &Passed) -> Result<Self> {
        let object = self.ffi.allocate(result.ty.clone(), result.size)?;
        if let Some(anchor) = &object.anchor {
            anchor.inherit(self.anchor.as_ref());
        }
        Ok(object)
    }

    /// A pointer into an argument's memory, as `strchr` returns, keeps that. Any other keeps the library.
    #[inline(never)]
    fn pointer_result(
        &self,
        result: &Passed,
        address: usize,
        arguments: &[Value],
        copies: &[Self],
    ) -> Value<'static> {
        let objects = arguments
            .iter()
            .filter_map(|it| if let Value::Object(it) = it { Some(it) } else { None });
        let mut anchors = objects.chain(copies).filter_map(|it| it.anchor.as_ref());
        let owner = anchors.find(|it| it.bounds().is_some_and(|bounds| bounds.contains(&address)));
        let anchor = owner.cloned().or_else(|| self.anchor.as_ref()?.origin());
        self.ffi
            .pointer(result.ty.clone(), core::ptr::with_exposed_provenance_mut(address), anchor)
            .into()
    }

    #[cold]
    fn wrong_count(&self, prepared: &Prepared, found: usize) -> Error {
        let least = if prepared.signature.is_variadic() { "at least " } else { "" };
        let wanted = prepared.parameters.len();
        let plural = if wanted == 1 { "" } else { "s" };
        fault!(Type, "{} takes {least}{wanted} argument{plural}, not {found}", Name(self))
    }
}
