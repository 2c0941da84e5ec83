//! Other architectures with the `libffi` feature: the host's own convention, through libffi.

use super::{Delivery, Handler};
use crate::Variant;
use crate::dynamic::signature::{Outline, Types};
use crate::dynamic::slots::with_slots;
use crate::dynamic::{Engine, Error, Linker, Signature, Type, TypeKind, error};
use crate::layout::Scalar;
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::ffi::{c_char, c_void};
use core::mem::transmute;
use core::ptr::{self, NonNull};
use libffi::middle::{Cif, Type as FfiType};
use libffi::{low, raw};

const NATIVE: Variant = Variant::NATIVE;
/// libffi has no arrays, so each element becomes a member.
const MAX_STRUCT: usize = 1 << 20;

pub struct Caller {
    cif: Cif,
    /// Each parameter's type, if C promotes it in this call.
    promoted: Vec<Option<Scalar>>,
    result: Type,
}

// SAFETY: libffi changes a call interface only while preparing it.
unsafe impl Send for Caller {}
// SAFETY: as above.
unsafe impl Sync for Caller {}

impl Caller {
    fn new<'a>(linker: &Linker, outline: Outline<'a, impl Types<'a>>) -> Result<Self, Error> {
        let problem = match outline {
            _ if linker.variant != NATIVE => "a variant other than `Variant::NATIVE`",
            _ if linker.engine == Engine::Jit => "`Engine::Jit`",
            _ if linker.thread_block.is_some() => "a thread block",
            _ if cfg!(not(all(target_pointer_width = "64", target_endian = "little"))) => {
                "this target's data model"
            }
            Outline { method: true, .. } if cfg!(windows) => "a Microsoft method",
            _ => "",
        };
        if !problem.is_empty() {
            return Err(unsupported(problem));
        }
        // The limits are the same everywhere.
        outline.clone().with_plan(NATIVE, |_, _| Ok(()))?;

        let (mut types, mut promoted) = (Vec::new(), Vec::new());
        for (index, ty) in outline.parameters.enumerate() {
            let unnamed = outline.named.is_some_and(|named| index >= named);
            let promotion =
                hosts(ty).filter(|&scalar| unnamed && (scalar == Scalar::F32 || is_narrow(scalar)));
            types.push(match promotion {
                Some(Scalar::F32) => FfiType::f64(),
                Some(_) => FfiType::i32(),
                None => translate(ty).map_err(|error| error.at_argument(index))?,
            });
            promoted.push(promotion);
        }
        let result = translate(outline.result)?;
        let cif = match outline.named {
            Some(named) => Cif::try_new_variadic(types, named, result),
            None => Cif::try_new(types, result),
        };
        Ok(Self {
            cif: cif.map_err(|_| unsupported("this signature"))?,
            promoted,
            result: outline.result.clone(),
        })
    }

    pub unsafe fn call(
        &self,
        target: *const c_void,
        arguments: *const *const c_void,
        result: *mut c_void,
    ) {
        let (count, size) = (self.promoted.len(), self.result.size(NATIVE));
        // libffi may overwrite the array, and reads and writes small values in whole registers.
        with_slots(count, |addresses| {
            with_slots(count, |copies| {
                for (index, (address, copy)) in addresses.iter_mut().zip(copies).enumerate() {
                    let copy: &mut [u64; 4] = copy.write([0; 4]);
                    // SAFETY: the caller's promise; the interface has one type for each argument.
                    unsafe {
                        let from = *arguments.add(index);
                        let size = (**(*self.cif.as_raw_ptr()).arg_types.add(index)).size;
                        match self.promoted[index] {
                            Some(Scalar::F32) => {
                                copy[0] = f64::from(from.cast::<f32>().read_unaligned()).to_bits()
                            }
                            Some(scalar) => copy[0] = widen(scalar, from),
                            None if size <= size_of_val(copy) => {
                                ptr::copy_nonoverlapping(
                                    from.cast::<u8>(),
                                    copy.as_mut_ptr().cast(),
                                    size,
                                );
                            }
                            None => {}
                        }
                        address.write(if size <= size_of_val(copy) {
                            copy.as_ptr().cast()
                        } else {
                            from
                        });
                    }
                }
                let mut small = [0u64; 4];
                let buffer =
                    if size <= size_of_val(&small) { small.as_mut_ptr().cast() } else { result };
                // SAFETY: the caller's promise. `ffi_call` is plain C, which an exception can pass through.
                unsafe {
                    let call: unsafe extern "C-unwind" fn(
                        *mut raw::ffi_cif,
                        *const c_void,
                        *mut c_void,
                        *mut c_void,
                    ) = transmute(raw::ffi_call as *const ());
                    call(self.cif.as_raw_ptr(), target, buffer, addresses.as_mut_ptr().cast());
                    if buffer != result && size > 0 {
                        ptr::copy_nonoverlapping(buffer.cast::<u8>(), result.cast(), size);
                    }
                }
            });
        });
    }

    pub fn engine(&self) -> Engine {
        Engine::Interpreter
    }
}

