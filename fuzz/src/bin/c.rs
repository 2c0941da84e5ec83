//! Any C text is read or refused, and all that it declares can be looked up. scripts/fuzz runs it.
#![no_main]

use abi64::{CKind, CType, Declarations, Variant};

libfuzzer_sys::fuzz_target!(|text: &[u8]| {
    let variant = Variant::ALL.get(text.len() % 4).copied();
    let mut set = variant.map_or_else(Declarations::new, Declarations::for_variant);
    let variant = variant.unwrap_or(Variant::Apple);
    // The same text twice goes through the rules for repeated declarations.
    if set.add(text).is_ok() {
        _ = set.add(text);
    }
    for function in set.functions().take(32) {
        _ = (function.symbol(), function.signature().and_then(|it| it.plan(variant)));
        function.c_type().iter().for_each(|ty| inspect(&set, ty, variant));
    }
    for ty in set.variables().take(32).filter_map(|it| it.c_type().ok()) {
        inspect(&set, &ty, variant);
    }
    set.types().take(32).for_each(|(_, ty)| inspect(&set, &ty, variant));
    set.constants().take(32).for_each(drop);
    let last_line = text.rsplit(|&byte| byte == b'\n').next().unwrap_or_default();
    set.c_type(&String::from_utf8_lossy(last_line))
        .iter()
        .for_each(|ty| inspect(&set, ty, variant));
});

fn inspect(set: &Declarations, ty: &CType, variant: Variant) {
    assert!(!ty.to_string().is_empty() && ty.is_compatible(&ty.clone(), variant));
    match ty.kind() {
        CKind::Pointer(target) => _ = set.complete(target).signature(),
        CKind::Struct(members) | CKind::Union(members) => {
            let size = ty.size(variant).unwrap();
            assert!(members.iter().all(|member| member.offset(variant) <= size));
        }
        _ => {}
    }
}
