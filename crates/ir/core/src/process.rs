//! Turning processes, which suspend, into plain procedures.
//!
//! A new state, `point`, holds the number of the `suspend` to go on from. While it is not zero the
//! procedure is *seeking*: it skips statements and enters only the blocks that lead to that point.

use std::borrow::Cow;

use index_vec::IndexVec;
use rustc_hash::FxHashSet;

use crate::{
    Atomic, BinaryOperator, Block, Body, Case, Expr, ExprKind, LocalId, Statement, StatementKind,
    Type, Variable,
};

impl Atomic {
    /// The same model without `suspend`. Existing states keep their ids.
    pub fn expand_processes(&self) -> Cow<'_, Atomic> {
        if !self.procedures.iter().any(|procedure| procedure.is_process) {
            return Cow::Borrowed(self);
        }
        let mut expanded = self.clone();
        let mut procedures = std::mem::take(&mut expanded.procedures);
        for procedure in procedures
            .iter_mut()
            .filter(|procedure| procedure.is_process)
        {
            let (name, body) = (&procedure.function.name, &mut procedure.function.body);
            unroll_suspending_counts(body);
            promote_locals(body, name, &mut expanded);
            let mut expander = Expander {
                point: expanded.declare(format!("{name}'point"), Type::Int, None),
                chosen: body.declare("chosen", Type::Int),
                last_point: 0,
            };
            body.statements = expander.block(std::mem::take(&mut body.statements));
            procedure.is_process = false;
        }
        expanded.procedures = procedures;
        Cow::Owned(expanded)
    }
}

fn suspends(statement: &Statement) -> bool {
    statement.contains(&|inner| inner.kind == StatementKind::Suspend)
}

fn counters(body: &Body, wanted: impl Fn(&Statement) -> bool) -> FxHashSet<LocalId> {
    let mut found = FxHashSet::default();
    for statement in &body.statements {
        statement.walk(&mut |inner| match inner.kind {
            StatementKind::For { counter, .. } if wanted(inner) => drop(found.insert(counter)),
            _ => {}
        });
    }
    found
}

/// A `for` keeps its count where no state can, so one that suspends becomes a `while`.
fn unroll_suspending_counts(body: &mut Body) {
    let lasting = counters(body, suspends);
    let mut statements = std::mem::take(&mut body.statements);
    for statement in &mut statements {
        statement.rewrite(&mut |inner| match &mut inner.kind {
            StatementKind::For {
                counter,
                start,
                end,
                body: rounds,
            } if lasting.contains(counter) => {
                let (next, bound) = (
                    body.declare("next", Type::Int),
                    body.declare("bound", Type::Int),
                );
                let mut round = vec![
                    Statement::assign(body.local(*counter), next.clone()),
                    Statement::assign(next.clone(), next.clone() + Expr::int(1)),
                ];
                round.append(rounds);
                let steps = vec![
                    Statement::assign(next.clone(), start.clone()),
                    Statement::assign(bound.clone(), end.clone()),
                    Statement::repeat_while(next.less(bound), round).at(inner.span),
                ];
                *inner = Statement::branch(Expr::bool(true), steps, Vec::new()).at(inner.span);
            }
            _ => {}
        });
    }
    body.statements = statements;
}

/// Locals outlive a suspension, so they become states. Counters of the remaining `for`s need not.
fn promote_locals(body: &mut Body, process: &str, atomic: &mut Atomic) {
    let kept = counters(body, |_| true);
    let states: IndexVec<LocalId, Option<Expr>> = (body.locals.iter_enumerated())
        .map(|(id, local)| {
            let name = format!("{process}'{}'{}", local.name, id.index());
            (!kept.contains(&id)).then(|| atomic.declare(name, local.ty.clone(), None))
        })
        .collect();
    for statement in &mut body.statements {
        statement.rewrite_expressions(&mut |expression| {
            if let ExprKind::Variable(Variable::Local(id)) = expression.kind
                && let Some(state) = &states[id]
            {
                expression.kind = state.kind.clone();
            }
        });
    }
    for (local, state) in body.locals.iter_mut().zip(states) {
        if state.is_some() {
            // The local is unused now; as a large array it would still cost each call its zeroing.
            local.ty = Type::Bool;
        }
    }
}

struct Expander {
    point: Expr,
    /// A local for the number of the case that a `match` takes.
    chosen: Expr,
    /// Points are numbered from 1 in the order of the text.
    last_point: i64,
}

impl Expander {
    fn running(&self) -> Expr {
        self.point.clone().equal(Expr::int(0))
    }

    /// Holds when running, and when seeking a point that has been numbered so far.
    fn not_past(&self) -> Expr {
        self.point
            .clone()
            .binary(BinaryOperator::LessOrEqual, Expr::int(self.last_point))
    }

    fn block(&mut self, block: Block) -> Block {
        let (mut expanded, mut plain) = (Vec::new(), Vec::new());
        for statement in block {
            if !suspends(&statement) {
                plain.push(statement);
                continue;
            }
            if !plain.is_empty() {
                expanded.push(Statement::branch(
                    self.running(),
                    std::mem::take(&mut plain),
                    Vec::new(),
                ));
            }
            let entered = self.statement(statement);
            expanded.push(Statement::branch(self.not_past(), entered, Vec::new()));
        }
        // Seeking has ended by here: a block is entered only if it holds the point sought.
        expanded.append(&mut plain);
        expanded
    }

    fn statement(&mut self, statement: Statement) -> Block {
        let expanded = match statement.kind {
            StatementKind::If {
                condition,
                then,
                otherwise,
            } => {
                let then = self.block(then);
                let condition = Expr::choose(self.running(), condition, self.not_past());
                Statement::branch(condition, then, self.block(otherwise))
            }
            StatementKind::While { condition, body } => {
                Statement::repeat_while((!self.running()).or(condition), self.block(body))
            }
            StatementKind::Match {
                value,
                cases,
                otherwise,
            } => {
                return self.match_statement(value, cases, otherwise);
            }
            _ => {
                self.last_point += 1;
                let set_point = |point| Statement::assign(self.point.clone(), Expr::int(point));
                let leave = vec![
                    set_point(self.last_point),
                    Statement::new(StatementKind::Return(None)),
                ];
                Statement::branch(self.running(), leave, vec![set_point(0)])
            }
        };
        vec![expanded.at(statement.span)]
    }

    /// Picks the case's number by the value when running and by the point when seeking.
    fn match_statement(&mut self, value: Expr, cases: Vec<Case>, otherwise: Block) -> Block {
        let chosen = self.chosen.clone();
        let choose = |number| vec![Statement::assign(chosen.clone(), Expr::int(number))];
        let (mut by_value, mut by_point, mut numbered) = (Vec::new(), Vec::new(), Vec::new());
        for (number, case) in (0..).zip(cases) {
            let first_point = self.last_point + 1;
            numbered.push(Case {
                values: vec![number..=number],
                body: self.block(case.body),
            });
            by_value.push(Case {
                values: case.values,
                body: choose(number),
            });
            if first_point <= self.last_point {
                by_point.push(Case {
                    values: vec![first_point..=self.last_point],
                    body: choose(number),
                });
            }
        }
        let matching = |value, cases, otherwise| {
            Statement::new(StatementKind::Match {
                value,
                cases,
                otherwise,
            })
        };
        let picking = Statement::branch(
            self.running(),
            vec![matching(value, by_value, choose(-1))],
            vec![matching(self.point.clone(), by_point, choose(-1))],
        );
        vec![
            picking,
            matching(chosen.clone(), numbered, self.block(otherwise)),
        ]
    }
}
