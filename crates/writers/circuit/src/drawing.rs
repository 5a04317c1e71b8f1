//! Bond graphs in Graphviz's DOT language.
//!
//! A half arrow shows which way power counts, and the causal stroke is at the end that takes the
//! effort. Signals are dashed full arrows. Storage in derivative causality is red.

use devsc_algebra::{AUXILIARY, Terms};
use devsc_bond_graph::{BondGraph, ElementKind, Vertex, VertexId, short_name};
use devsc_diagnostics::Diagnostic;
use devsc_ir::{IndexVec, Module, Network, PartId, PartQuantity, Value};

use crate::Instance;

/// One `digraph` for each instance.
pub fn draw_bond_graphs(
    module: &Module,
    instances: &[Instance<'_>],
) -> Result<String, Vec<Diagnostic>> {
    let mut lines = Vec::new();
    for instance in instances {
        let network = instance.network;
        let graph = BondGraph::new(&mut Terms::default(), module, network, &instance.parameters)?;
        lines.push(format!("digraph {} {{", quote(&instance.model.name)));
        lines.push("    rankdir=LR;".to_owned());
        lines.push("    node [shape=plaintext];".to_owned());
        lines.push("    edge [dir=both];".to_owned());
        lines.extend(
            graph
                .vertices
                .indices()
                .map(|vertex| draw_vertex(&graph, network, vertex)),
        );
        lines.extend(graph.bonds.iter().map(|bond| {
            let (tail, head) = match bond.effort_goes_forward {
                true => ("none", "teelvee"),
                false => ("tee", "lvee"),
            };
            format!(
                "    v{} -> v{} [arrowtail={tail}, arrowhead={head}];",
                bond.from.index(),
                bond.to.index()
            )
        }));
        draw_signals(&graph, network, &mut lines);
        lines.push("}\n".to_owned());
    }
    Ok(lines.join("\n"))
}

fn draw_vertex(graph: &BondGraph, network: &Network, vertex: VertexId) -> String {
    let (label, style) = match graph.vertices[vertex] {
        Vertex::One(_) => ("1".to_owned(), ""),
        Vertex::Zero(node) => match &network.nodes[node].name {
            Some(name) => (format!("0: {name}"), ""),
            None => ("0".to_owned(), ""),
        },
        Vertex::Element(part, element) => {
            let law = graph.circuit.law(part);
            let element = &law.elements[element];
            let mut ports = element
                .ports
                .iter()
                .map(|&port| graph.circuit.port_id(part, port));
            let style = match (
                ports.any(|port| graph.has_derivative_causality(port)),
                element.kind,
            ) {
                (true, ElementKind::Multiport) => ", shape=box, fontcolor=red",
                (false, ElementKind::Multiport) => ", shape=box",
                (true, _) => ", fontcolor=red",
                (false, _) => "",
            };
            (label(network, part, element.kind), style)
        }
    };
    format!("    v{} [label={}{style}];", vertex.index(), quote(&label))
}

fn label(network: &Network, part: PartId, kind: ElementKind) -> String {
    let (name, class) = (&network.parts[part].name, network.class_of(part));
    let (symbol, value) = match kind {
        ElementKind::EffortSource(value) => ("Se", value),
        ElementKind::FlowSource(value) => ("Sf", value),
        ElementKind::Resistance(value) => ("R", value),
        ElementKind::Capacitance(value) => ("C", Some(value)),
        ElementKind::Inertance(value) => ("I", Some(value)),
        ElementKind::Transformer(value) => ("TF", Some(value)),
        ElementKind::Gyrator(value) => ("GY", Some(value)),
        ElementKind::Series => ("1", None),
        ElementKind::Multiport if name.is_empty() => return short_name(class).to_owned(),
        ElementKind::Multiport => return format!("{}: {name}", short_name(class)),
    };
    let is_modulated = value.is_none() && class.quantities.iter().any(|quantity| quantity.is_input);
    let value = value.map(|value| format!(" = {}", Value::show_real(value)));
    format!(
        "{}{symbol}: {name}{}",
        if is_modulated { "M" } else { "" },
        value.unwrap_or_default()
    )
}

/// A part that has no bond is drawn, as a block, once a signal touches it.
fn draw_signals(graph: &BondGraph, network: &Network, lines: &mut Vec<String>) {
    let mut ids: IndexVec<PartId, Option<String>> = network.parts.iter().map(|_| None).collect();
    for (vertex, &what) in graph.vertices.iter_enumerated() {
        if let Vertex::Element(part, _) = what {
            ids[part].get_or_insert_with(|| format!("v{}", vertex.index()));
        }
    }
    let mut id = |part: PartId, lines: &mut Vec<String>| {
        let block = || {
            let label = quote(&label(network, part, ElementKind::Multiport));
            lines.push(format!(
                "    b{} [label={label}, shape=box, style=rounded];",
                part.index()
            ));
            format!("b{}", part.index())
        };
        ids[part].get_or_insert_with(block).clone()
    };
    for part in network
        .parts
        .indices()
        .filter(|&part| graph.circuit.law(part).has_own_equations())
    {
        id(part, lines);
    }
    for signal in &network.signals {
        let (from, to) = (id(signal.from.part, lines), id(signal.to.part, lines));
        let PartQuantity { part, quantity } = signal.from;
        let name = quote(
            network.class_of(part).quantities[quantity]
                .name
                .trim_start_matches(AUXILIARY),
        );
        lines.push(format!(
            "    {from} -> {to} [dir=forward, style=dashed, label={name}];"
        ));
    }
}

fn quote(text: &str) -> String {
    format!("\"{}\"", text.replace('\\', "\\\\").replace('"', "\\\""))
}
