//! Printing coupled models.

use devsc_ir::{Component, ComponentId, Coupled, Coupling, Model, Port, Source, Target};

use super::Printer;
use crate::lexer::spell;

impl Printer<'_> {
    pub(super) fn coupled(&mut self, model: &Model, coupled: &Coupled) {
        self.open_model("coupled", model);
        for component in &coupled.components {
            self.component(component);
        }
        for coupling in &coupled.couplings {
            self.coupling(model, coupled, coupling);
        }
        if let Some(order) = &coupled.select {
            let names: Vec<String> = order
                .iter()
                .map(|&id| spell(&coupled.components[id].name))
                .collect();
            self.lines
                .line(format_args!("select {};", names.join(", ")));
        }
        if let Some(fused) = coupled.fused {
            self.lines
                .line(format_args!("fused {};", spell(&self.module[fused].name)));
        }
    }

    fn component(&mut self, component: &Component) {
        let model = &self.module[component.model];
        let arguments: Vec<String> = (component.arguments.iter())
            .map(|(id, value)| {
                format!(
                    "{} = {}",
                    spell(&model.parameters[*id].name),
                    self.expression(value)
                )
            })
            .collect();
        let arguments = if arguments.is_empty() {
            String::new()
        } else {
            format!("({})", arguments.join(", "))
        };
        self.lines.line(format_args!(
            "component {}: {}{arguments};",
            spell(&component.name),
            spell(&model.name)
        ));
    }

    fn coupling(&mut self, model: &Model, coupled: &Coupled, coupling: &Coupling) {
        let model_of = |id: ComponentId| &self.module[coupled.components[id].model];
        let path = |id: ComponentId, port: &Port| {
            format!(
                "{}.{}",
                spell(&coupled.components[id].name),
                spell(&port.name)
            )
        };
        let from = match coupling.from {
            Source::Input(port) => spell(&model.inputs[port].name),
            Source::Component(id, port) => path(id, &model_of(id).outputs[port]),
        };
        let to = match coupling.to {
            Target::Output(port) => spell(&model.outputs[port].name),
            Target::Component(id, port) => path(id, &model_of(id).inputs[port]),
        };
        let via = coupling
            .translation
            .map(|function| format!(" via {}", self.globals.function(function)));
        self.lines.line(format_args!(
            "couple {from} -> {to}{};",
            via.unwrap_or_default()
        ));
    }
}
