//! The A64 instructions that shims and thunks use, and their encodings.

/// A register number. 31 is SP as a base or in an addition, and the zero register elsewhere.
pub type Reg = u8;

/// The frame pointer.
pub const FP: Reg = 29;
/// The link register.
pub const LR: Reg = 30;
/// The stack pointer.
pub const SP: Reg = 31;
/// The zero register.
pub const ZR: Reg = 31;

/// How much of which register file an instruction touches.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum View {
    /// One byte, zero-extended.
    Byte,
    /// One byte, sign-extended to 32 bits.
    SignedByte,
    /// Two bytes, zero-extended.
    Short,
    /// Two bytes, sign-extended to 32 bits.
    SignedShort,
    /// `wN`.
    W,
    /// `xN`.
    X,
    /// `hN`.
    H,
    /// `sN`.
    S,
    /// `dN`.
    D,
    /// `qN`.
    Q,
}

impl View {
    /// The widest view of a general register that fits in `size` bytes.
    pub const fn general(size: u32, signed: bool) -> Self {
        match (size, signed) {
            (..=1, false) => Self::Byte,
            (..=1, true) => Self::SignedByte,
            (2..=3, false) => Self::Short,
            (2..=3, true) => Self::SignedShort,
            (4..=7, _) => Self::W,
            _ => Self::X,
        }
    }

    /// The view of a vector register that holds a member of `size` bytes.
    pub const fn vector(size: u32) -> Self {
        match size {
            2 => Self::H,
            4 => Self::S,
            8 => Self::D,
            _ => Self::Q,
        }
    }

    /// The size in bytes.
    pub const fn size(self) -> i32 {
        1 << self.log_size()
    }

    const fn log_size(self) -> u32 {
        const LOG_SIZES: &[u8; 10] = &[0, 0, 1, 1, 2, 3, 1, 2, 3, 4];
        LOG_SIZES[self as usize] as u32
    }

    /// The bits that say what a single transfer moves, and which way.
    const fn opcode(self, store: bool) -> u32 {
        const OPCODES: &[[u32; 2]; 10] = &{
            use View::*;
            let views = [Byte, SignedByte, Short, SignedShort, W, X, H, S, D, Q];
            let (mut opcodes, mut index) = ([[0; 2]; 10], 0);
            while index < 20 {
                let (view, store) = (views[index / 2], index % 2 == 1);
                let is_wide = matches!(view, Q) || (view.is_signed() && !store);
                opcodes[view as usize][store as usize] = 0x3800_0000
                    | (view.log_size() & 3) << 30
                    | (view.is_vector() as u32) << 26
                    | (is_wide as u32) << 23
                    | (!store as u32) << 22;
                index += 1;
            }
            opcodes
        };
        OPCODES[self as usize][store as usize]
    }

    /// The letter in front of the register's number.
    pub const fn prefix(self) -> char {
        match self {
            Self::X => 'x',
            Self::H => 'h',
            Self::S => 's',
            Self::D => 'd',
            Self::Q => 'q',
            _ => 'w',
        }
    }

    pub(super) const fn is_signed(self) -> bool {
        matches!(self, Self::SignedByte | Self::SignedShort)
    }

    pub(super) const fn is_vector(self) -> bool {
        matches!(self, Self::H | Self::S | Self::D | Self::Q)
    }

    /// Whether a single transfer can use `offset` as a scaled, unsigned immediate.
    pub(super) const fn scales(self, offset: i32) -> bool {
        offset & !(4095 << self.log_size()) == 0
    }

    /// Whether a single transfer can reach `offset`.
    pub const fn reaches(self, offset: i32) -> bool {
        matches!(offset, -256..=255) || self.scales(offset)
    }

    /// Whether there is a paired transfer that reaches `offset`.
    pub const fn pair_reaches(self, offset: i32) -> bool {
        let log_size = self.log_size();
        log_size >= 2 && (offset + (64 << log_size)) & !(127 << log_size) == 0
    }

    /// The `ftype` field of a conversion.
    const fn float_type(self) -> u32 {
        match self {
            Self::S => 0,
            Self::D => 1,
            _ => 3,
        }
    }
}

/// When a transfer adds its offset to the base register.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Indexing {
    /// Never.
    Offset,
    /// Before the access.
    Pre,
    /// After the access.
    Post,
}

