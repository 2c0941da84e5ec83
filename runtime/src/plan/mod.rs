//! Where each value of a call goes.
//!
//! `aapcs64` turns a layout into a [`Request`], the vendors' files amend it, and [`Planner`] hands
//! out registers and stack. Rule numbers are those of AAPCS64's "Parameter passing rules" in the
//! editions that cover SVE, whose stage C runs from C.1 to C.17.

mod aapcs64;
mod apple;
#[cfg(feature = "alloc")]
mod classified;
mod microsoft;
mod placement;
mod rule;

#[cfg(feature = "alloc")]
pub use classified::{Classified, Word, Words};
pub use placement::{Location, Passing, Placement, SmallFloat};
pub use rule::{Refusal, Rule};

use crate::Variant;
use crate::layout::Layout;

/// The most stack that one call's arguments and their copies may take, in bytes.
pub const MAX_STACK: u32 = 8 << 20;

/// Argument registers in each of the two files.
pub const REGISTERS: u8 = 8;

/// What kind of parameter an argument fills.
#[derive(Clone, Copy, Debug)]
pub enum Position {
    /// A parameter of a function that is not variadic.
    Fixed,
    /// A named parameter of a variadic function.
    Named,
    /// Part of the variadic tail.
    Unnamed,
}

impl Position {
    /// That of argument `index`, where a variadic function has `named` before its tail.
    #[inline(always)]
    pub const fn of(index: usize, named: Option<usize>) -> Self {
        match named {
            None => Self::Fixed,
            Some(named) if index < named => Self::Named,
            Some(_) => Self::Unnamed,
        }
    }
}

/// A whole call, placed.
#[derive(Clone, Copy, Debug)]
pub struct Plan<'a> {
    /// The convention.
    pub variant: Variant,
    /// Each argument, in order.
    pub arguments: &'a [Placement],
    /// The result.
    pub result: Placement,
    /// Bytes of stacked arguments, rounded up to 8.
    pub stack_size: u32,
}

/// What one value asks for, before anything is handed out.
#[derive(Clone, Copy)]
struct Request {
    registers: Registers,
    slot_size: u32,
    slot_align: u32,
    passing: Passing,
    register_rule: Rule,
    stack_rule: Rule,
}

impl Request {
    #[inline]
    const fn new(variant: Variant, layout: &Layout, position: Position) -> Result<Self, Refusal> {
        match variant {
            Variant::Aapcs64 => aapcs64::undisputed_request(layout, position),
            Variant::Apple => apple::request(layout, position),
            Variant::Microsoft => microsoft::request(layout, position),
        }
    }

    /// Applies a vendor's slot alignment.
    #[inline]
    const fn align_slot(&mut self, align: u32) {
        if align != self.slot_align {
            (self.slot_align, self.stack_rule) = (align, Rule::VendorAlignment);
        }
    }
}

#[derive(Clone, Copy)]
enum Registers {
    /// Nothing is passed.
    Dropped,
    General {
        count: u8,
        even: bool,
        may_split: bool,
    },
    Vector {
        count: u8,
        lane: u8,
    },
    StackOnly,
}

/// Places one argument after another. Its counters are the standard's NGRN, NSRN and NSAA.
#[derive(Clone, Copy, Debug)]
pub struct Planner {
    /// The convention.
    pub variant: Variant,
    /// The next general register.
    pub next_x: u8,
    /// The next SIMD and floating-point register.
    pub next_v: u8,
    /// The next stack offset.
    pub next_stack: u32,
    /// A register that holds the result's address after a method's `this`.
    result_x: u8,
    copied: u32,
}

impl Planner {
    /// Resumes in the middle of a call, as `va_arg` does.
    #[inline]
    pub const fn resume(variant: Variant, next_x: u8, next_v: u8, next_stack: u32) -> Self {
        Self { variant, next_x, next_v, next_stack, result_x: u8::MAX, copied: 0 }
    }

