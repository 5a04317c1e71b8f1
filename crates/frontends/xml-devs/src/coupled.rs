//! `<Coupled>`.

use devsc_diagnostics::Diagnostic;
use devsc_ir::{
    ComponentId, Coupled, InputId, Model, ModelKind, Name, OutputId, Port, Source, Target,
};
use devsc_xml::Element;
use rustc_hash::FxHashMap;

use crate::elements::{self, Read, below, entries, position, required};
use crate::{Reader, UNKNOWN_NAME};

impl Reader<'_, '_> {
    /// `None` if a child is faulty, which has been reported.
    pub(crate) fn coupled(&mut self, element: Element<'_>) -> Option<Read<Model>> {
        let children: Vec<_> = entries(element, "Children")
            .map(|child| Some((child, self.model(child)?)))
            .collect();
        let mut coupled = Coupled::default();
        for child in children {
            let (child, model) = child?;
            coupled.add(child.attribute("modelName")?, model, child.span());
        }
        Some(self.couple(element, coupled))
    }

    fn couple(&self, element: Element<'_>, mut coupled: Coupled) -> Read<Model> {
        let mut model = elements::model(
            element,
            ModelKind::Coupled(Coupled::default()),
            &self.message,
            &["Children", "Couplings"],
        )?;
        let ids: FxHashMap<Name, ComponentId> = coupled
            .components
            .iter_enumerated()
            .map(|(id, it)| (it.name.clone(), id))
            .collect();
        // The model itself is named by its own name, or not at all.
        let owner = |coupling: Element<'_>, role: &'static str| match below(coupling, role) {
            Some(named) if let Some(&id) = ids.get(&*named.text()) => Ok(Some(id)),
            Some(named) if *named.text() != model.name => {
                let problem = Diagnostic::error(
                    UNKNOWN_NAME,
                    named.content_span(),
                    format!("there is no child `{}`", named.text()),
                );
                Err(problem.suggest(&named.text(), ids.keys()))
            }
            _ => Ok(None),
        };
        for coupling in entries(element, "Couplings") {
            let child = |id: ComponentId| &self.module[coupled.components[id].model];
            let from = match (owner(coupling, "src")?, required(coupling, "outport")?) {
                (None, name) => {
                    Source::Input(InputId::new(port("input port", name, &model.inputs.raw)?))
                }
                (Some(id), name) => Source::Component(
                    id,
                    OutputId::new(port("output port", name, &child(id).outputs.raw)?),
                ),
            };
            let to = match (owner(coupling, "dest")?, required(coupling, "inport")?) {
                (None, name) => Target::Output(OutputId::new(port(
                    "output port",
                    name,
                    &model.outputs.raw,
                )?)),
                (Some(id), name) => Target::Component(
                    id,
                    InputId::new(port("input port", name, &child(id).inputs.raw)?),
                ),
            };
            coupled.couple(from, to, coupling.span());
        }
        model.kind = ModelKind::Coupled(coupled);
        Ok(model)
    }
}

pub(crate) fn port(what: &str, name: Element<'_>, ports: &[Port]) -> Read<usize> {
    position(what, name, ports.iter().map(|port| &port.name))
}
