//! A C type as declarations need it, which is more than a [`Type`] keeps.
//!
//! Prototypes nest only a little, so a long chain of typedefs makes no deep structure.

use super::names::Scope;
use crate::{Error, Signature, Type, TypeKind, Variant};
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::fmt;

/// Longer spellings are cut, so that derived types stay small.
const MAX_SPELLING: usize = 96;
/// How many members of a repeated declaration are compared one by one. Past that, layouts are.
const MAX_COMPARED: usize = 1024;

/// How many levels of callbacks of callbacks a prototype remembers.
const MAX_CALLBACK_DEPTH: u8 = 8;

/// What a value of some type is, as far as that is known.
#[derive(Clone)]
pub enum Held {
    Known(Type),
    /// A tag that may yet be defined, and the error for as long as it is not.
    Incomplete(Arc<(Box<str>, Error)>),
    Refused(Error),
}

impl Held {
    pub fn resolve(&self, scope: &Scope) -> Result<Type, Error> {
        match self.completed(scope) {
            Self::Known(ty) => Ok(ty.clone()),
            Self::Incomplete(pending) => Err(pending.1.clone()),
            Self::Refused(error) => Err(error.clone()),
        }
    }

    /// Whether both could describe one thing. What is refused contradicts nothing.
    pub fn agrees_with(&self, other: &Self, scope: &Scope) -> bool {
        match (self.completed(scope), other.completed(scope)) {
            (Self::Refused(_), _) | (_, Self::Refused(_)) => true,
            (Self::Known(a), Self::Known(b)) => alike(a, b, &mut { MAX_COMPARED }),
            (Self::Incomplete(a), Self::Incomplete(b)) => a.0 == b.0,
            _ => false,
        }
    }

    fn completed<'a>(&'a self, scope: &'a Scope) -> &'a Self {
        let Self::Incomplete(pending) = self else { return self };
        let definition = scope.tag(&pending.0).and_then(|tag| tag.definition.as_ref());
        definition.map_or(self, |ty| &ty.held)
    }
}

impl From<Result<Type, Error>> for Held {
    fn from(ty: Result<Type, Error>) -> Self {
        ty.map_or_else(Self::Refused, Self::Known)
    }
}

/// Whether one variant at least sees the same type, as Linux does in `size_t` and `unsigned long`.
fn alike(a: &Type, b: &Type, budget: &mut usize) -> bool {
    let mut variants = Variant::ALL.iter().copied();
    match (a.kind(), b.kind()) {
        (TypeKind::Record(x), TypeKind::Record(y)) => {
            let (count, compared) = (x.fields().len(), *budget);
            *budget = budget.saturating_sub(count);
            (count, x.is_union()) == (y.fields().len(), y.is_union())
                && variants.any(|variant| a.layout(variant) == b.layout(variant))
                && x.fields().iter().zip(y.fields()).take(compared).all(|(x, y)| {
                    (x.name(), x.bit_width(), x.alignment())
                        == (y.name(), y.bit_width(), y.alignment())
                        && alike(x.ty(), y.ty(), budget)
                })
        }
        (TypeKind::Array(x, n), TypeKind::Array(y, m)) => n == m && alike(x, y, budget),
        _ => variants.any(|variant| a.matches(variant, b, variant)),
    }
}

/// The distinctions that decay, and function look-up, depend on.
#[derive(Clone)]
pub enum Form {
    Value,
    /// An enum with no negative constant, whose bit-fields are unsigned.
    NaturalEnum,
    /// With the alignment that its elements get from a typedef, if any.
    Array(Option<u32>),
    Function(Arc<Prototype>),
    FunctionPointer(Arc<Prototype>),
}

#[derive(Clone)]
pub struct CType {
    pub held: Held,
    pub form: Form,
    /// What it points at, or holds as an array.
    pub pointee: Option<Held>,
    /// An alignment given to a typedef, which counts for members and not for calls.
    pub align: Option<u32>,
    pub is_const: bool,
    pub spelling: Arc<str>,
}

impl CType {
    pub fn new(held: impl Into<Held>, spelling: impl fmt::Display) -> Self {
        let spelling = spell(spelling);
        Self {
            held: held.into(),
            form: Form::Value,
            pointee: None,
            align: None,
            is_const: false,
            spelling,
        }
    }