    /// Starts a call (stage A) by placing its result, which can displace the arguments.
    #[inline]
    pub const fn start(
        variant: Variant,
        result: &Layout,
        method: bool,
    ) -> Result<(Self, Placement), Refusal> {
        let mut planner = Self::resume(variant, 0, 0, 0);
        let placement = match variant {
            Variant::Microsoft => match microsoft::result(result, method) {
                Ok(placement) => placement,
                Err(refusal) => return Err(refusal),
            },
            _ => aapcs64::result(result),
        };
        match (placement.passing, placement.location) {
            (Passing::InPlace, Location::X { first: 0, .. }) => planner.next_x = 1,
            (Passing::InPlace, Location::X { first: 1, .. }) => planner.result_x = 1,
            _ => {}
        }
        // A callback keeps room for any other result, and an empty one can have any size.
        if !placement.is_indirect() {
            planner.copied = result.size + result.align;
            if planner.copied > MAX_STACK {
                return Err(Refusal::StackTooLarge);
            }
        }
        Ok((planner, placement))
    }

    /// Places the next argument (stages B and C).
    #[inline]
    pub const fn place(
        &mut self,
        layout: &Layout,
        position: Position,
    ) -> Result<Placement, Refusal> {
        match Request::new(self.variant, layout, position) {
            Ok(request) => self.grant(&request, layout, position),
            Err(refusal) => Err(refusal),
        }
    }

    #[inline(always)]
    const fn grant(
        &mut self,
        request: &Request,
        layout: &Layout,
        position: Position,
    ) -> Result<Placement, Refusal> {
        if self.next_x == self.result_x {
            self.next_x += 1;
        }
        let (location, rule) = self.allocate(request);
        if matches!(location, Location::Split) && !matches!(position, Position::Unnamed) {
            return Err(Refusal::NamedSplit);
        }
        // A callback may have to rebuild any large or over-aligned value, so those count as copies.
        if (layout.size > 16 || layout.align > 16) && !matches!(request.passing, Passing::InPlace) {
            self.copied += layout.size + layout.align;
        }
        if self.copied + self.next_stack > MAX_STACK {
            return Err(Refusal::StackTooLarge);
        }
        Ok(Placement::new(layout, location, request.passing, rule))
    }

    /// Bytes of stacked arguments so far, rounded up to 8.
    #[inline]
    pub const fn stack_size(&self) -> u32 {
        (self.next_stack + 7) & !7
    }

    /// The plan of the arguments placed so far.
    #[inline]
    pub const fn finish<'a>(&self, arguments: &'a [Placement], result: Placement) -> Plan<'a> {
        Plan { variant: self.variant, arguments, result, stack_size: self.stack_size() }
    }

    #[inline(always)]
    const fn allocate(&mut self, request: &Request) -> (Location, Rule) {
        match request.registers {
            Registers::Dropped => return (Location::Nowhere, request.register_rule),
            Registers::Vector { count, lane } => {
                let first = self.next_v;
                // C.1, C.2
                if first <= REGISTERS - count {
                    self.next_v += count;
                    return (Location::V { first, count, lane }, request.register_rule);
                }
                // C.3
                self.next_v = REGISTERS;
            }
            Registers::General { count, even, may_split } => {
                // C.10
                let skip = even && self.next_x & 1 == 1;
                let first = self.next_x + skip as u8;
                // C.9, C.11, C.12
                if first <= REGISTERS - count {
                    self.next_x = first + count;
                    let rule = if skip { Rule::EvenRegister } else { request.register_rule };
                    return (Location::X { first, count }, rule);
                }
                // C.13
                self.next_x = REGISTERS;
                if may_split && first < REGISTERS {
                    self.next_stack = 8;
                    return (Location::Split, Rule::MicrosoftSplit);
                }
            }
            Registers::StackOnly => {}
        }
        // C.4, C.6, C.14, C.15, C.17
        let offset = (self.next_stack + request.slot_align - 1) & !(request.slot_align - 1);
        self.next_stack = offset + request.slot_size;
        (Location::Stack { offset, size: request.slot_size }, request.stack_rule)
    }
}

/// Whether `callee` may overwrite x18 where `caller` keeps its thread block in it.
pub const fn must_keep_x18(caller: Variant, callee: Variant) -> bool {
    matches!((caller, callee), (Variant::Microsoft, Variant::Aapcs64))
}

/// Whether `reader` relies on a narrow integer being extended to 32 bits, and `writer` does not
/// promise it (Apple, "Pass arguments to functions correctly").
pub const fn must_extend(writer: Variant, reader: Variant) -> bool {
    reader.is(Variant::Apple) && !writer.is(Variant::Apple)
}
