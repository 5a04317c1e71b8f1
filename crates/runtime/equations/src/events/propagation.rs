//! Carries changes to their readers, and brings varying values to the time of an event.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::sync::Arc;

use super::Run;
use crate::algebra::Table;
use crate::integrator::Disturbance;
use crate::program::{Cause, GroupId, IntegralId, Origin, Program, Slot, Step, StepId, TriggerId};

#[derive(Clone, Copy, Debug)]
enum Reader {
    Step(StepId),
    Rate(IntegralId),
    Trigger(TriggerId),
    Memory(u32),
    Action(u32),
    Output(u32),
}

/// For each slot, what must hear of its changes. It is made when the first change comes.
pub struct Readers {
    table: Option<Table<Reader>>,
    /// The memories of values that vary. Every event begins by taking those.
    pub varying_memories: Vec<usize>,
}

impl Readers {
    pub fn of(program: &Program) -> Readers {
        let is_varying = |&memory: &usize| program.varies(program.memories[memory].present);
        Readers {
            table: None,
            varying_memories: (0..program.memories.len()).filter(is_varying).collect(),
        }
    }
}

fn find_readers(program: &Program) -> Table<Reader> {
    let mut pairs = Vec::new();
    let mut add = |slot: Slot, reader: Reader| pairs.push((slot.index(), reader));
    for (id, step) in program.steps.iter_enumerated() {
        let operands = program
            .formulas(step)
            .iter()
            .flat_map(|formula| &program.operands[formula.operands()]);
        for &operand in operands.filter(|&&operand| program.origins[operand] != Origin::Step(id)) {
            add(operand, Reader::Step(id));
        }
    }
    for (id, integral) in program.integrals.iter_enumerated() {
        add(integral.rate, Reader::Rate(id));
    }
    for (id, trigger) in program.triggers.iter_enumerated() {
        match trigger.cause {
            Cause::Crossing { signal, .. } => add(signal, Reader::Trigger(id)),
            Cause::Timed { offset, slope, .. } => [offset, slope]
                .into_iter()
                .for_each(|slot| add(slot, Reader::Trigger(id))),
            Cause::Sample { .. } => {}
        }
    }
    (0..)
        .zip(&program.memories)
        .for_each(|(id, memory)| add(memory.present, Reader::Memory(id)));
    (0..)
        .zip(&program.actions)
        .for_each(|(id, action)| add(action.condition, Reader::Action(id)));
    (0..)
        .zip(&program.outputs)
        .for_each(|(id, output)| add(output.value, Reader::Output(id)));
    Table::from_pairs(program.starts.len(), &pairs)
}

/// Numbers that wait their turn, each at most once, and come out lowest first.
pub struct Worklist {
    waiting: BinaryHeap<Reverse<u32>>,
    is_waiting: Vec<bool>,
}

impl Worklist {
    fn new(size: usize) -> Worklist {
        Worklist {
            waiting: BinaryHeap::new(),
            is_waiting: vec![false; size],
        }
    }

    #[inline]
    pub fn push(&mut self, number: usize) {
        if !std::mem::replace(&mut self.is_waiting[number], true) {
            self.waiting.push(Reverse(number as u32));
        }
    }

    #[inline]
    pub fn pop(&mut self) -> Option<usize> {
        let Reverse(number) = self.waiting.pop()?;
        self.is_waiting[number as usize] = false;
        Some(number as usize)
    }

    pub fn push_all(&mut self) {
        (0..self.is_waiting.len()).for_each(|number| self.push(number));
    }

    pub fn is_empty(&self) -> bool {
        self.waiting.is_empty()
    }
}

/// What the present event has yet to do.
pub struct Pending {
    pub steps: Worklist,
    pub triggers: Worklist,
    pub memories: Worklist,
    pub actions: Worklist,
    pub checks: Worklist,
    pub outputs: Worklist,
    pub groups: Worklist,
    /// The samples that hold in this round.
    pub samples: Vec<Slot>,
    /// The values that the end of a stage stores.
    pub stores: Vec<(Slot, f64)>,
    pub signature: u64,
    /// A trigger that has changed back, and how many relations a search may invert.
    pub cycling: Option<(TriggerId, u32)>,
    /// Counts the times at which values have been wanted.
    pub epoch: u64,
    /// For each step and then for each state, the epoch of its value.
    epochs: Vec<u64>,
    stack: Vec<(Slot, bool)>,
    /// The unknowns of the loops that have been solved in this epoch, with their values before.
    pub displaced: Vec<(Slot, f64)>,
}

impl Pending {
    pub fn new(program: &Program, groups: usize) -> Pending {
        Pending {
            steps: Worklist::new(program.steps.len()),
            triggers: Worklist::new(program.triggers.len()),
            memories: Worklist::new(program.memories.len()),
            actions: Worklist::new(program.actions.len()),
            checks: Worklist::new(program.actions.len()),
            outputs: Worklist::new(program.outputs.len()),
            groups: Worklist::new(groups),
            samples: Vec::new(),
            stores: Vec::new(),
            signature: 0,
            cycling: None,
            epoch: 0,
            epochs: vec![0; program.steps.len() + program.integrals.len()],
            stack: Vec::new(),
            displaced: Vec::new(),
        }
    }

