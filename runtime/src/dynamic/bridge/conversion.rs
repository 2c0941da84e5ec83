//! What must happen to each value that crosses a bridge, and the refusal of those that cannot.

use crate::dynamic::slots::with_slots;
use crate::dynamic::{Error, Signature, Type, TypeKind, error};
use crate::layout::Kind;
use crate::{F128, Variant};
use alloc::vec::Vec;
use core::ffi::c_void;
use core::mem::MaybeUninit;

/// Room for any converted value.
pub type Cell = [u128; 2];

/// A change in a value's bytes.
#[derive(Clone, Copy)]
pub enum Conversion {
    /// Extends an integer of `size` bytes. The reader takes as many bytes as it has.
    Integer { size: u8, signed: bool },
    /// This many `double`s to binary128.
    Widen(usize),
    /// The reverse.
    Round(usize),
    /// A vendor's `va_list` to AAPCS64's, with no registers left: the pointer, and then zeros.
    List,
}

impl Conversion {
    /// What `ty` needs on its way from one variant to another, if anything.
    fn of(ty: &Type, from: Variant, to: Variant) -> Result<Option<Self>, Error> {
        let (size, room) = (ty.size(from), ty.size(to));
        let float = |count| if size < room { Self::Widen(count) } else { Self::Round(count) };
        Ok(Some(match ty.kind() {
            TypeKind::VaList if size > room => {
                return Err(error!(
                    Unsupported,
                    "an AAPCS64 `va_list` keeps integers and floats apart, so it cannot become {to}'s without their types; use `bridge_printf` or `bridge_scanf`, or read it in a callback"
                ));
            }
            TypeKind::VaList if size < room => Self::List,
            TypeKind::VaList => return Ok(None),
            _ if from == to || has_one_layout(ty, from, to) => return Ok(None),
            TypeKind::Integer => {
                Self::Integer { size: size as u8, signed: ty.layout(from).kind == Kind::Signed }
            }
            TypeKind::Float => float(1),
            TypeKind::Complex(part) if part.kind() == TypeKind::Float => float(2),
            _ => {
                return Err(error!(
                    Unsupported,
                    "`{ty}` is laid out differently in the {from} and {to} variants, so a bridge cannot pass it by value; convert it in a callback"
                ));
            }
        }))
    }

    /// # Safety
    ///
    /// `value` must point at a value of the type that this was made for.
    unsafe fn apply(self, value: *const c_void) -> Cell {
        let mut cell: Cell = [0; 2];
        // SAFETY: the caller's promise, and a cell holds two parts of either size.
        unsafe {
            match self {
                Self::Integer { size, signed } => {
                    cell.as_mut_ptr().cast::<c_void>().copy_from(value, size.into());
                    let spare = if signed { 128 - 8 * size } else { 0 };
                    cell[0] = ((cell[0] << spare).cast_signed() >> spare).cast_unsigned();
                }
                Self::Widen(count) => {
                    for (index, part) in cell.iter_mut().enumerate().take(count) {
                        *part = F128::from_f64(*value.cast::<f64>().add(index)).to_bits();
                    }
                }
                Self::Round(count) => {
                    for index in 0..count {
                        let part = (*value.cast::<F128>().add(index)).to_f64();
                        *cell.as_mut_ptr().cast::<f64>().add(index) = part;
                    }
                }
                Self::List => *cell.as_mut_ptr().cast() = *value.cast::<*const c_void>(),
            }
        }
        cell
    }
}

/// Whether the same bytes mean the same to both, the sign of `char` and `wchar_t` aside.
fn has_one_layout(ty: &Type, a: Variant, b: Variant) -> bool {
    let part_agrees = |index| match (ty.part(a, index), ty.part(b, index)) {
        (Some(here), Some(there)) if here.bits.is_some() => {
            (here.bit_offset, here.bits) == (there.bit_offset, there.bits)
        }
        (Some(here), Some(there)) => {
            here.bit_offset == there.bit_offset && has_one_layout(here.ty, a, b)
        }
        _ => true,
    };
    (ty.size(a), ty.align(a)) == (ty.size(b), ty.align(b))
        && match ty.kind() {
            TypeKind::Record(record) => (record.fields().iter().enumerate())
                .all(|(index, field)| field.is_padding() || part_agrees(index)),
            _ => part_agrees(0),
        }
}

/// The conversions of one signature, from a caller's variant to a callee's.
pub struct Conversions {
    /// Only those that need one, by index.
    pub arguments: Vec<(usize, Conversion)>,
    /// With its size for the caller.
    pub result: Option<(Conversion, usize)>,
    count: usize,
}

impl Conversions {
    /// Those of the result and of `parameters`, which are the signature's first.
    pub fn new(
        signature: &Signature,
        parameters: &[Type],
        caller: Variant,
        callee: Variant,
    ) -> Result<Self, Error> {
        let mut arguments = Vec::new();
        for (index, ty) in parameters.iter().enumerate() {
            let conversion = if ty.is_pinned()
                && (caller == Variant::Microsoft) != (callee == Variant::Microsoft)
            {
                Err(error!(
                    Unsupported,
                    "Microsoft's callee destroys a class that is passed by value, and the other variants' caller does; pass a pointer to it"
                ))
            } else {
                Conversion::of(ty, caller, callee)
            };
            arguments.extend(
                conversion.map_err(|error| error.at_argument(index))?.map(|it| (index, it)),
            );
        }
        let result = Conversion::of(signature.result(), callee, caller)?;
        let result = result.map(|conversion| (conversion, signature.result().size(caller)));
        Ok(Self { arguments, result, count: parameters.len() })
    }

    pub fn is_empty(&self) -> bool {
        self.arguments.is_empty() && self.result.is_none()
    }

    /// Starts `array` with the callee's arguments, lends it to `call` with room for the callee's
    /// result, and then hands that on.
    ///
    /// # Safety
    ///
    /// `arguments` and `result` must be those of a raw callback of the signature, and `call` must
    /// write the result.
    pub unsafe fn around(
        &self,
        arguments: *const *const c_void,
        array: &mut [MaybeUninit<*const c_void>],
        result: *mut c_void,
        call: impl FnOnce(&mut [MaybeUninit<*const c_void>], *mut c_void),
    ) {
        with_slots(self.arguments.len(), |cells: &mut [MaybeUninit<Cell>]| {
            // SAFETY: the caller's promise.
            unsafe {
                for (index, slot) in array[..self.count].iter_mut().enumerate() {
                    slot.write(*arguments.add(index));
                }
                for (&(index, conversion), cell) in self.arguments.iter().zip(cells) {
                    array[index]
                        .write(cell.write(conversion.apply(*arguments.add(index))).as_ptr().cast());
                }
                let Some((conversion, size)) = self.result else { return call(array, result) };
                let mut returned: Cell = [0; 2];
                call(array, returned.as_mut_ptr().cast());
                result.copy_from(conversion.apply(returned.as_ptr().cast()).as_ptr().cast(), size);
            }
        })
    }
}
