//! `abi64 diff`.

use crate::Report;
use crate::arguments::Diff;
use crate::call::Tail;
use crate::difference::{Difference, Pair};
use crate::failure::Failure;
use crate::headers::{Caveats, Headers, left_out_note};
use crate::source::Source;
use crate::style::{BAD, HEADING, QUIET, paint, say};
use serde::Serialize;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Serialize)]
struct Comparison<'a> {
    from: &'static str,
    to: &'static str,
    compared: usize,
    left_out: usize,
    /// Only those that differ.
    functions: Vec<Function<'a>>,
    #[serde(flatten)]
    caveats: &'a Caveats,
}

#[derive(Serialize)]
struct Function<'a> {
    name: &'a str,
    differences: Vec<Difference>,
}

pub fn run(options: &Diff) -> Result<Report, Failure> {
    let Diff { from, to, common, .. } = options;
    if from == to {
        return Err(Failure::new(format!("--from and --to are both {from}"))
            .help("name two of aapcs64, apple and microsoft"));
    }
    let sources =
        options.headers.iter().map(|name| Source::read(name)).collect::<Result<Vec<_>, _>>()?;
    let mut headers = Headers::read(&sources, &[*from, *to], &common.preprocessing)?;
    if common.all || headers.readable().all(|set| set.functions().next().is_none()) {
        headers.add_standard_functions(&sources, &common.preprocessing);
    }
    let (names, left_out) = headers.main_functions(common.all);
    if names.is_empty() && headers.caveats.refused.is_empty() {
        return Err(
            Failure::new("the input declares no function").help("give a header with prototypes")
        );
    }
    let pair = Pair::new(*from, *to);
    let mut functions = Vec::new();
    for &name in &names {
        let calls = headers.calls(name, &[Tail::new(), Tail::new()])?;
        let differences = pair.differences(&calls[0], &calls[1]);
        if !differences.is_empty() {
            functions.push(Function { name, differences });
        }
    }
    let comparison = Comparison {
        from: from.name(),
        to: to.name(),
        compared: names.len(),
        left_out,
        functions,
        caveats: &headers.caveats,
    };
    let text = if common.json { Report::json(&comparison) } else { comparison.text() };
    let has_findings = !comparison.functions.is_empty() || !headers.caveats.refused.is_empty();
    // The command is about to end, which frees them at no cost.
    std::mem::forget(headers);
    Ok(Report { text, has_findings })
}

impl Comparison<'_> {
    fn text(&self) -> String {
        let Self { from, to, compared, left_out, functions, caveats } = self;
        let (mut out, mut counts) = (String::new(), BTreeMap::new());
        for function in functions {
            say!(out, "{}", paint(HEADING, function.name));
            for difference in &function.differences {
                say!(out, "  {difference}");
            }
            for kind in BTreeSet::from_iter(function.differences.iter().map(|it| it.kind)) {
                *counts.entry(kind).or_insert(0) += 1;
            }
        }
        let summary = format!(
            "Calls differ between {from} and {to} for {} of {compared} functions",
            functions.len()
        );
        if functions.is_empty() {
            say!(out, "{}.", paint(HEADING, summary));
        } else {
            let counts: Vec<_> =
                counts.iter().map(|(kind, count)| format!("{kind} {count}")).collect();
            say!(out, "\n{}: {}.", paint(HEADING, summary), counts.join(", "));
        }
        for refusal in &caveats.refused {
            let heading = paint(
                BAD,
                format_args!("The input was refused as {} would read it:", refusal.variant),
            );
            say!(out, "{heading} {}", refusal.detail);
        }
        for note in &caveats.notes {
            say!(out, "{}", paint(QUIET, format_args!("Note: {note}")));
        }
        if *left_out > 0 {
            say!(out, "{}", paint(QUIET, format_args!("Note: {}.", left_out_note(*left_out))));
        }
        out
    }
}
