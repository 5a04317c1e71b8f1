//! The rounds of an event. Each settles the relations, acts, and then updates the previous values.

use std::sync::Arc;

use devsc_engine::Outcome;

use super::Run;
use crate::errors;
use crate::integrator::Disturbance;
use crate::program::{Effect, Formula, GroupId, Program};

const MOST_ROUNDS: usize = 1_000;

impl Run {
    pub(super) fn begin_event(&mut self) {
        self.event_count += 1;
        self.pending.begin_epoch();
        self.pending.signature = 0;
        self.machine.evaluator.failures.clear();
        self.machine.set_time(self.clock);
        for position in 0..self.readers.varying_memories.len() {
            let memory = self.program.memories[self.readers.varying_memories[position]];
            self.freshen(memory.present);
            self.machine[memory.previous] = self.machine[memory.present];
        }
    }

    pub(super) fn complete_event(&mut self) -> Outcome<()> {
        let program = Arc::clone(&self.program);
        self.iterate(&program)?;

        self.conclude(&program)?;
        while let Some(group) = self.pending.groups.pop().map(GroupId::new) {
            let time = self.clock;
            self.disturbances[group].signature = self.pending.signature;
            self.with_solver(group, |solver, field, disturbance| {
                solver.integrator.resume(field, time, disturbance)
            })?;
            self.disturbances[group].clear();
        }
        Ok(())
    }

    pub(super) fn iterate(&mut self, program: &Arc<Program>) -> Outcome<()> {
        let mut last_changed = None;
        for _ in 0..MOST_ROUNDS + program.memories.len() {
            self.settle_relations(program)?;
            self.act(program)?;
            self.remember(program);
            if self.pending.stores.is_empty() {
                return Ok(());
            }
            last_changed = self.pending.stores.last().map(|&(slot, _)| slot);
            self.apply_stores();
        }
        Err(errors::unsettled(program, last_changed))
    }

    fn settle_relations(&mut self, program: &Arc<Program>) -> Outcome<()> {
        let mut is_cautious = false;
        while !(self.pending.steps.is_empty() && self.pending.triggers.is_empty()) {
            self.propagate(program);
            self.judge_triggers(program, &mut is_cautious)?;
            self.apply_stores();
            self.break_cycle(program);
        }
        Ok(())
    }

    pub(super) fn apply_stores(&mut self) {
        for position in 0..self.pending.stores.len() {
            let (slot, value) = self.pending.stores[position];
            // The initial problem is evaluated whole, so nothing there needs to hear of a change.
            if self.is_initial {
                self.machine[slot] = value;
            } else {
                self.store(slot, value);
            }
        }
        self.pending.stores.clear();
    }

    pub(super) fn act(&mut self, program: &Program) -> Outcome<()> {
        let mut lasting = Vec::new();
        while let Some(index) = self.pending.actions.pop() {
            let action = program.actions[index];
            match action.effect {
                Effect::Check(_) => self.pending.checks.push(index),
                Effect::Run(formula) => self.run_on_rise(program, index, &formula)?,
                Effect::Reinit { state, value } if self.machine[action.condition] != 0.0 => {
                    self.freshen(value);
                    self.freshen(state);
                    if self.machine[state] != self.machine[value] {
                        self.pending.stores.push((state, self.machine[value]));
                        lasting.push(index);
                    }
                }
                Effect::Reinit { .. } => {}
            }
        }
        lasting
            .into_iter()
            .for_each(|index| self.pending.actions.push(index));
        Ok(())
    }

    fn run_on_rise(&mut self, program: &Program, index: usize, formula: &Formula) -> Outcome<()> {
        let holds = self.machine[program.actions[index].condition] != 0.0;
        if !std::mem::replace(&mut self.held[index], holds) && holds {
            program.operands[formula.varying_operands()]
                .iter()
                .for_each(|&operand| self.freshen(operand));
            self.machine.evaluator.run(formula);
            self.check_values()?;
        }
        Ok(())
    }

    fn remember(&mut self, program: &Program) {
        while let Some(index) = self.pending.memories.pop() {
            let memory = program.memories[index];
            let present = self.machine[memory.present];
            if program.varies(memory.present) {
                self.machine[memory.previous] = present;
            } else if self.machine[memory.previous].to_bits() != present.to_bits() {
                self.pending.stores.push((memory.previous, present));
            }
        }
        self.pending
            .stores
            .extend(self.pending.samples.drain(..).map(|sample| (sample, 0.0)));
    }

    pub(super) fn check_values(&mut self) -> Outcome<()> {
        self.machine.take_fault().map_or(Ok(()), Err)
    }

    /// Checks the assertions on the settled values, and sends what has changed.
    pub(super) fn conclude(&mut self, program: &Program) -> Outcome<()> {
        self.check_values()?;
        while let Some(index) = self.pending.checks.pop() {
            if let Effect::Check(formula) = program.actions[index].effect {
                self.run_on_rise(program, index, &formula)?;
            }
        }
        while let Some(index) = self.pending.outputs.pop() {
            let output = &program.outputs[index];
            let value = self.machine[output.value];
            if output.request.is_none() && self.sent[index].replace(value) != Some(value) {
                self.outbox.push((index, value));
            }
        }
        Ok(())
    }
}

impl Disturbance {
    pub(super) fn clear(&mut self) {
        self.changes_equations = false;
        self.rates.clear();
        self.jumps.clear();
        self.triggers.clear();
    }
}
