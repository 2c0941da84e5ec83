//! Structs and unions.

use super::attributes::Attributes;
use super::{Lowering, agreed, blame};
use crate::declarations::ctype::{ArrayLength, CMember, CType, Form, Node};
use crate::dynamic::error;
use crate::layout::Members;
use crate::{Error, Field, Record, Type, TypeKind, Variant};
use abi64_syntax::tree::{Base, Declaration, Declarator, Expression, Specifiers, Tagged};
use abi64_syntax::{Token, UNKNOWN_PACKING};
use alloc::vec::Vec;

/// A member as its record's `Type` has it, and as it was declared.
type Member<'t> = Result<(Field, Option<&'t str>, CType), Error>;

impl Lowering<'_> {
    pub(super) fn record(
        &mut self,
        start: &Token,
        tree: &Tagged<Declaration>,
    ) -> Result<CType, Error> {
        let keyword = if start.text == "union" { "union" } else { "struct" };
        let mut own = Attributes::default();
        self.read_attributes(&tree.attributes, &mut own);
        let Some((declarations, end)) = &tree.body else {
            return self.mention(keyword, tree.tag.as_ref().unwrap_or(start), &own);
        };
        if let Some(tag) = &tree.tag {
            self.tagged(keyword, tag)?;
        }
        let mut members = Vec::with_capacity(declarations.len());
        for declaration in declarations {
            self.members(declaration, own.packed, &mut members)?;
        }
        let node = self.build(members, [start, end], &own).map_err(|error| blame(start, error));
        self.define(keyword, tree.tag.as_ref(), node)
    }

    fn build(
        &self,
        members: Vec<Member>,
        [start, end]: [&Token; 2],
        own: &Attributes,
    ) -> Result<Node, Error> {
        let (mut fields, mut declared) =
            (Vec::with_capacity(members.len()), Vec::with_capacity(members.len()));
        for member in members {
            let (field, name, ty) = member?;
            declared
                .extend((!field.is_padding()).then(|| (fields.len(), name, ty, field.bit_width())));
            fields.push(field);
        }
        own.check_own()?;
        let mut record =
            if start.text == "union" { Record::union(fields) } else { Record::structure(fields) };
        match start.pack {
            // clang takes the packing from the start, and gcc from the end.
            pack if pack != end.pack => {
                return Err(error!(
                    Unsupported,
                    "compilers disagree on a `#pragma pack` inside a struct; move it outside"
                ));
            }
            UNKNOWN_PACKING => {
                return Err(error!(
                    Preprocessor,
                    "the `#pragma pack(push, …)` before this seems to name a macro that is not defined, as `cc -E` leaves it; define the macro, or write its value"
                ));
            }
            0 => {}
            pack => record = record.pack(pack.into()),
        }
        if own.packed {
            record = record.packed();
        }
        let ty = own.align.into_iter().fold(record, Record::aligned).build()?;
        if own.transparent {
            check_transparent(&ty)?;
        }
        let mut names: Vec<_> = declared.iter().filter_map(|it| it.1).collect();
        names.sort_unstable();
        if let Some([name, _]) = names.array_windows().find(|[a, b]| a == b) {
            return Err(error!(Invalid, "two members are called `{name}`; rename one"));
        }

        let is_flexible = |ty: &CType| {
            ty.node.has_flexible_array
                || matches!(
                    ty.node.form,
                    Form::Array(_, ArrayLength::Unknown | ArrayLength::Variable)
                )
        };
        let has_flexible_array = declared.iter().any(|it| is_flexible(&it.2));
        // For clang, a record with `[]` anywhere in it is neither empty nor homogeneous. With `[0]` it can be.
        let is_doubtful = has_flexible_array
            && self.variants.iter().any(|&it| ty.layout(it).members != Members::Mixed);
        let members = declared
            .into_iter()
            .map(|(index, name, member, bits)| CMember::at(&ty, index, name, member, bits));
        let mut node =
            Node::new(Form::Record(members.collect(), start.text == "union"), Ok(ty), None);
        node.has_flexible_array = has_flexible_array;
        node.doubt = is_doubtful.then(|| {
            blame(start, error!(
                Unsupported,
                "a struct that holds nothing but a flexible array is passed unlike one with `[0]`, and a `Type` cannot tell them apart; use a pointer to this"
            ))
        });
        Ok(node)
    }

    fn members<'t>(
        &mut self,
        tree: &Declaration<'t>,
        packed: bool,
        members: &mut Vec<Member<'t>>,
    ) -> Result<(), Error> {
        let Specifiers { start, qualifiers, .. } = &tree.specifiers;
        if qualifiers.is_static {
            return self.declaration(tree);
        }
        let base = self.base(&tree.specifiers)?;
        if tree.declarators.is_empty() {
            let (ty, attributes) = self.entity(&base, &Declarator::default())?;
            let field = match self.is_anonymous_member(&tree.specifiers, &ty) {
                Ok(false) => return Ok(()),
                outcome => outcome.and_then(|_| self.field(None, &ty, &attributes, packed)),
            };
            members.push(field.map(|field| (field, None, ty)).map_err(|error| blame(start, error)));
        }
        for declarator in &tree.declarators {
            let (mut ty, attributes) = self.entity(&base, declarator)?;
            let name = declarator.name.map(|name| name.text);
            let field = match &declarator.width {
                Some(width) => self.bit_field(name, &mut ty, &attributes, width, packed),
                None => self.field(name, &ty, &attributes, packed),
            };
            let place = declarator.name.as_ref().unwrap_or(start);
            members.push(field.map(|field| (field, name, ty)).map_err(|error| blame(place, error)));
        }
        Ok(())
    }

    /// Whether a member with no declarator takes room. For Microsoft, even a named struct does.
    fn is_anonymous_member(&self, tree: &Specifiers, ty: &CType) -> Result<bool, Error> {
        match &tree.base {
            Base::Record(record) if record.tag.is_none() => return Ok(true),
            Base::Opaque => {
                return Err(error!(
                    Unsupported,
                    "this struct's members are not all known; declare them all, read its real header, or use a pointer to it"
                ));
            }
            // An unknown name may be a macro that stands for members.
            Base::Name if ty.is_refused() => return Ok(true),
            Base::Record(_) | Base::Name => {}
            _ => return Ok(false),
        }
        let is_record = matches!(ty.layout().map(Type::kind), Ok(TypeKind::Record(_)) | Err(_));
        let counts = self.variants.map(|variant| is_record && variant == Variant::Microsoft);
        agreed(counts, "whether a named struct with no member name is a member")
    }

    fn field(
        &self,
        name: Option<&str>,
        ty: &CType,
        attributes: &Attributes,
        record_is_packed: bool,
    ) -> Result<Field, Error> {
        let mut held = ty.layout()?.clone();
        let is_packed = record_is_packed || attributes.packed;
        let of_elements =
            if let Form::Array(element, _) = &ty.node.form { element.align } else { None };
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
            Some(name) => Field::new(name, held),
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
        name: Option<&str>,
        ty: &mut CType,
        attributes: &Attributes,
        width: &Expression,
        record_is_packed: bool,
    ) -> Result<Field, Error> {
        let width = self.count(width, "this bit-field's width")?;
        if attributes.packed && !record_is_packed {
            return Err(error!(
                Unsupported,
                "abi64 does not follow this attribute on one bit-field; put it on the struct"
            ));
        }
        if let form @ Form::Enum(_, true) = &ty.node.form {
            ty.node = Node::new(form.clone(), Ok(Type::U32), ty.node.tag.clone()).into();
        }
        let field = match (name, ty.layout()?.clone()) {
            (Some(name), held) => Field::new(name, held).bits(width),
            (None, held) => Field::padding(held, width),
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
