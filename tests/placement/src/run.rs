//! Runs a whole suite.

use crate::items::Address;
use crate::suite::Suite;
use crate::trial::Trial;
use abi64::__private::Instruction;
use abi64::{Engine, Variant};
use alloc::collections::BTreeMap;
use alloc::format;
use alloc::string::String;
use alloc::vec::Vec;
use core::{fmt, slice};

/// What a run found.
#[derive(Default)]
pub struct Report {
    /// How many signatures took each path.
    pub paths: BTreeMap<String, usize>,
    /// One line for each mismatch.
    pub failures: Vec<String>,
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.paths.iter().try_for_each(|(path, count)| writeln!(f, "{count:>7} {path}"))?;
        self.failures.iter().take(40).try_for_each(|failure| writeln!(f, "MISMATCH {failure}"))?;
        write!(f, "{:>7} mismatches", self.failures.len())
    }
}

/// Runs every case of `suite`, statically and in each of `engines`. It tells `starting` each
/// signature first, since a misplaced pointer may crash the process.
///
/// # Safety
///
/// No other run may be under way.
pub unsafe fn run(suite: &Suite, engines: &[Engine], mut starting: impl FnMut(&str)) -> Report {
    let mut report = Report::default();
    check_bit_fields(suite, &mut report);
    for (case, trial) in Trial::all(suite) {
        starting(case.text);
        // SAFETY: the row and the items were generated from this signature.
        unsafe {
            if let Some(items) = &case.items {
                trial.statically(items, &mut report);
            }
            for &engine in engines {
                trial.calls(engine, &mut report);
                trial.callbacks(engine, &mut report);
            }
            trial.without_preparation(&mut report);
        }
    }
    report
}

/// Runs the static path's adapters between the suite's C and each other variant, as a host of that
/// variant would emit them. `install` makes one executable, in front of a target.
///
/// # Safety
///
/// The same.
pub unsafe fn run_adapters(
    suite: &Suite,
    report: &mut Report,
    install: impl Fn(&[Instruction], Address) -> Address,
) {
    for (_, trial) in Trial::all(suite) {
        for &host in Variant::ALL.iter().filter(|&&host| host != suite.variant) {
            // SAFETY: the row was generated from this signature.
            unsafe { trial.adapted(host, report, &install) }
        }
    }
}

/// Has the suite's C call itself and the other variants' `callees` through bridges, for every signature that both have.
///
/// # Safety
///
/// The same.
pub unsafe fn run_bridges(
    suite: &Suite,
    callees: &[Suite],
    engines: &[Engine],
    report: &mut Report,
) {
    // Within one variant a bridge is its target, so gcc and clang would only meet each other.
    let others = callees.iter().filter(|callee| callee.variant != suite.variant);
    for callee in others.chain([suite]) {
        let mut theirs: BTreeMap<_, _> =
            Trial::all(callee).map(|(case, trial)| (case.text, trial)).collect();
        for (case, mut trial) in Trial::all(suite) {
            if let Some(other) = theirs.get_mut(case.text) {
                // SAFETY: both rows were generated from this signature.
                unsafe { trial.bridged(other, engines, report) };
            }
        }
    }
}

fn check_bit_fields(suite: &Suite, report: &mut Report) {
    // SAFETY: the table ends with a null entry, and each other points at a record of its size.
    unsafe {
        for field in (0..)
            .map(|index| &*suite.tables.bit_fields.add(index))
            .take_while(|field| !field.only_it_set.is_null())
        {
            let bytes = slice::from_raw_parts(field.only_it_set, field.size);
            let set = (0..field.size * 8).filter(|bit| bytes[bit / 8] >> (bit % 8) & 1 == 1);
            *report.paths.entry("bit-field positions".into()).or_default() += 1;
            if !set.eq(field.offset..field.offset + field.width) {
                report.failures.push(format!(
                    "{} bits at {} are not those of {bytes:02x?}",
                    field.width, field.offset
                ));
            }
        }
    }
}
