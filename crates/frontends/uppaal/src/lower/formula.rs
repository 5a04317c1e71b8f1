//! Guards, invariants and queries: the expressions that may compare clocks.

use devsc_diagnostics::Span;
use devsc_timed::{Expr, Fallible, Formula, Operator, Query, Relation};

use super::expression::connect;
use super::{Lowerer, Type, mistyped};
use crate::ast::{self, Connective, ExprKind};
use crate::unsupported;

/// One side of a comparison: perhaps a clock, plus a number.
struct Side {
    clock: Option<Expr>,
    offset: Expr,
}

fn joined(connective: Connective, parts: Vec<Formula>) -> Formula {
    match connective {
        Connective::And => Formula::All(parts),
        Connective::Or => Formula::Any(parts),
    }
}

/// How a clock on the left relates to the bound. Two relations must both hold.
fn relations(operator: Operator) -> Option<&'static [Relation]> {
    Some(match operator {
        Operator::Less => &[Relation::Less],
        Operator::AtMost => &[Relation::AtMost],
        Operator::AtLeast => &[Relation::AtLeast],
        Operator::Greater => &[Relation::Greater],
        Operator::Equal | Operator::Unequal => &[Relation::AtMost, Relation::AtLeast],
        _ => return None,
    })
}

fn mirrored(relation: Relation) -> Relation {
    match relation {
        Relation::Less => Relation::Greater,
        Relation::AtMost => Relation::AtLeast,
        Relation::AtLeast => Relation::AtMost,
        Relation::Greater => Relation::Less,
    }
}

impl Lowerer {
    pub fn query(&mut self, query: &ast::Query) -> Fallible<Query> {
        Ok(match query {
            ast::Query::Possibly(it) => Query::Possibly(self.formula(it)?),
            ast::Query::Invariantly(it) => Query::Invariantly(self.formula(it)?),
            ast::Query::PotentiallyAlways(it) => Query::PotentiallyAlways(self.formula(it)?),
            ast::Query::Eventually(it) => Query::Eventually(self.formula(it)?),
            ast::Query::LeadsTo(cause, effect) => {
                Query::LeadsTo(self.formula(cause)?, self.formula(effect)?)
            }
        })
    }

    /// A guard or an invariant.
    pub(super) fn condition(&mut self, expr: Option<&ast::Expr>) -> Fallible<Formula> {
        let Some(expr) = expr else {
            return Ok(Formula::TRUE);
        };
        let formula = self.formula(expr)?;
        if formula.mentions_deadlock() {
            Err(mistyped(expr.span, "only a query can use `deadlock`"))
        } else if !formula.is_convex() {
            Err(unsupported(
                expr.span,
                "alternatives between clock bounds, outside a query,",
            ))
        } else {
            Ok(formula)
        }
    }

    fn formula(&mut self, expr: &ast::Expr) -> Fallible<Formula> {
        Ok(match &expr.kind {
            ExprKind::Deadlock => Formula::Deadlock,
            ExprKind::Not(operand) => self.formula(operand)?.negated(),
            ExprKind::Logic(connective, left, right) => {
                match (self.formula(left)?, self.formula(right)?) {
                    (Formula::Data(left), Formula::Data(right)) => {
                        Formula::Data(connect(*connective, left, right))
                    }
                    (left, right) => joined(*connective, vec![left, right]),
                }
            }
            ExprKind::Quantified(connective, binder, body) => {
                joined(*connective, self.for_each(binder, |it| it.formula(body))?)
            }
            ExprKind::Binary(operator, left, right) => {
                match self.clock_comparison(*operator, [left, right], expr.span)? {
                    Some(comparison) => comparison,
                    None => Formula::Data(self.value(expr)?),
                }
            }
            _ => Formula::Data(self.value(expr)?),
        })
    }

    /// `None` if no clock is compared.
    fn clock_comparison(
        &mut self,
        operator: Operator,
        [left, right]: [&ast::Expr; 2],
        span: Span,
    ) -> Fallible<Option<Formula>> {
        let Some(relations) = relations(operator) else {
            return Ok(None);
        };
        let (Some(left), Some(right)) = (self.side(left)?, self.side(right)?) else {
            return Ok(None);
        };
        let minus = |left, right| Expr::binary(Operator::Subtract, left, right, span);
        let (clock, bound, is_mirrored) = match (left.clock, right.clock) {
            (None, None) => return Ok(None),
            (Some(clock), None) => (clock, minus(right.offset, left.offset), false),
            (None, Some(clock)) => (clock, minus(left.offset, right.offset), true),
            (Some(_), Some(_)) => return Err(unsupported(span, "comparisons of two clocks")),
        };
        let parts = relations.iter().map(|&relation| Formula::Clock {
            clock: clock.clone(),
            relation: if is_mirrored {
                mirrored(relation)
            } else {
                relation
            },
            bound: bound.clone(),
            span,
        });
        let all = Formula::All(parts.collect());
        Ok(Some(match operator {
            Operator::Unequal => all.negated(),
            _ => all,
        }))
    }

    /// `None` if it is neither a number nor a clock.
    fn side(&mut self, expr: &ast::Expr) -> Fallible<Option<Side>> {
        let span = expr.span;
        if let ExprKind::Binary(operator @ (Operator::Add | Operator::Subtract), left, right) =
            &expr.kind
        {
            let (Some(left), Some(right)) = (self.side(left)?, self.side(right)?) else {
                return Ok(None);
            };
            if right.clock.is_some() && (left.clock.is_some() || *operator == Operator::Subtract) {
                return Err(unsupported(span, "sums and differences of clocks"));
            }
            return Ok(Some(Side {
                clock: left.clock.or(right.clock),
                offset: Expr::binary(*operator, left.offset, right.offset, span),
            }));
        }
        let operand = self.operand(expr)?;
        let (clock, offset) = match operand.ty {
            Type::Clock => (Some(operand.expr), Expr::Constant(0)),
            Type::Bool | Type::Int(_) => (None, self.value_of(operand, span)?),
            _ => return Ok(None),
        };
        Ok(Some(Side { clock, offset }))
    }
}
