//! Drivers. Each keeps only as much of its future as the assignments to it can make.

use devsc_ir::{
    Block, Builtin, Expr, ExprKind, Field, ListEdit, Name, Span, Statement, Time, Type,
};

use super::assignment::Marker;
use super::parts::{field_offsets, part_value, scalars, type_of_part};
use super::{DriverId, Sender, Site, SourceKind, TargetId};
use crate::code::Owner;
use crate::code::fold::{self, Fold};
use crate::elaborator::{Elaborator, Lowered};

/// The longest static prefix of a name that a process assigns.
pub struct Target {
    pub name: Name,
    pub site: Site,
    pub variable: Expr,
    pub is_on: Expr,
    pub default: Expr,
}

pub struct Driver {
    pub name: Name,
    pub site: Site,
    pub default: Expr,
    pub current: Expr,
    /// Only a driver that can be turned off has it.
    pub is_on: Option<Expr>,
    pub future: Future,
    /// All that the process assigns through it.
    pub targets: Vec<TargetId>,
    /// Whether an assignment picks its element as the process runs.
    pub is_indexed: bool,
    /// Of a memory: the offsets of the elements that are assigned in this delta.
    pub written: Option<Expr>,
    /// That of its first assignment, if it is a constant.
    pub usual_delay: Option<i64>,
    pub span: Span,
}

#[derive(Clone)]
pub enum Future {
    /// No assignment has a delay.
    Delta { next: Expr, is_pending: Expr },
    /// A scalar whose assignments all reject what is shorter than their delay has one change ahead.
    Slot { next: Expr, due: Expr },
    /// A list of records of a time, whether the driver is on, and its whole value from then on.
    Queue(Expr),
}

pub const DUE: usize = 0;
pub const IS_ON: usize = 1;
pub const VALUE: usize = 2;

pub fn never() -> Expr {
    Expr::time(Time::INFINITY)
}

fn head(queue: &Expr, field: usize) -> Expr {
    fold::field(queue.clone().index(Expr::int(0)), field)
}

impl Driver {
    /// When its next transaction is; `None` for a driver without delays.
    pub fn next_time(&self) -> Option<Expr> {
        match &self.future {
            Future::Delta { .. } => None,
            Future::Slot { due, .. } => Some(due.clone()),
            Future::Queue(queue) => Some(Expr::choose(
                fold::builtin(Builtin::Length, [queue.clone()]).is(Expr::int(0)),
                never(),
                head(queue, DUE),
            )),
        }
    }

    pub fn is_due(&self) -> Expr {
        match &self.future {
            Future::Delta { is_pending, .. } => is_pending.clone(),
            _ => self.next_time().unwrap_or_else(never).is(Expr::now()),
        }
    }

    /// The value and the connection that the transaction which is due brings.
    pub fn coming(&self) -> (Expr, Expr) {
        match &self.future {
            Future::Delta { next, .. } | Future::Slot { next, .. } => {
                (next.clone(), Expr::bool(true))
            }
            Future::Queue(queue) => (head(queue, VALUE), head(queue, IS_ON)),
        }
    }

    /// Makes the transaction that is due the present value.
    pub fn commit(&self) -> Block {
        let (value, is_on) = self.coming();
        let mut steps = vec![Statement::assign(self.current.clone(), value)];
        steps.extend(
            self.is_on
                .clone()
                .map(|place| Statement::assign(place, is_on)),
        );
        steps.push(match &self.future {
            Future::Delta { is_pending, .. } => {
                Statement::assign(is_pending.clone(), Expr::bool(false))
            }
            Future::Slot { due, .. } => Statement::assign(due.clone(), never()),
            Future::Queue(queue) => Statement::edit(
                queue.clone(),
                ListEdit::Remove {
                    index: Expr::int(0),
                },
            ),
        });
        steps
    }

    /// Its variables with the ends of their names and their first values.
    pub fn states(&self) -> Vec<(&Expr, &'static str, Option<Expr>)> {
        let mut states = vec![(&self.current, "driving_value", Some(self.default.clone()))];
        states.extend(
            self.is_on
                .iter()
                .map(|it| (it, "driving", Some(Expr::bool(true)))),
        );
        states.extend(self.written.iter().map(|it| (it, "written", None)));
        match &self.future {
            Future::Delta { next, is_pending } => states.extend([
                (next, "next", Some(self.current.clone())),
                (is_pending, "pending", None),
            ]),
            Future::Slot { next, due } => states.extend([
                (next, "next", Some(self.current.clone())),
                (due, "due", Some(never())),
            ]),
            Future::Queue(queue) => states.push((queue, "queue", None)),
        }
        states
    }
}

