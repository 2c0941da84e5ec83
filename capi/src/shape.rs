//! From an `ffi_type` to one word, and from that to a [`Type`].
//!
//! To libffi, a struct is its size and alignment, which the caller may have set by hand, and whether
//! its elements are all one kind of float. They need not add up: a union is imitated with all of its
//! members or just one, and ctypes lists a whole integer for each bit-field. So a struct becomes an
//! array of that kind of float, or of bytes, which the runtime then classifies.

use crate::types::{Extent, TypeRef, Walk};
use crate::{Abi, Status, code};
use abi64::{Error, Field, Record, Type};

/// Four vectors of 16 bytes. Anything larger is passed by address, whatever it holds.
const LARGEST_HOMOGENEOUS: usize = 64;

/// What the innermost elements of a type all are.
#[derive(Clone, Copy, PartialEq)]
#[repr(u8)]
enum Leaf {
    Nothing,
    Bytes,
    Float,
    Double,
    LongDouble,
    ShortVector,
    LongVector,
}

impl Leaf {
    fn size(self) -> usize {
        match self {
            Self::Nothing | Self::Bytes => 1,
            Self::Float => 4,
            Self::Double | Self::ShortVector => 8,
            Self::LongDouble | Self::LongVector => 16,
        }
    }

    fn to_type(self) -> Result<Type, Error> {
        match self {
            Self::Nothing | Self::Bytes => Ok(Type::U8),
            Self::Float => Ok(Type::F32),
            Self::Double => Ok(Type::F64),
            Self::LongDouble => Ok(Type::F128),
            Self::ShortVector | Self::LongVector => Type::vector(Type::U8, self.size()),
        }
    }
}

/// All that a call depends on in one type. A scalar has only its code.
#[derive(Clone, Copy)]
#[repr(C, align(8))]
pub struct Shape {
    code: u8,
    leaf: Leaf,
    alignment_log2: u8,
    member_alignment_log2: u8,
    size: u32,
}

impl Shape {
    /// This also fills in the type's size, if it is 0.
    #[inline(always)]
    pub fn of(ty: TypeRef) -> Result<Self, Status> {
        let code = ty.code();
        if ty.is_scalar() && ty.size() != 0 { Ok(Self::plain(code, 0)) } else { Self::compound(ty) }
    }

    #[inline]
    pub fn plain(code: u16, size: u32) -> Self {
        let code = code as u8;
        Self { code, leaf: Leaf::Nothing, alignment_log2: 0, member_alignment_log2: 0, size }
    }

    #[inline(never)]
    fn compound(ty: TypeRef) -> Result<Self, Status> {
        let walk = &mut Walk::new();
        let size = ty.laid_out(walk)?;
        let short_size = u32::try_from(size).map_err(|_| Status::BadTypedef)?;
        let (leaf, member_alignment) = match ty.code() {
            code::VECTOR if ty.vector_size()? == size => {
                return Ok(Self::plain(code::VECTOR, short_size));
            }
            code::STRUCT | code::UNION if size > LARGEST_HOMOGENEOUS => {
                (Leaf::Bytes, if ty.alignment() == 0 { 16 } else { ty.alignment() })
            }
            code::STRUCT | code::UNION | code::COMPLEX => contents(ty, walk)?,
            _ => return Err(Status::BadTypedef),
        };
        let alignment = if ty.alignment() == 0 { member_alignment } else { ty.alignment() };
        if !alignment.is_power_of_two() {
            return Err(Status::BadTypedef);
        }
        // A C type's size is a multiple of its alignment. If a caller's is not, its size counts.
        let alignment_log2 = (alignment | size).trailing_zeros() as u8;
        Ok(Self {
            code: code::STRUCT as u8,
            leaf: if size & (leaf.size() - 1) == 0 { leaf } else { Leaf::Bytes },
            alignment_log2,
            member_alignment_log2: alignment_log2.min(member_alignment.trailing_zeros() as u8),
            size: short_size,
        })
    }

    #[inline(always)]
    pub fn bits(self) -> u64 {
        // SAFETY: it has eight bytes, and no padding.
        unsafe { std::mem::transmute(self) }
    }

    #[inline]
    pub fn code(self) -> u16 {
        self.code.into()
    }

