//! The class and the keys of one element. Its values follow its bonds, whichever way its pins face.

use devsc_bond_graph::{Attachment, BondGraph, ElementKind};
use devsc_ir::{Network, PartId, Value};

use super::{Component, Key};
use crate::waveform::waveform;

/// Of several parameters that have an element's value, the first of these is taken to give it.
const USUAL_NAMES: [&str; 8] = ["R", "C", "L", "I", "V", "amplitude", "modulus", "n"];

struct Subject<'a> {
    graph: &'a BondGraph,
    network: &'a Network,
    part: PartId,
}

pub(super) fn describe(
    graph: &BondGraph,
    network: &Network,
    part: PartId,
    element: usize,
) -> Component {
    let subject = Subject {
        graph,
        network,
        part,
    };
    subject
        .standard(element)
        .unwrap_or_else(|| Component::by_equations(network, part))
}

impl Subject<'_> {
    fn standard(&self, element: usize) -> Option<Component> {
        let law = self.graph.circuit.law(self.part);
        let element = &law.elements[element];
        let attachment = |position: usize| {
            self.graph.attachments[self
                .graph
                .circuit
                .port_id(self.part, *element.ports.get(position)?)]
        };
        let first = attachment(0)?;
        let gives_effort = self.graph.bonds[first.bond].gives_effort(first.vertex);
        let causal =
            |name: &str| format!("{name}{}", if gives_effort { "FlowIn" } else { "EffortIn" });
        let start = law.initial_value(&law.ports[element.ports[0]]);
        let load = |value| Key {
            name: "initialLoad",
            value,
            origin: None,
        };
        let turned = || Some(first.effort_sign * attachment(1)?.effort_sign);
        let (class, keys) = match element.kind {
            ElementKind::EffortSource(value) => return self.source("Effort", value, first),
            ElementKind::FlowSource(value) => {
                return self.source("Flow", value.map(|outflow| -outflow), first);
            }
            ElementKind::Resistance(value) => {
                (causal("QBGResistance"), vec![self.key("R", value?)])
            }
            ElementKind::Capacitance(value) => (
                causal("QBGCapacitor"),
                vec![
                    self.key("C", value),
                    load(value * start * first.effort_sign),
                ],
            ),
            ElementKind::Inertance(value) => (
                causal("QBGInductor"),
                vec![self.key("I", value), load(value * start * first.flow_sign)],
            ),
            ElementKind::Transformer(value) => (
                "QBGTransformer".into(),
                vec![self.key("modulus", value * turned()?)],
            ),
            ElementKind::Gyrator(value) => (
                causal("QBGGyrator"),
                vec![self.key("modulus", value * turned()?)],
            ),
            ElementKind::Series => ("QBGSerialJunction".into(), Vec::new()),
            ElementKind::Multiport => return None,
        };
        Some(Component {
            keys,
            ..self.component(class)
        })
    }

    /// `constant` is the effort, or the flow into the part.
    fn source(
        &self,
        gives: &str,
        constant: Option<f64>,
        attachment: Attachment,
    ) -> Option<Component> {
        let sign = if gives == "Effort" {
            attachment.effort_sign
        } else {
            attachment.flow_sign
        };
        let (signal, keys) = match constant {
            Some(value) => ("Constant", vec![self.key("amplitude", sign * value)]),
            None => {
                let values = &self.graph.circuit.law(self.part).parameters;
                let waveform = waveform(self.network.class_of(self.part), values)?;
                let keys = waveform.keys.into_iter().map(|(name, value)| Key {
                    name,
                    value: if matches!(name, "offset" | "amplitude") {
                        sign * value
                    } else {
                        value
                    },
                    origin: None,
                });
                (waveform.signal, keys.collect())
            }
        };
        Some(Component {
            signal: Some(signal),
            keys,
            ..self.component(format!("QBGSource{gives}_{signal}"))
        })
    }

    fn component(&self, class: String) -> Component {
        let name = Component::by_equations(self.network, self.part).name;
        Component::standard(name, class)
    }

    fn key(&self, name: &'static str, value: f64) -> Key {
        let values = &self.graph.circuit.law(self.part).parameters;
        let parameters = self
            .network
            .class_of(self.part)
            .parameters
            .iter_enumerated()
            .zip(values);
        let candidates = parameters.filter_map(|((id, parameter), given)| match *given {
            Value::Real(given) if given.abs() == value.abs() && value != 0.0 => {
                let rank = USUAL_NAMES
                    .iter()
                    .position(|usual| parameter.name == *usual);
                Some((
                    rank.unwrap_or(USUAL_NAMES.len()),
                    (self.part, id, value / given),
                ))
            }
            _ => None,
        });
        let origin = candidates
            .min_by_key(|&(rank, _)| rank)
            .map(|(_, origin)| origin);
        Key {
            name,
            value,
            origin,
        }
    }
}
