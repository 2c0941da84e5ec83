//! Calls from a script.

use super::anchor::Anchor;
use super::error::fault;
use super::number::{Number, mismatch};
use super::place::Place;
use super::pointer::Lasting;
use super::thread::{self, Codes};
use super::{Error, Ffi, Object, Result, Value};
use crate::{CKind, CType, Call, Engine, Signature, Type};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::RefCell;
use core::ffi::c_void;
use core::fmt;
use core::mem::MaybeUninit;

/// A call of up to this many arguments keeps them on the stack.
const ON_STACK: usize = 64;
/// How many tails of one function stay prepared.
const MAX_TAILS: usize = 64;

/// Room for one number or pointer.
type Slot = MaybeUninit<u128>;

/// All that can be decided about a function type before its first call.
pub struct Prepared {
    pub signature: Signature,
    pub parameters: Box<[Passed]>,
    pub result: Passed,
    call: Call,
    tails: RefCell<Vec<Rc<Call>>>,
}

/// A parameter or result.
pub struct Passed {
    name: Option<Box<str>>,
    pub ty: CType,
    pub size: usize,
    pub class: Class,
}

#[derive(Clone, Copy)]
pub enum Class {
    Void,
    Number(Number),
    /// It `receives` if the function may store pointers through it.
    Pointer {
        receives: bool,
    },
    Aggregate,
}

impl Passed {
    fn new(ffi: &Ffi, name: Option<&str>, ty: &CType) -> Result<Self> {
        let class = match (Number::of(ty, ffi.variant())?, ty.kind()) {
            (Some(number), _) => Class::Number(number),
            (_, CKind::Void) => Class::Void,
            (_, CKind::Pointer(it)) => {
                Class::Pointer { receives: !it.is_const() && holds_pointers(&ffi.complete(it)) }
            }
            _ => Class::Aggregate,
        };
        Ok(Self {
            name: name.map(Box::from),
            ty: ty.clone(),
            size: ty.ty()?.size(ffi.variant()),
            class,
        })
    }
}

fn holds_pointers(ty: &CType) -> bool {
    match ty.kind() {
        CKind::Pointer(_) => true,
        CKind::Array(element, _) => holds_pointers(element),
        CKind::Struct(members) | CKind::Union(members) => {
            members.iter().any(|it| holds_pointers(it.c_type()))
        }
        _ => false,
    }
}

impl Prepared {
    pub fn new(ffi: &Ffi, function: &CType) -> Result<Self> {
        let function = ffi.complete(function);
        let (CKind::Function(prototype), signature) = (function.kind(), function.signature()?)
        else {
            return Err(fault!(Type, "`{function}` is not a function"));
        };
        let parameters =
            prototype.parameters().iter().map(|it| Passed::new(ffi, it.name(), it.c_type()));
        Ok(Self {
            parameters: parameters.collect::<Result<_>>()?,
            result: Passed::new(ffi, None, prototype.result())?,
            call: ffi.0.linker.call(&signature)?,
            signature,
            tails: RefCell::default(),
        })
    }

    /// The call for this tail, whose values it puts in `slots`.
    #[inline(never)]
    fn with_tail(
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

    #[cold]
    fn blame(&self, function: &Object, index: usize, error: Error) -> Error {
        let (function, number) = (Name(function), index + 1);
        match self.parameters.get(index).and_then(|it| it.name.as_ref()) {
            Some(name) => error.within(format_args!("{function}, argument {number} (`{name}`)")),
            None => error.within(format_args!("{function}, argument {number}")),
        }
    }
}

/// The type that `value` has in a variadic tail, before the engine promotes it.
///
/// In every variant an `int` takes the low half of a slot of 8 bytes, so one `long long` serves `%d`
/// and `%lld` alike, and a pointer is no different.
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

/// A function's name in a library, or else its type.
struct Name<'a>(&'a Object);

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
            let placed = match passed.class {
                Class::Number(number) => number
                    .encode(value, &passed.ty)
                    .map(|raw| core::ptr::from_mut(slot.write(raw)).cast_const().cast()),
                _ => self.place_other(passed, value, slot, &mut copies),
            };
            address.write(placed.map_err(|error| prepared.blame(self, index, error))?);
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

    /// The address of `value` as a pointer or aggregate.
    #[inline(never)]
    fn place_other(
        &self,
        passed: &Passed,
        value: &Value,
        slot: &mut Slot,
        copies: &mut Vec<Object>,
    ) -> Result<*const c_void> {
        let (ffi, ty) = (&self.ffi, &passed.ty);
        match (passed.class, ty.kind(), value) {
            (Class::Pointer { receives }, CKind::Pointer(pointee), _) => {
                let address = ffi.address_for(ty, pointee, value, Lasting::Call(copies))?;
                if let (true, Value::Object(Self { anchor: Some(anchor), .. })) = (receives, value)
                {
                    anchor.inherit(self.anchor.as_ref());
                }
                Ok(core::ptr::from_mut(slot.write(address.expose_provenance() as u128)).cast())
            }
            (_, _, Value::Object(object))
                if object.ffi.variant() == ffi.variant()
                    && object.ty.is_compatible(ty, ffi.variant()) =>
            {
                Ok(object.address())
            }
            (Class::Aggregate, ..) => {
                let copy = copies.push_mut(ffi.allocate(ty.clone(), passed.size)?);
                Place::of(copy).store(value).map(|()| copy.address().cast_const())
            }
            _ => Err(mismatch(value, ty)),
        }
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
