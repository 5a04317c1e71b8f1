//! Tries a list of rules on every neighbourhood that the known values can form.
//!
//! A value is chosen only when a rule reads it, and neighbours that are only counted are tried in
//! one order. What the rules give is added to the known values, until nothing new turns up. So all
//! that can happen in a run is tried, and perhaps more.

use std::collections::{BTreeMap, BTreeSet};

use devsc_ir::FunctionId;
use devsc_ir::cells::{CellRules, CellSpace, RuleListId};

use super::domains::{Domain, Domains};
use super::program::{Evaluation, Program, RuleCode};
use crate::number::known;
use crate::{RuleRef, Slot};

/// In nodes of the functions that are evaluated. It takes about a second.
const MOST_WORK: u64 = 30_000_000;
/// The search is recursive, and this bounds its depth.
const MOST_RULES_AND_VALUES: usize = 400;

pub(super) type Example = Vec<(Slot, f64)>;

#[derive(Default)]
pub(super) struct Findings {
    /// If the search came to its end: the rules that can fire, and the values that it found.
    pub complete: Option<(BTreeSet<RuleRef>, Domains)>,
    /// By list, and by whether every condition is false and not merely unknown.
    pub gaps: BTreeMap<(RuleListId, bool), Example>,
    /// For a rule, an earlier one that is true as well and disagrees.
    pub conflicts: BTreeMap<RuleRef, (RuleRef, Example)>,
}

/// Gets the search, and a number or `None` for any value.
type Visit<'v, 'a> = &'v mut dyn FnMut(&mut Search<'a>, Option<f64>);

struct Search<'a> {
    rules: &'a CellRules,
    program: Program,
    /// The values that this round tries, and those that it has found.
    tried: Domains,
    found: Domains,
    has_grown: bool,
    work: u64,
    chain: Vec<RuleRef>,
    /// The neighbours that some rule of the chain reads by their offset.
    named: BTreeSet<Slot>,
    /// Each value with its position in its domain. A later entry hides an earlier one.
    chosen: Vec<(Slot, Option<f64>, usize)>,
    /// How many conditions on the way here were taken to be false without knowing.
    guesses: u32,
    fired: BTreeSet<RuleRef>,
    findings: Findings,
}

pub(super) fn explore(rules: &CellRules, spaces: &[&CellSpace], lists: &[RuleListId]) -> Findings {
    let values = rules.neighbors.len() * rules.planes.len() + rules.variables.len();
    let is_small =
        |&list: &RuleListId| RuleRef::chain(rules, list).count() + values <= MOST_RULES_AND_VALUES;
    if rules.tuple_length > 1 || !lists.iter().all(is_small) {
        return Findings::default();
    }
    let first = Domains::first(spaces);
    let mut search = Search {
        rules,
        program: Program::new(rules),
        tried: first.clone(),
        found: first,
        has_grown: true,
        work: 0,
        chain: Vec::new(),
        named: BTreeSet::new(),
        chosen: Vec::new(),
        guesses: 0,
        fired: BTreeSet::new(),
        findings: Findings::default(),
    };
    while std::mem::take(&mut search.has_grown) {
        search.tried = search.found.clone();
        lists.iter().for_each(|&list| search.try_list(list));
    }
    if search.work < MOST_WORK {
        search.findings.complete = Some((search.fired, search.found));
    }
    search.findings
}

impl<'a> Search<'a> {
    fn try_list(&mut self, list: RuleListId) {
        let rules = self.rules;
        self.chain = RuleRef::chain(rules, list).collect();
        self.named.clear();
        for expression in self
            .chain
            .iter()
            .flat_map(|rule| rule.of(rules).expressions())
        {
            expression.walk(&mut |part| {
                if let Some((plane, offset)) = part.as_neighbor()
                    && let Some(neighbor) =
                        rules.neighbors.iter().position(|known| *known == offset)
                {
                    self.named.insert(Slot::Shown {
                        layer: plane.index(),
                        neighbor,
                    });
                }
            });
        }
        self.try_from(list, 0);
    }

    fn code(&self, rule: RuleRef) -> &RuleCode {
        &self.program.rules[rule.list.index()][rule.position]
    }

    /// No rule before `step` is true.
    fn try_from(&mut self, list: RuleListId, step: usize) {
        let Some(&rule) = self.chain.get(step) else {
            return self.note_gap(list, 0);
        };
        self.each_value(
            self.code(rule).is_true,
            &mut |this, is_true| match is_true {
                Some(0.0) => this.try_from(list, step + 1),
                Some(_) => {
                    this.fire(rule, 0);
                    (step + 1..this.chain.len())
                        .for_each(|later| this.look_for_conflict(rule, this.chain[later]));
                }
                None => {
                    this.fire(rule, 0);
                    this.guesses += 1;
                    this.try_from(list, step + 1);
                    this.guesses -= 1;
                }
            },
        );
    }

