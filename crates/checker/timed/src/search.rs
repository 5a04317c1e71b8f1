//! Deciding a query, and the breadth-first search of the reachable zones.

use devsc_diagnostics::Diagnostic;

use crate::bounds::{Ceilings, Precision};
use crate::liveness::Liveness;
use crate::semantics::{Discrete, Semantics};
use crate::store::{NodeId, Store};
use crate::zone::Zone;
use crate::{Fallible, Formula, Network, Query};

const NODES_PER_REPORT: usize = 1024;

#[derive(Debug)]
pub struct Outcome {
    /// `None` if the memory ran out.
    pub verdict: Option<bool>,
    /// The witness of an `E` query that holds, or the counterexample to any other.
    pub trace: Option<Trace>,
    pub zones_stored: usize,
}

#[derive(Debug)]
pub struct Trace {
    pub steps: Vec<String>,
    pub ending: Ending,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// In a state that the query looks for.
    Reached,
    /// This many of the last steps repeat for ever.
    Repeats(usize),
    WaitsForever,
    Deadlock,
}

/// Why a search has not finished.
pub(crate) enum Halt {
    Invalid(Box<Diagnostic>),
    OutOfMemory,
}

impl From<Box<Diagnostic>> for Halt {
    fn from(problem: Box<Diagnostic>) -> Halt {
        Halt::Invalid(problem)
    }
}

/// What all parts of a search share.
pub(crate) struct Explorer<'a> {
    pub semantics: Semantics<'a>,
    ceilings: Ceilings,
    most_bytes: u64,
    progress: &'a mut dyn FnMut(usize),
    nodes: usize,
}

struct Reached {
    /// The node before, and which of its steps leads here.
    origin: Option<(NodeId, u32)>,
    is_covered: bool,
}

/// The run that a search looks for.
#[derive(Clone, Copy)]
enum Goal<'a> {
    Reach(&'a Formula),
    Stay(&'a Formula),
    ReachThenStay(&'a Formula, &'a Formula),
}

/// `progress` is told now and then how many zones have been found.
pub fn check(
    network: &Network,
    query: &Query,
    most_bytes: u64,
    progress: &mut dyn FnMut(usize),
) -> Fallible<Outcome> {
    let mut find = |goal: Goal<'_>| {
        if let Goal::Reach(target) = goal {
            // The coarse zones cover every real state, but a deadlock in them may be invented.
            let outcome = search(network, goal, Precision::Reachability, most_bytes, progress)?;
            if outcome.trace.is_none() || !target.mentions_deadlock() {
                return Ok(outcome);
            }
        }
        search(network, goal, Precision::Behaviour, most_bytes, progress)
    };
    let mut outcome = match query {
        Query::Possibly(target) => return find(Goal::Reach(target)),
        Query::PotentiallyAlways(kept) => return find(Goal::Stay(kept)),
        Query::Invariantly(kept) => find(Goal::Reach(&kept.negated()))?,
        Query::Eventually(target) => find(Goal::Stay(&target.negated()))?,
        Query::LeadsTo(cause, effect) => find(Goal::ReachThenStay(cause, &effect.negated()))?,
    };
    outcome.verdict = outcome.verdict.map(|is_found| !is_found);
    Ok(outcome)
}

/// The verdict says whether the run exists.
fn search(
    network: &Network,
    goal: Goal<'_>,
    precision: Precision,
    most_bytes: u64,
    progress: &mut dyn FnMut(usize),
) -> Fallible<Outcome> {
    let (observed, kept) = match goal {
        Goal::Reach(target) => (vec![target], None),
        Goal::Stay(kept) => (vec![kept], Some(kept)),
        Goal::ReachThenStay(target, kept) => (vec![target, kept], Some(kept)),
    };
    let mut search = Search {
        explorer: Explorer {
            semantics: Semantics::new(network),
            ceilings: Ceilings::new(network, &observed, precision),
            most_bytes,
            progress,
            nodes: 0,
        },
        store: Store::new(network),
        liveness: kept.map(|kept| Liveness::new(network, kept)),
    };
    let found = match goal {
        Goal::Reach(target) | Goal::ReachThenStay(target, _) => search.reach(target),
        Goal::Stay(_) => {
            let (state, zone) = search.explorer.semantics.initial()?;
            search.complete(&state, &zone)
        }
    };
    let (verdict, trace) = match found {
        Ok(trace) => (Some(trace.is_some()), trace),
        Err(Halt::OutOfMemory) => (None, None),
        Err(Halt::Invalid(problem)) => return Err(problem),
    };
    let staying = search.liveness.map_or(0, |it| it.store.zone_count());
    Ok(Outcome {
        verdict,
        trace,
        zones_stored: search.store.zone_count() + staying,
    })
}

