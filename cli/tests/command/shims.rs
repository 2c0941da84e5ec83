//! `--asm` shows the very instructions that the macro emits.

use abi64::{AbiType, ShimRoute, ShimUse, Signature, Variant, abi64};

#[derive(Clone, Copy, AbiType)]
#[repr(C)]
struct Vec3([f32; 3]);

#[abi64(variant = "apple")]
extern "C" fn adapted(_: i32, _: i128, _: Vec3, _: Vec3, _: Vec3, _: f32) -> i8 {
    1
}

#[abi64(variant = "microsoft")]
unsafe extern "C" fn by_pointer(_: f32, at: Vec3, _rest: ...) -> Vec3 {
    at
}

#[test]
fn a_definition_is_shown_as_it_is_in_memory() {
    for (signature, variant, entry) in [
        ("in{f[3]}{f[3]}{f[3]}f)c", Variant::Apple, adapted::entry().as_ptr()),
        ("_ef{f[3]}){f[3]}", Variant::Microsoft, by_pointer::entry().as_ptr()),
    ] {
        let parsed: Signature = signature.parse().unwrap();
        let shim = parsed.shim(variant, Variant::NATIVE, ShimUse::Definition).unwrap();
        if shim.route() == ShimRoute::Direct {
            assert_eq!(variant, Variant::NATIVE);
            continue;
        }
        let shown = crate::run(&format!(
            "explain '{signature}' --asm --direction definition --variant {variant}"
        ));
        let listing: String =
            shim.assembly().map(|instruction| format!("  {instruction}\n")).collect();
        assert!(shown.stdout.ends_with(&listing), "{}", shown.stdout);

        for (index, (instruction, encoding)) in shim.assembly().zip(shim.words()).enumerate() {
            // SAFETY: code is readable, and the loop stops at the first word that is not the shim's.
            let word = unsafe { entry.cast::<u32>().add(index).read() };
            // The linker fills in the distance of a branch to a symbol.
            match instruction.split(' ').next() {
                Some("b") => assert_eq!(word >> 26, 0b000101),
                Some("bl") => assert_eq!(word >> 26, 0b100101),
                _ => assert_eq!(word, encoding, "{signature}: {instruction}"),
            }
        }
    }
}
