//! A function type, made ready for calls and callbacks.

use super::error::fault;
use super::number::Number;
use super::{Ffi, Result, Value};
use crate::{CKind, CType, Call, Signature};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::cell::RefCell;

/// All that can be decided about a function type before its first call.
pub struct Prepared {
    pub signature: Signature,
    pub parameters: Box<[Passed]>,
    pub result: Passed,
    pub call: Call,
    /// For the variadic tails that it has been given.
    pub tails: RefCell<Vec<Rc<Call>>>,
}

/// A parameter or result.
pub struct Passed {
    pub name: Option<Box<str>>,
    pub ty: CType,
    pub size: usize,
    pub class: Class,
    /// The least and the most of the integers that need no conversion.
    plain: (i64, i64),
}

#[derive(Clone, Copy)]
#[repr(u8)]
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
            plain: if let Class::Number(number) = class { number.plain_range() } else { (0, -1) },
        })
    }

    /// The bits of the commonest values, none of which can be refused.
    #[inline(always)]
    pub fn quickly(&self, value: &Value) -> Option<u64> {
        let plain =
            |whole: i64| (self.plain.0 <= whole && whole <= self.plain.1).then_some(whole as u64);
        if let Value::Word(whole) = *value {
            return plain(whole);
        }
        match (value, &self.class) {
            (Value::Float(number), Class::Number(Number::F64)) => Some(number.to_bits()),
            (&Value::Float(number), Class::Number(Number::F32)) => {
                Some(number as f32).filter(|it| it.is_finite()).map(|it| it.to_bits().into())
            }
            (&Value::Integer(whole), _) => plain(whole.try_into().ok()?),
            (Value::Address(address), Class::Pointer { .. }) => {
                Some(address.expose_provenance() as u64)
            }
            (Value::Nil, Class::Pointer { .. }) => Some(0),
            _ => None,
        }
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
}