impl Explorer<'_> {
    pub fn extrapolate(&self, state: &Discrete, zone: &mut Zone) {
        zone.extrapolate(&self.ceilings.at(self.semantics.network, &state.cells));
    }

    pub fn count_node(&mut self, added_bytes: u64) -> Result<(), Halt> {
        self.nodes += 1;
        if self.nodes.is_multiple_of(NODES_PER_REPORT) {
            (self.progress)(self.nodes);
        }
        let left = self.most_bytes.checked_sub(added_bytes);
        self.most_bytes = left.ok_or(Halt::OutOfMemory)?;
        Ok(())
    }

    pub fn state_of<T>(&mut self, store: &Store<T>, node: NodeId) -> Fallible<Discrete> {
        let state = self.semantics.resume(|it| store.read_cells(node, it))?;
        Ok(state.expect("a stored state satisfies its invariants"))
    }

    pub fn describe<T>(&mut self, store: &Store<T>, node: NodeId, step: u32) -> Fallible<String> {
        let state = self.state_of(store, node)?;
        let steps = self.semantics.steps(&state)?;
        Ok(self.semantics.describe(&state, &steps[step as usize]))
    }
}

struct Search<'a> {
    explorer: Explorer<'a>,
    store: Store<Reached>,
    liveness: Option<Liveness<'a>>,
}

impl Search<'_> {
    fn reach(&mut self, target: &Formula) -> Result<Option<Trace>, Halt> {
        let (state, zone) = self.explorer.semantics.initial()?;
        if let Some(trace) = self.arrive(&state, zone, None, target)? {
            return Ok(Some(trace));
        }
        // Nodes are numbered in the order of their discovery, so the store is the queue.
        let mut node = NodeId::new(0);
        while node.index() < self.store.node_count() {
            if !self.store.data(node).is_covered
                && let Some(trace) = self.expand(node, target)?
            {
                return Ok(Some(trace));
            }
            node += 1;
        }
        Ok(None)
    }

    fn expand(&mut self, node: NodeId, target: &Formula) -> Result<Option<Trace>, Halt> {
        let state = self.explorer.state_of(&self.store, node)?;
        let Some(zone) = self.store.zone(node).constrained(&state.invariant) else {
            return Ok(None);
        };
        for (index, step) in (0..).zip(self.explorer.semantics.steps(&state)?) {
            if let Some((next, zone)) = self.explorer.semantics.take(&state, &zone, &step)?
                && let Some(trace) = self.arrive(&next, zone, Some((node, index)), target)?
            {
                return Ok(Some(trace));
            }
        }
        Ok(None)
    }

    fn arrive(
        &mut self,
        state: &Discrete,
        zone: Zone,
        origin: Option<(NodeId, u32)>,
        target: &Formula,
    ) -> Result<Option<Trace>, Halt> {
        let Some(mut zone) = state.delayed(zone) else {
            return Ok(None);
        };
        let bytes_before = self.store.bytes();
        let cells = self.store.share_cells(&state.cells);
        self.explorer.extrapolate(state, &mut zone);
        if (self.store.peers(cells).iter()).any(|peer| self.store.includes(*peer, &zone)) {
            return Ok(None);
        }
        self.store
            .retire_within(cells, &zone, |it| it.is_covered = true);
        let is_covered = false;
        let node = self.store.add(cells, &zone, Reached { origin, is_covered });
        self.explorer
            .count_node(self.store.bytes() - bytes_before)?;
        let Some(zone) = zone.constrained(&state.invariant) else {
            return Ok(None);
        };
        for piece in self.explorer.semantics.satisfying(target, state, &zone)? {
            if let Some(mut trace) = self.complete(state, &piece)? {
                trace.steps.splice(..0, self.steps_to(node)?);
                return Ok(Some(trace));
            }
        }
        Ok(None)
    }

    /// The rest of the wanted run, from a state that had to be reached.
    fn complete(&mut self, state: &Discrete, zone: &Zone) -> Result<Option<Trace>, Halt> {
        match &mut self.liveness {
            Some(liveness) => liveness.run_from(&mut self.explorer, state, zone),
            None => Ok(Some(Trace {
                steps: Vec::new(),
                ending: Ending::Reached,
            })),
        }
    }

    fn steps_to(&mut self, mut node: NodeId) -> Fallible<Vec<String>> {
        let mut steps = Vec::new();
        while let Some((before, step)) = self.store.data(node).origin {
            steps.push(self.explorer.describe(&self.store, before, step)?);
            node = before;
        }
        steps.reverse();
        Ok(steps)
    }
}
