//! Trampolines in the binary that never run where they are. The system shows them again, in front
//! of fresh slots, which takes no new code.

use super::trampolines::BlockShape;

/// The largest page that the system may have.
const SIZE: usize = if cfg!(target_os = "linux") { 64 * 1024 } else { 16 * 1024 };
pub(super) const SHAPE: BlockShape = BlockShape(SIZE);

unsafe extern "C" {
    #[link_name = versioned_symbol!("trampoline_page")]
    static TEMPLATE: [u8; SIZE];
}

// Each trampoline keeps every argument register, has no frame, and leaves its slot in x17. Slots
// are 16 bytes longer than trampolines, so each is that much further away than the last.
core::arch::global_asm!(
    cfg_select! {
        target_vendor = "apple" => {
            ".pushsection __TEXT,__abi64_tramp,regular,pure_instructions\n.private_extern {template}"
        }
        _ => { ".pushsection .text.abi64_trampoline_page,\"ax\"\n.hidden {template}" }
    },
    ".balign {size}",
    ".globl {template}",
    "{template}:",
    ".set .Labi64_distance, {size}",
    ".rept {count}",
    "hint #34", // bti c
    "adr x17, #(.Labi64_distance - 4)",
    "ldr x16, [x17]",
    "br x16",
    ".set .Labi64_distance, .Labi64_distance + 16",
    ".endr",
    ".popsection",
    template = sym TEMPLATE,
    size = const SIZE,
    count = const SHAPE.count(),
);

// Not inlined, since other libraries cannot see the symbol.
#[inline(never)]
pub(super) fn start() -> *const u8 {
    (&raw const TEMPLATE).cast()
}
