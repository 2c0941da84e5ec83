//! The C input, read once for each variant.

use crate::arguments::Preprocessing;
use crate::call::{Call, Outline, Tail};
use crate::failure::Failure;
use crate::source::Source;
use abi64::{Declarations, Error, ErrorKind, Function, Variant};
use serde::Serialize;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

/// Where a compiler for AArch64 Linux looks. The library passes over the C library's own headers there.
const DEFAULT_FOLDERS: [&str; 3] =
    ["/usr/local/include", "/usr/include/aarch64-linux-gnu", "/usr/include"];

pub struct Headers {
    /// Each variant's declarations, or why it cannot read the input. At least one can.
    pub sets: Vec<(Variant, Result<Declarations, Error>)>,
    /// A compiler's pass, for the standard headers' functions, which are not built in.
    standard: Vec<Declarations>,
    /// The files, and their folders unless many libraries share those.
    own_paths: Vec<PathBuf>,
    pub caveats: Caveats,
}

/// What the output must say of how it came about.
#[derive(Default, Serialize)]
pub struct Caveats {
    /// The variants that could not read the input by themselves.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub refused: Vec<Refusal>,
    /// The compiler whose one pass stands for every variant, in all of the result or a part.
    pub preprocessed_by: Option<String>,
    pub notes: Vec<String>,
}

#[derive(Serialize)]
pub struct Refusal {
    pub variant: &'static str,
    pub detail: String,
}

/// C that could not be read.
pub struct Unread {
    pub failure: Failure,
    /// The library's error, unless the compiler is what failed.
    pub cause: Option<Error>,
}

impl From<Unread> for Failure {
    fn from(unread: Unread) -> Self {
        unread.failure
    }
}

impl Headers {
    pub fn read(
        sources: &[Source],
        variants: &[Variant],
        options: &Preprocessing,
    ) -> Result<Self, Unread> {
        let files = sources.iter().filter_map(|source| source.path.as_deref());
        let folders = files.clone().filter_map(Path::parent).filter(|it| !it.ends_with("include"));
        let own_paths = files
            .chain(folders)
            .chain(options.directories.iter().map(Path::new).filter(|it| !is_default(it)));
        let own_paths = own_paths.filter_map(|it| std::path::absolute(it).ok()).collect();
        let mut this =
            Self { sets: Vec::new(), standard: Vec::new(), own_paths, caveats: Caveats::default() };
        if options.cc.is_none() {
            let mut outcomes: Vec<_> =
                variants.iter().map(|&it| read_as(it, sources, options)).collect();
            for (variant, outcome) in variants.iter().zip(&outcomes) {
                let cause = outcome.as_ref().err().map(|(cause, _)| cause.to_string());
                this.caveats
                    .refused
                    .extend(cause.map(|detail| Refusal { variant: variant.name(), detail }));
            }
            if outcomes.iter().any(Result::is_ok) {
                this.sets = variants
                    .iter()
                    .copied()
                    .zip(outcomes.into_iter().map(|it| it.map_err(|it| it.0)))
                    .collect();
                if sources.iter().any(Source::is_preprocessed) {
                    this.rests_on(
                        "the input's own preprocessor",
                        "The input was preprocessed already",
                    );
                }
                return Ok(this);
            }
            let Err((cause, mut failure)) = outcomes.swap_remove(0) else {
                unreachable!("none was read")
            };
            // The system's own headers may rely on macros that the built-in ones lack.
            let is_missing = cause.kind() == ErrorKind::Preprocessor
                || cause.file().is_some_and(|it| is_default(Path::new(it)));
            if is_missing {
                failure = failure.help("add directories with -I, macros with -D, and a variant's system headers with --sysroot");
            }
            // A compiler may know a header that is not built in.
            let sets = (is_missing && options.may_fall_back())
                .then(|| compile(sources, variants, options).ok());
            this.standard = sets.flatten().ok_or(Unread { failure, cause: Some(cause) })?;
        } else {
            this.standard = compile(sources, variants, options)?;
        }
        this.sets = variants.iter().copied().zip(this.standard.drain(..).map(Ok)).collect();
        let compiler = format!("{} -E", options.compiler());
        this.rests_on(&compiler, &format!("The input was preprocessed once, with `{compiler}`"));
        Ok(this)
    }

    /// Has a compiler supply the functions of the standard headers that the input includes.
    pub fn add_standard_functions(&mut self, sources: &[Source], options: &Preprocessing) {
        let variants: Vec<_> = self.sets.iter().map(|(variant, _)| *variant).collect();
        if self.caveats.preprocessed_by.is_some()
            || !options.sysroots.is_empty()
            || !sources.iter().any(|it| it.text.contains("include"))
        {
            return;
        }
        match options.may_fall_back().then(|| compile(sources, &variants, options).ok()).flatten() {
            Some(sets) if sets[0].functions().any(|it| self.is_standard(&it)) => {
                self.standard = sets;
                let compiler = format!("{} -E", options.compiler());
                self.rests_on(
                    &compiler,
                    &format!("The standard headers' functions come from one pass of `{compiler}`"),
                );
            }
            Some(_) => {}
            None => self.caveats.notes.push(
                "The standard headers' functions are not built in; --sysroot supplies them.".into(),
            ),
        }
    }

    fn rests_on(&mut self, compiler: &str, what: &str) {
        self.caveats.preprocessed_by = Some(compiler.into());
        self.caveats.notes.push(format!(
            "{what}, so every variant sees the `#if` branches and system types of that one target."
        ));
    }

    pub fn readable(&self) -> impl Iterator<Item = &Declarations> {
        self.sets.iter().filter_map(|(_, set)| set.as_ref().ok())
    }

