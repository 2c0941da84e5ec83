//! The part of a declaration before its declarators, such as `static const unsigned long`.

use super::attributes::Attributes;
use super::{Lowering, blame, redeclared};
use crate::declarations::ctype::{CType, Form, Node, Rule, Tag};
use crate::declarations::names::Name;
use crate::declarations::platform::types;
use crate::dynamic::error;
use crate::layout::Scalar;
use crate::{Error, Type, TypeKind};
use abi64_syntax::Token;
use abi64_syntax::tree::{self, Specifiers};
use alloc::format;
use alloc::vec::Vec;

/// What the specifiers give to each declarator.
pub struct Base<'t> {
    pub ty: CType,
    pub attributes: Attributes,
    pub start: &'t Token<'t>,
}

impl Lowering<'_> {
    pub(super) fn base<'t>(&mut self, tree: &'t Specifiers) -> Result<Base<'t>, Error> {
        let (start, mut attributes) = (&tree.start, Attributes::default());
        self.read_attributes(&tree.attributes, &mut attributes);
        let mut ty = match &tree.base {
            tree::Base::Keywords(more) => self.keyword_type(start, more),
            tree::Base::Name => self.named_type(start),
            tree::Base::Record(record) => self.record(start, record)?,
            tree::Base::Enum(enumeration) => self.enumeration(start, enumeration)?,
            tree::Base::Of(operand) => {
                let ty =
                    CType::or_refused(self.type_of(operand).map_err(|error| blame(start, error)));
                let is_const = ty.is_const && !start.text.contains("unqual");
                CType { is_const, ..ty.named(format!("{}(…)", start.text)) }
            }
            tree::Base::Opaque => {
                let error = error!(
                    Undeclared,
                    "a type declared with `...` has no definition, so only a pointer to it can be used"
                );
                Node::new(Form::Undefined, Err(blame(start, error)), Some(Tag::new("struct", None)))
                    .into_type()
            }
        };
        let is_scalar =
            |ty: &Type| matches!(ty.kind(), TypeKind::Bool | TypeKind::Integer | TypeKind::Pointer);
        if tree.qualifiers.is_atomic && !ty.is_refused() && !ty.layout().is_ok_and(is_scalar) {
            ty = ty.refused(blame(start, error!(
                Unsupported,
                "compilers disagree on an `_Atomic` type that is not an integer or a pointer; use a pointer to it"
            )));
        }
        Ok(Base {
            ty: if tree.qualifiers.is_const { ty.constant() } else { ty },
            attributes,
            start,
        })
    }

    fn keyword_type(&mut self, first: &Token, more: &[&str]) -> CType {
        // stdbool.h's macro has made this of what was written.
        if first.text == "_Bool" && more.is_empty() {
            return Type::BOOL.into();
        }
        let words = || [first.text].into_iter().chain(more.iter().copied());
        let is_same = |it: &&CType| {
            it.name.as_ref().is_some_and(|name| {
                if more.is_empty() { **name == *first.text } else { name.split(' ').eq(words()) }
            })
        };
        if let Some(known) = self.keywords.iter().find(is_same) {
            return known.clone();
        }
        let words: Vec<_> = words().collect();
        let ty =
            CType::or_refused(basic(&words).map(CType::from).map_err(|error| blame(first, error)))
                .named(words.join(" "));
        self.keywords.extend((!ty.is_refused()).then(|| ty.clone()));
        ty
    }

    fn named_type(&mut self, token: &Token) -> CType {
        let name = token.text;
        let ty = match self.scope.ordinary.get(name) {
            Some(Name::Typedef(ty)) => return self.scope.complete(ty.clone()),
            Some(other) => Err(error!(Undeclared, "`{name}` is {}, not a type; write the type that is meant", other.noun())),
            None if let Some(ty) = types::ty(name) => {
                let ty = CType::or_refused(ty.map(CType::from).map_err(|error| blame(token, error)));
                return CType { is_standard: true, ..ty.named(name) };
            }
            None => self.scope.tags.get(name).cloned().ok_or_else(|| {
                error!(Undeclared, "the type `{name}` is not declared; include the header that declares it, or copy its declaration from there")
            }),
        };
        let ty = ty.map_err(|error| blame(token, error));
        if let Err(error) = &ty {
            self.unknown_type.get_or_insert_with(|| error.clone());
        }
        CType::or_refused(ty).named(name)
    }

    /// The type of `struct name`, which this declares if it is new.
    pub(super) fn tagged(&mut self, keyword: &'static str, token: &Token) -> Result<CType, Error> {
        let name = token.text;
        let keyword_of = |ty: &CType| ty.node.tag.as_ref().map_or("", |tag| tag.keyword);
        match self.scope.tags.get(name) {
            Some(ty) if keyword_of(ty) == keyword => return Ok(ty.clone()),
            Some(ty) if self.scope.tags.binding(name).is_some() && !token.origin.is_built_in() => {
                return Err(blame(
                    token,
                    redeclared(name, &format!("`{} {name}`", keyword_of(ty))),
                ));
            }
            _ => {}
        }
        let error = error!(
            Undeclared,
            "`{keyword} {name}` has no definition, so only a pointer to it can be used; add one"
        );
        let ty = Node::new(
            Form::Undefined,
            Err(blame(token, error)),
            Some(Tag::new(keyword, Some(name))),
        )
        .into_type();
        if self.scope.tags.binding(name).is_none() {
            self.scope.tags.set(name.into(), ty.clone(), token.origin.is_built_in());
        }
        Ok(ty)
    }

    /// A struct, union or enum with no body here.
    pub(super) fn mention(
        &mut self,
        keyword: &'static str,
        tag: &Token,
        own: &Attributes,
    ) -> Result<CType, Error> {
        let ty = self.tagged(keyword, tag)?;
        let early = || {
            error!(
                Unsupported,
                "compilers disagree on an attribute that comes before the definition; keep it on the definition only"
            )
        };
        match own.refusal.clone().or_else(|| (own.packed || own.align.is_some()).then(early)) {
            Some(error) if ty.layout().is_err() => {
                self.define(keyword, Some(tag), Err(blame(tag, error)))
            }
            _ => Ok(ty),
        }
    }

    /// Gives a struct, union or enum its definition, or checks that against the one it has.
    pub(super) fn define(
        &mut self,
        keyword: &'static str,
        tag: Option<&Token>,
        node: Result<Node, Error>,
    ) -> Result<CType, Error> {
        let mut node = node.unwrap_or_else(|error| Node::new(Form::Refused, Err(error), None));
        let Some(token) = tag else {
            node.tag = Some(Tag::new(keyword, None));
            return Ok(node.into_type());
        };
        let (old, is_built_in) = (self.tagged(keyword, token)?, token.origin.is_built_in());
        node.tag = old.node.tag.clone();
        let ty = node.into_type();
        if self
            .scope
            .tags
            .binding(token.text)
            .is_some_and(|it| !matches!(it.node.form, Form::Undefined))
        {
            if !is_built_in && !Rule::Repeated(self.variants).holds(&old, &ty) {
                return Err(blame(token, redeclared(token.text, &format!("another `{keyword}`"))));
            } else if is_built_in || !ty.is_refused() {
                return Ok(old);
            }
        }
        self.scope.tags.set(token.text.into(), ty.clone(), is_built_in);
        Ok(ty)
    }
}

