//! A bond graph as the paper runs it: each element an atomic model, and each bond two couplings.
//!
//! Nothing here solves equations, so the graph must have standard elements only, integral
//! causality and no algebraic loop. That is the form in which CD++ can run it.

mod relay;

use devsc_diagnostics::{Context, Diagnostic};
use devsc_ir::{
    Coupled, Expr, Model, ModelId, ModelKind, Module, Name, OutputId, Source, Span, Target, Type,
    UniqueNames, Value,
};
use petgraph::algo::toposort;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;

use crate::{BondPort, Component, End, NOT_SEPARABLE, Outline, Symbol};
use relay::Relay;

/// The ports of one component that links end at and start from.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Sockets {
    inputs: Vec<BondPort>,
    outputs: Vec<BondPort>,
}

/// A component, by its position, and one of its ports.
type Plug = (usize, BondPort);

struct Separation<'a> {
    module: &'a mut Module,
    library: Module,
    classes: FxHashMap<(Name, Sockets), ModelId>,
    names: UniqueNames,
    model: Model,
    coupled: Coupled,
    /// Which ports follow which within one instant.
    feeds: DiGraphMap<Plug, ()>,
}

/// Adds the coupled model for a network. It has an output for each storage element.
pub fn separate(
    context: &mut Context<'_>,
    module: &mut Module,
    network: ModelId,
    parameters: &[Value],
) -> Option<ModelId> {
    let source = &module[network];
    let outline = Outline::new(module, source, source.as_network()?, parameters);
    let links = context.accept(bond_links(&outline, source.span))?;
    let mut sockets = vec![Sockets::default(); outline.components.len()];
    for &[(from, output), (to, input)] in &links {
        sockets[from].outputs.push(output);
        sockets[to].inputs.push(input);
    }
    let mut library = Module::default();
    devsc_ir_text::parse_embedded(
        context,
        "dynamic.devs",
        include_str!("dynamic.devs"),
        &mut library,
    )?;
    let empty = ModelKind::Coupled(Coupled::default());
    let mut separation = Separation {
        model: Model {
            stop_time: source.stop_time,
            ..Model::new(format!("{}_elements", source.name), empty, source.span)
        },
        coupled: Coupled::default(),
        feeds: links.iter().map(|&[from, to]| (from, to)).collect(),
        classes: FxHashMap::default(),
        names: UniqueNames::default(),
        library,
        module,
    };
    for (component, sockets) in outline.components.iter().zip(&sockets) {
        context.accept(separation.add(component, sockets))?;
    }
    let Separation {
        mut model,
        mut coupled,
        feeds,
        ..
    } = separation;
    if let Err(cycle) = toposort(&feeds, None) {
        let component = &outline.components[cycle.node_id().0];
        context.report(refusal(
            model.span,
            component,
            "is in or behind an algebraic loop",
        ));
        return None;
    }
    // A source takes no notice of what comes back.
    let heard = links
        .into_iter()
        .filter(|&[_, (to, _)]| outline.components[to].signal.is_none());
    for [(from, output), (to, input)] in heard {
        let output = sockets[from]
            .outputs
            .iter()
            .position(|&port| port == output)?;
        let input = sockets[to].inputs.iter().position(|&port| port == input)?;
        let from = Source::Component(from.into(), output.into());
        coupled.couple(from, Target::Component(to.into(), input.into()), model.span);
    }
    model.kind = ModelKind::Coupled(coupled);
    Some(module.add_model(model))
}

fn refusal(span: Span, component: &Component, fault: &str) -> Diagnostic {
    Diagnostic::error(
        NOT_SEPARABLE,
        span,
        format!(
            "`{}` {fault}, so it cannot run as a model of its own",
            component.name
        ),
    )
    .note("the circuit still runs on devsc, also as a `.ma`")
}

fn bond_links(outline: &Outline, span: Span) -> Result<Vec<[Plug; 2]>, Diagnostic> {
    for component in &outline.components {
        if !component.is_standard {
            return Err(refusal(span, component, "is no standard element"));
        }
        if ["QBGCapacitorEffortIn", "QBGInductorFlowIn"].contains(&component.class.as_str()) {
            return Err(refusal(span, component, "has derivative causality"));
        }
    }
    let plug = |end: &End| Some((end.component?, end.port.parse().ok()?));
    let links = outline.links.iter().map(|[from, to]| {
        let link = plug(from).zip(plug(to)).map(|(from, to)| [from, to]);
        link.ok_or_else(|| {
            refusal(
                span,
                &outline.components[from.component.or(to.component).unwrap_or(0)],
                "has a signal",
            )
        })
    });
    links.collect()
}

impl Separation<'_> {
    fn add(&mut self, component: &Component, sockets: &Sockets) -> Result<(), Diagnostic> {
        let span = self.model.span;
        let unfit = || refusal(span, component, "has no consistent causality");
        let symbol = Symbol::of_class(&component.class).ok_or_else(unfit)?;
        let relay = Relay::new(symbol, sockets);
        let position = self.coupled.components.len();
        for (input, output) in relay.iter().flat_map(Relay::dependencies) {
            self.feeds
                .add_edge((position, input), (position, output), ());
        }
        let class = self
            .class(component, symbol, sockets, relay.as_ref())
            .ok_or_else(unfit)?;
        let name = self.names.claim(&component.name);
        let id = self.coupled.add(name.clone(), class, span);
        self.coupled.components[id].arguments = (component.keys.iter())
            .filter_map(|key| {
                Some((
                    self.module[class].parameter_named(key.name)?,
                    Expr::real(key.value),
                ))
            })
            .collect();
        if let Symbol::Capacitance | Symbol::Inertance = symbol {
            let variable = if symbol == Symbol::Capacitance {
                "e"
            } else {
                "f"
            };
            let port = self
                .model
                .add_output(format!("{name}_{variable}"), Type::Real, span);
            self.coupled.couple(
                Source::Component(id, OutputId::new(0)),
                Target::Output(port),
                span,
            );
        }
        Ok(())
    }

    /// Components of one class whose bonds differ need different atomic models.
    fn class(
        &mut self,
        component: &Component,
        symbol: Symbol,
        sockets: &Sockets,
        relay: Option<&Relay>,
    ) -> Option<ModelId> {
        let key = (component.class.clone(), sockets.clone());
        if let Some(&known) = self.classes.get(&key) {
            return Some(known);
        }
        let dynamic = |name| Some(self.library[self.library.model_named(name)?].clone());
        let mut model = match (relay, component.signal) {
            (Some(relay), _) => {
                (!relay.is_contradictory()).then(|| relay.model(symbol, sockets))?
            }
            (None, Some(signal)) => {
                let gives = sockets.outputs.first()?.is_effort;
                dynamic(signal).filter(|_| gives == (symbol == Symbol::EffortSource))?
            }
            (None, None) => {
                let mut storage = dynamic("Storage")?;
                storage.parameters.raw[0].name = symbol.value_key()?.into();
                storage
            }
        };
        let inputs = model.inputs.iter_mut().zip(&sockets.inputs);
        for (port, socket) in inputs.chain(model.outputs.iter_mut().zip(&sockets.outputs)) {
            port.name = socket.to_string().into();
        }
        model.name = component.class.clone();
        let id = self.module.add_model(model);
        self.classes.insert(key, id);
        Some(id)
    }
}
