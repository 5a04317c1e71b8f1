//! Karnopp's construction: a 0-junction for each node but the ground, and each port on a
//! 1-junction between two of them.

use devsc_algebra::Lists;
use devsc_ir::{NodeId, PartId};
use index_vec::{IndexVec, index_vec};

use crate::graph::Potential;
use crate::{Attachment, Bond, BondGraph, BondId, Circuit, ElementKind, PortId, Vertex, VertexId};

struct Construction {
    graph: BondGraph,
    zero_junctions: IndexVec<NodeId, Option<VertexId>>,
    /// The vertices of the elements of the latest part.
    elements: (Option<PartId>, Vec<Option<VertexId>>),
}

impl BondGraph {
    pub(crate) fn construct(circuit: Circuit) -> BondGraph {
        let directions = power_directions(&circuit);
        let ports: Vec<PortId> = circuit.bonded_ports().collect();
        let mut construction = Construction {
            zero_junctions: index_vec![None; circuit.node_count()],
            elements: (None, Vec::new()),
            graph: BondGraph {
                vertices: IndexVec::new(),
                bonds: IndexVec::new(),
                attachments: index_vec![None; circuit.ports.len()],
                potentials: index_vec![Potential::Zero; circuit.node_count()],
                circuit,
            },
        };
        for port in ports {
            construction.graph.attachments[port] = Some(match directions[port] {
                Some(is_forward) => construction.add_branch(port, is_forward),
                None => construction.add_junction_port(port),
            });
        }
        construction.graph
    }
}

impl Construction {
    /// A branch is forward if its 1-junction passes the flow from the plus end to the minus end.
    fn add_branch(&mut self, port: PortId, is_forward: bool) -> Attachment {
        let vertex = self.element(port);
        let junction = self.graph.vertices.push(Vertex::One(port));
        let [plus, minus] = self.graph.circuit.ends(port);
        let (upstream, downstream) = if is_forward {
            (plus, minus)
        } else {
            (minus, plus)
        };
        self.bond_to_node(junction, upstream, false);
        self.bond_to_node(junction, downstream, true);
        let is_outward = self.graph.circuit.port(port).is_outward;
        Attachment {
            vertex,
            bond: self.bond(vertex, junction, is_outward),
            effort_sign: sign(is_forward != is_outward),
            flow_sign: sign(is_forward),
        }
    }

    /// A 1-junction that the source spells out is bonded straight to its nodes.
    fn add_junction_port(&mut self, port: PortId) -> Attachment {
        let vertex = self.element(port);
        let is_outward = self.graph.circuit.port(port).is_outward;
        let [node, _] = self.graph.circuit.ends(port);
        let bond = self
            .bond_to_node(vertex, node, is_outward)
            .unwrap_or_else(|| {
                // A 1-junction with a single bond gives it no effort, as the ground would.
                let stub = self.graph.vertices.push(Vertex::One(port));
                self.bond(vertex, stub, is_outward)
            });
        Attachment {
            vertex,
            bond,
            effort_sign: 1.0,
            flow_sign: sign(!is_outward),
        }
    }

    fn element(&mut self, port: PortId) -> VertexId {
        let circuit = &self.graph.circuit;
        let (part, element) = (circuit.ports[port].part, circuit.port(port).element);
        let (latest, vertices) = &mut self.elements;
        if latest.replace(part) != Some(part) {
            vertices.clear();
            vertices.resize(circuit.law(part).elements.len(), None);
        }
        *vertices[element]
            .get_or_insert_with(|| self.graph.vertices.push(Vertex::Element(part, element)))
    }

    /// The ground has no effort, so a bond to it would carry no power and is left out.
    fn bond_to_node(&mut self, vertex: VertexId, node: NodeId, is_outward: bool) -> Option<BondId> {
        if node == self.graph.circuit.reference {
            return None;
        }
        let junction = *self.zero_junctions[node]
            .get_or_insert_with(|| self.graph.vertices.push(Vertex::Zero(node)));
        let bond = self.bond(vertex, junction, is_outward);
        self.graph.potentials[node] = Potential::EffortOf(bond);
        Some(bond)
    }

    fn bond(&mut self, vertex: VertexId, other: VertexId, is_outward: bool) -> BondId {
        let (from, to) = if is_outward {
            (vertex, other)
        } else {
            (other, vertex)
        };
        self.graph.bonds.push(Bond {
            from,
            to,
            effort_goes_forward: true,
        })
    }
}

fn sign(is_positive: bool) -> f64 {
    if is_positive { 1.0 } else { -1.0 }
}

/// Whether each branch is forward. Power leaves sources and runs one way along branches in series,
/// so that the junctions between them can go.
fn power_directions(circuit: &Circuit) -> IndexVec<PortId, Option<bool>> {
    let is_branch = |port: PortId| {
        let element = &circuit.law(circuit.ports[port].part).elements[circuit.port(port).element];
        element.kind != ElementKind::Series
    };
    let ends = (circuit.bonded_ports())
        .flat_map(|port| circuit.ends(port).map(|node| (node.index(), port)));
    let ports_at = Lists::group(circuit.node_count(), ends);
    let (sources, others): (Vec<PortId>, Vec<PortId>) = circuit
        .bonded_ports()
        .partition(|&port| circuit.port(port).is_outward);

    let mut directions = index_vec![None; circuit.ports.len()];
    let mut pending = Vec::new();
    for seed in sources.into_iter().chain(others) {
        let is_reversed = circuit.ends(seed)[0] == circuit.reference;
        pending.push((seed, circuit.port(seed).is_outward == is_reversed));
        while let Some((port, is_forward)) = pending.pop() {
            if directions[port].is_some() || !is_branch(port) {
                continue;
            }
            directions[port] = Some(is_forward);
            for (node, enters) in circuit
                .ends(port)
                .into_iter()
                .zip([!is_forward, is_forward])
            {
                if let [first, second] = ports_at[node.index()]
                    && node != circuit.reference
                {
                    let next = if first == port { second } else { first };
                    pending.push((next, (circuit.ends(next)[0] == node) == enters));
                }
            }
        }
    }
    directions
}
