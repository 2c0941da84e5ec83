//! Pointers, arrays and functions: what a declarator makes of its base type.

use super::Lowering;
use super::attributes::Attributes;
use super::record::check_transparent;
use super::specifiers::Base;
use crate::declarations::ctype::{CType, Form, Held, Parameter, Prototype};
use crate::declarations::read::{Token, unknown_type};
use crate::dynamic::error;
use crate::{Error, Signature, Type};
use alloc::sync::Arc;
use alloc::vec::Vec;
use lang_c::ast::{
    ArraySize, Declarator, DeclaratorKind, DerivedDeclarator, Ellipsis, Extension,
    ParameterDeclaration, PointerQualifier,
};
use lang_c::span::{Node, Span};

/// One thing that is declared.
pub struct Entity<'a> {
    pub name: Option<&'a Token<'a>>,
    pub ty: CType,
    pub attributes: Attributes,
}

impl<'a> Lowering<'a, '_> {
    pub(super) fn entity(
        &mut self,
        base: &Base,
        declarator: Option<&Node<Declarator>>,
        trailing: &[Node<Extension>],
    ) -> Result<Entity<'a>, Error> {
        let (mut attributes, mut name, mut steps) = (base.attributes.clone(), None, Vec::new());
        self.read_attributes(trailing, &mut attributes);
        for level in core::iter::successors(declarator, |level| inner(level)) {
            self.read_attributes(&level.node.extensions, &mut attributes);
            // Pointers bind last, and so apply first; suffixes apply from the right.
            let is_pointer = |step: &&Node<_>| pointer_qualifiers(step).is_some();
            steps.extend(level.node.derived.iter().filter(is_pointer));
            steps.extend(level.node.derived.iter().filter(|step| !is_pointer(step)).rev());
            if let DeclaratorKind::Identifier(identifier) = &level.node.kind.node {
                name = Some(self.unit.token(identifier.span));
            }
        }
        for qualifier in steps.iter().filter_map(|step| pointer_qualifiers(step)).flatten() {
            if let PointerQualifier::Extension(list) = &qualifier.node {
                let before = (attributes.align, attributes.packed);
                self.read_attributes(list, &mut attributes);
                if before != (attributes.align, attributes.packed) {
                    let error = error!(
                        Unsupported,
                        "compilers disagree on an alignment after `*`; put the attribute after the name"
                    );
                    attributes.refusal = Some(self.blame(qualifier.span, error));
                }
            }
        }

        let mut ty = self.reshaped(base.ty.clone(), &attributes);
        for step in steps {
            ty = self.derive(ty, step)?;
        }
        if let (Some(error), Form::Function(prototype) | Form::FunctionPointer(prototype)) =
            (&attributes.convention, &mut ty.form)
        {
            Arc::make_mut(prototype).refusal = Some(error.clone());
        }
        if attributes.transparent
            && let Err(error) = ty.held.resolve(self.scope).and_then(|ty| check_transparent(&ty))
        {
            attributes.refusal = Some(self.blame(base.span, error));
        }
        if let Some(refusal) = &attributes.refusal {
            ty = ty.refused(refusal.clone());
        }
        Ok(Entity { name, ty, attributes })
    }

    fn derive(&mut self, ty: CType, step: &Node<DerivedDeclarator>) -> Result<CType, Error> {
        let (parameters, variadic) = match &step.node {
            DerivedDeclarator::Pointer(_) => return Ok(ty.pointer()),
            // A block points at an object, not at code.
            DerivedDeclarator::Block(_) => return Ok(CType::new(Ok(Type::POINTER), "block")),
            DerivedDeclarator::Array(array) => {
                let held =
                    self.array(&ty, &array.node.size).map_err(|error| self.blame(step.span, error));
                let array = CType::new(held, format_args!("{}[]", ty.spelling));
                return Ok(CType {
                    form: Form::Array(ty.align),
                    pointee: Some(ty.held),
                    align: ty.align,
                    ..array
                });
            }
            DerivedDeclarator::KRFunction(names) => match names.first() {
                Some(name) => return Err(self.blame(name.span, unknown_type(self.word(name.span)))),
                None => (&[][..], false),
            },
            DerivedDeclarator::Function(function) => {
                (&function.node.parameters[..], function.node.ellipsis == Ellipsis::Some)
            }
        };
        let unspecified = parameters.is_empty();
        let mut parameters =
            parameters.iter().map(|it| self.parameter(&it.node)).collect::<Result<Vec<_>, _>>()?;
        if matches!(&parameters[..], [Parameter { name: None, held: Held::Known(only), .. }] if *only == Type::VOID)
        {
            parameters.clear();
        }

        // One past the limit is enough for `Signature` to refuse, and bounds later comparisons.
        parameters.truncate(Signature::MAX_ARGUMENTS + 1);
        let prototype = Prototype::new(parameters, Parameter::new(None, ty), variadic, unspecified);
        Ok(self.function_type(Arc::new(prototype), step.span))
    }

    pub(super) fn function_type(&self, prototype: Arc<Prototype>, span: Span) -> CType {
        let error = error!(
            Invalid,
            "a function is not a value; use a pointer to it, or ask for its `signature`"
        );
        let ty = CType::new(
            Err(self.blame(span, error)),
            format_args!("{} (…)", prototype.result.spelling),
        );
        CType { form: Form::Function(prototype), ..ty }
    }

    fn array(&mut self, element: &CType, size: &ArraySize) -> Result<Type, Error> {
        let length = match size {
            ArraySize::Unknown => 0,
            ArraySize::VariableExpression(length) | ArraySize::StaticExpression(length) => {
                self.count(length, "this array's length")?
            }
            ArraySize::VariableUnknown => {
                return Err(error!(Invalid, "only a parameter can have the length `*`"));
            }
        };
        let ty = element.held.resolve(self.scope)?;
        if let Some(align) = element.align
            && self.variants.iter().any(|&variant| ty.size(variant) % align as usize != 0)
        {
            return Err(error!(
                Invalid,
                "an element's size must be a multiple of its alignment; align the array instead"
            ));
        }
        Type::array(ty, length as usize)
    }

    fn parameter(&mut self, tree: &ParameterDeclaration) -> Result<Parameter, Error> {
        let base = self.declaration_specifiers(&tree.specifiers)?;
        let Entity { name, ty, attributes } =
            self.entity(&base, tree.declarator.as_ref(), &tree.extensions)?;
        let mut ty = match ty.form {
            _ if attributes.refusal.is_some() => ty,
            Form::Function(_) => ty.pointer(),
            Form::Array(_) => CType { held: Held::Known(Type::POINTER), ..ty },
            _ => ty,
        };
        // In `int (T)`, C takes a type `T` for a function's parameter, and lang-c for the name.
        if let Some(name) = name
            && let Some(level) = tree.declarator.as_ref().and_then(inner)
            && self.unit.token(level.span).offset == name.offset
            && self.scope.is_type(name.text)
        {
            ty = ty.refused(name.blame(error!(
                Unsupported,
                "write this parameter as a function pointer, with `(*)`"
            )));
        }
        Ok(Parameter::new(name.map(|name| name.text), ty))
    }
}

/// The declarator in parentheses, if there is one.
fn inner(level: &Node<Declarator>) -> Option<&Node<Declarator>> {
    match &level.node.kind.node {
        DeclaratorKind::Declarator(inner) => Some(inner),
        _ => None,
    }
}

fn pointer_qualifiers(step: &Node<DerivedDeclarator>) -> Option<&[Node<PointerQualifier>]> {
    match &step.node {
        DerivedDeclarator::Pointer(qualifiers) | DerivedDeclarator::Block(qualifiers) => {
            Some(qualifiers)
        }
        _ => None,
    }
}
