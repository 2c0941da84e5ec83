//! What each name stands for.

use super::ctype::{CType, Form, Parameter, Prototype};
use super::lower::{Integers, Value};
use super::object::Object;
use super::platform::types;
use crate::Error;
use abi64_syntax::Map;
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;

/// An entry in C's name space of ordinary identifiers.
#[derive(Clone)]
pub enum Name {
    Typedef(CType),
    /// A function or variable.
    Object(Box<Object>),
    Enumerator(Box<Enumerator>),
    /// A `static const` with an initialiser.
    Constant(CType, Box<Result<Value, Error>>),
}

impl Name {
    pub fn noun(&self) -> &'static str {
        match self {
            Self::Typedef(_) => "a type",
            Self::Object(object) if object.ty.prototype().is_some() => "a function",
            Self::Object(_) => "a variable",
            Self::Enumerator(_) => "an enum constant",
            Self::Constant(..) => "a constant",
        }
    }
}

#[derive(Clone)]
pub struct Enumerator {
    /// What it is in an expression.
    pub operand: Result<Integers, Error>,
    /// What it is as a value of its enum's `Type`.
    pub value: Result<i128, Error>,
}

/// One name space.
#[derive(Clone)]
pub struct Table<T> {
    places: Map<Arc<str>, u32>,
    /// In the order of first declaration, which is also the quickest to free them in.
    entries: Vec<Entry<T>>,
}

#[derive(Clone)]
struct Entry<T> {
    name: Arc<str>,
    value: T,
    is_built_in: bool,
}

impl<T> Default for Table<T> {
    fn default() -> Self {
        Self { places: Map::default(), entries: Vec::new() }
    }
}

impl<T> Table<T> {
    pub fn get(&self, name: &str) -> Option<&T> {
        self.entry(name).map(|entry| &entry.value)
    }

    /// What is not built in.
    pub fn listed(&self) -> impl Iterator<Item = (&str, &T)> {
        self.entries.iter().filter(|it| !it.is_built_in).map(|it| (&*it.name, &it.value))
    }

    fn entry(&self, name: &str) -> Option<&Entry<T>> {
        self.places.get(name).map(|&place| &self.entries[place as usize])
    }

    fn set(&mut self, entry: Entry<T>) {
        let place = *self.places.entry(entry.name.clone()).or_insert(self.entries.len() as u32);
        match self.entries.get_mut(place as usize) {
            Some(old) => *old = entry,
            None => self.entries.push(entry),
        }
    }

    fn extend(&mut self, additions: Self) {
        match self.entries.is_empty() {
            true => *self = additions,
            false => additions.entries.into_iter().for_each(|entry| self.set(entry)),
        }
    }
}

#[derive(Clone, Default)]
pub struct Names {
    pub ordinary: Table<Name>,
    /// The definition of each struct, union and enum, or else its first mention.
    pub tags: Table<CType>,
}

impl Names {
    pub fn extend(&mut self, additions: Self) {
        self.ordinary.extend(additions.ordinary);
        self.tags.extend(additions.tags);
    }
}

/// New entries on top of old ones, so that a failed text leaves no trace and nothing is copied.
pub struct Layer<'a, T> {
    old: &'a Table<T>,
    new: Table<T>,
}

impl<T> Layer<'_, T> {
    fn entry(&self, name: &str) -> Option<&Entry<T>> {
        self.new.entry(name).or_else(|| self.old.entry(name))
    }

    pub fn get(&self, name: &str) -> Option<&T> {
        self.entry(name).map(|entry| &entry.value)
    }

    /// What a new declaration must agree with. The built-in headers declare more than each real one
    /// does, so the text overrules them.
    pub fn binding(&self, name: &str) -> Option<&T> {
        self.entry(name).filter(|entry| !entry.is_built_in).map(|entry| &entry.value)
    }

    pub fn set(&mut self, name: Arc<str>, value: T, is_built_in: bool) {
        let is_built_in = is_built_in && self.binding(&name).is_none();
        self.new.set(Entry { name, value, is_built_in });
    }
}

pub struct Scope<'a> {
    pub ordinary: Layer<'a, Name>,
    pub tags: Layer<'a, CType>,
}

impl<'a> Scope<'a> {
    pub fn over(old: &'a Names) -> Self {
        Self {
            ordinary: Layer { old: &old.ordinary, new: Table::default() },
            tags: Layer { old: &old.tags, new: Table::default() },
        }
    }

    pub fn into_additions(self) -> Names {
        Names { ordinary: self.ordinary.new, tags: self.tags.new }
    }

    /// Whether `name` alone is a type, if it is known. As in C++, a tag is one unless something else has its name.
    pub fn is_type(&self, name: &str) -> Option<bool> {
        match self.ordinary.get(name) {
            Some(entry) => Some(matches!(entry, Name::Typedef(_))),
            None => (self.tags.get(name).is_some() || types::ty(name).is_some()).then_some(true),
        }
    }

    /// `ty` with the definition that its tag has by now; for a function, likewise its parts.
    pub fn complete(&self, ty: CType) -> CType {
        let is_undefined = |it: &CType| matches!(it.node.form, Form::Undefined);
        let node = match (&ty.node.form, &ty.node.tag) {
            (Form::Undefined, Some(tag)) => {
                let found = tag.name.as_ref().and_then(|name| self.tags.get(name));
                let is_same_kind =
                    |it: &&CType| it.node.tag.as_ref().is_some_and(|it| it.keyword == tag.keyword);
                let Some(definition) = found.filter(is_same_kind) else { return ty };
                definition.node.clone()
            }
            (Form::Function(old), _)
                if is_undefined(&old.result)
                    || old.parameters.iter().any(|it| is_undefined(&it.ty)) =>
            {
                let part = |it: &CType| {
                    if is_undefined(it) { self.complete(it.clone()) } else { it.clone() }
                };
                let parameters = old
                    .parameters
                    .iter()
                    .map(|it| Parameter { name: it.name.clone(), ty: part(&it.ty) });
                let (result, refusal) = (part(&old.result), old.refusal.clone());
                Prototype { parameters: parameters.collect(), result, refusal, ..**old }
                    .into_type()
                    .node
            }
            _ => return ty,
        };
        CType { node, ..ty }
    }
}
