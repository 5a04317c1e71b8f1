//! From a deterministic machine to DEVS.

mod library;
mod tables;

use std::collections::BTreeSet;

use devsc_diagnostics::Context;
use devsc_ir::{
    BinaryOperator, ComponentId, Coupled, Expr, ExprKind, InputId, Model, ModelId, ModelKind,
    Module, Name, OutputId, Source, Target, Type, UniqueNames,
};

use crate::machine::{Kind, Machine};
use library::Library;
use tables::Tables;

pub fn lower(context: &mut Context<'_>, machine: &Machine, module: &mut Module) -> Option<ModelId> {
    let library = Library::load(context, machine, module)?;
    let tables = Tables::new(machine);
    let mut unique = UniqueNames::default();
    let names = tables
        .order
        .iter()
        .map(|&id| unique.claim(&machine.states[id].name))
        .collect();
    let lowering = Lowering {
        machine,
        library,
        tables,
        names,
    };

    let fused = lowering.face(
        module,
        format!("{}_fused", machine.name).into(),
        lowering.fused(module),
    )?;
    let structure = Coupled {
        fused: Some(module.add_model(fused)),
        ..lowering.structure(module)?
    };
    let model = lowering.face(module, machine.name.clone(), structure)?;
    Some(module.add_model(model))
}

struct Lowering<'a> {
    machine: &'a Machine,
    library: Library,
    tables: Tables,
    /// By state code.
    names: Vec<Name>,
}

impl Lowering<'_> {
    fn fused(&self, module: &Module) -> Coupled {
        let mut coupled = Coupled::default();
        let only = coupled.add("machine", self.library.machine, self.machine.span);
        coupled.components[only].arguments =
            module[self.library.machine].arguments(self.tables.joined());
        coupled
    }

    /// Only states with a transition between them are coupled, so the size is that of the source.
    fn structure(&self, module: &Module) -> Option<Coupled> {
        let (class, mut coupled) = (&module[self.library.state], Coupled::default());
        let handovers = [
            (
                class.output_named("transitionOut")?,
                class.input_named("transitionIn")?,
            ),
            (
                class.output_named("waitingOut")?,
                class.input_named("waitingIn")?,
            ),
        ];
        for (code, &id) in self.tables.order.iter().enumerate() {
            let state = &self.machine.states[id];
            let from = coupled.add(self.names[code].clone(), self.library.state, state.span);
            coupled.components[from].arguments = class.arguments(self.tables.of_state(code));
            let targets: BTreeSet<usize> =
                state.successors().map(|it| self.tables.codes[it]).collect();
            for to in targets
                .into_iter()
                .filter(|&to| to != code)
                .map(ComponentId::new)
            {
                for (output, input) in handovers {
                    coupled.couple(
                        Source::Component(from, output),
                        Target::Component(to, input),
                        state.span,
                    );
                }
            }
        }
        Some(coupled)
    }

    /// Gives the components, which are all of one class, the machine's ports and variables.
    fn face(&self, module: &Module, name: Name, mut coupled: Coupled) -> Option<Model> {
        let (class, span) = (
            &module[coupled.components.first()?.model],
            self.machine.span,
        );
        let (takes, gives) = match self.machine.kind {
            Kind::Logic { inputs, outputs } => (inputs > 0, outputs > 0),
            Kind::Acceptor => (!self.machine.events.is_empty(), true),
            Kind::Transducer => (
                !self.machine.events.is_empty(),
                !self.machine.answers.is_empty(),
            ),
        };
        let (event_in, state_out) = (
            class.input_named("eventIn")?,
            class.output_named("stateOut")?,
        );
        let members = coupled.components.indices();
        for member in members.clone() {
            if takes {
                coupled.couple(
                    Source::Input(InputId::new(0)),
                    Target::Component(member, event_in),
                    span,
                );
            }
            if gives {
                coupled.couple(
                    Source::Component(member, state_out),
                    Target::Output(OutputId::new(0)),
                    span,
                );
            }
        }
        let mut model = Model::new(name, ModelKind::Coupled(coupled), span);
        if takes {
            model.add_input("in", self.library.event.clone(), span);
        }
        if gives {
            model.add_output("out", self.library.output.clone(), span);
        }
        let sum = |variable: &str| {
            let variable = class.observable_named(variable)?;
            let terms = members
                .clone()
                .map(|member| Expr::new(ExprKind::Member(member, variable), Type::Int));
            Expr::balanced(BinaryOperator::Add, terms.collect())
        };
        model.add_watch(
            "state",
            sum("current")?.cast(Type::enumeration("StateName", self.names.clone())),
        );
        model.add_watch("output", self.shown(sum("shown")?));
        Some(model)
    }

    /// The output with a number. No output is shown as a blank.
    fn shown(&self, answer: Expr) -> Expr {
        if self.machine.kind == Kind::Acceptor {
            return answer.equal(Expr::int(tables::ACCEPTED));
        }
        let texts = std::iter::once(Name::default()).chain(self.machine.answers.iter().cloned());
        answer.cast(Type::enumeration("Answer", texts.collect()))
    }
}
