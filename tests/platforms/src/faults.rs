//! Runs code that may fault, on a stack of its own with a guard page, and survives the fault.

use libc::{SIGILL, SIGSEGV, c_int, c_void};
use std::arch::asm;
use std::cell::Cell;
use std::sync::Once;
use std::{mem, ptr, slice};

/// The writable bytes below the guard page.
const NEIGHBOUR: usize = 1 << 20;

/// Where to go on after a fault.
#[derive(Default)]
#[repr(C)]
struct Recovery {
    sp: u64,
    pc: u64,
    signal: Option<c_int>,
}

thread_local! {
    static RECOVERY: Cell<*mut Recovery> = const { Cell::new(ptr::null_mut()) };
}

/// From the bottom up: a neighbouring mapping, one guard page, and the stack.
pub struct Stack {
    start: *mut u8,
    size: usize,
}

impl Stack {
    /// A stack of `bytes`, which must be a multiple of 16.
    pub fn new(bytes: usize) -> Self {
        // SAFETY: the mapping is new, and the guard page lies inside it.
        unsafe {
            let page = libc::sysconf(libc::_SC_PAGESIZE) as usize;
            let (size, writable) = (NEIGHBOUR + page + bytes, libc::PROT_READ | libc::PROT_WRITE);
            let start = libc::mmap(
                ptr::null_mut(),
                size,
                writable,
                libc::MAP_PRIVATE | libc::MAP_ANON,
                -1,
                0,
            );
            assert_ne!(start, libc::MAP_FAILED);
            assert_eq!(libc::mprotect(start.add(NEIGHBOUR), page, libc::PROT_NONE), 0);
            Self { start: start.cast(), size }
        }
    }

    /// Whether nothing has leapt over the guard page and written below it.
    pub fn neighbour_is_untouched(&self) -> bool {
        static ZEROS: [u8; NEIGHBOUR] = [0; NEIGHBOUR];
        // SAFETY: the mapping begins with these bytes.
        unsafe { slice::from_raw_parts(self.start, NEIGHBOUR) == ZEROS }
    }

    /// Runs `body` here, and gives the signal that stopped it, if one did.
    ///
    /// # Safety
    ///
    /// The frames of `body` must hold nothing that needs dropping when it faults.
    pub unsafe fn run(&mut self, body: &dyn Fn()) -> Option<c_int> {
        extern "C" fn enter(body: &&dyn Fn()) {
            body();
        }

        static HANDLERS: Once = Once::new();
        HANDLERS.call_once(install_handlers);
        let mut recovery = Recovery::default();
        RECOVERY.set(&raw mut recovery);
        // SAFETY: both a return and a fault arrive at the label with `recovery` in x20. Every other
        // register is declared lost, or is restored from the old stack.
        unsafe {
            asm!(
                "stp x19, x29, [sp, #-16]!",
                "mov x9, sp",
                "adr x10, 2f",
                "stp x9, x10, [x20]",
                "mov sp, x1",
                "bl {enter}",
                "2: ldr x9, [x20]",
                "mov sp, x9",
                "ldp x19, x29, [sp], #16",
                enter = sym enter,
                in("x0") &raw const body,
                in("x1") self.start.add(self.size),
                in("x20") RECOVERY.get(),
                out("x21") _, out("x22") _, out("x23") _, out("x24") _,
                out("x25") _, out("x26") _, out("x27") _, out("x28") _,
                clobber_abi("C"),
            );
        }
        RECOVERY.set(ptr::null_mut());
        recovery.signal
    }
}

impl Drop for Stack {
    fn drop(&mut self) {
        // SAFETY: the mapping is ours, and nothing runs on it.
        unsafe { libc::munmap(self.start.cast(), self.size) };
    }
}

fn install_handlers() {
    for signal in [SIGILL, SIGSEGV] {
        // SAFETY: all zeros is an empty action. std gives each of its threads a signal stack.
        unsafe {
            let mut action: libc::sigaction = mem::zeroed();
            action.sa_sigaction = recover as *const c_void as usize;
            action.sa_flags = libc::SA_SIGINFO | libc::SA_ONSTACK;
            assert_eq!(libc::sigaction(signal, &action, ptr::null_mut()), 0);
        }
    }
}

extern "C" fn recover(signal: c_int, _: *mut libc::siginfo_t, context: &mut libc::ucontext_t) {
    /// The bits of PSTATE that make the next instruction need a landing pad.
    const BRANCH_TYPE: u64 = 3 << 10;

    // SAFETY: it is null, or that of the `run` which this thread is inside.
    let Some(recovery) = (unsafe { RECOVERY.get().as_mut() }) else {
        // SAFETY: the instruction faults again, and ends the process as usual.
        unsafe { libc::signal(signal, libc::SIG_DFL) };
        return;
    };
    let registers = &mut context.uc_mcontext;
    (recovery.signal, registers.pc) = (Some(signal), recovery.pc);
    registers.regs[20] = RECOVERY.get().expose_provenance() as u64;
    registers.pstate &= !BRANCH_TYPE;
}
