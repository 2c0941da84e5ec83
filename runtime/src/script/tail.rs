//! The variadic tail of a call.

use super::call::{Name, Slot};
use super::error::fault;
use super::prepared::Prepared;
use super::{Error, Ffi, Object, Result, Value};
use crate::{CKind, Call, Engine, Type};
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::ffi::c_void;
use core::mem::MaybeUninit;

/// How many tails of one function stay prepared.
const MAX_TAILS: usize = 64;

impl Prepared {
    /// The call for this tail, whose values it puts in `slots`.
    #[inline(never)]
    pub fn with_tail(
        &self,
        function: &Object,
        tail: &[Value],
        (slots, addresses): (&mut [Slot], &mut [MaybeUninit<*const c_void>]),
        copies: &mut Vec<Object>,
    ) -> Result<Rc<Call>> {
        let (ffi, named) = (&function.ffi, self.parameters.len());
        for (index, ((value, slot), address)) in tail.iter().zip(slots).zip(addresses).enumerate() {
            let placed = place_unnamed(ffi, value, slot, copies);
            address.write(placed.map_err(|error| self.blame(function, named + index, error))?);
        }
        let mut tails = self.tails.borrow_mut();
        let types = tail.iter().map(|value| unnamed_type(ffi, value));
        if let Some(call) =
            tails.iter().find(|it| it.signature().parameters()[named..].iter().eq(types.clone()))
        {
            return Ok(call.clone());
        }
        let mut linker = ffi.0.linker.clone();
        if tails.len() == MAX_TAILS {
            // Endless tails must not generate endless code.
            linker = linker.engine(Engine::Interpreter);
            tails.remove(MAX_TAILS / 2);
        }
        let call = self.signature.with_tail(types.cloned()).and_then(|it| linker.call(&it));
        let call =
            call.map_err(|error| Error::from(error).within(format_args!("{}", Name(function))))?;
        Ok(tails.push_mut(Rc::new(call)).clone())
    }
}

/// The type that `value` has in a variadic tail, before the engine promotes it.
///
/// In every variant an `int` takes the low half of a slot of 8 bytes, so one `long long` serves `%d`
/// and `%lld` alike, and a pointer is no different.
#[inline(always)]
fn unnamed_type<'a>(ffi: &Ffi, value: &'a Value) -> &'a Type {
    static SLOTS: [Type; 2] = [Type::I64, Type::F64];
    match value {
        Value::Float(_) => &SLOTS[1],
        Value::Object(object) if !decays(ffi, object) => object.ty.ty().unwrap_or(&SLOTS[0]),
        _ => &SLOTS[0],
    }
}

fn decays(ffi: &Ffi, object: &Object) -> bool {
    match object.ty.kind() {
        CKind::Struct(_) | CKind::Union(_) => ffi.0.records_decay.get(),
        _ => object.target().is_some(),
    }
}

/// The address of `value` as its [`unnamed_type`].
fn place_unnamed(
    ffi: &Ffi,
    value: &Value,
    slot: &mut Slot,
    copies: &mut Vec<Object>,
) -> Result<*const c_void> {
    let raw = match *value {
        Value::Nil => 0,
        Value::Bool(truth) => truth.into(),
        Value::Word(whole) => whole as u64,
        Value::Integer(whole) if (i64::MIN.into()..=u64::MAX.into()).contains(&whole) => {
            whole as u64
        }
        Value::Integer(_) => return Err(fault!(Range, "{value} does not fit `long long`")),
        Value::Float(number) => number.to_bits(),
        Value::Address(address) => address.expose_provenance() as u64,
        Value::Object(ref object) if decays(ffi, object) => {
            object.live_address()?.expose_provenance() as u64
        }
        Value::Object(ref object) if object.ffi.variant() == ffi.variant() => {
            object.ty.ty()?;
            return Ok(object.address());
        }
        _ if let Some(address) = value.text_in_place() => address.expose_provenance() as u64,
        _ if let Some(text) = value.text() => {
            copies.push_mut(ffi.copy_of(text)?).address.expose_provenance() as u64
        }
        _ => {
            return Err(fault!(
                Type,
                "`...` gives {value} no C type; create an object of the type that is expected"
            ));
        }
    };
    Ok(core::ptr::from_mut(slot.write(raw.into())).cast())
}