/// A load or store of one register, or of two from adjacent memory.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Transfer {
    /// The direction.
    pub store: bool,
    /// The size and register file.
    pub view: View,
    /// The register at the lower address.
    pub first: Reg,
    /// The register at the higher address, for a pair.
    pub second: Option<Reg>,
    /// The base register.
    pub base: Reg,
    /// The offset in bytes.
    pub offset: i32,
    /// What becomes of the base.
    pub indexing: Indexing,
}

impl Transfer {
    /// One register at `[base + offset]`.
    pub const fn single(store: bool, view: View, first: Reg, base: Reg, offset: i32) -> Self {
        Self { store, view, first, second: None, base, offset, indexing: Indexing::Offset }
    }

    /// Whether the offset fits the form.
    #[inline(always)]
    pub const fn is_encodable(&self) -> bool {
        match (self.second, self.indexing) {
            (Some(_), _) => self.view.pair_reaches(self.offset),
            (None, Indexing::Offset) => self.view.reaches(self.offset),
            (None, _) => matches!(self.offset, -256..=255),
        }
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    const fn encode(self) -> u32 {
        assert!(self.is_encodable(), "abi64 emitted a transfer whose offset does not fit");
        let Self { store, view, offset, indexing, .. } = self;
        let registers = (self.base as u32) << 5 | self.first as u32;
        let log_size = view.log_size();
        let scaled = (offset >> log_size) as u32;

        if let Some(second) = self.second {
            let opc = if view.is_vector() { log_size - 2 } else { (log_size - 2) * 2 };
            let mode = match indexing {
                Indexing::Post => 1,
                Indexing::Offset => 2,
                Indexing::Pre => 3,
            };
            let fields = opc << 30 | mode << 23 | (!store as u32) << 22 | (second as u32) << 10;
            return 0x2800_0000
                | (view.is_vector() as u32) << 26
                | registers
                | fields
                | (scaled & 0x7f) << 15;
        }
        let common = view.opcode(store) | registers;
        let unscaled = (offset as u32 & 0x1ff) << 12;
        match indexing {
            Indexing::Offset if view.scales(offset) => common | 1 << 24 | scaled << 10,
            Indexing::Offset => common | unscaled,
            Indexing::Post => common | unscaled | 1 << 10,
            Indexing::Pre => common | unscaled | 3 << 10,
        }
    }
}

/// One instruction. Where two registers are named, the first is the destination.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Instruction {
    /// `ldr`, `str`, `ldp`, `stp` and their narrow and unscaled forms.
    Transfer(Transfer),
    /// `ld1` of 64 bytes into four consecutive v registers, from the address in the second.
    LoadFour(Reg, Reg),
    /// `mov`, of 64 bits; either side may be SP.
    Move(Reg, Reg),
    /// `add` or `sub` of 12 bits, which may be shifted left by 12.
    Add(Reg, Reg, i32),
    /// `and` that clears the given number of low bits.
    AlignDown(Reg, Reg, u8),
    /// `and` that keeps the given number of low bits, under 64.
    KeepLow(Reg, u8),
    /// `orr` of the second register with the third, shifted left.
    OrShifted(Reg, Reg, Reg, u8),
    /// `lsr`.
    ShiftRight(Reg, Reg, u8),
    /// `sxtb`, `uxtb`, `sxth` or `uxth`.
    Extend(Reg, Reg, View),
    /// `sxtw`, in place.
    ExtendWord(Reg),
    /// `fmov xN, dM`.
    FromVector(Reg, Reg),
    /// `fmov dN, xM`.
    ToVector(Reg, Reg),
    /// `fcvt`.
    Convert(View, Reg, View, Reg),
    /// `cmp`; the first may be SP.
    Compare(Reg, Reg),
    /// `cmp` of 32 bits with a number.
    CompareWith(Reg, u8),
    /// `ccmp` of 64 bits, on `eq`: the flags say `eq` only if they did, and these two are equal too.
    AlsoCompare(Reg, Reg),
    /// The same for 32 bits and a number under 32.
    AlsoCompareWith(Reg, u8),
    /// `mov` of a number.
    Constant(Reg, u16),
    /// `cset`, on `ne`.
    SetIfUnequal(Reg),
    /// `b.ne`, by a distance in bytes.
    BranchIfUnequal(i32),
    /// `adr`, of a distance in bytes.
    AddressOf(Reg, i32),
    /// `br`.
    Jump(Reg),
    /// `blr`.
    Call(Reg),
    /// `b` to the symbol that a static shim stands in front of.
    JumpToSymbol,
    /// `bl` to that symbol.
    CallSymbol,
    /// `bl` to the half of a definition that takes pointers.
    CallHandler,
    /// `ret`.
    Return,
    /// `hint`: landing pads and pointer authentication, which older CPUs skip.
    Hint(u8),
}

