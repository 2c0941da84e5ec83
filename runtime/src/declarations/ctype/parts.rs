//! The parts of records, arrays and functions.

use super::{CType, Form, Node};
use crate::{Error, Signature, Type, Variant};
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

/// How many elements an array has.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum ArrayLength {
    /// `T[4]`.
    Fixed(usize),
    /// `T[]`, as a flexible array member is.
    Unknown,
    /// LuaJIT's `T[?]`, whose length is given when one is made.
    Variable,
}

/// A member of a struct or union.
#[derive(Clone, Debug)]
pub struct CMember {
    pub(super) name: Option<Arc<str>>,
    pub(super) ty: CType,
    pub(in crate::declarations) bit_offsets: [u64; 3],
    pub(super) bits: Option<u32>,
}

impl CMember {
    /// The member that is the field `index` of `record`.
    pub(in crate::declarations) fn at(
        record: &Type,
        index: usize,
        name: Option<&str>,
        ty: CType,
        bits: Option<u32>,
    ) -> Self {
        let bit_offsets =
            core::array::from_fn(|it| record.bit_offset(Variant::ALL[it], index).unwrap_or(0));
        Self { name: name.map(Arc::from), ty, bit_offsets, bits }
    }

    /// Its name. An anonymous struct or union has none.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its type.
    pub fn c_type(&self) -> &CType {
        &self.ty
    }

    /// Its offset in bytes.
    pub fn offset(&self, variant: Variant) -> usize {
        (self.bit_offset(variant) / 8) as usize
    }

    /// The same in bits, counting from the lowest, which locates a bit-field.
    pub fn bit_offset(&self, variant: Variant) -> u64 {
        self.bit_offsets[variant as usize]
    }

    /// The width, if it is a bit-field.
    pub fn bit_width(&self) -> Option<u32> {
        self.bits
    }
}

/// A parameter of a function.
#[derive(Clone, Debug)]
pub struct Parameter {
    pub(in crate::declarations) name: Option<Box<str>>,
    pub(in crate::declarations) ty: CType,
}

impl Parameter {
    /// Its name, if it has one.
    pub fn name(&self) -> Option<&str> {
        self.name.as_deref()
    }

    /// Its type. An array or a function has become a pointer.
    pub fn c_type(&self) -> &CType {
        &self.ty
    }
}

/// The parameters and result of a function.
#[derive(Clone, Debug)]
pub struct Prototype {
    pub(in crate::declarations) parameters: Vec<Parameter>,
    pub(in crate::declarations) result: CType,
    pub(in crate::declarations) is_variadic: bool,
    /// It was written `()`, so another declaration may give it parameters.
    pub(in crate::declarations) is_unspecified: bool,
    pub(in crate::declarations) refusal: Option<Error>,
}

impl Prototype {
    /// The parameters before any `...`.
    pub fn parameters(&self) -> &[Parameter] {
        &self.parameters
    }

    /// The result's type.
    pub fn result(&self) -> &CType {
        &self.result
    }

    /// Whether it ends in `...`.
    pub fn is_variadic(&self) -> bool {
        self.is_variadic
    }

    pub(super) fn signature(&self) -> Result<Signature, Error> {
        if let Some(refusal) = &self.refusal {
            return Err(refusal.clone());
        }
        let result = self.result.ty()?.clone();
        let parameters = self.parameters.iter().enumerate();
        let parameters = parameters
            .map(|(index, it)| it.ty.ty().cloned().map_err(|error| error.at_argument(index)));
        let parameters = parameters.collect::<Result<Vec<_>, _>>()?;
        match self.is_variadic {
            true => Signature::variadic(parameters, [], result),
            false => Signature::new(parameters, result),
        }
    }

    pub(in crate::declarations) fn into_type(self) -> CType {
        Node::new(Form::Function(Box::new(self)), Ok(Type::VOID), None).into_type()
    }
}
