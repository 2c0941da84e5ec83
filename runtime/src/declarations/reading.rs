//! The text as one platform's preprocessor leaves it, or as all do while they agree.

use super::Constant;
use super::ctype::CType;
use super::lower::{Lowering, placed};
use super::names::{Name, Names, Scope};
use super::platform::{self, Folders, Search};
use crate::dynamic::error;
use crate::{Error, Variant};
use abi64_syntax::tree::Form;
use abi64_syntax::{self as syntax, Fault, Header, Parser, Preprocessor, State, Store};
use alloc::string::String;

#[derive(Clone)]
pub struct Reading {
    /// Whose macros and headers it has. With none, a text that asks is `Stop::Undecided`.
    pub platform: Option<Variant>,
    /// The variants that its types must hold in: all three, or one three times over.
    variants: [Variant; 3],
    pub macros: State,
    pub names: Names,
    /// It has a built-in header of the system's, which may lack a type that the real one has.
    has_outline: bool,
}

/// Why a text was not read.
pub enum Stop {
    /// It asks something that the platforms answer differently.
    Undecided(Error),
    Failed(Error),
}

impl From<Error> for Stop {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl From<syntax::Error> for Stop {
    fn from(syntax::Error { fault, message, place }: syntax::Error) -> Self {
        let error = match fault {
            Fault::Syntax => error!(Syntax, "{message}"),
            Fault::Invalid => error!(Invalid, "{message}"),
            Fault::Limit => error!(Limit, "{message}"),
            Fault::Unsupported => error!(Unsupported, "{message}"),
            Fault::Missing => error!(Preprocessor, "{message}"),
            Fault::Undecided => {
                error!(Preprocessor, "{message}; read the text with `Declarations::for_variant`")
            }
        };
        let error = place.into_iter().fold(error, |error, place| placed(error, *place));
        if fault == Fault::Undecided { Self::Undecided(error) } else { Self::Failed(error) }
    }
}

impl From<Stop> for Error {
    fn from((Stop::Undecided(error) | Stop::Failed(error)): Stop) -> Self {
        error
    }
}

/// What a text adds to a reading.
pub struct Additions {
    macros: State,
    names: Names,
    has_outline: bool,
    /// The first use of a type that is not declared, unless a built-in header may be what lacks it.
    pub unknown_type: Option<Error>,
}

impl Reading {
    pub fn new(only: Option<Variant>) -> Self {
        let variants = core::array::from_fn(|index| only.unwrap_or(Variant::ALL[index]));
        let macros = platform::predefined(only).clone();
        Self { platform: only, variants, macros, names: Names::default(), has_outline: false }
    }

    /// A copy that goes on as `platform` does. Nothing read so far depended on one.
    pub fn decided(&self, platform: Variant) -> Self {
        let mut copy = Self { platform: Some(platform), ..self.clone() };
        platform::decide(&mut copy.macros, platform);
        copy
    }

    /// The variant whose symbols it names.
    pub fn symbols(&self) -> Variant {
        self.platform.unwrap_or(Variant::NATIVE)
    }

    pub fn read(
        &self,
        text: &str,
        file: Option<Header>,
        folders: &Folders,
    ) -> Result<Additions, Stop> {
        let (store, search) = (Store::default(), Search::new(folders, self.platform));
        let mut parser = Parser::new(Preprocessor::new(text, file, &self.macros, &search, &store)?);
        let mut lowering = Lowering::new(&self.names, self.variants);
        let has_outline = || self.has_outline || search.gave_outline();
        let mut unknown_type = None;
        let mut read_all = || -> Result<(), Stop> {
            while let Some(tree) = parser.declaration(&|name| lowering.scope.is_type(name))? {
                lowering.declaration(&tree)?;
                let unknown = lowering.unknown_type.take().filter(|_| !has_outline());
                unknown_type = unknown_type.take().or(unknown);
            }
            Ok(())
        };
        match (read_all(), unknown_type) {
            // The unknown type came first, and may be the cause.
            (Err(Stop::Failed(_)), Some(error)) => Err(error.into()),
            (Err(stop), _) => Err(stop),
            (Ok(()), unknown_type) => Ok(Additions {
                macros: parser.into_source().into_changes(),
                names: lowering.scope.into_additions(),
                has_outline: has_outline(),
                unknown_type,
            }),
        }
    }

