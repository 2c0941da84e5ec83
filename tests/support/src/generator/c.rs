//! Writes a callee and a caller in C for each signature.
//!
//! Each hands the bytes of what it receives to the runner. Sizes and offsets are static assertions, and
//! each bit-field has a constant that shows its bits.

use super::reference::soundness;
use super::{scalar_names, variant_of};
use crate::toolchain::Compiler;
use abi64::{Record, Signature, Type, TypeKind, Variant};
use std::collections::HashMap;
use std::fmt::Write;

const PRELUDE: &str = include_str!("prelude.h");

struct Writer {
    variant: Variant,
    is_gcc: bool,
    names: HashMap<Type, String>,
    text: String,
    bit_fields: Vec<String>,
}

/// One C file, whose table `PREFIX_suite` has a row for each signature.
pub fn write_c(signatures: &[Signature], compiler: Compiler) -> String {
    let mut writer = Writer {
        variant: variant_of(compiler),
        is_gcc: compiler == Compiler::Gcc,
        names: HashMap::new(),
        text: PRELUDE.into(),
        bit_fields: Vec::new(),
    };
    let mut rows = String::new();
    for (index, signature) in signatures.iter().enumerate() {
        let sound = soundness(signature, compiler);
        let [callee, list] =
            if sound.callee { writer.callee(index, signature) } else { ["0".into(), "0".into()] };
        let caller = if sound.caller { writer.caller(index, signature) } else { "0".into() };
        rows += &format!("    {{{callee}, {caller}, {list}}},\n");
    }
    let Writer { text, bit_fields, .. } = writer;
    format!(
        "{text}\nstatic const struct row rows[] = {{\n{rows}}};\nstatic const struct bit_field bit_fields[] = {{\n{}    {{0}}}};\n\
         const struct suite PEER(suite) = {{&exchange, forward, rows, bit_fields}};\n",
        bit_fields.concat()
    )
}

impl Writer {
    /// Returns the names of the callee and, if it is variadic, of the part that takes a `va_list`.
    fn callee(&mut self, index: usize, signature: &Signature) -> [String; 2] {
        let (named, tail) = signature.parameters().split_at(signature.named().len());
        let plan = signature.plan(self.variant).expect("a sound reference has a plan");
        let (mut body, mut list) = (String::new(), "0".to_owned());
        for (position, ty) in named.iter().enumerate() {
            body += &self.keep(position, ty, plan.arguments()[position].is_indirect());
        }
        if signature.is_variadic() {
            let mut reads = String::new();
            for (position, ty) in (named.len()..).zip(tail) {
                let name = self.name(ty);
                let promoted = if ty.is_narrow(self.variant) {
                    "int"
                } else if *ty == Type::F32 {
                    "double"
                } else {
                    &name
                };
                reads += &format!("    {name} a{position} = __builtin_va_arg(list, {promoted});\n");
                reads += &self.keep(position, ty, false);
            }
            list = format!("list_{index}");
            self.text +=
                &format!("static NOINLINE void {list}(__builtin_va_list list) {{\n{reads}}}\n");
            body += &format!("    WITH_LIST(a{}, {list});\n", named.len().saturating_sub(1));
        }
        let result = self.name(signature.result());
        if *signature.result() != Type::VOID {
            body += &format!("    return *({result} *)exchange.result;\n");
        }
        let parameters = self.parameters(signature);
        self.text += &format!("{result} PEER(callee_{index})({parameters}) {{\n{body}}}\n");
        [format!("PEER(callee_{index})"), list]
    }

    fn caller(&mut self, index: usize, signature: &Signature) -> String {
        let arguments = signature.parameters().iter().enumerate();
        let arguments: Vec<_> = arguments
            .map(|(position, ty)| format!("*({} *)in[{position}]", self.name(ty)))
            .collect();
        let (result, parameters) = (self.name(signature.result()), self.parameters(signature));
        let store = match signature.result() {
            ty if *ty == Type::VOID => String::new(),
            ty if ty.is_narrow(self.variant) => "*(long long *)out = ".into(),
            _ => format!("*({result} *)out = "),
        };
        self.text += &format!(
            "static void caller_{index}({result} (*f)({parameters}), void **in, void *out) {{\n    {store}f({});\n}}\n",
            arguments.join(", ")
        );
        format!("caller_{index}")
    }

