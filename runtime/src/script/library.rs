//! Functions, variables and constants by name.

use super::anchor::Anchor;
use super::error::fault;
use super::object::OPEN;
use super::place::Place;
use super::prepared::Prepared;
use super::{Ffi, Object, Result, Value};
use crate::{CType, Constant, ErrorKind, Type};
use alloc::boxed::Box;
use alloc::rc::Rc;
use alloc::string::String;
use core::cell::RefCell;
use core::ffi::c_void;
use core::{fmt, ptr};
use std::collections::HashMap;

pub type Resolver = dyn Fn(&str) -> Option<*const c_void>;

/// The declared functions, variables and constants, as one library defines them.
///
/// The library stays loaded while this lives, or a function or pointer that came from it, or an
/// owned object into which such a pointer went.
pub struct Library {
    ffi: Ffi,
    name: String,
    resolver: Rc<Resolver>,
    anchor: Rc<Anchor>,
    entries: RefCell<HashMap<Box<str>, Entry>>,
}

#[derive(Clone)]
enum Entry {
    Fixed(Value<'static>),
    Variable(CType, *mut u8),
}

impl Ffi {
    /// A library whose symbols the host finds, as a loader of foreign binaries does. `resolver` is
    /// dropped when a loaded library would be unloaded.
    pub fn library(
        &self,
        name: &str,
        resolver: impl Fn(&str) -> Option<*const c_void> + 'static,
    ) -> Library {
        let resolver: Rc<Resolver> = Rc::new(resolver);
        let anchor = Rc::new(Anchor::Libraries([resolver.clone()].into()));
        let (ffi, name) = (self.clone(), name.into());
        Library { ffi, name, resolver, anchor, entries: RefCell::default() }
    }
}

impl Library {
    /// A function, the present value of a variable, or a constant. Each is looked up and prepared once.
    pub fn get(&self, name: &str) -> Result<Value<'static>> {
        match self.entry(name)? {
            Entry::Fixed(value) => Ok(value),
            Entry::Variable(ty, address) => self.place(&self.ffi.completed(&ty), address).load(),
        }
        .map_err(|error| error.within(format_args!("`{name}`")))
    }

    /// Assigns to a variable.
    pub fn set<'a>(&self, name: &str, value: impl Into<Value<'a>>) -> Result<()> {
        match self.entry(name)? {
            Entry::Fixed(_) => Err(fault!(Const, "only a variable can be assigned to")),
            Entry::Variable(ty, address) => {
                self.place(&self.ffi.completed(&ty), address).assign(&value.into())
            }
        }
        .map_err(|error| error.within(format_args!("`{name}`")))
    }

    /// A pointer to a variable: C's `&name`.
    pub fn pointer_to(&self, name: &str) -> Result<Object> {
        match self.entry(name)? {
            Entry::Fixed(_) => Err(fault!(Type, "`{name}` is not a variable")),
            Entry::Variable(ty, at) => {
                Ok(self.ffi.pointer(ty.pointer(), at, Some(self.anchor.clone())))
            }
        }
    }

    fn place<'a>(&'a self, ty: &'a CType, address: *mut u8) -> Place<'a> {
        let size = self.ffi.size_of(ty, None).unwrap_or(OPEN);
        Place::new(&self.ffi, ty, address, size, Some(&self.anchor))
    }

    fn entry(&self, name: &str) -> Result<Entry> {
        if let Some(entry) = self.entries.borrow().get(name) {
            return Ok(entry.clone());
        }
        let entry = self.look_up(name)?;
        self.entries.borrow_mut().insert(name.into(), entry.clone());
        Ok(entry)
    }

    fn look_up(&self, name: &str) -> Result<Entry> {
        let ffi = &self.ffi;
        let is_other = |error: &crate::Error| {
            matches!(error.kind(), ErrorKind::Undeclared | ErrorKind::Mismatch)
        };
        let declarations = ffi.0.declarations.borrow();
        let (is_function, ty, symbol) =
            match (declarations.function(name), declarations.variable(name)) {
                (Ok(function), _) => (true, function.c_type()?, function.symbol()),
                (_, Ok(variable)) if variable.symbol().is_some() => {
                    (false, variable.c_type()?, variable.symbol())
                }
                (Err(error), _) | (_, Err(error)) if !is_other(&error) => return Err(error.into()),
                _ => return self.constant(name, declarations.value(name)).map(Entry::Fixed),
            };
        let symbol = symbol.map(String::from);
        // The resolver may declare things.
        drop(declarations);

        let symbol =
            symbol.ok_or_else(|| fault!(Library, "`{name}` is `static`, so no library has it"))?;
        let address = (self.resolver)(&symbol).filter(|address| !address.is_null());
        let address =
            address.ok_or_else(|| fault!(Library, "{} does not define `{symbol}`", self.name))?;
        let address = address.cast_mut().cast();
        if !is_function {
            return Ok(Entry::Variable(ty, address));
        }
        // One that cannot be called still has an address. Its call will say why.
        let (prepared, library) = (Prepared::new(ffi, &ty).ok().map(Box::new), self.anchor.clone());
        let anchor = Rc::new(Anchor::Symbol { name: name.into(), prepared, library });
        Ok(Entry::Fixed(ffi.pointer(ty, address, Some(anchor)).into()))
    }

    fn constant(
        &self,
        name: &str,
        constant: core::result::Result<Constant, crate::Error>,
    ) -> Result<Value<'static>> {
        match constant {
            Ok(Constant::Integer(whole)) => Ok(Value::Integer(whole)),
            Ok(Constant::Float(number)) => Ok(Value::Float(number)),
            Ok(Constant::String(bytes)) => Ok(Value::Bytes(bytes.into())),
            Ok(Constant::Pointer(address)) => {
                let address = ptr::with_exposed_provenance_mut(address as usize);
                Ok(self.ffi.pointer(Type::POINTER.into(), address, None).into_value())
            }
            Err(error) if error.kind() == ErrorKind::Undeclared => Err(fault!(
                Undeclared,
                "`{name}` is not declared; check the spelling, or declare it as a function, variable or constant"
            )),
            Err(error) => Err(error.into()),
        }
    }
}

impl fmt::Debug for Library {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Library").field(&self.name).finish()
    }
}