pub fn prepare_call(linker: &Linker, signature: &Signature) -> Result<Caller, Error> {
    Caller::new(linker, signature.outline())
}

pub fn with_caller<'a, R>(
    linker: &Linker,
    outline: Outline<'a, impl Types<'a>>,
    work: impl FnOnce(&Caller) -> Result<R, Error>,
) -> Result<R, Error> {
    work(&Caller::new(&linker.clone().engine(Engine::Auto), outline)?)
}

pub struct Receiver {
    closure: *mut raw::ffi_closure,
    address: *const c_void,
    context: NonNull<(Caller, Handler)>,
}

impl Receiver {
    pub fn address(&self) -> *const c_void {
        self.address
    }

    pub fn engine(&self) -> Engine {
        Engine::Interpreter
    }
}

impl Drop for Receiver {
    fn drop(&mut self) {
        // SAFETY: `prepare_callback` allocated both, and nothing calls the closure any more.
        unsafe {
            low::closure_free(self.closure);
            drop(Box::from_raw(self.context.as_ptr()));
        }
    }
}

pub fn prepare_callback(
    linker: &Linker,
    signature: &Signature,
    delivery: Delivery,
    handler: Handler,
) -> Result<Receiver, Error> {
    let caller = Caller::new(linker, signature.outline())?;
    if delivery != Delivery::Pointers || caller.promoted.iter().any(Option::is_some) {
        return Err(unsupported("a variadic callback whose tail is open or needs promotion"));
    }
    let (closure, code) = low::try_closure_alloc()
        .ok_or_else(|| error!(System, "libffi got no executable memory"))?;
    let context = NonNull::from(Box::leak(Box::new((caller, handler))));
    let receiver = Receiver { closure, address: code.as_ptr(), context };
    // SAFETY: the context holds the interface, and lives as long as the closure does.
    let status = unsafe {
        let cif = context.as_ref().0.cif.as_raw_ptr();
        let function =
            transmute::<*const (), unsafe extern "C" fn(_, _, _, _)>(receive as *const ());
        raw::ffi_prep_closure_loc(
            closure,
            cif,
            Some(function),
            context.as_ptr().cast(),
            code.as_mut_ptr(),
        )
    };
    if status == raw::ffi_status_FFI_OK { Ok(receiver) } else { Err(unsupported("this callback")) }
}

unsafe extern "C-unwind" fn receive(
    _: *mut raw::ffi_cif,
    result: *mut c_void,
    arguments: *const *const c_void,
    context: *const (Caller, Handler),
) {
    // SAFETY: libffi passes the arguments of the signature, and a whole register for a narrow result.
    unsafe {
        // The handler may drop the callback, and these with it.
        let (returned, handler) = (hosts(&(*context).0.result), (*context).1);
        let function: unsafe extern "C-unwind" fn(_, _, _) = transmute(handler.function);
        function(arguments, result, handler.data);
        if let Some(scalar) = returned
            .filter(|&scalar| is_narrow(scalar) || matches!(scalar, Scalar::I32 | Scalar::U32))
        {
            *result.cast() = widen(scalar, result);
        }
    }
}

