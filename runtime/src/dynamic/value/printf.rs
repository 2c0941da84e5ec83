//! Carries the arguments of a `printf` format from one variant to another.

use super::format::{Directives, Family, Subject, unknown_conversion};
use super::{VaBuffer, Value};
use crate::dynamic::{Error, Type, error};
use crate::{F128, RawVaList, Variant};
use alloc::vec::Vec;
use core::ffi::CStr;

impl VaBuffer {
    /// Reads the arguments that a standard `printf` format names, and lays them out for `variant`.
    ///
    /// Unlike `RawVaList::to_host`, this works between any two variants, and converts `long` and
    /// `long double`. It refuses `%n`, numbered arguments, wide text where `wchar_t` differs in size,
    /// and a `long` that does not fit.
    ///
    /// # Safety
    ///
    /// `list` must hold the arguments that `format` names.
    pub unsafe fn from_printf(
        variant: Variant,
        format: &CStr,
        mut list: RawVaList,
    ) -> Result<Self, Error> {
        let same_wide_text = Type::WCHAR.size(variant) == Type::WCHAR.size(list.variant());
        let mut directives = Directives::new(format.to_bytes(), Family::Print, list.variant());
        let mut values = Vec::new();
        while let Some(directive) = directives.next().transpose()? {
            // The format stays as it is, so it must be standard C.
            let spelling = &format.to_bytes()[directive.spelling.clone()];
            let is_portable = !spelling.iter().any(|byte| b"IwqnbBCS".contains(byte))
                && (same_wide_text || directive.subject != Subject::Text { wide: true });
            if directives.is_numbered || !is_portable {
                return Err(unknown_conversion().at_position(directive.start));
            }
            for (_, ty) in directive.arguments(Family::Print) {
                // SAFETY: the caller's promise.
                let carried =
                    unsafe { list.arg(&ty) }.and_then(|it| convert(it, &ty.resolve(variant)));
                values.push(carried.map_err(|error| error.at_position(directive.start))?);
            }
        }
        Self::new(variant, values)
    }
}

fn convert(value: Value, to: &Type) -> Result<Value, Error> {
    let too_wide = |_| {
        error!(Mismatch, "{value:?} does not fit Microsoft's 32-bit `long`; format it with `ll`")
    };
    Ok(match value {
        _ if value.ty() == to => value,
        Value::I32(number) => Value::I64(number.into()),
        Value::U32(number) => Value::U64(number.into()),
        Value::I64(number) => Value::I32(number.try_into().map_err(too_wide)?),
        Value::U64(number) => Value::U32(number.try_into().map_err(too_wide)?),
        Value::F64(number) => Value::F128(F128::from_f64(number)),
        Value::F128(number) => Value::F64(number.to_f64()),
        other => other,
    })
}
