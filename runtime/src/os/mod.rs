//! All that the crate asks of the system: one lock, executable memory, and names for profilers.
//!
//! No mapping is ever writable and executable at once, no file is created unless asked for, and
//! nothing is shared with a forked child. Each system's file offers `Region` and `map_trampolines`.

mod lock;
mod perf_map;
mod trampolines;

cfg_select! {
    all(feature = "std", any(target_os = "linux", target_os = "android")) => {
        mod linux;
        mod posix;
        mod protect;
        mod second_view;
        mod template;
        use {linux as regions, second_view as blocks};
    }
    all(
        feature = "std",
        any(target_os = "freebsd", target_os = "netbsd", target_os = "openbsd")
    ) => {
        mod bsd;
        mod posix;
        mod protect;
        use {bsd as regions, protect as blocks};
    }
    all(feature = "std", target_vendor = "apple") => {
        #[cfg_attr(target_os = "macos", path = "macos.rs")]
        #[cfg_attr(not(target_os = "macos"), path = "no_jit.rs")]
        mod regions;
        mod posix;
        mod remap;
        mod template;
        use remap as blocks;
    }
    all(feature = "std", windows) => {
        mod windows;
        use {windows as regions, windows as blocks};
    }
    _ => {
        mod no_jit;
        use {no_jit as regions, no_jit as blocks};
    }
}

use core::fmt;

pub(crate) use lock::with_lock;
pub(crate) use perf_map::name_code;
pub(crate) use trampolines::{TrampolineBlock, map_trampolines};

/// Whether asking for executable memory may end the process, with no way to know beforehand.
/// OpenBSD aborts one that has pledged without `prot_exec`.
pub(crate) const REFUSAL_IS_FATAL: bool = cfg!(target_os = "openbsd");

/// Why the system gave no executable memory.
#[derive(Clone, Copy, Debug)]
#[allow(dead_code, reason = "each system fails in only some of these ways")]
pub(crate) enum OsError {
    /// `call` failed with `errno`, `GetLastError` or `kern_return_t` equal to `code`.
    Failed { call: &'static str, code: i32 },
    /// The system, or this build for it, has no way to run new code.
    Forbidden,
    /// The only region that the system allows for new code is full.
    Exhausted,
}

impl fmt::Display for OsError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Failed { call, code } => write!(f, "`{call}` failed with system error {code}"),
            Self::Forbidden => f.write_str("this system forbids new code"),
            Self::Exhausted => f.write_str("the region for generated code is full"),
        }
    }
}

/// The bytes in a [`Region`].
pub(crate) const REGION_SIZE: usize = 512 * 1024;

pub(crate) use regions::Region;

/// Address space for generated code, used under [`with_lock`] and released on drop.
///
/// It is filled once, from the start. Code is never written over, since another core might still
/// hold the old instructions, and most systems have no call that makes it drop them.
pub(crate) trait CodeMemory: Sized {
    /// Whether code can be added to a page that other threads are running.
    const SHARES_PAGES: bool = true;

    fn reserve() -> Result<Self, OsError>;

    fn page_size(&self) -> usize;

    /// The address at which the code at offset 0 runs.
    fn base(&self) -> *const u8;

    /// Puts `code` at `offset`, ready to run on any thread.
    ///
    /// # Safety
    ///
    /// The range must lie in the region, be aligned to 4 and come after all earlier code: on a later
    /// page, unless the region shares them. No page may have been discarded.
    unsafe fn append(&mut self, offset: usize, code: &[u32]) -> Result<(), OsError>;

    /// Lets the system take the memory of the page at `offset`.
    ///
    /// # Safety
    ///
    /// It must be a page of the region whose code never runs again.
    unsafe fn discard(&mut self, offset: usize);
}
