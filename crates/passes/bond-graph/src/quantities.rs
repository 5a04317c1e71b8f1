//! Finding any quantity of any part among the variables of the graph.

use std::sync::OnceLock;

use devsc_algebra::{Linear, Term, Terms, VariableId};
use devsc_ir::{NodeId, PartId, PartQuantity};
use index_vec::IndexVec;

use crate::circuit::{Status, Wiring};
use crate::graph::Potential;
use crate::law::Binding;
use crate::{BondGraph, BondId, PortId};

/// The two variables of a bond.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Power {
    pub effort: VariableId,
    pub flow: VariableId,
}

/// Most quantities have no variable of their own, and cost nothing until they are asked for.
#[derive(Clone, Debug)]
pub struct Quantities {
    pub graph: BondGraph,
    powers: IndexVec<BondId, Power>,
    pub(crate) first_variables: IndexVec<PartId, VariableId>,
    wiring: OnceLock<Wiring>,
}

impl Quantities {
    pub(crate) fn new(graph: BondGraph, powers: IndexVec<BondId, Power>) -> Quantities {
        Quantities {
            graph,
            powers,
            first_variables: IndexVec::new(),
            wiring: OnceLock::new(),
        }
    }

    pub fn term(&self, terms: &mut Terms, PartQuantity { part, quantity }: PartQuantity) -> Term {
        self.place(terms, part, self.graph.circuit.law(part).values[quantity])
    }

    /// A term of a part's law, in the variables of the whole graph.
    pub(crate) fn place(&self, terms: &mut Terms, part: PartId, term: Term) -> Term {
        let circuit = &self.graph.circuit;
        let bindings = &circuit.law(part).bindings;
        terms.rewrite(term, &mut |terms, inner| {
            let mut sum = Linear::default();
            match bindings[inner.as_variable()?] {
                Binding::Own(position) => {
                    return Some((self.first_variables[part] + position).into());
                }
                Binding::Effort(port) => self.add_effort(&mut sum, circuit.port_id(part, port)),
                Binding::Flow(port) => self.add_flow(&mut sum, circuit.port_id(part, port)),
                Binding::Potential(port) => {
                    let node = circuit.ports[circuit.port_id(part, port)].minus;
                    self.add_potential(&mut sum, circuit.root(node), 1.0);
                }
                Binding::Unused => unreachable!("a law reads no variable that it has eliminated"),
            }
            Some(terms.sum(sum))
        })
    }

    /// The effort of a bonded port, as a variable and a sign.
    pub(crate) fn effort(&self, port: PortId) -> Option<(VariableId, f64)> {
        let attachment = self.graph.attachments[port]?;
        Some((self.powers[attachment.bond].effort, attachment.effort_sign))
    }

    /// The flow into a bonded port, as a variable and a sign.
    pub(crate) fn flow(&self, port: PortId) -> Option<(VariableId, f64)> {
        let attachment = self.graph.attachments[port]?;
        Some((self.powers[attachment.bond].flow, attachment.flow_sign))
    }

    fn add_effort(&self, sum: &mut Linear, port: PortId) {
        let [plus, minus] = self.graph.circuit.ends(port);
        match self.effort(port) {
            None if plus != minus => {
                self.add_potential(sum, plus, 1.0);
                self.add_potential(sum, minus, -1.0);
            }
            effort => add(sum, effort, 1.0),
        }
    }

    fn add_flow(&self, sum: &mut Linear, port: PortId) {
        let circuit = &self.graph.circuit;
        if circuit.ports[port].status != Status::Wire {
            return add(sum, self.flow(port), 1.0);
        }
        let wiring = self.wiring.get_or_init(|| Wiring::new(circuit));
        for (bonded, sign) in wiring.flow_through(circuit, port) {
            add(sum, self.flow(bonded), sign);
        }
    }

    fn add_potential(&self, sum: &mut Linear, mut node: NodeId, factor: f64) {
        loop {
            match self.graph.potentials[node] {
                Potential::Zero => return,
                Potential::EffortOf(bond) => {
                    return add(sum, Some((self.powers[bond].effort, 1.0)), factor);
                }
                Potential::Beyond(port) => {
                    let [plus, minus] = self.graph.circuit.ends(port);
                    let (far, sign) = if node == plus {
                        (minus, 1.0)
                    } else {
                        (plus, -1.0)
                    };
                    add(sum, self.effort(port), factor * sign);
                    node = far;
                }
            }
        }
    }
}

fn add(sum: &mut Linear, signed: Option<(VariableId, f64)>, factor: f64) {
    sum.summands
        .extend(signed.map(|(variable, sign)| (variable.into(), sign * factor)));
}
