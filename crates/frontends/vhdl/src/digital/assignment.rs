//! Signal assignments. Each leaves a marker, which becomes code once the drivers are known.

use std::rc::Rc;

use devsc_ir::{self as ir, Callee, ProcedureId, Statement, StatementKind, Type};

use super::driver::Target;
use super::parts::{Part, part_value};
use super::{Signal, Site, TargetId};
use crate::code::fold::{self, Fold};
use crate::code::{Owner, Val};
use crate::design::{Delay, Expr, ExprKind, Transaction};
use crate::elaborator::{Elaborator, Lowered};

/// One transaction for a driver.
pub struct Marker {
    /// Rooted at the variable of a [`Target`].
    pub place: Part,
    /// `None` turns the driver off.
    pub value: Option<ir::Expr>,
    /// Both in femtoseconds.
    pub delay: ir::Expr,
    pub reject: ir::Expr,
}

impl Marker {
    /// A call of no real procedure carries the expressions, so that all traversals see them.
    fn statement(self) -> Statement {
        let start = self.place.start.unwrap_or_else(|| ir::Expr::bool(false));
        let is_on = ir::Expr::bool(self.value.is_some());
        let value = self.value.unwrap_or_else(|| ir::Expr::zero(self.place.ty));
        Statement::call(
            Callee::Procedure(ProcedureId::new(0)),
            vec![
                self.place.expr,
                start,
                is_on,
                value,
                self.delay,
                self.reject,
            ],
        )
    }

    pub fn of(statement: &Statement) -> Option<Marker> {
        let StatementKind::Call {
            callee: Callee::Procedure(_),
            arguments,
            ..
        } = &statement.kind
        else {
            return None;
        };
        let [expr, start, is_on, value, delay, reject] =
            <[ir::Expr; 6]>::try_from(arguments.clone()).ok()?;
        let place = Part {
            expr,
            start: Some(start).filter(|it| it.ty == Type::Int),
            ty: value.ty.clone(),
        };
        Some(Marker {
            place,
            value: Some(value).filter(|_| is_on.known_bool() == Some(true)),
            delay,
            reject,
        })
    }
}

impl<'a> Elaborator<'a, '_, '_> {
    fn target_id(&mut self, signal: &Signal) -> TargetId {
        let (site, ty) = self.indivisible(signal.drive, &signal.default.ty);
        let is_same = |&&id: &&TargetId| {
            self.digital.targets[id].site == site && self.digital.targets[id].variable.ty == ty
        };
        if let Some(&known) = self.digital.open.targets.iter().find(is_same) {
            return known;
        }
        let id = self.digital.targets.next_idx();
        let default = if ty == signal.default.ty {
            signal.default.clone()
        } else {
            part_value(
                &self.digital.nets[site.net].declared_value,
                site.offset,
                &ty,
            )
        };
        let [variable, is_on] =
            [ty, Type::Bool].map(|ty| self.variable(signal.name.clone(), ty, Owner::Target(id)));
        self.digital.open.targets.push(id);
        self.digital.targets.push(Target {
            name: signal.name.clone(),
            site,
            variable,
            is_on,
            default,
        })
    }

    /// The place that stands for the process's driver of a signal.
    pub fn target(&mut self, signal: &Signal) -> Lowered<Val> {
        if signal.count() == 0 {
            return Ok(Val::new(signal.default.clone(), Rc::clone(&signal.shape)));
        }
        let id = self.target_id(signal);
        let target = &self.digital.targets[id];
        let Part { expr, start, .. } = Part::of(
            target.variable.clone(),
            signal.drive.offset - target.site.offset,
            &signal.default.ty,
        );
        Ok(Val {
            expr,
            start,
            shape: Rc::clone(&signal.shape),
        })
    }

    pub fn is_driving(&mut self, signal: &Signal) -> ir::Expr {
        let id = self.target_id(signal);
        self.digital.targets[id].is_on.clone()
    }

