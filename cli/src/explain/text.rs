//! An explanation, for people.

use super::{Explanation, stack};
use crate::arguments::Direction;
use crate::call::{Call, declaration, spelled};
use crate::difference::{Kind, is_same_place};
use crate::style::{BAD, DIFFERENT, HEADING, PLAIN, QUIET, paint, say};
use abi64::Type;

/// The widest label of a row. The title has each in full.
const MAX_LABEL: usize = 36;
/// Room for `x7:sp+0` or `&sp+1024`.
const PLACE_WIDTH: usize = 8;

pub fn render(explanation: &Explanation) -> String {
    let mut out = String::new();
    say!(out, "{}", paint(HEADING, title(explanation)));
    // An `#if` can give the variants different parameters, and then each list has its own table.
    let mut rest: Vec<_> = explanation.calls.iter().collect();
    while let Some(&first) = rest.iter().find(|call| call.plan.is_ok()) {
        let is_alike =
            |call: &mut &Call| call.plan.is_err() || call.values.len() == first.values.len();
        table(&mut out, explanation, first, &Vec::from_iter(rest.extract_if(.., is_alike)));
    }
    refusals(&mut out, &explanation.calls);
    if let Some(picture) = stack::picture(&explanation.calls) {
        say!(
            out,
            "\n{} {}",
            paint(HEADING, "Stack"),
            paint(QUIET, "(each byte shows its argument's number)")
        );
        out += &picture;
    }
    differences(&mut out, explanation);
    shims(&mut out, explanation);
    out
}

fn title(explanation: &Explanation) -> String {
    let (call, name) = (explanation.fullest(), explanation.name.as_deref().unwrap_or("f"));
    if name.contains('(') || call.values[0].spelling.is_empty() {
        return name.into();
    }
    let result = call.values.len() - 1;
    let named = (0..result).filter(|&index| !call.is_unnamed(index));
    let mut list: Vec<_> = named.map(|index| declaration(&call.values[index])).collect();
    list.extend(call.is_variadic().then(|| "...".into()));
    let list = if list.is_empty() { "void".into() } else { list.join(", ") };
    let mut function = spelled(call.values[result].spelling.clone());
    function.name = Some(format!("{name}({list})"));
    declaration(&function)
}

/// A row for each value, a column for each variant, and under them the rules that they cite.
fn table(out: &mut String, explanation: &Explanation, fullest: &Call, calls: &[&Call]) {
    let labels: Vec<_> = (0..fullest.values.len()).map(|index| label(fullest, index)).collect();
    let width = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0);
    let titles: String =
        calls.iter().map(|call| format!("  {:1$}", call.variant, PLACE_WIDTH + 5)).collect();
    say!(out, "\n{:1$}{2}", "", width + 10, paint(HEADING, titles.trim_end()));

    let (mut rules, mut has_address, mut has_mark) = (Vec::new(), false, false);
    for (index, label) in labels.iter().enumerate() {
        let placed: Vec<_> = calls.iter().map(|call| call.placed(index)).collect();
        let reference = placed.iter().flatten().next().map(|(_, placement)| *placement);
        let (mut cells, mut differs) = (String::new(), false);
        for (call, cell) in calls.iter().zip(placed) {
            let Some((ty, placement)) = cell else {
                cells += &format!(
                    "  {}{:6}",
                    paint(BAD, if call.is_absent { "absent " } else { "refused" }),
                    ""
                );
                continue;
            };
            let is_moved = reference.is_some_and(|reference| !is_same_place(reference, placement));
            let cited = if *ty == Type::VOID {
                String::new()
            } else {
                format!("[{}]", cite(&mut rules, placement.rule()))
            };
            let place = paint(if is_moved { DIFFERENT } else { PLAIN }, placement);
            let padding =
                (PLACE_WIDTH + 4).saturating_sub(placement.to_string().len() + cited.len());
            cells += &format!("  {place} {}{:padding$}", paint(QUIET, cited), "");
            differs |= is_moved;
            has_address |= placement.is_indirect();
        }
        let number = fullest.number(index).map_or("result".into(), |number| number.to_string());
        has_mark |= differs;
        let mark = if differs { paint(DIFFERENT, "  *") } else { String::new() };
        say!(out, "  {number:>6}  {label:width$}{cells}{mark}");
    }

    let notes = [
        (has_mark, "* marks a value that the variants put in different places."),
        (has_address, "& is the value's address."),
        (
            explanation.is_example_tail,
            "The variadic arguments are an example; name yours with --tail.",
        ),
    ];
    for (_, note) in notes.iter().filter(|(applies, _)| *applies) {
        say!(out, "  {}", paint(QUIET, note));
    }
    if !rules.is_empty() {
        say!(out, "\n{}", paint(HEADING, "Rules"));
    }
    for (index, rule) in rules.iter().enumerate() {
        say!(out, "  [{}] {rule}", index + 1);
    }
}

fn label(call: &Call, index: usize) -> String {
    let label = format!(
        "{}{}",
        if call.is_unnamed(index) { "... " } else { "" },
        declaration(&call.values[index])
    );
    match label.char_indices().nth(MAX_LABEL - 1) {
        Some((end, _)) if label.chars().count() > MAX_LABEL => format!("{}…", &label[..end]),
        _ => label,
    }
}

/// The footnote number of `rule`.
fn cite(rules: &mut Vec<&'static str>, rule: &'static str) -> usize {
    if !rules.contains(&rule) {
        rules.push(rule);
    }
    rules.iter().take_while(|known| **known != rule).count() + 1
}

fn refusals(out: &mut String, calls: &[Call]) {
    let refusals: Vec<_> = calls
        .iter()
        .filter(|call| !call.is_absent)
        .filter_map(|call| Some((call.variant.name(), call.refusal()?)))
        .collect();
    for alike in refusals.chunk_by(|a, b| a.1 == b.1) {
        let variants = Vec::from_iter(alike.iter().map(|(variant, _)| *variant)).join(", ");
        say!(out, "\n{}\n  {}", paint(BAD, format_args!("Refused in {variants}")), alike[0].1);
    }
}

fn differences(out: &mut String, explanation: &Explanation) {
    let first = explanation.calls[0].variant;
    for (call, differences) in explanation.comparisons() {
        // The refusal of a whole call has been shown.
        if differences.iter().any(|it| it.kind == Kind::Refused && it.subject.is_none())
            || call.is_absent && differences.is_empty()
        {
            continue;
        }
        let heading = paint(HEADING, format_args!("From {first} to {}", call.variant));
        say!(out, "\n{heading}{}", if differences.is_empty() { ", nothing differs." } else { "" });
        for difference in differences {
            say!(out, "  {difference}");
        }
    }
}

fn shims(out: &mut String, explanation: &Explanation) {
    for (call, shim) in explanation.calls.iter().zip(&explanation.shims) {
        let (variant, host) = (call.variant, shim.host);
        let heading = match shim.direction {
            Direction::Import => format!("Shim: Rust on {host} calls {variant}"),
            Direction::Pointer => format!("Shim: Rust on {host} calls {variant} through a pointer"),
            Direction::Definition => format!("Shim: {variant} calls Rust on {host}"),
        };
        say!(
            out,
            "\n{}\n  {}",
            paint(HEADING, heading),
            paint(QUIET, format_args!("// {}", shim.summary))
        );
        for instruction in &shim.instructions {
            say!(out, "  {instruction}");
        }
    }
}
