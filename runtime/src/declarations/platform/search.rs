//! Finds headers, in the folders that the caller named and among the built-in ones.

use super::built_in;
use super::standard::description;
use crate::Variant;
use abi64_syntax::{Error, Fault, Header, Headers, MAX_TEXT, Origin, Request, decode};
use alloc::format;
use alloc::string::{String, ToString};
use alloc::vec::Vec;
use core::cell::Cell;
use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

#[derive(Clone, Default)]
pub struct Folders {
    /// The include folders, and then each sysroot's with its variant.
    searched: Vec<(PathBuf, Option<Variant>)>,
    /// The folder of the file that is being added.
    beside: Option<PathBuf>,
}

impl Folders {
    pub fn add(&mut self, folder: PathBuf, sysroot_of: Option<Variant>) {
        self.searched.push((folder, sysroot_of));
        self.searched.sort_by_key(|(_, sysroot_of)| sysroot_of.is_some());
    }

    pub fn allow_beside(&mut self, file: Option<&Path>) {
        self.beside = file.and_then(Path::parent).map(|folder| Path::new(".").join(folder));
    }
}

/// The search of one reading.
pub struct Search<'a> {
    folders: &'a Folders,
    platform: Option<Variant>,
    /// The real paths of the folders, once a header is asked for.
    roots: core::cell::OnceCell<Vec<PathBuf>>,
    gave_outline: Cell<bool>,
}

impl<'a> Search<'a> {
    pub fn new(folders: &'a Folders, platform: Option<Variant>) -> Self {
        Self { folders, platform, roots: Default::default(), gave_outline: Cell::new(false) }
    }

    /// Whether a built-in header has stood in for one of the system's, of which it has only a part.
    pub fn gave_outline(&self) -> bool {
        self.gave_outline.get()
    }

    fn look_in(
        &self,
        folder: &Path,
        name: &str,
        rank: Option<usize>,
        is_system: bool,
    ) -> Option<Header> {
        let path = folder.join(name.replace('\\', "/"));
        let real = path.canonicalize().ok().filter(|real| real.is_file())?;
        let roots = self.roots.get_or_init(|| {
            let named =
                self.folders.searched.iter().map(|(folder, _)| folder).chain(&self.folders.beside);
            named.filter_map(|folder| folder.canonicalize().ok()).collect()
        });
        let is_allowed = roots.iter().any(|root| real.starts_with(root))
            && (is_system || !is_c_librarys(folder, name));
        is_allowed.then(|| Header {
            name: path.display().to_string(),
            identity: real.display().to_string(),
            rank,
            is_system,
        })
    }

    fn described(&self, request: Request, platform: Variant, has_sysroot: bool) -> Option<Header> {
        let is_there = match description(request.name)?.home {
            "compiler" => true,
            _ if has_sysroot => false,
            "all" => true,
            // MinGW has these and MSVC does not. A header that was configured elsewhere includes them without asking.
            "posix" => platform != Variant::Microsoft || !request.is_question,
            "unix" => platform != Variant::Microsoft,
            home => home == platform.name(),
        };
        is_there.then(|| built_in(request.name))
    }
}

impl Headers for Search<'_> {
    fn find(&self, request: Request) -> Result<Header, Error> {
        let Request { name, is_quoted, is_next, from, .. } = request;
        let is_built_in = from.is_some_and(|it| it.name.starts_with(Origin::BUILT_IN));
        let beside = from.filter(|_| is_quoted && !is_next && !is_built_in);
        let beside = beside.and_then(|it| {
            self.look_in(Path::new(&it.name).parent()?, name, it.rank, it.is_system)
        });
        let first = from
            .and_then(|it| it.rank)
            .filter(|_| is_next)
            .map_or(0, |rank| rank.saturating_add(1));
        // The built-in headers include only each other.
        let first = if is_built_in { usize::MAX } else { first };
        let search = |wanted: Option<Variant>| {
            let mut folders = self
                .folders
                .searched
                .iter()
                .enumerate()
                .skip(first)
                .filter(|(_, it)| it.1 == wanted);
            folders.find_map(|(rank, (folder, _))| {
                self.look_in(folder, name, Some(rank), wanted.is_some())
            })
        };
        if let Some(header) = beside.or_else(|| search(None)) {
            return Ok(header);
        }
        let Some(platform) = self.platform else {
            return Err(Error::new(
                Fault::Undecided,
                format_args!("each variant has its own `{name:.200}`"),
            ));
        };
        let has_sysroot = self.folders.searched.iter().any(|it| it.1 == Some(platform));
        search(Some(platform)).or_else(|| self.described(request, platform, has_sysroot && !is_built_in)).ok_or_else(|| {
            Error::new(
                Fault::Missing,
                format_args!("the header `{name:.200}` is in no folder that was named, and is not built in for {platform}; name its folder, or a sysroot"),
            )
        })
    }

    fn read(&self, header: &Header) -> Result<String, Error> {
        let described = header
            .identity
            .strip_prefix(Origin::BUILT_IN)
            .and_then(|name| description(name.strip_prefix('/')?));
        match described.zip(self.platform) {
            Some((found, platform)) => {
                let is_outline = found.home != "compiler";
                self.gave_outline.set(self.gave_outline() || is_outline);
                let shared = if is_outline { "#include <abi64/types.h>" } else { "" };
                Ok(format!("#pragma once\n{shared}\n{}", found.text(platform)))
            }
            None => read(Path::new(&header.identity)),
        }
    }
}

/// Whether `name` in `folder` is a C library's own header, or one that all of those include.
fn is_c_librarys(folder: &Path, name: &str) -> bool {
    let is_standard = description(name).is_some()
        || ["bits/", "sys/", "gnu/", "asm/", "linux/", "machine/", "_types"]
            .iter()
            .any(|prefix| name.starts_with(prefix));
    is_standard
        && [["stdio.h", "stdlib.h"], ["bits/types.h", "sys/types.h"]]
            .iter()
            .any(|marks| marks.iter().all(|it| folder.join(it).exists()))
}

/// A file that the caller named.
pub fn open(path: &Path) -> Result<(Header, String), Error> {
    let identity = path.canonicalize().unwrap_or_else(|_| path.into()).display().to_string();
    Ok((
        Header { name: path.display().to_string(), identity, rank: None, is_system: false },
        read(path)?,
    ))
}

fn read(path: &Path) -> Result<String, Error> {
    let mut bytes = Vec::new();
    // A pipe or device could keep us waiting. One byte past the limit is enough to be refused.
    let file = path.metadata().and_then(|it| {
        if it.is_file() {
            File::open(path)
        } else {
            Err(io::Error::other("it is not a regular file"))
        }
    });
    let outcome = file.and_then(|file| file.take(MAX_TEXT as u64 + 1).read_to_end(&mut bytes));
    let fail = |fault, why: &dyn core::fmt::Display| {
        Error::new(fault, format_args!("cannot read {}: {why}", path.display()))
    };
    outcome.map_err(|error| fail(Fault::Missing, &error))?;
    Ok(decode(&bytes).map_err(|error| fail(error.fault, &error.message))?.into_owned())
}
