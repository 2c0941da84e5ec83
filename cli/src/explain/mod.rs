//! `abi64 explain`.

mod json;
mod select;
mod shim;
mod stack;
mod text;

use crate::Report;
use crate::arguments::Explain;
use crate::call::Call;
use crate::difference::{Difference, Pair};
use crate::failure::Failure;
use crate::style::{QUIET, paint};
use shim::Shim;

/// One function in each variant.
struct Explanation {
    /// Signature text has none.
    name: Option<String>,
    /// There is at least one.
    calls: Vec<Call>,
    /// Whether the command made up the variadic arguments.
    is_example_tail: bool,
    /// One for each call, if they were asked for.
    shims: Vec<Shim>,
}

impl Explanation {
    /// The call that gives the title. One that is refused may lack its tail, or all its values.
    fn fullest(&self) -> &Call {
        let declared = || self.calls.iter().find(|call| !call.values[0].spelling.is_empty());
        self.calls
            .iter()
            .find(|call| call.signature.is_ok())
            .or_else(declared)
            .unwrap_or(&self.calls[0])
    }

    /// How each later call differs from the first.
    fn comparisons(&self) -> impl Iterator<Item = (&Call, Vec<Difference>)> {
        let first = &self.calls[0];
        self.calls[1..].iter().map(move |call| {
            (call, Pair::new(first.variant, call.variant).differences(first, call))
        })
    }
}

pub fn run(options: &Explain) -> Result<Report, Failure> {
    let (mut explanations, caveats) = select::select(options)?;
    if options.asm {
        for explanation in &mut explanations {
            explanation.shims = explanation
                .calls
                .iter()
                .map(|call| Shim::new(call, options.host, options.direction))
                .collect();
        }
    }
    let text = if options.common.json {
        Report::json(&json::document(&explanations, &caveats))
    } else {
        // With no compiler's pass in its place, a refusal has been shown with each function.
        let refused = caveats.refused.iter().filter(|_| caveats.preprocessed_by.is_some()).take(1);
        let refused = refused
            .map(|it| format!("By itself, {} cannot read the input: {}.", it.variant, it.detail));
        let notes = refused
            .chain(caveats.notes.clone())
            .map(|note| paint(QUIET, format_args!("\nNote: {note}")) + "\n");
        Vec::from_iter(explanations.iter().map(text::render)).join("\n\n")
            + &String::from_iter(notes)
    };
    let fails = |calls: &[Call]| {
        calls.iter().all(|call| call.plan.is_err()) || calls.iter().any(Call::is_unread)
    };
    let is_unread = !caveats.refused.is_empty() && caveats.preprocessed_by.is_none();
    let has_findings = is_unread || explanations.iter().any(|it| fails(&it.calls));
    Ok(Report { text, has_findings })
}
