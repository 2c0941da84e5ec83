//! Booleans, integers, enums and floats, to and from their bits.

use super::error::fault;
use super::value::exactly;
use super::{Error, Result, Value};
use crate::{Bf16, CKind, CType, F16, F128, Type, Variant};
use core::ffi::c_char;

/// How a type's bits stand for a number.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
pub enum Number {
    Bool,
    /// Plain `char` is a byte whose sign varies with the platform, so it takes both ranges.
    Integer {
        bits: u8,
        signed: bool,
        is_char: bool,
    },
    F16,
    Bf16,
    F32,
    F64,
    F128,
}

impl Number {
    /// `None` for any other kind of type.
    pub fn of(ty: &CType, variant: Variant) -> Result<Option<Self>> {
        const ON_AARCH64: bool = cfg!(target_arch = "aarch64");
        Ok(Some(match ty.kind() {
            CKind::Bool => Self::Bool,
            CKind::Integer | CKind::Enum(_) => {
                let held = ty.ty()?;
                let is_char = *held == Type::CHAR;
                let signed =
                    if is_char && !ON_AARCH64 { c_char::MIN != 0 } else { ty.is_signed(variant) };
                Self::Integer { bits: 8 * held.size(variant) as u8, signed, is_char }
            }
            CKind::Float => match (ty.ty()?, ty.size(variant)?) {
                (_, 4) => Self::F32,
                (_, 8) => Self::F64,
                (held, 2) if *held == Type::BF16 => Self::Bf16,
                (_, 2) => Self::F16,
                (held, _) if *held == Type::LONG_DOUBLE && !ON_AARCH64 => {
                    return Err(fault!(
                        Declaration,
                        "this architecture's `long double` is not supported; use `double`, or build for AArch64"
                    ));
                }
                _ => Self::F128,
            },
            _ => return Ok(None),
        }))
    }

    /// The same as a bit-field.
    pub fn narrowed(self, width: u32) -> Self {
        match self {
            Self::Integer { bits, signed, .. } => {
                Self::Integer { bits: bits.min(width as u8), signed, is_char: false }
            }
            other => other,
        }
    }

