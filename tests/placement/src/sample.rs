//! Random values as bytes, and buffers that notice a stray write.

use abi64::{Type, TypeKind, Variant};
use alloc::vec;
use alloc::vec::Vec;
use core::cell::Cell;
use core::ffi::c_void;
use fastrand::Rng;

/// The size of a guard, and the largest alignment that the generator draws.
const GUARD: usize = 64;
const UNTOUCHED: u8 = 0xaa;

/// Aligned bytes between two guards.
pub struct Guarded {
    all: Vec<Cell<u8>>,
    start: usize,
    size: usize,
}

impl Guarded {
    pub fn new(size: usize) -> Self {
        let all = vec![Cell::new(UNTOUCHED); size + 3 * GUARD];
        Self { start: all.as_ptr().align_offset(GUARD) + GUARD, all, size }
    }

    pub fn address(&self) -> *mut c_void {
        self.all[self.start..].as_ptr().cast_mut().cast()
    }

    pub fn bytes(&self) -> &[Cell<u8>] {
        &self.all[self.start..][..self.size]
    }

    pub fn has_whole_guards(&self) -> bool {
        self.all[..self.start]
            .iter()
            .chain(&self.all[self.start + self.size..])
            .all(|byte| byte.get() == UNTOUCHED)
    }
}

/// A value of one type.
pub struct Sample {
    pub given: Guarded,
    /// The value, and its extension to 8 bytes if it is a narrow integer, which is how the C reports one.
    bytes: Vec<u8>,
    /// The bits that belong to some field.
    mask: Vec<u8>,
}

impl Sample {
    pub fn new(ty: &Type, variant: Variant, rng: &mut Rng) -> Self {
        let mut bytes = vec![0; ty.size(variant)];
        rng.fill(&mut bytes);
        Self::of_bytes(ty, variant, bytes)
    }

    pub fn of_bytes(ty: &Type, variant: Variant, bytes: Vec<u8>) -> Self {
        let size = bytes.len();
        let mut sample = Self { given: Guarded::new(size), bytes, mask: vec![0; size] };
        sample.visit(ty, variant, 0, None);
        match (ty.kind(), &mut sample.bytes[..]) {
            // Promotion would make a signalling NaN quiet.
            (TypeKind::Float, [.., top]) if size < 8 => *top &= 0xbf,
            (TypeKind::Bool | TypeKind::Integer, &mut [.., top]) if size < 4 => {
                let negative = top >= 0x80 && [Type::I8, Type::I16].contains(&ty.resolve(variant));
                sample.bytes.resize(8, if negative { 0xff } else { 0 });
                sample.mask.resize(8, 0xff);
            }
            _ => {}
        }
        sample.given.bytes().iter().zip(&sample.bytes).for_each(|(to, &byte)| to.set(byte));
        sample
    }

    /// Marks each field, and makes each `bool` valid.
    fn visit(&mut self, ty: &Type, variant: Variant, bit_offset: usize, bits: Option<u32>) {
        if let Some(bits) = bits {
            (bit_offset..bit_offset + bits as usize)
                .for_each(|bit| self.mask[bit / 8] |= 1 << (bit % 8));
        } else if is_aggregate(ty) {
            for (_, part, offset, bits) in parts(ty, variant) {
                self.visit(part, variant, bit_offset + offset, bits);
            }
        } else {
            self.mask[bit_offset / 8..][..ty.size(variant)].fill(0xff);
            if *ty == Type::BOOL {
                self.bytes[bit_offset / 8] &= 1;
            }
        }
    }

    pub fn bytes(&self) -> &[u8] {
        &self.bytes
    }

    /// Room for this value to arrive in: from C, or from Rust.
    pub fn room(&self, from_c: bool) -> Guarded {
        Guarded::new(if from_c { self.bytes.len() } else { self.given.size })
    }

    /// Whether `seen` holds every field, and nothing around it changed.
    pub fn arrived_in(&self, seen: &Guarded) -> bool {
        let expected = self.bytes.iter().zip(&self.mask);
        seen.has_whole_guards()
            && seen
                .bytes()
                .iter()
                .zip(expected)
                .all(|(seen, (byte, mask))| (seen.get() ^ byte) & mask == 0)
    }
}

fn is_aggregate(ty: &Type) -> bool {
    matches!(
        ty.kind(),
        TypeKind::Vector(..) | TypeKind::Complex(_) | TypeKind::Array(..) | TypeKind::Record(_)
    )
}

/// The index, type, offset in bits and width of each part that holds data.
pub fn parts(
    ty: &Type,
    variant: Variant,
) -> impl Iterator<Item = (usize, &Type, usize, Option<u32>)> {
    let offsets = (0..).map_while(move |index| {
        ty.bit_offset(variant, index).map(|offset| (index, offset as usize))
    });
    offsets.filter_map(|(index, offset)| match ty.kind() {
        TypeKind::Vector(part, _) | TypeKind::Complex(part) | TypeKind::Array(part, _) => {
            Some((index, part, offset, None))
        }
        TypeKind::Record(record) => {
            let field = &record.fields()[index];
            (!field.is_padding()).then(|| (index, field.ty(), offset, field.bit_width()))
        }
        _ => None,
    })
}
