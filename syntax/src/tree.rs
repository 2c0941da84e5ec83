//! The syntax of declarations, without what bears on no type, value or symbol.
#![allow(missing_docs, reason = "the names are those of C's grammar")]

use crate::{Effect, Token};

/// A declaration at file scope or in a struct.
pub struct Declaration<'a> {
    pub specifiers: Specifiers<'a>,
    pub declarators: Vec<Declarator<'a>>,
}

/// A parameter, or a type as in a cast.
pub struct TypeName<'a> {
    pub specifiers: Specifiers<'a>,
    pub declarator: Declarator<'a>,
}

pub struct Specifiers<'a> {
    /// The first word of the type.
    pub start: Token<'a>,
    pub base: Base<'a>,
    pub qualifiers: Qualifiers,
    pub attributes: Vec<Attribute<'a>>,
}

#[derive(Clone, Copy, Default)]
pub struct Qualifiers {
    pub is_typedef: bool,
    pub is_static: bool,
    pub is_thread_local: bool,
    pub is_const: bool,
    pub is_atomic: bool,
}

pub enum Base<'a> {
    /// Keywords such as `unsigned long`: those after the first.
    Keywords(Vec<&'a str>),
    /// A name, which may not be declared.
    Name,
    /// cffi's `...`.
    Opaque,
    Record(Box<Tagged<'a, Declaration<'a>>>),
    Enum(Box<Tagged<'a, Enumerator<'a>>>),
    /// `typeof(…)`, or `_Atomic(…)`, which also sets the qualifier.
    Of(Box<Operand<'a>>),
}

/// A struct, union or enum.
pub struct Tagged<'a, Member> {
    pub tag: Option<Token<'a>>,
    /// The `: T` of an enum.
    pub underlying: Option<Specifiers<'a>>,
    /// The members, and the `}` after them.
    pub body: Option<(Vec<Member>, Token<'a>)>,
    pub attributes: Vec<Attribute<'a>>,
}

pub struct Enumerator<'a> {
    pub name: Token<'a>,
    pub value: Option<Expression<'a>>,
}

#[derive(Default)]
pub struct Declarator<'a> {
    pub name: Option<Token<'a>>,
    /// In the order in which they apply to the base type, each with its first token.
    pub steps: Vec<(Token<'a>, Step<'a>)>,
    pub attributes: Vec<Attribute<'a>>,
    /// The `asm("…")`.
    pub label: Option<String>,
    /// A bit-field's width.
    pub width: Option<Box<Expression<'a>>>,
    pub initialiser: Option<Box<Expression<'a>>>,
}

pub enum Step<'a> {
    Pointer {
        is_const: bool,
        attributes: Vec<Attribute<'a>>,
    },
    /// Apple's `^`.
    Block,
    Array(Length<'a>),
    Function {
        parameters: Vec<TypeName<'a>>,
        is_variadic: bool,
    },
}

pub enum Length<'a> {
    Unknown,
    /// LuaJIT's `[?]`.
    Variable,
    Given(Box<Expression<'a>>),
}

pub struct Attribute<'a> {
    pub name: Token<'a>,
    pub effect: Effect,
    pub argument: Option<Expression<'a>>,
}

pub enum Operand<'a> {
    Type(TypeName<'a>),
    Value(Expression<'a>),
}

pub struct Expression<'a> {
    /// Its first token, which is all of a `Literal` or `Name`, and the operator of a `Unary`.
    pub start: Token<'a>,
    pub form: Form<'a>,
}

pub enum Form<'a> {
    /// A number or a character.
    Literal,
    Name,
    Strings(Vec<Token<'a>>),
    Unary(Box<Expression<'a>>),
    /// Binary operators, applied from the left. A list, so that a long sum is not a deep tree.
    Chain(Box<Expression<'a>>, Vec<(&'a str, Expression<'a>)>),
    Choice(Box<[Expression<'a>; 3]>),
    Cast(Box<(TypeName<'a>, Expression<'a>)>),
    SizeOf(Box<Operand<'a>>),
    AlignOf(Box<Operand<'a>>),
    OffsetOf(Box<TypeName<'a>>, Vec<Access<'a>>),
    Access(Box<Expression<'a>>, Vec<Access<'a>>),
    /// A call of the name, whose arguments are skipped.
    Call,
    /// Anything else, which is not a constant.
    Other,
}

/// `->` is a `Target` and then a `Member`.
pub enum Access<'a> {
    Member(Token<'a>),
    Index(Expression<'a>),
    Target,
}
