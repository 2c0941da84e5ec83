//! From syntax trees to named types, functions, variables and constants.
//!
//! An `Err` here rejects the whole text. What merely has no `Type` becomes a refused `CType`.

mod attributes;
mod declarator;
mod enumeration;
mod expression;
mod record;
mod specifiers;
mod value;

pub use value::{Integers, Value};

use super::ctype::{CType, Rule};
use super::names::{Name, Names, Scope};
use super::object::Object;
use super::platform::types;
use crate::dynamic::error;
use crate::{Error, ErrorKind, Type, TypeKind, Variant};
use abi64_syntax::tree::{Base, Declaration, Declarator, Qualifiers, TypeName};
use abi64_syntax::{Place, Token};
use alloc::boxed::Box;
use alloc::format;
use alloc::sync::Arc;

/// The one answer that all the variants give.
fn agreed<T: PartialEq>([first, second, third]: [T; 3], what: &str) -> Result<T, Error> {
    if first == second && second == third {
        return Ok(first);
    }
    Err(error!(
        Unsupported,
        "{what} depends on the variant; read the text with `Declarations::for_variant`"
    ))
}

/// Gives `error` a place, unless it has one.
pub fn placed(error: Error, Place { file, offset, line, column }: Place) -> Error {
    error.at_position(offset).at_line(file, line, column)
}

fn blame(token: &Token, error: Error) -> Error {
    placed(error, token.place())
}

pub struct Lowering<'a> {
    pub scope: Scope<'a>,
    /// The first use of a name as a type that is not declared as one.
    pub unknown_type: Option<Error>,
    /// The variants that must agree: all three, or one three times over.
    variants: [Variant; 3],
    /// The last file's name, which many objects share.
    file: Arc<str>,
    /// The types of single keywords, which most declarations are made of.
    keywords: alloc::vec::Vec<CType>,
}

impl<'a> Lowering<'a> {
    pub fn new(names: &'a Names, variants: [Variant; 3]) -> Self {
        Self {
            scope: Scope::over(names),
            unknown_type: None,
            variants,
            file: Arc::default(),
            keywords: Default::default(),
        }
    }

    pub fn declaration(&mut self, tree: &Declaration) -> Result<(), Error> {
        let (base, qualifiers) = (self.base(&tree.specifiers)?, tree.specifiers.qualifiers);
        // A lone unknown name is a macro, which could have done anything.
        if tree.declarators.is_empty()
            && matches!(tree.specifiers.base, Base::Name)
            && let Some(error) = self.unknown_type.take()
        {
            return Err(error);
        }
        for declarator in &tree.declarators {
            let (ty, attributes) = self.entity(&base, declarator)?;
            let Some(token) = &declarator.name else { continue };
            let (name, is_built_in) = (Arc::<str>::from(token.text), token.origin.is_built_in());
            let entry = match qualifiers.is_typedef {
                true if is_built_in && self.scope.ordinary.binding(&name).is_some() => continue,
                true => self.typedef(
                    token,
                    CType { align: attributes.align.or(ty.align), ..ty.named(name.clone()) },
                ),
                false => self.object(name.clone(), token, ty, declarator, qualifiers),
            };
            self.scope.ordinary.set(name, entry.map_err(|error| blame(token, error))?, is_built_in);
        }
        Ok(())
    }

    pub fn type_name(&mut self, tree: &TypeName) -> Result<CType, Error> {
        let base = self.base(&tree.specifiers)?;
        let (ty, attributes) = self.entity(&base, &tree.declarator)?;
        Ok(match attributes.align {
            // gcc applies it here, and clang does not.
            Some(_) => ty.refused(error!(
                Unsupported,
                "compilers disagree on an alignment in a type name; use a typedef"
            )),
            None => ty,
        })
    }

    fn typedef(&mut self, name: &Token, mut ty: CType) -> Result<Name, Error> {
        if let (Some(Ok(standard)), Ok(written)) = (types::ty(name.text), ty.layout())
            && self.keeps_its_meaning(&standard, written, name)
        {
            ty = CType { node: CType::from(standard).node, is_standard: true, ..ty };
        } else if matches!(name.text, "size_t" | "ptrdiff_t" | "intptr_t" | "uintptr_t")
            && ty.size(Variant::Aapcs64).is_ok_and(|size| size != 8)
        {
            let error = error!(
                Invalid,
                "`{}` has 8 bytes on AArch64; remove this typedef, as the name is built in",
                name.text
            );
            ty = ty.refused(blame(name, error));
        }
        match self.scope.ordinary.binding(name.text) {
            None => Ok(Name::Typedef(ty)),
            Some(Name::Typedef(old)) => {
                let written = CType { name: None, ..old.clone() };
                let differs = || redeclared(name.text, &format!("`{written:.200}`"));
                let merged = self.merged(old, &ty).filter(|_| old.has_length() == ty.has_length());
                Ok(Name::Typedef(CType {
                    align: ty.align.or(old.align),
                    ..merged.ok_or_else(differs)?
                }))
            }
            Some(old) => Err(redeclared(name.text, old.noun())),
        }
    }

