//! The kinds of value that scripting languages share.

use super::error::fault;
use super::{Object, Result};
use alloc::borrow::Cow;
use alloc::rc::Rc;
use alloc::vec::Vec;
use core::ffi::{CStr, c_void};
use core::fmt;

/// A script's value, which has no C type until it meets a declared one.
///
/// What comes back from C is `Nil`, `Bool`, `Integer`, `Float`, `Bytes` (a string constant) or `Object`.
#[derive(Clone, Default)]
#[non_exhaustive]
// A plain tag is quicker to test than one hidden in a field.
#[repr(u8)]
pub enum Value<'a> {
    /// A null pointer, or the result of a `void` function.
    #[default]
    Nil,
    /// A `bool`.
    Bool(bool),
    /// An integer, which goes to any type that holds it.
    Integer(i128),
    /// The same, from a language whose integers wrap at 64 bits. A negative one also goes to an
    /// unsigned type of 64 bits, since it is that language's only way to write the upper half.
    Word(i64),
    /// A floating-point number. It goes to an integer type only if it is whole.
    Float(f64),
    /// A string. A pointer argument gets a copy, which ends with a NUL and lasts for the call.
    Bytes(Cow<'a, [u8]>),
    /// A string with its final NUL, which stays where it is for as long as C uses it. Pointers
    /// point straight at it.
    Terminated(&'a [u8]),
    /// A `void *`.
    Address(*mut c_void),
    /// A C object, pointer or function.
    Object(Object),
    /// Elements or fields in order. Those left out are zero.
    List(Vec<Value<'a>>),
    /// Fields by name. Those left out are zero.
    Map(Vec<(Cow<'a, str>, Value<'a>)>),
    /// A list or a map, as the C type decides.
    Table(Rc<dyn Table + 'a>),
    /// A function, which becomes a callback.
    Function(Function),
    /// Something that C has no use for, with its name for the error: "a coroutine".
    Other(&'static str),
}

/// A container that is list and map at once, as Lua's is. Only what the C type asks for is read, so
/// it may hold other things, or itself.
///
/// A struct takes its items if it has any, and otherwise its members. An array of fixed length
/// repeats a lone item.
pub trait Table {
    /// The item at `index`, counting from 0. The first `None` ends the list.
    fn item(&self, index: usize) -> Option<Value<'_>>;

    /// The member called `name`.
    fn member(&self, name: &str) -> Option<Value<'_>>;
}

type Body = dyn Fn(&[Value<'static>]) -> Result<Value<'static>>;

/// A script's function.
#[derive(Clone)]
pub struct Function {
    pub(super) body: Rc<Body>,
    pub(super) identity: *const c_void,
}

impl Function {
    /// Wraps a closure. Its error, or its panic, comes out of the call that led C to it.
    pub fn new(body: impl Fn(&[Value<'static>]) -> Result<Value<'static>> + 'static) -> Self {
        let body = Rc::new(body);
        Self { identity: Rc::as_ptr(&body).cast(), body }
    }

    /// Names the script's function by an address that the closure keeps alive. Passing one function
    /// many times then makes one callback, as passing clones of one `Function` does.
    #[must_use]
    pub fn identity(self, identity: *const c_void) -> Self {
        Self { identity, ..self }
    }
}

impl Value<'_> {
    /// The object, or an error if this is anything else.
    pub fn into_object(self) -> Result<Object> {
        match self {
            Self::Object(object) => Ok(object),
            Self::Nil => Err(fault!(Null, "expected a C object, found nil or a null pointer")),
            other => Err(fault!(Type, "expected a C object, found {other}")),
        }
    }

    /// The bytes of a string, without a final NUL.
    pub(super) fn text(&self) -> Option<&[u8]> {
        match self {
            Self::Bytes(bytes) => Some(bytes),
            Self::Terminated(bytes) => Some(bytes.strip_suffix(&[0]).unwrap_or(bytes)),
            _ => None,
        }
    }

    /// The address of a string that C can use where it lies.
    pub(super) fn text_in_place(&self) -> Option<*mut u8> {
        match self {
            Self::Terminated(bytes @ [.., 0]) => Some(bytes.as_ptr().cast_mut()),
            _ => None,
        }
    }

    /// The value as an index or a count.
    pub(super) fn whole(&self) -> Option<i128> {
        match *self {
            Self::Integer(whole) => Some(whole),
            Self::Word(whole) => Some(whole.into()),
            Self::Float(number) => exactly(number),
            Self::Object(ref object) => object.number()?.whole(),
            _ => None,
        }
    }
}

/// The integer that equals `number`.
pub(super) fn exactly(number: f64) -> Option<i128> {
    let whole = number as i128;
    (whole as f64 == number && whole != i128::MAX).then_some(whole)
}

/// Describes it for an error, as in "the integer 300" or "a string".
impl fmt::Display for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => f.write_str("nil"),
            Self::Bool(truth) => write!(f, "the boolean {truth}"),
            Self::Integer(whole) => write!(f, "the integer {whole}"),
            Self::Word(whole) => write!(f, "the integer {whole}"),
            Self::Float(number) => write!(f, "the number {number:?}"),
            Self::Bytes(_) | Self::Terminated(_) => f.write_str("a string"),
            Self::Address(_) => f.write_str("`void *`"),
            Self::Object(object) => write!(f, "`{}`", object.ty()),
            Self::List(_) => f.write_str("a list"),
            Self::Map(_) => f.write_str("a map"),
            Self::Table(_) => f.write_str("a table"),
            Self::Function(_) => f.write_str("a function"),
            Self::Other(name) => f.write_str(name),
        }
    }
}

impl fmt::Debug for Value<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self, self.text()) {
            (_, Some(text)) => write!(f, "\"{}\"", text.escape_ascii()),
            (Self::Object(object), _) => object.fmt(f),
            _ => fmt::Display::fmt(self, f),
        }
    }
}

impl fmt::Debug for Function {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Function").field(&self.identity).finish()
    }
}

/// Nil, booleans, integers, floats and strings compare by value, and objects by address. Nothing
/// else is equal.
impl PartialEq for Value<'_> {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Nil, Self::Nil) => true,
            (Self::Bool(a), Self::Bool(b)) => a == b,
            (Self::Integer(_) | Self::Word(_), Self::Integer(_) | Self::Word(_)) => {
                self.whole() == other.whole()
            }
            (Self::Float(a), Self::Float(b)) => a == b,
            (Self::Address(a), Self::Address(b)) => a == b,
            (Self::Object(a), Self::Object(b)) => a.address() == b.address(),
            _ => self.text().is_some_and(|text| Some(text) == other.text()),
        }
    }
}

macro_rules! conversions {
    ($($($from:ty),+ => |$it:ident| $value:expr;)*) => {$($(
        impl<'a> From<$from> for Value<'a> {
            #[inline]
            fn from($it: $from) -> Self {
                $value
            }
        }
    )+)*};
}

conversions! {
    bool => |truth| Self::Bool(truth);
    i32, u32, i64, u64 => |whole| Self::Integer(whole.into());
    usize => |whole| Self::Integer(whole as i128);
    f64 => |number| Self::Float(number);
    &'a str => |text| Self::Bytes(text.as_bytes().into());
    &'a [u8] => |bytes| Self::Bytes(bytes.into());
    &'a CStr => |text| Self::Terminated(text.to_bytes_with_nul());
    Object => |object| Self::Object(object);
    &Object => |object| Self::Object(object.clone());
    Function => |function| Self::Function(function);
}
