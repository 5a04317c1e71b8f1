//! The depth-first search for a maximal run along which a formula always holds.
//!
//! A run is maximal if it has infinitely many steps, waits for ever, or ends in a deadlock.
//! Only an equal zone closes a cycle, and only a finished zone may cover another.

use crate::search::{Explorer, Halt};
use crate::semantics::{Discrete, Semantics};
use crate::store::{NodeId, Store};
use crate::zone::Zone;
use crate::{Ending, Fallible, Formula, Network, Trace};

#[derive(Clone, Copy)]
pub(crate) enum Visit {
    OnPath { depth: u32 },
    Finished,
}

pub(crate) struct Liveness<'a> {
    kept: &'a Formula,
    broken: Formula,
    pub store: Store<Visit>,
    path: Vec<Frame>,
}

struct Frame {
    node: NodeId,
    /// The step that the path goes on with.
    taken: u32,
    /// The successors still to try, each with the number of its step.
    waiting: Vec<(u32, Discrete, Zone)>,
}

impl<'a> Liveness<'a> {
    pub fn new(network: &Network, kept: &'a Formula) -> Liveness<'a> {
        Liveness {
            kept,
            broken: kept.negated(),
            store: Store::new(network),
            path: Vec::new(),
        }
    }

    pub fn run_from(
        &mut self,
        explorer: &mut Explorer<'_>,
        state: &Discrete,
        zone: &Zone,
    ) -> Result<Option<Trace>, Halt> {
        for start in self.staying(&mut explorer.semantics, state, zone)? {
            if let Some(ending) = self.descend(explorer, state, start)? {
                let path = self.path.iter();
                let steps = path.map(|it| explorer.describe(&self.store, it.node, it.taken));
                let steps = steps.collect::<Fallible<_>>()?;
                return Ok(Some(Trace { steps, ending }));
            }
        }
        Ok(None)
    }

    fn descend(
        &mut self,
        explorer: &mut Explorer<'_>,
        state: &Discrete,
        zone: Zone,
    ) -> Result<Option<Ending>, Halt> {
        let mut ending = self.enter(explorer, state, zone)?;
        while let (None, Some(frame)) = (ending, self.path.last_mut()) {
            if let Some((step, state, zone)) = frame.waiting.pop() {
                frame.taken = step;
                ending = self.enter(explorer, &state, zone)?;
            } else {
                *self.store.data_mut(frame.node) = Visit::Finished;
                self.path.pop();
            }
        }
        Ok(ending)
    }

    fn enter(
        &mut self,
        explorer: &mut Explorer<'_>,
        state: &Discrete,
        mut zone: Zone,
    ) -> Result<Option<Ending>, Halt> {
        explorer.extrapolate(state, &mut zone);
        let bytes_before = self.store.bytes();
        let cells = self.store.share_cells(&state.cells);
        let peers = self.store.peers(cells).iter();
        for &peer in peers.filter(|peer| self.store.includes(**peer, &zone)) {
            match *self.store.data(peer) {
                Visit::Finished => return Ok(None),
                Visit::OnPath { depth } if self.store.lies_within(peer, &zone) => {
                    return Ok(Some(Ending::Repeats(self.path.len() - depth as usize)));
                }
                Visit::OnPath { .. } => {}
            }
        }
        let depth = self.path.len() as u32;
        let node = self.store.add(cells, &zone, Visit::OnPath { depth });
        explorer.count_node(self.store.bytes() - bytes_before)?;
        let semantics = &mut explorer.semantics;
        if let Some(ending) = self.ending_in(semantics, state, &zone)? {
            return Ok(Some(ending));
        }
        let mut waiting = Vec::new();
        for (index, step) in (0..).zip(semantics.steps(state)?) {
            if let Some((next, zone)) = semantics.take(state, &zone, &step)? {
                let pieces = self.staying(semantics, &next, &zone)?;
                waiting.extend(pieces.into_iter().map(|it| (index, next.clone(), it)));
            }
        }
        let taken = 0;
        self.path.push(Frame {
            node,
            taken,
            waiting,
        });
        Ok(None)
    }

    /// What the zone can become by waiting, with the formula true all the while.
    fn staying(
        &self,
        semantics: &mut Semantics<'_>,
        state: &Discrete,
        zone: &Zone,
    ) -> Fallible<Vec<Zone>> {
        let mut pieces = Vec::new();
        for start in semantics.satisfying(self.kept, state, zone)? {
            // `start` is convex, so a bad point of its future comes after all of it.
            if let Some(future) = state.delayed(start) {
                let bad = semantics.satisfying(&self.broken, state, &future)?;
                let too_late: Vec<Zone> = bad.into_iter().map(Zone::future).collect();
                pieces.extend(future.without(&too_late));
            }
        }
        Ok(pieces)
    }

    /// How a run can end in the zone without another step.
    fn ending_in(
        &self,
        semantics: &mut Semantics<'_>,
        state: &Discrete,
        zone: &Zone,
    ) -> Fallible<Option<Ending>> {
        let Some(future) = state.delayed(zone.clone()) else {
            return Ok(None);
        };
        let bad = semantics.satisfying(&self.broken, state, &future)?;
        let doomed: Vec<Zone> = bad.into_iter().map(Zone::past).collect();
        for safe in zone.clone().without(&doomed) {
            if state.can_delay && !state.invariant.iter().any(|it| it.is_upper_bound()) {
                return Ok(Some(Ending::WaitsForever));
            }
            if !semantics
                .satisfying(&Formula::Deadlock, state, &safe)?
                .is_empty()
            {
                return Ok(Some(Ending::Deadlock));
            }
        }
        Ok(None)
    }
}
