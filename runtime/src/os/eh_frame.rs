//! Describes a code region to the DWARF unwinder, in the `.eh_frame` format of the Linux Standard
//! Base and "DWARF for the Arm 64-bit Architecture".

use alloc::vec::Vec;

const THUNK_FRAME: u8 = 96;

unsafe extern "C" {
    fn __register_frame(entry: *const u8);
}

const DW_CFA_NOP: u8 = 0;
const DW_CFA_DEF_CFA: u8 = 0x0c;
const DW_CFA_AARCH64_NEGATE_RA_STATE: u8 = 0x2d;
const DW_CFA_OFFSET: u8 = 0x80;
const DW_EH_PE_ABSPTR: u8 = 0;
const MINUS_EIGHT: u8 = 0x78;

/// Registers, for good, one frame description for the whole region at `base`.
///
/// libgcc's `__register_frame` takes a list of entries that ends in a zero, and LLVM's takes one
/// FDE. A pointer to an FDE with a zero after it suits both, since each finds the CIE from there.
pub(super) fn register(base: *const u8) {
    let mut table = Vec::new();
    push_entry(&mut table, &common_information());
    let fde = table.len();
    push_entry(&mut table, &frame_description(fde, base));
    table.extend([0; 8]);

    // Unwinders read the entries as aligned words.
    let (words, _) = table.as_chunks();
    let words: Vec<u64> = words.iter().copied().map(u64::from_ne_bytes).collect();
    // SAFETY: the table is well formed and is never freed, nor is the region.
    unsafe { __register_frame(words.leak().as_ptr().cast::<u8>().add(fde)) };
}

/// Appends an entry with its length before it, padded to 8 bytes.
fn push_entry(table: &mut Vec<u8>, body: &[u8]) {
    let size = (4 + body.len()).next_multiple_of(8);
    let end = table.len() + size;
    table.extend((size as u32 - 4).to_ne_bytes());
    table.extend(body);
    table.resize(end, DW_CFA_NOP);
}

fn common_information() -> Vec<u8> {
    let (id, version) = ([0; 4], 1);
    let augmentation: &[u8] = if cfg!(abi64_pac_b_key) { b"zRB\0" } else { b"zR\0" };
    let (code_alignment, data_alignment, return_register) = (4, MINUS_EIGHT, 30);
    let factors = [code_alignment, data_alignment, return_register];
    let augmentation_data = [1, DW_EH_PE_ABSPTR];
    [&id[..], &[version], augmentation, &factors, &augmentation_data].concat()
}

/// The FDE that lies `offset` bytes after its CIE.
fn frame_description(offset: usize, base: *const u8) -> Vec<u8> {
    let mut body = Vec::new();
    body.extend((offset as u32 + 4).to_ne_bytes());
    body.extend(base.addr().to_ne_bytes());
    body.extend(super::REGION_SIZE.to_ne_bytes());
    body.push(0); // No augmentation data.
    body.extend([DW_CFA_DEF_CFA, 29, THUNK_FRAME]);
    body.extend([DW_CFA_OFFSET | 29, THUNK_FRAME / 8]);
    body.extend([DW_CFA_OFFSET | 30, THUNK_FRAME / 8 - 1]);
    if cfg!(abi64_pac) {
        body.push(DW_CFA_AARCH64_NEGATE_RA_STATE);
    }
    body
}
