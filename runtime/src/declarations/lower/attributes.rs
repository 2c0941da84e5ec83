//! The attributes that bear on layouts and calls.

use super::{Lowering, agreed, blame};
use crate::declarations::ctype::CType;
use crate::dynamic::error;
use crate::layout::{Kind, Scalar};
use crate::{Error, Type, TypeKind};
use abi64_syntax::tree::Attribute;
use abi64_syntax::{Effect, Token};

/// What a bare `aligned` asks for on AArch64.
const LARGEST_ALIGN: u32 = 16;

#[derive(Clone, Copy)]
enum Reshape {
    VectorOfBytes(u32),
    VectorOfLanes(u32),
    IntegerOfBytes(usize),
}

#[derive(Clone, Default)]
pub struct Attributes {
    pub packed: bool,
    pub transparent: bool,
    pub align: Option<u32>,
    /// Why the thing that has these attributes cannot be used.
    pub refusal: Option<Error>,
    /// Why the function cannot be called, though a pointer to it can be passed.
    pub convention: Option<Error>,
    reshape: Option<Reshape>,
}

impl Lowering<'_> {
    pub(super) fn read_attributes(&mut self, list: &[Attribute], into: &mut Attributes) {
        for attribute in list {
            if let Err(error) = self.attribute(attribute, into) {
                into.refusal.get_or_insert(blame(&attribute.name, error));
            }
        }
    }

    fn attribute(
        &mut self,
        Attribute { name, effect, argument }: &Attribute,
        into: &mut Attributes,
    ) -> Result<(), Error> {
        let written = name.text;
        let mut reshape = |how| match into.reshape.replace(how) {
            Some(_) => Err(error!(
                Unsupported,
                "abi64 follows one `mode` or vector attribute at a time; use a typedef for each"
            )),
            None => Ok(()),
        };
        match (effect, argument) {
            (Effect::Packed, _) => into.packed = true,
            (Effect::Transparent, _) => into.transparent = true,
            (Effect::Aligned, None) => into.align = into.align.max(Some(LARGEST_ALIGN)),
            (Effect::Aligned | Effect::DeclspecAlign, Some(bytes)) => {
                match self.count(bytes, "this alignment")? {
                    0 => {}
                    bytes if bytes.is_power_of_two() => into.align = into.align.max(Some(bytes)),
                    bytes => {
                        return Err(error!(
                            Invalid,
                            "an alignment must be a power of two, not {bytes}"
                        ));
                    }
                }
            }
            (Effect::VectorOfBytes, Some(bytes)) => {
                reshape(Reshape::VectorOfBytes(self.count(bytes, "this size")?))?
            }
            (Effect::VectorOfLanes, Some(lanes)) => {
                reshape(Reshape::VectorOfLanes(self.count(lanes, "this count")?))?
            }
            (Effect::Mode, Some(mode)) => {
                reshape(Reshape::IntegerOfBytes(match mode.start.text.trim_matches('_') {
                    "QI" | "byte" => 1,
                    "HI" => 2,
                    "SI" => 4,
                    "DI" | "word" | "pointer" | "unwind_word" => 8,
                    "TI" => 16,
                    mode => {
                        return Err(error!(
                            Unsupported,
                            "abi64 has no type for the mode `{mode:.40}`; write the type"
                        ));
                    }
                }))?
            }
            (Effect::Convention, _) => {
                let error = error!(
                    Unsupported,
                    "`{written}` changes how a function is called or named, and abi64 does not follow it; wrap the function in a plain one"
                );
                into.convention = Some(blame(name, error));
            }
            _ => {
                return Err(error!(
                    Unsupported,
                    "abi64 does not follow the attribute `{written}`, which may change a layout or a call; use a pointer to this, or remove the attribute if it changes neither"
                ));
            }
        }
        Ok(())
    }

    /// Applies `mode` or a vector attribute, which belong to the innermost type wherever they stand.
    pub(super) fn reshaped(&self, ty: &CType, attributes: &Attributes, place: &Token) -> CType {
        let Some(how) = attributes.reshape else { return ty.clone() };
        let reshaped = ty.layout().and_then(|part| self.reshape(part.clone(), how));
        let reshaped =
            CType::or_refused(reshaped.map(CType::from).map_err(|error| blame(place, error)));
        CType { is_const: ty.is_const, is_standard: true, ..reshaped }
    }

    fn reshape(&self, part: Type, how: Reshape) -> Result<Type, Error> {
        let fixed = || {
            agreed(self.variants.map(|variant| part.resolve(variant)), "this type's size or sign")
        };
        let lane = || if part == Type::CHAR { Ok(Type::CHAR) } else { fixed() };
        match how {
            Reshape::VectorOfLanes(count) => Type::vector(lane()?, count as usize),
            Reshape::VectorOfBytes(bytes) => {
                let (lane, bytes) = (lane()?, bytes as usize);
                match lane.size(self.variants[0]) {
                    size if bytes.is_power_of_two() && (1..=bytes).contains(&size) => {
                        Type::vector(lane, bytes / size)
                    }
                    _ => Err(error!(
                        Invalid,
                        "a vector's size must be a power of two that holds its lanes, not {bytes}"
                    )),
                }
            }
            Reshape::IntegerOfBytes(size) if part.kind() == TypeKind::Integer => {
                let signed = self.variants.map(|variant| part.layout(variant).kind == Kind::Signed);
                Ok(Type::scalar(Scalar::integer(size, agreed(signed, "this type's sign")?)))
            }
            Reshape::IntegerOfBytes(_) => {
                Err(error!(Unsupported, "abi64 follows `mode` on integers only; write the type"))
            }
        }
    }
}

impl Attributes {
    /// For a struct, union or enum: whether its attributes can be followed.
    pub fn check_own(&self) -> Result<(), Error> {
        match (&self.refusal, self.reshape) {
            (Some(refusal), _) => Err(refusal.clone()),
            (None, Some(_)) => Err(error!(
                Unsupported,
                "abi64 does not follow `mode` or a vector attribute on a struct, union or enum; write the type"
            )),
            (None, None) => Ok(()),
        }
    }
}
