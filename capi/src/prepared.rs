//! One record for each distinct signature, which lasts as long as the process.
//!
//! An `ffi_cif` is never freed and may be copied, so it can own nothing. Records are found by the
//! shapes of the types, since callers free those and reuse their addresses. They form a hash trie that
//! only grows, so neither threads nor `fork` need a lock.

use crate::call::Caller;
use crate::shape::Shape;
use crate::{Abi, Status, code, system};
use abi64::{Error, Location, Signature};
use once_cell::race::OnceBox;
use std::sync::atomic::AtomicU64;

const ROOT_BITS: u32 = 10;
const BRANCH_BITS: u32 = 2;
pub const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

static ROOTS: [OnceBox<Prepared>; 1 << ROOT_BITS] = [const { OnceBox::new() }; _];

/// What tells signatures apart.
pub struct Key<'a> {
    pub abi: Abi,
    /// How many arguments come before the `...`, if there is one.
    pub named: Option<u32>,
    pub result: Shape,
    pub arguments: &'a [Shape],
}

#[repr(C)]
pub struct Prepared {
    /// First, which saves `ffi_call` an instruction.
    pub caller: Caller,
    /// The word that `ffi_prep_cif` finds it by again, or 0.
    pub summary: AtomicU64,
    pub abi: Abi,
    pub named: Option<u32>,
    pub result: Shape,
    arguments: Box<[Shape]>,
    for_closures: OnceBox<Signature>,
    branches: [OnceBox<Prepared>; 1 << BRANCH_BITS],
}

impl Prepared {
    #[inline(always)]
    pub fn intern(key: &Key) -> Result<&'static Self, Status> {
        let mix =
            |hash: u64, shape: &Shape| (hash.rotate_left(29) ^ shape.bits()).wrapping_mul(MIXER);
        let first =
            mix(u64::from(key.named.unwrap_or(u32::MAX)) << 8 | key.abi as u64, &key.result);
        let mut hash = key.arguments.iter().fold(first, mix).rotate_left(ROOT_BITS);
        let mut link = &ROOTS[hash as usize % ROOTS.len()];
        loop {
            let found = match link.get() {
                Some(found) => found,
                // Another thread may fill the link first, with this signature or another.
                None => Self::insert(link, key)?,
            };
            if found.has(key) {
                return Ok(found);
            }
            hash = hash.rotate_left(BRANCH_BITS);
            link = &found.branches[hash as usize % found.branches.len()];
        }
    }

    #[inline(always)]
    fn has(&self, key: &Key) -> bool {
        (self.abi, self.named, self.result.bits(), self.arguments.len())
            == (key.abi, key.named, key.result.bits(), key.arguments.len())
            && self
                .arguments
                .iter()
                .zip(key.arguments)
                .all(|(one, other)| one.bits() == other.bits())
    }

    #[cold]
    fn insert(link: &'static OnceBox<Self>, key: &Key) -> Result<&'static Self, Status> {
        system::keeping_errno(|| {
            link.get_or_try_init(|| {
                let prepared = Box::new(Self {
                    caller: Caller::new(key.abi, &key.signature()?, key.result.code())?,
                    summary: AtomicU64::new(0),
                    abi: key.abi,
                    named: key.named,
                    result: key.result,
                    arguments: key.arguments.into(),
                    for_closures: OnceBox::new(),
                    branches: Default::default(),
                });
                if system::settings().is_eager {
                    prepared.caller.heat();
                }
                Ok(prepared)
            })
        })
    }

    pub fn tail(&self) -> &[Shape] {
        self.named.map_or(&[], |named| &self.arguments[named as usize..])
    }

    /// The signature with a whole register for its result, if that is an `int` or `void`. Handlers store
    /// an `ffi_arg` for the first, and some do for the second.
    pub fn for_closures(&self) -> Result<&Signature, Error> {
        if !matches!(self.result.code(), code::VOID | code::INT | code::UINT32 | code::SINT32) {
            return Ok(self.caller.signature());
        }
        self.for_closures.get().map_or_else(|| self.widen_result(), Ok)
    }

    #[cold]
    fn widen_result(&self) -> Result<&Signature, Error> {
        let Self { abi, named, ref arguments, .. } = *self;
        let key = Key { abi, named, result: Shape::plain(code::UINT64, 0), arguments };
        self.for_closures.get_or_try_init(|| key.signature().map(Box::new))
    }
}

impl Key<'_> {
    pub fn signature(&self) -> Result<Signature, Error> {
        let signature = self.signature_with(self.arguments)?;
        if self.arguments.iter().all(|shape| shape.on_stack(self.abi).is_none()) {
            return Ok(signature);
        }
        let plan = signature.plan(self.abi.variant())?;
        let placed = self.arguments.iter().zip(plan.arguments()).map(|(&shape, place)| {
            let is_stacked = matches!(place.location(), Location::Stack { .. });
            shape.on_stack(self.abi).filter(|_| is_stacked).unwrap_or(shape)
        });
        self.signature_with(&placed.collect::<Vec<_>>())
    }

    fn signature_with(&self, arguments: &[Shape]) -> Result<Signature, Error> {
        let mut types = Vec::with_capacity(arguments.len());
        for shape in arguments {
            types.push(shape.to_parameter()?);
        }
        let result = self.result.to_result()?;
        match self.named.map(|named| types.split_off(named as usize)) {
            Some(tail) => Signature::variadic(types, tail, result),
            None => Signature::new(types, result),
        }
    }
}
