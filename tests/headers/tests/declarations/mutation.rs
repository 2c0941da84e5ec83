//! No text causes a panic. `ABI64_MUTATIONS` sets how many are tried.

use abi64::{Declarations, Error, Variant};
use fastrand::Rng;

const SPLINTERS: &[&str] = &[
    "(",
    ")",
    "[",
    "]",
    "{",
    "}",
    ";",
    ",",
    ":",
    "*",
    "=",
    "...",
    "\"",
    "'",
    "\\",
    "\\\n",
    "/*",
    "//",
    "\n#",
    "\n#if ",
    "\n#endif\n",
    "\n#define ",
    "\n# 4294967295 \"",
    "\r",
    "\0",
    "é",
    "\u{feff}",
    "0",
    "-1",
    "64",
    "4294967295",
    "18446744073709551616",
    "1e9",
    "''",
    "'\\",
    "struct",
    "enum",
    "void",
    "typedef",
    "typeof",
    "sizeof",
    "asm",
    "[[",
    "__attribute__",
    "_Alignas",
    "_Pragma",
    "extern \"C\"",
];

fn mutate(rng: &mut Rng, lines: &[&str]) -> Vec<u8> {
    let first = rng.usize(..lines.len());
    let text = lines[first..lines.len().min(first + rng.usize(1..6))].join("\n");
    let mut pieces: Vec<_> =
        text.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_').collect();
    // Room for every edit to be a removal.
    pieces.extend([" "; 3]);
    for _ in 0..rng.usize(1..4) {
        let (a, b) = (rng.usize(..pieces.len()), rng.usize(..pieces.len()));
        match rng.u8(..5) {
            0 => _ = pieces.remove(a),
            1 => pieces.swap(a, b),
            2 => pieces.insert(a, pieces[b]),
            3 => pieces[a] = rng.choice(SPLINTERS).unwrap(),
            _ => pieces.insert(a, rng.choice(SPLINTERS).unwrap()),
        }
    }
    let mut bytes = pieces.concat().into_bytes();
    if rng.u8(..16) == 0 {
        bytes.truncate(rng.usize(..=bytes.len()));
    }
    bytes
}

fn read_everything(text: &[u8]) -> Result<(), Error> {
    let lossy = String::from_utf8_lossy(text);
    _ = Declarations::new().signature(&lossy);
    let set = Declarations::parse(text)?;
    for word in lossy.split([' ', ';']).take(16) {
        _ = (set.ty(word), set.constant(word));
    }
    for signature in set.functions().filter_map(|function| function.signature().ok()) {
        Variant::ALL.iter().for_each(|&variant| _ = signature.plan(variant));
    }
    Ok(())
}

#[test]
#[cfg_attr(target_arch = "aarch64", ignore = "slow when emulated")]
fn mutated_text_is_read_or_refused_with_a_place() {
    let count = std::env::var("ABI64_MUTATIONS").map_or(3000, |count| count.parse().unwrap());
    let lines: Vec<_> = crate::HARD_CASES.lines().collect();
    let (mut rng, mut accepted) = (Rng::with_seed(64), 0);
    for _ in 0..count {
        let text = mutate(&mut rng, &lines);
        let shown = String::from_utf8_lossy(&text);
        match std::panic::catch_unwind(|| read_everything(&text)) {
            Ok(Ok(())) => accepted += 1,
            // A NUL at the start reads as another encoding, whose faults have no line.
            Ok(Err(error)) => {
                assert!(error.line().is_some() || text.contains(&0), "{error}: {shown:?}")
            }
            Err(_) => panic!("panicked on {shown:?}"),
        }
    }
    assert!(accepted > count / 20, "only {accepted} texts got past the parser");
}
