//! An explanation, for programs.

use super::Explanation;
use crate::call::Call;
use crate::headers::Caveats;
use abi64::Location;
use serde_json::{Value, json};

pub fn document(explanations: &[Explanation], caveats: &Caveats) -> Value {
    let mut document = json!(caveats);
    document["functions"] = explanations.iter().map(function).collect();
    document
}

fn function(explanation: &Explanation) -> Value {
    let variants = explanation.calls.iter().enumerate().map(|(index, call)| {
        let mut entry = variant(call);
        if let Some(shim) = explanation.shims.get(index) {
            entry["shim"] = json!(shim);
        }
        (call.variant.name().into(), entry)
    });
    let comparisons = explanation.comparisons().map(|(call, differences)| {
        json!({ "from": explanation.calls[0].variant.name(), "to": call.variant.name(), "differences": differences })
    });
    json!({
        "name": explanation.name,
        "example_tail": explanation.is_example_tail,
        "variants": Value::Object(variants.collect()),
        "comparisons": Vec::from_iter(comparisons),
    })
}

fn variant(call: &Call) -> Value {
    let (Ok(signature), Ok(plan)) = (&call.signature, &call.plan) else {
        return json!({ "refusal": call.refusal() });
    };
    let mut arguments: Vec<_> =
        (0..call.values.len()).filter_map(|index| value(call, index)).collect();
    let result = arguments.pop();
    json!({ "signature": signature.to_string(), "arguments": arguments, "result": result, "stack_size": plan.stack_size() })
}

fn value(call: &Call, index: usize) -> Option<Value> {
    let ((ty, placement), value) = (call.placed(index)?, &call.values[index]);
    let registers = |file, first: u8, count: u8| {
        Vec::from_iter((first..first + count).map(|number| format!("{file}{number}")))
    };
    let (registers, stack_offset) = match placement.location() {
        Location::X { first, count } => (registers('x', first, count), None),
        Location::V { first, count, .. } => (registers('v', first, count), None),
        Location::Stack { offset, .. } => (Vec::new(), Some(offset)),
        Location::Split => (registers('x', 7, 1), Some(0)),
        _ => (Vec::new(), None),
    };
    Some(json!({
        "name": value.name,
        "type": value.spelling,
        "variadic": call.is_unnamed(index),
        "size": ty.size(call.variant),
        "align": ty.align(call.variant),
        "place": placement.to_string(),
        "registers": registers,
        "stack_offset": stack_offset,
        "indirect": placement.is_indirect(),
        "rule": placement.rule(),
    }))
}