    fn is_standard(&self, function: &Function) -> bool {
        !self.is_own(function) && self.readable().all(|set| set.function(function.name()).is_err())
    }

    /// Whether some variant has a function or type of this name, or can read it as a type.
    pub fn has(&self, name: &str) -> bool {
        self.readable().any(|set| Outline::of(set, name).is_ok())
    }

    /// A function or function-pointer type in each variant, with that variant's tail.
    pub fn calls(&self, name: &str, tails: &[Tail]) -> Result<Vec<Call>, Failure> {
        let mut outlines: Vec<_> = self
            .sets
            .iter()
            .map(|(_, set)| set.as_ref().map(|set| Outline::of(set, name)))
            .collect();
        if !outlines.iter().any(|it| matches!(it, Ok(Ok(_)))) {
            let standard = self
                .standard
                .iter()
                .map(|set| Outline::of(set, name))
                .collect::<Result<Vec<_>, _>>();
            match (standard, outlines.iter().find_map(|it| it.as_ref().ok()?.as_ref().err())) {
                (Ok(standard), _) if !standard.is_empty() => {
                    outlines = standard.into_iter().map(|it| Ok(Ok(it))).collect()
                }
                (_, error) => {
                    return Err(Failure::new(error.map_or(name.into(), Error::to_string)));
                }
            }
        }
        let calls = outlines.into_iter().zip(&self.sets).zip(tails).map(
            |((outline, (variant, _)), tail)| match outline {
                Ok(Ok(outline)) => Call::new(outline, *variant, tail),
                Ok(Err(error)) => Call::lacking(error, *variant, true),
                Err(error) => Call::lacking(error.clone(), *variant, false),
            },
        );
        Ok(calls.collect())
    }

    /// The functions of any variant, each once.
    pub fn functions(&self) -> Vec<Function<'_>> {
        let mut seen = HashSet::new();
        let standard = self
            .standard
            .iter()
            .take(1)
            .flat_map(Declarations::functions)
            .filter(|it| self.is_standard(it));
        self.readable()
            .flat_map(Declarations::functions)
            .chain(standard)
            .filter(|it| seen.insert(it.name()))
            .collect()
    }

    fn is_own(&self, function: &Function) -> bool {
        let file = Path::new(function.file().unwrap_or_default());
        !function.is_from_system() && !is_default(file)
            || self.own_paths.iter().any(|own| file.starts_with(own))
    }

    /// The functions that the input is about, and how many others it declares.
    ///
    /// Those of included system headers are left out, and so are static ones, unless that is all
    /// there is.
    pub fn main_functions(&self, all: bool) -> (Vec<&str>, usize) {
        let mut functions = self.functions();
        let declared = functions.len();
        let filters: [&dyn Fn(&Function) -> bool; 2] =
            [&|it| self.is_own(it), &|it| it.symbol().is_some()];
        for wanted in filters {
            if !all && functions.iter().any(wanted) {
                functions.retain(wanted);
            }
        }
        (functions.iter().map(Function::name).collect(), declared - functions.len())
    }
}

pub fn left_out_note(count: usize) -> String {
    format!(
        "functions that are static or come from system headers are left out ({count}); --all includes them"
    )
}

fn is_default(path: &Path) -> bool {
    DEFAULT_FOLDERS.iter().any(|folder| path.starts_with(folder))
}

fn read_as(
    variant: Variant,
    sources: &[Source],
    options: &Preprocessing,
) -> Result<Declarations, (Error, Failure)> {
    let mut set = Declarations::for_variant(variant);
    for (_, root) in options.sysroots.iter().filter(|(of, _)| *of == variant) {
        let inner =
            ["usr/include/aarch64-linux-gnu", "usr/include"].map(|folder| root.join(folder));
        let folders = if inner[1].is_dir() { &inner[..] } else { std::slice::from_ref(root) };
        folders.iter().for_each(|folder| _ = set.sysroot_folder(variant, folder));
    }
    let defaults = DEFAULT_FOLDERS
        .into_iter()
        .filter(|_| options.sysroots.iter().all(|(of, _)| *of != variant));
    // Text with no file includes from the current folder. With the root, `#include "../x.h"` may reach any file.
    let current = sources.iter().any(|source| source.path.is_none()).then_some(".");
    let folders =
        options.directories.iter().map(String::as_str).chain(defaults).chain(current).chain(["/"]);
    folders.for_each(|folder| _ = set.include_folder(folder));

    let definitions = options.macros.iter().map(|it| it.split_once('=').unwrap_or((it, "1")));
    let mut definitions: String =
        definitions.map(|(name, body)| format!("#define {name} {body}\n")).collect();
    definitions.extend(options.undefined.iter().map(|name| format!("#undef {name}\n")));
    set.add(format!("#line 1 \"-D\"\n{definitions}"))
        .map_err(|error| (error.clone(), Failure::new(error)))?;
    for source in sources {
        let outcome = if source.path.is_some() {
            set.add_file(&source.name)
        } else {
            set.add(source.marked())
        };
        outcome.map_err(|error| (error.clone(), source.failure(&error)))?;
    }
    Ok(set)
}

/// The input after one pass of the user's compiler, read for each variant.
fn compile(
    sources: &[Source],
    variants: &[Variant],
    options: &Preprocessing,
) -> Result<Vec<Declarations>, Unread> {
    let text = options.run(sources).map_err(|failure| Unread { failure, cause: None })?;
    let read = |&variant| {
        let mut set = Declarations::for_variant(variant);
        set.add(&text).map_err(|error| Unread {
            failure: Failure::in_text(&error, &text),
            cause: Some(error),
        })?;
        Ok(set)
    };
    variants.iter().map(read).collect()
}
