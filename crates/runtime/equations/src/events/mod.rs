//! A running system: its groups move between events, and each event is settled before time goes on.
//!
//! An event costs only what it reaches. A change goes to its readers, and a value that varies is
//! brought to the time of the event only when something needs it.

mod propagation;
mod reading;
mod rounds;
mod search;
mod start;
mod triggers;
mod watch;

use std::sync::Arc;

use devsc_engine::Outcome;
use devsc_ir::InputId;
use index_vec::IndexVec;

use crate::algebra::Agenda;
use crate::group::Groups;
use crate::integrator::{Disturbance, Effort, Field};
use crate::machine::Machine;
use crate::program::{GroupId, Program, TriggerId};
use crate::quantized::Wiring;
use crate::solver::{Settings, Solver};
use propagation::{Pending, Readers};
pub use reading::typed;
pub use watch::Watch;

pub struct Run {
    pub program: Arc<Program>,
    pub groups: Groups,
    pub machine: Machine,
    /// Outputs that are waiting to be sent, with their values.
    pub outbox: Vec<(usize, f64)>,
    pub event_count: u64,
    settings: Settings,
    wirings: Vec<Option<Wiring>>,
    solvers: IndexVec<GroupId, Solver>,
    watches: IndexVec<TriggerId, Watch>,
    /// The triggers, and then the groups.
    agenda: Agenda,
    due: Vec<usize>,
    crossed: Vec<TriggerId>,
    clock: f64,
    is_initial: bool,
    has_begun: bool,
    readers: Readers,
    pending: Pending,
    disturbances: IndexVec<GroupId, Disturbance>,
    /// For each action, whether its condition held when it was last looked at.
    held: Vec<bool>,
    /// For each output, what it sent last.
    sent: Vec<Option<f64>>,
    scratch: reading::Scratch,
}

impl Run {
    pub fn new(
        machine: Machine,
        groups: Groups,
        wirings: Vec<Option<Wiring>>,
        settings: Settings,
    ) -> Run {
        let program = Arc::clone(machine.program());
        Run {
            machine,
            outbox: Vec::new(),
            event_count: 0,
            settings,
            wirings,
            solvers: IndexVec::new(),
            watches: program.triggers.iter().map(|_| Watch::default()).collect(),
            agenda: Agenda::new(program.triggers.len() + groups.groups.len()),
            due: Vec::new(),
            crossed: Vec::new(),
            clock: 0.0,
            is_initial: false,
            has_begun: false,
            readers: Readers::of(&program),
            pending: Pending::new(&program, groups.groups.len()),
            disturbances: groups
                .groups
                .iter()
                .map(|_| Disturbance::default())
                .collect(),
            held: vec![false; program.actions.len()],
            sent: vec![None; program.outputs.len()],
            scratch: reading::Scratch::default(),
            groups,
            program,
        }
    }

    #[inline]
    pub fn next_time(&self) -> f64 {
        self.agenda.next_time()
    }

    /// Does whatever is due at the next time.
    pub fn advance(&mut self) -> Outcome<()> {
        self.clock = self.clock.max(self.agenda.next_time());
        self.agenda.due(&mut self.due);
        while let Some(item) = self.due.pop() {
            let Some(group) = item.checked_sub(self.watches.len()).map(GroupId::new) else {
                self.crossed.push(TriggerId::new(item));
                continue;
            };
            let mut field = Field {
                machine: &mut self.machine,
                group: &self.groups.groups[group],
                watches: &mut self.watches,
            };
            self.solvers[group].advance(&mut field, self.clock, &mut self.crossed)?;
            self.agenda
                .schedule(item, self.solvers[group].integrator.next_time());
        }
        if self.crossed.is_empty() {
            return Ok(());
        }
        self.begin_event();
        while let Some(trigger) = self.crossed.pop() {
            self.fall_due(trigger)?;
        }
        self.complete_event()
    }

    /// Takes inputs at a time up to the next.
    pub fn receive(&mut self, time: f64, inputs: &[(InputId, Option<f64>)]) -> Outcome<()> {
        self.clock = self.clock.max(time.min(self.next_time()));
        self.begin_event();
        let program = Arc::clone(&self.program);
        for &(port, value) in inputs {
            let first = program.inputs.partition_point(|&(other, _)| other < port);
            for &(_, slot) in program.inputs[first..]
                .iter()
                .take_while(|&&(other, _)| other == port)
            {
                self.store(slot, value.unwrap_or(self.machine[slot]));
            }
        }
        if self.moves_the_start(inputs) {
            self.initialize()?;
        } else {
            self.complete_event()?;
        }
        for (number, output) in program.outputs.iter().enumerate() {
            if inputs.iter().any(|&(port, _)| output.request == Some(port)) {
                let value = self.peek(|run| {
                    run.freshen(output.value);
                    Ok(run.machine[output.value])
                })?;
                self.outbox.push((number, value));
            }
        }
        Ok(())
    }

    pub fn mute_continuous_outputs(&mut self) {
        self.watches
            .iter_mut()
            .for_each(|watch| watch.is_muted = true);
    }

    pub fn efforts(&self) -> impl Iterator<Item = (GroupId, Effort)> {
        self.solvers
            .iter_enumerated()
            .map(|(group, solver)| (group, solver.effort()))
    }

    /// Calls a group's solver, and schedules the group afterwards.
    fn with_solver(
        &mut self,
        group: GroupId,
        action: impl FnOnce(&mut Solver, &mut Field, &Disturbance) -> Outcome<()>,
    ) -> Outcome<()> {
        let mut field = Field {
            machine: &mut self.machine,
            group: &self.groups.groups[group],
            watches: &mut self.watches,
        };
        action(
            &mut self.solvers[group],
            &mut field,
            &self.disturbances[group],
        )?;
        self.agenda.schedule(
            self.watches.len() + group.index(),
            self.solvers[group].integrator.next_time(),
        );
        Ok(())
    }
}
