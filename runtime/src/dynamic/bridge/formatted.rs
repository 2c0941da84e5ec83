//! Bridges whose tail is given by a format, which is translated at each call.

use super::Target;
use super::conversion::{Cell, Conversions};
use super::translation::Translation;
use crate::dynamic::value::format::Family;
use crate::dynamic::{
    Call, Callback, Engine, Error, Linker, Signature, Type, TypeKind, VaBuffer, Value, error,
};
use crate::{RawVaList, Variant};
use alloc::vec::Vec;
use core::ffi::{CStr, c_void};
use core::mem::MaybeUninit;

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
