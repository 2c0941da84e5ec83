//! Pointers, arrays and functions: what a declarator makes of its base type.

use super::attributes::Attributes;
use super::record::check_transparent;
use super::specifiers::Base;
use super::{Lowering, blame};
use crate::declarations::ctype::{ArrayLength, CType, Form, Parameter, Prototype};
use crate::dynamic::error;
use crate::{Error, Signature, Type};
use abi64_syntax::Token;
use abi64_syntax::tree::{Declarator, Length, Step, TypeName};
use alloc::vec::Vec;

impl Lowering<'_> {
    /// The type and attributes of one thing that is declared.
    pub(super) fn entity(
        &mut self,
        base: &Base,
        tree: &Declarator,
    ) -> Result<(CType, Attributes), Error> {
        let mut attributes = base.attributes.clone();
        self.read_attributes(&tree.attributes, &mut attributes);
        for (star, step) in &tree.steps {
            let Step::Pointer { attributes: list, .. } = step else { continue };
            let before = (attributes.align, attributes.packed);
            self.read_attributes(list, &mut attributes);
            if before != (attributes.align, attributes.packed) {
                let error = error!(
                    Unsupported,
                    "compilers disagree on an alignment after `*`; put the attribute after the name"
                );
                attributes.refusal = Some(blame(star, error));
            }
        }

        let mut ty = self.reshaped(&base.ty, &attributes, base.start);
        for (token, step) in &tree.steps {
            ty = self.derive(ty, token, step)?;
        }
        if let Some(error) = &attributes.convention {
            ty = match &ty.node.form {
                Form::Pointer(_) if ty.callee().prototype().is_some() => {
                    CType { node: ty.callee().refused(error.clone()).pointer().node, ..ty }
                }
                _ => ty.refused(error.clone()),
            };
        }
        if attributes.transparent
            && let Err(error) = ty.layout().and_then(check_transparent)
        {
            attributes.refusal = Some(blame(base.start, error));
        }
        if let Some(refusal) = &attributes.refusal {
            ty = ty.refused(refusal.clone());
        }
        Ok((ty, attributes))
    }

    fn derive(&mut self, ty: CType, token: &Token, step: &Step) -> Result<CType, Error> {
        let (trees, is_variadic) = match step {
            Step::Pointer { is_const, .. } => {
                return Ok(CType { is_const: *is_const, ..ty.pointer() });
            }
            // A block points at an object, not at code.
            Step::Block => return Ok(CType::from(Type::POINTER).named("block")),
            Step::Array(length) => {
                let length = match length {
                    Length::Unknown => Ok(ArrayLength::Unknown),
                    Length::Variable => Ok(ArrayLength::Variable),
                    Length::Given(it) => self
                        .count(it, "this array's length")
                        .map(|it| ArrayLength::Fixed(it as usize)),
                };
                let layout = length.clone().and_then(|length| self.array(&ty, length));
                return Ok(ty.array_as(
                    length.unwrap_or(ArrayLength::Unknown),
                    layout.map_err(|error| blame(token, error)),
                ));
            }
            Step::Function { parameters, is_variadic } => (parameters, *is_variadic),
        };
        let mut parameters = Vec::with_capacity(trees.len());
        for tree in trees {
            parameters.push(self.parameter(tree)?);
        }
        if matches!(&parameters[..], [Parameter { name: None, ty }] if matches!(ty.kind(), crate::CKind::Void))
        {
            parameters.clear();
        }
        // One past the limit is enough for `Signature` to refuse, and bounds later comparisons.
        parameters.truncate(Signature::MAX_ARGUMENTS + 1);
        let is_unspecified = trees.is_empty() && !is_variadic;
        Ok(Prototype { parameters, result: ty, is_variadic, is_unspecified, refusal: None }
            .into_type())
    }

    fn array(&self, element: &CType, length: ArrayLength) -> Result<Type, Error> {
        let ty = element.layout()?;
        if let Some(align) = element.align
            && self.variants.iter().any(|&variant| ty.size(variant) % align as usize != 0)
        {
            return Err(error!(
                Invalid,
                "an element's size must be a multiple of its alignment; align the array instead"
            ));
        }
        Type::array(ty.clone(), if let ArrayLength::Fixed(length) = length { length } else { 0 })
    }

    fn parameter(&mut self, tree: &TypeName) -> Result<Parameter, Error> {
        let base = self.base(&tree.specifiers)?;
        let (ty, attributes) = self.entity(&base, &tree.declarator)?;
        let ty = match &ty.node.form {
            _ if let Some(refusal) = attributes.refusal => {
                CType::or_refused(Err(refusal)).named(alloc::format!("{ty:.200}"))
            }
            Form::Function(_) => ty.pointer(),
            Form::Array(element, _) => CType { name: ty.name.clone(), ..element.pointer() },
            _ => ty,
        };
        Ok(Parameter { name: tree.declarator.name.map(|name| name.text.into()), ty })
    }
}