    pub fn begin_epoch(&mut self) {
        self.epoch += 1;
        self.displaced.clear();
    }

    pub fn mark_all_fresh(&mut self) {
        self.epochs.fill(self.epoch);
    }

    /// Whether it was stale.
    #[inline]
    fn mark_fresh(&mut self, index: usize) -> bool {
        std::mem::replace(&mut self.epochs[index], self.epoch) != self.epoch
    }
}

impl Run {
    /// Gives a slot a value from outside the steps.
    pub(super) fn store(&mut self, slot: Slot, value: f64) {
        self.freshen(slot);
        if std::mem::replace(&mut self.machine[slot], value).to_bits() == value.to_bits() {
            return;
        }
        if let Origin::Integral(integral) = self.program.origins[slot] {
            let position = self.groups.state_positions[integral] as usize;
            if let Some(disturbance) = self.disturb(slot) {
                disturbance.changes_equations = true;
                disturbance.jumps.push((position, value));
            }
        }
        self.announce(slot);
    }

    /// The record of what this event does to the group of a slot.
    #[inline]
    pub(super) fn disturb(&mut self, slot: Slot) -> Option<&mut Disturbance> {
        let group: GroupId = self.groups.of_slot[slot]?;
        self.pending.groups.push(group.index());
        Some(&mut self.disturbances[group])
    }

    fn announce(&mut self, slot: Slot) {
        let Run {
            readers,
            pending,
            program,
            machine,
            groups,
            disturbances,
            ..
        } = self;
        for &reader in &readers.table.get_or_insert_with(|| find_readers(program))[slot.index()] {
            match reader {
                Reader::Step(step) => {
                    if !program.varies(slot) {
                        machine.forget(&program.steps[step]);
                    }
                    pending.steps.push(step.index());
                }
                Reader::Rate(integral) => {
                    if let Some(group) = groups.of_slot[program.integrals[integral].state] {
                        pending.groups.push(group.index());
                        disturbances[group].changes_equations = true;
                        disturbances[group]
                            .rates
                            .push(groups.state_positions[integral] as usize);
                    }
                }
                Reader::Trigger(trigger) => pending.triggers.push(trigger.index()),
                Reader::Memory(memory) => pending.memories.push(memory as usize),
                Reader::Action(action) => pending.actions.push(action as usize),
                Reader::Output(output) => pending.outputs.push(output as usize),
            }
        }
    }

    /// Runs the steps whose operands have changed, in their order.
    pub(super) fn propagate(&mut self, program: &Arc<Program>) {
        while let Some(index) = self.pending.steps.pop() {
            let step = &program.steps.raw[index];
            self.pending.mark_fresh(index);
            program
                .varying_inputs(step)
                .for_each(|input| self.freshen(input));
            if let Step::Formula(formula) = step
                && !program.varies(formula.target)
            {
                let before = self.machine[formula.target];
                self.machine.run(step);
                if self.machine[formula.target].to_bits() != before.to_bits() {
                    self.announce(formula.target);
                }
                continue;
            }
            // Even if a varying value is the same at this instant, it may go on differently.
            self.machine.run(step);
            for target in program.targets(step) {
                if let Some(disturbance) = self.disturb(target) {
                    disturbance.changes_equations = true;
                }
                self.announce(target);
            }
        }
    }

    /// Brings a value, and all that it needs, to the time that the machine holds.
    #[inline]
    pub(super) fn freshen(&mut self, slot: Slot) {
        if self.program.varies(slot) {
            self.freshen_varying(slot);
        }
    }

    fn freshen_varying(&mut self, slot: Slot) {
        let Run {
            pending,
            program,
            machine,
            groups,
            solvers,
            ..
        } = self;
        pending.stack.push((slot, false));
        while let Some((slot, has_inputs)) = pending.stack.pop() {
            match program.origins[slot] {
                Origin::Step(step) if has_inputs => {
                    if let Step::Loop(id) = program.steps[step] {
                        let unknowns = program.loops[id].unknowns.iter();
                        pending
                            .displaced
                            .extend(unknowns.map(|&unknown| (unknown, machine[unknown])));
                    }
                    machine.run(&program.steps[step]);
                }
                Origin::Step(step) if program.varies(slot) && pending.mark_fresh(step.index()) => {
                    pending.stack.push((slot, true));
                    pending.stack.extend(
                        program
                            .varying_inputs(&program.steps[step])
                            .map(|input| (input, false)),
                    );
                }
                Origin::Integral(integral)
                    if pending.mark_fresh(program.steps.len() + integral.index()) =>
                {
                    if let Some(solver) = groups.of_slot[slot].and_then(|group| solvers.get(group))
                    {
                        let position = groups.state_positions[integral] as usize;
                        machine[slot] = solver.integrator.value(position, machine[program.time()]);
                    }
                }
                _ => {}
            }
        }
    }
}
