//! Reads the conversions of a `printf` or `scanf` format: C's and POSIX's, and the vendors' lengths.

use crate::Variant;
use crate::dynamic::{Error, Signature, Type, error};
use core::ops::Range;

/// The two languages of formats.
#[derive(Clone, Copy, PartialEq)]
pub enum Family {
    Print,
    Scan,
}

/// What a conversion is of.
#[derive(Clone, PartialEq)]
pub enum Subject {
    /// `%%`.
    Nothing,
    /// An integer or a float of this C type.
    Number(Type),
    /// `%n`, which stores an integer of this C type.
    Count(Type),
    Character {
        wide: bool,
    },
    Text {
        wide: bool,
    },
    Pointer,
}

/// A width or precision.
#[derive(Clone, Copy)]
pub enum Amount {
    Absent,
    Written(usize),
    /// The index of an `int` in the tail.
    Argument(usize),
}

/// One conversion.
pub struct Directive {
    /// Where its `%` is.
    pub start: usize,
    /// Where its length and its letter are.
    pub spelling: Range<usize>,
    pub width: Amount,
    pub precision: Amount,
    pub subject: Subject,
    /// Its index in the tail, if it takes an argument.
    pub argument: Option<usize>,
}

/// The conversions of a format, as `variant`'s C library reads them.
pub struct Directives<'a> {
    format: &'a [u8],
    family: Family,
    variant: Variant,
    position: usize,
    /// How many arguments were taken in turn.
    taken: usize,
    /// Whether one was taken by its number, as in `%2$d`.
    pub is_numbered: bool,
}

impl<'a> Directives<'a> {
    pub fn new(format: &'a [u8], family: Family, variant: Variant) -> Self {
        Self { format, family, variant, position: 0, taken: 0, is_numbered: false }
    }

