//! The environment's settings, `errno`, and the last words of a program that broke the rules.

use abi64::Engine;
use once_cell::race::OnceBox;
use std::io::Write;

pub struct Settings {
    pub engine: Engine,
    /// Whether a signature gets its final engine when it is prepared, and not once it proves hot.
    pub is_eager: bool,
    /// Whether `ffi_closure_alloc` returns memory that is both writable and executable.
    pub closures_are_code: bool,
}

pub fn settings() -> &'static Settings {
    static SETTINGS: OnceBox<Settings> = OnceBox::new();
    SETTINGS.get_or_init(|| {
        let engine = choice("ABI64_FFI_ENGINE", &["jit", "interpreter"]);
        Box::new(Settings {
            engine: if engine == Some("interpreter") { Engine::Interpreter } else { Engine::Auto },
            is_eager: engine.is_some(),
            closures_are_code: choice("ABI64_FFI_CLOSURES", &["executable"]).is_some() || is_ecl(),
        })
    })
}

/// ECL 21 gives C a closure's writable address, from this function. Unlike `dlsym`, a weak reference
/// takes no lock and leaves `dlerror` alone.
fn is_ecl() -> bool {
    let address: usize;
    // SAFETY: it only reads the symbol's entry in the GOT, which is 0 if nothing defines it.
    unsafe {
        std::arch::asm!(
            ".weak si_make_dynamic_callback",
            "adrp {0}, :got:si_make_dynamic_callback",
            "ldr {0}, [{0}, :got_lo12:si_make_dynamic_callback]",
            out(reg) address,
            options(nostack, pure, readonly),
        );
    }
    address != 0
}

fn choice(name: &str, choices: &[&'static str]) -> Option<&'static str> {
    // SAFETY: `getauxval` has no preconditions.
    let is_privileged = unsafe { libc::getauxval(libc::AT_SECURE) } != 0;
    let value = std::env::var_os(name).filter(|value| !value.is_empty() && !is_privileged)?;
    let found = choices.iter().copied().find(|&choice| value == choice);
    if found.is_none() {
        complain(&format!("ignoring {name}={value:?}; write {}", choices.join(" or ")));
    }
    found
}

/// A program may set `errno` just before a call, or read it after preparing the next.
pub fn keeping_errno<R>(work: impl FnOnce() -> R) -> R {
    // SAFETY: it is this thread's own `errno`.
    unsafe {
        let before = *libc::__errno_location();
        let result = work();
        *libc::__errno_location() = before;
        result
    }
}

fn complain(message: &str) {
    _ = writeln!(std::io::stderr(), "libffi (abi64): {message}");
}

/// For misuse of a function that has no status to return.
#[cold]
pub fn abort(message: &str) -> ! {
    complain(message);
    std::process::abort()
}
