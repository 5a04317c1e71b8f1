//! Lowering networks.

mod class;

use devsc_diagnostics::Span;
use devsc_ir::{
    ClassId, InputId, ModelKind, Name, Network, Node, NodeId, Occasion, OutputId, ParameterId,
    Part, PartId, PartQuantity, QuantityId, Receiver, Sender, Signal, Start, Type,
};
use rustc_hash::FxHashMap;

pub(crate) use class::{ASSERTIONS, OPERATORS};

use super::Lowering;
use crate::ast::{self, Argument, PortPath, Word};
use crate::network_ast::{self, NetworkMember};

/// A network so far, and what its names stand for.
#[derive(Default)]
struct Draft {
    network: Network,
    classes: FxHashMap<Name, ClassId>,
    quantities: FxHashMap<(ClassId, Name), QuantityId>,
    parts: FxHashMap<Name, PartId>,
    nodes: FxHashMap<(Name, bool), NodeId>,
    inputs: FxHashMap<Name, (InputId, Type)>,
    outputs: FxHashMap<Name, (OutputId, Type)>,
}

impl Draft {
    fn node(&mut self, node: &network_ast::Node) -> NodeId {
        let entry = self.nodes.entry((node.label.text.clone(), node.is_named));
        *entry.or_insert_with(|| {
            self.network.nodes.push(Node {
                name: node.is_named.then(|| node.label.text.clone()),
                is_reference: false,
            })
        })
    }
}

impl Lowering<'_, '_> {
    pub(super) fn network(
        &mut self,
        source: &ast::Model<NetworkMember>,
    ) -> Option<devsc_ir::Model> {
        let model = self.open_model(source)?;
        let mut draft = Draft {
            inputs: self.scope.inputs.clone(),
            outputs: self.scope.outputs.clone(),
            ..Draft::default()
        };
        // After a faulty class or part, each use of its name would only add noise.
        source
            .own()
            .try_for_each(|member| self.network_member(&mut draft, member))?;
        Some(self.close_model(source, model, ModelKind::Network(Box::new(draft.network))))
    }

    fn network_member(&mut self, draft: &mut Draft, member: &NetworkMember) -> Option<()> {
        match member {
            NetworkMember::Class(name, members) => {
                let id = draft.network.classes.push(self.class(name, members)?);
                let quantities = draft.network.classes[id].quantities.iter_enumerated();
                draft
                    .quantities
                    .extend(quantities.map(|(quantity, it)| ((id, it.name.clone()), quantity)));
                if draft.classes.insert(name.text.clone(), id).is_some() {
                    return self
                        .invalid(name.span, format!("two classes are named `{}`", name.text));
                }
            }
            NetworkMember::Part {
                name,
                class,
                arguments,
                nodes,
            } => {
                self.part(draft, name, class, arguments, nodes)?;
            }
            NetworkMember::Reference(node) => {
                let node = draft.node(node);
                draft.network.nodes[node].is_reference = true;
            }
            NetworkMember::Coupling {
                from,
                to,
                request,
                span,
            } => {
                self.network_coupling(draft, [from, to], request.as_ref(), *span)?;
            }
            NetworkMember::Tolerance(value) => {
                draft.network.tolerance = self.constant(value, &Type::Real)?.as_real();
            }
            NetworkMember::Quiescent => draft.network.start = Start::Quiescent,
        }
        Some(())
    }

    fn look_up<T: Clone>(
        &mut self,
        what: &str,
        name: &Word,
        known: &FxHashMap<Name, T>,
    ) -> Option<T> {
        let found = known.get(&name.text).cloned();
        found.or_else(|| self.unknown(what, name, known.keys().cloned().collect()))
    }

    fn part(
        &mut self,
        draft: &mut Draft,
        name: &Word,
        class: &Word,
        arguments: &[Argument],
        nodes: &[network_ast::Node],
    ) -> Option<()> {
        let id = self.look_up("earlier class", class, &draft.classes)?;
        let class = &draft.network.classes[id];
        if class.pins.len() != nodes.len() {
            let (pins, given) = (class.pins.len(), nodes.len());
            let message = format!(
                "`{}` needs a node for each pin: {pins}, not {given}",
                name.text
            );
            return self.invalid(name.span, message);
        }
        let slots: Vec<(Name, Type)> = class
            .parameters
            .iter()
            .map(|it| (it.name.clone(), it.ty.clone()))
            .collect();
        let arguments = self
            .assign_slots("parameter", &slots, arguments)?
            .into_iter();
        let part = Part {
            name: name.text.clone(),
            class: id,
            arguments: arguments
                .map(|(slot, value)| (ParameterId::new(slot), value))
                .collect(),
            nodes: nodes.iter().map(|node| draft.node(node)).collect(),
            span: name.span,
        };
        draft
            .parts
            .insert(name.text.clone(), draft.network.parts.push(part));
        Some(())
    }

    fn network_coupling(
        &mut self,
        draft: &mut Draft,
        [from, to]: [&PortPath; 2],
        request: Option<&Word>,
        span: Span,
    ) -> Option<()> {
        match (&from.component, &to.component, request) {
            (Some(source), Some(target), None) => {
                let from = self.part_quantity(draft, source, &from.port)?;
                let to = self.part_quantity(draft, target, &to.port)?;
                draft.network.signals.push(Signal { from, to, span });
            }
            (None, Some(part), None) => {
                let (port, _) = self.look_up("input", &from.port, &draft.inputs)?;
                let target = self.part_quantity(draft, part, &to.port)?;
                draft.network.receivers.push(Receiver { port, target });
            }
            (Some(part), None, _) => {
                let source = self.part_quantity(draft, part, &from.port)?;
                let (port, _) = self.look_up("output", &to.port, &draft.outputs)?;
                let occasion = match request {
                    Some(request) => {
                        Occasion::Request(self.look_up("input", request, &draft.inputs)?.0)
                    }
                    None => Occasion::Change,
                };
                draft.network.senders.push(Sender {
                    port,
                    source,
                    occasion,
                });
            }
            (None, None, _) => return self.invalid(span, "one end must be the quantity of a part"),
            (.., Some(request)) => {
                return self.invalid(request.span, "only an output is sent on request");
            }
        }
        Some(())
    }

    fn part_quantity(&mut self, draft: &Draft, part: &Word, name: &Word) -> Option<PartQuantity> {
        let part = self.look_up("earlier part", part, &draft.parts)?;
        let Some(&quantity) = draft
            .quantities
            .get(&(draft.network.parts[part].class, name.text.clone()))
        else {
            let known = draft
                .network
                .class_of(part)
                .quantities
                .iter()
                .map(|it| it.name.clone());
            return self.unknown("quantity", name, known.collect());
        };
        Some(PartQuantity { part, quantity })
    }
}
