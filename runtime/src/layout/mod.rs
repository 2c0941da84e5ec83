//! What a type is, as far as a calling convention cares.

mod class;
mod record;
mod scalar;
mod variant;

pub use class::CppClass;
pub use record::{Member, RecordBuilder, RecordRules};
pub use scalar::{Scalar, va_list};
pub use variant::Variant;

/// The largest type, in bytes.
pub const MAX_SIZE: u32 = 1 << 30;

/// The family of a type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// No value at all.
    Void,
    /// A signed integer.
    Signed,
    /// An unsigned integer, `bool` or pointer.
    Unsigned,
    /// An IEEE 754 number of 2, 4, 8 or 16 bytes.
    Float,
    /// A bfloat16.
    Bfloat,
    /// A SIMD vector.
    Vector,
    /// An array or a complex number.
    Sequence,
    /// A struct, union or class.
    Record,
}

/// What a type flattens to (AAPCS64, "Homogeneous Aggregates").
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Members {
    /// Nothing: an empty record, which its container's homogeneity ignores.
    Empty,
    /// One to four floats, or short vectors, of one size and with no padding.
    Uniform {
        /// The size of one member.
        size: u8,
        /// Whether the members are vectors.
        vector: bool,
        /// How many there are.
        count: u8,
    },
    /// Anything else.
    Mixed,
}

/// Why a type has no certain meaning to Microsoft's compiler.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// It has one.
    None,
    /// It is, or holds, a zero-sized Rust struct. MSVC gives the C struct four bytes.
    ZeroSizedStruct,
    /// It holds a class with constructors, and only their declarations say whether it is an HFA.
    MemberConstructors,
}

/// Everything that placement needs to know about one type in one variant.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Layout {
    /// `sizeof`.
    pub size: u32,
    /// `alignof`, counting an attribute on the type itself.
    pub align: u32,
    /// The largest alignment among the direct members: the standard's "natural alignment".
    pub member_align: u32,
    /// The family.
    pub kind: Kind,
    /// The homogeneous base and count.
    pub members: Members,
    /// The C++ traits, if this is a class or holds one.
    pub class: Option<CppClass>,
    /// What keeps the Microsoft variant from placing it.
    pub doubt: Doubt,
}

impl Layout {
    /// `void`.
    pub const VOID: Self = Self::scalar(Kind::Void, 0);
    /// Any pointer.
    pub const POINTER: Self = Self::scalar(Kind::Unsigned, 8);

    /// An integer, float or vector of `size` bytes.
    pub const fn scalar(kind: Kind, size: u32) -> Self {
        let members = match kind {
            Kind::Void => Members::Empty,
            Kind::Float | Kind::Bfloat | Kind::Vector if size <= 16 => Members::Uniform {
                size: size as u8,
                vector: matches!(kind, Kind::Vector),
                count: 1,
            },
            _ => Members::Mixed,
        };
        let align = match size {
            0 => 1,
            1..=16 => size,
            _ => 16,
        };
        Self { size, align, member_align: align, kind, members, class: None, doubt: Doubt::None }
    }

    /// `length` of this type in a row, or `None` past [`MAX_SIZE`].
    pub const fn repeated(self, length: usize) -> Option<Self> {
        let size = match (self.size as usize).checked_mul(length) {
            Some(size) if size <= MAX_SIZE as usize => size as u32,
            _ => return None,
        };
        let members = match self.members {
            Members::Empty if length > 0 => Members::Empty,
            Members::Uniform { size, vector, count }
                if length > 0 && count as usize * length <= 4 =>
            {
                Members::Uniform { size, vector, count: count * length as u8 }
            }
            // In clang and gcc, a zero-length array ends homogeneity.
            _ => Members::Mixed,
        };
        Some(Self { size, member_align: self.align, kind: Kind::Sequence, members, ..self })
    }

    /// Whether the standard calls this a Composite Type.
    pub const fn is_composite(&self) -> bool {
        matches!(self.kind, Kind::Sequence | Kind::Record)
    }

    /// The C++ traits; those of a plain struct where there are none.
    pub const fn traits(&self) -> CppClass {
        match self.class {
            Some(class) => class,
            None => CppClass::PLAIN,
        }
    }
}
