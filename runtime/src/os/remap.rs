//! Trampolines on Apple's systems. They need no new code and no entitlement: `vm_remap` shows one
//! signed page of the binary again, in front of fresh slots.

use core::ffi::{c_int, c_uint};

use super::OsError;
use super::posix::{Mapping, READ_WRITE};
use super::template::{self, SHAPE};
use super::trampolines::{Encode, TrampolineBlock};

const PAGE: usize = SHAPE.0;

const VM_FLAGS_FIXED_OVERWRITE: c_int = 0x4000;
const VM_INHERIT_SHARE: c_uint = 0;
const VM_PROT_READ: c_int = 1;
const VM_PROT_EXECUTE: c_int = 4;

unsafe extern "C" {
    static mach_task_self_: c_uint;

    fn vm_remap(
        target_task: c_uint,
        target_address: *mut usize,
        size: usize,
        mask: usize,
        flags: c_int,
        source_task: c_uint,
        source_address: usize,
        copy: c_int,
        current_protection: *mut c_int,
        maximum_protection: *mut c_int,
        inheritance: c_uint,
    ) -> c_int;

    fn vm_protect(
        task: c_uint,
        address: usize,
        size: usize,
        set_maximum: c_int,
        protection: c_int,
    ) -> c_int;
}

pub(super) fn map_trampolines(encode: Encode) -> Result<TrampolineBlock, OsError> {
    let template = template::start();
    // SAFETY: the template is a readable, aligned page.
    let first = unsafe { template.cast::<[u32; 4]>().read() };
    debug_assert_eq!(first, encode(PAGE.cast_signed()));
    let mapping = Mapping::new(SHAPE.total_bytes(), READ_WRITE, 0)?;
    let mut address = mapping.start().expose_provenance();
    let (mut protection, mut maximum_protection) = (0, 0);
    // SAFETY: this replaces only the first page of a mapping that nothing else knows of.
    let code = unsafe {
        vm_remap(
            mach_task_self_,
            &raw mut address,
            PAGE,
            0,
            VM_FLAGS_FIXED_OVERWRITE,
            mach_task_self_,
            template.expose_provenance(),
            0,
            &raw mut protection,
            &raw mut maximum_protection,
            VM_INHERIT_SHARE,
        )
    };
    check("vm_remap", code)?;
    // Some releases leave the right to execute off the new view, until it is asked for.
    if protection & VM_PROT_EXECUTE == 0 {
        let wanted = VM_PROT_READ | VM_PROT_EXECUTE;
        // SAFETY: it is the page that was just remapped.
        check("vm_protect", unsafe { vm_protect(mach_task_self_, address, PAGE, 0, wanted) })?;
    }
    Ok(SHAPE.block_at(mapping.keep()))
}

fn check(call: &'static str, code: c_int) -> Result<(), OsError> {
    if code == 0 { Ok(()) } else { Err(OsError::Failed { call, code }) }
}
