//! Constant expressions, evaluated for each variant at once, and the types of some others.

use super::value::{Value, each, not_constant, width_of};
use super::{Lowering, agreed, blame};
use crate::declarations::ctype::{self, CType};
use crate::declarations::names::Name;
use crate::declarations::platform::types;
use crate::dynamic::error;
use crate::layout::Scalar;
use crate::{Error, Type, Variant};
use abi64_syntax::tree::{Access, Expression, Form, Operand};
use abi64_syntax::{Integer, Kind, Token, Width, literal};

impl Lowering<'_> {
    /// A length, width or alignment, on which the variants must agree.
    pub(super) fn count(&mut self, tree: &Expression, what: &str) -> Result<u32, Error> {
        let count = self.evaluate(tree)?.integer(what).and_then(|value| {
            value
                .try_into()
                .map_err(|_| error!(Invalid, "{what} is {value}, which is out of range"))
        });
        count.map_err(|error| blame(&tree.start, error))
    }

    pub fn evaluate(&mut self, tree: &Expression) -> Result<Value, Error> {
        let value = match &tree.form {
            Form::Literal => self.literal(&tree.start),
            Form::Name => self.named_constant(tree.start.text),
            Form::Unary(operand) if tree.start.text == "&" => self.address(operand),
            Form::Unary(operand) => self.evaluate(operand).and_then(|it| it.unary(tree.start.text)),
            Form::Chain(first, rest) => self.chain(first, rest),
            _ => self.compound(tree),
        };
        value.map_err(|error| blame(&tree.start, error))
    }

    fn chain(&mut self, first: &Expression, rest: &[(&str, Expression)]) -> Result<Value, Error> {
        let first = self.evaluate(first)?;
        rest.iter().try_fold(first, |left, (operator, right)| {
            left.binary(operator, &self.evaluate(right)?)
        })
    }

    /// Kept apart from `evaluate`, whose frame each level of nesting repeats.
    fn compound(&mut self, tree: &Expression) -> Result<Value, Error> {
        let variants = self.variants;
        let sizes = |size: &dyn Fn(Variant) -> Result<usize, Error>| {
            each(|lane| Ok(Integer::new(size(variants[lane])? as i128, Width::SIZE)))
        };
        match &tree.form {
            Form::Strings(parts) => literal::string(parts).map(|bytes| Value::String(bytes.into())).ok_or_else(|| {
                error!(Unsupported, "abi64 reads only strings of `char` that are UTF-8 or have escapes; write it so")
            }),
            Form::Choice(parts) => self.evaluate(&parts[0])?.choose(self.evaluate(&parts[1])?, self.evaluate(&parts[2])?),
            Form::Cast(cast) => {
                let (ty, value) = (self.type_name(&cast.0)?, self.evaluate(&cast.1)?);
                self.converted(value, &ty)
            }
            Form::SizeOf(operand) => {
                let ty = self.type_of(operand)?;
                // gcc and clang give `void` one byte.
                sizes(&|variant| Ok(ty.size(variant)? + usize::from(*ty.layout()? == Type::VOID)))
            }
            // An object's alignment can be more than its type's.
            Form::AlignOf(operand) if matches!(**operand, Operand::Type(_)) => {
                let ty = self.type_of(operand)?;
                sizes(&|variant| ty.align(variant))
            }
            Form::OffsetOf(ty, path) => {
                let ty = self.type_name(ty)?;
                let offsets = self.follow(ty, path)?.1.ok_or_else(not_constant)?;
                sizes(&|variant| Ok(offsets[variant as usize] as usize))
            }
            Form::Call => match tree.start.text.strip_prefix("__builtin_") {
                Some(name @ ("inf" | "inff" | "huge_val" | "huge_valf")) => Ok(Value::Float(f64::INFINITY, matches!(name, "inff" | "huge_valf"))),
                Some(name @ ("nan" | "nanf")) => Ok(Value::Float(f64::NAN, name == "nanf")),
                _ => Err(not_constant()),
            },
            _ => Err(not_constant()),
        }
    }

    fn literal(&self, token: &Token) -> Result<Value, Error> {
        let integer = |variant| match token.kind {
            Kind::Character => literal::character(
                token,
                width_of(&Type::CHAR, variant).ok()?,
                width_of(&Type::WCHAR, variant).ok()?,
            ),
            _ => literal::integer(token, 32, Type::LONG.size(variant) as u32 * 8),
        };
        match integer(self.variants[0]) {
            Some(same) if token.kind == Kind::Number && !token.text.contains(['l', 'L']) => {
                Ok(Value::Integer([same; 3]))
            }
            Some(_) => each(|lane| integer(self.variants[lane]).ok_or_else(not_constant)),
            None => match literal::float(token).ok_or_else(not_constant)? {
                // Only a `long double` could hold it.
                (value, Some('l')) if !value.is_finite() => Err(not_constant()),
                (value, suffix) => Ok(Value::Float(value, suffix == Some('f'))),
            },
        }
    }

    fn named_constant(&self, name: &str) -> Result<Value, Error> {
        match (self.scope.ordinary.get(name), types::constant(name)) {
            (Some(Name::Enumerator(constant)), _) => constant.operand.clone().map(Value::Integer),
            (Some(Name::Constant(_, value)), _) => (**value).clone(),
            (Some(Name::Object(object)), _) if let Some(value) = &object.value => (**value).clone(),
            (Some(other), _) => Err(error!(
                Unsupported,
                "`{name}` is {}, not a constant; write its value",
                other.noun()
            )),
            (None, Some((value, ty))) => {
                each(|lane| Ok(Integer::new(value, width_of(&ty, self.variants[lane])?)))
            }
            (None, None) => Err(error!(
                Undeclared,
                "`{name}` is not declared; define it, or include the header that does"
            )),
        }
    }

    /// `&((T *)0)->member`, the old way to write `offsetof`.
    fn address(&mut self, tree: &Expression) -> Result<Value, Error> {
        let Form::Access(base, path) = &tree.form else { return Err(not_constant()) };
        let (Form::Cast(cast), [Access::Target, path @ ..]) = (&base.form, &path[..]) else {
            return Err(not_constant());
        };
        let (pointer, start) =
            (self.type_name(&cast.0)?, self.evaluate(&cast.1)?.integer("this address")?);
        let target = self.follow(pointer, &[Access::Target])?.0;
        let offsets = self.follow(target, path)?.1.ok_or_else(not_constant)?;
        let offset = agreed(self.variants.map(|variant| offsets[variant as usize]), "this offset")?;
        Ok(Value::Pointer((start as u64).wrapping_add(offset)))
    }

    /// The type at the end of `path`, and its offset in each variant unless a pointer or bit-field is on the way.
    fn follow(
        &mut self,
        mut ty: CType,
        path: &[Access],
    ) -> Result<(CType, Option<[u64; 3]>), Error> {
        let mut offsets = Some([0u64; 3]);
        for access in path {
            let (part, step) = match (access, &ty.node.form) {
                (Access::Member(name), _) => {
                    ty.layout()?;
                    let missing = || {
                        error!(
                            Undeclared,
                            "`{ty:.200}` has no member `{}`; check the spelling", name.text
                        )
                    };
                    let member = ty.member(name.text).ok_or_else(missing)?;
                    (
                        member.c_type().clone(),
                        member
                            .bit_width()
                            .is_none()
                            .then(|| member.bit_offsets.map(|bits| bits / 8)),
                    )
                }
                (Access::Index(index), ctype::Form::Array(element, _)) => {
                    let (index, layout) =
                        (u64::from(self.count(index, "this index")?), element.layout()?);
                    (
                        element.clone(),
                        Some(core::array::from_fn(|it| {
                            index * layout.size(Variant::ALL[it]) as u64
                        })),
                    )
                }
                (_, ctype::Form::Pointer(target) | ctype::Form::Array(target, _)) => {
                    (self.scope.complete(target.clone()), None)
                }
                _ => return Err(not_constant()),
            };
            offsets = offsets
                .zip(step)
                .map(|(so_far, step)| core::array::from_fn(|it| so_far[it].wrapping_add(step[it])));
            ty = part;
        }
        Ok((ty, offsets))
    }

    pub(super) fn type_of(&mut self, operand: &Operand) -> Result<CType, Error> {
        match operand {
            Operand::Type(ty) => self.type_name(ty),
            Operand::Value(value) => self.type_of_value(value),
        }
    }

    fn type_of_value(&mut self, tree: &Expression) -> Result<CType, Error> {
        let unknown = || {
            error!(
                Unsupported,
                "abi64 does not work out the type of this expression; write the type"
            )
        };
        let (base, path) = match (&tree.form, self.scope.ordinary.get(tree.start.text)) {
            // An initialiser may have given it a length.
            (Form::Name, Some(Name::Constant(ty, _))) => {
                return Some(ty.clone()).filter(CType::has_length).ok_or_else(unknown);
            }
            (Form::Name, Some(Name::Object(it))) => {
                return Some(self.scope.complete(it.ty.clone()))
                    .filter(CType::has_length)
                    .ok_or_else(unknown);
            }
            (Form::Cast(cast), _) => return self.type_name(&cast.0),
            (Form::Access(base, path), _) => (base, &path[..]),
            (Form::Unary(base), _) if tree.start.text == "*" => (base, &[Access::Target][..]),
            _ => {
                let ty = match self.evaluate(tree).map_err(|_| unknown())? {
                    Value::Integer(it) => match it.map(|it| it.width) {
                        [Width { bits: 64, signed }, _, Width { bits: 32, .. }] => {
                            if signed {
                                Type::LONG
                            } else {
                                Type::ULONG
                            }
                        }
                        widths => agreed(widths, "this type").map(|it| {
                            Type::scalar(Scalar::integer(it.bits.div_ceil(8) as usize, it.signed))
                        })?,
                    },
                    Value::Float(_, true) => Type::F32,
                    Value::String(bytes) if matches!(tree.form, Form::Strings(_)) => {
                        Type::array(Type::CHAR, bytes.len() + 1)?
                    }
                    // A `Value` does not tell `double` from `long double`, or keep what a pointer points at.
                    _ => return Err(unknown()),
                };
                return Ok(CType { is_standard: true, ..ty.into() });
            }
        };
        let base = self.type_of_value(base)?;
        Ok(self.follow(base, path)?.0)
    }
}
