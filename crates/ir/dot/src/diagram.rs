//! The coupling diagram of a model.

use devsc_ir::{
    ComponentId, Coupled, IndexVec, Model, ModelId, ModelKind, Module, Port, Source, Target,
};

use crate::Drawing;

/// Each coupled class gets one frame, however many instances it has, so the drawing grows with the
/// source and not with the instantiated model.
pub fn couplings(module: &Module, top: ModelId) -> String {
    let mut drawing = Drawing::new(&module[top].name);
    let mut is_used: IndexVec<ModelId, bool> = module.models().iter().map(|_| false).collect();
    is_used[top] = true;
    // Components come before the models that hold them.
    for (id, model) in module.models().iter_enumerated().rev() {
        let frame = Frame { module, id, model };
        match model.as_coupled() {
            Some(coupled) if is_used[id] => {
                drawing.cluster(id.index(), &model.name, |inside| {
                    frame.coupled(inside, coupled)
                });
                for component in &coupled.components {
                    is_used[component.model] = true;
                }
            }
            None if id == top => frame.leaf(&mut drawing),
            _ => {}
        }
    }
    drawing.finish()
}

struct Frame<'a> {
    module: &'a Module,
    id: ModelId,
    model: &'a Model,
}

impl Frame<'_> {
    fn coupled(&self, drawing: &mut Drawing, coupled: &Coupled) {
        self.ports(drawing);
        for component in &coupled.components {
            let class = &self.module[component.model];
            let label = format!("{}\n{}", component.name, class.name);
            let attributes = [("label", &*label), ("shape", shape(class))];
            drawing.node(self.node("part", &component.name), &attributes);
        }
        let part = |id: ComponentId| {
            let component = &coupled.components[id];
            (
                self.node("part", &component.name),
                &self.module[component.model],
            )
        };
        for coupling in &coupled.couplings {
            let (from, sender) = match coupling.from {
                Source::Input(port) => (self.node("in", &self.model.inputs[port].name), None),
                Source::Component(id, port) => {
                    let (node, class) = part(id);
                    (node, Some(class.outputs[port].name.as_str()))
                }
            };
            let (to, receiver) = match coupling.to {
                Target::Output(port) => (self.node("out", &self.model.outputs[port].name), None),
                Target::Component(id, port) => {
                    let (node, class) = part(id);
                    (node, Some(class.inputs[port].name.as_str()))
                }
            };
            let translation = coupling.translation.map(|id| self.module[id].name.as_str());
            let names: Vec<&str> = [sender, translation, receiver]
                .into_iter()
                .flatten()
                .collect();
            drawing.edge(from, to, &[("label", &names.join(" → "))]);
        }
    }

    fn leaf(&self, drawing: &mut Drawing) {
        self.ports(drawing);
        let body = self.node("part", &self.model.name);
        drawing.node(
            &body,
            &[("label", &self.model.name), ("shape", shape(self.model))],
        );
        for port in &self.model.inputs {
            drawing.edge(self.node("in", &port.name), &body, &[]);
        }
        for port in &self.model.outputs {
            drawing.edge(&body, self.node("out", &port.name), &[]);
        }
    }

    fn ports(&self, drawing: &mut Drawing) {
        let mut draw = |role: &str, ports: &[Port]| {
            for port in ports {
                drawing.node(
                    self.node(role, &port.name),
                    &[("label", &port.name), ("shape", "cds")],
                );
            }
        };
        draw("in", &self.model.inputs.raw);
        draw("out", &self.model.outputs.raw);
    }

    fn node(&self, role: &str, name: &str) -> String {
        format!("{} {role} {name}", self.id.index())
    }
}

fn shape(model: &Model) -> &'static str {
    match model.kind {
        ModelKind::Coupled(_) => "box3d",
        _ => "box",
    }
}

#[cfg(test)]
mod tests {
    use devsc_diagnostics::{Context, MemoryFiles};

    use super::*;

    #[test]
    fn each_class_is_drawn_once_and_names_stay_text() {
        let text = r#"
            function twice(value: int) -> int { return 2 * value; }
            atomic Relay { input in: int; output out: int; }
            coupled Unused {}
            coupled Stage {
                input in: int; output out: int;
                component `say "\\N"`: Relay;
                couple in -> `say "\\N"`.in;
                couple `say "\\N"`.out -> out via twice;
            }
            coupled Line {
                component a: Stage; component b: Stage;
                couple a.out -> b.in;
            }"#;
        let (files, mut module) = (MemoryFiles::default(), Module::default());
        let unit = devsc_ir_text::parse_embedded(&mut Context::new(&files), "a", text, &mut module);
        let unit = unit.unwrap();
        let drawings = ["Line", "Relay"].map(|name| couplings(&module, unit.model(name).unwrap()));
        insta::assert_snapshot!(drawings.concat());
    }
}
