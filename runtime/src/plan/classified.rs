//! The classifier's answers for one type, worked out once to be looked up at each call.

use super::{Location, Passing, Placement, Planner, Position, Refusal, Registers, Request, Rule};
use crate::Variant;
use crate::layout::{self, Kind, Layout, Scalar};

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
    pub const fn start(&self) -> Result<(Planner, Placement), Refusal> {
        self.as_result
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

#[derive(Clone, Copy)]
enum File {
    General,
    Vector,
    Stack,
    /// It is not a word.
    None,
}

/// The request of a scalar that takes one register or one slot, as it is or extended.
#[derive(Clone, Copy)]
#[repr(C, align(32))] // A power of two makes indexing a shift.
pub struct Word {
    mask: u64,
    sign: u64,
    slot_size: u32,
    slot_align: u32,
    file: File,
}

/// A word for each fixed-size [`Scalar`]. The other entries place nothing.
pub type Words = [Word; 32];

impl Word {
    const NONE: Self = Self { mask: 0, sign: 0, slot_size: 0, slot_align: 0, file: File::None };

    /// Those of one variant and position.
    #[inline(always)]
    pub fn table(variant: Variant, position: Position) -> &'static Words {
        static WORDS: [[Words; 3]; 3] = {
            let mut table = [[[Word::NONE; 32]; 3]; 3];
            let mut index = 0;
            while index < 9 * Scalar::COUNT {
                let (position, variant, scalar) = (index % 3, index / 3 % 3, index / 9);
                let classified = Classified::of(Scalar::nth(scalar), Variant::ALL[variant]);
                if let Ok(request) = &classified.requests[position] {
                    table[position][variant][scalar] = Word::new(request, &classified.layout);
                }
                index += 1;
            }
            table
        };
        &WORDS[position as usize][variant as usize]
    }

    const fn new(request: &Request, layout: &Layout) -> Self {
        let file = match (request.passing, request.registers, layout.size) {
            (Passing::AsDouble(_), ..) | (.., 0 | 9..) => return Self::NONE,
            (_, Registers::General { .. }, _) => File::General,
            (_, Registers::Vector { .. }, _) => File::Vector,
            (..) => File::Stack,
        };
        let mask = u64::MAX >> (64 - 8 * layout.size);
        let extends = matches!((layout.kind, layout.size), (Kind::Signed, 1 | 2));
        let sign = if extends { mask / 2 + 1 } else { 0 };
        Self { mask, sign, slot_size: request.slot_size, slot_align: request.slot_align, file }
    }

    /// The word for a scalar in the low bytes of `bits`.
    #[inline(always)]
    pub const fn extend(&self, bits: u64) -> u64 {
        ((bits & self.mask) ^ self.sign).wrapping_sub(self.sign)
    }

    /// Places a word in a call that is not a method's. The caller keeps the stack within its limit.
    #[inline(always)]
    pub fn place(&self, planner: &mut Planner) -> Option<Location> {
        // With the registers as a constant, all but a few instructions of the planner fold away.
        let mut allocate = |registers| {
            let Self { slot_size, slot_align, .. } = *self;
            let (passing, register_rule, stack_rule) = (Passing::Bytes, Rule::Empty, Rule::Empty);
            let request =
                Request { registers, slot_size, slot_align, passing, register_rule, stack_rule };
            Some(planner.allocate(&request).0)
        };
        match self.file {
            File::General => {
                allocate(Registers::General { count: 1, even: false, may_split: false })
            }
            File::Vector => allocate(Registers::Vector { count: 1, lane: 8 }),
            File::Stack => allocate(Registers::StackOnly),
            File::None => None,
        }
    }
}
