//! Restates one call's format and tail for another variant's C library.

use crate::dynamic::value::format::{
    Amount, Directive, Directives, Family, Subject, unknown_conversion,
};
use crate::dynamic::{Error, Type, TypeKind, Value};
use crate::{F128, RawVaList, Variant};
use alloc::vec::Vec;
use core::ffi::c_void;

/// What a `double` holds until `scanf` stores into it: a signalling NaN, which no text gives.
const UNREAD: u64 = 0x7ff0_0000_dead_beef;

/// A format and its tail, as the callee must get them.
pub struct Translation {
    pub format: Vec<u8>,
    pub tail: Vec<Value>,
    /// Wide text that the tail points at, with the argument's index and the units that it may have.
    texts: Vec<(usize, usize, Vec<u32>)>,
    /// The caller's `long double`s, and the `double`s that the callee scans in their place.
    stand_ins: Vec<(*mut F128, *mut u64)>,
    doubles: Vec<u64>,
}

impl Translation {
    /// # Safety
    ///
    /// `list` must hold the arguments that `format` names.
    pub unsafe fn new(
        family: Family,
        format: &[u8],
        mut list: RawVaList,
        callee: Variant,
    ) -> Result<Self, Error> {
        let caller = list.variant();
        let directives: Vec<_> =
            Directives::new(format, family, caller).collect::<Result<_, _>>()?;
        let mut types = Vec::new();
        for (index, ty) in directives.iter().flat_map(|directive| directive.arguments(family)) {
            types.resize(types.len().max(index + 1), None);
            types[index] = Some(ty);
        }
        // SAFETY: the caller's promise. A numbered argument that is left out has no known type.
        let read = |ty: Option<Type>| unsafe { list.arg(&ty.ok_or_else(unknown_conversion)?) };
        let given: Vec<_> = types.into_iter().map(read).collect::<Result<_, _>>()?;

        let mut made = Self {
            format: Vec::with_capacity(format.len() + 8),
            tail: given.clone(),
            texts: Vec::new(),
            stand_ins: Vec::new(),
            // It never grows, since the tail points into it.
            doubles: Vec::with_capacity(if family == Family::Scan { directives.len() } else { 0 }),
        };
        let mut copied = 0;
        for directive in &directives {
            made.format.extend(&format[copied..directive.spelling.start]);
            copied = directive.spelling.end;
            made.respell(directive, format[copied - 1], caller);
            // SAFETY: the caller's promise.
            unsafe { made.convert(family, directive, &given, caller, callee) }
                .ok_or_else(|| unknown_conversion().at_position(directive.start))?;
        }
        made.format.extend(format[copied..].iter().chain(&[0]));
        Ok(made)
    }

    /// Writes the length that has the caller's size in every C library, and the letter. Only one
    /// variant has binary128, so a `long double` always travels as a `double`.
    fn respell(&mut self, directive: &Directive, letter: u8, caller: Variant) {
        let (length, letter): (&[u8], _) = match &directive.subject {
            Subject::Number(ty) | Subject::Count(ty) => match (ty.kind(), ty.size(caller)) {
                (TypeKind::Float, 8..) => (b"l", letter),
                (_, 1) => (b"hh", letter),
                (_, 2) => (b"h", letter),
                (_, 8) => (b"ll", letter),
                _ => (b"", letter),
            },
            &(Subject::Character { wide } | Subject::Text { wide }) => {
                (if wide { b"l" } else { b"" }, letter.to_ascii_lowercase())
            }
            _ => (b"", letter),
        };
        self.format.extend(length.iter().chain([&letter]));
    }

    /// Replaces the directive's argument, if no spelling lets the callee take it as it is.
    unsafe fn convert(
        &mut self,
        family: Family,
        directive: &Directive,
        given: &[Value],
        caller: Variant,
        callee: Variant,
    ) -> Option<()> {
        let Some(index) = directive.argument else { return Some(()) };
        let unit = Type::WCHAR.size(caller);
        let is_resized = unit != Type::WCHAR.size(callee);
        self.tail[index] = match (family, &directive.subject, &given[index]) {
            (_, _, Value::F128(number)) => number.to_f64().into(),
            (Family::Scan, Subject::Number(ty), &Value::Pointer(place))
                if ty.size(caller) == 16 =>
            {
                self.doubles.push(UNREAD);
                let stand_in = self.doubles.as_mut_ptr().wrapping_add(self.doubles.len() - 1);
                self.stand_ins.push((place.cast(), stand_in));
                Value::Pointer(stand_in.cast())
            }
            (Family::Scan, Subject::Character { wide: true } | Subject::Text { wide: true }, _)
                if is_resized =>
            {
                return None;
            }
            (_, Subject::Text { wide: true }, &Value::Pointer(text))
                if is_resized && !text.is_null() =>
            {
                // With a precision, the text need not end. No unit prints as less than a byte.
                let most = match directive.precision {
                    Amount::Written(bytes) => bytes,
                    Amount::Argument(index) => {
                        usize::try_from(i32::try_from(&given[index]).ok()?).unwrap_or(usize::MAX)
                    }
                    Amount::Absent => usize::MAX,
                };
                // A numbered argument may be printed again with less precision.
                if self.texts.iter().any(|earlier| earlier.0 == index && earlier.1 >= most) {
                    return Some(());
                }
                // SAFETY: the format says that it is wide text.
                self.texts.push((index, most, unsafe { transcode(text, unit, most) }));
                Value::Pointer(self.texts.last_mut()?.2.as_mut_ptr().cast())
            }
            _ => return Some(()),
        };
        Some(())
    }

    /// Hands on the `long double`s that were scanned.
    pub unsafe fn finish(self) {
        for (place, stand_in) in self.stand_ins {
            // SAFETY: the format says that the caller has a `long double` there.
            unsafe {
                if *stand_in != UNREAD {
                    *place = F128::from_f64(f64::from_bits(*stand_in));
                }
            }
        }
    }
}

/// UTF-16 to UTF-32 if `unit` is 2, and otherwise the reverse. It ends in a zero.
///
/// # Safety
///
/// `text` must hold `most` units, or end in a zero before that.
unsafe fn transcode(text: *const c_void, unit: usize, most: usize) -> Vec<u32> {
    if unit == 2 {
        // SAFETY: the caller's promise.
        let units = (0..most).map(|index| unsafe { *text.cast::<u16>().add(index) });
        let characters = char::decode_utf16(units.take_while(|&unit| unit != 0));
        // Half a pair stays one, for the callee to refuse. At the precision it would not have fitted.
        let mut points: Vec<u32> = characters
            .map(|decoded| decoded.map_or_else(|half| half.unpaired_surrogate().into(), u32::from))
            .collect();
        let is_cut =
            points.iter().map(|&point| 1 + usize::from(point > 0xffff)).sum::<usize>() == most;
        points.pop_if(|point| is_cut && (0xd800..0xdc00).contains(point));
        points.push(0);
        return points;
    }
    // SAFETY: the caller's promise.
    let points = (0..most).map(|index| unsafe { *text.cast::<u32>().add(index) });
    let mut units = Vec::new();
    for point in points.take_while(|&point| point != 0) {
        let character = char::from_u32(point).unwrap_or(char::REPLACEMENT_CHARACTER);
        units.extend_from_slice(character.encode_utf16(&mut [0; 2]));
    }
    units.extend([0, 0]);
    units.as_chunks().0.iter().map(|&[low, high]| u32::from(low) | u32::from(high) << 16).collect()
}
