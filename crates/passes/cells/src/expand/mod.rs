//! Expansion of cell operators into the core language.
//!
//! CD++ evaluates every operand. Here an operand that cannot change the result is left out unless
//! it sends or faults. Leaving out a random draw changes no distribution.

mod arithmetic;
mod compare;
mod draws;
mod integers;
mod list;
mod logic;
mod sweep;
mod transcendental;
mod value;

use std::collections::BTreeSet;

use devsc_ir::cells::{CellOperator, CellRules};
use devsc_ir::{Block, Expr, ExprKind, Function, Statement, StatementKind};

pub use list::{Expanded, Mistake, Outcome, RuleRef, expand_condition, expand_list, expand_number};
pub use sweep::{BAND_NUDGE, Sweep, expand_sweep};

use crate::number::{Number, known};
use crate::{Registers, Slot, Storage};

/// Something that is worth computing only once.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Remembered {
    Slot(Slot),
    Count { layer: usize, value_bits: u64 },
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Purpose {
    /// Sends happen, and mistakes end the routine with their outcome.
    Evaluate,
    /// Nothing is sent, and a mistake is an undefined value.
    Inspect,
    /// Sends and mistakes fail, which leaves the cell to the ordinary routine.
    Sweep,
}

struct Expander<'a> {
    rules: &'a CellRules,
    registers: &'a Registers,
    storage: &'a dyn Storage,
    purpose: Purpose,
    function: Function,
    /// The statements of the innermost open block.
    block: Block,
    /// The locals that hold a value at this point of the code.
    remembered: Vec<(Remembered, Number)>,
    /// Inside an operand that may be skipped, statements would cost a second branch.
    is_in_operand: bool,
    outcomes: Vec<Outcome>,
    reads: BTreeSet<Slot>,
    rule: Option<RuleRef>,
}

impl<'a> Expander<'a> {
    fn new(
        rules: &'a CellRules,
        registers: &'a Registers,
        storage: &'a dyn Storage,
        purpose: Purpose,
        function: Function,
    ) -> Expander<'a> {
        Expander {
            rules,
            registers,
            storage,
            purpose,
            function,
            block: Block::new(),
            remembered: Vec::new(),
            is_in_operand: false,
            outcomes: Vec::new(),
            reads: BTreeSet::new(),
            rule: None,
        }
    }

    fn finish(mut self) -> Expanded {
        self.function.body.statements = self.block;
        Expanded {
            function: self.function,
            outcomes: self.outcomes,
            reads: self.reads.into_iter().collect(),
        }
    }

    fn assign(&mut self, place: &Expr, value: Expr) {
        self.block.push(Statement::assign(place.clone(), value));
    }

    /// A new local that starts with this value.
    fn variable(&mut self, value: Expr) -> Expr {
        let local = self.function.body.declare("v", value.ty.clone());
        self.assign(&local, value);
        local
    }

    /// An expression that can be repeated at no cost.
    fn hold(&mut self, value: Expr) -> Expr {
        match value.kind {
            ExprKind::Constant(_) | ExprKind::Variable(_) => value,
            _ => self.variable(value),
        }
    }

    fn share(&mut self, number: Number) -> Number {
        Number {
            code: self.hold(number.code),
            bounds: number.bounds,
        }
    }

    /// Collects the statements that `build` adds, for a block that may not run.
    fn scope<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> (Block, T) {
        let outer = std::mem::take(&mut self.block);
        let remembered = self.remembered.len();
        let result = build(self);
        self.remembered.truncate(remembered);
        (std::mem::replace(&mut self.block, outer), result)
    }

    fn operand<T>(&mut self, build: impl FnOnce(&mut Self) -> T) -> (Block, T) {
        let outer = std::mem::replace(&mut self.is_in_operand, true);
        let built = self.scope(build);
        self.is_in_operand = outer;
        built
    }

    fn branch(&mut self, condition: Expr, then: Block, otherwise: Block) {
        match known(&condition) {
            Some(true) => self.block.extend(then),
            Some(false) => self.block.extend(otherwise),
            None => self
                .block
                .push(Statement::branch(condition, then, otherwise)),
        }
    }

    fn when(&mut self, condition: Expr, build: impl FnOnce(&mut Self)) {
        let (then, ()) = self.scope(build);
        self.branch(condition, then, Block::new());
    }

    fn repeat_while(&mut self, condition: Expr, build: impl FnOnce(&mut Self)) {
        let (body, ()) = self.scope(build);
        self.block.push(Statement::repeat_while(condition, body));
    }

    fn recall(&self, key: Remembered) -> Option<Number> {
        let found = self.remembered.iter().rfind(|(other, _)| *other == key);
        found.map(|(_, number)| number.clone())
    }

    fn remember(&mut self, key: Remembered, number: Number) -> Number {
        if self.is_in_operand {
            return number;
        }
        let number = self.share(number);
        self.remembered.push((key, number.clone()));
        number
    }

    fn read(&mut self, slot: Slot) -> Number {
        self.reads.insert(slot);
        let key = Remembered::Slot(slot);
        if let Some(number) = self.recall(key) {
            return number;
        }
        let number = Number::new(self.storage.place(slot), self.storage.bounds(slot));
        // When all rules are tested, the code goes on after a rule that has assigned.
        if self.rules.tests_all_rules && matches!(slot, Slot::Variable(_)) {
            return number;
        }
        self.remember(key, number)
    }

    fn register(&self, register: usize) -> Expr {
        self.storage.place(Slot::Register(register))
    }

    /// Leaves this cell to the ordinary routine.
    fn decline(&mut self) {
        let reason = Expr::text("this cell cannot be swept");
        self.block.push(Statement::new(StatementKind::Fail(reason)));
    }

    fn end_with(&mut self, outcome: Outcome) {
        self.block
            .push(Statement::give(Expr::int(self.outcomes.len() as i64)));
        self.outcomes.push(outcome);
    }

    fn mistake(&mut self, mistake: Mistake, at: &Expr) {
        match (self.purpose, self.rule) {
            (Purpose::Evaluate, Some(rule)) => {
                self.end_with(Outcome::Mistake {
                    rule,
                    mistake,
                    span: at.span,
                });
            }
            (Purpose::Sweep, _) => self.decline(),
            _ => {}
        }
    }

    /// Whether a user could tell that the expression was skipped.
    fn must_run(&self, expression: &Expr) -> bool {
        expression.contains(&|part| match part.as_neighbor() {
            Some((_, offset)) => !self.rules.neighbors.contains(&offset),
            None => matches!(part.cell_operator(), Some(CellOperator::Send(_))),
        })
    }
}
