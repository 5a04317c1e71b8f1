//! Three-valued conditions.

use devsc_ir::cells::{CellFunction, CellOperator};
use devsc_ir::{Expr, Statement};

use super::Expander;
use crate::number::{both, either, known, not};

/// Neither holds when the condition is unknown.
pub(super) struct Truth {
    pub is_true: Expr,
    pub is_false: Expr,
}

impl Truth {
    pub fn two_valued(holds: Expr) -> Truth {
        Truth {
            is_false: not(holds.clone()),
            is_true: holds,
        }
    }

    fn is(self, wanted: bool) -> Expr {
        if wanted { self.is_true } else { self.is_false }
    }
}

pub(super) fn function_of(expression: &Expr) -> Option<CellFunction> {
    match expression.cell_operator()? {
        CellOperator::Function(function) => Some(function),
        _ => None,
    }
}

impl Expander<'_> {
    /// Runs `build` where the condition is true. Each operand of a chain of `and`s is a branch.
    pub(super) fn when_true(&mut self, condition: &Expr, build: impl FnOnce(&mut Self)) {
        let mut tests = Vec::new();
        let mut first = condition;
        while let (Some(CellFunction::And), [left, right]) = (function_of(first), first.operands())
        {
            if self.must_run(right) {
                break;
            }
            tests.push(right);
            first = left;
        }
        tests.push(first);
        self.when_all(&tests, build);
    }

    /// The tests are in reverse order.
    fn when_all(&mut self, tests: &[&Expr], build: impl FnOnce(&mut Self)) {
        match tests.split_last() {
            None => build(self),
            Some((test, rest)) => {
                let holds = self.holds(test, true);
                if known(&holds) != Some(false) {
                    self.when(holds, |this| this.when_all(rest, build));
                }
            }
        }
    }

    /// Whether the condition has the wanted value. An unknown one has neither.
    pub(super) fn holds(&mut self, condition: &Expr, wanted: bool) -> Expr {
        use CellFunction::*;
        match (function_of(condition), condition.operands()) {
            (Some(Not), [operand]) => self.holds(operand, !wanted),
            (Some(function @ (And | Or | Imp)), [left, right]) => {
                let left = self.holds(left, wanted != (function == Imp));
                self.connect(left, right, wanted, (function == And) == wanted)
            }
            (Some(Xor | Eqv), _) => self.truth(condition).is(wanted),
            (Some(function), operands) => self.test(function, operands, wanted),
            (None, _) => Expr::bool(known(condition) == Some(wanted)),
        }
    }

    fn connect(&mut self, left: Expr, right: &Expr, wanted: bool, needs_both: bool) -> Expr {
        let join = if needs_both { both } else { either };
        if self.must_run(right) {
            return join(left, self.holds(right, wanted));
        }
        let (mut statements, right) = self.operand(|this| this.holds(right, wanted));
        if statements.is_empty() {
            return join(left, right);
        }
        let result = self.variable(left);
        statements.push(Statement::assign(result.clone(), right));
        let is_open = if needs_both {
            result.clone()
        } else {
            !result.clone()
        };
        self.branch(is_open, statements, Vec::new());
        result
    }

    /// All that there is to know of a condition, which is evaluated once and in full.
    pub(super) fn truth(&mut self, condition: &Expr) -> Truth {
        use CellFunction::*;
        let truth = match (function_of(condition), condition.operands()) {
            (Some(Not), [operand]) => {
                let Truth { is_true, is_false } = self.truth(operand);
                Truth {
                    is_true: is_false,
                    is_false: is_true,
                }
            }
            (Some(function @ (And | Or | Imp | Xor | Eqv)), [left, right]) => {
                let (left, right) = (self.truth(left), self.truth(right));
                kleene(function, left, right)
            }
            (Some(function), operands) => self.test_fully(function, operands),
            (None, _) => Truth::two_valued(condition.clone()),
        };
        Truth {
            is_true: self.hold(truth.is_true),
            is_false: self.hold(truth.is_false),
        }
    }
}

fn kleene(function: CellFunction, left: Truth, right: Truth) -> Truth {
    let Truth {
        is_true: a,
        is_false: not_a,
    } = left;
    let Truth {
        is_true: b,
        is_false: not_b,
    } = right;
    let (is_true, is_false) = match function {
        CellFunction::And => (both(a, b), either(not_a, not_b)),
        CellFunction::Or => (either(a, b), both(not_a, not_b)),
        CellFunction::Imp => (either(not_a, b), both(a, not_b)),
        CellFunction::Xor => (
            either(
                both(a.clone(), not_b.clone()),
                both(not_a.clone(), b.clone()),
            ),
            either(both(a, b), both(not_a, not_b)),
        ),
        _ => return Truth::two_valued(!((a ^ b) | (not_a ^ not_b))),
    };
    Truth { is_true, is_false }
}