    /// No rule is true, and those before `step` are false.
    fn note_gap(&mut self, list: RuleListId, step: usize) {
        if self.guesses > 0 || self.findings.gaps.contains_key(&(list, true)) {
            return;
        }
        let record = |this: &mut Self, are_false| {
            let example = this.example();
            this.findings
                .gaps
                .entry((list, are_false))
                .or_insert(example);
        };
        let Some(&rule) = self.chain.get(step) else {
            return record(self, true);
        };
        self.each_value(
            self.code(rule).is_false,
            &mut |this, is_false| match is_false {
                Some(0.0) | None => record(this, false),
                Some(_) => this.note_gap(list, step + 1),
            },
        );
    }

    /// Adds what a rule gives to the known values. Its assignments before `step` have been made.
    fn fire(&mut self, reference: RuleRef, step: usize) {
        self.fired.insert(reference);
        let rule = reference.of(self.rules);
        if let Some(&(variable, _)) = rule.assignments.get(step) {
            return self.each_value(
                self.code(reference).assignments[step],
                &mut |this, value| {
                    this.has_grown |= this.found.variables[variable.index()].add(value);
                    this.chosen.push((Slot::Variable(variable), value, 0));
                    this.fire(reference, step + 1);
                    this.chosen.pop();
                },
            );
        }
        for (position, (plane, _)) in rule.results.iter().enumerate() {
            if matches!(self.found.planes[plane.index()], Domain::Listed(_)) {
                self.each_value(
                    self.code(reference).results[position],
                    &mut |this, value| {
                        this.has_grown |= this.found.planes[plane.index()].add(value);
                    },
                );
            }
        }
    }

    /// A last rule with the condition `t`, and the rules after an `else`, are meant to overlap.
    fn look_for_conflict(&mut self, first: RuleRef, later: RuleRef) {
        let rules = self.rules;
        let (a, b) = (first.of(rules), later.of(rules));
        let is_default = |condition| known(condition).is_some();
        if self.guesses > 0
            || first.list != later.list
            || is_default(&a.condition)
            || is_default(&b.condition)
            || !(a.assignments.is_empty() && b.assignments.is_empty())
            || self.findings.conflicts.contains_key(&later)
        {
            return;
        }
        let mut pairs = vec![(self.code(first).delay, self.code(later).delay)];
        for ((plane, _), &result) in a.results.iter().zip(&self.code(first).results) {
            let other = b.results.iter().position(|(other, _)| other == plane);
            pairs.extend(other.map(|other| (result, self.code(later).results[other])));
        }
        self.each_value(self.code(later).is_true, &mut |this, is_true| {
            if is_true == Some(1.0) {
                pairs
                    .iter()
                    .for_each(|&pair| this.compare(pair, first, later));
            }
        });
    }

    fn compare(
        &mut self,
        (ours, theirs): (FunctionId, FunctionId),
        first: RuleRef,
        later: RuleRef,
    ) {
        self.each_value(ours, &mut |this, a| {
            this.each_value(theirs, &mut |this, b| {
                let (Some(a), Some(b)) = (a, b) else { return };
                if (a - b).abs() > this.rules.tolerance || a.is_nan() != b.is_nan() {
                    let example = this.example();
                    this.findings
                        .conflicts
                        .entry(later)
                        .or_insert((first, example));
                }
            });
        });
    }

    /// Visits what a function gives for each choice of the values that it reads.
    fn each_value(&mut self, function: FunctionId, visit: Visit<'_, 'a>) {
        if self.work >= MOST_WORK {
            return;
        }
        self.work += self.program.cost(function);
        let choice = |slot| self.chosen.iter().rfind(|(chosen, ..)| *chosen == slot);
        let slot = match self.program.evaluate(function, |slot| choice(slot)?.1) {
            Evaluation::Number(value) => return visit(self, Some(value)),
            Evaluation::Needs(slot) if choice(slot).is_none() => slot,
            _ => return visit(self, None),
        };
        let Domain::Listed(values) = self.tried.of(slot) else {
            return visit(self, None);
        };
        for (position, &value) in values.iter().enumerate().skip(self.first_position(slot)) {
            self.chosen.push((slot, Some(value), position));
            self.each_value(function, visit);
            self.chosen.pop();
        }
    }

    /// The order of neighbours that are only counted does not matter, so their values never fall.
    fn first_position(&self, slot: Slot) -> usize {
        let counted_layer = |slot: Slot| match slot {
            Slot::Shown { layer, neighbor } if Some(neighbor) != self.rules.own_neighbor() => {
                (!self.named.contains(&slot)).then_some(layer)
            }
            _ => None,
        };
        let Some(layer) = counted_layer(slot) else {
            return 0;
        };
        let before = self
            .chosen
            .iter()
            .rfind(|(other, ..)| counted_layer(*other) == Some(layer));
        before.map_or(0, |(.., position)| *position)
    }

    fn example(&self) -> Example {
        let mut example: Example = self
            .chosen
            .iter()
            .filter_map(|&(slot, value, _)| Some((slot, value?)))
            .collect();
        example.sort_by_key(|(slot, _)| *slot);
        example
    }
}
