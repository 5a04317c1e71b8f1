//! The netlist in terms of ports.

mod checks;
mod wires;

use devsc_algebra::{Terms, bind_parameters, evaluate};
use devsc_diagnostics::Diagnostic;
use devsc_ir::{
    ClassId, Module, Network, NodeId, ParameterId, Part, PartId, PartQuantity, PinId, Value,
};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashMap;

pub use checks::dangling_pins;
pub(crate) use wires::Wiring;

use crate::law::Binding;
use crate::{Law, Port};

index_vec::define_index_type! { pub struct PortId = u32; }
index_vec::define_index_type! { pub(crate) struct LawId = u32; }

/// A class, and the values that a part gives to its parameters.
type LawKey = (ClassId, Vec<(ParameterId, Value)>);

#[derive(Clone, Debug)]
pub struct Circuit {
    laws: IndexVec<LawId, Law>,
    /// The law of each part, and its first port.
    parts: IndexVec<PartId, (LawId, PortId)>,
    pub(crate) ports: IndexVec<PortId, Site>,
    /// One more than the netlist's own nodes. It stands for all that are references.
    pub(crate) reference: NodeId,
    /// The node that stands for all that wires join to each.
    roots: IndexVec<NodeId, NodeId>,
    /// Whether a signal reads the potential of a root.
    pub(crate) is_probed: IndexVec<NodeId, bool>,
}

/// A port of a part.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Site {
    pub part: PartId,
    pub plus: NodeId,
    pub minus: NodeId,
    pub status: Status,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Status {
    /// It is in the bond graph.
    Bonded,
    /// It only joins two nodes. A ground is a wire to the reference.
    Wire,
    /// Nothing flows through it: it is open, or a wire between nodes that are joined already.
    Idle,
}

impl Circuit {
    pub fn new(
        terms: &mut Terms,
        module: &Module,
        network: &Network,
        parameters: &[Value],
    ) -> Result<Circuit, Vec<Diagnostic>> {
        let reference = network.nodes.next_idx();
        let mut circuit = Circuit {
            laws: IndexVec::new(),
            parts: IndexVec::with_capacity(network.parts.len()),
            ports: IndexVec::with_capacity(network.parts.len()),
            reference,
            roots: IndexVec::new(),
            is_probed: index_vec![false; reference.index() + 1],
        };
        let mut known = FxHashMap::default();
        for part in network.parts.indices() {
            let law = circuit.find_law(terms, module, network, part, parameters, &mut known);
            circuit.add_part(network, part, law.map_err(|problem| vec![problem])?);
        }
        let probed = circuit.keep_what_signals_read(terms, network);
        circuit.join_wired_nodes();
        for node in probed {
            circuit.is_probed[circuit.roots[node]] = true;
        }
        let floating = circuit.floating_parts(network);
        if floating.is_empty() {
            Ok(circuit)
        } else {
            Err(floating)
        }
    }

    fn find_law(
        &mut self,
        terms: &mut Terms,
        module: &Module,
        network: &Network,
        part: PartId,
        parameters: &[Value],
        known: &mut FxHashMap<LawKey, LawId>,
    ) -> Result<LawId, Diagnostic> {
        let (class, part) = (network.class_of(part), &network.parts[part]);
        let given = (part.arguments.iter())
            .map(|(id, argument)| Ok((*id, evaluate(module, argument, parameters)?)))
            .collect::<Result<Vec<_>, Diagnostic>>()?;
        let key = (part.class, given);
        if let Some(&law) = known.get(&key) {
            return Ok(law);
        }
        let values = bind_parameters(module, class, part, &key.1)?;
        let law = Law::new(terms, module, class, values);
        let law = self
            .laws
            .push(law.map_err(|problem| in_part(problem, part))?);
        known.insert(key, law);
        Ok(law)
    }

    fn add_part(&mut self, network: &Network, part: PartId, law: LawId) {
        self.parts.push((law, self.ports.next_idx()));
        let node = |pin: PinId| {
            let node = network.parts[part].nodes[pin];
            if network.nodes[node].is_reference {
                self.reference
            } else {
                node
            }
        };
        self.ports
            .extend(self.laws[law].ports.iter().map(|port| Site {
                part,
                plus: node(port.plus),
                minus: port.minus.map_or(self.reference, node),
                status: match port.triviality {
                    None => Status::Bonded,
                    Some(triviality) if triviality.is_wire => Status::Wire,
                    Some(_) => Status::Idle,
                },
            }));
    }

    /// An ammeter or a voltmeter that something reads is an element after all. Gives the nodes
    /// whose potentials are read.
    fn keep_what_signals_read(&mut self, terms: &Terms, network: &Network) -> Vec<NodeId> {
        let ends = network
            .signals
            .iter()
            .flat_map(|signal| [signal.from, signal.to]);
        let mut probed = Vec::new();
        for PartQuantity { part, quantity } in
            ends.chain(network.senders.iter().map(|sender| sender.source))
        {
            let (law, first) = self.parts[part];
            let law = &self.laws[law];
            terms.variables(law.values[quantity], |id| match law.bindings[id] {
                Binding::Potential(port) => probed.push(self.ports[first + port].minus),
                Binding::Effort(port) if self.ports[first + port].status == Status::Wire => {}
                Binding::Effort(port) | Binding::Flow(port) => {
                    self.ports[first + port].status = Status::Bonded;
                }
                Binding::Own(_) | Binding::Unused => {}
            });
        }
        probed
    }

    pub fn law(&self, part: PartId) -> &Law {
        &self.laws[self.parts[part].0]
    }

    /// The port of a part at this position of its law.
    pub fn port_id(&self, part: PartId, position: usize) -> PortId {
        self.parts[part].1 + position
    }

    pub fn port(&self, id: PortId) -> &Port {
        let (law, first) = self.parts[self.ports[id].part];
        &self.laws[law].ports[id.index() - first.index()]
    }

    pub(crate) fn bonded_ports(&self) -> impl Iterator<Item = PortId> {
        self.ports
            .indices()
            .filter(|&id| self.ports[id].status == Status::Bonded)
    }

    pub(crate) fn root(&self, node: NodeId) -> NodeId {
        self.roots[node]
    }

    /// The roots at the plus and the minus end of a port.
    pub(crate) fn ends(&self, port: PortId) -> [NodeId; 2] {
        [self.ports[port].plus, self.ports[port].minus].map(|node| self.roots[node])
    }

    pub(crate) fn node_count(&self) -> usize {
        self.reference.index() + 1
    }
}

/// Points first at the part, where the fault itself lies in the file of a library.
fn in_part(mut problem: Diagnostic, part: &Part) -> Diagnostic {
    match problem.labels.first_mut() {
        Some(label) if label.span.file != part.span.file => {
            let inside = std::mem::replace(&mut label.span, part.span);
            problem.also(inside, "in its class")
        }
        _ => problem,
    }
}
