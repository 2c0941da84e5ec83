//! The classifier's answers for one type, worked out once to be looked up at each call.

use super::{Location, Passing, Placement, Planner, Position, Refusal, Registers, Request, Rule};
use crate::Variant;
use crate::layout::{self, Layout, Scalar};

const POSITIONS: [Position; 3] = [Position::Fixed, Position::Named, Position::Unnamed];

/// One type in one variant.
#[derive(Clone, Copy)]
pub struct Classified {
    /// The fixed-size scalar that it is, or else `Void`.
    pub resolved: Scalar,
    /// Its layout.
    pub layout: Layout,
    /// By [`Position`].
    requests: [Result<Request, Refusal>; 3],
    as_result: Result<(Planner, Placement), Refusal>,
}

static SCALARS: [[Classified; Scalar::COUNT]; 3] = {
    let mut table = [[Classified::new(Layout::VOID, Variant::Aapcs64); Scalar::COUNT]; 3];
    let mut index = 0;
    while index < 3 * Scalar::COUNT {
        let (row, column) = (index / Scalar::COUNT, index % Scalar::COUNT);
        let (variant, scalar) = (Variant::ALL[row], Scalar::nth(column));
        table[row][column] = Classified::new(scalar.layout(variant), variant);
        table[row][column].resolved = scalar.resolve(variant);
        index += 1;
    }
    table
};

impl Classified {
    /// Classifies a type of this layout.
    pub const fn new(layout: Layout, variant: Variant) -> Self {
        Self {
            resolved: Scalar::Void,
            layout,
            requests: [
                Request::new(variant, &layout, POSITIONS[0]),
                Request::new(variant, &layout, POSITIONS[1]),
                Request::new(variant, &layout, POSITIONS[2]),
            ],
            as_result: Planner::start(variant, &layout, false),
        }
    }

    /// Looks a scalar up.
    #[inline(always)]
    pub const fn of(scalar: Scalar, variant: Variant) -> &'static Self {
        &SCALARS[variant as usize][scalar as usize]
    }

    /// Looks `va_list` up.
    #[inline]
    pub fn va_list(variant: Variant) -> &'static Self {
        const fn list(variant: Variant) -> Classified {
            Classified::new(layout::va_list(variant), variant)
        }
        static LISTS: [Classified; 3] =
            [list(Variant::Aapcs64), list(Variant::Apple), list(Variant::Microsoft)];
        &LISTS[variant as usize]
    }

    /// [`Planner::start`], for a function that is not a method.
    #[inline(always)]
    pub const fn start(&self) -> &Result<(Planner, Placement), Refusal> {
        &self.as_result
    }

    /// [`Planner::place`].
    #[inline(always)]
    pub fn place(&self, planner: &mut Planner, position: Position) -> Result<Placement, Refusal> {
        match &self.requests[position as usize] {
            Ok(request) => planner.grant(request, &self.layout, position),
            Err(refusal) => Err(*refusal),
        }
    }
}

/// The request of a scalar that takes one register or one slot, as it is or extended.
#[derive(Clone, Copy)]
#[repr(C, align(32))] // A power of two makes indexing a shift.
pub struct Word {
    mask: u64,
    sign: u64,
    /// It is 0 for a scalar that is no word.
    slot_size: u32,
    slot_align: u32,
    is_general: bool,
    is_vector: bool,
}

/// A word for each [`Scalar`], and two that place nothing for the other tags of values.
pub type Words = [Word; Scalar::COUNT + 2];

impl Word {
    const NONE: Self =
        Self { mask: 0, sign: 0, slot_size: 0, slot_align: 0, is_general: false, is_vector: false };

    /// Those of one variant, by [`Position`].
    pub const fn tables(variant: Variant) -> [Words; 3] {
        let mut tables = [[Self::NONE; _]; 3];
        let mut index = 0;
        while index < 3 * Scalar::COUNT {
            let Classified { requests, layout, .. } =
                Classified::of(Scalar::nth(index / 3), variant);
            if let Ok(request) = &requests[index % 3] {
                tables[index % 3][index / 3] = Self::new(request, layout);
            }
            index += 1;
        }
        tables
    }

    const fn new(request: &Request, layout: &Layout) -> Self {
        let Request { registers, slot_size, slot_align, passing, .. } = *request;
        if matches!(passing, Passing::AsDouble(_)) || matches!(layout.size, 0 | 9..) {
            return Self::NONE;
        }
        let mask = u64::MAX >> (64 - 8 * layout.size);
        let is_signed = matches!(passing, Passing::Narrow { signed: true });
        Self {
            mask,
            sign: if is_signed { mask / 2 + 1 } else { 0 },
            slot_size,
            slot_align,
            is_general: matches!(registers, Registers::General { .. }),
            is_vector: matches!(registers, Registers::Vector { .. }),
        }
    }

    /// Whether it places anything.
    #[inline(always)]
    pub const fn is_word(&self) -> bool {
        self.slot_size != 0
    }

    /// The word for a scalar in the low bytes of `bits`.
    #[inline(always)]
    pub const fn extend(&self, bits: u64) -> u64 {
        ((bits & self.mask) ^ self.sign).wrapping_sub(self.sign)
    }

    /// Hands `put` the place of a word, in a call that is not a method's. `put` keeps the stack within
    /// its limit.
    #[inline(always)]
    pub fn place(
        &self,
        planner: &mut Planner,
        put: impl FnOnce(Location) -> Option<()>,
    ) -> Option<()> {
        // With the registers as a constant, all but a few instructions of the planner fold away.
        let mut allocate = |registers| {
            let Self { slot_size, slot_align, .. } = *self;
            let (passing, register_rule, stack_rule) = (Passing::Bytes, Rule::Empty, Rule::Empty);
            let request =
                Request { registers, slot_size, slot_align, passing, register_rule, stack_rule };
            planner.allocate(&request).0
        };
        if self.is_general {
            put(allocate(Registers::General { count: 1, even: false, may_split: false }))
        } else if self.is_vector {
            put(allocate(Registers::Vector { count: 1, lane: 8 }))
        } else if self.is_word() {
            put(allocate(Registers::StackOnly))
        } else {
            None
        }
    }
}
