//! C declarations, read at run time.
//!
//! abi64-syntax preprocesses and parses the text, with the macros and headers of `platform`;
//! `lower` turns its trees into the entries of `names`.

mod agreement;
mod ctype;
mod lower;
mod names;
mod object;
mod platform;
mod reading;

pub use ctype::{ArrayLength, CKind, CMember, CType, Parameter, Prototype};
pub use object::{Function, Variable};

use crate::dynamic::error;
use crate::{Error, Signature, Type, Variant};
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::fmt;
use names::{Name, Scope};
use object::Found;
use platform::Folders;
use reading::{Reading, Stop, decode, wrong_name};
use std::path::{Path, PathBuf};

/// The types, functions, variables and constants of some C text. Needs the feature `c-declarations`.
///
/// ```
/// use abi64::{Declarations, Variant};
///
/// let mut c = Declarations::parse("typedef struct { float x, y, z; } Vec3;")?;
/// c.add("enum Side { FRONT = 1, BACK };  Vec3 reflect(Vec3 ray, enum Side side)")?;
///
/// let reflect = c.function("reflect")?;
/// assert_eq!(reflect.signature()?.to_string(), "{fff}i){fff}");
/// assert!(reflect.parameter_names().eq([Some("ray"), Some("side")]));
/// assert_eq!(c.ty("Vec3[2]")?.size(Variant::Apple), 24);
/// assert_eq!(c.constant("BACK")?, 2);
/// # Ok::<(), abi64::Error>(())
/// ```
///
/// The text is C as a header has it. It is preprocessed with each variant's predefined macros.
/// The standard headers' types and limits are built in; any other header is read only from a
/// folder that you [name](Self::include_folder).
///
/// A declaration that is well formed but has no [`Type`] is an error only when it, or something
/// that holds it by value, is looked up.
#[derive(Clone)]
pub struct Declarations {
    variant: Option<Variant>,
    /// One, or one for each variant.
    readings: Vec<Reading>,
    folders: Folders,
}

/// The value of an enum constant, a macro or a `static const`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Constant {
    /// An integer or a character.
    Integer(i128),
    /// A floating-point number. A `long double` is computed as a `double`.
    Float(f64),
    /// The bytes of a string, without the final NUL.
    String(Vec<u8>),
    /// An integer that is cast to a pointer, such as `NULL`.
    Pointer(u64),
}

impl Declarations {
    /// The most bytes of text in one call, or in one file.
    pub const MAX_TEXT: usize = abi64_syntax::MAX_TEXT;

    /// An empty set whose types hold in every variant.
    ///
    /// It refuses what one [`Type`] cannot express for all three, such as `char[sizeof(long)]`,
    /// and what comes out differently because of an `#if`.
    pub fn new() -> Self {
        Self::default()
    }

    /// An empty set that reads text as a compiler for `variant` does. Its types are for use
    /// in that variant alone, so nothing needs to be refused for differing between variants.
    ///
    /// ```
    /// use abi64::{Declarations, Variant};
    ///
    /// assert!(Declarations::new().ty("char[sizeof(long)]").is_err());
    /// let ty = Declarations::for_variant(Variant::Microsoft).ty("char[sizeof(long)]")?;
    /// assert_eq!(ty.size(Variant::Microsoft), 4);
    /// # Ok::<(), abi64::Error>(())
    /// ```
    pub fn for_variant(variant: Variant) -> Self {
        Self::of(Some(variant))
    }

    /// A [`new`](Self::new) set with `text` [added](Self::add).
    pub fn parse(text: impl AsRef<[u8]>) -> Result<Self, Error> {
        let mut declarations = Self::new();
        declarations.add(text).map(|()| declarations)
    }

    /// The variant that it was made for, unless it is for all.
    pub fn variant(&self) -> Option<Variant> {
        self.variant
    }

    /// Lets `#include` search a folder, after those named before. No file is read that lies outside
    /// the named folders, whether through `..` or a link.
    ///
    /// If the folder holds a C library, as `/usr/include` does, that library's own headers are
    /// passed over, since they are right for one platform only.
    pub fn include_folder(&mut self, folder: impl Into<PathBuf>) -> &mut Self {
        self.folders.add(folder.into(), None);
        self
    }

    /// Takes `variant`'s standard headers from a folder, such as an SDK's `usr/include`, in place of
    /// the built-in ones. Several are searched in order, after the include folders.
    pub fn sysroot_folder(&mut self, variant: Variant, folder: impl Into<PathBuf>) -> &mut Self {
        self.folders.add(folder.into(), Some(variant));
        self
    }

