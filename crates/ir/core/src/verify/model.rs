//! The rules for every model, and for atomic ones.

use super::scope::{Role, Scope};
use super::{MISPLACED, Verifier};
use crate::{Atomic, Model, ModelId, ModelKind, Passing, Procedure, Type};

impl Verifier<'_> {
    pub(super) fn model(&mut self, id: ModelId, model: &Model) {
        self.enclosing = model.span;
        self.names(model);
        for (position, parameter) in model.parameters.iter().enumerate() {
            if let Some(default) = &parameter.default {
                let parameters = &model.parameters.raw[..position];
                self.typed(
                    default,
                    &parameter.ty,
                    Scope {
                        parameters,
                        ..Scope::of(model, Role::Constant)
                    },
                );
            }
        }
        for watch in &model.watches {
            self.expression(&watch.value, Scope::of(model, Role::Watch));
        }
        match &model.kind {
            ModelKind::Atomic(atomic) => self.atomic(model, atomic),
            ModelKind::Coupled(coupled) => self.coupled(id, model, coupled),
            ModelKind::Cells(space) => self.cells(model, space),
            ModelKind::Network(network) => self.network(model, network),
        }
    }

    fn names(&mut self, model: &Model) {
        self.expect_unique(
            "inputs",
            model.inputs.iter().map(|port| (&port.name, port.span)),
        );
        self.expect_unique(
            "outputs",
            model.outputs.iter().map(|port| (&port.name, port.span)),
        );
        let states = model
            .as_atomic()
            .into_iter()
            .flat_map(|atomic| &atomic.states);
        let variables = (model
            .parameters
            .iter()
            .map(|parameter| (&parameter.name, parameter.span)))
        .chain(states.map(|state| (&state.name, state.span)))
        .chain(
            model
                .watches
                .iter()
                .map(|watch| (&watch.name, watch.value.span)),
        );
        self.expect_unique("variables", variables);
    }

    fn atomic(&mut self, model: &Model, atomic: &Atomic) {
        let reading = Scope::of(model, Role::Reading);
        for (position, state) in atomic.states.iter().enumerate() {
            if let Some(initial) = &state.initial {
                self.typed(
                    initial,
                    &state.ty,
                    Scope {
                        states: &atomic.states.raw[..position],
                        ..reading
                    },
                );
            }
        }
        for time in atomic.initial_elapsed.iter().chain([&atomic.time_advance]) {
            self.typed(time, &Type::Time, reading);
        }
        self.body(&atomic.initial, Scope::of(model, Role::Changing));
        self.body(&atomic.output, Scope::of(model, Role::Output));
        self.body(&atomic.internal, Scope::of(model, Role::Changing));
        for body in [&atomic.external].into_iter().chain(&atomic.confluent) {
            self.body(body, Scope::of(model, Role::Receiving));
        }
        let functions = atomic
            .procedures
            .iter()
            .map(|procedure| &procedure.function);
        self.expect_unique(
            "procedures",
            functions.map(|function| (&function.name, function.span)),
        );
        for procedure in &atomic.procedures {
            self.procedure(model, procedure);
        }
    }

    fn procedure(
        &mut self,
        model: &Model,
        Procedure {
            function,
            is_process,
        }: &Procedure,
    ) {
        if function.parameters.contains(&Passing::InOut) {
            self.report(
                MISPLACED,
                function.span,
                "a procedure has no `inout` parameters",
            );
        }
        if *is_process && (!function.parameters.is_empty() || function.result.is_some()) {
            self.report(
                MISPLACED,
                function.span,
                "a process has no parameters and no result",
            );
        }
        let role = if *is_process {
            Role::Process
        } else {
            Role::Changing
        };
        self.function(function, Scope::of(model, role));
    }
}
