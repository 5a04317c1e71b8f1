//! The rules for coupled models.

use devsc_diagnostics::Diagnostic;
use rustc_hash::FxHashSet;

use super::scope::{Role, Scope};
use super::{DUPLICATE, MALFORMED, MISPLACED, TYPE_MISMATCH, Verifier};
use crate::{Component, Coupled, Coupling, Model, ModelId, Passing, Port, Source, Target};

impl<'a> Verifier<'a> {
    pub(super) fn coupled(&mut self, id: ModelId, model: &Model, coupled: &Coupled) {
        let components = coupled.components.iter();
        self.expect_unique(
            "components",
            components.map(|component| (&component.name, component.span)),
        );
        if let Some(late) = coupled
            .components
            .iter()
            .find(|component| component.model >= id)
        {
            return self.report(
                MALFORMED,
                late.span,
                "this component's model is not declared before it",
            );
        }
        for component in &coupled.components {
            self.component(model, component);
        }
        for coupling in &coupled.couplings {
            match self.ends(model, coupled, coupling) {
                Some((from, to)) => self.coupling(coupling, from, to),
                None => self.report(
                    MALFORMED,
                    coupling.span,
                    "this couples a port that does not exist",
                ),
            }
        }
        let mut selected = FxHashSet::default();
        for &chosen in coupled.select.iter().flatten() {
            if chosen >= coupled.components.len() || !selected.insert(chosen) {
                self.report(
                    DUPLICATE,
                    model.span,
                    "`select` must name each component at most once",
                );
            }
        }
        if coupled
            .fused
            .is_some_and(|fused| fused >= id || !same_face(model, &self.module[fused]))
        {
            let message =
                "the fused model must come first, and have the same parameters, ports and watches";
            self.report(TYPE_MISMATCH, model.span, message);
        }
    }

    fn component(&mut self, parent: &Model, component: &Component) {
        let parameters = &self.module[component.model].parameters;
        for (position, (id, value)) in component.arguments.iter().enumerate() {
            let Some(parameter) = parameters.get(*id) else {
                return self.report(
                    MALFORMED,
                    component.span,
                    "this sets a parameter that does not exist",
                );
            };
            self.typed(value, &parameter.ty, Scope::of(parent, Role::Constant));
            if component.arguments[..position]
                .iter()
                .any(|(earlier, _)| earlier == id)
            {
                self.report(
                    DUPLICATE,
                    value.span,
                    format!("`{}` is set twice", parameter.name),
                );
            }
        }
        for (id, parameter) in parameters.iter_enumerated() {
            if parameter.default.is_none() && !component.arguments.iter().any(|(set, _)| *set == id)
            {
                let message = format!(
                    "`{}` needs a value for `{}`",
                    component.name, parameter.name
                );
                let problem = Diagnostic::error(MISPLACED, component.span, message);
                self.problems
                    .push(problem.also(parameter.span, "it has no default"));
            }
        }
    }

    fn ends<'m>(
        &self,
        model: &'m Model,
        coupled: &Coupled,
        coupling: &Coupling,
    ) -> Option<(&'m Port, &'m Port)>
    where
        'a: 'm,
    {
        let module = self.module;
        let model_of =
            |component: crate::ComponentId| Some(&module[coupled.components.get(component)?.model]);
        let from = match coupling.from {
            Source::Input(port) => model.inputs.get(port)?,
            Source::Component(component, port) => model_of(component)?.outputs.get(port)?,
        };
        let to = match coupling.to {
            Target::Output(port) => model.outputs.get(port)?,
            Target::Component(component, port) => model_of(component)?.inputs.get(port)?,
        };
        Some((from, to))
    }

    fn coupling(&mut self, coupling: &Coupling, from: &Port, to: &Port) {
        let fits = match coupling.translation {
            None => from.ty == to.ty,
            Some(id) => self.module.functions().get(id).is_some_and(|function| {
                function.parameters == [Passing::In]
                    && function
                        .signature()
                        .all(|(_, parameter)| parameter.ty == from.ty)
                    && function.result.as_ref() == Some(&to.ty)
            }),
        };
        if !fits {
            let message = format!(
                "`{}` sends `{}`, but `{}` takes `{}`",
                from.name, from.ty, to.name, to.ty
            );
            let problem = Diagnostic::error(TYPE_MISMATCH, coupling.span, message).help(format!(
                "translate with a function from `{}` to `{}`",
                from.ty, to.ty
            ));
            self.problems.push(problem);
        }
    }
}

fn same_face(a: &Model, b: &Model) -> bool {
    fn face(model: &Model) -> [Vec<(&crate::Name, &crate::Type)>; 4] {
        [
            model
                .parameters
                .iter()
                .map(|it| (&it.name, &it.ty))
                .collect(),
            model.inputs.iter().map(|it| (&it.name, &it.ty)).collect(),
            model.outputs.iter().map(|it| (&it.name, &it.ty)).collect(),
            model
                .watches
                .iter()
                .map(|it| (&it.name, &it.value.ty))
                .collect(),
        ]
    }
    face(a) == face(b)
}