    fn parameters(&mut self, signature: &Signature) -> String {
        let named = signature.named().iter().enumerate();
        let mut list: Vec<_> =
            named.map(|(position, ty)| format!("{} a{position}", self.name(ty))).collect();
        list.extend(signature.is_variadic().then(|| "...".into()));
        if list.is_empty() { "void".into() } else { list.join(", ") }
    }

    fn keep(&self, position: usize, ty: &Type, indirect: bool) -> String {
        if ty.is_narrow(self.variant) {
            return format!("    keep_widened({position}, a{position});\n");
        }
        let align = match ty.align(self.variant) {
            _ if !indirect => 1,
            // gcc's callee may move the caller's copy to a place of its own, which it aligns to 16.
            align if self.is_gcc => align.min(16),
            align => align,
        };
        format!("    keep({position}, &a{position}, sizeof a{position}, {align});\n")
    }

    /// The name of `ty`, which is declared on its first use.
    fn name(&mut self, ty: &Type) -> String {
        if let Some((name, _)) = scalar_names(ty) {
            return name.into();
        } else if let Some(name) = self.names.get(ty) {
            return name.clone();
        }
        let name = format!("t{}", self.names.len());
        self.names.insert(ty.clone(), name.clone());
        let (size, align) = (ty.size(self.variant), ty.align(self.variant));
        let declaration = match ty.kind() {
            TypeKind::Vector(lane, 3) => {
                format!("typedef {} {name} __attribute__((ext_vector_type(3)));\n", self.name(lane))
            }
            TypeKind::Vector(lane, _) => format!(
                "typedef {} {name} __attribute__((vector_size({size})));\n",
                self.name(lane)
            ),
            TypeKind::Complex(part) => format!("typedef {} _Complex {name};\n", self.name(part)),
            TypeKind::Array(element, length) => {
                format!("typedef {} {name}[{length}];\n", self.name(element))
            }
            TypeKind::Record(record) => self.record(&name, ty, record),
            _ => format!("typedef __builtin_va_list {name};\n"),
        };
        self.text += &declaration;
        self.text += &format!(
            "_Static_assert(sizeof({name}) == {size} && _Alignof({name}) == {align}, \"{ty}\");\n"
        );
        name
    }

    fn record(&mut self, name: &str, ty: &Type, record: &Record) -> String {
        let aligned = |bytes: Option<u32>| {
            bytes.map_or(String::new(), |bytes| format!(" __attribute__((aligned({bytes})))"))
        };
        let (mut members, mut checks) = (String::new(), String::new());
        for (index, field) in record.fields().iter().enumerate() {
            let (member, offset) =
                (self.name(field.ty()), ty.bit_offset(self.variant, index).expect("a field"));
            match field.bit_width() {
                Some(bits) if field.is_padding() => write!(members, " {member} : {bits};"),
                Some(bits) => {
                    checks +=
                        &format!("static const {name} {name}_f{index} = {{.f{index} = -1}};\n");
                    self.bit_fields.push(format!(
                        "    {{&{name}_f{index}, sizeof({name}), {offset}, {bits}}},\n"
                    ));
                    write!(members, " {member} f{index} : {bits};")
                }
                None => {
                    checks += &format!(
                        "_Static_assert(__builtin_offsetof({name}, f{index}) == {}, \"{ty}\");\n",
                        offset / 8
                    );
                    write!(members, " {member} f{index}{};", aligned(field.alignment()))
                }
            }
            .expect("a string takes any text");
        }
        let keyword = if record.is_union() { "union" } else { "struct" };
        let packed = if record.is_packed() { " __attribute__((packed))" } else { "" };
        let declaration = format!(
            "typedef {keyword}{packed}{} {{{members} }} {name};\n",
            aligned(record.alignment())
        );
        match record.packing() {
            Some(bytes) => {
                format!("#pragma pack(push, {bytes})\n{declaration}#pragma pack(pop)\n{checks}")
            }
            None => declaration + &checks,
        }
    }
}
