//! For each location, the largest constants that a clock can meet before it is next set.
//!
//! See Behrmann, Bouyer, Fleury and Larsen, "Static Guard Analysis in Timed Automata Verification".

use std::collections::BTreeMap;

use index_vec::IndexVec;

use crate::zone::CLOCK_CONSTANTS;
use crate::{Direction, Edge, Expr, Formula, LocationId, Network, Process, ProcessId, Relation};

/// The largest constants in lower and in upper bounds on a clock, or -1 if there is none.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Ceiling {
    pub lower: i32,
    pub upper: i32,
}

/// What extrapolation must keep.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Precision {
    /// Added states can do no more than real ones. They may do less, and so be deadlocked.
    Reachability,
    /// Added states behave exactly like real ones.
    Behaviour,
}

type ByClock = BTreeMap<usize, Ceiling>;

pub(crate) struct Ceilings {
    everywhere: Vec<Ceiling>,
    local: IndexVec<ProcessId, IndexVec<LocationId, ByClock>>,
    precision: Precision,
}

impl Ceiling {
    const NONE: Ceiling = Ceiling {
        lower: -1,
        upper: -1,
    };

    /// Whether it has changed.
    fn raise(&mut self, other: Ceiling) -> bool {
        let before = *self;
        self.lower = self.lower.max(other.lower);
        self.upper = self.upper.max(other.upper);
        *self != before
    }
}

impl Ceilings {
    /// `observed` are the formulas that the search looks for.
    pub fn new(network: &Network, observed: &[&Formula], precision: Precision) -> Ceilings {
        let mut found = ByClock::new();
        for formula in observed {
            collect(network, formula, &mut found);
        }
        let of_clock = |clock| found.get(&clock).copied().unwrap_or(Ceiling::NONE);
        let processes = network.processes.iter();
        Ceilings {
            everywhere: (0..network.clocks.len()).map(of_clock).collect(),
            local: processes.map(|it| of_process(network, it)).collect(),
            precision,
        }
    }

    pub fn at(&self, network: &Network, cells: &[i32]) -> Vec<Ceiling> {
        let mut ceilings = self.everywhere.clone();
        for (process, local) in network.processes.iter().zip(&self.local) {
            for (&clock, &ceiling) in &local[process.location_in(cells)] {
                ceilings[clock].raise(ceiling);
            }
        }
        if self.precision == Precision::Behaviour {
            for ceiling in &mut ceilings {
                ceiling.lower = ceiling.lower.max(ceiling.upper);
                ceiling.upper = ceiling.lower;
            }
        }
        ceilings
    }
}

fn of_process(network: &Network, process: &Process) -> IndexVec<LocationId, ByClock> {
    let mut ceilings: IndexVec<LocationId, ByClock> = IndexVec::new();
    for location in &process.locations {
        let mut found = ByClock::new();
        collect(network, &location.invariant, &mut found);
        for edge in &location.edges {
            collect(network, &edge.guard, &mut found);
            // A process stays out of a broadcast only where its guard is false.
            if may_receive_broadcast(network, edge) {
                collect(network, &edge.guard.negated(), &mut found);
            }
        }
        ceilings.push(found);
    }
    let mut has_changed = true;
    while std::mem::take(&mut has_changed) {
        for (source, location) in process.locations.iter_enumerated().rev() {
            for edge in &location.edges {
                for (clock, ceiling) in ceilings[edge.target].clone() {
                    if !surely_resets(edge, clock) {
                        let known = ceilings[source].entry(clock).or_insert(Ceiling::NONE);
                        has_changed |= known.raise(ceiling);
                    }
                }
            }
        }
    }
    ceilings
}

fn may_receive_broadcast(network: &Network, edge: &Edge) -> bool {
    edge.synchronisation.as_ref().is_some_and(|it| {
        let mut channels = it.channel.range(network).indices(network.channels.len());
        it.direction == Direction::Receive && channels.any(|it| network.channels[it].broadcast)
    })
}

fn surely_resets(edge: &Edge, wanted: usize) -> bool {
    edge.updates.iter().any(|update| {
        matches!(update, Expr::Reset { clock, .. }
            if matches!(**clock, Expr::Constant(clock) if clock as usize == wanted))
    })
}

fn collect(network: &Network, formula: &Formula, found: &mut ByClock) {
    match formula {
        Formula::Clock {
            clock,
            relation,
            bound,
            ..
        } => {
            let largest = bound.range(network).high.clamp(0, CLOCK_CONSTANTS.high);
            let mut ceiling = Ceiling::NONE;
            match relation {
                Relation::Less | Relation::AtMost => ceiling.upper = largest,
                Relation::AtLeast | Relation::Greater => ceiling.lower = largest,
            }
            for clock in clock.range(network).indices(network.clocks.len()) {
                found.entry(clock).or_insert(Ceiling::NONE).raise(ceiling);
            }
        }
        Formula::All(parts) | Formula::Any(parts) => {
            for part in parts {
                collect(network, part, found);
            }
        }
        Formula::Data(_) | Formula::Deadlock | Formula::NoDeadlock => {}
    }
}
