//! The form that is written: a component for each place and each transition.

use std::collections::BTreeMap;

use devsc_ir::{
    ComponentId, Coupled, Expr, IndexVec, InputId, ModelId, Module, OutputId, Source, Span, Target,
    Time, Type, UniqueNames,
};

use super::library::NONE;
use super::plain::Exposed;
use super::tables::{list, number};
use super::variables::{Sources, member};
use super::{ARBITER, Lowering, amount};
use crate::net::{PlaceId, TransitionId};
use crate::timing::Amount;

/// What one transition does to one place.
#[derive(Clone, Copy, Default)]
struct Effect<'a> {
    take: i64,
    give: i64,
    delay: Option<&'a Amount>,
}

/// What one transition asks of one place.
#[derive(Clone, Copy, Default)]
struct Demand {
    need: i64,
    limit: Option<i64>,
}

struct Assembly<'a> {
    module: &'a Module,
    coupled: Coupled,
    names: UniqueNames,
}

impl Assembly<'_> {
    fn add(
        &mut self,
        name: &str,
        class: ModelId,
        span: Span,
        arguments: Vec<(&str, Expr)>,
    ) -> ComponentId {
        let id = self.coupled.add(self.names.claim(name), class, span);
        // A value that is the default is left out.
        let is_needed = |(name, value): &(&str, Expr)| {
            let parameter = self.module[class]
                .parameter_named(name)
                .map(|id| &self.module[class].parameters[id]);
            let default = parameter.and_then(|parameter| parameter.default.as_ref()?.as_constant());
            default.is_none() || default != value.as_constant()
        };
        self.coupled.components[id].arguments =
            self.module[class].arguments(arguments.into_iter().filter(is_needed));
        id
    }

    fn source(&self, (component, port): (ComponentId, &str)) -> Option<Source> {
        let class = &self.module[self.coupled.components[component].model];
        Some(Source::Component(component, class.output_named(port)?))
    }

    fn target(&self, (component, port): (ComponentId, &str)) -> Option<Target> {
        let class = &self.module[self.coupled.components[component].model];
        Some(Target::Component(component, class.input_named(port)?))
    }

    fn couple(&mut self, from: (ComponentId, &str), to: (ComponentId, &str)) -> Option<()> {
        self.coupled.couple(
            self.source(from)?,
            self.target(to)?,
            self.coupled.components[from.0].span,
        );
        Some(())
    }
}

