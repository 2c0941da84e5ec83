//! Names generated code for profilers, as in Linux's tools/perf/Documentation/jit-interface.txt.

/// Adds a line to /tmp/perf-PID.map, if `ABI64_PERF_MAP` was 1 when the first code was generated.
#[cfg(all(feature = "std", target_os = "linux"))]
pub(crate) fn name_code(start: *const u8, len: usize, name: core::fmt::Arguments) {
    use std::{env, format, fs::File, io::Write, os::unix::fs::OpenOptionsExt, sync::LazyLock};

    // Only the holder of the global lock comes here, so no child inherits this half-run.
    static IS_ON: LazyLock<bool> = LazyLock::new(|| {
        // SAFETY: `getauxval` has no preconditions.
        let is_privileged = unsafe { libc::getauxval(libc::AT_SECURE) } != 0;
        !is_privileged && env::var_os("ABI64_PERF_MAP").is_some_and(|value| value == "1")
    });
    if *IS_ON {
        // Opened each time, since a forked child has another name. Other JITs append to it too.
        let path = format!("/tmp/perf-{}.map", std::process::id());
        let flags = libc::O_CREAT | libc::O_NOFOLLOW | libc::O_NONBLOCK;
        let file = File::options().append(true).mode(0o600).custom_flags(flags).open(path);
        let line = format!("{:x} {len:x} abi64 {name}\n", start.addr());
        _ = file.and_then(|mut file| file.write_all(line.as_bytes()));
    }
}

#[cfg(not(all(feature = "std", target_os = "linux")))]
pub(crate) fn name_code(_: *const u8, _: usize, _: core::fmt::Arguments) {}
