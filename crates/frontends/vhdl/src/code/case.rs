//! Case statements, and the rule that their choices cover each value once.

use std::ops::RangeInclusive;

use devsc_diagnostics::Diagnostic;
use devsc_ir::{self as ir, BinaryOperator, Case, Span, StatementKind, Type};

use super::Val;
use super::conform::known_range;
use super::fold::{self, Fold};
use crate::codes::{CONSTRAINT, DUPLICATE, MISSING, NOT_STATIC};
use crate::design::{Alternatives, Block, Choice, Expr, ExprKind, RangeKind, TypeId};
use crate::elaborator::{Elaborator, Lowered, error};

/// A selector as a number, and for each alternative the numbers that choose it.
pub struct Selection {
    pub key: ir::Expr,
    /// `others` has `None`.
    pub ranges: Vec<Option<Vec<RangeInclusive<i64>>>>,
}

impl Selection {
    /// The alternative that is taken, if the selector is a constant.
    pub fn known(&self) -> Option<usize> {
        let key = self.key.known_int()?;
        self.ranges.iter().position(|ranges| {
            ranges
                .as_ref()
                .is_none_or(|ranges| ranges.iter().any(|range| range.contains(&key)))
        })
    }
}

impl<'a> Elaborator<'a, '_, '_> {
    pub fn case(
        &mut self,
        selector: Expr<'a>,
        alternatives: Alternatives<'a, Block<'a>>,
    ) -> Lowered<()> {
        let value = self.value(selector)?;
        let selection = self.selection(selector, value, alternatives)?;
        if let Some(taken) = selection.known() {
            return self.statements(alternatives[taken].1);
        }
        let (mut cases, mut otherwise) = (Vec::new(), Vec::new());
        for (values, alternative) in selection.ranges.into_iter().zip(alternatives) {
            let body = self.block(alternative.1)?;
            match values {
                None => otherwise = body,
                Some(values) if values.is_empty() => {}
                Some(values) => cases.push(Case { values, body }),
            }
        }
        self.leave(StatementKind::Match {
            value: selection.key,
            cases,
            otherwise,
        });
        Ok(())
    }

    pub fn selection<Body>(
        &mut self,
        selector: Expr<'a>,
        value: Val,
        alternatives: Alternatives<'a, Body>,
    ) -> Lowered<Selection> {
        let mut seen = Vec::new();
        let value = self.reusable(value);
        let mut chosen: Vec<(RangeInclusive<i64>, Span)> = Vec::new();
        let ranges = self.each(alternatives, |this, (choices, _)| {
            if let [Choice::Others] = choices {
                return Ok(None);
            }
            let mut ranges = this.each(*choices, |this, &choice| {
                this.chosen_range(choice, &value, &mut seen)
            })?;
            ranges.retain(|it| !it.0.is_empty());
            chosen.extend(ranges.iter().cloned());
            Ok(Some(ranges.into_iter().map(|it| it.0).collect()))
        })?;
        chosen.sort_by_key(|it| *it.0.start());
        if let Some(pair) = chosen
            .windows(2)
            .find(|pair| pair[1].0.start() <= pair[0].0.end())
        {
            return Err(
                Diagnostic::error(DUPLICATE, pair[1].1, "this value is chosen twice")
                    .also(pair[0].1, "here too"),
            );
        }
        let has_others = ranges.contains(&None);
        if !value.shape.is_array() {
            self.check_coverage(selector, &value, &chosen, has_others)?;
            return Ok(Selection {
                key: value.expr.position(),
                ranges,
            });
        }
        let variety = self.variety(&value);
        let count = value
            .length()
            .known_int()
            .and_then(|length| variety.checked_pow(u32::try_from(length).ok()?));
        if !has_others && count.is_none_or(|count| count > chosen.len() as i64) {
            return error(
                MISSING,
                selector.span,
                "the choices do not cover every value; add `when others`",
            );
        }
        Ok(Selection {
            key: self.vector_key(&value, &seen)?,
            ranges,
        })
    }

    /// How many values an element of a vector can have.
    fn variety(&self, vector: &Val) -> i64 {
        let (low, high) = known_range(&vector.at(ir::Expr::local(0.into(), Type::Int)));
        high - low + 1
    }

    /// The base in which a vector can be read as one number, if it is short enough.
    fn packing_base(vector: &Val) -> Option<i64> {
        let Type::Enum(element) = vector.expr.ty.element()? else {
            return None;
        };
        let base = element.variants.len() as i64;
        base.checked_pow(u32::try_from(vector.length().known_int()?).ok()?)
            .map(|_| base)
    }

