//! The initial problem.

use std::sync::Arc;

use devsc_engine::Outcome;
use devsc_ir::InputId;
use devsc_sorted::FirstInputs;

use super::Run;
use crate::integrator::Field;
use crate::program::{GroupId, Program};
use crate::solver::Solver;

impl Run {
    pub fn start(&mut self) -> Outcome<()> {
        self.event_count += 1;
        self.initialize()
    }

    /// Whether inputs belong to the initial problem, rather than to an event.
    pub(super) fn moves_the_start(&mut self, inputs: &[(InputId, Option<f64>)]) -> bool {
        let FirstInputs::MoveTheStart { until } = self.program.first_inputs else {
            return false;
        };
        self.has_begun |= self.clock > 0.0 || inputs.iter().any(|&(port, _)| until == Some(port));
        !self.has_begun
    }

    /// Solves the initial problem, runs the event that ends it, and starts every group.
    pub(super) fn initialize(&mut self) -> Outcome<()> {
        let program = Arc::clone(&self.program);
        self.pending.mark_all_fresh();
        program
            .integrals
            .iter()
            .for_each(|it| self.machine[it.state] = program.starts[it.state]);
        self.machine
            .evaluator
            .histories
            .iter_mut()
            .for_each(|history| *history = Default::default());
        self.is_initial = true;
        program
            .initial_flags
            .iter()
            .for_each(|&flag| self.machine[flag] = 1.0);
        self.guess_initial(&program);
        self.solve_initial(&program)?;
        program
            .triggers
            .indices()
            .try_for_each(|trigger| self.schedule_sample(trigger, 0.0))?;
        for (delay, history) in program
            .delays
            .iter()
            .zip(self.machine.evaluator.histories.iter_mut())
        {
            history.record(
                -1.0,
                1.0,
                [
                    self.machine.evaluator.values[delay.input],
                    0.0,
                    0.0,
                    0.0,
                    0.0,
                ],
                -1.0,
            );
        }
        self.pending.actions.push_all();
        self.act(&program)?;
        self.is_initial = false;

        self.event_count += 1;
        for memory in &program.memories {
            self.store(memory.previous, self.machine[memory.present]);
        }
        program
            .initial_flags
            .iter()
            .for_each(|&flag| self.store(flag, 0.0));
        self.pending.triggers.push_all();
        self.pending.outputs.push_all();
        self.iterate(&program)?;
        self.conclude(&program)?;
        self.start_groups()
    }

    /// Leaves the solution of the simplified problem in the variables, if the model has one.
    fn guess_initial(&mut self, program: &Arc<Program>) {
        let flags = &program.simplified_flags;
        if flags.is_empty() {
            return;
        }
        let before = self.machine.evaluator.values.clone();
        flags.iter().for_each(|&flag| self.machine[flag] = 1.0);
        if self.solve_initial(program).is_err() {
            // The real problem may still be solvable from the start values.
            self.pending.stores.clear();
            self.machine.evaluator.values = before;
        }
        flags.iter().for_each(|&flag| self.machine[flag] = 0.0);
    }

    pub(super) fn sweep(&mut self, program: &Program) {
        self.machine.evaluator.failures.clear();
        for step in program.initial_steps.iter().chain(&program.steps) {
            self.machine.forget(step);
            self.machine.run(step);
        }
    }

    fn solve_initial(&mut self, program: &Arc<Program>) -> Outcome<()> {
        let mut is_cautious = false;
        // A delayed value comes before its input, so each in a chain needs a sweep.
        let mut extra_sweeps = program.delays.len().min(20);
        loop {
            self.sweep(program);
            self.pending.triggers.push_all();
            self.judge_triggers(program, &mut is_cautious)?;
            if self.pending.stores.is_empty() {
                let Some(fewer) = extra_sweeps.checked_sub(1) else {
                    return self.check_values();
                };
                extra_sweeps = fewer;
            }
            self.apply_stores();
            self.break_cycle(program);
        }
    }

    fn start_groups(&mut self) -> Outcome<()> {
        while let Some(group) = self.pending.groups.pop() {
            self.disturbances.raw[group].clear();
        }
        for (group, wiring) in self.groups.groups.iter().zip(self.wirings.drain(..)) {
            let mut field = Field {
                machine: &mut self.machine,
                group,
                watches: &mut self.watches,
            };
            self.solvers
                .push(Solver::new(&mut field, wiring, &self.settings));
        }
        for group in (0..self.solvers.len()).map(GroupId::new) {
            self.with_solver(group, |solver, field, _| {
                solver.integrator.start(field, 0.0)
            })?;
        }
        Ok(())
    }
}
