//! Libraries that the system loads.

use super::error::fault;
use super::{Ffi, Library, Result};
use alloc::string::{String, ToString};
use core::error::Error as _;
use core::ffi::c_void;
use std::ffi::{OsStr, OsString};
use std::io::Read;

type Opened = core::result::Result<libloading::Library, libloading::Error>;

impl Ffi {
    /// Loads a library by its path, its file's name, or a bare name such as `z`.
    pub fn load(&self, name: impl AsRef<OsStr>) -> Result<Library> {
        self.load_with(name.as_ref(), open)
    }

    /// The same, and on Unix its symbols join those of the [`process`](Self::process), and serve
    /// libraries that are loaded later. It is never unloaded, since anything may come to use it.
    pub fn load_global(&self, name: impl AsRef<OsStr>) -> Result<Library> {
        self.load_with(name.as_ref(), |path| {
            #[cfg(unix)]
            {
                use libloading::os::unix::{Library, RTLD_GLOBAL, RTLD_LAZY};
                // SAFETY: `Ffi::new`'s promise.
                core::mem::forget(unsafe { Library::open(Some(path), RTLD_LAZY | RTLD_GLOBAL) }?);
            }
            open(path)
        })
    }

    /// The program and the libraries that it was linked with. On Windows, those are the C runtime,
    /// kernel32, user32 and gdi32.
    pub fn process(&self) -> Library {
        #[cfg(unix)]
        let all = [libloading::Library::from(libloading::os::unix::Library::this())];
        #[cfg(windows)]
        let all = {
            use libloading::os::windows::Library;
            let names = ["ucrtbase.dll", "kernel32.dll", "user32.dll", "gdi32.dll"];
            let all = [Library::this()].into_iter().chain(names.map(Library::open_already_loaded));
            alloc::vec::Vec::from_iter(all.flatten().map(libloading::Library::from))
        };
        self.library("this process", move |symbol| all.iter().find_map(|it| find(it, symbol)))
    }

    fn load_with(&self, name: &OsStr, open: fn(&OsStr) -> Opened) -> Result<Library> {
        let attempt =
            |path: &OsStr| open(path).map_err(|error| error.source().unwrap_or(&error).to_string());
        let loaded = attempt(&file_name(name)).or_else(|why| match linker_script_target(&why) {
            Some(path) => attempt(path.as_ref()),
            None => attempt(name).map_err(|_| why),
        });
        let name = name.display().to_string();
        let library = loaded.map_err(|why| fault!(Library, "cannot load {name}: {why}"))?;
        Ok(self.library(&name, move |symbol| find(&library, symbol)))
    }
}

fn open(path: &OsStr) -> Opened {
    // SAFETY: `Ffi::new`'s promise.
    unsafe { libloading::Library::new(path) }
}

fn find(library: &libloading::Library, symbol: &str) -> Option<*const c_void> {
    // SAFETY: only the address is read.
    unsafe { library.get::<*const c_void>(symbol) }.ok().map(|address| *address)
}

/// `name` with the system's prefix and suffix, where it lacks them and is not a path.
fn file_name(name: &OsStr) -> OsString {
    use std::env::consts::{DLL_PREFIX, DLL_SUFFIX};
    let Some(name) = name.to_str().filter(|it| !it.contains(['/', '\\'])) else {
        return name.into();
    };
    let prefix = if name.starts_with(DLL_PREFIX) { "" } else { DLL_PREFIX };
    let suffix = if name.contains(DLL_SUFFIX) { "" } else { DLL_SUFFIX };
    alloc::format!("{prefix}{name}{suffix}").into()
}

/// glibc's libm.so and libc.so are linker scripts. Its complaint starts with the script's path, and
/// the script names the real library first.
fn linker_script_target(complaint: &str) -> Option<String> {
    let (path, _) = complaint.split_once(": ").filter(|(path, _)| path.starts_with('/'))?;
    let mut script = String::new();
    std::fs::File::open(path).ok()?.take(4096).read_to_string(&mut script).ok()?;
    let (_, files) = script.split_once("GROUP").or_else(|| script.split_once("INPUT"))?;
    files.split(['(', ')', ',', ' ', '\n']).find(|word| !word.is_empty()).map(String::from)
}
