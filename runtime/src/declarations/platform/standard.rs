//! The built-in headers: the sections of standard.h, whose first lines give its form.

use crate::Variant;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use std::sync::LazyLock;

pub struct Description {
    names: &'static str,
    /// Who has these headers: `compiler`, `all`, `posix`, `unix`, or one variant.
    pub home: &'static str,
    text: &'static str,
}

pub fn description(name: &str) -> Option<&'static Description> {
    static ALL: LazyLock<Vec<Description>> = LazyLock::new(|| {
        let sections = include_str!("standard.h").split("\n//// ").skip(1).filter_map(|section| {
            let (home, rest) = section.split_once(": ")?;
            rest.split_once('\n').map(|(names, text)| Description { names, home, text })
        });
        sections.collect()
    });
    ALL.iter().find(|it| it.names.split_whitespace().any(|known| known == name))
}

impl Description {
    /// The header as plain C.
    pub fn text(&self, platform: Variant) -> String {
        let mut text = String::new();
        for line in self.text.lines() {
            let line = picked(line, platform);
            match line.strip_prefix("#define ") {
                Some(list) => text.extend(list.split(", ").map(|it| format!("#define {it}\n"))),
                None => text += &(line + "\n"),
            }
        }
        text
    }
}

/// `line` with one choice in place of each `P(a, b, c)`.
fn picked(line: &str, platform: Variant) -> String {
    let starts_choice =
        |&(at, _): &(usize, _)| !line[..at].ends_with(|it: char| it.is_alphanumeric() || it == '_');
    let Some((start, _)) = line.match_indices("P(").find(starts_choice) else { return line.into() };
    let mut depth = 0;
    let mut parts = line[start + 2..].splitn(4, |next| {
        depth += i32::from(matches!(next, '(' | '{')) - i32::from(matches!(next, ')' | '}'));
        depth < 0 || depth == 0 && next == ','
    });
    let [a, b, c, rest] = core::array::from_fn(|_| parts.next().unwrap_or_default());
    [&line[..start], [a, b, c][platform as usize].trim(), &picked(rest, platform)].concat()
}
