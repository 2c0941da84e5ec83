//! Rewords clang's ELF assembly for Mach-O or COFF: sections, symbols' names and relocations.
//!
//! What it does not know passes through, for the assembler to refuse.

use super::Format;

pub(crate) fn from_elf(text: &str, format: Format) -> String {
    let lines = text.lines().filter_map(|line| reword(line.trim(), format));
    lines.map(|line| line + "\n").collect()
}

fn reword(line: &str, format: Format) -> Option<String> {
    let (head, operands) = line.split_once(char::is_whitespace).unwrap_or((line, ""));
    let operands = operands.trim();
    let name = |symbol| address(symbol, "", format);
    Some(match head {
        ".type" | ".size" | ".file" | ".ident" | ".hidden" | ".local" => return None,
        _ if head.starts_with(".cfi_") && format == Format::Coff => return None,
        ".section" | ".bss" => section(operands, format),
        ".globl" => format!(".globl {}", name(operands)),
        ".comm" => {
            let [symbol, size, align] = operands.split(',').collect::<Vec<_>>()[..] else {
                panic!("unexpected `{line}`")
            };
            let label = name(symbol);
            format!(
                ".pushsection {}\n.balign {align}\n{label}:\n.zero {size}\n.popsection",
                data(format)
            )
        }
        "b" | "bl" | ".xword" | ".quad" => format!("{head} {}", name(operands)),
        "adrp" => {
            let (register, symbol) = operands.split_once(", ").expect("`adrp` has two operands");
            format!(
                "adrp {register}, {}",
                address(symbol.trim_start_matches(":got:"), "@PAGE", format)
            )
        }
        _ if head.starts_with(".asci") => line.to_owned(),
        _ if operands.is_empty() && head.ends_with(':') => name(head),
        // All symbols are in the same image, so none needs a table of addresses.
        _ if let Some((registers, symbol)) = operands.split_once(":got_lo12:") => {
            let (registers, symbol) = (registers.replace('[', ""), symbol.trim_end_matches(']'));
            format!("add {registers}{}", low_bits(symbol, format))
        }
        _ if let Some((before, rest)) = line.split_once(":lo12:") => {
            let symbol = rest.trim_end_matches(']');
            format!("{before}{}{}", low_bits(symbol, format), &rest[symbol.len()..])
        }
        _ if format == Format::MachO => line.replace(".L", "L"),
        _ => line.to_owned(),
    })
}

fn data(format: Format) -> &'static str {
    if format == Format::MachO { "__DATA,__data" } else { ".data" }
}

/// Constants become data too, since Mach-O allows no pointers among its code.
fn section(operands: &str, format: Format) -> String {
    if operands.starts_with(".text") {
        ".text".into()
    } else {
        format!(".section {}", data(format))
    }
}

fn low_bits(symbol: &str, format: Format) -> String {
    let prefix = if format == Format::Coff { ":lo12:" } else { "" };
    format!("{prefix}{}", address(symbol, "@PAGEOFF", format))
}

/// A number, or a symbol with any `+offset`. Mach-O wants `modifier` between the two.
fn address(expression: &str, modifier: &str, format: Format) -> String {
    if format == Format::Coff || expression.starts_with(|c: char| c == '-' || c.is_ascii_digit()) {
        return expression.to_owned();
    }
    let (symbol, offset) =
        expression.split_at(expression.find(['+', '-']).unwrap_or(expression.len()));
    match symbol.strip_prefix(".L") {
        Some(local) => format!("L{local}{modifier}{offset}"),
        None => format!("_{symbol}{modifier}{offset}"),
    }
}
