//! The bond graph of a network, as the components and links of a `.ma`.

mod element;

use devsc_algebra::Terms;
use devsc_bond_graph::{BondGraph, BondId, Vertex, VertexId, short_name};
use devsc_ir::{Model, Module, Name, Network, ParameterId, PartId, PartQuantity, Value};
use devsc_rules::written::{PortNames, spell};
use index_vec::{IndexVec, index_vec};
use rustc_hash::FxHashSet;

use crate::BondPort;

#[derive(Clone, Debug, Default)]
pub struct Outline {
    pub components: Vec<Component>,
    /// Each source, then its destination.
    pub links: Vec<[End; 2]>,
}

#[derive(Clone, Debug)]
pub struct Component {
    /// It need not be unique, nor one word.
    pub name: Name,
    pub class: Name,
    /// Whether the class is one of the paper's, and not a class of the network.
    pub is_standard: bool,
    pub signal: Option<&'static str>,
    pub keys: Vec<Key>,
}

#[derive(Clone, Debug)]
pub struct Key {
    pub name: &'static str,
    pub value: f64,
    /// The parameter that seems to give the value, and the sign with which it does.
    pub origin: Option<(PartId, ParameterId, f64)>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct End {
    /// A position among the components, or `None` for the model itself.
    pub component: Option<usize>,
    pub port: Name,
}

impl Outline {
    /// Equations with no pins are one atomic model to a `.ma`.
    pub fn suits(network: &Network) -> bool {
        network.classes.iter().any(|class| !class.pins.is_empty())
    }

    /// It is empty if the network has no bond graph. Running the model reports why.
    pub fn new(module: &Module, model: &Model, network: &Network, parameters: &[Value]) -> Outline {
        let Ok(graph) = BondGraph::new(&mut Terms::default(), module, network, parameters) else {
            return Outline::default();
        };
        let mut draft = Draft {
            outline: Outline::default(),
            of_part: index_vec![None; network.parts.len()],
            whole_sources: FxHashSet::default(),
            graph: &graph,
            network,
        };
        let of_vertex = draft.vertices();
        draft.bonds(&of_vertex);
        draft.blocks();
        draft.signals(model);
        draft.outline
    }
}

struct Draft<'a> {
    graph: &'a BondGraph,
    network: &'a Network,
    outline: Outline,
    /// The first component of each part.
    of_part: IndexVec<PartId, Option<usize>>,
    /// The names of the sources whose class says all that the parts inside them do.
    whole_sources: FxHashSet<&'a str>,
}

