//! Reads rules.txt, for the build script and the tests.

use abi64::Signature;

/// One line of the file.
pub struct Rule {
    /// What it shows.
    pub name: &'static str,
    /// The signature, with its fillers written out.
    pub signature: Signature,
    /// The placements in AAPCS64, Apple's variant and Microsoft's.
    pub expected: [&'static str; 3],
}

/// Every rule.
pub fn all() -> impl Iterator<Item = Rule> {
    let lines = include_str!("../rules.txt")
        .lines()
        .filter(|line| !line.is_empty() && !line.starts_with('#'));
    lines.map(|line| {
        let mut columns = line.split('|').map(str::trim);
        let [name, text, aapcs64, apple, microsoft] =
            core::array::from_fn(|_| columns.next().unwrap_or("="));
        let fillers = [("X7", "lllllll"), ("X8", "llllllll"), ("D6", "dddddd"), ("D8", "dddddddd")];
        let text = fillers
            .iter()
            .fold(text.replace(' ', ""), |text, (short, long)| text.replace(short, long));
        let signature = text.parse().unwrap_or_else(|error| panic!("{name}: {error}"));
        Rule {
            name,
            signature,
            expected: [aapcs64, apple, microsoft].map(|own| if own == "=" { aapcs64 } else { own }),
        }
    })
}