    fn take_while(&mut self, set: &[u8]) -> &'a [u8] {
        let rest = &self.format[self.position..];
        let taken = &rest[..rest.iter().take_while(|byte| set.contains(byte)).count()];
        self.position += taken.len();
        taken
    }

    fn eat(&mut self, text: &[u8]) -> bool {
        let found = self.format[self.position..].starts_with(text);
        self.position += if found { text.len() } else { 0 };
        found
    }

    fn number(&mut self) -> Option<usize> {
        let digits = self.take_while(b"0123456789").iter().map(|digit| usize::from(digit - b'0'));
        digits.reduce(|number, digit| number.saturating_mul(10).saturating_add(digit))
    }

    /// Reads `2$`, if that comes next.
    fn argument_number(&mut self) -> Option<usize> {
        let before = self.position;
        let number = self.number().filter(|_| self.eat(b"$"));
        self.position = if number.is_some() { self.position } else { before };
        number
    }

    /// The index of the argument with this number, or else of the next. A format cannot mix the two.
    fn argument(&mut self, number: Option<usize>) -> Option<usize> {
        self.is_numbered |= number.is_some();
        self.taken += usize::from(number.is_none());
        number.unwrap_or(self.taken).checked_sub(1).filter(|_| !self.is_numbered || self.taken == 0)
    }

    fn amount(&mut self) -> Option<Amount> {
        if self.family == Family::Print && self.eat(b"*") {
            let number = self.argument_number();
            return self.argument(number).map(Amount::Argument);
        }
        Some(self.number().map_or(Amount::Absent, Amount::Written))
    }

    /// Reads what follows a `%`.
    fn directive(&mut self, start: usize) -> Option<Directive> {
        let (number, prints) = (self.argument_number(), self.family == Family::Print);
        let is_skipped = self.take_while(if prints { b"-+ #'0" } else { b"*'" }).contains(&b'*');
        let width = self.amount()?;
        let precision = if prints && self.eat(b".") { self.amount()? } else { Amount::Absent };
        // POSIX's request to allocate the text.
        _ = !prints && self.eat(b"m");

        let spelled_from = self.position;
        let lengths: &[&[u8]] = &[b"hh", b"h", b"ll", b"l", b"j", b"z", b"t", b"L", b"q"];
        let microsofts: &[&[u8]] = &[b"I64", b"I32", b"I", b"w"];
        let more = if self.variant == Variant::Microsoft { microsofts } else { &[] };
        let length = lengths.iter().chain(more).find(|length| self.eat(length));
        let letter = *self.format.get(self.position)?;
        self.position += 1;
        let spelling = spelled_from..self.position;
        let subject = self.subject(length.copied().unwrap_or_default(), letter)?;
        if letter == b'[' {
            // A `]` at the start of the set is one of its members.
            _ = (self.eat(b"^"), self.eat(b"]"));
            self.position +=
                self.format[self.position..].iter().position(|&byte| byte == b']')? + 1;
        }
        let takes_one = subject != Subject::Nothing && !is_skipped;
        let argument = if takes_one { Some(self.argument(number)?) } else { None };
        Some(Directive { start, spelling, width, precision, subject, argument })
    }

    fn subject(&self, length: &[u8], letter: u8) -> Option<Subject> {
        let prints = self.family == Family::Print;
        let integer = || match length {
            b"hh" => Some(Type::I8),
            b"h" => Some(Type::I16),
            b"" | b"I32" => Some(Type::I32),
            b"l" if matches!(letter, b'd' | b'i' | b'n') => Some(Type::LONG),
            b"l" => Some(Type::ULONG),
            b"ll" | b"j" | b"z" | b"t" | b"q" | b"I64" | b"I" => Some(Type::I64),
            _ => None,
        };
        let wide = match length {
            b"" => Some(letter.is_ascii_uppercase()),
            b"h" => Some(false),
            b"l" | b"w" => Some(true),
            _ => None,
        };
        Some(match (letter, length) {
            (b'%', b"") => Subject::Nothing,
            (b'd' | b'i' | b'o' | b'u' | b'x' | b'X' | b'b' | b'B', _) => {
                Subject::Number(integer()?)
            }
            (b'n', _) => Subject::Count(integer()?),
            (b'a' | b'A' | b'e' | b'E' | b'f' | b'F' | b'g' | b'G', _) => {
                Subject::Number(match length {
                    b"" if !prints => Type::F32,
                    b"" | b"l" => Type::F64,
                    b"L" => Type::LONG_DOUBLE,
                    _ => return None,
                })
            }
            (b'c' | b'C', _) => Subject::Character { wide: wide? },
            (b's' | b'S', _) => Subject::Text { wide: wide? },
            (b'[', _) if !prints => Subject::Text { wide: wide? },
            (b'p', b"") => Subject::Pointer,
            _ => return None,
        })
    }
}

impl Iterator for Directives<'_> {
    type Item = Result<Directive, Error>;

    fn next(&mut self) -> Option<Self::Item> {
        let start =
            self.position + self.format[self.position..].iter().position(|&byte| byte == b'%')?;
        self.position = start + 1;
        let most = Signature::MAX_ARGUMENTS;
        let outcome = match self.directive(start) {
            None => Err(unknown_conversion()),
            Some(directive) if directive.arguments(self.family).any(|(index, _)| index >= most) => {
                Err(error!(Limit, "a format can name at most {most} arguments; split it"))
            }
            Some(directive) => Ok(directive),
        };
        Some(outcome.map_err(|error| error.at_position(start)))
    }
}

impl Directive {
    /// The index and the promoted type of each argument that it takes.
    pub fn arguments(&self, family: Family) -> impl Iterator<Item = (usize, Type)> {
        let amounts = [self.width, self.precision].into_iter().filter_map(|amount| match amount {
            Amount::Argument(index) => Some((index, Type::I32)),
            _ => None,
        });
        let ty = match (family, &self.subject) {
            (Family::Print, Subject::Number(ty)) if !ty.is_narrow(Variant::Aapcs64) => ty.clone(),
            (Family::Print, Subject::Number(_) | Subject::Character { .. }) => Type::I32,
            _ => Type::POINTER,
        };
        amounts.chain(self.argument.map(|index| (index, ty)))
    }
}

pub fn unknown_conversion() -> Error {
    error!(
        Unsupported,
        "this conversion does not mean the same to both variants; read the arguments with `RawVaList::arg` instead"
    )
}
