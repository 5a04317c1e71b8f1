//! CD++ 4.1 keeps the default rules in every cell that has a coordinate of 0, whatever its zone.
//! So the default rules that it is given find a cell's zone by `cellpos`.

use devsc_ir::Value;
use devsc_ir::cells::{CellSpace, Zone};
use devsc_rules::Spelling;

use crate::section::wrap;

pub fn touches(zone: &Zone) -> bool {
    zone.low.contains(&0)
}

/// The lines of a section that gives each such cell the rules of its zone.
pub fn rules(space: &CellSpace, spelling: &Spelling) -> Vec<String> {
    let zones: Vec<&Zone> = space
        .zones
        .iter()
        .rev()
        .filter(|zone| touches(zone))
        .collect();
    let rules_of = |list| space.rules.chain(list).flat_map(|list| &list.rules);
    let mut lines = Vec::new();
    for group in zones.chunk_by(|a, b| a.rules == b.rules) {
        let boxes: Vec<String> = group.iter().map(|zone| holds_cell(zone, space)).collect();
        let guard = match &boxes[..] {
            [only] => only.clone(),
            // CD++ cannot read a very long line.
            _ => format!("({})", wrap(boxes.join(" or ").split(' '), 1000).join("\n")),
        };
        let mut has_last_resort = false;
        for rule in rules_of(group[0].rules) {
            let (action, condition) = (spelling.action(rule), spelling.expression(&rule.condition));
            lines.push(format!("rule : {action} {{ {guard} and ({condition}) }}"));
            has_last_resort |= rule.condition.as_constant() == Some(&Value::Bool(true));
        }
        if !has_last_resort {
            lines.push(format!("rule : {{ }} 0 {{ {guard} }}"));
        }
    }
    lines.extend(rules_of(space.local_rules).map(|rule| format!("rule : {}", spelling.rule(rule))));
    lines
}

fn holds_cell(zone: &Zone, space: &CellSpace) -> String {
    let mut tests = Vec::new();
    for (axis, length) in space.shape.0.iter().enumerate() {
        let (low, high) = (zone.low[axis], zone.high[axis]);
        if low == high {
            tests.push(format!("cellpos({axis}) = {low}"));
            continue;
        }
        if low > 0 {
            tests.push(format!("cellpos({axis}) >= {low}"));
        }
        if high + 1 < *length {
            tests.push(format!("cellpos({axis}) <= {high}"));
        }
    }
    match tests.is_empty() {
        true => "t".to_owned(),
        false => format!("({})", tests.join(" and ")),
    }
}
