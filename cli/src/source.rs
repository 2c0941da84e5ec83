//! One piece of input: a file, standard input or an argument.

use crate::failure::Failure;
use abi64::{Declarations, Error};
use abi64_syntax::decode;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

pub struct Source {
    /// What errors call it. An argument needs no name.
    pub name: String,
    pub text: String,
    /// Where it is, if it is a file that can be read again.
    pub path: Option<PathBuf>,
    /// Whether the file's bytes are the text, so that a compiler can read it too.
    pub is_verbatim: bool,
}

impl Source {
    /// Reads a file, or standard input for `-`.
    pub fn read(name: &str) -> Result<Self, Failure> {
        let (reader, name): (io::Result<Box<dyn Read>>, _) = match name {
            "-" => (Ok(Box::new(io::stdin())), "<stdin>"),
            _ => (File::open(name).map(|file| Box::new(file) as _), name),
        };
        let mut bytes = Vec::new();
        // One byte past the limit is enough to be refused.
        reader
            .and_then(|reader| {
                reader.take(Declarations::MAX_TEXT as u64 + 1).read_to_end(&mut bytes)
            })
            .map_err(|error| Failure::new(format!("cannot read {name}: {error}")))?;
        let text =
            decode(&bytes).map_err(|error| Failure::new(format!("{name}: {}", error.message)))?;
        let path = std::path::absolute(name)
            .ok()
            .filter(|path| path.is_file() && !path.starts_with("/dev"));
        let is_verbatim = text.as_bytes() == bytes;
        Ok(Self { name: name.into(), text: text.into(), path, is_verbatim })
    }

    /// Reads `input` as a file if it names one, or is clearly meant to; otherwise it is the text.
    pub fn read_or_quote(input: &str) -> Result<Self, Failure> {
        let is_path =
            input.contains(['.', '/', '\\', '-']) && !input.contains(['(', ')', ';', '{', '#']);
        if input == "-" || is_path || Path::new(input).is_file() {
            return Self::read(input);
        }
        Ok(Self { name: String::new(), text: input.into(), path: None, is_verbatim: false })
    }

    pub fn is_argument(&self) -> bool {
        self.name.is_empty()
    }

    /// Whether it has a preprocessor's line markers.
    pub fn is_preprocessed(&self) -> bool {
        let starts_marker =
            |rest: &str| rest.trim_start_matches(|it: char| it.is_ascii_digit()).starts_with(" \"");
        self.text.lines().any(|line| line.strip_prefix("# ").is_some_and(starts_marker))
    }

    /// An error from reading it, shown in its line, which may be in a header that it includes.
    pub fn failure(&self, error: &Error) -> Failure {
        let is_included = |file: &&str| {
            *file != self.name && !self.is_preprocessed() && !self.text.contains("#line")
        };
        match error.file().filter(is_included) {
            Some(file) if Path::new(file).is_file() => {
                Failure::in_text(error, &Self::read(file).map_or(String::new(), |it| it.text))
            }
            Some(_) => Failure::new(error),
            None if self.path.is_some() => Failure::in_text(error, &self.text),
            None => Failure::in_text(error, &self.marked()),
        }
    }

    /// The text under a line marker, which gives its name to every error in it.
    pub fn marked(&self) -> String {
        let name =
            self.name.replace('\\', "\\\\").replace(|it: char| it == '"' || it.is_control(), "?");
        format!("#line 1 \"{name}\"\n{}\n", self.text.trim_start_matches('\u{feff}'))
    }
}