    pub fn pointer(self) -> Self {
        let to_text = self.is_const && matches!(&self.held, Held::Known(ty) if *ty == Type::CHAR);
        let pointer = Ok(if to_text { Type::C_STRING } else { Type::POINTER });
        if let Form::Function(prototype) = self.form {
            let pointer = Self::new(pointer, format_args!("{} (*)(…)", prototype.result.spelling));
            return Self { form: Form::FunctionPointer(prototype), ..pointer };
        }
        let space = if self.spelling.ends_with('*') { "" } else { " " };
        let pointer = Self::new(pointer, format_args!("{}{space}*", self.spelling));
        Self { pointee: Some(self.held), ..pointer }
    }

    /// This type with no value that can be used. A function stays one, and so can be listed.
    pub fn refused(mut self, error: Error) -> Self {
        if let Form::Function(prototype) = &mut self.form {
            Arc::make_mut(prototype).refusal = Some(error.clone());
        }
        Self { held: Held::Refused(error), ..self }
    }

    pub fn agrees_with(&self, other: &Self, scope: &Scope) -> bool {
        match (&self.form, &other.form) {
            (Form::Function(a), Form::Function(b))
            | (Form::FunctionPointer(a), Form::FunctionPointer(b)) => a.agrees_with(b, scope),
            (Form::Function(_), _) | (_, Form::Function(_)) => false,
            _ => self.held.agrees_with(&other.held, scope),
        }
    }
}

pub fn spell(spelling: impl fmt::Display) -> Arc<str> {
    let mut text = alloc::format!("{spelling}");
    if text.len() > MAX_SPELLING {
        text.truncate(text.floor_char_boundary(MAX_SPELLING));
        text.push('…');
    }
    text.into()
}

/// A parameter, or a result.
#[derive(Clone)]
pub struct Parameter {
    pub name: Option<Box<str>>,
    pub held: Held,
    pub spelling: Arc<str>,
    pub pointee: Option<Held>,
    pub callback: Option<Arc<Prototype>>,
}

impl Parameter {
    pub fn new(name: Option<&str>, CType { held, form, pointee, spelling, .. }: CType) -> Self {
        let callback = match form {
            Form::FunctionPointer(prototype) if prototype.depth < MAX_CALLBACK_DEPTH => {
                Some(prototype)
            }
            _ => None,
        };
        Self { name: name.map(Box::from), held, spelling, pointee, callback }
    }
}

#[derive(Clone)]
pub struct Prototype {
    pub parameters: Arc<[Parameter]>,
    pub result: Parameter,
    pub variadic: bool,
    /// It was written `()`, so another declaration may give it parameters.
    pub unspecified: bool,
    pub refusal: Option<Error>,
    depth: u8,
}

impl Prototype {
    pub fn new(
        parameters: Vec<Parameter>,
        result: Parameter,
        variadic: bool,
        unspecified: bool,
    ) -> Self {
        let callbacks = parameters.iter().chain([&result]).filter_map(|it| it.callback.as_ref());
        let depth = callbacks.map(|callback| callback.depth + 1).max().unwrap_or(0);
        Self { parameters: parameters.into(), result, variadic, unspecified, refusal: None, depth }
    }

    pub fn signature(&self, scope: &Scope) -> Result<Signature, Error> {
        if let Some(refusal) = &self.refusal {
            return Err(refusal.clone());
        }
        let result = self.result.held.resolve(scope)?;
        let parameters = self.parameters.iter().enumerate().map(|(index, parameter)| {
            parameter.held.resolve(scope).map_err(|error| error.at_argument(index))
        });
        let parameters = parameters.collect::<Result<Vec<_>, _>>()?;
        if self.variadic {
            Signature::variadic(parameters, [], result)
        } else {
            Signature::new(parameters, result)
        }
    }

    pub fn agrees_with(&self, other: &Self, scope: &Scope) -> bool {
        let agree = |(a, b): (&Parameter, &Parameter)| a.held.agrees_with(&b.held, scope);
        agree((&self.result, &other.result))
            && (self.unspecified
                || other.unspecified
                || Arc::ptr_eq(&self.parameters, &other.parameters)
                || (self.variadic, self.parameters.len())
                    == (other.variadic, other.parameters.len())
                    && self.parameters.iter().zip(&*other.parameters).all(agree))
    }
}
