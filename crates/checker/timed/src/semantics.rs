//! The steps of a network.

use smallvec::{SmallVec, smallvec};

use crate::machine::{Machine, invalid};
use crate::zone::{Constraints, Zone};
use crate::{Direction, Edge, Fallible, Location, Network, Pace, ProcessId};

/// The value of every cell, and what follows from that for the clocks.
#[derive(Clone)]
pub(crate) struct Discrete {
    pub cells: Vec<i32>,
    pub invariant: Constraints,
    pub can_delay: bool,
}

/// Edges that are taken together, the sender's first.
#[derive(Clone)]
pub(crate) struct Step<'a> {
    pub edges: SmallVec<[(ProcessId, &'a Edge); 2]>,
    pub guard: Constraints,
    pub channel: Option<usize>,
}

/// An edge whose guard the variables allow.
struct Offer<'a> {
    process: ProcessId,
    edge: &'a Edge,
    guard: Constraints,
    channel: Option<(usize, Direction)>,
}

pub(crate) struct Semantics<'a> {
    pub network: &'a Network,
    pub machine: Machine<'a>,
    has_urgent_channels: bool,
}

impl Discrete {
    /// All that a zone within the invariant can become by waiting.
    pub fn delayed(&self, zone: Zone) -> Option<Zone> {
        match self.can_delay {
            true => zone.future().constrained(&self.invariant),
            false => Some(zone),
        }
    }
}

impl<'a> Step<'a> {
    fn joined_by(&self, offer: &Offer<'a>) -> Step<'a> {
        let mut step = self.clone();
        step.edges.push((offer.process, offer.edge));
        step.guard.extend_from_slice(&offer.guard);
        step
    }

    /// The disjoint cases in which the offer's guard is false.
    fn declined_by(&self, offer: &Offer<'a>) -> impl Iterator<Item = Step<'a>> {
        offer.guard.iter().enumerate().map(|(index, failing)| {
            let mut step = self.clone();
            step.guard.extend_from_slice(&offer.guard[..index]);
            step.guard.push(failing.negated());
            step
        })
    }
}

impl<'a> Semantics<'a> {
    pub fn new(network: &'a Network) -> Semantics<'a> {
        Semantics {
            network,
            machine: Machine::new(network),
            has_urgent_channels: network.channels.iter().any(|channel| channel.urgent),
        }
    }

    /// The state before any delay.
    pub fn initial(&mut self) -> Fallible<(Discrete, Zone)> {
        self.machine = Machine::new(self.network);
        let origin = Zone::origin(self.network.clocks.len());
        let mut invariant = Constraints::new();
        for process in self.network.processes.indices() {
            let location = self.location(process);
            if !self
                .machine
                .constraints(&location.invariant, &mut invariant)?
                || !invariant.iter().all(|it| it.admits(0))
            {
                let message = "the invariant of this location is false at the start";
                return Err(invalid(location.span, message));
            }
        }
        Ok((self.current(invariant)?, origin))
    }

    /// The discrete state with these cells, unless they falsify an invariant.
    pub fn resume(&mut self, fill: impl FnOnce(&mut [i32])) -> Fallible<Option<Discrete>> {
        fill(&mut self.machine.cells);
        self.settle()
    }

    fn settle(&mut self) -> Fallible<Option<Discrete>> {
        let mut invariant = Constraints::new();
        for process in self.network.processes.indices() {
            let formula = &self.location(process).invariant;
            if !self.machine.constraints(formula, &mut invariant)? {
                return Ok(None);
            }
        }
        self.current(invariant).map(Some)
    }

    fn current(&mut self, invariant: Constraints) -> Fallible<Discrete> {
        let mut processes = self.network.processes.indices();
        let is_calm = processes.all(|it| self.location(it).pace == Pace::Normal);
        Ok(Discrete {
            can_delay: is_calm && !self.can_synchronise_urgently()?,
            cells: self.machine.cells.clone(),
            invariant,
        })
    }

    fn location(&self, process: ProcessId) -> &'a Location {
        let process = &self.network.processes[process];
        &process.locations[process.location_in(&self.machine.cells)]
    }

    fn can_synchronise_urgently(&mut self) -> Fallible<bool> {
        if !self.has_urgent_channels {
            return Ok(false);
        }
        let offers = self.offers(|edge| edge.synchronisation.is_some())?;
        Ok(offers.iter().any(|sender| match sender.channel {
            Some((number, Direction::Send)) => {
                let channel = &self.network.channels[number];
                channel.urgent
                    && (channel.broadcast || receivers(&offers, sender, number).next().is_some())
            }
            _ => false,
        }))
    }

    fn offers(&mut self, is_wanted: impl Fn(&Edge) -> bool) -> Fallible<Vec<Offer<'a>>> {
        let mut offers = Vec::new();
        for process in self.network.processes.indices() {
            for edge in &self.location(process).edges {
                let mut guard = Constraints::new();
                if !is_wanted(edge) || !self.machine.constraints(&edge.guard, &mut guard)? {
                    continue;
                }
                let channel = match &edge.synchronisation {
                    Some(it) => Some((self.machine.read(&it.channel)? as usize, it.direction)),
                    None => None,
                };
                offers.push(Offer {
                    process,
                    edge,
                    guard,
                    channel,
                });
            }
        }
        Ok(offers)
    }

    /// The steps that the variables allow, always in the same order.
    pub fn steps(&mut self, from: &Discrete) -> Fallible<Vec<Step<'a>>> {
        self.machine.cells.copy_from_slice(&from.cells);
        let offers = self.offers(|_| true)?;
        let mut steps = Vec::with_capacity(offers.len());
        for offer in &offers {
            let alone = Step {
                edges: smallvec![(offer.process, offer.edge)],
                guard: offer.guard.clone(),
                channel: offer.channel.map(|(number, _)| number),
            };
            match offer.channel {
                None => steps.push(alone),
                Some((_, Direction::Receive)) => {}
                Some((number, Direction::Send)) => {
                    let receivers = receivers(&offers, offer, number);
                    if self.network.channels[number].broadcast {
                        steps.extend(broadcasts(alone, &receivers.collect::<Vec<_>>()));
                    } else {
                        steps.extend(receivers.map(|it| alone.joined_by(it)));
                    }
                }
            }
        }
        let is_committed = |process| self.location(process).pace == Pace::Committed;
        if self.network.processes.indices().any(is_committed) {
            steps.retain(|step| step.edges.iter().any(|(process, _)| is_committed(*process)));
        }
        Ok(steps)
    }

