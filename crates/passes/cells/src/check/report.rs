//! Words what the search has found.

use devsc_diagnostics::Diagnostic;
use devsc_ir::cells::{CellRules, PlaneId};
use devsc_ir::{Expr, Value};

use super::domains::{Domain, Domains};
use super::explore::{Example, Findings};
use crate::number::known;
use crate::{
    CONFLICTING_RULES, DEAD_RULE, MISSING_RULE, RuleRef, Slot, point_at_rule, show_offset,
};

pub(super) fn report(
    rules: &CellRules,
    used: &[RuleRef],
    findings: &Findings,
    problems: &mut Vec<Diagnostic>,
) {
    for &rule in used {
        let dead = dead_rule(rules, rule, findings);
        let problem = dead.or_else(|| conflict(rules, rule, findings));
        problems.extend(problem.map(|problem| point_at_rule(problem, rule.of(rules))));
    }
    for (&(list, are_false), example) in &findings.gaps {
        if !are_false && findings.gaps.contains_key(&(list, true)) {
            continue;
        }
        let list = &rules.lists[list];
        let consequence = if are_false {
            "every condition is then false, and the run stops"
        } else {
            "a condition is then unknown, and the cell does nothing"
        };
        let message = format!("the rules of `{}` leave out some neighbourhoods", list.name);
        problems.push(
            Diagnostic::warning(MISSING_RULE, list.span, message)
                .note(show_example(rules, example))
                .note(consequence)
                .help("end the list with a rule whose condition is `t`"),
        );
    }
}

fn dead_rule(rules: &CellRules, reference: RuleRef, findings: &Findings) -> Option<Diagnostic> {
    let rule = reference.of(rules);
    let problem = || Diagnostic::warning(DEAD_RULE, rule.span, "this rule can never fire");
    let has_effect = rule
        .condition
        .contains(&|part| part.cell_operator().is_some_and(|it| it.has_effect()));
    for earlier in &rules.lists[reference.list].rules[..reference.position] {
        if known(&earlier.condition) == Some(true) {
            return Some(problem().also(earlier.span, "this earlier rule is always true"));
        }
        if !has_effect && is_same(&earlier.condition, &rule.condition) {
            return Some(problem().also(earlier.span, "this earlier rule has the same condition"));
        }
    }
    // A default that is never needed does no harm, and a rule may be there only to send.
    let (fired, domains) = findings.complete.as_ref()?;
    let is_dead =
        !fired.contains(&reference) && known(&rule.condition) != Some(true) && !has_effect;
    is_dead.then(|| {
        let mut problem =
            problem().note("its condition is never true, or only when an earlier rule is");
        problem.notes.extend(show_domains(rules, domains));
        problem
    })
}

/// Whether two expressions of rules are equal but for their spans.
fn is_same(left: &Expr, right: &Expr) -> bool {
    if left.cell_operator().is_none() {
        return left.kind == right.kind;
    }
    let mut pairs = left.operands().iter().zip(right.operands());
    left.cell_operator() == right.cell_operator()
        && left.operands().len() == right.operands().len()
        && pairs.all(|(left, right)| is_same(left, right))
}

fn conflict(rules: &CellRules, rule: RuleRef, findings: &Findings) -> Option<Diagnostic> {
    let (first, example) = findings.conflicts.get(&rule)?;
    let message = "two rules can be true at once, and disagree";
    Some(
        Diagnostic::warning(CONFLICTING_RULES, rule.of(rules).span, message)
            .also(first.of(rules).span, "this one comes first, so it wins")
            .note(show_example(rules, example)),
    )
}

fn show_example(rules: &CellRules, example: &Example) -> String {
    let show = |&(slot, value): &(Slot, f64)| {
        let name = match slot {
            Slot::Shown { layer: 0, neighbor } => show_offset(&rules.neighbors[neighbor]),
            Slot::Shown { layer, neighbor } => {
                format!(
                    "{}~{}",
                    show_offset(&rules.neighbors[neighbor]),
                    rules.planes[PlaneId::new(layer)]
                )
            }
            Slot::Variable(variable) => format!("${}", rules.variables[variable]),
            Slot::Coordinate(axis) => format!("cellpos({axis})"),
            Slot::Register(_) => return None,
        };
        Some(format!("{name} = {}", Value::show_real(value)))
    };
    let values: Vec<String> = example.iter().filter_map(show).collect();
    if values.is_empty() {
        "this holds whatever the cell sees".to_owned()
    } else {
        format!("for example: {}", values.join(", "))
    }
}

fn show_domains(rules: &CellRules, domains: &Domains) -> Option<String> {
    let planes = rules
        .planes
        .iter()
        .map(|name| format!("`{name}`"))
        .zip(&domains.planes);
    let variables = rules
        .variables
        .iter()
        .map(|name| format!("`${name}`"))
        .zip(&domains.variables);
    let show = |(name, domain): (String, &Domain)| {
        let Domain::Listed(values) = domain else {
            return None;
        };
        let mut values = values.clone();
        values.sort_by(f64::total_cmp);
        let values: Vec<String> = values.into_iter().map(Value::show_real).collect();
        Some(format!("{name} is only ever {}", values.join(", ")))
    };
    let lists: Vec<String> = planes.chain(variables).filter_map(show).collect();
    (!lists.is_empty()).then(|| format!("from these first values, {}", lists.join("; ")))
}
