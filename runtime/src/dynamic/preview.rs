//! The shim that `#[abi64]` would emit for a run-time signature.
//!
//! This describes each type as its Rust twin would describe itself. The static path does the rest.

use super::{Error, Field, Record, Signature, Type, TypeKind, error};
use crate::Variant;
use crate::convention::{Aapcs64, Apple, Microsoft};
use crate::emit::{Instruction, Routine};
use crate::layout::{Layout, Members, Scalar};
use crate::shim::{Analysis, Declared, Direction};
use crate::types::{Description, Role, Shape};
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::cell::RefCell;

/// The static path's limits, which it asserts at compile time.
const MAX_PARAMETERS: usize = 255;
const MAX_TAIL: usize = 16;
/// The most parameters of an import whose narrow integers are extended before the call.
const MAX_EXTENDED: usize = 16;
/// The most parameters of an import that the macro gives no symbol of its own.
const SELDOM_SHIMMED: usize = 8;

/// What `#[abi64]` is put on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShimUse {
    /// An extern block: Rust calls a symbol.
    Import,
    /// An alias: Rust calls an address.
    Pointer,
    /// A function: foreign code calls Rust.
    Definition,
}

/// How a static call gets from one convention to the other.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ShimRoute {
    /// There is no shim.
    Direct,
    /// The shim moves what differs.
    Adapter,
    /// The shim has an array of pointers to the arguments on Rust's side.
    ByPointer,
}

/// The code between Rust and a function of some variant, from [`Signature::shim`].
///
/// Its instructions may change from one release to the next.
#[derive(Clone, Debug)]
pub struct Shim {
    route: ShimRoute,
    code: Vec<Instruction>,
}

impl Shim {
    /// The kind of shim.
    pub fn route(&self) -> ShimRoute {
        self.route
    }

    /// Each instruction as assembly, without unwind directives.
    pub fn assembly(&self) -> impl Iterator<Item = String> {
        self.code.iter().map(ToString::to_string)
    }

    /// Each instruction's encoding. That of a branch to a symbol is a placeholder.
    pub fn words(&self) -> impl Iterator<Item = u32> {
        self.code.iter().map(|instruction| instruction.encode())
    }
}

/// Owns descriptions, which the static path takes as constants.
#[derive(Default)]
struct Kept(RefCell<Vec<Vec<Description>>>);

impl Kept {
    /// The slice must not outlive `self`.
    fn keep(&self, descriptions: Vec<Description>) -> &'static [Description] {
        let slice = core::ptr::from_ref(&descriptions[..]);
        self.0.borrow_mut().push(descriptions);
        // SAFETY: moving a vector leaves its elements where they are. `Signature::shim` drops `self`
        // last, and returns nothing that holds a description.
        unsafe { &*slice }
    }
}

impl Signature {
    /// The shim that `#[abi64]` would emit for this signature in `variant`, on an AArch64 `host`. It
    /// works on any architecture, and takes each type's plain `repr(C)` counterpart.
    ///
    /// ```
    /// use abi64::{ShimRoute, ShimUse, Signature, Variant};
    ///
    /// let signature: Signature = "in)v".parse()?; // void (int, __int128)
    /// let shim = signature.shim(Variant::Apple, Variant::Aapcs64, ShimUse::Import)?;
    /// assert_eq!(shim.route(), ShimRoute::Adapter);
    /// assert!(shim.assembly().any(|line| line == "mov x1, x2"));
    /// # Ok::<(), abi64::Error>(())
    /// ```
    pub fn shim(&self, variant: Variant, host: Variant, used: ShimUse) -> Result<Shim, Error> {
        let (kept, signature) = (Kept::default(), self);
        // A definition reads its tail by itself.
        let is_open = signature.is_variadic() && used == ShimUse::Definition;
        let signature = if is_open { signature.with_tail([])? } else { signature.clone() };
        signature.plan(variant)?;
        let (named, tail) = signature.parameters().split_at(signature.named().len());
        if named.len() + usize::from(signature.result().is_pinned()) > MAX_PARAMETERS
            || tail.len() > MAX_TAIL
        {
            return Err(error!(
                Limit,
                "`#[abi64]` takes at most {MAX_PARAMETERS} parameters and a tail of {MAX_TAIL}; use a `Linker`"
            ));
        }

        let is_wide = |ty: &Type| matches!(ty.as_scalar(), Some(Scalar::I128 | Scalar::U128));
        let has_symbol =
            signature.is_variadic() || named.len() > SELDOM_SHIMMED || named.iter().any(is_wide);
        let direction = match used {
            ShimUse::Import if has_symbol => Direction::Import,
            ShimUse::Import | ShimUse::Pointer => Direction::Pointer,
            ShimUse::Definition => Direction::Definition,
        };
        let extends = used == ShimUse::Import
            && named.len() <= MAX_EXTENDED
            && variant == Variant::Apple
            && host != variant;
        let mut values = Vec::new();
        for (index, ty) in named.iter().enumerate() {
            let mut value = twin(ty, variant, &kept)?;
            value.is_extended = extends && ty.is_narrow(variant);
            values.push(match index {
                0 if signature.is_method() => Description { role: Role::This, ..value },
                _ if ty.is_pinned() => Description { role: Role::Held, ..value }.disguised(),
                _ => value,
            });
        }
        let mut result = twin(signature.result(), variant, &kept)?;
        if signature.result().is_pinned() {
            values.insert(0, Description { role: Role::Result, ..result }.disguised());
            result = Description::VOID;
        }
        values.push(result);

        let declare = match variant {
            Variant::Aapcs64 => Declared::new::<Aapcs64>,
            Variant::Apple => Declared::new::<Apple>,
            Variant::Microsoft => Declared::new::<Microsoft>,
        };
        let mut declared = declare(kept.keep(values), signature.is_variadic());
        if let Some(declared) = &mut declared.tail {
            let tail = tail.iter().map(|ty| twin(&promoted(ty, variant), variant, &kept));
            *declared = kept.keep(tail.collect::<Result<_, _>>()?);
        }
        let (route, code) = match Analysis::new(&declared, direction, host).routine() {
            None => (ShimRoute::Direct, Vec::new()),
            Some(routine @ Routine::Adapter(_)) => (ShimRoute::Adapter, routine.to_vec()),
            Some(routine) => (ShimRoute::ByPointer, routine.to_vec()),
        };
        Ok(Shim { route, code })
    }
}