/// The scalar that `ty` is on this host, whose `char` may be signed where AAPCS64's is not.
fn hosts(ty: &Type) -> Option<Scalar> {
    ty.as_scalar().map(|scalar| match scalar {
        Scalar::Char => Scalar::integer(1, c_char::MIN != 0),
        Scalar::LongDouble => scalar,
        _ => scalar.resolve(NATIVE),
    })
}

fn is_narrow(scalar: Scalar) -> bool {
    Type::scalar(scalar).is_narrow(NATIVE)
}

/// # Safety
///
/// `from` must point at an integer of this type, which has at most 32 bits.
unsafe fn widen(scalar: Scalar, from: *const c_void) -> u64 {
    // SAFETY: the caller's promise.
    unsafe {
        match scalar {
            Scalar::I8 => from.cast::<i8>().read() as u64,
            Scalar::I16 => from.cast::<i16>().read_unaligned() as u64,
            Scalar::I32 => from.cast::<i32>().read_unaligned() as u64,
            Scalar::U16 => from.cast::<u16>().read_unaligned().into(),
            Scalar::U32 => from.cast::<u32>().read_unaligned().into(),
            _ => from.cast::<u8>().read().into(),
        }
    }
}

fn translate(ty: &Type) -> Result<FfiType, Error> {
    Ok(match (hosts(ty), ty.kind()) {
        (Some(Scalar::Void), _) => FfiType::void(),
        (Some(Scalar::Bool | Scalar::U8), _) => FfiType::u8(),
        (Some(Scalar::I8), _) => FfiType::i8(),
        (Some(Scalar::I16), _) => FfiType::i16(),
        (Some(Scalar::U16), _) => FfiType::u16(),
        (Some(Scalar::I32), _) => FfiType::i32(),
        (Some(Scalar::U32), _) => FfiType::u32(),
        (Some(Scalar::I64), _) => FfiType::i64(),
        (Some(Scalar::U64), _) => FfiType::u64(),
        (Some(Scalar::F32), _) => FfiType::f32(),
        (Some(Scalar::F64), _) => FfiType::f64(),
        (Some(Scalar::Pointer), _) => FfiType::pointer(),
        (_, TypeKind::Record(record)) => {
            let fields = record.fields();
            let problem = match ty.size(NATIVE) {
                _ if record.is_union() => "a union",
                _ if record.cpp_class().is_some() => "a C++ class",
                _ if fields.iter().any(|field| field.bit_width().is_some()) => "a bit-field",
                _ if record.is_packed() || record.packing().is_some() => "a packed struct",
                _ if record.alignment().is_some()
                    || fields.iter().any(|field| field.alignment().is_some()) =>
                {
                    "an alignment attribute"
                }
                size if size == 0 || fields.is_empty() => "an empty struct",
                size if size > MAX_STRUCT => "a struct of over 1 MiB",
                _ => {
                    let members = fields.iter().map(|field| translate(field.ty()));
                    return Ok(FfiType::structure(members.collect::<Result<Vec<_>, _>>()?));
                }
            };
            return Err(unsupported(problem));
        }
        (_, TypeKind::Array(_, 0)) => return Err(unsupported("an array of length 0")),
        (_, TypeKind::Array(element, length)) => {
            FfiType::structure(alloc::vec![translate(element)?; length])
        }
        _ => return Err(unsupported(format_args!("the type `{ty}`"))),
    })
}

fn unsupported(what: impl core::fmt::Display) -> Error {
    error!(
        Unsupported,
        "libffi, which links on this architecture, cannot handle {what}; avoid it here, or build for AArch64"
    )
}