    /// Ignores the bits above its own.
    #[inline(always)]
    pub fn decode(self, raw: u128) -> Value<'static> {
        match self {
            Self::Bool => Value::Bool(raw as u8 != 0),
            Self::Integer { bits: bits @ ..=64, signed, .. } => {
                let (spare, raw) = (64 - bits, (raw as u64) << (64 - bits));
                Value::Integer(if signed {
                    (raw as i64 >> spare).into()
                } else {
                    (raw >> spare).into()
                })
            }
            Self::Integer { bits, signed, .. } => {
                let (spare, raw) = (128 - bits, raw << (128 - bits));
                Value::Integer(if signed { raw as i128 >> spare } else { (raw >> spare) as i128 })
            }
            Self::F32 => Value::Float(f32::from_bits(raw as u32).into()),
            Self::F64 => Value::Float(f64::from_bits(raw as u64)),
            _ => Value::Float(self.decode_rare(raw)),
        }
    }

    #[inline(never)]
    fn decode_rare(self, raw: u128) -> f64 {
        match self {
            Self::F16 => F16::from_bits(raw as u16).to_f64(),
            Self::Bf16 => Bf16::from_bits(raw as u16).to_f64(),
            _ => F128::from_bits(raw).to_f64(),
        }
    }

    /// Whether no [`Value`] but an object can hold these bits.
    #[inline(always)]
    pub fn overflows_a_value(self, raw: u128) -> bool {
        matches!(self, Self::Integer { bits: 128, signed: false, .. }) && (raw as i128) < 0
    }

    /// The 64-bit integers whose bits it takes as they are.
    pub fn plain_range(self) -> (i64, i64) {
        match self {
            Self::Integer { bits: bits @ ..=64, signed: true, .. } => {
                (-1 << (bits - 1), !(-1 << (bits - 1)))
            }
            Self::Integer { bits: bits @ ..=64, .. } => (0, i64::MAX >> (63 - bits.min(63))),
            _ => (0, -1),
        }
    }

    /// The bits of `value` as a `ty`, which it must fit.
    pub fn encode(self, value: &Value, ty: &CType) -> Result<u128> {
        let raw = match (self, value) {
            (Self::F64, &Value::Float(number)) => Some(number.to_bits().into()),
            (Self::Integer { bits: 64, .. }, &Value::Word(whole)) => Some(whole as u128),
            (_, &Value::Word(whole)) => self.holding(whole.into()),
            (_, &Value::Integer(whole)) => self.holding(whole),
            (_, &Value::Bool(truth)) if !self.is_float() => Some(truth.into()),
            (_, &Value::Float(number)) if !self.is_float() => {
                exactly(number).and_then(|whole| self.holding(whole))
            }
            (_, &Value::Float(number)) => {
                let raw = self.rounding(number);
                let stays_finite = matches!(self.decode(raw), Value::Float(it) if it.is_finite());
                (stays_finite || !number.is_finite()).then_some(raw)
            }
            (_, Value::Object(object)) if let Some((kind, raw)) = object.bits() => {
                if kind == self {
                    return Ok(raw);
                } else if !kind.overflows_a_value(raw) {
                    return self.encode(&kind.decode(raw), ty);
                }
                None
            }
            _ => return enum_constant(value, ty).and_then(|it| self.encode(&it, ty)),
        };
        raw.ok_or_else(|| match self {
            Self::Integer { bits, .. } if ty.ty().is_ok_and(|it| is_wider(it, bits)) => {
                fault!(Range, "{value} does not fit `{ty} : {bits}`")
            }
            _ => fault!(Range, "{value} does not fit `{ty}`"),
        })
    }

    /// The bits of a C cast of `value`, which truncates and wraps.
    pub fn cast(self, value: &Value, ty: &CType) -> Result<u128> {
        match (self, value) {
            (_, Value::Object(object)) if let Some((kind, raw)) = object.bits() => {
                if kind == self {
                    Ok(raw)
                } else {
                    self.cast(&kind.decode(raw), ty)
                }
            }
            (Self::Bool, &Value::Float(number)) => Ok((number != 0.0).into()),
            (Self::Integer { .. }, &Value::Float(number)) => exactly(number.trunc())
                .map(|whole| whole as u128)
                .ok_or_else(|| fault!(Range, "{value} does not fit `{ty}`")),
            (_, &Value::Float(number)) => Ok(self.rounding(number)),
            (_, &Value::Bool(truth)) => self.cast(&Value::Word(truth.into()), ty),
            (Self::Bool, _) if let Some(whole) = value.whole() => Ok((whole != 0).into()),
            (Self::Integer { .. }, _) if let Some(whole) = value.whole() => Ok(whole as u128),
            _ => self.encode(value, ty),
        }
    }

    pub fn is_float(self) -> bool {
        !matches!(self, Self::Bool | Self::Integer { .. })
    }

    fn holding(self, whole: i128) -> Option<u128> {
        let fits = match self {
            Self::Bool => matches!(whole, 0 | 1),
            Self::Integer { is_char: true, .. } => (-128..=255).contains(&whole),
            Self::Integer { bits, signed: true, .. } => matches!(whole >> (bits - 1), 0 | -1),
            Self::Integer { bits, .. } => whole >> bits.min(127) == 0,
            // Through a `double`, these two would be rounded twice, or needlessly.
            Self::F32 => return Some((whole as f32).to_bits().into()),
            Self::F128 => return Some(quadruple(whole)),
            _ => {
                let raw = self.rounding(whole as f64);
                return matches!(self.decode(raw), Value::Float(it) if it.is_finite())
                    .then_some(raw);
            }
        };
        fits.then_some(whole as u128)
    }

    fn rounding(self, number: f64) -> u128 {
        match self {
            Self::F16 => F16::from_f64(number).to_bits().into(),
            Self::Bf16 => Bf16::from_f64(number).to_bits().into(),
            Self::F32 => (number as f32).to_bits().into(),
            Self::F128 => F128::from_f64(number).to_bits(),
            _ => number.to_bits().into(),
        }
    }
}

/// Whether `bits` is the width of a bit-field, and not of the type in some variant.
fn is_wider(ty: &Type, bits: u8) -> bool {
    Variant::ALL.iter().all(|&variant| ty.size(variant) * 8 > bits.into())
}

/// The binary128 of an integer: exact up to 113 bits, and truncated past that.
fn quadruple(whole: i128) -> u128 {
    let Some(top) = whole.unsigned_abs().checked_ilog2() else { return 0 };
    let fraction = whole.unsigned_abs() << (127 - top) << 1 >> 16;
    u128::from(whole < 0) << 127 | u128::from(16383 + top) << 112 | fraction
}

/// The constant of an enum that a string names.
fn enum_constant(value: &Value, ty: &CType) -> Result<Value<'static>> {
    let (CKind::Enum(constants), Some(text)) = (ty.kind(), value.text()) else {
        return Err(mismatch(value, ty));
    };
    match constants.iter().find(|(name, _)| name.as_bytes() == text) {
        Some(&(_, whole)) => Ok(Value::Integer(whole)),
        None => Err(fault!(Range, "`{ty}` has no constant `{}`", text.escape_ascii())),
    }
}

#[cold]
pub fn mismatch(value: &Value, ty: &CType) -> Error {
    fault!(Type, "cannot convert {value} to `{ty}`")
}
