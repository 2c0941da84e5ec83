//! The ways in which Linux confines a process. QEMU's user mode has none of them.

use libc::{c_int, c_long, sock_filter};

const LOAD: u16 = 0x20;
const IF_EQUAL: u16 = 0x15;
const IF_ANY_BIT: u16 = 0x45;
const AND: u16 = 0x54;
const RETURN: u16 = 0x06;

const fn step(code: u16, k: u32) -> sock_filter {
    sock_filter { code, jt: 0, jf: 0, k }
}

/// Skips `count` steps unless the test holds.
const fn only(test: u16, k: u32, count: u8) -> sock_filter {
    sock_filter { code: test, jt: 0, jf: count, k }
}

const NUMBER: sock_filter = step(LOAD, 0);
const ALLOW: sock_filter = step(RETURN, libc::SECCOMP_RET_ALLOW);

const fn argument(index: u32) -> sock_filter {
    step(LOAD, 16 + 8 * index)
}

const fn refuse(errno: c_int) -> sock_filter {
    step(RETURN, libc::SECCOMP_RET_ERRNO | errno as u32)
}

/// Applies to this thread, and to all that it starts.
fn filter(steps: &[sock_filter]) {
    let program = libc::sock_fprog { len: steps.len() as u16, filter: steps.as_ptr().cast_mut() };
    // SAFETY: the kernel only reads the program.
    unsafe {
        assert_eq!(libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1u64, 0u64, 0u64, 0u64), 0);
        assert_eq!(libc::prctl(libc::PR_SET_SECCOMP, 2u64, &raw const program), 0);
    }
}

/// `PR_SET_MDWE`: no mapping may gain the right to execute.
pub fn mdwe() {
    // SAFETY: it takes only numbers.
    assert_eq!(unsafe { libc::prctl(65, 1u64, 0u64, 0u64, 0u64) }, 0);
}

/// The seccomp filter of systemd's `MemoryDenyWriteExecute=yes`.
pub fn systemd() {
    let write_execute = (libc::PROT_WRITE | libc::PROT_EXEC) as u32;
    filter(&[
        NUMBER,
        only(IF_EQUAL, libc::SYS_mprotect as u32, 3),
        argument(2),
        only(IF_ANY_BIT, libc::PROT_EXEC as u32, 1),
        refuse(libc::EPERM),
        NUMBER,
        only(IF_EQUAL, libc::SYS_mmap as u32, 4),
        argument(2),
        step(AND, write_execute),
        only(IF_EQUAL, write_execute, 1),
        refuse(libc::EPERM),
        ALLOW,
    ]);
}

/// Refuses `MREMAP_DONTUNMAP`, as Linux before 5.13 does for a file's pages.
pub fn old_mremap() {
    let is_mremap = only(IF_EQUAL, libc::SYS_mremap as u32, 3);
    filter(&[NUMBER, is_mremap, argument(3), only(IF_ANY_BIT, 4, 1), refuse(libc::EINVAL), ALLOW]);
}

/// Kills the process at any other system call.
pub fn allow_only(calls: &[c_long]) {
    let allowed = calls.iter().flat_map(|&call| [only(IF_EQUAL, call as u32, 1), ALLOW]);
    let kill = step(RETURN, libc::SECCOMP_RET_KILL_PROCESS);
    filter(&[NUMBER].into_iter().chain(allowed).chain([kill]).collect::<Vec<_>>());
}
