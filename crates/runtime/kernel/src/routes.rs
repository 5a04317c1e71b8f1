//! Flattening: for each output, every input that its messages reach.

use crate::network::{Wire, Wiring};
use crate::{RelayId, Sink, TranslationId};

/// The receiver of a route that leaves the simulation.
pub(crate) const EXIT: u32 = u32::MAX;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Route {
    pub receiver: u32,
    pub port: u32,
    /// An index into [`Routes::chains`]; the first chain is empty.
    pub chain: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RouteError {
    /// A message would circle through this relay for ever, without meeting a model.
    Cycle(RelayId),
    /// Flattening gives more routes than allowed.
    TooMany,
}

pub(crate) struct Routes {
    /// The routes of node `n` are `routes[starts[n]..starts[n + 1]]`.
    starts: Vec<u32>,
    routes: Vec<Route>,
    /// The translations on a route, in the order in which they apply.
    pub chains: Vec<Vec<TranslationId>>,
}

impl Routes {
    pub fn flatten(wiring: &Wiring, most_routes: u32) -> Result<Routes, RouteError> {
        let node_count = wiring.node_count as usize;
        let mut is_relay = vec![false; node_count];
        for &node in &wiring.relays {
            is_relay[node as usize] = true;
        }
        let mut tracer = Tracer {
            wiring,
            wires: WiresByNode::new(wiring),
            pending: Vec::new(),
            visits_left: u64::from(most_routes),
            found: Routes {
                starts: Vec::with_capacity(node_count + 1),
                routes: Vec::with_capacity(wiring.wires.len()),
                chains: vec![Vec::new()],
            },
        };
        tracer.found.starts.push(0);
        for (node, is_relay) in is_relay.into_iter().enumerate() {
            if !is_relay {
                tracer.trace(node as u32)?;
            }
            tracer.found.starts.push(tracer.found.routes.len() as u32);
        }
        Ok(tracer.found)
    }

    #[inline]
    pub fn of(&self, node: u32) -> &[Route] {
        let node = node as usize;
        &self.routes[self.starts[node] as usize..self.starts[node + 1] as usize]
    }
}

/// For each node, a linked list of its wires, last one first.
struct WiresByNode {
    last: Vec<u32>,
    previous: Vec<u32>,
}

impl WiresByNode {
    const END: u32 = u32::MAX;

    fn new(wiring: &Wiring) -> WiresByNode {
        let mut last = vec![Self::END; wiring.node_count as usize];
        let previous = (wiring.wires.iter().zip(0..))
            .map(|(wire, index)| std::mem::replace(&mut last[wire.node as usize], index))
            .collect();
        WiresByNode { last, previous }
    }

    fn reversed(&self, node: u32) -> impl Iterator<Item = u32> {
        let present = |wire: u32| (wire != Self::END).then_some(wire);
        let last = present(self.last[node as usize]);
        std::iter::successors(last, move |&wire| present(self.previous[wire as usize]))
    }
}

struct Visit {
    wire: u32,
    chain: u32,
    relays_passed: usize,
}

/// A depth-first search with a stack of its own, since hierarchies can be very deep.
struct Tracer<'a> {
    wiring: &'a Wiring,
    wires: WiresByNode,
    pending: Vec<Visit>,
    visits_left: u64,
    found: Routes,
}

impl Tracer<'_> {
    fn trace(&mut self, node: u32) -> Result<(), RouteError> {
        self.plan_visits(node, 0, 0);
        while let Some(visit) = self.pending.pop() {
            self.visits_left = self.visits_left.checked_sub(1).ok_or(RouteError::TooMany)?;
            let Wire {
                sink, translation, ..
            } = self.wiring.wires[visit.wire as usize];
            let chain = self.extend_chain(visit.chain, translation);
            let (receiver, port) = match sink {
                Sink::Exit(port) => (EXIT, port),
                Sink::Input(component, port) => (component.raw(), port),
                Sink::Relay(relay) if visit.relays_passed >= self.wiring.relays.len() => {
                    return Err(RouteError::Cycle(relay));
                }
                Sink::Relay(relay) => {
                    self.plan_visits(self.wiring.relays[relay], chain, visit.relays_passed + 1);
                    continue;
                }
            };
            self.found.routes.push(Route {
                receiver,
                port,
                chain,
            });
        }
        Ok(())
    }

    fn plan_visits(&mut self, node: u32, chain: u32, relays_passed: usize) {
        let visits = self.wires.reversed(node).map(|wire| Visit {
            wire,
            chain,
            relays_passed,
        });
        self.pending.extend(visits);
    }

    fn extend_chain(&mut self, chain: u32, translation: Option<TranslationId>) -> u32 {
        let Some(translation) = translation else {
            return chain;
        };
        let chains = &mut self.found.chains;
        chains.push([&chains[chain as usize][..], &[translation]].concat());
        (chains.len() - 1) as u32
    }
}
