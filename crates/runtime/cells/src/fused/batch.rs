//! One call of a routine for up to 64 cells. Most cells that wake have nothing to do, and the
//! routine goes on to the next without returning.

use devsc_cell_passes::{Expanded, Outcome};
use devsc_ir::cells::CellRules;
use devsc_ir::{Block, Builtin, Expr, Statement, StatementKind, Type, Value};

/// What a routine gives when no cell is left.
const DONE: i64 = -1;

/// The parameters and the local through which a routine goes from cell to cell.
pub(crate) struct Cursor {
    /// The position of bit 0.
    pub first: Expr,
    /// A bit for each cell to evaluate.
    pub cells: Expr,
    pub position: Expr,
}

/// A cell at which a routine has stopped, because something came of its rules.
pub(crate) struct Stop {
    pub bit: u32,
    /// A position in the list of outcomes.
    pub outcome: usize,
}

impl Stop {
    #[inline]
    pub fn of(result: i64) -> Option<Stop> {
        (result != DONE).then_some(Stop {
            bit: (result & 63) as u32,
            outcome: (result >> 6) as usize,
        })
    }
}

impl Cursor {
    /// Puts the body for one cell into a loop over the cells.
    pub fn wrap(&self, rules: &CellRules, expanded: &mut Expanded) {
        let wrapping =
            |operation, left: &Expr, right| Expr::builtin(operation, vec![left.clone(), right]);
        let body = &mut expanded.function.body;
        let (left, bit) = (
            body.declare("left", Type::Int),
            body.declare("bit", Type::Int),
        );
        let lower_bits = wrapping(Builtin::WrappingSubtract, &left, Expr::int(1));
        let mut round = vec![
            Statement::assign(
                bit.clone(),
                Expr::builtin(Builtin::TrailingZeros, vec![left.clone()]),
            ),
            Statement::assign(left.clone(), left.clone() & lower_bits),
            Statement::assign(
                self.position.clone(),
                wrapping(Builtin::WrappingAdd, &self.first, bit.clone()),
            ),
        ];
        round.append(&mut body.statements);
        let is_idle: Vec<bool> = (expanded.outcomes.iter())
            .map(|outcome| is_idle(rules, outcome))
            .collect();
        redirect(&mut round, &is_idle, &bit, 0);
        body.statements = vec![
            Statement::assign(left.clone(), self.cells.clone()),
            Statement::repeat_while(!left.equal(Expr::int(0)), round),
            Statement::give(Expr::int(DONE)),
        ];
    }
}

/// Whether the engine would find nothing to output, to send or to report.
fn is_idle(rules: &CellRules, outcome: &Outcome) -> bool {
    let Outcome::Fired { rule, planes } = outcome else {
        return false;
    };
    let delay = rule.of(rules).delay.as_constant().and_then(Value::as_real);
    planes.is_empty() && rules.outlets.is_empty() && delay.is_some_and(|delay| delay >= 0.0)
}

/// Makes each `return` of an outcome go on to the next cell, or say which cell it is about.
fn redirect(block: &mut Block, is_idle: &[bool], bit: &Expr, inner_loops: u32) {
    for statement in block {
        if let StatementKind::Return(Some(outcome)) = &statement.kind {
            let known = outcome.as_constant().and_then(Value::as_int);
            statement.kind = if known.is_some_and(|position| is_idle[position as usize]) {
                StatementKind::Continue(inner_loops)
            } else {
                let high = Expr::builtin(
                    Builtin::WrappingMultiply,
                    vec![outcome.clone(), Expr::int(64)],
                );
                StatementKind::Return(Some(high | bit.clone()))
            };
        }
        let is_loop = matches!(
            statement.kind,
            StatementKind::While { .. } | StatementKind::For { .. }
        );
        for inner in statement.blocks_mut() {
            redirect(inner, is_idle, bit, inner_loops + u32::from(is_loop));
        }
    }
}
