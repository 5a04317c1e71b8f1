//! A list of rules as one function, which says how its evaluation ended.

use devsc_ir::cells::{CellOperator, CellRules, DelayKind, PlaneId, Rule, RuleListId};
use devsc_ir::{Expr, Function, Span, Statement, Type};

use super::compare::can_be_unknown;
use super::logic::function_of;
use super::{Expander, Purpose, Remembered};
use crate::number::{Number, both, known, not};
use crate::{Bounds, Registers, Slot, Storage, layers};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RuleRef {
    pub list: RuleListId,
    pub position: usize,
}

impl RuleRef {
    pub fn of(self, rules: &CellRules) -> &Rule {
        &rules.lists[self.list].rules[self.position]
    }

    /// The rules of a list and of those that its `else` leads to, in the order they are tried.
    pub fn chain(rules: &CellRules, first: RuleListId) -> impl Iterator<Item = RuleRef> {
        let lists = std::iter::successors(Some(first), |&list| rules.lists[list].otherwise);
        lists.take(rules.lists.len()).flat_map(|list| {
            (0..rules.lists[list].rules.len()).map(move |position| RuleRef { list, position })
        })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mistake {
    OutsideNeighborhood,
    NoSuchAxis,
    /// The search for a prime would take too long.
    TooLarge,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Outcome {
    /// The delay and the results are in their registers.
    Fired {
        rule: RuleRef,
        /// The planes that have a result. It leaves out those that cannot have changed.
        planes: Box<[PlaneId]>,
    },
    /// No rule is true, but a condition is unknown or random.
    Undecided,
    NoRule,
    /// This rule is true as well as the one in [`Registers::WINNER`], and they disagree.
    Conflict(RuleRef),
    Mistake {
        rule: RuleRef,
        mistake: Mistake,
        span: Span,
    },
}

pub struct Expanded {
    /// It holds no span, so equal rules from different texts give equal functions.
    pub function: Function,
    /// The function's result is a position in this list.
    pub outcomes: Vec<Outcome>,
    /// Every slot that the function may read.
    pub reads: Vec<Slot>,
}

/// Gives `function`, whose result is an `int`, the body that evaluates a list for one cell.
pub fn expand_list(
    rules: &CellRules,
    list: RuleListId,
    registers: &Registers,
    storage: &dyn Storage,
    function: Function,
) -> Expanded {
    let mut expander = Expander::new(rules, registers, storage, Purpose::Evaluate, function);
    let chain: Vec<RuleRef> = RuleRef::chain(rules, list).collect();
    if rules.tests_all_rules {
        expander.test_all(&chain);
    } else {
        for &rule in &chain {
            expander.rule = Some(rule);
            let condition = &rule.of(rules).condition;
            expander.when_true(condition, |this| {
                let outcome = this.fire(rule);
                this.end_with(outcome);
            });
            if known(condition) == Some(true) {
                return expander.finish();
            }
        }
    }
    expander.give_up(&chain);
    expander.finish()
}

/// Gives `function`, whose result is a `real`, the body of one expression. It sends nothing.
pub fn expand_number(
    rules: &CellRules,
    registers: &Registers,
    storage: &dyn Storage,
    function: Function,
    value: &Expr,
) -> Expanded {
    let mut expander = Expander::new(rules, registers, storage, Purpose::Inspect, function);
    let result = expander.number(value).code;
    expander.block.push(Statement::give(result));
    expander.finish()
}

/// Like [`expand_number`], giving 1 if a condition has the wanted value and otherwise 0.
pub fn expand_condition(
    rules: &CellRules,
    registers: &Registers,
    storage: &dyn Storage,
    function: Function,
    condition: &Expr,
    wanted: bool,
) -> Expanded {
    let mut expander = Expander::new(rules, registers, storage, Purpose::Inspect, function);
    let holds = expander.holds(condition, wanted);
    expander.block.push(Statement::give(holds.cast(Type::Real)));
    expander.finish()
}

fn is_random(condition: &Expr) -> bool {
    condition.contains(&|part| function_of(part).is_some_and(|function| function.is_random()))
}

impl Expander<'_> {
    fn fire(&mut self, reference: RuleRef) -> Outcome {
        let rule = reference.of(self.rules);
        let delay = self.number(&rule.delay);
        self.assign(&self.register(Registers::DELAY), delay.code);
        for (variable, value) in &rule.assignments {
            let slot = Slot::Variable(*variable);
            let value = self.number(value);
            let value = self.remember(Remembered::Slot(slot), value);
            self.assign(&self.storage.place(slot), value.code);
        }
        let mut planes = Vec::new();
        for (plane, value) in &rule.results {
            if self.changes_nothing(*plane, value) {
                continue;
            }
            planes.push(*plane);
            for (layer, element) in layers(self.rules, *plane).zip(self.tuple(value)) {
                self.assign(&self.register(self.registers.result(layer)), element.code);
            }
        }
        Outcome::Fired {
            rule: reference,
            planes: planes.into(),
        }
    }

    /// Whether a result is the very value that it will be compared with.
    fn changes_nothing(&self, plane: PlaneId, value: &Expr) -> bool {
        let rules = self.rules;
        let is_own = value.cell_operator() == Some(CellOperator::Neighbor(plane))
            && (value.as_neighbor())
                .is_some_and(|(_, offset)| offset.iter().all(|&step| step == 0));
        is_own
            && rules.delay == DelayKind::Transport
            && rules.quantum.is_none()
            && !rules.tests_all_rules
    }

    fn test_all(&mut self, chain: &[RuleRef]) {
        let winner = self.variable(Expr::int(-1));
        let has_none = winner.clone().less(Expr::int(0));
        let mut has_drawn = false;
        for list in chain.chunk_by(|a, b| a.list == b.list) {
            for &rule in list {
                self.rule = Some(rule);
                let condition = &rule.of(self.rules).condition;
                has_drawn |= is_random(condition);
                self.when_true(condition, |this| {
                    let (later, ()) = this.scope(|this| {
                        // CD++ lets random rules overlap.
                        if !has_drawn {
                            this.compare_with_winner(rule, &winner);
                        }
                    });
                    let (first, ()) = this.scope(|this| {
                        let outcome = this.fire(rule);
                        this.assign(&winner, Expr::int(this.outcomes.len() as i64));
                        this.outcomes.push(outcome);
                    });
                    this.branch(has_none.clone(), first, later);
                });
            }
            self.when(!has_none.clone(), |this| {
                this.block.push(Statement::give(winner.clone()))
            });
        }
    }

    fn compare_with_winner(&mut self, reference: RuleRef, winner: &Expr) {
        let rule = reference.of(self.rules);
        self.purpose = Purpose::Inspect;
        let mut pairs = vec![(Registers::DELAY, self.number(&rule.delay))];
        for (plane, value) in &rule.results {
            let results = layers(self.rules, *plane).map(|layer| self.registers.result(layer));
            pairs.extend(
                results
                    .collect::<Vec<_>>()
                    .into_iter()
                    .zip(self.tuple(value)),
            );
        }
        self.purpose = Purpose::Evaluate;
        let mut agree = self.sets_same_planes(rule, winner);
        for (register, value) in pairs {
            let earlier = Number::new(self.register(register), Bounds::ANY);
            agree = both(agree, self.equal(earlier, value));
        }
        self.when(not(agree), |this| {
            this.assign(
                &this.register(Registers::WINNER),
                winner.clone().cast(Type::Real),
            );
            this.end_with(Outcome::Conflict(reference));
        });
    }

    fn sets_same_planes(&self, rule: &Rule, winner: &Expr) -> Expr {
        let mut same = Expr::bool(true);
        for (position, outcome) in self.outcomes.iter().enumerate() {
            let Outcome::Fired { planes, .. } = outcome else {
                continue;
            };
            let is_set = |(plane, _): &(PlaneId, Expr)| planes.contains(plane);
            if planes.len() != rule.results.len() || !rule.results.iter().all(is_set) {
                same = both(same, !winner.clone().equal(Expr::int(position as i64)));
            }
        }
        same
    }

    /// No rule is true. Only here does it matter which conditions were unknown.
    fn give_up(&mut self, chain: &[RuleRef]) {
        let rules = self.rules;
        let conditions = || chain.iter().map(|rule| &rule.of(rules).condition);
        if conditions().any(is_random) {
            return self.end_with(Outcome::Undecided);
        }
        self.purpose = Purpose::Inspect;
        for condition in conditions() {
            if condition.contains(&|part| function_of(part).is_some_and(can_be_unknown)) {
                let is_false = self.holds(condition, false);
                self.when(not(is_false), |this| this.end_with(Outcome::Undecided));
            }
        }
        self.end_with(Outcome::NoRule);
    }
}
