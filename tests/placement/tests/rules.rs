//! The plan of each rule is the one written down.

use abi64::{ErrorKind, Variant};

#[test]
fn placements_are_as_written() {
    let mut faults = Vec::new();
    for rule in abi64_placement_tests::rules::all() {
        for (&variant, expected) in Variant::ALL.iter().zip(rule.expected) {
            let found = match rule.signature.plan(variant) {
                Ok(plan) => {
                    let arguments: String =
                        plan.arguments().iter().map(|place| format!(" {place}")).collect();
                    if expected.contains("->") {
                        format!("{arguments} -> {}", plan.result())
                    } else {
                        arguments
                    }
                }
                Err(error) if error.kind() == ErrorKind::Unsupported => " refused".into(),
                Err(error) => error.to_string(),
            };
            if !found.ends_with(&format!(" {expected}")) {
                faults
                    .push(format!("{} ({variant}): expected {expected}, found{found}", rule.name));
            }
        }
    }
    assert!(faults.is_empty(), "{faults:#?}");
}
