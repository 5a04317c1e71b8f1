//! Cells in flat arrays. A step costs what its outputs and the cells that they wake cost.

pub(crate) mod agenda;
pub(crate) mod awake;
mod batch;
pub(crate) mod grid;
pub(crate) mod memory;
mod plan;
mod state;

use std::sync::Arc;

use devsc_cell_passes::Registers;
use devsc_engine::Setup;
use devsc_ir::Time;
use devsc_ir::cells::{CellId, CellSpace, CellVariableId, DelayKind, PlaneId};

pub(crate) use plan::{Plan, PlanKey};
pub(crate) use state::State;

use crate::cells::{Cells, Counts, Question, Step, Tuple};
use crate::class::{after, milliseconds};
use crate::problem::Interruption;
use crate::sweep::Sweeper;
use awake::{Awake, bits};
use plan::plane_bit;

pub(crate) struct Fused {
    plan: Arc<Plan>,
    state: State,
    awake: Awake,
    sweeper: Option<Box<Sweeper>>,
    is_observed: bool,
}

impl Fused {
    pub fn new(plan: Arc<Plan>, space: &CellSpace, setup: &Setup<'_>) -> Fused {
        Fused {
            state: State::new(&plan, space, setup.parameters),
            awake: Awake::new(&plan.inside),
            sweeper: plan
                .sweep
                .as_ref()
                .map(|_| Box::new(Sweeper::new(setup.options.threads))),
            is_observed: false,
            plan,
        }
    }
}

impl Cells for Fused {
    #[inline]
    fn next_time(&self) -> Time {
        let first = self.state.agenda.first_time();
        self.sweeper
            .as_ref()
            .map_or(first, |sweeper| first.min(sweeper.frame_time()))
    }

    #[inline]
    fn output(&mut self, now: Time, mut tell: impl FnMut(CellId, PlaneId, &[f64])) {
        let plan = &*self.plan;
        if let Some(sweeper) = &mut self.sweeper {
            if self.is_observed {
                sweeper.spill(plan, &mut self.state);
            }
            sweeper.output(plan, &mut self.state, now);
        }
        let mut last_woken = None;
        let length = plan.class.tuple_length;
        let told = if self.is_observed { u64::MAX } else { 0 };
        self.state.take_due(
            plan,
            now,
            #[inline(always)]
            |shown, position, layer, value| {
                let site = plan.site(position);
                let is_new_cell = last_woken.replace(position) != Some(position);
                shown[plan.shown.index(position, layer)] = value;
                if is_new_cell {
                    self.awake.wake_watchers(position, &plan.stencil);
                }
                for &distance in &site.images {
                    let image = position.wrapping_add_signed(distance);
                    shown[plan.shown.index(image, layer)] = value;
                    self.awake.wake_watchers(image, &plan.stencil);
                }
                if let Some(sweeper) = &mut self.sweeper {
                    sweeper.notice(layer, value);
                }
                let told = told | site.linked;
                if length == 1 {
                    if told & plane_bit(PlaneId::new(layer)) != 0 {
                        tell(plan.grid.cell(position), PlaneId::new(layer), &[value]);
                    }
                } else if told != 0 && (layer + 1) % length == 0 {
                    let value: Tuple = (layer + 1 - length..=layer)
                        .map(|layer| shown[plan.shown.index(position, layer)])
                        .collect();
                    tell(
                        plan.grid.cell(position),
                        PlaneId::new(layer / length),
                        &value,
                    );
                }
            },
        );
    }

    fn observe(&mut self) {
        self.is_observed = true;
    }

    #[inline]
    fn begin(&mut self, now: Time) {
        if self.plan.class.reads_time {
            self.state.own[Registers::TIME] = milliseconds(now);
        }
        if let Some(sweeper) = &mut self.sweeper {
            sweeper.spill(&self.plan, &mut self.state);
        }
    }

    fn answer(&mut self, step: &mut Step<'_>, question: Question<'_>) -> Result<(), Interruption> {
        let plan = &*self.plan;
        question.load(&plan.class, &mut self.state.own);
        self.state.run(
            plan,
            plan.code(question.rules),
            plan.grid.position(question.cell),
            1,
            step,
        )
    }

    fn adopt(&mut self, now: Time, cell: CellId, message: &[f64]) {
        let (plan, class) = (&*self.plan, &*self.plan.class);
        self.state.own[class.registers.result(0)..][..message.len()].copy_from_slice(message);
        let due = after(now, class.rules.default_delay as f64);
        self.state
            .offer(plan, plan.grid.position(cell), &[PlaneId::OUT], due);
    }

    fn send_to_sleep(&mut self, cell: CellId) {
        let position = self.plan.grid.position(cell);
        self.awake.remove(position);
        if let Some(sweeper) = &mut self.sweeper {
            sweeper.send_to_sleep(position);
        }
    }

    #[inline]
    fn evaluate(&mut self, step: &mut Step<'_>) -> Result<(), Interruption> {
        let plan = &*self.plan;
        if let Some(sweeper) = &mut self.sweeper {
            sweeper.evaluate(plan, &mut self.state, &mut self.awake, step.now);
        }
        self.awake.drain(&plan.inside, |first, mut cells| {
            while cells != 0 {
                // Cells are evaluated in order, so one call takes those up to the next zone's first.
                let code_at = |bit: u32| plan.site(first + bit).code;
                let code = code_at(cells.trailing_zeros());
                let other = plan
                    .has_zones
                    .then(|| bits(cells).find(|&bit| code_at(bit) != code));
                let alike = other
                    .flatten()
                    .map_or(cells, |bit| cells & !(u64::MAX << bit));
                self.state
                    .run(plan, &plan.codes[code], first, alike, step)?;
                cells ^= alike;
            }
            Ok::<(), Interruption>(())
        })?;
        if plan.class.rules.delay == DelayKind::Inertial {
            self.state.drop_cancelled_timers(plan);
        }
        Ok(())
    }

    fn shown(&self, cell: CellId, layer: usize) -> f64 {
        self.state.shown[self.plan.shown.index(self.plan.grid.position(cell), layer)]
    }

    fn copy_run(&self, first: CellId, layer_count: usize, into: &mut [f64]) {
        let plan = &*self.plan;
        for (position, values) in
            (plan.grid.position(first)..).zip(into.chunks_exact_mut(layer_count))
        {
            for (layer, value) in values.iter_mut().enumerate() {
                *value = self.state.shown[plan.shown.index(position, layer)];
            }
        }
    }

    fn variable(&self, cell: CellId, variable: CellVariableId) -> f64 {
        self.state.own[self
            .plan
            .own
            .index(self.plan.grid.position(cell), variable.index())]
    }

    fn counts(&self) -> Counts {
        let swept = self
            .sweeper
            .as_ref()
            .map_or(0, |sweeper| sweeper.evaluations);
        Counts {
            evaluations: self.state.evaluations + swept,
            swept,
        }
    }
}
