//! The elaborated design as a table: what its parts are, and what joins them.

use devsc_algebra::{AUXILIARY, Lists, evaluate};
use devsc_ir::{
    ComponentId, Coupled, IndexVec, Model, ModelId, Module, NodeId, Part, Port, Source, Target,
};

use crate::{Instance, networks};

/// Each coupled model under `top`, then each network.
pub fn list_netlist(module: &Module, top: ModelId) -> String {
    let mut is_used: IndexVec<ModelId, bool> =
        module.models().indices().map(|id| id == top).collect();
    let mut listings = Vec::new();
    // A model comes after those of its components.
    for (id, model) in module.models().iter_enumerated().rev() {
        if let (true, Some(coupled)) = (is_used[id], model.as_coupled()) {
            coupled
                .components
                .iter()
                .for_each(|component| is_used[component.model] = true);
            listings.push(list_coupled(module, model, coupled));
        }
    }
    listings.extend(
        networks(module, top)
            .iter()
            .map(|instance| list_network(module, instance)),
    );
    if listings.is_empty() {
        listings.push(vec![format!("model {}", module[top].name)]);
    }
    let listings: Vec<String> = listings
        .iter()
        .map(|lines| lines.join("\n") + "\n")
        .collect();
    listings.join("\n")
}

fn list_coupled(module: &Module, model: &Model, coupled: &Coupled) -> Vec<String> {
    let inner = |id: ComponentId| &module[coupled.components[id].model];
    let path =
        |id: ComponentId, port: &Port| format!("{}.{}", coupled.components[id].name, port.name);
    let mut lines = vec![format!("model {}", model.name)];
    lines.extend(
        coupled
            .components
            .iter()
            .map(|it| format!("  component {}: {}", it.name, module[it.model].name)),
    );
    lines.extend(coupled.couplings.iter().map(|coupling| {
        let from = match coupling.from {
            Source::Input(port) => model.inputs[port].name.to_string(),
            Source::Component(id, port) => path(id, &inner(id).outputs[port]),
        };
        let to = match coupling.to {
            Target::Output(port) => model.outputs[port].name.to_string(),
            Target::Component(id, port) => path(id, &inner(id).inputs[port]),
        };
        format!("  link {from} -> {to}")
    }));
    lines
}

fn list_network(module: &Module, instance: &Instance<'_>) -> Vec<String> {
    let Instance { model, network, .. } = instance;
    let mut lines = vec![format!("network {}", model.name)];
    let named = network.parts.iter().filter(|part| !part.name.is_empty());
    lines.extend(named.map(|part| list_part(module, instance, part)));

    let pins = network.parts.iter().flat_map(|part| {
        let pins = network.classes[part.class].pins.iter().zip(&part.nodes);
        pins.map(move |(pin, node)| (node.index(), (part, pin)))
    });
    let pins = Lists::group(network.nodes.len(), pins);
    for (position, pins) in pins.iter().enumerate().filter(|(_, pins)| !pins.is_empty()) {
        let node = &network.nodes[NodeId::new(position)];
        let kind = if node.is_reference {
            "reference"
        } else {
            "node"
        };
        let name = node
            .name
            .as_ref()
            .map_or_else(|| (position + 1).to_string(), ToString::to_string);
        let pins: Vec<String> = pins
            .iter()
            .map(|(part, pin)| part.path(&pin.name))
            .collect();
        lines.push(format!("  {kind} {name}: {}", pins.join(" ")));
    }

    let signals = network
        .signals
        .iter()
        .map(|it| (network.path(it.from), network.path(it.to)));
    let inputs = network.receivers.iter().map(|it| {
        (
            model.inputs[it.port].name.to_string(),
            network.path(it.target),
        )
    });
    let outputs = network.senders.iter().map(|it| {
        (
            network.path(it.source),
            model.outputs[it.port].name.to_string(),
        )
    });
    lines.extend(signals.map(|(from, to)| format!("  signal {from} -> {to}")));
    lines.extend(
        inputs
            .chain(outputs)
            .map(|(from, to)| format!("  link {from} -> {to}")),
    );
    lines
}

fn list_part(module: &Module, instance: &Instance<'_>, part: &Part) -> String {
    let class = &instance.network.classes[part.class];
    let arguments = part.arguments.iter().filter_map(|(id, argument)| {
        let value = evaluate(module, argument, &instance.parameters).ok()?;
        let name = Some(&class.parameters[*id].name).filter(|name| !name.starts_with(AUXILIARY))?;
        Some(format!("{name} = {}", value.show(&argument.ty)))
    });
    match arguments.collect::<Vec<String>>().join(", ").as_str() {
        "" => format!("  part {}: {}", part.name, class.name),
        arguments => format!("  part {}: {}({arguments})", part.name, class.name),
    }
}
