//! From a bond graph that someone has written to a network.
//!
//! Each bond is a node, and each element a part with a pin on each of its bonds. The bonds of a
//! 0-junction are all one node.

use devsc_diagnostics::{Context, Diagnostic};
use devsc_ir::{
    Class, ClassId, Expr, Name, Network, Node, NodeId, Parameter, Part, PartId, PartQuantity, Span,
};
use index_vec::IndexVec;
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

use crate::library::{Library, modulated, serial_junction};
use crate::{Symbol, WRONG_BONDS};

pub struct Diagram {
    library: Library,
    vertices: IndexVec<PartId, Vertex>,
    bond_count: usize,
}

struct Vertex {
    name: Name,
    symbol: Symbol,
    is_modulated: bool,
    arguments: Vec<(Name, Expr)>,
    /// The bonds that point at it and away from it, by their numbers.
    inward: Vec<usize>,
    outward: Vec<usize>,
    span: Span,
}

/// The network, in which each vertex is the part of its own id.
pub struct Built {
    pub network: Network,
    symbols: IndexVec<PartId, Symbol>,
}

/// What decides the class of a vertex.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    Element { symbol: Symbol, is_modulated: bool },
    Series { inward: usize, outward: usize },
}

impl Diagram {
    pub fn new(context: &mut Context<'_>) -> Option<Diagram> {
        Some(Diagram {
            library: Library::load(context)?,
            vertices: IndexVec::new(),
            bond_count: 0,
        })
    }

    /// The parameters that users may give to a vertex of this kind.
    pub fn parameters(&self, symbol: Symbol) -> Vec<Parameter> {
        self.library.settable(symbol)
    }

    /// Each argument is for one of [`Diagram::parameters`], and has its type.
    pub fn add(
        &mut self,
        name: Name,
        symbol: Symbol,
        arguments: Vec<(Name, Expr)>,
        span: Span,
    ) -> PartId {
        self.vertices.push(Vertex {
            name,
            symbol,
            is_modulated: false,
            arguments,
            inward: Vec::new(),
            outward: Vec::new(),
            span,
        })
    }

    /// Makes an element take its value from its input [`crate::MODULATION`].
    pub fn modulate(&mut self, element: PartId) {
        self.vertices[element].is_modulated = true;
    }

    pub fn bond(&mut self, from: PartId, to: PartId) {
        self.vertices[from].outward.push(self.bond_count);
        self.vertices[to].inward.push(self.bond_count);
        self.bond_count += 1;
    }

    pub fn finish(self, context: &mut Context<'_>) -> Option<Built> {
        let faults: Vec<Diagnostic> = self.vertices.iter().filter_map(Vertex::fault).collect();
        if !faults.is_empty() {
            context.diagnostics.extend(faults);
            return None;
        }
        let mut network = Network::default();
        let nodes = self.nodes(&mut network);
        let mut classes: FxHashMap<Shape, ClassId> = FxHashMap::default();
        let symbols = self.vertices.iter().map(|vertex| vertex.symbol).collect();
        for vertex in self.vertices {
            let shape = vertex.shape();
            let class = *classes
                .entry(shape)
                .or_insert_with(|| network.classes.push(shape.class(&self.library)));
            let part = vertex.into_part(class, &network.classes[class], &nodes);
            network.parts.push(part);
        }
        Some(Built { network, symbols })
    }

    /// The node of each bond.
    fn nodes(&self, network: &mut Network) -> Vec<NodeId> {
        let mut sets = UnionFind::<usize>::new(self.bond_count);
        let mut named = Vec::new();
        for junction in self
            .vertices
            .iter()
            .filter(|vertex| vertex.symbol == Symbol::Zero)
        {
            let bonds: Vec<usize> = junction.bonds().collect();
            bonds
                .iter()
                .for_each(|&bond| _ = sets.union(bonds[0], bond));
            named.push((bonds[0], &junction.name));
        }
        let mut of_root = vec![None; self.bond_count];
        let nodes: Vec<NodeId> = (sets.into_labeling().into_iter())
            .map(|root| *of_root[root].get_or_insert_with(|| network.nodes.push(Node::default())))
            .collect();
        for (bond, name) in named {
            network.nodes[nodes[bond]]
                .name
                .get_or_insert_with(|| name.clone());
        }
        nodes
    }
}

impl Shape {
    fn class(self, library: &Library) -> Class {
        match self {
            Shape::Series { inward, outward } => serial_junction(inward, outward),
            Shape::Element {
                symbol,
                is_modulated,
            } => {
                let class = library.class(symbol).cloned().unwrap_or_default();
                if is_modulated {
                    modulated(class)
                } else {
                    class
                }
            }
        }
    }
}

impl Vertex {
    fn bonds(&self) -> impl Iterator<Item = usize> {
        self.inward.iter().chain(&self.outward).copied()
    }

    fn shape(&self) -> Shape {
        match self.symbol {
            Symbol::One => Shape::Series {
                inward: self.inward.len(),
                outward: self.outward.len(),
            },
            symbol => Shape::Element {
                symbol,
                is_modulated: self.is_modulated,
            },
        }
    }

    fn fault(&self) -> Option<Diagnostic> {
        let (inward, outward) = (self.inward.len(), self.outward.len());
        let (is_right, needed) = match self.symbol {
            Symbol::EffortSource | Symbol::FlowSource => (inward + outward == 1, "one bond"),
            Symbol::Transformer | Symbol::Gyrator => {
                ((inward, outward) == (1, 1), "one bond in and one out")
            }
            Symbol::Zero | Symbol::One => (inward + outward > 0, "a bond"),
            _ => ((inward, outward) == (1, 0), "one bond, which points at it"),
        };
        (!is_right).then(|| {
            Diagnostic::error(
                WRONG_BONDS,
                self.span,
                format!("`{}` needs {needed}", self.name),
            )
            .here(format!("it has {inward} in and {outward} out"))
        })
    }

    fn into_part(mut self, id: ClassId, class: &Class, nodes: &[NodeId]) -> Part {
        if self.symbol == Symbol::FlowSource {
            self.arguments
                .push(("gives_effort".into(), Expr::bool(false)));
        }
        if self.symbol.is_source() && self.outward.is_empty() {
            self.arguments.push(("direction".into(), Expr::real(-1.0)));
        }
        Part {
            nodes: self
                .bonds()
                .take(class.pins.len())
                .map(|bond| nodes[bond])
                .collect(),
            arguments: (self.arguments.into_iter())
                .filter_map(|(name, value)| Some((class.parameter_named(&name)?, value)))
                .collect(),
            name: self.name,
            class: id,
            span: self.span,
        }
    }
}

impl Built {
    pub fn quantity(&self, part: PartId, name: &str) -> Option<PartQuantity> {
        let quantity = self.network.class_of(part).quantity_named(name)?;
        Some(PartQuantity { part, quantity })
    }

    /// The effort or the flow at an element's bond, or the one that a junction's bonds share.
    pub fn power_variable(
        &self,
        part: PartId,
        is_effort: bool,
        is_inward: bool,
    ) -> Option<PartQuantity> {
        let variable = if is_effort { "e" } else { "f" };
        let side = match self.symbols[part] {
            Symbol::Transformer | Symbol::Gyrator if is_inward => "1",
            Symbol::Transformer | Symbol::Gyrator => "2",
            _ => "",
        };
        self.quantity(part, &format!("{variable}{side}"))
    }
}
