//! A model of the few calls that the library makes of Apple's system, for one thread.
//!
//! It shows that abi64's own steps fit together. It cannot show what the real kernel accepts.

use libc::{PROT_EXEC, PROT_READ, PROT_WRITE, c_int, c_void};
use std::cell::Cell;
use std::ptr;

const MAP_PRIVATE_ANON: c_int = 0x1002;
const MAP_JIT: c_int = 0x800;
const VM_FLAGS_OVERWRITE: c_int = 0x4000;
static TASK: u32 = 259;

/// Whether the process may map `MAP_JIT` memory.
#[derive(Clone, Copy, PartialEq)]
pub enum Policy {
    Jit,
    NoJit,
}

thread_local! {
    static POLICY: Cell<Policy> = const { Cell::new(Policy::NoJit) };
    static JIT_MAPPING: Cell<Option<(*mut c_void, usize)>> = const { Cell::new(None) };
}

pub fn imports(policy: Policy) -> Vec<(&'static str, *const c_void)> {
    POLICY.set(policy);
    JIT_MAPPING.set(None);
    let mut imports: Vec<(_, *const c_void)> = vec![
        ("munmap", libc::munmap as _),
        ("write", libc::write as _),
        ("__error", libc::__errno_location as _),
        ("mach_task_self_", (&raw const TASK).cast()),
        ("mmap", mmap as _),
        ("pthread_jit_write_protect_np", write_protect as _),
        ("pthread_jit_write_protect_supported_np", constant::<1> as _),
        ("vm_protect", vm_protect as _),
        ("vm_remap", vm_remap as _),
    ];
    // One thread needs no lock, nothing here forks, and QEMU has no instruction cache.
    let needless = [
        "madvise",
        "pthread_mutex_init",
        "pthread_mutex_lock",
        "pthread_mutex_unlock",
        "pthread_mutexattr_destroy",
        "pthread_mutexattr_init",
        "pthread_mutexattr_settype",
        "sys_icache_invalidate",
    ];
    imports.extend(needless.map(|name| (name, constant::<0> as _)));
    imports
}

extern "C" fn constant<const VALUE: c_int>() -> c_int {
    VALUE
}

extern "C" fn mmap(_: *mut c_void, size: usize, protection: c_int, flags: c_int) -> *mut c_void {
    assert_eq!(flags & !MAP_JIT, MAP_PRIVATE_ANON);
    let is_jit = flags & MAP_JIT != 0;
    assert_eq!(protection & PROT_EXEC != 0, is_jit, "only `MAP_JIT` memory can be executable");
    if is_jit && (POLICY.get() == Policy::NoJit || JIT_MAPPING.get().is_some()) {
        return libc::MAP_FAILED;
    }
    let (protection, flags) = (
        if is_jit { PROT_READ | PROT_EXEC } else { protection },
        libc::MAP_PRIVATE | libc::MAP_ANON,
    );
    // SAFETY: the system picks an unused address.
    let start = unsafe { libc::mmap(ptr::null_mut(), size, protection, flags, -1, 0) };
    if is_jit {
        JIT_MAPPING.set(Some((start, size)));
    }
    start
}

extern "C" fn write_protect(enabled: c_int) {
    let (start, size) = JIT_MAPPING.get().expect("there is a `MAP_JIT` mapping");
    let protection = PROT_READ | if enabled == 0 { PROT_WRITE } else { PROT_EXEC };
    // SAFETY: it is the library's mapping, and the library asks for this.
    assert_eq!(unsafe { libc::mprotect(start, size, protection) }, 0);
}

/// The copy is not executable until `vm_protect` asks. Its last three parameters are on the stack,
/// where Apple and Linux agree on pointers.
extern "C" fn vm_remap(
    to_task: u32,
    to: &*mut c_void,
    size: usize,
    _mask: usize,
    flags: c_int,
    from_task: u32,
    from: *const c_void,
    _copy: c_int,
    current: &mut c_int,
    maximum: &mut c_int,
) -> c_int {
    assert_eq!((to_task, from_task, flags), (TASK, TASK, VM_FLAGS_OVERWRITE));
    (*current, *maximum) = (PROT_READ, PROT_READ | PROT_EXEC);
    // SAFETY: the library passes a page of its own code, and one that it has just mapped.
    unsafe { to.copy_from(from, size) };
    vm_protect(TASK, *to, size, 0, *current)
}

extern "C" fn vm_protect(
    _: u32,
    start: *mut c_void,
    size: usize,
    _: c_int,
    protection: c_int,
) -> c_int {
    // SAFETY: it is the library's page, and the library asks for this. The flags are Linux's too.
    unsafe { libc::mprotect(start, size, protection) }
}
