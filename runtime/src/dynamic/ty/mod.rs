//! C types as values.

mod compare;
mod node;
mod record;
mod reflect;
mod shared;

pub(super) use node::{too_deep, too_many_members};
pub use record::{Field, Record};

use super::{Error, error};
use crate::Variant;
use crate::emit::tagged;
use crate::layout::{Kind, Layout, Members, Scalar};
use crate::plan::Classified;
use node::{Flaw, Form, Node};
use shared::SharedNode;

/// A C type. It is the same in every variant, though its layout may not be, and is cheap to clone.
///
/// Build one from the constants and constructors here, from a Rust type with [`of`](Self::of), or by
/// parsing signature text, which `Display` writes. `==` ignores the names of fields.
///
/// ```
/// use abi64::{Type, Variant};
///
/// let pair = Type::structure([Type::I8, Type::LONG])?;
/// assert_eq!(pair, "{cj}".parse()?);
/// assert_eq!((pair.size(Variant::Apple), pair.offset(Variant::Apple, 1)), (16, Some(8)));
/// assert_eq!((pair.size(Variant::Microsoft), pair.offset(Variant::Microsoft, 1)), (8, Some(4)));
/// # Ok::<(), abi64::Error>(())
/// ```
#[derive(Clone, PartialEq, Eq, Hash)]
#[repr(transparent)]
pub struct Type(Repr);

/// Loaders compare and lend nodes where `emit::tagged` says that they are.
#[derive(Clone, PartialEq, Eq, Hash)]
#[repr(usize)]
enum Repr {
    Scalar(Scalar),
    VaList,
    Node(SharedNode),
}

const _: () = assert!(
    cfg!(not(target_arch = "aarch64"))
        || (size_of::<Type>() == tagged::TYPE_SIZE as usize
            && size_of::<SharedNode>() == tagged::TYPE_IDENTITY as usize)
);