    pub fn schedule(
        &mut self,
        target: &Val,
        value: Option<ir::Expr>,
        delay: ir::Expr,
        reject: ir::Expr,
    ) {
        if target.expr.root().is_some() {
            let ty = value
                .as_ref()
                .map_or_else(|| target.whole().ty, |value| value.ty.clone());
            self.emit(
                Marker {
                    place: Part {
                        expr: target.expr.clone(),
                        start: target.start.clone(),
                        ty,
                    },
                    value,
                    delay,
                    reject,
                }
                .statement(),
            );
        }
    }

    /// `signal <= value;`
    pub fn drive_at_once(&mut self, signal: &Signal, value: ir::Expr) -> Lowered<()> {
        let target = self.target(signal)?;
        self.schedule(&target, Some(value), ir::Expr::int(0), ir::Expr::int(0));
        Ok(())
    }

    pub fn drive(
        &mut self,
        target: Expr<'a>,
        mechanism: Delay<'a>,
        waveform: &'a [Transaction<'a>],
    ) -> Lowered<()> {
        let mut previous: Option<ir::Expr> = None;
        for transaction in waveform {
            let delay = transaction
                .after
                .map_or(Ok(ir::Expr::int(0)), |it| self.scalar(it))?;
            let delay = self.cheap(delay);
            self.require(
                fold::not(delay.clone().below(ir::Expr::int(0))),
                "a delay cannot be negative",
            );
            let reject = match (previous.replace(delay.clone()), mechanism) {
                (Some(previous), _) => {
                    self.require(
                        previous.below(delay.clone()),
                        "the delays of a waveform must increase",
                    );
                    ir::Expr::int(0)
                }
                (None, Delay::Transport) => ir::Expr::int(0),
                (None, Delay::Inertial) => delay.clone(),
                (None, Delay::Reject(limit)) => {
                    let limit = self.scalar(limit)?;
                    let limit = self.cheap(limit);
                    let is_wrong = limit
                        .clone()
                        .below(ir::Expr::int(0))
                        .or(delay.clone().below(limit.clone()))
                        .folded();
                    self.require(
                        fold::not(is_wrong),
                        "the rejection limit must lie between zero and the delay",
                    );
                    limit
                }
            };
            for (place, value) in self.transaction_parts(target, transaction.value)? {
                self.schedule(&place, value, delay.clone(), reject.clone());
            }
        }
        Ok(())
    }

    fn transaction_parts(
        &mut self,
        target: Expr<'a>,
        value: Option<Expr<'a>>,
    ) -> Lowered<Vec<(Val, Option<ir::Expr>)>> {
        if let (ExprKind::Array(_) | ExprKind::Record(_), Some(value)) = (target.kind, value) {
            let value = self.value(value)?;
            let parts = self.split_target(target, value)?;
            return self.each(parts, |this, (name, part)| {
                let place = this.name(name, Self::target)?;
                let part = this.conform(part, &place.shape)?;
                Ok((place, Some(part.expr)))
            });
        }
        let place = self.name(target, Self::target)?;
        let value = value
            .map(|value| self.value_as(value, &place.shape))
            .transpose()?;
        Ok(vec![(place, value.map(|value| value.expr))])
    }

    pub fn disconnection(&mut self, name: Expr<'a>, after: Expr<'a>) -> Lowered<()> {
        let entry = (self.static_prefix(name)?, self.known_position(after)?);
        self.digital.disconnections.push(entry);
        Ok(())
    }

    pub fn disconnect(&mut self, target: Expr<'a>) -> Lowered<()> {
        let Site { net, offset } = self.static_prefix(target)?.drive;
        let covers = |it: &&(Signal, i64)| {
            it.0.drive.net == net
                && (it.0.drive.offset..it.0.drive.offset + it.0.count()).contains(&offset)
        };
        let delay = ir::Expr::int(
            self.digital
                .disconnections
                .iter()
                .find(covers)
                .map_or(0, |it| it.1),
        );
        let place = self.name(target, Self::target)?;
        self.schedule(&place, None, delay.clone(), delay);
        Ok(())
    }
}
