//! Finds faults in rules without running them.

mod domains;
mod explore;
mod program;
mod report;

use std::sync::Arc;

use devsc_diagnostics::Diagnostic;
use devsc_ir::cells::{CellRules, CellSpace, RuleListId};
use devsc_ir::{Expr, Model, Module};
use rustc_hash::FxHashMap;

use crate::{READS_OUTSIDE, RuleRef, point_at_rule, show_offset};

/// Checks every cell space of a verified module. Spaces that share rules are checked together.
pub fn check_rules(module: &Module) -> Vec<Diagnostic> {
    let mut groups: Vec<Vec<&CellSpace>> = Vec::new();
    let mut positions = FxHashMap::default();
    for space in module.models().iter().filter_map(Model::as_cells) {
        let position = *positions
            .entry(Arc::as_ptr(&space.rules))
            .or_insert(groups.len());
        groups.resize_with(groups.len().max(position + 1), Vec::new);
        groups[position].push(space);
    }
    let mut problems = Vec::new();
    for spaces in groups {
        let rules = &*spaces[0].rules;
        let lists = used_lists(&spaces);
        let mut used: Vec<RuleRef> = lists
            .iter()
            .flat_map(|&list| RuleRef::chain(rules, list))
            .collect();
        used.sort_unstable();
        used.dedup();
        for &rule in &used {
            reads_outside(rules, rule, &mut problems);
        }
        let findings = explore::explore(rules, &spaces, &lists);
        report::report(rules, &used, &findings, &mut problems);
    }
    problems
}

fn used_lists(spaces: &[&CellSpace]) -> Vec<RuleListId> {
    let mut lists: Vec<RuleListId> = spaces.iter().flat_map(|space| space.used_lists()).collect();
    lists.sort_unstable();
    lists.dedup();
    lists
}

fn reads_outside(rules: &CellRules, rule: RuleRef, problems: &mut Vec<Diagnostic>) {
    let rule = rule.of(rules);
    let mut reported = Vec::new();
    let mut check = |part: &Expr| {
        let Some((_, offset)) = part.as_neighbor() else {
            return;
        };
        if rules.neighbors.contains(&offset) || reported.contains(&offset) {
            return;
        }
        let shown = show_offset(&offset);
        let problem = Diagnostic::warning(
            READS_OUTSIDE,
            part.span,
            format!("{shown} is not in the neighbourhood"),
        )
        .note("the run stops if a cell evaluates this")
        .help(format!("add {shown} to the space's neighbours"));
        problems.push(point_at_rule(problem, rule));
        reported.push(offset);
    };
    rule.expressions()
        .for_each(|expression| expression.walk(&mut check));
}
