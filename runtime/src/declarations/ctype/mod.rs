//! A C type as it was declared, which is more than a [`Type`] keeps.

mod compare;
mod parts;
mod spelling;

pub(super) use compare::Rule;
pub use parts::{ArrayLength, CMember, Parameter, Prototype};

use crate::dynamic::error;
use crate::layout::Kind;
use crate::{Error, Signature, Type, TypeKind, Variant};
use alloc::boxed::Box;
use alloc::sync::Arc;
use alloc::vec::Vec;
use core::sync::atomic::{AtomicU64, Ordering};

/// A type from [`Declarations`](crate::Declarations), with what it points at, its members' types
/// and its `const`. It is cheap to clone, outlives its set, and displays as C spells it.
///
/// ```
/// use abi64::{CKind, Declarations, Variant};
///
/// let c = Declarations::parse("struct Node { const struct Node *next; int (*visit)(long); };")?;
/// let node = c.c_type("struct Node")?;
/// let visit = node.member("visit").unwrap();
/// assert_eq!(visit.offset(Variant::Apple), 8);
/// assert_eq!(visit.c_type().signature()?.to_string(), "j)i");
///
/// let next = node.member("next").unwrap();
/// let CKind::Pointer(target) = next.c_type().kind() else { panic!() };
/// assert!(target.is_const());
/// assert_eq!(c.complete(target).size(Variant::Apple)?, 16);
/// # Ok::<(), abi64::Error>(())
/// ```
#[derive(Clone)]
pub struct CType {
    pub(super) node: Arc<Node>,
    /// The typedef's name or the keywords that it was written with.
    pub(super) name: Option<Arc<str>>,
    /// An alignment given to a typedef, which counts for members and not for calls.
    pub(super) align: Option<u32>,
    pub(super) is_const: bool,
    /// It is `size_t` or the like, for which each C library picks its own keywords.
    pub(super) is_standard: bool,
}

