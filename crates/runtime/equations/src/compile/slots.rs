//! Hands out slots, and knows which variables are short sums that need none.

use devsc_sorted::{Variable, VariableId};
use index_vec::IndexVec;
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::graph::{Graph, Node, NodeId};
use crate::program::{Slot, Variation};

/// A sum with constant weights, which is written out wherever its variable is read.
#[derive(Clone, Debug)]
pub struct Definition {
    pub terms: SmallVec<[(Slot, f64); 3]>,
    pub constant: Slot,
}

#[derive(Debug)]
pub struct Slots {
    pub starts: IndexVec<Slot, f64>,
    pub variations: IndexVec<Slot, Variation>,
    pub definitions: IndexVec<VariableId, Option<Definition>>,
    is_literal: IndexVec<Slot, bool>,
    literals: FxHashMap<u64, Slot>,
}

impl Slots {
    pub fn new(variables: &IndexVec<VariableId, Variable>) -> Slots {
        let starts: IndexVec<Slot, f64> =
            variables.iter().map(|it| it.start).chain([0.0]).collect();
        Slots {
            variations: vec![Variation::Fixed; starts.len()].into(),
            definitions: vec![None; variables.len()].into(),
            is_literal: vec![false; starts.len()].into(),
            literals: FxHashMap::default(),
            starts,
        }
    }

    pub fn time(&self) -> Slot {
        Slot::new(self.definitions.len())
    }

    pub fn fresh(&mut self) -> Slot {
        self.variations.push(Variation::Fixed);
        self.is_literal.push(false);
        self.starts.push(0.0)
    }

    pub fn literal(&mut self, value: f64) -> Slot {
        if let Some(&slot) = self.literals.get(&value.to_bits()) {
            return slot;
        }
        let slot = self.fresh();
        self.starts[slot] = value;
        self.is_literal[slot] = true;
        self.literals.insert(value.to_bits(), slot);
        slot
    }

    pub fn leaf(&self, graph: &mut Graph, slot: Slot) -> NodeId {
        if self.is_literal[slot] {
            graph.constant(self.starts[slot])
        } else {
            graph.intern(Node::Leaf(slot, self.variations[slot]))
        }
    }

    pub fn read(&self, graph: &mut Graph, variable: VariableId) -> NodeId {
        let Some(definition) = &self.definitions[variable] else {
            return self.leaf(graph, variable.into());
        };
        let constant = self.leaf(graph, definition.constant);
        definition
            .terms
            .iter()
            .fold(constant, |sum, &(slot, weight)| {
                let (weight, value) = (graph.constant(weight), self.leaf(graph, slot));
                let term = graph.multiply(weight, value);
                graph.add(sum, term)
            })
    }
}
