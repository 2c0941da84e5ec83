//! What is wrong with a text, and where.

/// The family of an [`Error`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    /// Text that is not C.
    Syntax,
    /// C that a compiler would refuse.
    Invalid,
    /// Text past a limit.
    Limit,
    /// C that is not followed.
    Unsupported,
    /// A header or a macro is missing.
    Missing,
    /// The text depends on something that the caller has not decided, such as the platform.
    Undecided,
}

/// Where a token is.
#[derive(Clone, Debug)]
pub struct Place {
    /// The file, if it has a name.
    pub file: Option<String>,
    /// In bytes from the start of the file.
    pub offset: usize,
    /// From 1, or as the last line marker says.
    pub line: usize,
    /// In characters, from 1.
    pub column: usize,
}

/// A cause and a fix.
#[derive(Clone, Debug)]
pub struct Error {
    /// The family.
    pub fault: Fault,
    /// The cause and the fix.
    pub message: Box<str>,
    /// The place, if the fault has one.
    pub place: Option<Box<Place>>,
}

impl Error {
    /// An error with no place yet.
    #[cold]
    pub fn new(fault: Fault, message: std::fmt::Arguments) -> Self {
        Self { fault, message: message.to_string().into(), place: None }
    }
}

macro_rules! error {
    ($fault:ident, $($format:tt)+) => {
        $crate::Error::new($crate::Fault::$fault, format_args!($($format)+))
    };
}
pub(crate) use error;
