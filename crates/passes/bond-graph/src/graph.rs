//! The bond graph itself.

use devsc_algebra::{Lists, Terms};
use devsc_diagnostics::Diagnostic;
use devsc_ir::{Module, Network, NodeId, PartId, Value};
use index_vec::IndexVec;

use crate::{Circuit, ElementKind, PortId};

index_vec::define_index_type! { pub struct VertexId = u32; }
index_vec::define_index_type! { pub struct BondId = u32; }

#[derive(Clone, Debug)]
pub struct BondGraph {
    pub circuit: Circuit,
    pub vertices: IndexVec<VertexId, Vertex>,
    pub bonds: IndexVec<BondId, Bond>,
    /// `None` for a wire, and for a port through which nothing flows.
    pub attachments: IndexVec<PortId, Option<Attachment>>,
    pub(crate) potentials: IndexVec<NodeId, Potential>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Vertex {
    /// The 0-junction of a node: one effort, and flows that balance.
    Zero(NodeId),
    /// The 1-junction of a branch, or of several in series: one flow, and efforts that balance.
    One(PortId),
    /// An element of a part's law, by its position.
    Element(PartId, usize),
}

/// Power counts as positive from `from` to `to`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Bond {
    pub from: VertexId,
    pub to: VertexId,
    /// The causal stroke is at `to`, which takes the effort and gives the flow. Otherwise `from` does.
    pub effort_goes_forward: bool,
}

/// The effort of a port, and the flow into it, are those of a bond times these signs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Attachment {
    pub vertex: VertexId,
    pub bond: BondId,
    pub effort_sign: f64,
    pub flow_sign: f64,
}

/// Where the potential of a node is found once its junction may be gone.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Potential {
    Zero,
    EffortOf(BondId),
    /// It differs from that at the other end of this port by the port's effort.
    Beyond(PortId),
}

impl BondGraph {
    /// The simplified graph of a network, with its causality.
    pub fn new(
        terms: &mut Terms,
        module: &Module,
        network: &Network,
        parameters: &[Value],
    ) -> Result<BondGraph, Vec<Diagnostic>> {
        let mut graph = BondGraph::construct(Circuit::new(terms, module, network, parameters)?);
        graph.simplify();
        graph.assign_causality();
        Ok(graph)
    }

    /// `None` for a junction that the construction added.
    pub fn kind(&self, vertex: VertexId) -> Option<ElementKind> {
        match self.vertices[vertex] {
            Vertex::Element(part, element) => Some(self.circuit.law(part).elements[element].kind),
            Vertex::Zero(_) | Vertex::One(_) => None,
        }
    }

    pub fn is_zero_junction(&self, vertex: VertexId) -> bool {
        matches!(self.vertices[vertex], Vertex::Zero(_))
    }

    pub fn is_one_junction(&self, vertex: VertexId) -> bool {
        matches!(self.vertices[vertex], Vertex::One(_))
            || self.kind(vertex) == Some(ElementKind::Series)
    }

    /// The bonds at each vertex.
    pub fn incidence(&self) -> Lists<BondId> {
        let ends = (self.bonds.iter_enumerated())
            .flat_map(|(id, bond)| [(bond.from.index(), id), (bond.to.index(), id)]);
        Lists::group(self.vertices.len(), ends)
    }
}

impl Bond {
    pub fn gives_effort(&self, end: VertexId) -> bool {
        self.effort_goes_forward == (end == self.from)
    }
}