    fn chosen_range(
        &mut self,
        choice: Choice<'a>,
        selector: &Val,
        seen: &mut Vec<ir::Expr>,
    ) -> Lowered<(RangeInclusive<i64>, Span)> {
        let choice = match choice {
            Choice::Value(choice) => choice,
            Choice::Range(range) => {
                let Some((low, high)) = self.range(range)?.known() else {
                    return error(
                        NOT_STATIC,
                        range.span,
                        "a choice must be known before the run",
                    );
                };
                return Ok((low..=high, range.span));
            }
            Choice::Others => return Ok((i64::MIN..=i64::MAX, Span::NONE)),
        };
        let hint = Some(&selector.shape).filter(|it| it.is_array() && it.is_static());
        let value = self.evaluate(choice.span, false, |this| match hint {
            Some(shape) => this.value_as(choice, shape),
            None => this.value(choice),
        })?;
        let key = match (
            value.expr.as_constant().and_then(ir::Value::parts),
            Self::packing_base(selector),
        ) {
            (None, _) => value.expr.known_int().unwrap_or_default(),
            (Some(digits), Some(base)) => digits
                .iter()
                .filter_map(ir::Value::as_int)
                .fold(0, |key, digit| key * base + digit),
            (Some(_), None) => seen
                .iter()
                .position(|other| *other == value.expr)
                .unwrap_or_else(|| {
                    seen.push(value.expr.clone());
                    seen.len() - 1
                }) as i64,
        };
        Ok((key..=key, choice.span))
    }

    /// A vector as a number, or else as its position among the choices.
    fn vector_key(&mut self, vector: &Val, choices: &[ir::Expr]) -> Lowered<ir::Expr> {
        let Some(base) = Self::packing_base(vector) else {
            let key = self.local("choice", Type::Int);
            self.assign(key.clone(), ir::Expr::int(-1));
            for (position, choice) in (0..).zip(choices) {
                let whole = vector.whole();
                let is_it = self.retyped(choice.clone(), &whole.ty)?.is(whole);
                self.branch(
                    is_it,
                    vec![ir::Statement::assign(key.clone(), ir::Expr::int(position))],
                    Vec::new(),
                );
            }
            return Ok(key);
        };
        let digits = (0..vector.length().known_int().unwrap_or(0))
            .map(|at| vector.at(ir::Expr::int(at)).expr.position());
        let step = |key: ir::Expr, digit| {
            fold::builtin(
                ir::Builtin::WrappingAdd,
                [
                    key.with(BinaryOperator::Multiply, ir::Expr::int(base)),
                    digit,
                ],
            )
        };
        Ok(digits.reduce(step).unwrap_or_else(|| ir::Expr::int(0)))
    }

    fn check_coverage(
        &mut self,
        selector: Expr<'a>,
        value: &Val,
        chosen: &[(RangeInclusive<i64>, Span)],
        has_others: bool,
    ) -> Lowered<()> {
        let declared = self.shape(selector.ty)?.bounds().and_then(|it| it.known());
        if let Some((low, high)) = declared.filter(|_| self.has_written_bounds(selector.ty))
            && let Some(outside) = chosen
                .iter()
                .find(|it| *it.0.start() < low || *it.0.end() > high)
        {
            return error(
                CONSTRAINT,
                outside.1,
                "the selector can never have this value",
            );
        }
        let own = value
            .shape
            .bounds()
            .and_then(|it| it.known())
            .filter(|_| !matches!(selector.kind, ExprKind::Call(..)));
        let (mut next, high) = own
            .or(declared)
            .map_or((i128::from(i64::MIN), i64::MAX), |(low, high)| {
                (low.into(), high)
            });
        for (range, _) in chosen {
            if i128::from(*range.start()) <= next {
                next = next.max(i128::from(*range.end()) + 1);
            }
        }
        if has_others || next > high.into() {
            return Ok(());
        }
        let missing = usize::try_from(next)
            .ok()
            .and_then(|at| self.design.literals(selector.ty).get(at))
            .map_or_else(|| next.to_string(), |it| (*it).to_owned());
        error(
            MISSING,
            selector.span,
            format!("no choice covers `{missing}`"),
        )
    }

    /// Whether the bounds of a scalar subtype are literals, and so the same for all generics.
    fn has_written_bounds(&self, ty: TypeId) -> bool {
        match (
            self.design[ty].range.map(|it| it.kind),
            self.design[ty].parent,
        ) {
            (Some(RangeKind::Explicit(left, _, right)), _) => [left, right]
                .iter()
                .all(|it| matches!(it.kind, ExprKind::Integer(_))),
            (None, Some(parent)) => self.has_written_bounds(parent),
            _ => false,
        }
    }
}
