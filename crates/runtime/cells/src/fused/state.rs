//! The values of a fused space, and its delays.

use devsc_cell_passes::{Registers, Slot};
use devsc_engine::Argument;
use devsc_ir::cells::{CellSpace, CellValues, DelayKind, PlaneId};
use devsc_ir::{Time, Value};

use super::agenda::{Agenda, Entry};
use super::batch::Stop;
use super::grid::Position;
use super::memory::Table;
use super::plan::Plan;
use crate::cells::{Step, Tuple};
use crate::class::{after, decide, finite};
use crate::code::Code;
use crate::ports::collect_sends;
use crate::problem::Interruption;

/// The results of a rule that are planned in one go.
const MOST_AT_ONCE: usize = 4;

pub(crate) struct State {
    pub shown: Vec<f64>,
    pub own: Vec<f64>,
    pub agenda: Agenda,
    pub evaluations: u64,
    /// The stamp of the last timer that was started. Restarting a timer leaves its old entry in the
    /// agenda, and the stamp shows that it is cancelled.
    last_stamp: f64,
    running_timers: usize,
}

/// Gives a layer its first values. `blank` is what it holds already.
fn fill(
    memory: &mut [f64],
    table: Table,
    layer: usize,
    values: &CellValues,
    blank: f64,
    plan: &Plan,
) {
    if values.fill.to_bits() != blank.to_bits() {
        let value = finite(values.fill);
        plan.grid.visit_rows(|_, row| {
            row.for_each(|position| memory[table.index(position as Position, layer)] = value);
        });
    }
    for &(cell, value) in &values.exceptions {
        memory[table.index(plan.grid.position(cell), layer)] = finite(value);
    }
}

impl State {
    pub fn new(plan: &Plan, space: &CellSpace, parameters: &[Value]) -> State {
        let class = &*plan.class;
        let mut shown = vec![f64::NAN; plan.shown.length(&plan.grid)];
        for layer in 0..class.layer_count {
            if let Some(values) = space.initial.get(layer % class.tuple_length) {
                fill(&mut shown, plan.shown, layer, values, f64::NAN, plan);
            }
            for &(source, image) in &plan.images {
                shown[plan.shown.index(image, layer)] = shown[plan.shown.index(source, layer)];
            }
        }

        let mut own = vec![0.0; plan.own.length(&plan.grid)];
        class.load_parameters(parameters, &mut own);
        for (variable, values) in space.initial_variables.iter_enumerated() {
            fill(&mut own, plan.own, variable.index(), values, 0.0, plan);
        }
        if class.rules.quantum.is_some() {
            let widths = CellValues::all(class.first_width());
            fill(&mut own, plan.own, plan.layers.quantum, &widths, 0.0, plan);
        }
        for &axis in &class.asked_axes {
            let layer = plan.layers.of(Slot::Coordinate(axis), class);
            plan.grid.visit_rows(|first, row| {
                let step = u32::from(axis + 1 == first.len());
                for (column, position) in (0..).zip(row) {
                    own[plan.own.index(position as Position, layer)] =
                        (first[axis] + column * step).into();
                }
            });
        }
        State {
            shown,
            own,
            agenda: Agenda::Few(Vec::new()),
            evaluations: 0,
            last_stamp: 0.0,
            running_timers: 0,
        }
    }

    /// Evaluates a list of rules for the cells whose bits are set, counting from `first`.
    #[inline(always)]
    pub fn run(
        &mut self,
        plan: &Plan,
        code: &Code,
        first: Position,
        mut cells: u64,
        step: &mut Step<'_>,
    ) -> Result<(), Interruption> {
        self.evaluations += u64::from(cells.count_ones());
        while cells != 0 {
            let mut arguments = [
                Argument::Reals(&self.shown),
                Argument::RealsMut(&mut self.own),
                Argument::Int(first.into()),
                Argument::Int(cells.cast_signed()),
                Argument::Int(plan.row),
                Argument::Ints(&plan.strides),
            ];
            let result = code.routine.call(step.environment, &mut arguments)?;
            let Some(Stop { bit, outcome }) = Stop::of(result.int()) else {
                break;
            };
            cells &= !1 << bit;
            self.conclude(plan, code, first + bit, outcome, step)?;
        }
        Ok(())
    }

    /// Plans what comes of a cell's evaluation.
    #[inline(always)]
    fn conclude(
        &mut self,
        plan: &Plan,
        code: &Code,
        position: Position,
        outcome: usize,
        step: &mut Step<'_>,
    ) -> Result<(), Interruption> {
        if self.own[Registers::SEND_COUNT].to_bits() != 0 {
            collect_sends(
                &plan.class,
                plan.grid.cell(position),
                &mut self.own,
                step.sends,
            );
        }
        match decide(&code.endings[outcome], &self.own) {
            Ok(decision) if decision.planes.is_empty() => {}
            Ok(decision) => self.offer(
                plan,
                position,
                decision.planes,
                after(step.now, decision.delay),
            ),
            Err(problem) => step.raise(plan.grid.cell(position), code, problem, &self.own)?,
        }
        Ok(())
    }

