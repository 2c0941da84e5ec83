//! Bridges whose tail is given by a format, which is translated at each call.

use super::Target;
use super::conversion::{Cell, Conversions};
use crate::dynamic::value::format::{
    Amount, Directive, Directives, Family, Subject, unknown_conversion,
};
use crate::dynamic::{
    Call, Callback, Engine, Error, Linker, Signature, Type, TypeKind, VaBuffer, Value, error,
};
use crate::{F128, RawVaList, Variant};
use alloc::vec::Vec;
use core::ffi::{CStr, c_void};
use core::mem::MaybeUninit;

/// What a `double` holds until `scanf` stores into it: a signalling NaN, which no text gives.
const UNREAD: u64 = 0x7ff0_0000_dead_beef;

/// A format and its tail, as the callee must get them.
struct Translation {
    format: Vec<u8>,
    tail: Vec<Value>,
    /// Wide text that the tail points at.
    texts: Vec<Vec<u32>>,
    /// The caller's `long double`s, and the `double`s that the callee scans in their place.
    stand_ins: Vec<(*mut F128, *mut u64)>,
    doubles: Vec<u64>,
}

impl Translation {
    /// # Safety
    ///
    /// `list` must hold the arguments that `format` names.
    unsafe fn new(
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
                // SAFETY: the format says that it is wide text.
                self.texts.push(unsafe { transcode(text, unit, most) });
                Value::Pointer(self.texts.last_mut()?.as_mut_ptr().cast())
            }
            _ => return Some(()),
        };
        Some(())
    }

    /// Hands on the `long double`s that were scanned.
    unsafe fn finish(self) {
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

/// All that a call through such a bridge needs.
struct Formatted {
    family: Family,
    signature: Signature,
    format: usize,
    conversions: Conversions,
    /// For calls whose tail is known only then.
    callee: Linker,
    /// The call, if its tail is a `va_list`.
    with_list: Option<Call>,
    target: Target,
}

impl Formatted {
    /// # Safety
    ///
    /// These must be the arguments, the tail and the buffer of a call of the signature.
    unsafe fn forward(
        &self,
        arguments: *const *const c_void,
        list: RawVaList,
        result: *mut c_void,
    ) {
        // SAFETY: the caller's promise.
        let Err(error) = (unsafe { self.try_forward(arguments, list, result) }) else { return };
        let ty = self.signature.result();
        if ty.kind() != TypeKind::Integer {
            abort_for(&self.signature, &error);
        }
        // SAFETY: it is the buffer of that integer.
        unsafe { result.write_bytes(0xff, ty.size(list.variant())) };
    }

    unsafe fn try_forward(
        &self,
        arguments: *const *const c_void,
        list: RawVaList,
        result: *mut c_void,
    ) -> Result<(), Error> {
        let (callee, named) = (self.callee.variant, self.signature.parameters().len());
        // SAFETY: the caller's promise. Functions such as `warn` take a null format.
        let (format, mut translation) = unsafe {
            let format = *(*arguments.add(self.format)).cast::<*const u8>();
            let text =
                if format.is_null() { &[] } else { CStr::from_ptr(format.cast()).to_bytes() };
            let translation = Translation::new(self.family, text, list, callee)?;
            // A fortified callee accepts `%n` only from read-only memory.
            let is_kept = translation.format.strip_suffix(&[0]) == Some(text);
            (if is_kept { format } else { translation.format.as_ptr() }, translation)
        };

        let tail = core::mem::take(&mut translation.tail);
        let (buffer, list, cells, one_off);
        let mut array = alloc::vec![MaybeUninit::uninit(); named];
        let call = if let Some(call) = &self.with_list {
            buffer = VaBuffer::new(callee, tail)?;
            list = buffer.list();
            array[named - 1].write(list.as_ptr());
            call
        } else {
            cells = tail.iter().map(cell_of).collect::<Vec<_>>();
            array.extend(cells.iter().map(|cell| MaybeUninit::new(cell.as_ptr().cast())));
            let types = tail.iter().map(|value| value.ty().clone());
            one_off = self.callee.call(&self.signature.with_tail(types)?)?;
            &one_off
        };
        // SAFETY: the caller's promise, and the array is whole once the named arguments are in it.
        unsafe {
            self.conversions.around(arguments, &mut array, result, |array, result| {
                array[self.format].write((&raw const format).cast());
                call.invoke_raw(self.target.address(), array.as_ptr().cast(), result);
            });
            translation.finish();
        }
        Ok(())
    }
}

fn cell_of(value: &Value) -> Cell {
    let bits = match *value {
        Value::I32(number) => number as u64,
        Value::U32(number) => number.into(),
        Value::I64(number) => number as u64,
        Value::U64(number) => number,
        Value::F64(number) => number.to_bits(),
        Value::Pointer(address) => address.expose_provenance() as u64,
        _ => unreachable!("a format names no other type, and binary128 never crosses"),
    };
    [bits.into(), 0]
}

/// The foreign caller may not allow for unwinding.
#[cold]
extern "C" fn abort_for(signature: &Signature, error: &Error) -> ! {
    panic!("the bridge `{signature}` cannot pass its format on: {error}");
}

impl Linker {
    pub(super) unsafe fn bridge_formatted(
        &self,
        family: Family,
        signature: &Signature,
        format: usize,
        callee: Variant,
        target: *const c_void,
    ) -> Result<Callback, Error> {
        let named = match signature.parameters() {
            all if signature.is_variadic() && all.len() == signature.named().len() => all,
            [named @ .., list] if !signature.is_variadic() && list.is_va_list() => named,
            _ => {
                return Err(error!(
                    Invalid,
                    "`{signature}` has no tail for a format to describe; end it in `...`, as in `_eZ)i`, or in a `va_list`, as in `ZV)i`"
                ));
            }
        };
        if named.get(format).map(Type::kind) != Some(TypeKind::Pointer) {
            return Err(error!(
                Invalid,
                "`{signature}` has no text at index {format}; give the index of its format, counting from 0"
            ));
        }
        if callee == self.variant {
            // SAFETY: the caller's promise.
            return unsafe { self.bridge(signature, callee, target) };
        }
        let (caller, toward, count) = (self.variant, self.toward(callee), named.len());
        let bridge = Formatted {
            family,
            signature: signature.clone(),
            format,
            conversions: Conversions::new(signature, named, caller, callee)?,
            with_list: Some(toward.call(signature)?).filter(|_| !signature.is_variadic()),
            // Generating code for each new tail would cost more than it saves.
            callee: toward.engine(Engine::Interpreter),
            target: Target::new(target)?,
        };
        let linker = self.clone().unwind(true);
        // SAFETY: the engine passes the arguments and the buffer of this signature.
        unsafe {
            if signature.is_variadic() {
                linker.raw_variadic_callback(signature, move |arguments, rest, result| {
                    bridge.forward(arguments, *rest, result);
                })
            } else {
                linker.raw_callback(signature, move |arguments, result| {
                    bridge.forward(
                        arguments,
                        RawVaList::read_from(caller, *arguments.add(count)),
                        result,
                    );
                })
            }
        }
    }
}
