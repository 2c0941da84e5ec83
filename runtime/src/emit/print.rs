//! Instructions as assembly text.

use super::instruction::{Indexing, Instruction, Reg, SP, Transfer, View, ZR};
use core::fmt;

/// A register where number 31 is the zero register.
struct Data(View, Reg);

impl fmt::Display for Data {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self(view, ZR) if !view.is_vector() => write!(f, "{}zr", view.prefix()),
            Self(view, number) => write!(f, "{}{number}", view.prefix()),
        }
    }
}

/// A register where number 31 is the stack pointer.
struct Base(Reg);

impl fmt::Display for Base {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.0 == SP { f.write_str("sp") } else { write!(f, "x{}", self.0) }
    }
}

impl fmt::Display for Transfer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { store, view, offset, .. } = *self;
        let (direction, first) = (if store { "st" } else { "ld" }, Data(view, self.first));
        if let Some(second) = self.second {
            write!(f, "{direction}p {first}, {}, ", Data(view, second))?;
        } else {
            let unscaled = self.indexing == Indexing::Offset && !view.scales(offset);
            let form = if unscaled { "ur" } else { "r" };
            let sign = if view.is_signed() && !store { "s" } else { "" };
            write!(f, "{direction}{form}{sign}{} {first}, ", narrow_suffix(view))?;
        }
        let base = Base(self.base);
        match self.indexing {
            Indexing::Offset if offset == 0 => write!(f, "[{base}]"),
            Indexing::Offset => write!(f, "[{base}, #{offset}]"),
            Indexing::Pre => write!(f, "[{base}, #{offset}]!"),
            Indexing::Post => write!(f, "[{base}], #{offset}"),
        }
    }
}

fn narrow_suffix(view: View) -> &'static str {
    match view {
        View::Byte | View::SignedByte => "b",
        View::Short | View::SignedShort => "h",
        _ => "",
    }
}

impl fmt::Display for Instruction {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Transfer(transfer) => transfer.fmt(f),
            Self::LoadFour(first, base) => {
                write!(f, "ld1 {{v{first}.16b-v{}.16b}}, [{}]", first + 3, Base(base))
            }
            Self::Move(to, from) => write!(f, "mov {}, {}", Base(to), Base(from)),
            Self::Add(to, from, amount) => {
                let name = if amount < 0 { "sub" } else { "add" };
                write!(f, "{name} {}, {}, #{}", Base(to), Base(from), amount.unsigned_abs())
            }
            Self::AlignDown(to, from, bits) => {
                write!(f, "and {}, x{from}, #{}", Base(to), -1_i64 << bits)
            }
            Self::OrShifted(to, low, high, shift) => {
                write!(f, "orr x{to}, {}, x{high}, lsl #{shift}", Data(View::X, low))
            }
            Self::ShiftRight(to, from, shift) => write!(f, "lsr x{to}, x{from}, #{shift}"),
            Self::Extend(to, from, view) => {
                let sign = if view.is_signed() { 's' } else { 'u' };
                write!(f, "{sign}xt{} w{to}, w{from}", narrow_suffix(view))
            }
            Self::ExtendWord(register) => write!(f, "sxtw x{register}, w{register}"),
            Self::FromVector(to, from) => write!(f, "fmov x{to}, d{from}"),
            Self::ToVector(to, from) => write!(f, "fmov d{to}, x{from}"),
            Self::Convert(to_view, to, from_view, from) => {
                write!(f, "fcvt {}, {}", Data(to_view, to), Data(from_view, from))
            }
            Self::Compare(left, right) => write!(f, "cmp {}, x{right}", Base(left)),
            Self::CompareWith(left, number) => write!(f, "cmp w{left}, #{number}"),
            Self::AlsoCompare(left, right) => write!(f, "ccmp x{left}, x{right}, #0, eq"),
            Self::AlsoCompareWith(left, number) => write!(f, "ccmp w{left}, #{number}, #0, eq"),
            Self::Constant(to, number) => write!(f, "mov w{to}, #{number}"),
            Self::SetIfUnequal(to) => write!(f, "cset w{to}, ne"),
            Self::KeepLow(register, bits) => {
                write!(f, "and x{register}, x{register}, #{:#x}", (1_u64 << bits) - 1)
            }
            Self::BranchIfUnequal(distance) => write!(f, "b.ne #{distance}"),
            Self::AddressOf(to, distance) => write!(f, "adr x{to}, #{distance}"),
            Self::Jump(target) => write!(f, "br x{target}"),
            Self::Call(target) => write!(f, "blr x{target}"),
            Self::JumpToSymbol => f.write_str("b target"),
            Self::CallSymbol => f.write_str("bl target"),
            Self::CallHandler => f.write_str("bl handler"),
            Self::Return => f.write_str("ret"),
            Self::Hint(25) => f.write_str("paciasp"),
            Self::Hint(27) => f.write_str("pacibsp"),
            Self::Hint(29) => f.write_str("autiasp"),
            Self::Hint(31) => f.write_str("autibsp"),
            Self::Hint(34) => f.write_str("bti c"),
            Self::Hint(number) => write!(f, "hint #{number}"),
        }
    }
}
