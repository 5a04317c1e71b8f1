//! Expressions, apart from names and calls.

use devsc_diagnostics::Span;
use devsc_ir::{Expr, Type, Value};

use super::Elaborator;
use crate::lookup::ScopeId;
use crate::problems::{EQUATION, Outcome, SIZE};
use crate::term::scalar::{self, Dependence};
use crate::term::{Term, array, operator};
use devsc_modelica_syntax::ast::{Expression, ExpressionKind, LoopIndex, Operator};
use devsc_modelica_syntax::unescape;

impl<'a> Elaborator<'a, '_> {
    pub(super) fn expression(&mut self, expression: &'a Expression<'a>) -> Outcome<Term> {
        self.nested(expression.span, |this| this.evaluate(expression))
    }

    fn evaluate(&mut self, expression: &'a Expression<'a>) -> Outcome<Term> {
        let span = expression.span;
        let literal = |value: Expr| Ok(value.at(span).into());
        match &expression.kind {
            ExpressionKind::Integer(value) => literal(Expr::int(*value)),
            ExpressionKind::Real(value) => literal(Expr::real(*value)),
            ExpressionKind::Boolean(value) => literal(Expr::bool(*value)),
            ExpressionKind::String(text) => literal(Expr::text(unescape(text))),
            ExpressionKind::End => match self.frame.last_index {
                Some(length) => literal(Expr::int(length as i64)),
                None => Err(self.error(SIZE, span, "`end` has a meaning only in a subscript")),
            },
            ExpressionKind::Reference(reference) => self.read(reference),
            ExpressionKind::Negate(operand) => self.negation(operand, span),
            ExpressionKind::Not(operand) => self.complement(operand),
            ExpressionKind::Binary(operator, left, right) => {
                self.binary(left, *operator, right, span)
            }
            ExpressionKind::If(condition, then, otherwise) => {
                self.conditional(condition, [then, otherwise], span)
            }
            ExpressionKind::Range { start, step, stop } => self.range(start, *step, stop, span),
            ExpressionKind::Call(call) => self.call_for_value(call),
            ExpressionKind::Array(items) => self.array(items, span),
            ExpressionKind::Comprehension(item, indices) => self.comprehension(item, indices, span),
            ExpressionKind::Matrix(rows) => self.matrix(rows, span),
            ExpressionKind::Subscripted(whole, subscripts) => {
                let whole = self.expression(whole)?;
                self.subscripted(&whole, subscripts, span)
            }
            ExpressionKind::Tuple(_) => {
                let message = "a list in brackets can only take the results of a function";
                Err(self.error(EQUATION, span, message))
            }
            ExpressionKind::PartialApplication => {
                Err(self.unsupported(span, "a function as an argument"))
            }
            ExpressionKind::Break => Err(self.unsupported(span, "removing a value with `break`")),
        }
    }

    /// A scalar of this type.
    pub(super) fn typed(&mut self, term: &Term, ty: &Type, span: Span) -> Outcome<Expr> {
        self.check(
            term.scalar(span)
                .and_then(|item| scalar::convert(item, ty, span)),
        )
    }

    pub(super) fn scalar_of(&mut self, expression: &'a Expression<'a>, ty: &Type) -> Outcome<Expr> {
        let term = self.expression(expression)?;
        self.typed(&term, ty, expression.span)
    }

    pub(super) fn known_truth(&mut self, condition: &'a Expression<'a>) -> Outcome<bool> {
        let truth = self.scalar_of(condition, &Type::Bool)?;
        Ok(self.require_known(&truth, condition.span)? == Value::Bool(true))
    }

    /// A number that an annotation of the class of `scope` gives.
    pub fn known_number(&mut self, scope: ScopeId, number: &'a Expression<'a>) -> Outcome<f64> {
        self.within(scope, |this| {
            let value = this.scalar_of(number, &Type::Real)?;
            Ok(this
                .require_known(&value, number.span)?
                .as_real()
                .unwrap_or(f64::NAN))
        })
    }

    /// A condition, made constant if it is one that chooses a structure.
    ///
    /// One on Real parameters stays open, so that they can still be set, unless a recursion needs
    /// it in order to end.
    pub(super) fn condition(&mut self, condition: &'a Expression<'a>) -> Outcome<Expr> {
        let truth = self.scalar_of(condition, &Type::Bool)?;
        let is_structural = scalar::dependence(&truth) == Dependence::Parameters
            && (!scalar::reads_real_parameter(&truth) || self.is_recursing());
        match is_structural {
            true => self.decided(&truth, condition.span),
            false => Ok(truth),
        }
    }

    pub(super) fn decided(&mut self, item: &Expr, span: Span) -> Outcome<Expr> {
        Ok(Expr::constant(
            self.require_known(item, span)?,
            item.ty.clone(),
        ))
    }

    /// Marks something that would cause events, if they are suppressed here.
    pub(super) fn quieted(&self, term: Term) -> Term {
        match self.frame.suppresses_events {
            true => term.map(|item| scalar::without_events(item.clone())),
            false => term,
        }
    }

    fn negation(&mut self, operand: &'a Expression<'a>, span: Span) -> Outcome<Term> {
        let operand = self.expression(operand)?;
        self.check(operator::negate(&operand, span))
    }

    fn complement(&mut self, operand: &'a Expression<'a>) -> Outcome<Term> {
        let truths = self.expression(operand)?;
        let negate =
            &mut |truth: &Expr| scalar::convert(truth, &Type::Bool, operand.span).map(scalar::not);
        self.check(truths.try_map(negate))
    }

    fn binary(
        &mut self,
        left: &'a Expression<'a>,
        operator: Operator,
        right: &'a Expression<'a>,
        span: Span,
    ) -> Outcome<Term> {
        let left = self.expression(left)?;
        if let Term::Scalar(item) = &left
            && let (Operator::And, Some(false)) | (Operator::Or, Some(true)) =
                (operator, scalar::as_truth(item))
        {
            return Ok(left);
        }
        let right = self.expression(right)?;
        let result = self.check(operator::apply(&left, operator, &right, span))?;
        Ok(if operator::is_relation(operator) {
            self.quieted(result)
        } else {
            result
        })
    }

    fn conditional(
        &mut self,
        condition: &'a Expression<'a>,
        [then, otherwise]: [&'a Expression<'a>; 2],
        span: Span,
    ) -> Outcome<Term> {
        let truth = self.condition(condition)?;
        if let Some(holds) = scalar::as_truth(&truth) {
            return self.expression(if holds { then } else { otherwise });
        }
        let then = self.guarded(truth.clone(), |this| this.expression(then))?;
        let otherwise = self.guarded(scalar::not(truth.clone()), |this| {
            this.expression(otherwise)
        })?;
        if then.shape() != otherwise.shape() && scalar::dependence(&truth) < Dependence::Variables {
            let holds = self.require_known(&truth, condition.span)? == Value::Bool(true);
            return Ok(if holds { then } else { otherwise });
        }
        self.check(operator::choose(&truth, &then, &otherwise, span))
    }

    fn range(
        &mut self,
        start: &'a Expression<'a>,
        step: Option<&'a Expression<'a>>,
        stop: &'a Expression<'a>,
        span: Span,
    ) -> Outcome<Term> {
        let mut known = |bound: &'a Expression<'a>| {
            let term = self.expression(bound)?;
            let item = self.check(term.scalar(bound.span))?;
            self.decided(item, bound.span)
        };
        let (start, stop) = (known(start)?, known(stop)?);
        let step = step.map_or(Ok(Expr::int(1)), known)?;
        let (start, stop) = self.check(scalar::unify(&start, &stop, span))?;
        let ty = if step.ty == Type::Real {
            &step.ty
        } else {
            &start.ty
        };
        match [&start, &step, &stop].map(Expr::as_constant) {
            [Some(start), Some(step), Some(stop)] => {
                self.check(array::range(start, step, stop, ty, span))
            }
            _ => Err(self.error(SIZE, span, "this range has no bounds")),
        }
    }

    fn terms(&mut self, items: &[&'a Expression<'a>]) -> Outcome<Vec<Term>> {
        items.iter().map(|item| self.expression(item)).collect()
    }

    fn array(&mut self, items: &[&'a Expression<'a>], span: Span) -> Outcome<Term> {
        let items = self.terms(items)?;
        self.check(array::stack(&[items.len()], &items, span))
    }

    fn matrix(&mut self, rows: &[&'a [&'a Expression<'a>]], span: Span) -> Outcome<Term> {
        let rows: Outcome<Vec<Vec<Term>>> = rows.iter().map(|row| self.terms(row)).collect();
        self.check(array::matrix(&rows?, span))
    }

    /// The last index makes the first dimension.
    fn comprehension(
        &mut self,
        item: &'a Expression<'a>,
        indices: &[LoopIndex<'a>],
        span: Span,
    ) -> Outcome<Term> {
        let Some((outermost, inner)) = indices.split_last() else {
            return self.expression(item);
        };
        let mut rows = Vec::new();
        self.for_each(std::slice::from_ref(outermost), &mut |this| {
            rows.push(this.comprehension(item, inner, span)?);
            Ok(())
        })?;
        self.check(array::stack(&[rows.len()], &rows, span))
    }

    /// Runs `body` for each value of the indices, of which the first is the outermost.
    pub(super) fn for_each(
        &mut self,
        indices: &[LoopIndex<'a>],
        body: &mut dyn FnMut(&mut Self) -> Outcome<()>,
    ) -> Outcome<()> {
        let Some((index, inner)) = indices.split_first() else {
            return body(self);
        };
        let Some(range) = index.range else {
            return Err(self.unsupported(index.name.span, "a `for` index without `in`"));
        };
        let values = self.expression(range)?;
        let Some(&count) = values.shape().first() else {
            let message = format!("cannot loop over {}", values.describe());
            return Err(self.error(SIZE, range.span, message));
        };
        self.tree.reporter.spend(count, range.span)?;
        (0..count).try_for_each(|position| {
            self.frame
                .indices
                .push((index.name.text, values.row(position)));
            let outcome = self.nested(range.span, |this| this.for_each(inner, body));
            self.frame.indices.pop();
            outcome
        })
    }
}
