//! Finite DEVS models as XML, in the vocabulary that docs/xml.md describes. Internal to devsc.

mod finite;
mod lines;

use devsc_diagnostics::{Diagnostic, Limit, Limits, Span};
use devsc_interpreter::evaluate;
use devsc_ir::{
    Coupled, Expr, Model, ModelId, ModelKind, Module, Name, ParameterId, Source, Target,
    UniqueNames, Value,
};

use finite::Machine;
pub use lines::Lines;

devsc_diagnostics::codes! {
    /// The XML vocabulary has only named states with fixed timeouts, and named messages. It has no
    /// random numbers, no use of the clock, no translation functions and no `select`.
    INEXPRESSIBLE = "xml-inexpressible";
}

pub const STATES: &Limit = &Limit {
    name: "xml-states",
    counts: "states and atomic models in a model written as XML",
    default: 100_000,
};

pub struct Written {
    pub model: String,
    pub initialization: String,
}

type Attempt<T> = Result<T, Diagnostic>;

fn refusal(span: Span, model: &Model, why: &str) -> Diagnostic {
    let span = if span == Span::NONE { model.span } else { span };
    Diagnostic::error(
        INEXPRESSIBLE,
        span,
        format!("`{}` cannot be written as XML: {why}", model.name),
    )
}

pub fn write(module: &Module, top: ModelId, limits: &Limits) -> Attempt<Written> {
    let mut writer = Writer {
        module,
        limits,
        names: UniqueNames::default(),
        states: 0,
        model: Lines::document(),
        initialization: Lines::document(),
    };
    writer.initialization.open("Init", &[]);
    writer.instance(&module[top], &module[top].name, &[], &[])?;
    writer.initialization.close();
    Ok(Written {
        model: writer.model.take(),
        initialization: writer.initialization.take(),
    })
}

struct Writer<'a> {
    module: &'a Module,
    limits: &'a Limits,
    /// The vocabulary has no classes, so every instance is a model with a name of its own.
    names: UniqueNames,
    states: u64,
    model: Lines,
    initialization: Lines,
}

impl Writer<'_> {
    /// Gives the name under which the instance is written.
    fn instance(
        &mut self,
        model: &Model,
        name: &str,
        arguments: &[(ParameterId, Expr)],
        outer: &[Value],
    ) -> Attempt<Name> {
        let mut parameters = Vec::new();
        for (id, parameter) in model.parameters.iter_enumerated() {
            let value = match (
                arguments.iter().find(|(set, _)| *set == id),
                &parameter.default,
            ) {
                (Some((_, argument)), _) => evaluate(self.module, argument, outer)?,
                (None, Some(default)) => evaluate(self.module, default, &parameters)?,
                (None, None) => {
                    return Err(refusal(
                        parameter.span,
                        model,
                        "this parameter has no value",
                    ));
                }
            };
            parameters.push(value);
        }
        self.states += 1;
        self.limits.check(STATES, self.states, model.span)?;
        let name = self.names.claim(name);
        match &model.kind {
            ModelKind::Atomic(atomic) => {
                let machine = Machine::explore(
                    self.module,
                    model,
                    atomic,
                    &parameters,
                    self.limits,
                    self.states,
                )?;
                self.states += machine.states.len() as u64;
                self.atomic(model, &name, &machine);
            }
            ModelKind::Coupled(coupled) => self.coupled(model, &name, coupled, &parameters)?,
            ModelKind::Cells(_) => return Err(refusal(model.span, model, "it is a cell space")),
            ModelKind::Network(_) => {
                return Err(refusal(model.span, model, "it is given by equations"));
            }
        }
        Ok(name)
    }

    fn coupled(
        &mut self,
        model: &Model,
        name: &Name,
        coupled: &Coupled,
        parameters: &[Value],
    ) -> Attempt<()> {
        if coupled.select.is_some() {
            return Err(refusal(model.span, model, "it has a `select`"));
        }
        self.model.open("Coupled", &[("modelName", name)]);
        self.model.open("Children", &[]);
        let module = self.module;
        let write_child = |it: &devsc_ir::Component| {
            self.instance(&module[it.model], &it.name, &it.arguments, parameters)
        };
        let names: Vec<Name> = coupled
            .components
            .iter()
            .map(write_child)
            .collect::<Attempt<_>>()?;
        self.model.close();
        self.model.open("Couplings", &[]);
        for coupling in &coupled.couplings {
            if coupling.translation.is_some() {
                return Err(refusal(
                    coupling.span,
                    model,
                    "this coupling translates its messages",
                ));
            }
            let child = |id: devsc_ir::ComponentId| &module[coupled.components[id].model];
            let (source, output) = match coupling.from {
                Source::Input(port) => (name, &model.inputs[port].name),
                Source::Component(id, port) => (&names[id.index()], &child(id).outputs[port].name),
            };
            let (target, input) = match coupling.to {
                Target::Output(port) => (name, &model.outputs[port].name),
                Target::Component(id, port) => (&names[id.index()], &child(id).inputs[port].name),
            };
            let kind = if source == name {
                "EIC"
            } else if target == name {
                "EOC"
            } else {
                "IC"
            };
            self.model.record(
                kind,
                &[
                    ("src", source),
                    ("outport", output),
                    ("dest", target),
                    ("inport", input),
                ],
            );
        }
        self.model.close();
        self.model.list(
            "Inports",
            "inport",
            model.inputs.iter().map(|port| &port.name),
        );
        self.model.list(
            "Outports",
            "outport",
            model.outputs.iter().map(|port| &port.name),
        );
        self.model.close();
        Ok(())
    }

    fn atomic(&mut self, model: &Model, name: &str, machine: &Machine) {
        let (out, states) = (&mut self.model, &machine.states);
        self.initialization.open("Model", &[("name", name)]);
        self.initialization.leaf("state", &[], &states[0].name);
        self.initialization.close();

        out.open("Atomic", &[("modelName", name)]);
        out.list(
            "inports",
            "inport",
            model.inputs.iter().map(|port| &port.name),
        );
        out.list("states", "state", states.iter().map(|state| &state.name));
        out.list(
            "outports",
            "outport",
            model.outputs.iter().map(|port| &port.name),
        );
        out.open("deltint", &[]);
        for (state, next) in states
            .iter()
            .filter_map(|state| Some((state, state.successor?)))
        {
            out.record(
                "transition",
                &[
                    ("StartState", &state.name),
                    ("NextState", &states[next].name),
                ],
            );
        }
        out.close();
        out.open("deltext", &[]);
        for (state, (port, message, next)) in states
            .iter()
            .flat_map(|state| state.reactions.iter().map(move |it| (state, it)))
        {
            out.open("ExternalTransition", &[]);
            out.leaf("IncomingMessage", &[], message);
            out.leaf("inport", &[], &model.inputs[*port].name);
            out.record(
                "transition",
                &[
                    ("StartState", &state.name),
                    ("NextState", &states[*next].name),
                ],
            );
            out.close();
        }
        out.close();
        out.open("TimeAdvance", &[]);
        for state in states {
            out.record(
                "ta",
                &[
                    ("state", &state.name),
                    ("timeout", &state.timeout.decimal_seconds()),
                ],
            );
        }
        out.close();
        out.open("lambdas", &[]);
        for (state, (port, message)) in states
            .iter()
            .flat_map(|state| state.outputs.iter().map(move |it| (state, it)))
        {
            out.record(
                "lambda",
                &[
                    ("state", &state.name),
                    ("outport", &model.outputs[*port].name),
                    ("message", message),
                ],
            );
        }
        out.close();
        out.close();
    }
}