    /// Runs the updates. The clocks that they set are left in the machine.
    pub fn update(&mut self, from: &Discrete, step: &Step<'_>) -> Fallible<Option<Discrete>> {
        self.machine.cells.copy_from_slice(&from.cells);
        self.machine.resets.clear();
        for (process, edge) in &step.edges {
            for update in &edge.updates {
                self.machine.update(update)?;
            }
            self.machine.cells[self.network.processes[*process].cell] = edge.target.raw() as i32;
        }
        self.settle()
    }

    /// The state just after the step, before any delay.
    pub fn take(
        &mut self,
        from: &Discrete,
        zone: &Zone,
        step: &Step<'_>,
    ) -> Fallible<Option<(Discrete, Zone)>> {
        let Some(mut zone) = zone.clone().constrained(&step.guard) else {
            return Ok(None);
        };
        let Some(target) = self.update(from, step)? else {
            return Ok(None);
        };
        for &(clock, value) in &self.machine.resets {
            zone.reset(clock, value);
        }
        Ok(zone.constrained(&target.invariant).map(|it| (target, it)))
    }

    pub fn describe(&self, from: &Discrete, step: &Step<'_>) -> String {
        let moves = step.edges.iter().map(|(process, edge)| {
            let process = &self.network.processes[*process];
            let source = &process.locations[process.location_in(&from.cells)].name;
            let target = &process.locations[edge.target].name;
            format!("{}: {source} -> {target}", process.name)
        });
        let moves = moves.collect::<Vec<_>>().join(", ");
        match step.channel {
            Some(channel) => format!("{moves} (on {})", self.network.channels[channel].name),
            None => moves,
        }
    }
}

fn receivers<'o, 'a>(
    offers: &'o [Offer<'a>],
    sender: &Offer<'a>,
    channel: usize,
) -> impl Iterator<Item = &'o Offer<'a>> {
    let (sender, wanted) = (sender.process, Some((channel, Direction::Receive)));
    (offers.iter()).filter(move |it| it.process != sender && it.channel == wanted)
}

/// Each process takes one of its receiving edges, or none if all their guards are false.
fn broadcasts<'a>(sending: Step<'a>, receivers: &[&Offer<'a>]) -> Vec<Step<'a>> {
    let mut steps = vec![sending];
    for offers in receivers.chunk_by(|left, right| left.process == right.process) {
        let joined = (steps.iter()).flat_map(|step| offers.iter().map(|it| step.joined_by(it)));
        let joined: Vec<Step<'a>> = joined.collect();
        for offer in offers {
            steps = steps.iter().flat_map(|it| it.declined_by(offer)).collect();
        }
        steps.extend(joined);
    }
    steps
}
