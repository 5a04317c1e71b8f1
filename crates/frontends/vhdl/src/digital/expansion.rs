//! The code of a signal assignment, for each kind of driver.

use devsc_ir::{Block, Builtin, Callee, Expr, ExprKind, Span, Statement, Type, Variable};

use super::assignment::Marker;
use super::driver::{Driver, Future, never, offset_of};
use super::parts::{Part, part_value, scalars};
use super::{DriverId, TargetId};
use crate::code::fold::{self, Fold};
use crate::elaborator::Elaborator;

fn after(delay: Expr) -> Expr {
    Expr::now() + fold::builtin(Builtin::Femtoseconds, [delay])
}

/// The same part of `base` as `place` is of its variable.
fn rebased(place: &Expr, base: &Part) -> (Expr, Option<Expr>) {
    match (&place.kind, place.operands()) {
        (ExprKind::Index(_), [array, index]) => {
            let (array, start) = rebased(array, base);
            (
                array.index(start.map_or(index.clone(), |start| start.plus(index.clone()))),
                None,
            )
        }
        (ExprKind::Field(record, position), _) => (rebased(record, base).0.field(*position), None),
        _ => (base.expr.clone(), base.start.clone()),
    }
}

impl Elaborator<'_, '_, '_> {
    /// Turns the markers of a process into code, and its other uses of targets into reads.
    pub fn expand_markers(&mut self, body: &mut Block, drivers: &[DriverId]) {
        let driver_of = |this: &Self, id: TargetId| {
            drivers
                .iter()
                .copied()
                .find(|&it| this.digital.drivers[it].targets.contains(&id))
        };
        for statement in body.iter_mut() {
            statement.rewrite(&mut |inner| {
                let Some(marker) = Marker::of(inner) else {
                    return;
                };
                let Some((target, driver)) = self
                    .target_of(&marker.place.expr)
                    .and_then(|id| Some((id, driver_of(self, id)?)))
                else {
                    return;
                };
                let steps = self.expansion(marker, target, driver);
                *inner = Statement::branch(Expr::bool(true), steps, Vec::new()).at(inner.span);
            });
            statement.rewrite_expressions(&mut |inner| {
                let Some(id) = self
                    .target_of(inner)
                    .filter(|_| matches!(inner.kind, ExprKind::Variable(Variable::Local(_))))
                else {
                    return;
                };
                let Some(driver) = driver_of(self, id).map(|it| &self.digital.drivers[it]) else {
                    return;
                };
                let target = &self.digital.targets[id];
                *inner = match inner.kind == target.is_on.kind {
                    true => driver.is_on.clone().unwrap_or_else(|| Expr::bool(true)),
                    false => part_value(
                        &driver.current,
                        target.site.offset - driver.site.offset,
                        &inner.ty,
                    ),
                };
            });
        }
        splice(body);
    }

    fn expansion(&mut self, marker: Marker, target: TargetId, driver: DriverId) -> Block {
        let Driver {
            site,
            current,
            future,
            ..
        } = &self.digital.drivers[driver];
        let (current, sends_all) = (current.clone(), self.digital.nets[site.net].sends_all);
        let (offset, whole) = (
            self.digital.targets[target].site.offset - site.offset,
            self.digital.targets[target].variable.ty.clone(),
        );
        let within = |variable: &Expr| {
            let (expr, base) = rebased(
                &marker.place.expr,
                &Part::of(variable.clone(), offset, &whole),
            );
            let start = match (base, marker.place.start.clone()) {
                (Some(base), Some(start)) => Some(base.plus(start)),
                (base, start) => base.or(start),
            };
            Part {
                expr,
                start,
                ty: marker.place.ty.clone(),
            }
        };
        match (future.clone(), marker.value.clone()) {
            (Future::Delta { next, is_pending }, Some(value)) => {
                let (part, written) = (within(&next), self.digital.drivers[driver].written.clone());
                let steps = [
                    part.assign(value),
                    Statement::assign(is_pending, Expr::bool(true)),
                ];
                steps
                    .into_iter()
                    .chain(written.map(|it| self.note_write(it, &part)))
                    .collect()
            }
            (Future::Slot { next, due }, Some(value)) => {
                self.replace_slot([current, next, due], value, marker.delay, sends_all)
            }
            (Future::Queue(queue), value) => {
                let staged = self.local("staged", current.ty.clone());
                let place = within(&staged);
                let element = Expr::int(place.ty.element().map_or(0, scalars) as i64);
                let multiply = devsc_ir::BinaryOperator::Multiply;
                let first = offset_of(&place.expr).plus(
                    place
                        .start
                        .clone()
                        .map_or(Expr::int(0), |start| start.with(multiply, element.clone())),
                );
                let count = match (&value, &place.ty) {
                    (None, _) => Expr::int(0),
                    (Some(value), Type::List(_)) => {
                        fold::builtin(Builtin::Length, [value.clone()]).with(multiply, element)
                    }
                    (Some(_), ty) => Expr::int(scalars(ty) as i64),
                };
                let was_on = self.digital.drivers[driver]
                    .is_on
                    .clone()
                    .unwrap_or_else(|| Expr::bool(true));
                let function = Callee::Function(self.queue_function(&queue.ty));
                let arguments = vec![
                    queue,
                    was_on,
                    current,
                    Expr::bool(value.is_some()),
                    staged,
                    first,
                    count,
                    marker.delay,
                    marker.reject,
                ];
                value
                    .map(|value| place.assign(value))
                    .into_iter()
                    .chain([Statement::call(function, arguments)])
                    .collect()
            }
            _ => Vec::new(),
        }
    }

    /// A change that is under way stays if it is to the same value and no later.
    fn replace_slot(
        &mut self,
        [current, next, due]: [Expr; 3],
        value: Expr,
        delay: Expr,
        sends_all: bool,
    ) -> Block {
        let new = self.local("value", value.ty.clone());
        let sooner = Statement::assign(
            due.clone(),
            fold::builtin(Builtin::Min, [due.clone(), after(delay.clone())]),
        );
        let replace = vec![
            Statement::assign(next.clone(), new.clone()),
            Statement::assign(due.clone(), after(delay)),
        ];
        let mut steps = Statement::branch(new.clone().is(next.clone()), vec![sooner], replace);
        if !sends_all {
            let cancel = vec![
                Statement::assign(next, new.clone()),
                Statement::assign(due, never()),
            ];
            steps = Statement::branch(new.clone().is(current), cancel, vec![steps]);
        }
        vec![Statement::assign(new, value), steps]
    }
}

/// Puts the statements of each `if true` in its place.
pub fn splice(block: &mut Block) {
    for mut statement in std::mem::take(block) {
        statement.blocks_mut().into_iter().for_each(splice);
        match statement.kind {
            devsc_ir::StatementKind::If {
                condition, then, ..
            } if condition.known_bool() == Some(true) => {
                block.extend(then.into_iter().map(|inner| {
                    if inner.span == Span::NONE {
                        inner.at(statement.span)
                    } else {
                        inner
                    }
                }));
            }
            _ => block.push(statement),
        }
    }
}
