//! Structs and unions.

use super::attributes::Attributes;
use super::declarator::Entity;
use super::specifiers::Base;
use super::{Lowering, agreed};
use crate::declarations::ctype::{CType, Form};
use crate::dynamic::error;
use crate::{Error, Field, Record, Type, TypeKind, Variant};
use alloc::vec::Vec;
use lang_c::ast::{
    SpecifierQualifier, StructDeclaration, StructDeclarator, StructField, StructKind, StructType,
    TypeSpecifier,
};
use lang_c::span::Node;

impl Lowering<'_, '_> {
    pub(super) fn record(
        &mut self,
        tree: &Node<StructType>,
        own: Attributes,
    ) -> Result<CType, Error> {
        let is_union = tree.node.kind.node == StructKind::Union;
        let keyword = if is_union { "union" } else { "struct" };
        let name = tree.node.identifier.as_ref();
        let mentioned = name.map(|name| self.declare_tag(keyword, Some(name), None)).transpose()?;
        let ty = match (&tree.node.declarations, mentioned) {
            (Some(members), _) => {
                let mut fields = Vec::new();
                for member in members {
                    if let StructDeclaration::Field(member) = &member.node {
                        self.member(&member.node, own.packed, &mut fields)?;
                    }
                }
                fields.into_iter().collect::<Result<Vec<_>, _>>().and_then(|fields| {
                    self.build(
                        if is_union { Record::union(fields) } else { Record::structure(fields) },
                        tree,
                        &own,
                    )
                })
            }
            (None, Some(ty))
                if (own.packed || own.align.is_some()) && ty.held.resolve(self.scope).is_err() =>
            {
                Err(error!(
                    Unsupported,
                    "compilers disagree on an attribute that comes before the definition; keep it on the definition only"
                ))
            }
            (None, Some(ty)) => return Ok(ty),
            (None, None) => {
                return Err(self.blame(
                    tree.span,
                    error!(Syntax, "expected a name or `{{` after `{keyword}`"),
                ));
            }
        };
        let ty = ty.map_err(|error| self.blame(tree.span, error));
        self.declare_tag(keyword, name, Some((ty, Form::Value)))
    }

    fn build(
        &self,
        mut record: Record,
        tree: &Node<StructType>,
        own: &Attributes,
    ) -> Result<Type, Error> {
        own.check_own()?;
        let tokens = self.unit.tokens(tree.span);
        let pack = tokens[0].pack;
        // clang takes the packing from the start, and gcc from the end.
        if tokens[tokens.len() - 1].pack != pack {
            return Err(error!(
                Unsupported,
                "compilers disagree on a `#pragma pack` inside a struct; move it outside"
            ));
        }
        if pack != 0 {
            record = record.pack(pack.into());
        }
        if own.packed {
            record = record.packed();
        }
        if let Some(bytes) = own.align {
            record = record.aligned(bytes);
        }
        let ty = record.build()?;
        if own.transparent {
            check_transparent(&ty)?;
        }
        Ok(ty)
    }

    fn member(
        &mut self,
        tree: &StructField,
        packed: bool,
        fields: &mut Vec<Result<Field, Error>>,
    ) -> Result<(), Error> {
        let base = self.member_specifiers(&tree.specifiers)?;
        if tree.declarators.is_empty() {
            let entity = self.entity(&base, None, &[])?;
            let field = match self.is_anonymous_member(tree, &base) {
                Ok(false) => return Ok(()),
                outcome => outcome.and_then(|_| self.field(entity, packed)),
            };
            fields.push(field.map_err(|error| self.blame(base.span, error)));
        }
        for declarator in &tree.declarators {
            let entity = self.entity(&base, declarator.node.declarator.as_ref(), &[])?;
            let place = entity.name.unwrap_or(self.unit.token(declarator.span));
            let field = match declarator.node.bit_width {
                Some(_) => self.bit_field(entity, declarator, packed),
                None => self.field(entity, packed),
            };
            fields.push(field.map_err(|error| place.blame(error)));
        }
        Ok(())
    }

