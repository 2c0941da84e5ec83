//! Functions and variables: what a library has under a symbol.

use super::Declarations;
use super::ctype::CType;
use super::lower::Value;
use super::names::Name;
use super::reading::wrong_name;
use crate::dynamic::error;
use crate::{Error, Signature, Variant};
use alloc::boxed::Box;
use alloc::sync::Arc;
use core::fmt;

/// What the declarations of one function or variable say.
#[derive(Clone)]
pub struct Object {
    pub name: Arc<str>,
    pub ty: CType,
    /// Its `asm("…")`, as the linker sees it.
    pub label: Option<Box<str>>,
    /// It is neither static nor thread-local.
    pub has_symbol: bool,
    pub file: Option<Arc<str>>,
    pub is_system: bool,
    /// The initialiser of a `const` variable.
    pub value: Option<Box<Result<Value, Error>>>,
}

impl Object {
    /// What `dlsym` takes. Mach-O's linker names have one `_` more, and `\1` asks clang not to add it.
    fn symbol(&self, variant: Variant) -> Option<&str> {
        let Some(label) = &self.label else { return self.has_symbol.then_some(&self.name) };
        let label = label.trim_start_matches('\u{1}');
        let bare = label.strip_prefix('_').filter(|_| variant == Variant::Apple);
        self.has_symbol.then(|| bare.unwrap_or(label))
    }
}

/// An object of one reading, with its set.
#[derive(Clone, Copy)]
pub struct Found<'a> {
    pub object: &'a Object,
    pub variant: Variant,
    pub set: &'a Declarations,
}

impl Found<'_> {
    fn c_type(&self, behind_pointers: bool) -> Result<CType, Error> {
        let name = &*self.object.name;
        self.set.agreed_type(name, behind_pointers, |reading| {
            match reading.names.ordinary.get(name) {
                Some(Name::Object(it))
                    if it.symbol(reading.symbols()) == self.object.symbol(self.variant) =>
                {
                    Ok(reading.complete(it.ty.clone()))
                }
                Some(Name::Object(_)) => Err(error!(Mismatch, "it has another symbol")),
                other => Err(wrong_name(name, "a function or variable", other)),
            }
        })
    }

    fn usable_type(&self) -> Result<CType, Error> {
        let ty = self.c_type(true)?;
        ty.refusal().cloned().map_or(Ok(ty), Err)
    }
}

/// A function in a set of [`Declarations`].
#[derive(Clone, Copy)]
pub struct Function<'a>(pub(super) Found<'a>);

impl<'a> Function<'a> {
    /// Its name in C.
    pub fn name(&self) -> &'a str {
        &self.0.object.name
    }

    /// The name that `dlsym` takes, which follows an `asm("…")` label. A `static` function has none.
    ///
    /// For Apple, a label loses its first `_`. A set for all variants answers for the native one.
    pub fn symbol(&self) -> Option<&'a str> {
        self.0.object.symbol(self.0.variant)
    }

    /// Its type, or why that has no `Signature`. A variadic one has an empty tail.
    pub fn signature(&self) -> Result<Signature, Error> {
        self.0.c_type(false)?.signature()
    }

    /// Its type as it was declared, which is a [`CKind::Function`](crate::CKind::Function).
    pub fn c_type(&self) -> Result<CType, Error> {
        self.0.usable_type()
    }

    /// The name of each parameter that has one.
    pub fn parameter_names(&self) -> impl ExactSizeIterator<Item = Option<&'a str>> + use<'a> {
        let parameters = self.0.object.ty.prototype().map_or(&[][..], |it| it.parameters());
        parameters.iter().map(|parameter| parameter.name())
    }

    /// The file that first declares it, if that has a name.
    pub fn file(&self) -> Option<&'a str> {
        self.0.object.file.as_deref()
    }

    /// Whether that file is in a sysroot, or a line marker flags it as the system's.
    pub fn is_from_system(&self) -> bool {
        self.0.object.is_system
    }
}

impl fmt::Debug for Function<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Function").field(&self.name()).field(&self.signature()).finish()
    }
}

/// A variable in a set of [`Declarations`].
#[derive(Clone, Copy)]
pub struct Variable<'a>(pub(super) Found<'a>);

impl<'a> Variable<'a> {
    /// Its name in C.
    pub fn name(&self) -> &'a str {
        &self.0.object.name
    }

    /// The name that `dlsym` takes, as for a [`Function`]. A static or thread-local variable has none.
    pub fn symbol(&self) -> Option<&'a str> {
        self.0.object.symbol(self.0.variant)
    }

    /// Its type.
    pub fn c_type(&self) -> Result<CType, Error> {
        self.0.usable_type()
    }
}

impl fmt::Debug for Variable<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Variable").field(&self.name()).field(&self.c_type()).finish()
    }
}
