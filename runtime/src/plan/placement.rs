//! The planner's answer for one value.

use super::Rule;
use crate::layout::Layout;
use core::fmt;

/// The registers or stack bytes that carry one value, or the pointer to it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Location {
    /// Nothing is passed.
    Nowhere,
    /// Consecutive general registers, filled as if loaded from memory.
    X {
        /// The number of the first.
        first: u8,
        /// One or two.
        count: u8,
    },
    /// Consecutive SIMD and floating-point registers, with one member in the low bytes of each.
    V {
        /// The number of the first.
        first: u8,
        /// One to four.
        count: u8,
        /// The size of a member in bytes.
        lane: u8,
    },
    /// A stack slot.
    Stack {
        /// Its distance from SP at the call.
        offset: u32,
        /// Its size, padding included.
        size: u32,
    },
    /// Eight bytes in x7, and the rest in the first stack slot.
    Split,
}

/// A float that travels as a `double`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum SmallFloat {
    /// `float`.
    Single,
    /// `_Float16`.
    Half,
    /// `__bf16`.
    Bfloat,
}

/// What the location holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Passing {
    /// The value's bytes.
    Bytes,
    /// An integer of one or two bytes, which is extended wherever there is room.
    Narrow {
        /// Whether it extends with its sign.
        signed: bool,
    },
    /// The value converted to `double`.
    AsDouble(SmallFloat),
    /// A pointer to a copy that the caller makes.
    Copy,
    /// A pointer to the object itself: a result's buffer, or a class that must not move.
    InPlace,
}

/// Where one argument or result goes, and why.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Placement {
    pub(crate) location: Location,
    pub(crate) passing: Passing,
    pub(crate) size: u32,
    pub(crate) align: u32,
    pub(crate) rule: Rule,
}

impl Placement {
    /// A value that is not there.
    pub(crate) const NOTHING: Self =
        Self::new(&Layout::VOID, Location::Nowhere, Passing::Bytes, Rule::Empty);

    #[inline]
    pub(crate) const fn new(
        layout: &Layout,
        location: Location,
        passing: Passing,
        rule: Rule,
    ) -> Self {
        Self { location, passing, size: layout.size, align: layout.align, rule }
    }

    /// A result of `size` bytes in x registers.
    pub(crate) const fn bytes(size: u8) -> Self {
        let location = Location::X { first: 0, count: size.div_ceil(8) };
        Self { location, size: size as u32, ..Self::NOTHING }
    }

    /// A result of `count` members in v registers.
    pub(crate) const fn lanes(count: u8, lane: u8) -> Self {
        let location = Location::V { first: 0, count, lane };
        Self { location, size: (count * lane) as u32, ..Self::NOTHING }
    }

    /// Whether this result comes back in registers.
    #[inline]
    pub(crate) const fn is_in_registers(&self) -> bool {
        !self.is_indirect() && !matches!(self.location, Location::Nowhere)
    }

    /// The registers or stack slot.
    pub const fn location(&self) -> Location {
        self.location
    }

    /// Whether the location holds the value's address rather than the value.
    pub const fn is_indirect(&self) -> bool {
        matches!(self.passing, Passing::Copy | Passing::InPlace)
    }

    /// How many bytes of the location matter.
    pub const fn carried_size(&self) -> u32 {
        match self.passing {
            _ if matches!(self.location, Location::Nowhere) => 0,
            Passing::Bytes | Passing::Narrow { .. } => self.size,
            Passing::AsDouble(_) | Passing::Copy | Passing::InPlace => 8,
        }
    }

    /// The rule that decided the location, as a sentence that starts with its source.
    pub const fn rule(&self) -> &'static str {
        self.rule.text()
    }
}

/// Prints `w0`, `x2:x3`, `s0-s2`, `sp+8`, `x7:sp+0` or `-`, with `&` in front of an address.
impl fmt::Display for Placement {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_indirect() {
            f.write_str("&")?;
        }
        match self.location {
            Location::Nowhere => f.write_str("-"),
            Location::X { first, count: 1 } if self.carried_size() <= 4 => write!(f, "w{first}"),
            Location::X { first, count: 1 } => write!(f, "x{first}"),
            Location::X { first, .. } => write!(f, "x{first}:x{}", first + 1),
            Location::V { first, count, lane } => {
                let view = match lane {
                    2 => 'h',
                    4 => 's',
                    8 => 'd',
                    _ => 'q',
                };
                write!(f, "{view}{first}")?;
                if count > 1 { write!(f, "-{view}{}", first + count - 1) } else { Ok(()) }
            }
            Location::Stack { offset, .. } => write!(f, "sp+{offset}"),
            Location::Split => f.write_str("x7:sp+0"),
        }
    }
}
