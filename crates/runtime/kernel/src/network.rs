//! The description of a coupled model, before it is flattened.

use index_vec::IndexVec;

use crate::select::{Priority, SelectId};

index_vec::define_index_type! {
    /// An atomic model. Components are numbered in the order in which they are added.
    pub struct ComponentId = u32;
}
index_vec::define_index_type! {
    /// A port of a coupled model: it passes on whatever reaches it, and flattening removes it.
    pub struct RelayId = u32;
}
index_vec::define_index_type! {
    /// A translation function, which the [`crate::World`] applies.
    pub struct TranslationId = u32;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Source {
    /// An input port of the whole simulation.
    Entry(u32),
    Relay(RelayId),
    Output(ComponentId, u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sink {
    /// An output port of the whole simulation.
    Exit(u32),
    Relay(RelayId),
    Input(ComponentId, u32),
}

/// Entries, relays and outputs share one numbering, so that one table lists their wires.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Wire {
    pub node: u32,
    pub sink: Sink,
    pub translation: Option<TranslationId>,
}

#[derive(Debug, Default)]
pub(crate) struct Wiring {
    pub entry_count: u32,
    pub node_count: u32,
    pub outputs: IndexVec<ComponentId, std::ops::Range<u32>>,
    pub relays: IndexVec<RelayId, u32>,
    pub wires: Vec<Wire>,
}

pub struct Network<M> {
    pub(crate) models: IndexVec<ComponentId, M>,
    pub(crate) wiring: Wiring,
    pub(crate) priorities: Vec<(ComponentId, Priority)>,
    pub(crate) selects: IndexVec<SelectId, Option<Priority>>,
}

impl<M> Network<M> {
    /// A network with this many input ports of its own.
    pub fn new(entry_count: u32) -> Network<M> {
        Network {
            models: IndexVec::new(),
            wiring: Wiring {
                entry_count,
                node_count: entry_count,
                ..Wiring::default()
            },
            priorities: Vec::new(),
            selects: IndexVec::new(),
        }
    }

    /// Makes room for this many more atomic models.
    pub fn reserve(&mut self, count: usize) {
        self.models.raw.reserve_exact(count);
        self.wiring.outputs.raw.reserve_exact(count);
    }

    /// Adds an atomic model. `priority` is its place under the nearest `select` above it.
    pub fn add(&mut self, model: M, output_count: u32, priority: Option<Priority>) -> ComponentId {
        let first = self.wiring.node_count;
        self.wiring.node_count += output_count;
        self.wiring.outputs.push(first..first + output_count);
        let component = self.models.push(model);
        self.priorities
            .extend(priority.map(|priority| (component, priority)));
        component
    }

    /// Adds relays with consecutive ids, and gives the first.
    pub fn add_relays(&mut self, count: u32) -> RelayId {
        let first = self.wiring.relays.next_idx();
        let nodes = self.wiring.node_count..self.wiring.node_count + count;
        self.wiring.node_count = nodes.end;
        self.wiring.relays.extend(nodes);
        first
    }

    /// Adds the `select` of a coupled model that stands at `priority` under the one above it.
    pub fn add_select(&mut self, priority: Option<Priority>) -> SelectId {
        self.selects.push(priority)
    }

    /// # Panics
    /// If `source` is a port that was not declared.
    pub fn connect(&mut self, source: Source, sink: Sink, translation: Option<TranslationId>) {
        let (nodes, port) = match source {
            Source::Entry(port) => (0..self.wiring.entry_count, port),
            Source::Relay(relay) => (self.wiring.relays[relay]..u32::MAX, 0),
            Source::Output(component, port) => (self.wiring.outputs[component].clone(), port),
        };
        assert!((port as usize) < nodes.len(), "{source:?} does not exist");
        let node = nodes.start + port;
        self.wiring.wires.push(Wire {
            node,
            sink,
            translation,
        });
    }
}