impl Lowering<'_> {
    pub(super) fn structure(&self) -> Option<(Coupled, Sources)> {
        let (plain, library, net) = (&self.plain, &self.library, self.plain.net);
        let (effects, demands) = (self.effects(), self.demands());
        let mut assembly = Assembly {
            module: self.module,
            coupled: Coupled::default(),
            names: UniqueNames::default(),
        };
        let arbiter = assembly.add(ARBITER, library.arbiter, net.span, self.choices());
        let meter = assembly.add("meter", library.meter, net.span, Vec::new());
        let places: IndexVec<PlaceId, ComponentId> = (plain.places.iter_enumerated())
            .map(|(id, place)| {
                assembly.add(
                    &place.name,
                    library.place,
                    place.span,
                    self.place_arguments(id, &effects[id]),
                )
            })
            .collect();
        // The arbiter hears transitions in the order of their declaration, as the fused form takes them.
        let transitions: IndexVec<TransitionId, ComponentId> = (net.transitions.iter_enumerated())
            .map(|(id, it)| {
                assembly.add(
                    &it.name,
                    library.transition,
                    it.span,
                    self.transition_arguments(id, &demands[id]),
                )
            })
            .collect();

        for (id, &place) in places.iter_enumerated() {
            assembly.couple((place, "out"), (meter, "in"))?;
            for &transition in effects[id].keys() {
                assembly.couple((transitions[transition], "fired"), (place, "fired"))?;
            }
        }
        for (id, &transition) in transitions.iter_enumerated() {
            for &place in demands[id].keys() {
                assembly.couple((places[place], "out"), (transition, "in"))?;
                assembly.couple((places[place], "dip"), (transition, "dip"))?;
            }
            assembly.couple((transition, "fired"), (meter, "fired"))?;
            assembly.couple((transition, "withdraw"), (arbiter, "withdraw"))?;
            assembly.couple((transition, "request"), (arbiter, "request"))?;
            assembly.couple((arbiter, "grant"), (transition, "grant"))?;
            if self.wait(&net.transitions[id]).draw.is_some() {
                assembly.couple((transition, "draw"), (arbiter, "draw"))?;
                assembly.couple((arbiter, "drawn"), (transition, "drawn"))?;
            }
        }
        self.couple_ports(&mut assembly, &places, &transitions)?;
        let own = places.iter().take(net.places.len());
        let tokens = own
            .map(|&place| member(place, &self.module[library.place], "tokens"))
            .collect::<Option<_>>()?;
        Some((assembly.coupled, Sources { tokens, meter }))
    }

    fn couple_ports(
        &self,
        assembly: &mut Assembly<'_>,
        places: &IndexVec<PlaceId, ComponentId>,
        transitions: &IndexVec<TransitionId, ComponentId>,
    ) -> Option<()> {
        let span = self.plain.net.span;
        for (port, (_, place)) in self.plain.inputs.iter().enumerate() {
            let target = assembly.target((places[*place], "add"))?;
            assembly
                .coupled
                .couple(Source::Input(InputId::new(port)), target, span);
        }
        for (port, (_, exposed)) in self.plain.outputs.iter().enumerate() {
            let source = assembly.source(match *exposed {
                Exposed::Place(id) => (places[id], "count"),
                Exposed::Transition(id) => (transitions[id], "pulse"),
            })?;
            assembly
                .coupled
                .couple(source, Target::Output(OutputId::new(port)), span);
        }
        Some(())
    }

    fn effects(&self) -> IndexVec<PlaceId, BTreeMap<TransitionId, Effect<'_>>> {
        let mut effects: IndexVec<PlaceId, BTreeMap<_, Effect<'_>>> =
            self.plain.places.iter().map(|_| BTreeMap::new()).collect();
        for (transition, changes) in self.plain.changes.iter_enumerated() {
            for change in changes {
                let effect = effects[change.place].entry(transition).or_default();
                match change.amount {
                    ..0 => effect.take = -change.amount,
                    give => (effect.give, effect.delay) = (give, change.delay),
                }
            }
        }
        effects
    }

    fn demands(&self) -> IndexVec<TransitionId, BTreeMap<PlaceId, Demand>> {
        let mut demands: IndexVec<TransitionId, BTreeMap<_, Demand>> =
            self.plain.changes.iter().map(|_| BTreeMap::new()).collect();
        for (place, conditions) in self.plain.conditions.iter_enumerated() {
            for condition in conditions {
                let demand = demands[condition.transition].entry(place).or_default();
                match condition.inhibits {
                    true => demand.limit = Some(condition.bound),
                    false => demand.need = condition.bound,
                }
            }
        }
        demands
    }

    fn place_arguments(
        &self,
        id: PlaceId,
        effects: &BTreeMap<TransitionId, Effect<'_>>,
    ) -> Vec<(&'static str, Expr)> {
        let place = &self.plain.places[id];
        let has_delays = effects.values().any(|effect| effect.delay.is_some());
        let delays = effects.values().filter(|_| has_delays).map(|effect| {
            effect.delay.map_or(Expr::time(Time::ZERO), |delay| {
                amount(self.plain.net, delay, Type::Time)
            })
        });
        vec![
            ("id", number(id.index())),
            ("initialTokens", place.tokens.clone()),
            ("initialStamps", self.stamps(std::iter::once((id, place)))),
            (
                "transitions",
                list(Type::Int, effects.keys().map(|it| number(it.index()))),
            ),
            (
                "takes",
                list(Type::Int, effects.values().map(|it| Expr::int(it.take))),
            ),
            (
                "gives",
                list(Type::Int, effects.values().map(|it| Expr::int(it.give))),
            ),
            ("delays", list(Type::Time, delays)),
        ]
    }

    fn transition_arguments(
        &self,
        id: TransitionId,
        demands: &BTreeMap<PlaceId, Demand>,
    ) -> Vec<(&'static str, Expr)> {
        let wait = self.wait(&self.plain.net.transitions[id]);
        vec![
            ("id", number(id.index())),
            if wait.draw.is_some() {
                ("random", Expr::bool(true))
            } else {
                ("delay", wait.fixed)
            },
            (
                "places",
                list(Type::Int, demands.keys().map(|it| number(it.index()))),
            ),
            (
                "needs",
                list(Type::Int, demands.values().map(|it| Expr::int(it.need))),
            ),
            (
                "limits",
                list(
                    Type::Int,
                    demands
                        .values()
                        .map(|it| Expr::int(it.limit.unwrap_or(NONE))),
                ),
            ),
        ]
    }
}