    /// Reads more text: a string, or a file's bytes in UTF-8 or UTF-16.
    ///
    /// It may use and repeat earlier declarations and macros, but not contradict a declaration.
    /// After an error, the set is as it was.
    pub fn add(&mut self, text: impl AsRef<[u8]>) -> Result<(), Error> {
        self.read(&decode(text.as_ref())?, None)
    }

    /// The same for a file, which may also include what is in its own folder.
    pub fn add_file(&mut self, path: impl AsRef<Path>) -> Result<(), Error> {
        let (header, text) = platform::open(path.as_ref()).map_err(Stop::from)?;
        self.folders.allow_beside(Some(path.as_ref()));
        let outcome = self.read(&text, Some(header));
        self.folders.allow_beside(None);
        outcome
    }

    /// Declares `name` as a typedef of `ty`, which may have no other name. It replaces an earlier typedef.
    pub fn add_typedef(&mut self, name: &str, ty: &CType) -> Result<(), Error> {
        let taken = self.readings.iter().filter_map(|it| it.names.ordinary.get(name));
        if let Some(other) = taken.into_iter().find(|it| !matches!(it, Name::Typedef(_))) {
            return Err(wrong_name(name, "a type", Some(other)));
        }
        for reading in &mut self.readings {
            let mut scope = Scope::over(&reading.names);
            scope.ordinary.set(
                name.into(),
                Name::Typedef(ty.clone().named(format!("{ty:.200}"))),
                false,
            );
            let additions = scope.into_additions();
            reading.names.extend(additions);
        }
        Ok(())
    }

