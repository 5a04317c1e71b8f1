//! Aggregates.

use std::rc::Rc;

use devsc_interpreter::LIST_LENGTH;
use devsc_ir::{self as ir, Builtin, Span};

use super::fold::{self, Fold};
use super::{Bounds, Setting, Shape, Val};
use crate::codes::{CONSTRAINT, DUPLICATE, MISSING};
use crate::design::{Choice, Element, Expr};
use crate::elaborator::{Elaborator, Lowered, error, unsupported};

/// A longer aggregate that is not constant is filled by loops.
const MOST_LISTED: i64 = 32;

/// A value, and the indices that have it.
struct Run {
    low: ir::Expr,
    high: ir::Expr,
    value: ir::Expr,
    span: Span,
}

impl<'a> Elaborator<'a, '_, '_> {
    pub fn record_aggregate(
        &mut self,
        values: &'a [Expr<'a>],
        aggregate: Expr<'a>,
        hint: Option<&Rc<Shape>>,
    ) -> Lowered<Val> {
        let own = self.shape(aggregate.ty)?;
        let context = hint.map_or(Rc::clone(&own), |hint| own.completed(hint));
        let parts = self.each(
            values.iter().zip(context.fields()),
            |this, (value, field)| this.value_as(value, field),
        )?;
        let shape = own.record(parts.iter().map(|part| Rc::clone(&part.shape)));
        let parts = parts.into_iter().map(|part| part.expr).collect();
        Ok(Val::new(
            fold::composite(parts, self.ir_type(&shape)),
            shape,
        ))
    }

    pub fn array_aggregate(
        &mut self,
        elements: &'a [Element<'a>],
        aggregate: Expr<'a>,
        hint: Option<&Rc<Shape>>,
    ) -> Lowered<Val> {
        let own = self.shape(aggregate.ty)?;
        let context = hint.map_or(Rc::clone(&own), |hint| hint.completed(&own));
        let mut element_shape = context.element();
        let (mut listed, mut runs, mut others) = (Vec::new(), Vec::new(), None);
        for element in elements {
            if self.design.same_type(element.value.ty, aggregate.ty) {
                self.vector_in_aggregate(element, &mut listed, &mut runs)?;
                continue;
            }
            let value = self.value_as(element.value, &element_shape)?;
            element_shape = value.shape;
            let is_repeated = !matches!(element.choices, [] | [Choice::Value(_)]);
            let value = if is_repeated {
                self.cheap(value.expr)
            } else {
                value.expr
            };
            match element.choices {
                [] => listed.push(value),
                [Choice::Others] => others = Some(value),
                choices => {
                    for &choice in choices {
                        let (low, high) = self.choice_limits(choice)?;
                        runs.push(Run {
                            low,
                            high,
                            value: value.clone(),
                            span: element.value.span,
                        });
                    }
                }
            }
        }
        let bounds = match (context.bounds(), &others) {
            (Some(bounds), Some(_)) => bounds.clone(),
            (None, Some(_)) => {
                return error(
                    MISSING,
                    aggregate.span,
                    "`others` needs bounds, and nothing here gives any",
                );
            }
            (context, None) => self.implied_bounds(aggregate, context, listed.len(), &runs)?,
        };
        for (offset, value) in (0..).zip(listed) {
            let index = bounds.index_at(ir::Expr::int(offset));
            runs.push(Run {
                low: index.clone(),
                high: index,
                value,
                span: aggregate.span,
            });
        }
        let shape = own.array(Some(bounds), element_shape);
        Ok(Val::new(
            self.filled(&shape, runs, others, aggregate.span)?,
            shape,
        ))
    }

    pub fn choice_limits(&mut self, choice: Choice<'a>) -> Lowered<(ir::Expr, ir::Expr)> {
        Ok(match choice {
            Choice::Range(range) => self.range(range).map(|it| (it.low(), it.high()))?,
            Choice::Value(index) => {
                let index = self.folded_value(index, None)?.expr.position();
                let index = self.cheap(index);
                (index.clone(), index)
            }
            Choice::Others => (ir::Expr::int(i64::MIN), ir::Expr::int(i64::MAX)),
        })
    }

    fn vector_in_aggregate(
        &mut self,
        element: &Element<'a>,
        listed: &mut Vec<ir::Expr>,
        runs: &mut Vec<Run>,
    ) -> Lowered<()> {
        let span = element.value.span;
        let mut vector = self.value(element.value)?;
        let bounds = match *element.choices {
            [] => None,
            [Choice::Range(range)] => Some(self.range(range)?),
            _ => {
                return error(
                    CONSTRAINT,
                    span,
                    "a vector in an aggregate needs a range for its choice",
                );
            }
        };
        if let Some(bounds) = &bounds {
            let wanted = vector.shape.bounded(bounds.clone());
            vector = self.conform(vector, &wanted)?;
        }
        let vector = self.reusable(vector);
        let Some(length) = vector.length().known_int() else {
            return unsupported(span, "vectors of varying length inside aggregates");
        };
        for offset in (0..length).map(ir::Expr::int) {
            let value = vector.at(offset.clone()).expr;
            match bounds.as_ref().map(|it| it.index_at(offset)) {
                Some(index) => runs.push(Run {
                    low: index.clone(),
                    high: index,
                    value,
                    span,
                }),
                None => listed.push(value),
            }
        }
        Ok(())
    }

    fn implied_bounds(
        &mut self,
        aggregate: Expr<'a>,
        context: Option<&Bounds>,
        listed: usize,
        runs: &[Run],
    ) -> Lowered<Bounds> {
        let natural = self.natural_bounds(aggregate.ty, ir::Expr::int(listed as i64))?;
        let extreme = |which, ends: Vec<ir::Expr>| {
            ends.into_iter().reduce(|a, b| fold::builtin(which, [a, b]))
        };
        let low = extreme(
            Builtin::Min,
            runs.iter().map(|run| run.low.clone()).collect(),
        );
        let high = extreme(
            Builtin::Max,
            runs.iter().map(|run| run.high.clone()).collect(),
        );
        let Some((low, high)) = low.zip(high) else {
            return Ok(natural);
        };
        let ascends = context.unwrap_or(&natural).ascends.clone();
        let left = self.save(fold::choose(ascends.clone(), low.clone(), high.clone()));
        Ok(Bounds {
            left,
            right: self.save(fold::choose(ascends.clone(), high, low)),
            ascends,
        })
    }

    fn filled(
        &mut self,
        shape: &Rc<Shape>,
        runs: Vec<Run>,
        others: Option<ir::Expr>,
        span: Span,
    ) -> Lowered<ir::Expr> {
        let ty = self.ir_type(shape);
        let mut array = Val::new(ir::Expr::zero(ir::Type::Int), Rc::clone(shape));
        let (bounds, length) = (array.bounds(), array.length());
        let has_known_places = bounds.is_static()
            && runs
                .iter()
                .all(|run| run.low.known_int().and(run.high.known_int()).is_some());
        let is_constant = runs
            .iter()
            .map(|run| &run.value)
            .chain(&others)
            .all(|it| it.as_constant().is_some());
        if let Some(count) = length.known_int().filter(|_| has_known_places) {
            self.context.limits.check(LIST_LENGTH, count as u64, span)?;
            if !runs.is_empty()
                && (is_constant
                    || others.is_none()
                    || count <= MOST_LISTED
                    || self.frame.setting == Setting::Equation)
            {
                return match slots(&bounds, count, &runs, others.as_ref(), span) {
                    // In a function, this specialisation may never be called.
                    Err(problem)
                        if problem.code == CONSTRAINT
                            && self.frame.setting == Setting::Function =>
                    {
                        self.require(ir::Expr::bool(false), &problem.message);
                        Ok(ir::Expr::zero(ty))
                    }
                    parts => Ok(fold::composite(parts?, ty)),
                };
            }
        }
        let filler = others.unwrap_or_else(|| ir::Expr::zero(self.ir_type(&shape.element())));
        if runs.is_empty() && is_constant {
            return Ok(fold::builtin(Builtin::Repeat, [filler, length]).to(ty));
        }
        array.expr = self.tabulate(filler.ty.clone(), length, |_, _| Ok(filler.clone()))?;
        for run in runs {
            self.repeat(
                run.high.minus(run.low.clone()).plus(ir::Expr::int(1)),
                |this, step| {
                    let element = this.index(
                        &array,
                        Val::new(run.low.plus(step), Shape::scalar(shape.ty, None)),
                    );
                    this.assign(element.expr, run.value);
                    Ok(())
                },
            )?;
        }
        Ok(array.expr)
    }
}

