//! Seeded signatures that lean on the hard cases.

use abi64::{Field, Record, Signature, Type, Variant};
use fastrand::Rng;

const NARROW: &[Type] = &[Type::BOOL, Type::I8, Type::U8, Type::I16, Type::U16, Type::CHAR];
const WORDS: &[Type] = &[
    Type::I32,
    Type::U32,
    Type::I64,
    Type::U64,
    Type::LONG,
    Type::ULONG,
    Type::WCHAR,
    Type::POINTER,
    Type::C_STRING,
];
const WIDE: &[Type] = &[Type::I128, Type::U128];
const FLOATS: &[Type] = &[
    Type::F32,
    Type::F32,
    Type::F32,
    Type::F64,
    Type::F64,
    Type::F64,
    Type::F16,
    Type::BF16,
    Type::LONG_DOUBLE,
];
const LANES: &[Type] =
    &[Type::I8, Type::U16, Type::I32, Type::U64, Type::F16, Type::F32, Type::F32, Type::F64];
const BIT_FIELDS: &[Type] =
    &[Type::BOOL, Type::I8, Type::U8, Type::I16, Type::I32, Type::U32, Type::I64, Type::U128];

/// An endless source of signatures.
pub struct Random(Rng);

impl Iterator for Random {
    type Item = Signature;

    fn next(&mut self) -> Option<Signature> {
        let mut parameters = Vec::new();
        // Filling a register file first sends the rest to its edge, or to the stack.
        for fillers in [&[Type::I64, Type::I32, Type::POINTER][..], &[Type::F64, Type::F32]] {
            if self.percent(45) {
                parameters.extend((0..self.0.usize(5..=8)).map(|_| self.pick(fillers)));
            }
        }
        let more = if self.percent(3) { self.0.usize(10..30) } else { self.0.usize(0..=7) };
        parameters.extend((0..more).map(|_| self.value(2)));
        if self.percent(25) {
            self.0.shuffle(&mut parameters);
        }
        let result = if self.percent(10) { Type::VOID } else { self.value(2) };
        Some(self.signature(parameters, result))
    }
}

impl Random {
    /// The same seed gives the same signatures.
    pub fn new(seed: u64) -> Self {
        Self(Rng::with_seed(seed))
    }

    /// A signature of scalars alone. One-shot calls and checked callbacks take these by a shorter
    /// way, up to a number that some of them exceed.
    pub fn scalars(&mut self) -> Signature {
        let most = self.pick(&[14, 14, 34]);
        let count = self.0.usize(0..=most);
        let mut scalar = || {
            let family = self.pick(&[NARROW, NARROW, WORDS, WORDS, WIDE, FLOATS, FLOATS, FLOATS]);
            self.pick(family)
        };
        let (result, parameters) = (scalar(), (0..count).map(|_| scalar()).collect());
        self.signature(parameters, result)
    }

    fn signature(&mut self, mut parameters: Vec<Type>, result: Type) -> Signature {
        let signature = if !parameters.is_empty() && self.percent(35) {
            let tail = parameters.split_off(self.0.usize(1..=parameters.len()));
            Signature::variadic(parameters, tail, result)
        } else {
            Signature::new(parameters, result)
        };
        signature.expect("every drawn type can be passed")
    }

    fn percent(&mut self, chance: u8) -> bool {
        self.0.u8(..100) < chance
    }

    fn pick<T: Clone>(&mut self, choices: &[T]) -> T {
        choices[self.0.usize(..choices.len())].clone()
    }

    fn value(&mut self, depth: u8) -> Type {
        match self.0.u8(..if depth == 0 { 56 } else { 100 }) {
            0..18 => self.pick(NARROW),
            18..30 => self.pick(WORDS),
            30..34 => self.pick(WIDE),
            34..48 => self.pick(FLOATS),
            48..53 => self.vector(),
            53..56 => {
                let part = self.pick(&[
                    Type::F32,
                    Type::F64,
                    Type::F16,
                    Type::LONG_DOUBLE,
                    Type::I32,
                    Type::I8,
                ]);
                Type::complex(part).expect("a number")
            }
            56..76 => {
                let base = if self.percent(25) { self.vector() } else { self.pick(FLOATS) };
                self.nearly_homogeneous(&base, depth)
            }
            76..96 => {
                let fields = (0..self.pick(&[0, 1, 1, 2, 2, 2, 3, 3, 5]))
                    .map(|_| self.member(depth - 1))
                    .collect();
                self.record(fields)
            }
            _ => {
                let fields = (0..self.0.usize(1..=6)).map(|_| self.bit_field()).collect();
                self.record(fields)
            }
        }
    }

    fn vector(&mut self) -> Type {
        let lane = self.pick(LANES);
        let count = match self.0.u8(..20) {
            0 if lane == Type::F32 => 3,
            chance => {
                (if chance == 1 { 32 } else { 8 << (chance % 2) }) / lane.size(Variant::Aapcs64)
            }
        };
        Type::vector(lane, count).expect("a portable vector")
    }

    /// Mostly an HFA or HVA, and sometimes one with a single thing wrong.
    fn nearly_homogeneous(&mut self, base: &Type, depth: u8) -> Type {
        let fields = (0..self.pick(&[1, 1, 2, 2, 2, 3, 3, 4])).map(|_| match self.0.u8(..100) {
            0..10 if depth > 0 => self.nearly_homogeneous(base, depth - 1).into(),
            10..22 => Type::array(base.clone(), self.pick(&[0, 1, 2, 2, 3, 3, 4, 5]))
                .expect("a short array")
                .into(),
            22..25 => Type::structure([Type::I8; 0]).expect("an empty struct").into(),
            25..27 => Field::padding(Type::I32, 0),
            27..31 => self.pick(FLOATS).into(),
            31..34 => Field::from(base.clone()).aligned(self.pick(&[8, 16, 16, 32])),
            _ => base.clone().into(),
        });
        let fields = fields.collect();
        self.record(fields)
    }

    fn member(&mut self, depth: u8) -> Field {
        let ty = self.value(depth);
        match self.0.u8(..100) {
            0..18 => Type::array(ty, self.pick(&[0, 1, 2, 3, 3, 5, 7, 11, 40]))
                .expect("a short array")
                .into(),
            18..21 => Field::from(ty).aligned(self.pick(&[2, 8, 16, 16, 32])),
            _ => ty.into(),
        }
    }

    fn bit_field(&mut self) -> Field {
        let ty = self.pick(BIT_FIELDS);
        let widest = if ty == Type::BOOL { 1 } else { ty.size(Variant::Aapcs64) as u32 * 8 };
        match self.0.u8(..100) {
            0..20 => self.value(0).into(),
            20..28 => Field::padding(ty, 0),
            28..38 => Field::padding(ty, self.0.u32(1..=widest)),
            38..70 => Field::from(ty).bits(self.0.u32(1..=widest.min(7))),
            _ => Field::from(ty).bits(self.0.u32(1..=widest)),
        }
    }

    fn record(&mut self, fields: Vec<Field>) -> Type {
        let mut record =
            if self.percent(15) { Record::union(fields) } else { Record::structure(fields) };
        match self.0.u8(..100) {
            0..5 => record = record.packed(),
            5..10 => record = record.pack(self.pick(&[1, 2, 4, 8, 16])),
            _ => {}
        }
        if self.percent(12) {
            record = record.aligned(self.pick(&[2, 8, 16, 16, 16, 32, 64]));
        }
        record.build().expect("a small record")
    }
}