/// The offset of the first scalar of a place within its variable.
pub fn offset_of(place: &Expr) -> Expr {
    match (&place.kind, place.operands()) {
        (ExprKind::Index(_), [array, index]) => offset_of(array).plus(index.clone().with(
            devsc_ir::BinaryOperator::Multiply,
            Expr::int(scalars(&place.ty) as i64),
        )),
        (ExprKind::Field(record, position), _) => offset_of(record).plus(Expr::int(
            field_offsets(&record.ty)
                .nth(*position as usize)
                .unwrap_or(0) as i64,
        )),
        _ => Expr::int(0),
    }
}

impl Elaborator<'_, '_, '_> {
    pub(super) fn target_of(&self, place: &Expr) -> Option<TargetId> {
        match self.owner_of(place)? {
            Owner::Target(id) => Some(*id),
            _ => None,
        }
    }

    /// Gives the open process one driver for each run of targets that overlap.
    pub fn make_drivers(&mut self, body: &mut Block, span: Span) -> Lowered<Vec<DriverId>> {
        let mut markers = Vec::new();
        body.iter()
            .for_each(|statement| statement.walk(&mut |inner| markers.extend(Marker::of(inner))));
        let mut ordered = self.digital.open.targets.clone();
        ordered.sort_by_key(|&id| {
            (
                self.digital.targets[id].site.net,
                self.digital.targets[id].site.offset,
            )
        });
        let mut runs: Vec<(Site, u64, Vec<TargetId>)> = Vec::new();
        for id in ordered {
            let Target {
                site, ref variable, ..
            } = self.digital.targets[id];
            let end = site.offset + scalars(&variable.ty);
            match runs
                .last_mut()
                .filter(|run| run.0.net == site.net && site.offset < run.1)
            {
                Some(run) => {
                    run.1 = run.1.max(end);
                    run.2.push(id);
                }
                None => runs.push((site, end, vec![id])),
            }
        }
        // The order of the text is the same in all instances; that of the nets is not.
        runs.sort_by_key(|run| run.2.iter().min().copied());
        self.each(runs, |this, (site, end, targets)| {
            let own: Vec<&Marker> = markers
                .iter()
                .filter(|it| {
                    this.target_of(&it.place.expr)
                        .is_some_and(|id| targets.contains(&id))
                })
                .collect();
            if own.is_empty() && markers.is_empty() {
                return crate::elaborator::error(
                    crate::codes::MISPLACED,
                    span,
                    "this process asks about a driver that it does not have",
                );
            }
            let driver = this.new_driver(site, end - site.offset, targets, &own, span);
            this.add_source(
                site,
                end - site.offset,
                SourceKind::Sender(Sender::Driver(driver)),
                span,
            );
            Ok(driver)
        })
    }

    fn new_driver(
        &mut self,
        site: Site,
        count: u64,
        targets: Vec<TargetId>,
        markers: &[&Marker],
        span: Span,
    ) -> DriverId {
        let net = &self.digital.nets[site.net];
        let covering = targets
            .iter()
            .map(|&id| &self.digital.targets[id])
            .filter(|it| scalars(&it.default.ty) == count);
        let default = match covering.max_by_key(|it| depth(&it.default.ty)) {
            Some(target) => target.default.clone(),
            None => part_value(
                &net.declared_value,
                site.offset,
                &type_of_part(&net.ty, site.offset, count),
            ),
        };
        let (name, ty) = (
            self.digital.targets[targets[0]].name.clone(),
            default.ty.clone(),
        );
        let can_be_off = markers.iter().any(|it| it.value.is_none());
        let is_indexed = markers
            .iter()
            .any(|it| offset_of(&it.place.expr).known_int().is_none());
        let mut local = |ty: &Type| self.local(&name, ty.clone());
        let future = if !can_be_off && markers.iter().all(|it| it.delay.known_int() == Some(0)) {
            Future::Delta {
                next: local(&ty),
                is_pending: local(&Type::Bool),
            }
        } else if !can_be_off && ty.is_scalar() && markers.iter().all(|it| it.delay == it.reject) {
            Future::Slot {
                next: local(&ty),
                due: local(&Type::Time),
            }
        } else {
            let fields = [
                ("due", Type::Time),
                ("is_on", Type::Bool),
                ("value", ty.clone()),
            ]
            .map(|(name, ty)| Field {
                name: name.into(),
                ty,
            });
            Future::Queue(local(&Type::list(Type::record(
                "transaction",
                fields.into(),
            ))))
        };
        let (current, is_on) = (local(&ty), can_be_off.then(|| local(&Type::Bool)));
        self.digital.drivers.push(Driver {
            name,
            site,
            default,
            current,
            is_on,
            future,
            targets,
            is_indexed,
            written: None,
            usual_delay: markers.first().and_then(|it| it.delay.known_int()),
            span,
        })
    }
}

fn depth(ty: &Type) -> usize {
    ty.element()
        .into_iter()
        .chain(ty.fields().iter().map(|field| &field.ty))
        .map(|inner| 1 + depth(inner))
        .max()
        .unwrap_or(0)
}
