//! C's integer arithmetic.

/// An integer type of up to 64 bits. `bool` has one.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Width {
    /// How many bits it has.
    pub bits: u32,
    /// Whether it has a sign.
    pub signed: bool,
}

impl Width {
    /// `int`.
    pub const INT: Self = Self { bits: 32, signed: true };
    /// `size_t`.
    pub const SIZE: Self = Self { bits: 64, signed: false };

    /// Whether `value` is in its range.
    pub fn holds(self, value: i128) -> bool {
        self.wrap(value) == value
    }

    fn wrap(self, value: i128) -> i128 {
        let spare = 128 - self.bits;
        match self.signed {
            _ if self.bits == 1 => (value != 0).into(),
            true => value << spare >> spare,
            false => value & ((1 << self.bits) - 1),
        }
    }

    fn promoted(self) -> Self {
        if self.bits < 32 { Self::INT } else { self }
    }

    /// The usual arithmetic conversions.
    fn common(self, other: Self) -> Self {
        let rank = |width: &Self| (width.bits, !width.signed);
        core::cmp::max_by_key(self.promoted(), other.promoted(), rank)
    }
}

/// A value of an integer type.
#[derive(Clone, Copy)]
pub struct Integer {
    /// `None` if C leaves it undefined, which matters only if the value is used.
    pub value: Option<i128>,
    /// Its type.
    pub width: Width,
}

impl Integer {
    /// `value`, wrapped to fit.
    pub fn new(value: i128, width: Width) -> Self {
        Self { value: Some(width.wrap(value)), width }
    }

    /// An `int`.
    pub fn int(value: i128) -> Self {
        Self::new(value, Width::INT)
    }

    /// The same after a cast.
    pub fn converted(self, width: Width) -> Self {
        Self { value: self.value.map(|value| width.wrap(value)), width }
    }

    /// The next enum constant, which widens rather than overflows.
    pub fn successor(self) -> Self {
        let value = self.value.map(|value| value + 1);
        let fits = |width: Width| value.is_some_and(|value| width.holds(value));
        let width = if fits(self.width) { self.width } else { Width { bits: 64, ..self.width } };
        Self { value: value.filter(|_| fits(width)), width }
    }

    /// `self ? then : otherwise`.
    pub fn choose(self, then: Self, otherwise: Self) -> Self {
        let width = then.width.common(otherwise.width);
        let value =
            self.value.and_then(|value| if value != 0 { then.value } else { otherwise.value });
        Self { value, width }.converted(width)
    }

    /// `None` if a constant cannot have the operator.
    pub fn unary(self, operator: &str) -> Option<Self> {
        match operator {
            "+" => Self::int(0).binary("+", self),
            "-" => Self::int(0).binary("-", self),
            "~" => Self::int(-1).binary("^", self),
            "!" => Self::int(0).binary("==", self),
            _ => None,
        }
    }

    /// `None` if a constant cannot have the operator.
    pub fn binary(self, operator: &str, other: Self) -> Option<Self> {
        let width = self.width.common(other.width);
        let operands = self.converted(width).value.zip(other.converted(width).value);
        let arithmetic = |work: fn(i128, i128) -> Option<i128>| {
            let value = operands.and_then(|(a, b)| work(a, b));
            Self { value: value.filter(|value| !width.signed || width.holds(*value)), width }
                .converted(width)
        };
        let compare = |test: fn(&i128, &i128) -> bool| Self {
            value: operands.map(|(a, b)| test(&a, &b).into()),
            width: Width::INT,
        };
        let shift = |work: fn(i128, u32) -> i128| {
            let width = self.width.promoted();
            let count = other.value.filter(|count| (0..width.bits.into()).contains(count));
            Self { value: self.value.zip(count).map(|(a, count)| work(a, count as u32)), width }
                .converted(width)
        };
        let truth = Self { value: other.value.map(|value| (value != 0).into()), width: Width::INT };
        Some(match operator {
            "+" => arithmetic(i128::checked_add),
            "-" => arithmetic(i128::checked_sub),
            "*" => arithmetic(|a, b| Some(a.wrapping_mul(b))),
            "/" => arithmetic(i128::checked_div),
            "%" => arithmetic(i128::checked_rem),
            "&" => arithmetic(|a, b| Some(a & b)),
            "|" => arithmetic(|a, b| Some(a | b)),
            "^" => arithmetic(|a, b| Some(a ^ b)),
            "<<" => shift(i128::wrapping_shl),
            ">>" => shift(i128::wrapping_shr),
            "<" => compare(i128::lt),
            ">" => compare(i128::gt),
            "<=" => compare(i128::le),
            ">=" => compare(i128::ge),
            "==" => compare(i128::eq),
            "!=" => compare(i128::ne),
            "&&" => self.choose(truth, Self::int(0)),
            "||" => self.choose(Self::int(1), truth),
            _ => return None,
        })
    }
}

/// How tightly a binary operator binds, from 1. Anything else has 0.
pub(crate) fn precedence(operator: &str) -> u8 {
    match operator {
        "||" => 1,
        "&&" => 2,
        "|" => 3,
        "^" => 4,
        "&" => 5,
        "==" | "!=" => 6,
        "<" | ">" | "<=" | ">=" => 7,
        "<<" | ">>" => 8,
        "+" | "-" => 9,
        "*" | "/" | "%" => 10,
        _ => 0,
    }
}
