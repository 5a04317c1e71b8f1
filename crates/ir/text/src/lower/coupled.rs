//! Lowering coupled models.

use devsc_ir::{
    ComponentId, Coupled, Coupling, InputId, Model, ModelId, ModelKind, Name, OutputId,
    ParameterId, Port, Source, Target, Type,
};

use super::{Lowering, Namespace};
use crate::ast::{self, Argument, CoupledMember, PortPath, Word};

impl Lowering<'_, '_> {
    pub(super) fn coupled(&mut self, source: &ast::Model<CoupledMember>) {
        let Some(model) = self.open_model(source) else {
            return;
        };
        let mut coupled = Coupled::default();
        let mut is_whole = true;
        for member in source.own() {
            if let CoupledMember::Component {
                name,
                model,
                arguments,
            } = member
            {
                is_whole &= self
                    .component(&mut coupled, name, model, arguments)
                    .is_some();
            }
        }
        if !is_whole {
            self.declare::<()>(Namespace::Models, &source.name, None);
            return;
        }
        for member in source.own() {
            self.connection(&model, &mut coupled, member);
        }
        self.close_model(source, model, ModelKind::Coupled(coupled));
    }

    fn component(
        &mut self,
        coupled: &mut Coupled,
        name: &Word,
        model: &Word,
        arguments: &[Argument],
    ) -> Option<()> {
        let model = self.model_named(model)?;
        let parameters = self.module[model].parameters.iter();
        let slots: Vec<(Name, Type)> = parameters
            .map(|it| (it.name.clone(), it.ty.clone()))
            .collect();
        let arguments = self
            .assign_slots("parameter", &slots, arguments)?
            .into_iter();
        let id = coupled.add(name.text.clone(), model, name.span);
        coupled.components[id].arguments = arguments
            .map(|(slot, value)| (ParameterId::new(slot), value))
            .collect();
        self.scope.components.insert(name.text.clone(), (id, model));
        Some(())
    }

    fn connection(
        &mut self,
        model: &Model,
        coupled: &mut Coupled,
        member: &CoupledMember,
    ) -> Option<()> {
        match member {
            CoupledMember::Component { .. } => {}
            CoupledMember::Coupling {
                from,
                to,
                via,
                span,
            } => {
                let (from, to) = (self.source(model, from), self.target(model, to));
                let translation = match via {
                    Some(name) => Some(self.unit.function(&name.text).or_else(|| {
                        self.unknown(
                            "function",
                            name,
                            self.unit.functions.keys().cloned().collect(),
                        )
                    })?),
                    None => None,
                };
                coupled.couplings.push(Coupling {
                    from: from?,
                    to: to?,
                    translation,
                    span: *span,
                });
            }
            CoupledMember::Select(names) => {
                let order: Option<Vec<ComponentId>> = names
                    .iter()
                    .map(|name| Some(self.component_named(name)?.0))
                    .collect();
                coupled.select.get_or_insert_default().extend(order?);
            }
            CoupledMember::Fused(name) => coupled.fused = Some(self.model_named(name)?),
        }
        Some(())
    }

    fn source(&mut self, own: &Model, path: &PortPath) -> Option<Source> {
        let Some(component) = &path.component else {
            let port = self.port("input", &path.port, find_port(&own.inputs.raw, &path.port))?;
            return Some(Source::Input(InputId::new(port)));
        };
        let (component, model) = self.component_named(component)?;
        let port = self.port(
            "output",
            &path.port,
            find_port(&self.module[model].outputs.raw, &path.port),
        )?;
        Some(Source::Component(component, OutputId::new(port)))
    }

    fn target(&mut self, own: &Model, path: &PortPath) -> Option<Target> {
        let Some(component) = &path.component else {
            let port = self.port(
                "output",
                &path.port,
                find_port(&own.outputs.raw, &path.port),
            )?;
            return Some(Target::Output(OutputId::new(port)));
        };
        let (component, model) = self.component_named(component)?;
        let port = self.port(
            "input",
            &path.port,
            find_port(&self.module[model].inputs.raw, &path.port),
        )?;
        Some(Target::Component(component, InputId::new(port)))
    }

    fn port(&mut self, what: &str, name: &Word, found: Result<usize, Vec<Name>>) -> Option<usize> {
        found.map_or_else(|known| self.unknown(what, name, known), Some)
    }

    fn component_named(&mut self, name: &Word) -> Option<(ComponentId, ModelId)> {
        let found = self.scope.components.get(&name.text).copied();
        found.or_else(|| {
            self.unknown(
                "component",
                name,
                self.scope.components.keys().cloned().collect(),
            )
        })
    }
}

/// The port's position, or else the names that there are.
fn find_port(ports: &[Port], name: &Word) -> Result<usize, Vec<Name>> {
    let position = ports.iter().position(|port| port.name == name.text);
    position.ok_or_else(|| ports.iter().map(|port| port.name.clone()).collect())
}