    pub fn extend(&mut self, additions: Additions) {
        self.macros.extend(additions.macros);
        self.names.extend(additions.names);
        self.has_outline = additions.has_outline;
    }

    pub fn complete(&self, ty: CType) -> CType {
        Scope::over(&self.names).complete(ty)
    }

    /// What `name` stands for, also through macros such as `#define open open64`.
    pub fn find(&self, name: &str) -> Option<&Name> {
        self.names.ordinary.get(name).or_else(|| {
            self.macros.body(name).map(drop)?;
            let expanded = self.query(name, |parser, _| {
                let tree = parser.expression(&|_| None)?;
                Ok(self
                    .names
                    .ordinary
                    .get(tree.start.text)
                    .filter(|_| matches!(tree.form, Form::Name)))
            });
            expanded.ok()?
        })
    }

    pub fn c_type(&self, text: &str) -> Result<CType, Error> {
        match self.names.ordinary.get(text) {
            Some(Name::Typedef(ty)) => return Ok(self.complete(ty.clone())),
            Some(other) => return Err(wrong_name(text, "a type", Some(other))),
            None => {}
        }
        self.query(text, |parser, lowering| {
            let tree = parser.type_name(&|name| lowering.scope.is_type(name))?;
            let ty = lowering.type_name(&tree)?;
            lowering
                .unknown_type
                .take()
                .map_or_else(|| Ok(lowering.scope.complete(ty)), |error| Err(error.into()))
        })
    }

    pub fn value(&self, name: &str) -> Result<Constant, Error> {
        let found = self.names.ordinary.get(name);
        let is_itself = self.macros.body(name).is_some_and(|body| body.eq([name]));
        if is_itself || !self.macros.is_macro(name) {
            return match found {
                Some(Name::Enumerator(it)) => it.value.clone().map(Constant::Integer),
                Some(Name::Constant(_, value)) => (**value).clone()?.into_constant(),
                Some(Name::Object(it)) if let Some(value) = &it.value => {
                    (**value).clone()?.into_constant()
                }
                other => Err(wrong_name(name, "a constant", other)),
            };
        }
        let value = self.query(name, |parser, lowering| {
            let tree = parser.expression(&|name| lowering.scope.is_type(name))?;
            Ok(lowering.evaluate(&tree)?.into_constant()?)
        });
        // The place would be that of the name in the question.
        value.map_err(|error| {
            Error::new(
                error.kind(),
                format_args!("the macro `{name}` has no constant value: {}", error.message()),
            )
        })
    }

    /// Reads a text that declares nothing.
    fn query<T>(
        &self,
        text: &str,
        work: impl FnOnce(&mut Parser, &mut Lowering) -> Result<T, Stop>,
    ) -> Result<T, Error> {
        let (store, folders) = (Store::default(), Folders::default());
        let search = Search::new(&folders, self.platform);
        let text = decode(text.as_bytes())?;
        let source =
            Preprocessor::new(&text, None, &self.macros, &search, &store).map_err(Stop::from)?;
        Ok(work(&mut Parser::new(source.brief()), &mut Lowering::new(&self.names, self.variants))?)
    }
}

pub fn decode(bytes: &[u8]) -> Result<alloc::borrow::Cow<'_, str>, Error> {
    Ok(syntax::decode(bytes).map_err(Stop::from)?)
}

pub fn wrong_name(name: &str, wanted: &str, found: Option<&Name>) -> Error {
    let name: String = name.chars().take(200).collect();
    match found {
        Some(found) => error!(Mismatch, "`{name}` is {}, not {wanted}", found.noun()),
        None => error!(
            Undeclared,
            "`{name}` is not declared; check the spelling, or declare it as {wanted}"
        ),
    }
}
