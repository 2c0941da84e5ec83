//! Writes the `#[abi64]` items for each signature.

use super::reference::soundness;
use super::{contains, mentions, scalar_names, variant_of};
use crate::toolchain::Compiler;
use abi64::{Record, Signature, Type, TypeKind, Variant};
use std::collections::HashMap;

/// Whether Rust can declare the signature. It has no bit-fields or aligned members, for example.
pub fn is_expressible(signature: &Signature, variant: Variant) -> bool {
    let inexpressible = |ty: &Type| match ty.kind() {
        TypeKind::Vector(lane, count) => count == 3 || ty.size(variant) > 16 || *lane == Type::BF16,
        TypeKind::Record(record) => {
            let fields = record.fields();
            let is_aligned = |ty: &Type| matches!(ty.kind(), TypeKind::Record(record) if record.alignment().is_some());
            let is_hollow = fields.iter().all(|field| field.ty().size(variant) == 0);
            fields.iter().any(|field| field.bit_width().is_some() || field.alignment().is_some())
                || (packing(record).is_some() && contains(ty, &is_aligned))
                || (fields.is_empty() && is_aligned(ty))
                || (variant == Variant::Microsoft && is_hollow && !fields.is_empty())
        }
        _ => false,
    };
    signature.parameters().len() - signature.named().len() <= 16
        && !mentions(signature, inexpressible)
}

fn packing(record: &Record) -> Option<u32> {
    if record.is_packed() { Some(1) } else { record.packing() }
}

struct Writer {
    compiler: Compiler,
    names: HashMap<Type, String>,
    text: String,
}

/// A module whose `CASES` has an entry for each signature; with static items for those that `is_static`.
pub fn write_rust(
    signatures: &[Signature],
    compiler: Compiler,
    is_static: impl Fn(&Signature) -> bool,
) -> String {
    let mut writer = Writer { compiler, names: HashMap::new(), text: String::new() };
    let mut cases = String::new();
    for (index, signature) in signatures.iter().enumerate() {
        let items =
            if is_static(signature) { writer.items(index, signature) } else { "None".into() };
        cases += &format!("    Case {{ text: \"{signature}\", items: {items} }},\n");
    }
    let (variant, text) = (compiler.variant(), writer.text);
    format!(
        "pub mod {variant} {{\nuse super::*;\nuse abi64::c::{variant} as c;\n{text}pub static CASES: &[Case] = &[\n{cases}];\n}}\n"
    )
}

impl Writer {
    fn items(&mut self, index: usize, signature: &Signature) -> String {
        // rustc does not always place a transparent wrapper as it does the type inside.
        let wrap = |name| match index % 8 {
            6 => format!("core::mem::MaybeUninit<{name}>"),
            7 => format!("Transparent<{name}>"),
            _ => name,
        };
        let types: Vec<_> = signature.parameters().iter().map(|ty| wrap(self.name(ty))).collect();
        let (named, result) = (signature.named().len(), self.name(signature.result()));
        let each =
            |range: std::ops::Range<usize>, write: &dyn Fn(usize, &str) -> String| -> String {
                range.map(|position| write(position, &types[position])).collect()
            };
        let parameters = each(0..named, &|position, ty| format!("a{position}: {ty}, "));
        let get = |position, ty: &str| format!("get::<{ty}>(arguments, {position}), ");
        let (mut arguments, mut dots, mut rest) = (each(0..named, &get), "", "");
        if signature.is_variadic() {
            arguments += &format!("({})", each(named..types.len(), &get));
            (dots, rest) = ("...", "mut rest: ...");
        }
        let keeps = each(0..named, &|position, _| format!("keep({position}, a{position}); "))
            + &each(named..types.len(), &|position, ty| {
                format!("keep({position}, rest.arg::<{ty}>()); ")
            });

        let variant = self.compiler.variant();
        let attribute = format!("#[abi64(variant = \"{variant}\")]");
        let call = |name: &str, callee: &str| {
            format!(
                "unsafe fn {name}_{index}(target: Address, arguments: Arguments, result: Buffer) {{ put(result, {callee}({arguments})) }}\n"
            )
        };
        self.text += &format!(
            "{attribute} type Pointer{index} = unsafe extern \"C\" fn({parameters}{dots}) -> {result};\n"
        );
        self.text += &call("by_pointer", &format!("Pointer{index}::from_ptr(target).call"));
        self.text += &format!(
            "{attribute} unsafe extern \"C\" fn defined_{index}({parameters}{rest}) -> {result} {{ {keeps}give() }}\n"
        );
        let mut by_name = "None".to_owned();
        if soundness(signature, self.compiler).callee {
            let callee = format!("{variant}_callee_{index}");
            self.text += &format!(
                "{attribute} unsafe extern \"C\" {{ fn {callee}({parameters}{dots}) -> {result}; }}\n"
            );
            self.text += &call("by_name", &callee);
            by_name = format!("Some(by_name_{index})");
        }
        format!(
            "Some(Items {{ by_name: {by_name}, by_pointer: by_pointer_{index}, \
             entry: || describe::<Pointer{index}>(Pointer{index}::as_ptr, defined_{index}::entry()) }})"
        )
    }

    /// The name of `ty`, which is declared on its first use.
    fn name(&mut self, ty: &Type) -> String {
        let variant = variant_of(self.compiler);
        match ty.kind() {
            TypeKind::Vector(lane, count) => {
                let family = match scalar_names(&lane.resolve(variant)).map_or("", |(_, rust)| rust)
                {
                    name if name.starts_with('i') => "int",
                    name if name.starts_with('u') => "uint",
                    _ => "float",
                };
                format!("core::arch::aarch64::{family}{}x{count}_t", lane.size(variant) * 8)
            }
            TypeKind::Complex(part) => format!("abi64::Complex<{}>", self.name(part)),
            TypeKind::Array(element, length) => format!("[{}; {length}]", self.name(element)),
            TypeKind::Record(record) if record.fields().is_empty() => "c::Empty".into(),
            TypeKind::Record(record) => {
                self.names.get(ty).cloned().unwrap_or_else(|| self.record(ty, record))
            }
            _ => scalar_names(ty).map_or("c::va_list<'_>", |(_, rust)| rust).into(),
        }
    }

    fn record(&mut self, ty: &Type, record: &Record) -> String {
        let fields = record.fields().iter().enumerate();
        let fields: String =
            fields.map(|(index, field)| format!(" f{index}: {},", self.name(field.ty()))).collect();
        let name = format!("T{}", self.names.len());
        let keyword = if record.is_union() { "union" } else { "struct" };
        let pack = packing(record).map_or(String::new(), |bytes| format!(", packed({bytes})"));
        let align = record.alignment().map_or(String::new(), |bytes| format!(", align({bytes})"));
        self.text += &format!(
            "#[derive(Clone, Copy, AbiType)] #[repr(C{pack}{align})] {keyword} {name} {{{fields} }}\n"
        );
        self.names.insert(ty.clone(), name.clone());
        name
    }
}