    /// Whether a member with no declarator takes room. For Microsoft, even a named struct does.
    fn is_anonymous_member(&self, tree: &StructField, base: &Base) -> Result<bool, Error> {
        for specifier in &tree.specifiers {
            let SpecifierQualifier::TypeSpecifier(ty) = &specifier.node else { continue };
            match &ty.node {
                TypeSpecifier::Struct(record) if record.node.identifier.is_none() => {
                    return Ok(true);
                }
                TypeSpecifier::Struct(_) | TypeSpecifier::TypedefName(_) => {}
                _ => return Ok(false),
            }
        }
        let ty = base.ty.held.resolve(self.scope);
        let is_record = matches!(ty.as_ref().map(Type::kind), Ok(TypeKind::Record(_)) | Err(_));
        let counts = self.variants.map(|variant| is_record && variant == Variant::Microsoft);
        agreed(counts, "whether a named struct with no member name is a member")
    }

    fn field(
        &self,
        Entity { name, ty, attributes }: Entity,
        record_is_packed: bool,
    ) -> Result<Field, Error> {
        let mut held = ty.held.resolve(self.scope)?;
        let is_packed = record_is_packed || attributes.packed;
        let of_elements = if let Form::Array(align) = ty.form { align } else { None };
        if of_elements > ty.align && self.variants.contains(&Variant::Microsoft) {
            return Err(error!(
                Unsupported,
                "abi64 does not follow an array aligned less than its elements' typedef; align one of the two"
            ));
        }
        // Whether the member gives up its type's alignment, and which one it asks for.
        let wishes = self.variants.map(|variant| {
            let natural = held.align(variant) as u32;
            let (lowered, from_typedef) = match ty.align {
                // For Microsoft only an element's typedef lowers an alignment, and packing undoes none.
                _ if variant == Variant::Microsoft => (
                    attributes.packed || of_elements.is_some_and(|align| align < natural),
                    ty.align,
                ),
                Some(align) if !is_packed => (align < natural, ty.align),
                _ => (attributes.packed, None),
            };
            (lowered && !record_is_packed, attributes.align.max(from_typedef))
        });
        let (lowered, align) =
            agreed(wishes, "the alignment that this member gets from its typedef")?;
        let is_aligned = self.variants.iter().any(|&variant| held.align(variant) > 1);
        let mut needs_wrapper = lowered && is_aligned;
        if needs_wrapper && has_no_elements(&held) {
            // Such an array keeps its record from being homogeneous, but a struct around it would not.
            (held, needs_wrapper) = (Type::array(Type::U8, 0)?, false);
        }
        let mut field = match name {
            Some(name) => Field::new(name.text, held),
            None => Field::from(held),
        };
        if needs_wrapper {
            // A `Field` cannot be packed, but an anonymous struct around it can.
            field = Record::structure([field]).packed().build()?.into();
        }
        let field = align.into_iter().fold(field, Field::aligned);
        field.check().map(|()| field)
    }

    fn bit_field(
        &mut self,
        entity: Entity,
        tree: &Node<StructDeclarator>,
        record_is_packed: bool,
    ) -> Result<Field, Error> {
        let Entity { name, ty, attributes } = entity;
        let Some(width) = &tree.node.bit_width else {
            return Err(error!(Syntax, "expected a width"));
        };
        let width = self.count(width, "this bit-field's width")?;
        // lang-c drops the attributes of a bit-field with no name.
        let is_hidden = name.is_none()
            && self
                .unit
                .tokens(tree.span)
                .iter()
                .any(|token| token.text.starts_with("__attribute"));
        if is_hidden || (attributes.packed && !record_is_packed) {
            return Err(error!(
                Unsupported,
                "abi64 does not follow this attribute on one bit-field; put it on the struct"
            ));
        }
        let held = match ty.form {
            Form::NaturalEnum => Type::U32,
            _ => ty.held.resolve(self.scope)?,
        };
        let field = match name {
            Some(name) => Field::new(name.text, held).bits(width),
            None => Field::padding(held, width),
        };
        let field = attributes.align.max(ty.align).into_iter().fold(field, Field::aligned);
        field.check().map(|()| field)
    }
}

fn has_no_elements(ty: &Type) -> bool {
    matches!(ty.kind(), TypeKind::Array(element, length) if length == 0 || has_no_elements(element))
}

/// A transparent union is passed as its first member. With pointers, that changes nothing.
pub fn check_transparent(ty: &Type) -> Result<(), Error> {
    match ty.kind() {
        TypeKind::Record(union)
            if union.fields().first().is_some_and(|it| it.ty().kind() == TypeKind::Pointer)
                && ty.size(Variant::Aapcs64) == 8 =>
        {
            Ok(())
        }
        _ => Err(error!(
            Unsupported,
            "abi64 follows `transparent_union` only for pointers; use the first member's type"
        )),
    }
}
