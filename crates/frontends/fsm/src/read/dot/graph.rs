//! The nodes and edges of a DOT graph, with their default attributes applied.

use devsc_diagnostics::Span;
use indexmap::IndexMap;

use super::syntax::{Attribute, Id, Statement, Subject};

#[derive(Default)]
pub struct Graph<'a> {
    pub nodes: IndexMap<&'a str, Node<'a>>,
    pub edges: Vec<Edge<'a>>,
}

pub struct Node<'a> {
    pub span: Span,
    pub look: Look<'a>,
}

/// Its ends are positions among the nodes.
pub struct Edge<'a> {
    pub from: usize,
    pub to: usize,
    pub span: Span,
    pub look: Look<'a>,
}

/// The attributes that can bear a meaning.
#[derive(Clone, Copy, Default)]
pub struct Look<'a> {
    pub label: Option<&'a Id>,
    pub shape: &'a str,
    pub is_invisible: bool,
    pub is_ringed_twice: bool,
}

impl<'a> Look<'a> {
    fn with(mut self, attributes: &'a [Attribute]) -> Look<'a> {
        for Attribute { name, value } in attributes {
            match name.text.as_str() {
                "label" => self.label = Some(value),
                "shape" => self.shape = &value.text,
                "style" => self.is_invisible = value.text.contains("invis"),
                "peripheries" => self.is_ringed_twice = value.text == "2",
                _ => {}
            }
        }
        self
    }
}

impl<'a> Graph<'a> {
    pub fn add(&mut self, statements: &'a [Statement], mut nodes: Look<'a>, mut edges: Look<'a>) {
        for statement in statements {
            match statement {
                Statement::Defaults(Subject::Graph, _) => {}
                Statement::Defaults(Subject::Node, attributes) => nodes = nodes.with(attributes),
                Statement::Defaults(Subject::Edge, attributes) => edges = edges.with(attributes),
                Statement::Subgraph(inner) => self.add(inner, nodes, edges),
                Statement::Node(id, attributes) => {
                    let position = self.node(id, nodes);
                    let node = &mut self.nodes[position];
                    node.look = node.look.with(attributes);
                }
                Statement::Edges(chain, attributes) => {
                    for [from, to] in chain.array_windows() {
                        let edge = Edge {
                            from: self.node(from, nodes),
                            to: self.node(to, nodes),
                            span: from.span.to(to.span),
                            look: edges.with(attributes),
                        };
                        self.edges
                            .extend(Some(edge).filter(|edge| !edge.look.is_invisible));
                    }
                }
            }
        }
    }

    fn node(&mut self, id: &'a Id, look: Look<'a>) -> usize {
        let entry = self.nodes.entry(&id.text);
        let position = entry.index();
        entry.or_insert(Node {
            span: id.span,
            look,
        });
        position
    }
}
