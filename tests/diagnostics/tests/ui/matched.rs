//! Errors that rustc wraps in words of its own, which change between releases.
//!
//! A line with `//~ text` must have an error that holds the text, and no other line may have one.
//! `//~? text` is the same for abi64's warnings.

use crate::project::{Diagnostic, Project, ROOT};
use std::fmt::Write;
use std::fs;
use std::path::{Path, PathBuf};

#[test]
fn errors_are_where_the_cases_expect_them() {
    let ours = if cfg!(target_arch = "aarch64") { "matched-aarch64" } else { "matched-elsewhere" };
    let cases: Vec<PathBuf> = ["matched", ours]
        .iter()
        .flat_map(|folder| fs::read_dir(Path::new(ROOT).join("cases").join(folder)).unwrap())
        .map(|entry| entry.unwrap().path())
        .collect();
    let diagnostics = Project::new("matched", &cases, "lib").diagnostics();

    let mut report = String::new();
    for case in &cases {
        let source = fs::read_to_string(case).unwrap();
        let expected: Vec<(u64, &str)> = (1..)
            .zip(source.lines())
            .flat_map(|(number, line)| line.split(" //~").skip(1).map(move |mark| (number, mark)))
            .collect();
        assert!(!expected.is_empty(), "{} expects nothing", case.display());
        let found = || diagnostics.iter().filter(|diagnostic| diagnostic.case == *case);
        let meets = |found: &Diagnostic, (line, mark): &(u64, &str)| {
            let said = without_source(&found.rendered);
            // A borrow would compile, and pass the wrong thing.
            found.lines.contains(line)
                && found.is_error != mark.starts_with('?')
                && said.contains(mark.trim_start_matches('?').trim())
                && !said.contains("consider borrowing")
        };
        for missing in expected.iter().filter(|wanted| !found().any(|error| meets(error, wanted))) {
            writeln!(report, "{}:{}: missing {:?}", case.display(), missing.0, missing.1).unwrap();
        }
        for extra in found().filter(|error| !expected.iter().any(|wanted| meets(error, wanted))) {
            writeln!(report, "unexpected {}", extra.rendered).unwrap();
        }
    }
    assert!(report.is_empty(), "{report}");
}

/// rustc quotes the case's lines, which hold the very text that is expected.
fn without_source(rendered: &str) -> String {
    rendered.lines().filter(|line| !line.contains("//~")).collect()
}
