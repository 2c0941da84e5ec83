//! Makes an adapter executable, as the assembler and the linker would.

use abi64::__private::Instruction;
use std::ffi::c_void;

const SIZE: usize = 1 << 16;

unsafe extern "C" {
    fn __clear_cache(start: *mut c_void, end: *mut c_void);
}

/// Each adapter replaces the one before.
pub fn installer() -> impl Fn(&[Instruction], *const c_void) -> *const c_void {
    let (access, flags) = (
        libc::PROT_READ | libc::PROT_WRITE | libc::PROT_EXEC,
        libc::MAP_PRIVATE | libc::MAP_ANONYMOUS,
    );
    // SAFETY: it maps new memory.
    let page = unsafe { libc::mmap(std::ptr::null_mut(), SIZE, access, flags, -1, 0) };
    assert_ne!(page, libc::MAP_FAILED);

    move |adapter, target| {
        // A branch to the symbol goes to a veneer after the adapter: `ldr x16, #8`, `br x16`, the address.
        let encode = |(index, instruction): (usize, &Instruction)| match instruction {
            Instruction::JumpToSymbol => 0x1400_0000 | (adapter.len() - index) as u32,
            Instruction::CallSymbol => 0x9400_0000 | (adapter.len() - index) as u32,
            other => other.encode(),
        };
        let address = target.expose_provenance();
        let veneer =
            [0x5800_0050, Instruction::Jump(16).encode(), address as u32, (address >> 32) as u32];
        let words: Vec<u32> = adapter.iter().enumerate().map(encode).chain(veneer).collect();
        assert!(size_of_val(&*words) <= SIZE);
        // SAFETY: the words fit, and nothing is running the previous ones.
        unsafe {
            page.cast::<u32>().copy_from(words.as_ptr(), words.len());
            __clear_cache(page, page.byte_add(size_of_val(&*words)));
        }
        page.cast_const()
    }
}
