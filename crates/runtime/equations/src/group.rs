//! Splits a program into groups that do not influence each other between events.

use index_vec::IndexVec;
use petgraph::unionfind::UnionFind;

use crate::program::{
    Cause, DelayId, FormulaKind, GroupId, IntegralId, Program, Slot, Step, TriggerId, Variation,
};

/// What one integrator moves through time.
#[derive(Clone, Debug, Default)]
pub struct Group {
    pub states: Vec<Slot>,
    pub rates: Vec<Slot>,
    /// The steps that the rates need.
    pub rate_steps: Vec<Step>,
    /// The further steps that triggers, delays and nonlinear loops need.
    pub other_steps: Vec<Step>,
    /// The triggers that wait for a crossing, with their signals.
    pub triggers: Vec<(TriggerId, Slot)>,
    /// Curved functions of time. No state's error shows whether a step has passed over one.
    pub sources: Vec<Slot>,
    /// The unknowns of nonlinear loops. Their last values choose among several solutions.
    pub guesses: Vec<Slot>,
    pub delays: Vec<DelayId>,
    /// Whether the rates are affine in the states.
    pub is_linear: bool,
    pub reads_time: bool,
}

impl Group {
    pub fn steps(&self) -> impl Iterator<Item = &Step> {
        self.rate_steps.iter().chain(&self.other_steps)
    }
}

#[derive(Debug)]
pub struct Groups {
    pub groups: IndexVec<GroupId, Group>,
    pub of_slot: IndexVec<Slot, Option<GroupId>>,
    /// The position of each state in its group.
    pub state_positions: IndexVec<IntegralId, u32>,
    /// The position of each trigger in its group, if it has one.
    pub trigger_positions: IndexVec<TriggerId, u32>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Need {
    None,
    Other,
    Rate,
}

impl Groups {
    pub fn of(program: &Program) -> Groups {
        let needs = find_needs(program);
        let mut links = link(program, &needs);
        let mut all = Groups {
            groups: IndexVec::new(),
            of_slot: vec![None; needs.len()].into(),
            state_positions: IndexVec::new(),
            trigger_positions: IndexVec::new(),
        };
        for slot in needs.indices().filter(|&slot| needs[slot] != Need::None) {
            let leader = &mut all.of_slot[Slot::from_raw(links.find_mut(slot.raw()))];
            let new = || {
                all.groups.push(Group {
                    is_linear: true,
                    ..Group::default()
                })
            };
            all.of_slot[slot] = Some(*leader.get_or_insert_with(new));
        }
        all.distribute(program, &needs);
        all
    }

    fn group_of(&mut self, slot: Slot) -> Option<&mut Group> {
        self.of_slot[slot].map(|group| &mut self.groups[group])
    }

    fn distribute(&mut self, program: &Program, needs: &IndexVec<Slot, Need>) {
        for integral in &program.integrals {
            let position = self.group_of(integral.state).map_or(0, |group| {
                group.states.push(integral.state);
                group.rates.push(integral.rate);
                group.states.len() - 1
            });
            self.state_positions.push(position as u32);
        }
        for (id, trigger) in program.triggers.iter_enumerated() {
            let mut position = 0;
            if let Cause::Crossing { signal, .. } = trigger.cause
                && let Some(group) = self.group_of(signal)
            {
                position = group.triggers.len() as u32;
                group.triggers.push((id, signal));
            }
            self.trigger_positions.push(position);
        }
        for (id, delay) in program.delays.iter_enumerated() {
            if let Some(group) = self.group_of(delay.input) {
                group.delays.push(id);
                group.sources.push(delay.input);
            }
        }
        for step in &program.steps {
            if let Some(target) = program.targets(step).next()
                && let Some(group) = self.group_of(target)
            {
                add_step(group, program, *step, needs[target]);
            }
        }
    }
}

fn add_step(group: &mut Group, program: &Program, step: Step, need: Need) {
    group.reads_time |= program
        .varying_inputs(&step)
        .any(|input| input == program.time());
    let is_linear = match step {
        Step::Formula(formula) if formula.kind == FormulaKind::Row => true,
        Step::Formula(formula) if program.variations[formula.target] == Variation::Time => {
            group.sources.push(formula.target);
            true
        }
        Step::Formula(_) => false,
        Step::Loop(id) if program.loops[id].is_affine => program.loops[id].is_linear(),
        Step::Loop(id) => {
            group.guesses.extend(&program.loops[id].unknowns);
            false
        }
    };
    if need == Need::Rate {
        group.is_linear &= is_linear;
        group.rate_steps.push(step);
    } else {
        group.other_steps.push(step);
    }
}

/// Which varying slots must be followed through time, and for what.
fn find_needs(program: &Program) -> IndexVec<Slot, Need> {
    let mut needs: IndexVec<Slot, Need> = vec![Need::None; program.starts.len()].into();
    let raise = |needs: &mut IndexVec<Slot, Need>, slot: Slot, need: Need| {
        if program.varies(slot) && slot != program.time() {
            needs[slot] = needs[slot].max(need);
        }
    };
    for integral in &program.integrals {
        raise(&mut needs, integral.state, Need::Rate);
        raise(&mut needs, integral.rate, Need::Rate);
    }
    for trigger in &program.triggers {
        if let Cause::Crossing { signal, .. } = trigger.cause {
            raise(&mut needs, signal, Need::Other);
        }
    }
    for delay in &program.delays {
        raise(&mut needs, delay.input, Need::Other);
        raise(&mut needs, delay.output, Need::Other);
    }
    for step in program.steps.iter().rev() {
        if matches!(*step, Step::Loop(id) if !program.loops[id].is_affine) {
            program
                .targets(step)
                .for_each(|target| raise(&mut needs, target, Need::Other));
        }
        let need = program
            .targets(step)
            .map(|target| needs[target])
            .max()
            .unwrap_or(Need::None);
        for slot in program.targets(step).chain(program.varying_inputs(step)) {
            raise(&mut needs, slot, need);
        }
    }
    needs
}

fn link(program: &Program, needs: &IndexVec<Slot, Need>) -> UnionFind<u32> {
    let mut links = UnionFind::new(needs.len());
    let mut join = |one: Slot, other: Slot| {
        if needs[one] != Need::None && needs[other] != Need::None {
            links.union(one.raw(), other.raw());
        }
    };
    for step in &program.steps {
        if let Some(first) = program.targets(step).next() {
            program
                .targets(step)
                .chain(program.varying_inputs(step))
                .for_each(|slot| join(first, slot));
        }
    }
    program
        .integrals
        .iter()
        .for_each(|integral| join(integral.state, integral.rate));
    program
        .delays
        .iter()
        .for_each(|delay| join(delay.input, delay.output));
    links
}
