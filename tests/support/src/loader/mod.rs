//! Maps an arm64 Mach-O or PE library into a Linux process, so that tests can call the code in it.
//!
//! It rebases the image and binds its imports. It runs no initializers, and sets up neither
//! thread-local storage nor unwinding. An image stays mapped until the process ends.

mod imports;
mod macho;
mod pe;

use std::collections::HashMap;
use std::ffi::c_void;
use std::path::Path;
use std::{fs, io, ptr, slice};

use object::{Object, ObjectSegment, Permissions};

/// Why a library could not be mapped.
pub type Error = Box<dyn std::error::Error>;

/// What a file asks of its loader. Offsets count from the start of the mapped image.
#[derive(Default)]
struct Blueprint<'file> {
    /// The address that the pointers in the file assume for the image.
    linked_base: u64,
    segments: Vec<Segment<'file>>,
    /// The offsets of pointers into the image.
    rebases: Vec<u64>,
    imports: Vec<Import>,
    /// Offsets by C name.
    symbols: HashMap<String, u64>,
}

struct Segment<'file> {
    offset: usize,
    size: usize,
    contents: &'file [u8],
    permissions: Permissions,
}

struct Import {
    offset: u64,
    name: String,
    addend: i64,
}

impl<'file> Blueprint<'file> {
    /// A blueprint with the segments of `file` and nothing else yet.
    fn of_segments(file: &impl Object<'file>, linked_base: u64) -> Result<Self, Error> {
        if file.architecture() != object::Architecture::Aarch64 {
            return Err("not an AArch64 library".into());
        }
        let mut blueprint = Self { linked_base, ..Self::default() };
        for segment in file.segments() {
            let (contents, size) = (segment.data()?, segment.size() as usize);
            blueprint.segments.push(Segment {
                offset: (segment.address() - linked_base) as usize,
                size,
                contents: &contents[..contents.len().min(size)],
                permissions: segment.permissions(),
            });
        }
        Ok(blueprint)
    }

    fn size(&self) -> usize {
        let ends = self.segments.iter().map(|s| s.offset + s.size);
        ends.max().unwrap_or(0)
    }

    /// Lays the image out in `memory`, where it will run.
    fn build(&self, memory: &mut [u8], supplied: &[(&str, *const c_void)]) {
        for segment in &self.segments {
            memory[segment.offset..][..segment.contents.len()].copy_from_slice(segment.contents);
        }
        let slide = (memory.as_ptr().expose_provenance() as u64).wrapping_sub(self.linked_base);
        let mut update = |offset: u64, change: &dyn Fn(u64) -> u64| {
            let word = memory[offset as usize..].first_chunk_mut();
            let word = word.expect("a fixup lies inside the image");
            *word = change(u64::from_le_bytes(*word)).to_le_bytes();
        };
        for &offset in &self.rebases {
            update(offset, &|pointer| pointer.wrapping_add(slide));
        }
        for import in &self.imports {
            let address = imports::resolve(&import.name, supplied).expose_provenance() as u64;
            update(import.offset, &|_| address.wrapping_add_signed(import.addend));
        }
    }
}

/// A mapped library.
pub struct Image {
    base: usize,
    size: usize,
    symbols: HashMap<String, u64>,
}

impl Image {
    /// Maps the Mach-O (thin or fat) or PE library at `path`.
    ///
    /// `imports` gives addresses by C name. The memory and string functions that compilers call
    /// are built in. Any other import aborts the process if it is ever called.
    pub fn load(path: impl AsRef<Path>, imports: &[(&str, *const c_void)]) -> Result<Self, Error> {
        let path = path.as_ref();
        let file = fs::read(path).map_err(|error| format!("{}: {error}", path.display()))?;
        let blueprint =
            if file.starts_with(b"MZ") { pe::read(&file)? } else { macho::read(&file)? };

        let size = blueprint.size();
        let (writable, private) =
            (libc::PROT_READ | libc::PROT_WRITE, libc::MAP_PRIVATE | libc::MAP_ANON);
        // SAFETY: the system picks an unused address.
        let base = unsafe { libc::mmap(ptr::null_mut(), size, writable, private, -1, 0) };
        if base == libc::MAP_FAILED {
            return Err(io::Error::last_os_error().into());
        }
        // SAFETY: the mapping is new, zeroed and `size` bytes long.
        blueprint.build(unsafe { slice::from_raw_parts_mut(base.cast(), size) }, imports);
        for code in blueprint.segments.iter().filter(|s| s.permissions.executable()) {
            let executable = libc::PROT_READ | libc::PROT_EXEC;
            // SAFETY: the segment lies in our mapping. Linux makes the caches coherent when a page
            // first becomes executable.
            if unsafe { libc::mprotect(base.byte_add(code.offset), code.size, executable) } != 0 {
                return Err(io::Error::last_os_error().into());
            }
        }
        let (base, symbols) = (base.expose_provenance(), blueprint.symbols);
        Ok(Self { base, size, symbols })
    }

    /// The address of what the library exports under this C name.
    pub fn symbol(&self, name: &str) -> Result<*const c_void, Error> {
        let offset = self.symbols.get(name).ok_or_else(|| format!("no symbol `{name}`"))?;
        Ok(ptr::with_exposed_provenance(self.base + *offset as usize))
    }

    /// The whole image as mapped, to search for what it does not export.
    ///
    /// # Safety
    ///
    /// The library must not write to its data while the slice lives.
    pub unsafe fn bytes(&self) -> &[u8] {
        // SAFETY: every page is readable and stays mapped; the rest is the caller's promise.
        unsafe { slice::from_raw_parts(ptr::with_exposed_provenance(self.base), self.size) }
    }
}