    /// The function of this name, or the one that a macro of this name stands for.
    pub fn function(&self, name: &str) -> Result<Function<'_>, Error> {
        let found = self.object(name, "a function")?;
        match found.object.ty.prototype() {
            Some(_) => Ok(Function(found)),
            // What an unknown type hides may be a function.
            None if let Some(refusal) = found.object.ty.refusal() => Err(refusal.clone()),
            None => Err(error!(Mismatch, "`{name}` is a variable, not a function")),
        }
    }

    /// Every function, in the order in which they were first declared.
    pub fn functions(&self) -> impl Iterator<Item = Function<'_>> {
        self.objects().filter(|it| it.object.ty.prototype().is_some()).map(Function)
    }

    /// The variable of this name. A `static const` with an initialiser is a [`value`](Self::value).
    pub fn variable(&self, name: &str) -> Result<Variable<'_>, Error> {
        let found = self.object(name, "a variable")?;
        match found.object.ty.prototype() {
            Some(_) => Err(error!(Mismatch, "`{name}` is a function, not a variable")),
            None => Ok(Variable(found)),
        }
    }

    /// Every variable, in order.
    pub fn variables(&self) -> impl Iterator<Item = Variable<'_>> {
        self.objects().filter(|it| it.object.ty.prototype().is_none()).map(Variable)
    }

    /// The signature of a function, or of a function or function-pointer type: `puts`, `Callback`
    /// or `int (*)(void *)`. A variadic one has an empty tail; see [`Signature::with_tail`].
    pub fn signature(&self, name_or_type: &str) -> Result<Signature, Error> {
        let text = name_or_type;
        if self.object(text, "").is_ok() {
            return self.function(text)?.signature();
        }
        let is_name = text.chars().all(|it| it.is_alphanumeric() || it == '_');
        let ty = self.agreed_type(text, false, |reading| {
            let is_type = Scope::over(&reading.names).is_type(text) == Some(true);
            if is_name && !is_type && !reading.macros.is_macro(text) {
                return Err(wrong_name(text, "a function", reading.names.ordinary.get(text)));
            }
            Ok(reading.complete(reading.c_type(text)?.callee().clone()))
        });
        ty?.signature()
    }

    /// A type, written as in a cast: `Vec3`, `struct point`, `const char *` or `uint8_t[16]`.
    pub fn ty(&self, name: &str) -> Result<Type, Error> {
        let declared = self.agreed_type(name, false, |reading| reading.c_type(name))?;
        let ty = declared.ty()?;
        let variants = self.variant.as_ref().map_or(Variant::ALL, core::slice::from_ref);
        if variants.iter().any(|&it| declared.align(it) != Ok(ty.align(it))) {
            return Err(error!(
                Unsupported,
                "`{name}` gets its alignment from a typedef, which a `Type` cannot carry; align the struct itself, or take the type from a member or parameter"
            ));
        }
        Ok(ty.clone())
    }

    /// The same with all that C says of it. It may be opaque, a function, or LuaJIT's `T[?]`.
    /// The text declares nothing.
    pub fn c_type(&self, text: &str) -> Result<CType, Error> {
        self.agreed_type(text, true, |reading| reading.c_type(text))
    }

    /// `ty` with the definition that the set has for it by now; for a function, likewise its
    /// parameters and result.
    ///
    /// A struct that had no definition where it was mentioned, as in `struct node *next`, is
    /// [`Opaque`](CKind::Opaque) there. So call this on whatever you reach through a pointer.
    pub fn complete(&self, ty: &CType) -> CType {
        let subject =
            ty.node.tag.as_ref().and_then(|tag| tag.name.as_deref()).unwrap_or("this function");
        self.agreed_type(subject, true, |reading| Ok(reading.complete(ty.clone())))
            .unwrap_or_else(|error| ty.refused(error))
    }

    /// Every typedef and then every tag, in order, as in `Vec3` and `struct point`.
    pub fn types(&self) -> impl Iterator<Item = (String, CType)> {
        let typedefs = self.listed(|it| &it.ordinary, |it| matches!(it, Name::Typedef(_)));
        let tags = self.listed(|it| &it.tags, |_| true).filter_map(|name| {
            let tag =
                self.readings.iter().find_map(|it| it.names.tags.get(name)?.node.tag.as_ref())?;
            Some(format!("{} {name}", tag.keyword))
        });
        typedefs.map(String::from).chain(tags).map(|name| {
            let ty = CType::or_refused(self.c_type(&name));
            (name, ty)
        })
    }

    /// The [`value`](Self::value) of a constant that is an integer.
    pub fn constant(&self, name: &str) -> Result<i128, Error> {
        match self.value(name)? {
            Constant::Integer(value) => Ok(value),
            _ => Err(error!(Mismatch, "`{name}` is not an integer; ask for its `value`")),
        }
    }

    /// The value of an enum constant, an object-like macro, or a `const` with an initialiser.
    ///
    /// ```
    /// use abi64::{Constant, Declarations};
    ///
    /// let c = Declarations::parse("#define NAME \"v\" \"1\"\nstatic const float HALF = 1 / 2.0;")?;
    /// assert_eq!(c.value("NAME")?, Constant::String(b"v1".into()));
    /// assert_eq!(c.value("HALF")?, Constant::Float(0.5));
    /// # Ok::<(), abi64::Error>(())
    /// ```
    pub fn value(&self, name: &str) -> Result<Constant, Error> {
        self.agreed(
            name,
            |reading| reading.value(name),
            |a, b, _| match (a, b) {
                (Constant::Float(a), Constant::Float(b)) => a.to_bits() == b.to_bits(),
                _ => a == b,
            },
        )
    }

    /// Every name that has a [`value`](Self::value): those that are declared, and then the macros, in order.
    pub fn constants(&self) -> impl Iterator<Item = (&str, Constant)> {
        let macros = self.readings.iter().flat_map(|it| it.macros.own_macros());
        let declared = self.listed(|it| &it.ordinary, |it| !matches!(it, Name::Typedef(_)));
        let mut seen = alloc::collections::BTreeSet::new();
        let names = declared.chain(macros).filter(move |name| seen.insert(*name));
        names.filter_map(|name| Some((name, self.value(name).ok()?)))
    }

    fn of(variant: Option<Variant>) -> Self {
        Self { variant, readings: Vec::from([Reading::new(variant)]), folders: Folders::default() }
    }

    /// The native reading's object if that has one, or else the first.
    fn object(&self, name: &str, wanted: &str) -> Result<Found<'_>, Error> {
        let found = self.readings.iter().filter_map(|reading| match reading.find(name)? {
            Name::Object(object) => Some(Found { object, variant: reading.symbols(), set: self }),
            _ => None,
        });
        let native = found.min_by_key(|it| it.variant != Variant::NATIVE);
        let native = native
            .ok_or_else(|| wrong_name(name, wanted, self.readings[0].names.ordinary.get(name)))?;
        // A macro may stand for another function in each variant.
        let is_same = |it: &Reading| {
            Ok(matches!(it.find(name), Some(Name::Object(it)) if it.name == native.object.name))
        };
        match *native.object.name == *name {
            true => Ok(native),
            false => self.agreed(name, is_same, |a, b, _| a == b).map(|_| native),
        }
    }

    fn objects(&self) -> impl Iterator<Item = Found<'_>> {
        let names = self.listed(|it| &it.ordinary, |it| matches!(it, Name::Object(_)));
        names.filter_map(|name| self.object(name, "").ok())
    }
}

impl Default for Declarations {
    fn default() -> Self {
        Self::of(None)
    }
}

impl fmt::Debug for Declarations {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Declarations")
            .field("variant", &self.variant)
            .field("functions", &Vec::from_iter(self.functions().map(|it| it.name())))
            .finish_non_exhaustive()
    }
}