impl Instruction {
    /// The machine word.
    ///
    /// Only the assembler can encode a branch to a symbol. Those three give 1, 2 and 3, which are
    /// undefined instructions, and the naked shim's template replaces them.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub const fn encode(self) -> u32 {
        const fn registers(to: Reg, from: Reg) -> u32 {
            (from as u32) << 5 | to as u32
        }
        match self {
            Self::Transfer(transfer) => transfer.encode(),
            Self::LoadFour(first, base) => 0x4c40_2000 | registers(first, base),
            // These are `add` of 0, and `orr` with the zero register.
            Self::Move(to, from) if to == SP || from == SP => 0x9100_0000 | registers(to, from),
            Self::Move(to, from) => 0xaa00_0000 | (from as u32) << 16 | registers(to, ZR),
            Self::Add(to, from, amount) => {
                let magnitude = amount.unsigned_abs();
                let immediate = if magnitude < 4096 {
                    magnitude
                } else {
                    assert!(
                        magnitude & !0xff_f000 == 0,
                        "abi64 emitted an addend that does not fit"
                    );
                    1 << 12 | magnitude >> 12
                };
                0x9100_0000 | ((amount < 0) as u32) << 30 | immediate << 10 | registers(to, from)
            }
            Self::AlignDown(to, from, bits) => {
                0x9240_0000
                    | (64 - bits as u32) << 16
                    | (63 - bits as u32) << 10
                    | registers(to, from)
            }
            Self::OrShifted(to, low, high, shift) => {
                0xaa00_0000 | (high as u32) << 16 | (shift as u32) << 10 | registers(to, low)
            }
            Self::ShiftRight(to, from, shift) => {
                0xd340_fc00 | (shift as u32) << 16 | registers(to, from)
            }
            Self::Extend(to, from, view) => {
                let top_bit = view.size() as u32 * 8 - 1;
                0x1300_0000 | (!view.is_signed() as u32) << 30 | top_bit << 10 | registers(to, from)
            }
            Self::ExtendWord(register) => 0x9340_7c00 | registers(register, register),
            Self::FromVector(to, from) => 0x9e66_0000 | registers(to, from),
            Self::ToVector(to, from) => 0x9e67_0000 | registers(to, from),
            Self::Convert(to_view, to, from_view, from) => {
                let types = from_view.float_type() << 22 | to_view.float_type() << 15;
                0x1e22_4000 | types | registers(to, from)
            }
            Self::Compare(left, right) => {
                let form = if left == SP { 0xeb20_6000 } else { 0xeb00_0000 };
                form | (right as u32) << 16 | registers(ZR, left)
            }
            Self::CompareWith(left, number) => {
                0x7100_0000 | (number as u32) << 10 | registers(ZR, left)
            }
            Self::AlsoCompare(left, right) => {
                0xfa40_0000 | (right as u32) << 16 | registers(0, left)
            }
            Self::AlsoCompareWith(left, number) => {
                assert!(number < 32, "abi64 emitted a comparand that does not fit");
                0x7a40_0800 | (number as u32) << 16 | registers(0, left)
            }
            Self::Constant(to, number) => 0x5280_0000 | (number as u32) << 5 | to as u32,
            Self::SetIfUnequal(to) => 0x1a9f_07e0 | to as u32,
            Self::KeepLow(register, bits) => {
                0x9240_0000 | (bits as u32 - 1) << 10 | registers(register, register)
            }
            Self::BranchIfUnequal(distance) => {
                0x5400_0001 | ((distance >> 2) as u32 & 0x7_ffff) << 5
            }
            Self::AddressOf(to, distance) => {
                assert!(matches!(distance >> 20, -1 | 0), "abi64 emitted an address out of reach");
                let (low, high) = (distance as u32 & 3, (distance >> 2) as u32 & 0x7_ffff);
                0x1000_0000 | low << 29 | high << 5 | to as u32
            }
            Self::Jump(target) => 0xd61f_0000 | registers(0, target),
            Self::Call(target) => 0xd63f_0000 | registers(0, target),
            Self::JumpToSymbol => 1,
            Self::CallSymbol => 2,
            Self::CallHandler => 3,
            Self::Return => 0xd65f_03c0,
            Self::Hint(number) => 0xd503_201f | (number as u32) << 5,
        }
    }
}
