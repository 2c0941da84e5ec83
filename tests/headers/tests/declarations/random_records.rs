//! Seeded records that mix packing, aligned typedefs, bit-fields and empty members. Reading one may
//! keep its layout and still change its registers, so clang's IR judges those too.

use crate::against_clang::{check_header, clang};
use abi64::{Declarations, Location, Signature, Type, Variant};
use fastrand::Rng;
use std::fmt::Write;

const COUNT: usize = 500;
const TYPEDEFS: &str = "typedef double Loose __attribute__((aligned(4)));
typedef float Strict[4] __attribute__((aligned(16)));
typedef Loose Looser[2] __attribute__((aligned(2)));
typedef float Vector __attribute__((vector_size(8)));
typedef enum { ZERO } Enum;\n";
const FLOATS: [&str; 5] = ["_Float16", "float", "double", "Loose", "Vector"];
const OTHERS: [&str; 7] = ["char", "long", "void *", "__int128", "Strict", "Looser", "struct {}"];
const BIT_FIELDS: [&str; 4] = ["char", "short", "Enum", "long long"];
const SUFFIXES: [&str; 5] = ["[0]", "[2]", "[2][0]", "[3]", "[1]"];
const ATTRIBUTES: [&str; 4] = ["packed", "packed", "aligned(4)", "aligned(16)"];

fn sometimes(rng: &mut Rng, choices: &[&'static str]) -> &'static str {
    if rng.u8(..4) == 0 { rng.choice(choices).unwrap() } else { "" }
}

fn record(rng: &mut Rng, index: usize) -> String {
    let (float, mut body) = (rng.choice(FLOATS).unwrap(), String::new());
    for member in 0..rng.u8(1..=4) {
        let ty = match rng.u8(..10) {
            0 => {
                let (ty, width) = (rng.choice(BIT_FIELDS).unwrap(), rng.u8(..=3));
                let name = if width > 1 { format!("m{member}") } else { String::new() };
                write!(body, "{ty} {name} : {width}; ").unwrap();
                continue;
            }
            1 if index > 0 => format!("T{}", rng.usize(..index)),
            2 => rng.choice(OTHERS).unwrap().into(),
            _ => float.into(),
        };
        let (suffix, attribute) = (sometimes(rng, &SUFFIXES), sometimes(rng, &ATTRIBUTES));
        write!(body, "{ty} m{member}{suffix} __attribute__(({attribute})); ").unwrap();
    }
    let keyword = rng.choice(["struct", "struct", "union"]).unwrap();
    let (pack, attribute) = (sometimes(rng, &["2", "8"]), sometimes(rng, &ATTRIBUTES));
    format!(
        "#pragma pack({pack})\ntypedef {keyword} __attribute__(({attribute})) {{ {body}}} T{index};\n"
    )
}

/// The register file, the first register and their number, for an IR parameter after an `int`.
fn registers(parameter: &str, variant: Variant) -> Option<(char, u8, u8)> {
    match parameter.split([' ', ']']).collect::<Vec<_>>()[..] {
        [""] => None,
        ["[2", "x", "i64" | "ptr", ..] => Some(('x', 1, 2)),
        [count, "x", ..] => Some(('v', 0, count[1..].parse().unwrap())),
        ["i128"] => Some(('x', if variant == Variant::Apple { 1 } else { 2 }, 2)),
        _ => Some(('x', 1, 1)),
    }
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn layouts_and_registers_are_clangs() {
    let mut rng = Rng::with_seed(1);
    let records: Vec<_> = (0..COUNT).map(|index| record(&mut rng, index)).collect();
    let header = format!("{TYPEDEFS}{}", records.concat());
    let [refused, _] = check_header(&header, &header);
    assert!(refused.len() < COUNT / 10, "{refused:?}");

    let uses: String = (0..COUNT)
        .map(|index| format!("void f{index}(int, T{index}); void *p{index} = f{index};\n"))
        .collect();
    for &variant in Variant::ALL {
        let mut set = Declarations::for_variant(variant);
        set.add(&header).unwrap();
        let ir = clang(variant, &["-S", "-emit-llvm", "-o-"], &format!("{header}{uses}"));
        let declared: Vec<_> = ir.lines().filter(|line| line.starts_with("declare")).collect();
        assert_eq!(declared.len(), COUNT);
        for (index, line) in declared.iter().enumerate() {
            let Ok(ty) = set.ty(&format!("T{index}")) else { continue };
            let plan = Signature::new([Type::I32, ty], Type::VOID).unwrap().plan(variant).unwrap();
            let ours = match plan.arguments()[1].location() {
                Location::X { first, count } => Some(('x', first, count)),
                Location::V { first, count, .. } => Some(('v', first, count)),
                _ => None,
            };
            let rest = line.split_once(&format!("@f{index}(i32 noundef")).unwrap().1;
            let parameter = rest.rsplit_once(") #").unwrap().0.trim_start_matches(", ");
            assert_eq!(ours, registers(parameter, variant), "{}{line}", records[index]);
        }
    }
}