/// `AbiType::Promoted`, and so `Convention::Double` for a float.
fn promoted(ty: &Type, variant: Variant) -> Type {
    match ty.resolve(variant).as_scalar() {
        _ if ty.is_narrow(variant) => Type::I32,
        Some(Scalar::F32 | Scalar::F64) if variant == Variant::Aapcs64 => Type::F64,
        Some(Scalar::F32 | Scalar::F64) => Type::U64,
        _ => ty.clone(),
    }
}

/// The description of the Rust type that stands for `ty` in `variant`.
fn twin(ty: &Type, variant: Variant, kept: &Kept) -> Result<Description, Error> {
    let layout = *ty.layout(variant);
    let repeated = |part, count| {
        Ok::<_, Error>(Description::array(
            &kept.keep([twin(part, variant, kept)?].into())[0],
            count,
        ))
    };
    let description = match (ty.as_scalar(), ty.kind()) {
        (Some(scalar), _) => Some(Description::scalar(scalar.resolve(variant))),
        (_, TypeKind::Vector(lane, count)) if layout.size <= 16 => {
            lane.as_scalar().map(|lane| Description::new(layout, Shape::Vector(lane, count)))
        }
        (_, TypeKind::VaList) => Some(Description::new(layout, Shape::VaList(variant))),
        (_, TypeKind::Complex(part)) => Some(repeated(part, 2)?),
        (_, TypeKind::Array(element, length)) => Some(repeated(element, length)?),
        (_, TypeKind::Record(record)) => record_twin(record, &layout, variant, kept)?,
        _ => None,
    };
    description.filter(|it| Layout { doubt: layout.doubt, ..it.layout } == layout).ok_or_else(|| {
        error!(Unsupported, "no Rust type is laid out and passed as `{ty}` is, so `#[abi64]` cannot take it; use a `Linker`")
    })
}

fn record_twin(
    record: &Record,
    layout: &Layout,
    variant: Variant,
    kept: &Kept,
) -> Result<Option<Description>, Error> {
    let align = record.alignment().unwrap_or(0);
    let is_plain = |field: &Field| field.bit_width().is_none() && field.alignment().is_none();
    let description = if record.fields().is_empty() {
        Description::empty(layout.size)
    } else if record.fields().iter().all(is_plain) {
        let fields = record.fields().iter().map(|field| twin(field.ty(), variant, kept));
        let pack = if record.is_packed() { 1 } else { record.packing().unwrap_or(0) };
        Description::record(
            record.is_union(),
            pack,
            align,
            &[],
            kept.keep(fields.collect::<Result<_, _>>()?),
        )
    } else if layout.members == Members::Mixed && layout.member_align <= 16 {
        // Rust has neither bit-fields nor aligned members, so integers hold their bytes.
        let unit = layout.member_align as usize;
        let units =
            Type::array(Type::scalar(Scalar::integer(unit, false)), layout.size as usize / unit)?;
        Description::record(false, 0, align, &[], kept.keep([twin(&units, variant, kept)?].into()))
    } else {
        return Ok(None);
    };
    Ok(match record.cpp_class() {
        Some(traits) => (description.layout.size > 0).then(|| description.class(traits)),
        None => Some(description),
    })
}
