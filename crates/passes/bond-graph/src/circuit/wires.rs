//! Ports that only join nodes: grounds, shorts, and the connectors of composite components.

use devsc_algebra::Lists;
use devsc_ir::NodeId;
use petgraph::unionfind::UnionFind;

use super::{Circuit, PortId, Status};

impl Circuit {
    /// Wires then form a forest, so the flow through each follows from the flows around it.
    pub(super) fn join_wired_nodes(&mut self) {
        let mut sets = UnionFind::<usize>::new(self.node_count());
        // Grounds come last, so that it is a second ground that carries nothing, and not a wire.
        for grounds in [false, true] {
            for site in &mut self.ports {
                let is_due =
                    site.status == Status::Wire && (site.minus == self.reference) == grounds;
                if is_due && !sets.union(site.plus.index(), site.minus.index()) {
                    site.status = Status::Idle;
                }
            }
        }
        let grounded = sets.find_mut(self.reference.index());
        let roots = sets.into_labeling().into_iter();
        self.roots = roots
            .map(|root| {
                if root == grounded {
                    self.reference
                } else {
                    NodeId::new(root)
                }
            })
            .collect();
    }
}

/// The ports at each node.
#[derive(Clone, Debug)]
pub(crate) struct Wiring(Lists<PortId>);

impl Wiring {
    pub fn new(circuit: &Circuit) -> Wiring {
        let ends = (circuit.ports.iter_enumerated())
            .filter(|(_, site)| site.status != Status::Idle && site.plus != site.minus)
            .flat_map(|(id, site)| [(site.plus.index(), id), (site.minus.index(), id)]);
        Wiring(Lists::group(circuit.node_count(), ends))
    }

    /// The flow into a wire's first pin, as a signed sum of the flows of bonded ports.
    pub fn flow_through(&self, circuit: &Circuit, wire: PortId) -> Vec<(PortId, f64)> {
        let site = circuit.ports[wire];
        let balance = self.outflow(circuit, site.plus, wire, -1.0);
        let balance = balance.or_else(|| self.outflow(circuit, site.minus, wire, 1.0));
        balance.unwrap_or_default()
    }

    /// What leaves the nodes on one side of a wire, unless the reference is among them.
    fn outflow(
        &self,
        circuit: &Circuit,
        start: NodeId,
        wire: PortId,
        sign: f64,
    ) -> Option<Vec<(PortId, f64)>> {
        let mut flows = Vec::new();
        let mut pending = vec![(start, wire)];
        while let Some((node, entered_by)) = pending.pop() {
            if node == circuit.reference {
                return None;
            }
            for &port in self.0[node.index()]
                .iter()
                .filter(|&&port| port != entered_by)
            {
                let site = circuit.ports[port];
                let (far, sign) = if site.plus == node {
                    (site.minus, sign)
                } else {
                    (site.plus, -sign)
                };
                match site.status {
                    Status::Wire => pending.push((far, port)),
                    _ => flows.push((port, sign)),
                }
            }
        }
        Some(flows)
    }
}