    /// Whether C would promote it after a `...`. `void` counts, as it does in libffi.
    pub fn is_promoted(self) -> bool {
        matches!(self.code(), code::VOID | code::FLOAT | code::UINT8..=code::SINT16)
    }

    /// An alignment that was raised by hand may be the struct's or a member's, which AAPCS64 tells
    /// apart (B.6). libffi places it as the first in registers and as the second on the stack. This
    /// is the second, if that differs.
    pub fn on_stack(self, abi: Abi) -> Option<Self> {
        (abi == Abi::SystemV && self.alignment_log2 >= 4 && self.member_alignment_log2 < 4)
            .then_some(Self { member_alignment_log2: 4, ..self })
    }

    pub fn to_parameter(self) -> Result<Type, Error> {
        // Programs write `f(void)` as one `void` argument, which libffi passes over.
        if self.code() == code::VOID { Type::structure([Type::U8; 0]) } else { self.to_result() }
    }

    pub fn to_result(self) -> Result<Type, Error> {
        Ok(match self.code() {
            code::VOID => Type::VOID,
            code::FLOAT => Type::F32,
            code::DOUBLE => Type::F64,
            code::LONGDOUBLE => Type::F128,
            code::UINT8 => Type::U8,
            code::SINT8 => Type::I8,
            code::UINT16 => Type::U16,
            code::SINT16 => Type::I16,
            code::UINT32 => Type::U32,
            code::SINT32 | code::INT => Type::I32,
            code::UINT64 => Type::U64,
            code::SINT64 => Type::I64,
            code::UINT128 => Type::U128,
            code::SINT128 => Type::I128,
            code::POINTER => Type::POINTER,
            code::VECTOR => Type::vector(Type::U8, self.size as usize)?,
            _ => {
                let array =
                    Type::array(self.leaf.to_type()?, self.size as usize / self.leaf.size())?;
                let field = Field::from(array).aligned(1 << self.member_alignment_log2);
                Record::structure([field]).packed().aligned(1 << self.alignment_log2).build()?
            }
        })
    }
}

/// The leaf of a struct, union or complex number, and the largest alignment among its members.
#[inline(always)]
fn contents(ty: TypeRef, walk: &mut Walk) -> Result<(Leaf, usize), Status> {
    let (mut leaf, mut extent) = (Leaf::Nothing, Extent::of(ty));
    for (member, count) in ty.runs() {
        let theirs = match member.code() {
            code::FLOAT => Leaf::Float,
            code::DOUBLE => Leaf::Double,
            code::LONGDOUBLE => Leaf::LongDouble,
            _ if member.is_scalar() => Leaf::Bytes,
            _ => leaf_of_compound(member, walk)?,
        };
        if theirs != leaf && theirs != Leaf::Nothing {
            leaf = if leaf == Leaf::Nothing { theirs } else { Leaf::Bytes };
        }
        // libffi stops here too, and some programs' lists have no end. Only in 16 bytes that are aligned
        // to 16 can the other members matter.
        if leaf == Leaf::Bytes && ty.alignment() != 0 && (ty.alignment() < 16 || ty.size() > 16) {
            return Ok((leaf, ty.alignment()));
        }
        extent.add_run(member.size(), member.alignment(), count);
    }
    if ty.code() == code::COMPLEX && extent.end == 0 {
        return Err(Status::BadTypedef);
    }
    // Where alignment explains the size, what the members leave over is padding and not more floats.
    let size = ty.size();
    let padded = || extent.padded_to(extent.alignment.max(ty.alignment()));
    if extent.data < size && (leaf == Leaf::Nothing || padded() == size) {
        leaf = Leaf::Bytes;
    }
    Ok((leaf, extent.alignment))
}

#[inline(never)]
fn leaf_of_compound(ty: TypeRef, walk: &mut Walk) -> Result<Leaf, Status> {
    walk.enter(|walk| {
        // Under a size that was set by hand, libffi lets a member be empty.
        _ = ty.laid_out(walk);
        match ty.code() {
            code::STRUCT | code::UNION | code::COMPLEX => Ok(contents(ty, walk)?.0),
            code::VECTOR => Ok(match ty.vector_size()? {
                8 => Leaf::ShortVector,
                16 => Leaf::LongVector,
                _ => Leaf::Bytes,
            }),
            _ => Err(Status::BadTypedef),
        }
    })
}
