//! Enums: their constants, and the integer type that holds them.

use super::attributes::Attributes;
use super::value::{Integers, defined, width_of};
use super::{Lowering, agreed, blame, redeclared};
use crate::declarations::ctype::{CType, Form, Node};
use crate::declarations::names::{Enumerator, Name};
use crate::dynamic::error;
use crate::layout::Scalar;
use crate::{Error, Type, Variant};
use abi64_syntax::tree::{self, Tagged};
use abi64_syntax::{Integer, Token, Width};
use alloc::boxed::Box;
use alloc::vec::Vec;
use core::array::from_fn;

impl Lowering<'_> {
    pub(super) fn enumeration(
        &mut self,
        keyword: &Token,
        tree: &Tagged<tree::Enumerator>,
    ) -> Result<CType, Error> {
        let mut own = Attributes::default();
        self.read_attributes(&tree.attributes, &mut own);
        let written = tree.underlying.as_ref().map(|it| self.base(it)).transpose()?;
        let underlying = written
            .as_ref()
            .and_then(|it| it.ty.layout().map_err(|error| own.refusal = Some(error)).ok());
        let enumerators = match (&tree.body, &tree.tag) {
            (Some((enumerators, _)), _) => &enumerators[..],
            (None, Some(tag))
                if written.is_none() || self.scope.tags.binding(tag.text).is_some() =>
            {
                return self.mention("enum", tag, &own);
            }
            (None, _) => &[],
        };
        let (mut operands, mut earlier) = (Vec::<Result<Integers, Error>>::new(), Vec::new());
        for enumerator @ tree::Enumerator { name, .. } in enumerators {
            let operand = self
                .enumerator(enumerator, operands.last(), underlying)
                .map_err(|error| blame(name, error));
            earlier.push(match self.scope.ordinary.binding(name.text) {
                None => None,
                Some(Name::Enumerator(old)) => old.value.clone().ok(),
                Some(old) => return Err(blame(name, redeclared(name.text, old.noun()))),
            });
            self.declare_enumerator(name, Enumerator { operand: operand.clone(), value: Ok(0) });
            operands.push(operand);
        }

        let ty = self.holder(&operands, &own, underlying).map_err(|error| blame(keyword, error));
        let (mut is_natural, mut constants) =
            (underlying.is_none() && ty == Ok(Type::I32), Vec::new());
        for ((tree::Enumerator { name, .. }, operand), earlier) in
            enumerators.iter().zip(operands).zip(earlier)
        {
            let Enumerator { operand, value } = self.finished(operand, ty.as_ref().ok());
            let value = value.map_err(|error| blame(name, error));
            if earlier.is_some_and(|earlier| value.as_ref().is_ok_and(|value| *value != earlier)) {
                return Err(blame(name, redeclared(name.text, "another value")));
            }
            is_natural &= value.as_ref().is_ok_and(|value| *value >= 0);
            constants.extend(value.as_ref().ok().map(|value| (name.text.into(), *value)));
            self.declare_enumerator(name, Enumerator { operand, value });
        }
        let node = ty.map(|ty| Node::new(Form::Enum(constants.into(), is_natural), Ok(ty), None));
        self.define("enum", tree.tag.as_ref(), node)
    }

    fn declare_enumerator(&mut self, name: &Token, entry: Enumerator) {
        self.scope.ordinary.set(
            name.text.into(),
            Name::Enumerator(Box::new(entry)),
            name.origin.is_built_in(),
        );
    }

    fn enumerator(
        &mut self,
        tree: &tree::Enumerator,
        previous: Option<&Result<Integers, Error>>,
        underlying: Option<&Type>,
    ) -> Result<Integers, Error> {
        let mut operand = match (&tree.value, previous) {
            (Some(expression), _) => self.evaluate(expression)?.integers()?,
            (None, Some(previous)) => previous.clone()?.map(Integer::successor),
            (None, None) => [Integer::int(0); 3],
        };
        for (value, variant) in operand.iter_mut().zip(self.variants) {
            let fits = Width::INT.holds(defined(*value)?);
            *value = match underlying {
                Some(ty) => value.converted(width_of(ty, variant)?),
                // Microsoft's constants are all cut to `int`.
                None if fits || variant == Variant::Microsoft => value.converted(Width::INT),
                None => *value,
            };
        }
        Ok(operand)
    }

    /// The type of the enum. One that fits is an `int`, since its sign changes no layout or call.
    fn holder(
        &self,
        operands: &[Result<Integers, Error>],
        own: &Attributes,
        underlying: Option<&Type>,
    ) -> Result<Type, Error> {
        own.check_own()?;
        if own.align.is_some() {
            return Err(error!(
                Unsupported,
                "compilers disagree on an aligned enum; align the member instead"
            ));
        }
        if let Some(ty) = underlying {
            return width_of(ty, self.variants[0]).map(|_| ty.clone());
        }
        let mut ranges = [(0, 0); 3];
        for operand in operands {
            for ((low, high), value) in ranges.iter_mut().zip(operand.clone()?) {
                (*low, *high) = (defined(value)?.min(*low), defined(value)?.max(*high));
            }
        }
        let sizes = from_fn(|lane| {
            let (low, high) = ranges[lane];
            let smallest =
                if own.packed && self.variants[lane] != Variant::Microsoft { 1 } else { 4 };
            [1, 2, 4, 8].into_iter().find(|&size| {
                let width = Width { bits: size as u32 * 8, signed: low < 0 };
                size >= smallest && width.holds(low) && width.holds(high)
            })
        });
        let (low, high) = ranges[0];
        match sizes {
            // Eight bytes, but four for Microsoft: that is `long`.
            [Some(8), Some(8), Some(4)] => Ok(if low < 0 { Type::LONG } else { Type::ULONG }),
            _ => match agreed(sizes, "this enum's size")? {
                Some(4) if Width::INT.holds(high) => Ok(Type::I32),
                Some(size) => Ok(Type::scalar(Scalar::integer(size, low < 0))),
                None => Err(error!(
                    Invalid,
                    "no 64-bit type holds all of this enum's constants; split it"
                )),
            },
        }
    }

    /// A constant once its enum is complete: one too large for `int` takes the enum's type.
    fn finished(&self, operand: Result<Integers, Error>, holder: Option<&Type>) -> Enumerator {
        let Ok(written) = operand else {
            return Enumerator { value: operand.clone().map(|_| 0), operand };
        };
        let held: Integers =
            from_fn(|lane| match holder.map(|ty| width_of(ty, self.variants[lane])) {
                Some(Ok(width)) => written[lane].converted(width),
                _ => written[lane],
            });
        let operand =
            from_fn(
                |lane| if written[lane].width == Width::INT { written[lane] } else { held[lane] },
            );
        let value = agreed(held.map(defined), "this constant's value").flatten();
        Enumerator { operand: Ok(operand), value }
    }
}