/// The value of each element, from the left.
fn slots(
    bounds: &Bounds,
    count: i64,
    runs: &[Run],
    others: Option<&ir::Expr>,
    span: Span,
) -> Lowered<Vec<ir::Expr>> {
    let mut slots: Vec<Option<&ir::Expr>> = vec![None; count as usize];
    for run in runs {
        for index in run.low.known_int().unwrap_or(0)..=run.high.known_int().unwrap_or(0) {
            let offset = bounds
                .offset_of(ir::Expr::int(index))
                .known_int()
                .and_then(|it| usize::try_from(it).ok());
            match offset.and_then(|offset| slots.get_mut(offset)) {
                None => {
                    return error(
                        CONSTRAINT,
                        run.span,
                        format!("the array has no index {index}"),
                    );
                }
                Some(Some(_)) => {
                    return error(
                        DUPLICATE,
                        run.span,
                        format!("the index {index} has two values"),
                    );
                }
                Some(slot) => *slot = Some(&run.value),
            }
        }
    }
    let value = |(offset, slot): (i64, Option<&ir::Expr>)| match slot.or(others) {
        Some(value) => Ok(value.clone()),
        None => error(
            MISSING,
            span,
            format!(
                "the index {} has no value",
                bounds
                    .index_at(ir::Expr::int(offset))
                    .known_int()
                    .unwrap_or(0)
            ),
        ),
    };
    (0..).zip(slots).map(value).collect()
}