    /// Plans the output of those result registers that are a change.
    #[inline]
    pub fn offer(&mut self, plan: &Plan, position: Position, planes: &[PlaneId], due: Time) {
        let class = &*plan.class;
        let is_simple = class.rules.delay == DelayKind::Transport
            && class.rules.quantum.is_none()
            && class.tuple_length == 1;
        if !is_simple || planes.len() > MOST_AT_ONCE {
            return self.offer_in_general(plan, position, planes, due);
        }
        let (mut changes, mut count) = ([Entry::default(); MOST_AT_ONCE], 0);
        for plane in planes {
            let value = self.own[class.registers.result(plane.index())];
            let old = self.shown[plan.shown.index(position, plane.index())];
            let layer = plane.raw();
            changes[count] = Entry {
                position,
                layer,
                value,
            };
            count += usize::from(!class.equal(old, value));
        }
        self.agenda.push_all(due, &changes[..count]);
    }

    fn offer_in_general(&mut self, plan: &Plan, position: Position, planes: &[PlaneId], due: Time) {
        let class = &*plan.class;
        let is_inertial = class.rules.delay == DelayKind::Inertial;
        for plane in planes {
            let layers =
                plane.index() * class.tuple_length..(plane.index() + 1) * class.tuple_length;
            let is_pending =
                is_inertial && self.own[plan.own.index(position, plan.layers.timer)] != 0.0;
            let old = |layer: usize| match is_pending {
                true => self.own[plan.own.index(position, plan.layers.pending + layer)],
                false => self.shown[plan.shown.index(position, layer)],
            };
            let new = |layer: usize| self.own[class.registers.result(layer)];
            let is_change = if class.rules.quantum.is_none() {
                layers
                    .clone()
                    .any(|layer| !class.equal(old(layer), new(layer)))
            } else {
                let (old, new): (Tuple, Tuple) =
                    layers.clone().map(|layer| (old(layer), new(layer))).unzip();
                class.crosses(
                    &old,
                    &new,
                    &mut self.own[plan.own.index(position, plan.layers.quantum)],
                )
            };
            if is_change {
                for layer in layers {
                    self.plan_output(
                        plan,
                        position,
                        layer,
                        self.own[class.registers.result(layer)],
                        due,
                    );
                }
            }
        }
    }

    #[inline]
    pub fn plan_output(
        &mut self,
        plan: &Plan,
        position: Position,
        layer: usize,
        value: f64,
        due: Time,
    ) {
        match plan.class.rules.delay {
            DelayKind::Transport => self.agenda.push(
                due,
                Entry {
                    position,
                    layer: layer as u32,
                    value,
                },
            ),
            DelayKind::Inertial => {
                self.restart_timer(plan, position, due);
                self.own[plan.own.index(position, plan.layers.pending + layer)] = value;
            }
        }
    }

    fn restart_timer(&mut self, plan: &Plan, position: Position, due: Time) {
        self.last_stamp += 1.0;
        let timer = &mut self.own[plan.own.index(position, plan.layers.timer)];
        if std::mem::replace(timer, self.last_stamp) == 0.0 {
            self.running_timers += 1;
            for layer in 0..plan.class.layer_count {
                self.own[plan.own.index(position, plan.layers.pending + layer)] =
                    self.shown[plan.shown.index(position, layer)];
            }
        }
        self.agenda.push(
            due,
            Entry {
                position,
                layer: 0,
                value: self.last_stamp,
            },
        );
    }

    /// Makes the agenda's first time that of a running timer, and keeps the agenda small.
    pub fn drop_cancelled_timers(&mut self, plan: &Plan) {
        let is_live = |entry: &Entry| {
            self.own[plan.own.index(entry.position, plan.layers.timer)] == entry.value
        };
        if self.agenda.len() > 4 * self.running_timers + 32 {
            self.agenda.compact(is_live);
        }
        self.agenda.skip_cancelled(is_live);
    }

    /// Hands `show` the array and each value that is due: its position, its layer and itself.
    #[inline(always)]
    pub fn take_due(
        &mut self,
        plan: &Plan,
        now: Time,
        mut show: impl FnMut(&mut [f64], Position, usize, f64),
    ) {
        let is_inertial = plan.class.rules.delay == DelayKind::Inertial;
        self.agenda.drain_due(
            now,
            #[inline(always)]
            |Entry {
                 position,
                 layer,
                 value,
             }| {
                if !is_inertial {
                    return show(&mut self.shown, position, layer as usize, value);
                }
                let timer = &mut self.own[plan.own.index(position, plan.layers.timer)];
                if *timer == value {
                    *timer = 0.0;
                    self.running_timers -= 1;
                    for layer in 0..plan.class.layer_count {
                        let pending =
                            self.own[plan.own.index(position, plan.layers.pending + layer)];
                        show(&mut self.shown, position, layer, pending);
                    }
                }
            },
        );
    }
}