/// The type that keywords such as `unsigned long int` name, in any order.
fn basic(words: &[&str]) -> Result<Type, Error> {
    let mut rest: Vec<_> = words.iter().map(|word| word.trim_matches('_')).collect();
    let mut take = |words: &[&str]| {
        rest.iter().position(|word| words.contains(word)).map(|index| rest.remove(index))
    };
    let complex = take(&["Complex", "complex"]).is_some();
    let sign = take(&["signed", "unsigned"]).map(|sign| sign == "signed");
    let int = take(&["int"]).is_some();
    rest.sort_unstable();
    let integer = |size| Type::scalar(Scalar::integer(size, sign != Some(false)));
    let ty = match (&rest[..], sign, int) {
        ([], None, false) => Type::F64,
        ([], ..) | (["int32"], _, false) => integer(4),
        (["short"], ..) | (["int16"], _, false) => integer(2),
        (["long"], Some(false), _) => Type::ULONG,
        (["long"], ..) => Type::LONG,
        (["long", "long"], ..) | (["int64"], _, false) => integer(8),
        (["int128"], _, false) => integer(16),
        (["char" | "int8"], None, false) => Type::CHAR,
        (["char" | "int8"], _, false) => integer(1),
        (["void"], None, false) => Type::VOID,
        (["Bool"], None, false) => Type::BOOL,
        (["Float16" | "fp16"], None, false) => Type::F16,
        (["bf16"], None, false) => Type::BF16,
        (["float" | "Float32"], None, false) => Type::F32,
        (["double" | "Float64" | "Float32x"], None, false) => Type::F64,
        (["Float128" | "Float64x" | "float128"], None, false) => Type::F128,
        (["double", "long"], None, false) => Type::LONG_DOUBLE,
        _ => {
            return Err(error!(
                Unsupported,
                "abi64 has no type `{:.80}`; use another, or a pointer to it",
                words.join(" ")
            ));
        }
    };
    if complex { Type::complex(ty) } else { Ok(ty) }
}