impl Draft<'_> {
    /// Junctions come first, as the paper gives them priority. Gives each vertex's component.
    fn vertices(&mut self) -> IndexVec<VertexId, usize> {
        let graph = self.graph;
        let is_junction = |&id: &VertexId| graph.is_zero_junction(id) || graph.is_one_junction(id);
        let (junctions, elements): (Vec<VertexId>, Vec<VertexId>) =
            graph.vertices.indices().partition(is_junction);
        let mut of_vertex = index_vec![0; graph.vertices.len()];
        let (mut zeros, mut ones) = (1_u32.., 1_u32..);
        for id in junctions.into_iter().chain(elements) {
            let position = self.outline.components.len();
            of_vertex[id] = position;
            let numbered = |prefix, number: Option<u32>| {
                format!("{prefix}{}", number.unwrap_or_default()).into()
            };
            self.outline.components.push(match graph.vertices[id] {
                Vertex::Zero(node) => {
                    let name = self.network.nodes[node].name.clone();
                    Component::standard(
                        name.unwrap_or_else(|| numbered("PJ", zeros.next())),
                        "QBGParallelJunction",
                    )
                }
                Vertex::One(_) => {
                    Component::standard(numbered("SJ", ones.next()), "QBGSerialJunction")
                }
                Vertex::Element(part, element) => {
                    self.of_part[part].get_or_insert(position);
                    let component = element::describe(graph, self.network, part, element);
                    self.whole_sources.extend(
                        component
                            .signal
                            .map(|_| self.network.parts[part].name.as_str()),
                    );
                    component
                }
            });
        }
        of_vertex
    }

    /// A bond is two links, one for its effort and one for its flow.
    fn bonds(&mut self, of_vertex: &IndexVec<VertexId, usize>) {
        let graph = self.graph;
        let mut numbers: IndexVec<BondId, [u32; 2]> = index_vec![[0; 2]; graph.bonds.len()];
        let mut counts = index_vec![0; graph.vertices.len()];
        let mut number = |bond: BondId, vertex: VertexId| {
            let slot = &mut numbers[bond][usize::from(graph.bonds[bond].to == vertex)];
            if *slot == 0 {
                counts[vertex] += 1;
                *slot = counts[vertex];
            }
        };
        // An element's bonds are numbered as its ports are.
        for attachment in graph.attachments.iter().flatten() {
            number(attachment.bond, attachment.vertex);
        }
        for (id, bond) in graph.bonds.iter_enumerated() {
            number(id, bond.from);
            number(id, bond.to);
        }
        for (bond, numbers) in graph.bonds.iter().zip(numbers) {
            for is_effort in [true, false] {
                let mut link =
                    [(bond.from, false), (bond.to, true)].map(|(vertex, is_inward)| End {
                        component: Some(of_vertex[vertex]),
                        port: BondPort {
                            is_effort,
                            number: numbers[usize::from(is_inward)],
                            is_inward,
                        }
                        .to_string()
                        .into(),
                    });
                if is_effort != bond.effort_goes_forward {
                    link.reverse();
                }
                self.outline.links.push(link);
            }
        }
    }

    fn is_inside_source(&self, part: PartId) -> bool {
        let name = self.network.parts[part].name.as_str();
        name.match_indices('.')
            .any(|(dot, _)| self.whole_sources.contains(&name[..dot]))
    }

    /// The parts that have equations or signals, but no bonds.
    fn blocks(&mut self) {
        let network = self.network;
        let ends = (network
            .signals
            .iter()
            .flat_map(|signal| [signal.from, signal.to]))
        .chain(network.receivers.iter().map(|receiver| receiver.target))
        .chain(network.senders.iter().map(|sender| sender.source));
        let signalled: FxHashSet<PartId> = ends.map(|end| end.part).collect();
        for part in network.parts.indices() {
            let matters =
                signalled.contains(&part) || self.graph.circuit.law(part).has_own_equations();
            if matters && self.of_part[part].is_none() && !self.is_inside_source(part) {
                self.of_part[part] = Some(self.outline.components.len());
                self.outline
                    .components
                    .push(Component::by_equations(network, part));
            }
        }
    }

    fn signals(&mut self, model: &Model) {
        let (network, names) = (self.network, PortNames::of(model));
        let inner = |end: PartQuantity| {
            Some(End {
                component: Some(self.of_part[end.part]?),
                port: spell(&network.quantity(end)?.name),
            })
        };
        let own = |port: &Name| End {
            component: None,
            port: port.clone(),
        };
        let signals = network
            .signals
            .iter()
            .filter_map(|it| Some([inner(it.from)?, inner(it.to)?]));
        let inputs = network
            .receivers
            .iter()
            .filter_map(|it| Some([own(&names.inputs[it.port]), inner(it.target)?]));
        let outputs = network
            .senders
            .iter()
            .filter_map(|it| Some([inner(it.source)?, own(&names.outputs[it.port])]));
        self.outline
            .links
            .extend(signals.chain(inputs).chain(outputs));
    }
}

impl Component {
    fn standard(name: Name, class: impl Into<Name>) -> Component {
        Component {
            name,
            class: class.into(),
            is_standard: true,
            signal: None,
            keys: Vec::new(),
        }
    }

    fn by_equations(network: &Network, part: PartId) -> Component {
        let (name, class) = (
            &network.parts[part].name,
            short_name(network.class_of(part)),
        );
        Component {
            is_standard: false,
            ..Component::standard(
                if name.is_empty() { class } else { name }.into(),
                spell(class),
            )
        }
    }
}