/// What a [`Type`] is made of. To tell scalars of one family apart, compare with its constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum TypeKind<'a> {
    /// `void`.
    Void,
    /// `bool`.
    Bool,
    /// Any other integer.
    Integer,
    /// A floating-point number.
    Float,
    /// A pointer.
    Pointer,
    /// A `va_list`.
    VaList,
    /// A SIMD vector: the type of a lane, and how many there are.
    Vector(&'a Type, usize),
    /// A complex number, and the type of its two parts.
    Complex(&'a Type),
    /// An array: the type of an element, and how many there are.
    Array(&'a Type, usize),
    /// A struct, union or class.
    Record(&'a Record),
}

macro_rules! scalars {
    ($($name:ident = $scalar:ident: $doc:literal,)*) => {$(
        #[doc = $doc]
        pub const $name: Self = Self::scalar(Scalar::$scalar);
    )*};
}

impl Type {
    scalars! {
        VOID = Void: "`void`, as a result.",
        BOOL = Bool: "`bool`.",
        I8 = I8: "`signed char`.",
        U8 = U8: "`unsigned char`.",
        I16 = I16: "`short`.",
        U16 = U16: "`unsigned short`.",
        I32 = I32: "`int`.",
        U32 = U32: "`unsigned`.",
        I64 = I64: "`long long`.",
        U64 = U64: "`unsigned long long`.",
        I128 = I128: "`__int128`.",
        U128 = U128: "`unsigned __int128`.",
        F16 = F16: "`_Float16`.",
        BF16 = Bf16: "`__bf16`.",
        F32 = F32: "`float`.",
        F64 = F64: "`double`.",
        F128 = F128: "`_Float128`.",
        POINTER = Pointer: "Any pointer.",
        C_STRING = CString: "`const char *`, which is passed as any pointer is.",
        CHAR = Char: "Plain `char`: unsigned in AAPCS64, and signed for the vendors.",
        LONG = Long: "`long`: 32 bits for Microsoft, and otherwise 64.",
        ULONG = UnsignedLong: "`unsigned long`.",
        WCHAR = WideChar: "`wchar_t`: `u32` in AAPCS64, `i32` for Apple and `u16` for Microsoft.",
        LONG_DOUBLE = LongDouble: "`long double`: binary128 in AAPCS64, and `double` for the vendors.",
    }

    /// `va_list`.
    pub const VA_LIST: Self = Self(Repr::VaList);

    /// How deeply types may nest.
    pub const MAX_DEPTH: usize = 128;
    /// The most members in one type, counting those of nested records at each use.
    pub const MAX_MEMBERS: usize = 1 << 18;

    pub(crate) const fn scalar(scalar: Scalar) -> Self {
        Self(Repr::Scalar(scalar))
    }

    /// A struct of the given [`Type`]s or [`Field`]s. [`Record`] has the options.
    pub fn structure(fields: impl IntoIterator<Item: Into<Field>>) -> Result<Self, Error> {
        Record::structure(fields).build()
    }

    /// A union of the given [`Type`]s or [`Field`]s.
    pub fn union(fields: impl IntoIterator<Item: Into<Field>>) -> Result<Self, Error> {
        Record::union(fields).build()
    }

    /// An array, which can be a member. A flexible array member has length 0.
    pub fn array(element: Self, length: usize) -> Result<Self, Error> {
        if element == Self::VOID {
            return Err(error!(Invalid, "an array cannot hold `void`; give its element a type"));
        }
        Node::checked(Form::Array(element, length))
    }

    /// A SIMD vector of 8 to 1,024 bytes. `count` is a power of two, or 3, which is padded to 4.
    pub fn vector(lane: Self, count: usize) -> Result<Self, Error> {
        let size = lane.size(Variant::Aapcs64);
        if !lane.is_number() || size > 8 || size != lane.size(Variant::Microsoft) {
            return Err(error!(
                Invalid,
                "compilers agree only on vectors of fixed-size numbers of up to 8 bytes, not of `{lane}`; use another lane type"
            ));
        }
        let padded = if count == 3 { 4 } else { count };
        if !padded.is_power_of_two() || !(8 / size..=1024 / size).contains(&padded) {
            return Err(error!(
                Invalid,
                "compilers agree only on vectors whose size is a power of two from 8 to 1,024 bytes, not on {count} of `{lane}`; change the count, or use an array"
            ));
        }
        Node::checked(Form::Vector(lane, count))
    }

    /// `part _Complex`.
    pub fn complex(part: Self) -> Result<Self, Error> {
        if !part.is_number() {
            return Err(error!(
                Invalid,
                "a complex number's parts are floats or integers, not `{part}`"
            ));
        }
        Node::checked(Form::Complex(part))
    }

    /// The family, and the parts.
    pub fn kind(&self) -> TypeKind<'_> {
        match &self.0 {
            Repr::Scalar(Scalar::Void) => TypeKind::Void,
            Repr::Scalar(Scalar::Bool) => TypeKind::Bool,
            Repr::Scalar(Scalar::Pointer | Scalar::CString) => TypeKind::Pointer,
            Repr::Scalar(scalar) => match scalar.layout(Variant::Aapcs64).kind {
                Kind::Signed | Kind::Unsigned => TypeKind::Integer,
                _ => TypeKind::Float,
            },
            Repr::VaList => TypeKind::VaList,
            Repr::Node(node) => match &node.form {
                Form::Vector(lane, count) => TypeKind::Vector(lane, *count),
                Form::Complex(part) => TypeKind::Complex(part),
                Form::Array(element, length) => TypeKind::Array(element, *length),
                Form::Record(record) => TypeKind::Record(record),
            },
        }
    }

    /// The fixed-size scalar that `long`, `char` and the like are in `variant`; any other type itself.
    pub fn resolve(&self, variant: Variant) -> Self {
        self.as_scalar()
            .map_or_else(|| self.clone(), |scalar| Self::scalar(scalar.resolve(variant)))
    }

    /// Whether it is a `bool` or an integer narrower than `int`, which a variadic tail promotes.
    pub fn is_narrow(&self, variant: Variant) -> bool {
        matches!(self.kind(), TypeKind::Bool | TypeKind::Integer) && self.size(variant) < 4
    }

    /// `sizeof`.
    #[inline]
    pub fn size(&self, variant: Variant) -> usize {
        self.layout(variant).size as usize
    }

    /// `alignof`.
    pub fn align(&self, variant: Variant) -> usize {
        self.layout(variant).align as usize
    }

    /// The offset in bytes of a field, element, lane or part, if there is one at `index`.
    pub fn offset(&self, variant: Variant, index: usize) -> Option<usize> {
        self.bit_offset(variant, index).map(|bits| (bits / 8) as usize)
    }

    /// The same in bits, which locates a bit-field.
    pub fn bit_offset(&self, variant: Variant, index: usize) -> Option<u64> {
        self.part(variant, index).map(|part| part.bit_offset)
    }

    #[inline]
    pub(crate) fn as_scalar(&self) -> Option<Scalar> {
        match self.0 {
            Repr::Scalar(scalar) => Some(scalar),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_va_list(&self) -> bool {
        matches!(self.0, Repr::VaList)
    }

    #[inline]
    pub(crate) fn classified(&self, variant: Variant) -> &Classified {
        match &self.0 {
            Repr::Scalar(scalar) => Classified::of(*scalar, variant),
            Repr::VaList => Classified::va_list(variant),
            Repr::Node(node) => &node.classified[variant as usize],
        }
    }

    #[inline]
    pub(crate) fn layout(&self, variant: Variant) -> &Layout {
        &self.classified(variant).layout
    }

    /// The layout, unless the type cannot be used in `variant`.
    #[inline]
    pub(crate) fn usable_layout(&self, variant: Variant) -> Result<&Layout, Error> {
        Ok(&self.usable(variant)?.layout)
    }

    /// The same for the classification.
    #[inline(always)]
    pub(crate) fn usable(&self, variant: Variant) -> Result<&Classified, Error> {
        match (self.as_scalar(), self.flaw(variant)) {
            (Some(scalar), _) => Ok(Classified::of(scalar, variant)),
            (None, Some(flaw)) => Err(flaw.error(variant)),
            (None, None) => Ok(self.classified(variant)),
        }
    }

    #[inline]
    fn flaw(&self, variant: Variant) -> Option<Flaw> {
        let flaw = self.node()?.flaws[variant as usize]?;
        // With no data, Rust's layout does not matter: nothing is read or written.
        (flaw != Flaw::UnlikeRust || self.layout(variant).members != Members::Empty).then_some(flaw)
    }

    /// The classification, if `variant` can pass this type and its bytes can be moved.
    #[cfg(target_arch = "aarch64")]
    #[inline]
    pub(crate) fn passable(&self, variant: Variant) -> Option<&Classified> {
        match self.node() {
            Some(node) if node.is_plain[variant as usize] => {
                Some(&node.classified[variant as usize])
            }
            Some(Node { form: Form::Array(..), .. }) => None,
            _ => self.usable(variant).ok().filter(|_| !self.is_pinned()),
        }
    }

    /// Whether this is a C type that `variant` can pass, whose aggregates hold their own bytes.
    #[inline]
    pub(crate) fn has_inline_values(&self, variant: Variant) -> bool {
        self.node().is_some_and(|node| node.is_plain[variant as usize])
    }

    /// Whether this is a C++ class whose bytes must not be moved.
    #[inline]
    pub(crate) fn is_pinned(&self) -> bool {
        self.node().is_some_and(|node| node.classified[0].layout.traits().is_pinned())
    }

    /// How many fields, elements, lanes or parts there are.
    pub(crate) fn part_count(&self) -> usize {
        match self.kind() {
            TypeKind::Vector(_, count) | TypeKind::Array(_, count) => count,
            TypeKind::Complex(_) => 2,
            TypeKind::Record(record) => record.fields().len(),
            _ => 0,
        }
    }

    #[inline]
    pub(crate) fn part(&self, variant: Variant, index: usize) -> Option<Part<'_>> {
        let node = self.node()?;
        match &node.form {
            Form::Record(record) => record.fields().get(index).map(|field| Part {
                ty: field.ty(),
                bit_offset: node.offsets[index][variant as usize],
                bits: field.bit_width().map(|bits| bits.min(field.ty().layout(variant).size * 8)),
            }),
            Form::Vector(ty, _) | Form::Array(ty, _) | Form::Complex(ty) => (index
                < self.part_count())
            .then(|| Part { ty, bit_offset: (index * ty.size(variant)) as u64 * 8, bits: None }),
        }
    }

    #[inline]
    fn node(&self) -> Option<&Node> {
        match &self.0 {
            Repr::Node(node) => Some(node),
            _ => None,
        }
    }

    fn is_number(&self) -> bool {
        matches!(self.kind(), TypeKind::Integer | TypeKind::Float)
    }
}

/// A field, element, lane or part, located in one variant.
pub(crate) struct Part<'a> {
    pub ty: &'a Type,
    pub bit_offset: u64,
    /// The width, if it is a bit-field.
    pub bits: Option<u32>,
}
