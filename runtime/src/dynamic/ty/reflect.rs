//! From Rust types to run-time types.

use super::node::{Flaw, Form, Node};
use super::{Field, Record, Type};
use crate::layout::Layout;
use crate::types::{Description, Shape};
use crate::{AbiType, Variant};

impl Type {
    /// The C type that `T` stands for, with the names of its fields.
    ///
    /// ```
    /// #[derive(abi64::AbiType)]
    /// #[repr(C)]
    /// struct Vec3 { x: f32, y: f32, z: f32 }
    ///
    /// assert_eq!(abi64::Type::of::<Vec3>().to_string(), "{fff}");
    /// ```
    pub fn of<T: AbiType>() -> Self {
        Self::described_by(&T::DESCRIPTION)
    }

    pub(crate) fn described_by(description: &Description) -> Self {
        let form = match description.shape {
            Shape::Scalar(scalar) => return Self::scalar(scalar),
            Shape::VaList(_) => return Self::VA_LIST,
            Shape::Vector(lane, count) => Form::Vector(Self::scalar(lane), count),
            Shape::Complex(part) => Form::Complex(Self::described_by(part)),
            Shape::Array(element, length) => Form::Array(Self::described_by(element), length),
            Shape::Record(rules, names, fields) => {
                let fields = names
                    .iter()
                    .zip(fields)
                    .map(|(name, field)| Field::new(name, Self::described_by(field)));
                // `PhantomData` and `()` have no counterpart in C.
                Form::Record(Record::with_rules(
                    fields.filter(|field| *field.ty() != Self::VOID).collect(),
                    rules,
                ))
            }
        };
        let (mut node, fits) = Node::new(form);
        for &variant in Variant::ALL {
            let (ours, rusts) = (&node.classified[variant as usize].layout, &description.layout);
            let essence = |of: &Layout| (of.size, of.align, of.member_align, of.members);
            if !fits || essence(ours) != essence(rusts) {
                node.flaws[variant as usize] = Some(Flaw::UnlikeRust);
            }
        }
        node.into_type()
    }
}
