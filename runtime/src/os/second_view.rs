//! Trampolines on Linux. Where new code is denied, they are a second view of the binary's own.

use core::ffi::c_ulong;
use core::slice;
use core::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::fs::{self, File};
use std::os::fd::AsRawFd;
use std::os::unix::fs::FileExt;
use std::{string::String, vec};

use super::linux::{code_protection, move_pages};
use super::posix::{Mapping, READ_WRITE};
use super::template::{self, SHAPE};
use super::trampolines::{Encode, TrampolineBlock};
use super::{OsError, protect};

const MREMAP_DONTUNMAP: c_ulong = 4;

pub(super) fn map_trampolines(encode: Encode) -> Result<TrampolineBlock, OsError> {
    /// Each further attempt would add a line to the system's audit log.
    static DENIED: AtomicBool = AtomicBool::new(false);

    if !DENIED.load(Relaxed) {
        match protect::map_trampolines(encode) {
            Err(OsError::Failed { call: "mprotect", code }) if code != libc::ENOMEM => {
                DENIED.store(true, Relaxed);
            }
            written => return written,
        }
    }
    by_remapping(encode).or_else(|cause| from_the_file(encode).ok_or(cause))
}

/// From Linux 5.13 a file's mapping can be moved and also stay, with no path and no new right.
fn by_remapping(encode: Encode) -> Result<TrampolineBlock, OsError> {
    let block = Mapping::new(SHAPE.total_bytes(), READ_WRITE, 0)?;
    // QEMU's user mode accepts the flag and unmaps all the same, so try it on zeros first. Blocking
    // no signals is a harmless way to have the system read them.
    // SAFETY: nothing else knows of the block.
    unsafe {
        let zeros = block.start().add(SHAPE.0);
        move_pages(zeros, block.start(), SHAPE.0, MREMAP_DONTUNMAP)?;
        if libc::syscall(libc::SYS_rt_sigprocmask, libc::SIG_BLOCK, zeros, 0usize, 8usize) != 0 {
            return Err(OsError::Forbidden);
        }
    }
    // SAFETY: nothing runs the template, and nothing else knows of the block.
    let code = unsafe {
        move_pages(template::start(), block.start(), SHAPE.0, MREMAP_DONTUNMAP)?;
        slice::from_raw_parts(block.start(), SHAPE.0)
    };
    // A binary that was unpacked into anonymous memory has only zeros left for a second move.
    if is_template(code, encode) {
        Ok(SHAPE.block_at(block.keep()))
    } else {
        Err(OsError::Forbidden)
    }
}

/// Older kernels need the binary to be where it was when it was loaded.
fn from_the_file(encode: Encode) -> Option<TrampolineBlock> {
    let maps = fs::read("/proc/self/maps").ok()?;
    let maps = String::from_utf8_lossy(&maps);
    let (path, offset) =
        maps.lines().find_map(|line| place_in_file(line, template::start().addr()))?;
    let (file, mut code) = (File::open(path).ok()?, vec![0; SHAPE.0]);
    file.read_exact_at(&mut code, offset as u64).ok().filter(|()| is_template(&code, encode))?;

    let block = Mapping::new(SHAPE.total_bytes(), READ_WRITE, 0).ok()?;
    let (start, flags) = (block.start().cast(), libc::MAP_PRIVATE | libc::MAP_FIXED);
    // SAFETY: this replaces the first pages of a mapping that nothing else knows of.
    let view = unsafe {
        libc::mmap(start, SHAPE.0, code_protection(), flags, file.as_raw_fd(), offset as _)
    };
    (view == start).then(|| SHAPE.block_at(block.keep()))
}

/// Reads a line `start-end rights offset device inode path`, if it holds `address`.
fn place_in_file(line: &str, address: usize) -> Option<(&str, usize)> {
    let mut numbers = line.split(' ');
    let (start, end) = numbers.next()?.split_once('-')?;
    let [start, end, offset] =
        [start, end, numbers.nth(1)?].map(|hex| usize::from_str_radix(hex, 16).ok());
    let path = &line[line.find('/')?..];
    (start?..end?)
        .contains(&address)
        .then_some((path, address.wrapping_sub(start?).wrapping_add(offset?)))
}

fn is_template(code: &[u8], encode: Encode) -> bool {
    let expected = |index| SHAPE.trampoline(index, encode).map(u32::to_le_bytes);
    code.chunks(16).enumerate().all(|(index, found)| found == expected(index).as_flattened())
}