/// What a [`CType`] is made of, typedefs aside.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum CKind<'a> {
    /// `void`.
    Void,
    /// `bool`.
    Bool,
    /// Any other integer.
    Integer,
    /// A floating-point number.
    Float,
    /// A `va_list`.
    VaList,
    /// An enum, and its constants.
    Enum(&'a [(Box<str>, i128)]),
    /// A pointer, and what it points at.
    Pointer(&'a CType),
    /// An array, and the type of an element.
    Array(&'a CType, ArrayLength),
    /// A SIMD vector: the type of a lane, and how many there are.
    Vector(&'a CType, usize),
    /// A complex number, and the type of its two parts.
    Complex(&'a CType),
    /// A struct, and its members but for unnamed bit-fields.
    Struct(&'a [CMember]),
    /// A union, likewise.
    Union(&'a [CMember]),
    /// A function.
    Function(&'a Prototype),
    /// It has no definition here, or [is refused](CType::is_refused). [`CType::ty`] says why.
    Opaque,
}

/// Nodes have no cycles: a tag that is not yet defined is `Undefined`, and is found again by name.
pub struct Node {
    pub form: Form,
    /// A function has `void` here.
    pub layout: Result<Type, Error>,
    pub tag: Option<Tag>,
    /// A struct in it ends in `[]`, which a `Type` cannot tell from `[0]`.
    pub has_flexible_array: bool,
    /// Why a call cannot rely on `layout`.
    pub doubt: Option<Error>,
}

#[derive(Clone)]
pub enum Form {
    Scalar(CKind<'static>),
    /// With whether its bit-fields are unsigned, as it has no negative constant.
    Enum(Arc<[(Box<str>, i128)]>, bool),
    Pointer(CType),
    /// A vector or complex number, and one of its parts.
    Parts(CType),
    Array(CType, ArrayLength),
    /// With whether it is a union.
    Record(Vec<CMember>, bool),
    Function(Box<Prototype>),
    Undefined,
    Refused,
}

/// What makes a struct, union or enum itself.
#[derive(Clone)]
pub struct Tag {
    pub keyword: &'static str,
    pub name: Option<Arc<str>>,
    pub identity: u64,
}

impl Tag {
    pub fn new(keyword: &'static str, name: Option<&str>) -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(1);
        Self { keyword, name: name.map(Arc::from), identity: NEXT.fetch_add(1, Ordering::Relaxed) }
    }
}

impl Node {
    pub fn new(form: Form, layout: Result<Type, Error>, tag: Option<Tag>) -> Self {
        Self { form, layout, tag, has_flexible_array: false, doubt: None }
    }

    pub fn into_type(self) -> CType {
        CType { node: Arc::new(self), name: None, align: None, is_const: false, is_standard: false }
    }

    fn take_parts(&mut self, into: &mut Vec<Arc<Node>>) {
        match core::mem::replace(&mut self.form, Form::Undefined) {
            Form::Pointer(part) | Form::Parts(part) | Form::Array(part, _) => into.push(part.node),
            Form::Record(members, _) => into.extend(members.into_iter().map(|it| it.ty.node)),
            Form::Function(it) => {
                into.extend(it.parameters.into_iter().map(|it| it.ty.node).chain([it.result.node]))
            }
            _ => {}
        }
    }
}

/// A chain of typedefs can be far longer than the stack is deep.
impl Drop for Node {
    fn drop(&mut self) {
        let mut parts = Vec::new();
        self.take_parts(&mut parts);
        while let Some(part) = parts.pop() {
            Arc::into_inner(part).into_iter().for_each(|mut part| part.take_parts(&mut parts));
        }
    }
}

impl CType {
    /// The family, and the parts.
    #[inline]
    pub fn kind(&self) -> CKind<'_> {
        let kind = || self.node.layout.as_ref().map(Type::kind);
        match &self.node.form {
            Form::Scalar(kind) => *kind,
            Form::Enum(constants, _) => CKind::Enum(constants),
            Form::Pointer(target) => CKind::Pointer(target),
            Form::Array(element, length) if self.node.layout.is_ok() => {
                CKind::Array(element, *length)
            }
            Form::Function(prototype) => CKind::Function(prototype),
            Form::Parts(lane) if let Ok(TypeKind::Vector(_, count)) = kind() => {
                CKind::Vector(lane, count)
            }
            Form::Parts(part) => CKind::Complex(part),
            Form::Record(members, true) => CKind::Union(members),
            Form::Record(members, false) => CKind::Struct(members),
            _ => CKind::Opaque,
        }
    }

    /// The [`Type`] that a call passes it as. An array of no known length has length 0.
    #[inline]
    pub fn ty(&self) -> Result<&Type, Error> {
        self.node.doubt.clone().map_or_else(|| self.layout(), Err)
    }

    /// `sizeof`.
    #[inline]
    pub fn size(&self, variant: Variant) -> Result<usize, Error> {
        self.layout().map(|ty| ty.size(variant))
    }

    /// `alignof`, which follows a typedef's own alignment.
    pub fn align(&self, variant: Variant) -> Result<usize, Error> {
        self.layout().map(|ty| self.align.map_or(ty.align(variant), |align| align as usize))
    }

    /// Whether it is an integer or enum with a sign.
    #[inline]
    pub fn is_signed(&self, variant: Variant) -> bool {
        self.node.layout.as_ref().is_ok_and(|ty| ty.layout(variant).kind == Kind::Signed)
    }

    /// Whether it is `const`. An array is if its elements are.
    pub fn is_const(&self) -> bool {
        self.is_const
    }

    /// Whether it is opaque because abi64 cannot follow its definition, and not for the lack of one.
    pub fn is_refused(&self) -> bool {
        self.node.layout.is_err() && !matches!(self.node.form, Form::Undefined)
    }

    /// A number for a struct, union or enum that no other has, in any set. It is the same through
    /// typedefs, and before and after its definition.
    pub fn identity(&self) -> Option<u64> {
        self.node.tag.as_ref().map(|tag| tag.identity)
    }

    /// Whether both are one type, typedefs and the outermost `const` aside. Numbers count as what
    /// they are in `variant`, so on Linux `long` is `int64_t`. An unknown length fits any.
    #[inline]
    pub fn is_compatible(&self, other: &Self, variant: Variant) -> bool {
        Arc::ptr_eq(&self.node, &other.node) || Rule::Compatible(variant).holds(self, other)
    }

    /// The signature of a function, or of a pointer to one. A variadic one has an empty tail.
    pub fn signature(&self) -> Result<Signature, Error> {
        let wrong = || error!(Mismatch, "`{self}` is neither a function nor a pointer to one");
        match &self.callee().node.form {
            Form::Function(prototype) => prototype.signature(),
            Form::Refused => self.callee().layout().and_then(|_| Err(wrong())),
            _ => Err(wrong()),
        }
    }

    /// The member of this name, also inside anonymous members, with its offset in this record.
    pub fn member(&self, name: &str) -> Option<CMember> {
        let Form::Record(members, _) = &self.node.form else { return None };
        members.iter().find_map(|member| match member.name() {
            Some(own) => (own == name).then(|| member.clone()),
            None => member.ty.member(name).map(|inner| CMember {
                bit_offsets: core::array::from_fn(|it| {
                    member.bit_offsets[it] + inner.bit_offsets[it]
                }),
                ..inner
            }),
        })
    }

    /// A pointer to this.
    pub fn pointer(&self) -> Self {
        let to_text = self.is_const && self.node.layout.as_ref() == Ok(&Type::CHAR);
        let pointer = if to_text { Type::C_STRING } else { Type::POINTER };
        Node::new(Form::Pointer(self.clone()), Ok(pointer), None).into_type()
    }

    /// An array of this.
    pub fn array(&self, length: usize) -> Result<Self, Error> {
        let layout = Type::array(self.layout()?.clone(), length)?;
        Ok(self.array_as(ArrayLength::Fixed(length), Ok(layout)))
    }

    /// This with `const`.
    pub fn constant(&self) -> Self {
        let node = match &self.node.form {
            Form::Array(element, length) if !self.is_const => {
                element.constant().array_as(*length, self.node.layout.clone()).node
            }
            _ => self.node.clone(),
        };
        Self { node, is_const: true, ..self.clone() }
    }

    #[inline]
    pub(super) fn layout(&self) -> Result<&Type, Error> {
        match self.node.form {
            Form::Function(_) => Err(error!(
                Invalid,
                "a function is not a value; use a pointer to it, or ask for its `signature`"
            )),
            _ => self.node.layout.as_ref().map_err(Error::clone),
        }
    }

    pub(super) fn array_as(&self, length: ArrayLength, layout: Result<Type, Error>) -> Self {
        // Only a `Type` bounds how deeply arrays nest.
        let element = match &self.node.layout {
            Err(error) if matches!(self.node.form, Form::Array(..)) => self.refused(error.clone()),
            _ => self.clone(),
        };
        let mut node = Node::new(Form::Array(element, length), layout, None);
        (node.has_flexible_array, node.doubt) =
            (self.node.has_flexible_array, self.node.doubt.clone());
        Self { align: self.align, is_const: self.is_const, ..node.into_type() }
    }

    /// The function that it points at, or else itself.
    pub(super) fn callee(&self) -> &Self {
        match &self.node.form {
            Form::Pointer(target) if target.prototype().is_some() => target,
            _ => self,
        }
    }

    pub(super) fn prototype(&self) -> Option<&Prototype> {
        if let Form::Function(prototype) = &self.node.form { Some(prototype) } else { None }
    }

    /// Whether it is anything but an array whose length is left out.
    pub(super) fn has_length(&self) -> bool {
        !matches!(self.node.form, Form::Array(_, ArrayLength::Unknown))
    }

    pub(super) fn or_refused(ty: Result<Self, Error>) -> Self {
        ty.unwrap_or_else(|error| Node::new(Form::Refused, Err(error), None).into_type())
    }

    /// This type with no value that can be used. A function stays one, and so can be listed.
    pub(super) fn refused(&self, error: Error) -> Self {
        let node = match self.prototype() {
            Some(prototype) => {
                Prototype { refusal: Some(error), ..prototype.clone() }.into_type().node
            }
            None => Arc::new(Node::new(Form::Refused, Err(error), self.node.tag.clone())),
        };
        Self { node, ..self.clone() }
    }

    /// Why it was refused, if it was.
    pub(super) fn refusal(&self) -> Option<&Error> {
        match self.prototype() {
            Some(prototype) => prototype.refusal.as_ref(),
            None => self.node.layout.as_ref().err().filter(|_| self.is_refused()),
        }
    }

    pub(super) fn named(self, name: impl Into<Arc<str>>) -> Self {
        Self { name: Some(name.into()), ..self }
    }
}

/// `POINTER` becomes `void *`, and a record has no tag.
impl From<Type> for CType {
    fn from(ty: Type) -> Self {
        let form = match ty.kind() {
            TypeKind::Pointer if ty == Type::C_STRING => {
                return Self::from(Type::CHAR).constant().pointer();
            }
            TypeKind::Pointer => return Self::from(Type::VOID).pointer(),
            TypeKind::Vector(part, _) | TypeKind::Complex(part) => Form::Parts(part.clone().into()),
            TypeKind::Array(element, length) => {
                Form::Array(element.clone().into(), ArrayLength::Fixed(length))
            }
            TypeKind::Record(record) => {
                let fields = record.fields().iter().enumerate().filter(|(_, it)| !it.is_padding());
                let members = fields.map(|(index, it)| {
                    CMember::at(&ty, index, it.name(), it.ty().clone().into(), it.bit_width())
                });
                Form::Record(members.collect(), record.is_union())
            }
            TypeKind::Void => Form::Scalar(CKind::Void),
            TypeKind::Bool => Form::Scalar(CKind::Bool),
            TypeKind::Integer => Form::Scalar(CKind::Integer),
            TypeKind::Float => Form::Scalar(CKind::Float),
            TypeKind::VaList => Form::Scalar(CKind::VaList),
        };
        Node::new(form, Ok(ty), None).into_type()
    }
}