    /// Whether a typedef of a standard name only repeats some platform's way to spell it. A header
    /// preprocessed for Linux says `typedef long int64_t`, which is not so for Microsoft.
    fn keeps_its_meaning(&self, standard: &Type, written: &Type, name: &Token) -> bool {
        let matches = |&variant: &Variant| standard.matches(variant, written, variant);
        match *standard {
            Type::VA_LIST if written.kind() == TypeKind::Pointer => true,
            // The name promises no size, and `-fshort-wchar` changes it.
            Type::WCHAR if !self.variants.iter().all(matches) => {
                let is_for_all = self.variants[0] != self.variants[1];
                [Type::I32, Type::U32].contains(written) && (name.origin.is_system || is_for_all)
            }
            _ => Variant::ALL.iter().any(matches),
        }
    }

    /// What two declarations of one name say together, unless they contradict each other.
    fn merged(&self, old: &CType, new: &CType) -> Option<CType> {
        let is_named = |it: &CType| {
            it.prototype().is_some_and(|it| it.parameters().iter().any(|it| it.name().is_some()))
        };
        let says_more = match (old.refusal(), new.refusal(), old.prototype().zip(new.prototype())) {
            // An attribute lasts through later declarations.
            (Some(refusal), ..) => refusal.kind() == ErrorKind::Undeclared,
            (_, Some(refusal), _) => refusal.kind() != ErrorKind::Undeclared,
            (.., Some((was, is))) => was.is_unspecified || !is.is_unspecified && !is_named(old),
            _ => !old.has_length(),
        };
        let is_same_kind =
            old.prototype().is_some() == new.prototype().is_some() && old.is_const == new.is_const;
        let agrees = old.is_refused()
            || new.is_refused()
            || is_same_kind && Rule::Repeated(self.variants).holds(old, new);
        agrees.then(|| if says_more { new } else { old }.clone())
    }

    fn object(
        &mut self,
        name: Arc<str>,
        token: &Token,
        ty: CType,
        tree: &Declarator,
        qualifiers: Qualifiers,
    ) -> Result<Name, Error> {
        let is_text = ty.layout().is_ok_and(|it| *it == Type::C_STRING) && qualifiers.is_static;
        let value =
            tree.initialiser.as_ref().filter(|_| ty.is_const || is_text).map(|initialiser| {
                let value = self.evaluate(initialiser).and_then(|value| self.converted(value, &ty));
                Box::new(value.map_err(|error| blame(&initialiser.start, error)))
            });
        let contradicts = |old: &Result<Value, Error>| {
            let both = value.as_ref().and_then(|new| old.clone().ok().zip((**new).clone().ok()));
            both.is_some_and(|(old, new)| !old.is_same(&new))
        };
        let differs = |old: &CType| redeclared(&name, &format!("`{old:.200}`"));
        let label = tree.label.as_deref().map(Box::from);
        match self.scope.ordinary.binding(&name) {
            Some(Name::Constant(_, old)) if contradicts(old) => {
                Err(redeclared(&name, "another value"))
            }
            Some(old @ Name::Constant(was, _)) => {
                self.merged(was, &ty).map(|_| old.clone()).ok_or_else(|| differs(was))
            }
            Some(Name::Object(old)) if old.value.as_deref().is_some_and(contradicts) => {
                Err(redeclared(&name, "another value"))
            }
            Some(Name::Object(old))
                if label.is_some() && old.label.is_some() && label != old.label =>
            {
                Err(redeclared(&name, "another symbol"))
            }
            Some(Name::Object(old)) => {
                // What `typeof` hides may be a function.
                let is_hidden = old.ty.prototype().is_some() && ty.is_refused();
                let ty = if is_hidden {
                    old.ty.clone()
                } else {
                    self.merged(&old.ty, &ty).ok_or_else(|| differs(&old.ty))?
                };
                let old = Object::clone(old);
                Ok(Name::Object(Box::new(Object {
                    ty,
                    label: label.or(old.label),
                    value: value.or(old.value),
                    ..old
                })))
            }
            Some(old) => Err(redeclared(&name, old.noun())),
            None => match value {
                Some(value) if qualifiers.is_static => Ok(Name::Constant(ty, value)),
                value => {
                    if *self.file != token.origin.name {
                        self.file = token.origin.name.as_str().into();
                    }
                    let file = Some(self.file.clone()).filter(|file| !file.is_empty());
                    let (has_symbol, is_system) = (
                        !qualifiers.is_static && !qualifiers.is_thread_local,
                        token.origin.is_system,
                    );
                    Ok(Name::Object(Box::new(Object {
                        name,
                        ty,
                        label,
                        has_symbol,
                        file,
                        is_system,
                        value,
                    })))
                }
            },
        }
    }
}

fn redeclared(name: &str, earlier: &str) -> Error {
    error!(
        Invalid,
        "`{name}` was declared differently before, as {earlier}; make the two agree, or rename one"
    )
}
