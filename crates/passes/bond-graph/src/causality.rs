//! Sequential causality assignment: sources first, then storage, then the rest, each choice
//! spreading through the junctions.
//!
//! Spreading alone misses a loop of capacitors that does not touch the ground, and the dual cut of
//! inductors. So each choice is the one that a normal tree of the circuit makes.

use std::cmp::Reverse;

use devsc_algebra::{Lists, Preference};
use index_vec::{IndexVec, index_vec};
use petgraph::unionfind::UnionFind;

use crate::{BondGraph, BondId, Demand, ElementKind, PortId, VertexId};

struct Assignment<'a> {
    graph: &'a mut BondGraph,
    incidence: Lists<BondId>,
    is_assigned: IndexVec<BondId, bool>,
    /// How many bonds of each vertex have no causality yet.
    open_counts: IndexVec<VertexId, usize>,
    /// Whether a junction has been given its common effort or flow.
    is_determined: IndexVec<VertexId, bool>,
    /// Vertices that have yet to pass on the causality of a bond.
    pending: Vec<(VertexId, BondId)>,
}

impl BondGraph {
    pub(crate) fn assign_causality(&mut self) {
        let choices = self.choices();
        let incidence = self.incidence();
        let mut assignment = Assignment {
            is_assigned: index_vec![false; self.bonds.len()],
            open_counts: incidence.iter().map(<[BondId]>::len).collect(),
            is_determined: index_vec![false; self.vertices.len()],
            pending: Vec::new(),
            incidence,
            graph: self,
        };
        for junction in assignment.graph.vertices.indices() {
            assignment.close_if_last(junction);
        }
        assignment.spread();
        for (port, gives_effort) in choices {
            if let Some(attachment) = assignment.graph.attachments[port] {
                assignment.assign(attachment.bond, attachment.vertex, gives_effort);
                assignment.spread();
            }
        }
        for bond in assignment.graph.bonds.indices() {
            assignment.assign(bond, assignment.graph.bonds[bond].from, true);
            assignment.spread();
        }
    }

    /// Whether each port should give the effort, in the order in which they get their way.
    fn choices(&self) -> Vec<(PortId, bool)> {
        let circuit = &self.circuit;
        let worth = |id: PortId| -> Preference {
            let law = circuit.law(circuit.ports[id].part);
            law.problem.variables[circuit.port(id).stored()].preference
        };
        let mut ports: Vec<(Demand, Preference, PortId)> = circuit
            .bonded_ports()
            .map(|id| (circuit.port(id).demand, worth(id), id))
            .collect();
        ports.sort_by_key(|&(demand, worth, _)| (demand, Reverse(worth)));
        // An inductor keeps its state by staying out of the tree, so the worthiest come last.
        let start = ports.partition_point(|&(demand, ..)| demand < Demand::PreferablyFlow);
        let end = ports.partition_point(|&(demand, ..)| demand < Demand::Flow);
        ports[start..end].reverse();

        let mut tree = UnionFind::<usize>::new(circuit.node_count());
        let mut choices: Vec<(u8, PortId, bool)> = Vec::with_capacity(ports.len());
        for (demand, _, port) in ports {
            let [plus, minus] = circuit.ends(port);
            let is_in_tree = tree.union(plus.index(), minus.index());
            choices.push(match demand {
                Demand::Effort | Demand::Flow => (0, port, demand == Demand::Effort),
                Demand::PreferablyEffort | Demand::PreferablyFlow => (1, port, is_in_tree),
                Demand::Either => (2, port, is_in_tree),
            });
        }
        choices[start..end].reverse();
        choices.sort_by_key(|&(turn, ..)| turn);
        choices
            .into_iter()
            .map(|(_, port, gives_effort)| (port, gives_effort))
            .collect()
    }

    /// Whether a storage port is given what it stores, so that it is no state of its own.
    pub fn has_derivative_causality(&self, port: PortId) -> bool {
        self.attachments[port].is_some_and(|attachment| {
            let gives_effort = self.bonds[attachment.bond].gives_effort(attachment.vertex);
            match self.circuit.port(port).demand {
                Demand::PreferablyEffort => !gives_effort,
                Demand::PreferablyFlow => gives_effort,
                _ => false,
            }
        })
    }
}

impl Assignment<'_> {
    /// A bond keeps the first causality that it is given.
    fn assign(&mut self, id: BondId, end: VertexId, gives_effort: bool) {
        if std::mem::replace(&mut self.is_assigned[id], true) {
            return;
        }
        let bond = &mut self.graph.bonds[id];
        bond.effort_goes_forward = gives_effort == (end == bond.from);
        for end in [bond.from, bond.to] {
            self.pending.push((end, id));
        }
    }

    fn spread(&mut self) {
        while let Some((vertex, bond)) = self.pending.pop() {
            self.open_counts[vertex] -= 1;
            let gives_effort = self.graph.bonds[bond].gives_effort(vertex);
            match (self.graph.kind(vertex), self.shares_effort(vertex)) {
                (Some(ElementKind::Transformer(_)), _) => self.assign_open(vertex, !gives_effort),
                (Some(ElementKind::Gyrator(_)), _) => self.assign_open(vertex, gives_effort),
                (_, Some(shares_effort)) if gives_effort != shares_effort => {
                    if !std::mem::replace(&mut self.is_determined[vertex], true) {
                        self.assign_open(vertex, shares_effort);
                    }
                }
                _ => self.close_if_last(vertex),
            }
        }
    }

    /// Whether it is a 0-junction and not a 1-junction, if it is either.
    fn shares_effort(&self, vertex: VertexId) -> Option<bool> {
        let is_zero = self.graph.is_zero_junction(vertex);
        (is_zero || self.graph.is_one_junction(vertex)).then_some(is_zero)
    }

    /// The last open bond of a junction must bring its common variable, if none has.
    fn close_if_last(&mut self, vertex: VertexId) {
        if self.open_counts[vertex] == 1
            && !self.is_determined[vertex]
            && let Some(shares_effort) = self.shares_effort(vertex)
        {
            self.assign_open(vertex, !shares_effort);
        }
    }

    fn assign_open(&mut self, vertex: VertexId, gives_effort: bool) {
        for position in 0..self.incidence[vertex.index()].len() {
            self.assign(
                self.incidence[vertex.index()][position],
                vertex,
                gives_effort,
            );
        }
    }
}
