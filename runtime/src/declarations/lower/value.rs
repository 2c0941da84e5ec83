//! The value of a constant expression, and C's operators on it.

use super::{Lowering, agreed};
use crate::declarations::ctype::{CKind, CType};
use crate::dynamic::error;
use crate::layout::Kind;
use crate::{Constant, Error, Type, TypeKind, Variant};
use abi64_syntax::{Integer, Width};
use alloc::sync::Arc;

/// One value for each of `Lowering::variants`.
pub type Integers = [Integer; 3];

#[derive(Clone)]
pub enum Value {
    Integer(Integers),
    /// With whether it is a `float`.
    Float(f64, bool),
    String(Arc<[u8]>),
    Pointer(u64),
}

pub fn each(value: impl Fn(usize) -> Result<Integer, Error>) -> Result<Value, Error> {
    Ok(Value::Integer([value(0)?, value(1)?, value(2)?]))
}

pub fn not_constant() -> Error {
    error!(Unsupported, "this is not a constant expression that abi64 can compute; write its value")
}

pub fn defined(integer: Integer) -> Result<i128, Error> {
    integer.value.ok_or_else(|| {
        error!(Invalid, "this overflows, divides by zero or shifts too far in at least one variant; use wider operands, such as `1LL`")
    })
}

pub fn width_of(ty: &Type, variant: Variant) -> Result<Width, Error> {
    let layout = ty.layout(variant);
    match ty.kind() {
        TypeKind::Bool => Ok(Width { bits: 1, signed: false }),
        TypeKind::Integer if layout.size <= 8 => {
            Ok(Width { bits: layout.size * 8, signed: layout.kind == Kind::Signed })
        }
        _ => Err(error!(
            Unsupported,
            "abi64 computes with integers of up to 64 bits only; write the value"
        )),
    }
}

impl Value {
    pub fn float(value: f64, is_single: bool) -> Self {
        Self::Float(if is_single { f64::from(value as f32) } else { value }, is_single)
    }

    pub fn integers(&self) -> Result<Integers, Error> {
        match self {
            Self::Integer(integers) => Ok(*integers),
            _ => Err(error!(Invalid, "this is not an integer; write one")),
        }
    }

    pub fn integer(&self, what: &str) -> Result<i128, Error> {
        agreed(self.integers()?.map(defined), what).flatten()
    }

    pub fn into_constant(self) -> Result<Constant, Error> {
        Ok(match self {
            Self::Integer(_) => Constant::Integer(self.integer("this value")?),
            Self::Float(value, _) => Constant::Float(value),
            Self::String(bytes) => Constant::String(bytes.to_vec()),
            Self::Pointer(address) => Constant::Pointer(address),
        })
    }

    pub fn is_same(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Float(a, _), Self::Float(b, _)) => a.to_bits() == b.to_bits(),
            _ => self.clone().into_constant().ok() == other.clone().into_constant().ok(),
        }
    }

    fn number(&self) -> Result<f64, Error> {
        match self {
            Self::Float(value, _) => Ok(*value),
            Self::Integer(_) => Ok(self.integer("this value")? as f64),
            _ => Err(not_constant()),
        }
    }

    /// Both after the usual arithmetic conversions, where one is not an integer, and whether they are `float`s.
    fn numbers(&self, other: &Self) -> Result<(f64, f64, bool), Error> {
        let is_single = ![self, other].iter().any(|it| matches!(it, Self::Float(_, false)));
        let number = |it: &Self| Self::float(it.number()?, is_single).number();
        Ok((number(self)?, number(other)?, is_single))
    }

    pub fn unary(&self, operator: &str) -> Result<Self, Error> {
        match (self, operator) {
            (Self::Integer(it), _) => {
                each(|lane| it[lane].unary(operator).ok_or_else(not_constant))
            }
            (Self::Float(..), "+") => Ok(self.clone()),
            (Self::Float(value, is_single), "-") => Ok(Self::Float(-value, *is_single)),
            _ => Err(not_constant()),
        }
    }

    pub fn binary(&self, operator: &str, other: &Self) -> Result<Self, Error> {
        if let (Self::Integer(a), Self::Integer(b)) = (self, other) {
            return each(|lane| a[lane].binary(operator, b[lane]).ok_or_else(not_constant));
        }
        let (a, b, is_single) = self.numbers(other)?;
        let truth = match operator {
            "+" => return Ok(Self::float(a + b, is_single)),
            "-" => return Ok(Self::float(a - b, is_single)),
            "*" => return Ok(Self::float(a * b, is_single)),
            "/" => return Ok(Self::float(a / b, is_single)),
            "<" => a < b,
            ">" => a > b,
            "<=" => a <= b,
            ">=" => a >= b,
            "==" => a == b,
            "!=" => a != b,
            _ => return Err(not_constant()),
        };
        Ok(Self::Integer([Integer::int(truth.into()); 3]))
    }

    pub fn choose(&self, then: Self, otherwise: Self) -> Result<Self, Error> {
        let is_true = || self.integer("this condition").map(|it| it != 0);
        match (&then, &otherwise) {
            (Self::Integer(a), Self::Integer(b)) => {
                self.integers().and_then(|it| each(|lane| Ok(it[lane].choose(a[lane], b[lane]))))
            }
            (Self::String(_), Self::String(_)) | (Self::Pointer(_), Self::Pointer(_)) => {
                Ok(if is_true()? { then } else { otherwise })
            }
            _ => then.numbers(&otherwise).and_then(|(a, b, is_single)| {
                Ok(Self::Float(if is_true()? { a } else { b }, is_single))
            }),
        }
    }
}

impl Lowering<'_> {
    /// `value` after a cast to `to`, or as the initialiser of such a variable.
    pub(super) fn converted(&self, value: Value, to: &CType) -> Result<Value, Error> {
        let ty = to.layout()?;
        let width = |lane: usize| match to.node.form {
            // gcc and clang hold such an enum in an `unsigned`.
            crate::declarations::ctype::Form::Enum(_, true)
                if self.variants[lane] != Variant::Microsoft =>
            {
                width_of(&Type::U32, self.variants[lane])
            }
            _ => width_of(ty, self.variants[lane]),
        };
        match (to.kind(), &value) {
            (CKind::Pointer(_), Value::String(_) | Value::Pointer(_)) => Ok(value),
            (CKind::Pointer(_), Value::Integer(_)) => {
                Ok(Value::Pointer(value.integer("this address")? as u64))
            }
            (CKind::Array(element, _), Value::String(_))
                if element.size(self.variants[0]) == Ok(1) =>
            {
                Ok(value)
            }
            (CKind::Float, _) if ty.size(Variant::Aapcs64) >= 4 => {
                Ok(Value::float(value.number()?, *ty == Type::F32))
            }
            (CKind::Bool | CKind::Integer | CKind::Enum(_), _) => {
                each(|lane| match (&value, width(lane)?) {
                    (Value::Integer(it), width) => Ok(it[lane].converted(width)),
                    (Value::Pointer(address), width) => Ok(Integer::new((*address).into(), width)),
                    (Value::Float(it, _), width) if width.bits == 1 => {
                        Ok(Integer::new((*it != 0.0).into(), width))
                    }
                    (Value::Float(it, _), width) => Ok(Integer {
                        value: Some(*it as i128)
                            .filter(|&whole| width.holds(whole) && !it.is_nan()),
                        width,
                    }),
                    (Value::String(_), _) => Err(not_constant()),
                })
            }
            _ => Err(not_constant()),
        }
    }
}
