//! A net with nothing but places, conditions and changes.
//!
//! A capacity becomes a place that holds the free room, and an input transition gets a place that
//! holds the messages which it has not yet answered by firing.

use devsc_diagnostics::{Context, Diagnostic};
use devsc_ir::{Expr, IndexVec, Name, Span, Time, Type};
use rustc_hash::FxHashSet;

use super::amount;
use crate::net::{Link, Net, PlaceId, Transition, TransitionId};
use crate::timing::{Amount, Delay};
use crate::{ENDLESS, INVALID, PRIORITIES};

pub struct Plain<'a> {
    pub net: &'a Net,
    pub is_untimed: bool,
    /// The net's own come first.
    pub places: IndexVec<PlaceId, PlainPlace>,
    /// What each transition takes, and then what it gives.
    pub changes: IndexVec<TransitionId, Vec<Change<'a>>>,
    pub conditions: IndexVec<PlaceId, Vec<Condition>>,
    /// It is empty if no transition yields to another.
    pub superiors: IndexVec<TransitionId, Vec<TransitionId>>,
    pub inputs: Vec<(Name, PlaceId)>,
    pub outputs: Vec<(Name, Exposed)>,
}

pub struct PlainPlace {
    pub name: Name,
    pub span: Span,
    pub tokens: Expr,
    pub stamps: Vec<(Time, i64)>,
}

#[derive(Clone, Copy)]
pub struct Change<'a> {
    pub place: PlaceId,
    pub amount: i64,
    /// How long the tokens take to become usable.
    pub delay: Option<&'a Amount>,
}

#[derive(Clone, Copy)]
pub struct Condition {
    pub transition: TransitionId,
    pub bound: i64,
    /// Whether the place must hold fewer tokens than `bound`, and not at least as many.
    pub inhibits: bool,
}

#[derive(Clone, Copy)]
pub enum Exposed {
    Place(PlaceId),
    Transition(TransitionId),
}

impl<'a> Plain<'a> {
    pub fn new(context: &mut Context<'_>, net: &'a Net) -> Option<Plain<'a>> {
        let mut plain = Plain {
            net,
            is_untimed: net.is_untimed(),
            places: IndexVec::new(),
            changes: IndexVec::new(),
            conditions: IndexVec::new(),
            superiors: superiors(context, net)?,
            inputs: Vec::new(),
            outputs: Vec::new(),
        };
        let rooms = plain.add_places();
        for (id, transition) in net.transitions.iter_enumerated() {
            let has_conditions = plain.add_transition(id, transition, &rooms);
            if !has_conditions && !plain.is_untimed && takes_no_time(net, transition) {
                let message = format!(
                    "`{}` needs nothing and takes no time, so it would fire without end",
                    transition.name
                );
                context.report(
                    Diagnostic::error(ENDLESS, transition.span, message)
                        .help("give it a delay, or make it an input"),
                );
            }
        }
        Some(plain)
    }

    pub fn has_delays(&self) -> bool {
        let mut transitions = self.net.transitions.iter();
        !self.is_untimed && transitions.any(|it| it.delay != Delay::IMMEDIATE)
    }

    pub fn is_weighted(&self) -> bool {
        let mut neighbours = self.net.transitions.raw.array_windows();
        neighbours.any(|[a, b]| a.priority != b.priority || a.weight != b.weight)
    }

    /// Gives the place that holds the room of each that has a capacity.
    fn add_places(&mut self) -> IndexVec<PlaceId, Option<PlaceId>> {
        let net = self.net;
        for place in &net.places {
            let mut tokens = amount(net, &place.tokens, Type::Int);
            if let Some(&count) = place.stamps.get(&Time::ZERO) {
                tokens = tokens + Expr::int(count);
            }
            let id = self.add_place(place.name.clone(), place.span, tokens);
            let later = place
                .stamps
                .range(Time::FEMTOSECOND..)
                .filter(|(_, count)| **count > 0);
            self.places[id].stamps = later.map(|(time, count)| (*time, *count)).collect();
            self.inputs
                .extend(place.ports.is_input.then(|| (place.name.clone(), id)));
            self.outputs.extend(
                place
                    .ports
                    .is_output
                    .then(|| (place.name.clone(), Exposed::Place(id))),
            );
        }
        let rooms = net.places.iter().map(|place| {
            let for_usable = place.capacity? - place.stamps.values().sum::<i64>();
            let room = match &place.tokens {
                Amount::Literal(_) => Expr::int(place.capacity? - net.tokens_in(place)),
                parameter => Expr::int(for_usable) - amount(net, parameter, Type::Int),
            };
            Some(self.add_place(format!("{}_room", place.name).into(), place.span, room))
        });
        rooms.collect()
    }

    fn add_place(&mut self, name: Name, span: Span, tokens: Expr) -> PlaceId {
        self.conditions.push(Vec::new());
        self.places.push(PlainPlace {
            name,
            span,
            tokens,
            stamps: Vec::new(),
        })
    }

    /// Tells whether the transition has any condition.
    fn add_transition(
        &mut self,
        id: TransitionId,
        transition: &'a Transition,
        rooms: &IndexVec<PlaceId, Option<PlaceId>>,
    ) -> bool {
        let hold = Some(&transition.hold).filter(|hold| **hold != Amount::NO_TIME);
        let mut links: Vec<(PlaceId, Link, Option<&Amount>)> = Vec::new();
        for (&place, &link) in &transition.links {
            links.push((place, link, hold));
            let room = Link {
                take: link.gain().max(0),
                give: (-link.gain()).max(0),
                ..Link::default()
            };
            links.extend(rooms[place].map(|place| (place, room, None)));
        }
        if transition.ports.is_input {
            let place = self.add_place(
                format!("{}_calls", transition.name).into(),
                transition.span,
                Expr::int(0),
            );
            links.push((
                place,
                Link {
                    take: 1,
                    ..Link::default()
                },
                None,
            ));
            self.inputs.push((transition.name.clone(), place));
        }
        self.outputs.extend(
            transition
                .ports
                .is_output
                .then(|| (transition.name.clone(), Exposed::Transition(id))),
        );

        for &(place, link, _) in &links {
            let bounds = [
                (Some(link.need()).filter(|need| *need > 0), false),
                (link.inhibit, true),
            ];
            let conditions = bounds.map(|(bound, inhibits)| {
                Some(Condition {
                    transition: id,
                    bound: bound?,
                    inhibits,
                })
            });
            self.conditions[place].extend(conditions.into_iter().flatten());
        }
        let takes = links.iter().map(|&(place, link, _)| Change {
            place,
            amount: -link.take,
            delay: None,
        });
        let gives = links.iter().map(|&(place, link, delay)| Change {
            place,
            amount: link.give,
            delay,
        });
        self.changes.push(
            takes
                .chain(gives)
                .filter(|change| change.amount != 0)
                .collect(),
        );
        links
            .iter()
            .any(|(_, link, _)| link.need() > 0 || link.inhibit.is_some())
    }
}

fn takes_no_time(net: &Net, transition: &Transition) -> bool {
    match &transition.delay {
        Delay::Fixed(time) => net.number(time) == 0.0,
        Delay::Within(interval) => interval.latest == Time::ZERO,
        Delay::Drawn { .. } => false,
    }
}

/// For each transition, all that it yields to, directly or not.
fn superiors(
    context: &mut Context<'_>,
    net: &Net,
) -> Option<IndexVec<TransitionId, Vec<TransitionId>>> {
    let (mut all, mut work) = (IndexVec::new(), 0);
    if net
        .transitions
        .iter()
        .all(|transition| transition.yields_to.is_empty())
    {
        return Some(all);
    }
    for (id, transition) in net.transitions.iter_enumerated() {
        let (mut found, mut pending) = (FxHashSet::default(), transition.yields_to.clone());
        while let Some(superior) = pending.pop() {
            if found.insert(superior) {
                pending.extend(&net.transitions[superior].yields_to);
            }
            work += 1;
        }
        context.within(PRIORITIES, work, transition.span)?;
        if found.contains(&id) {
            let message = format!("the priorities put `{}` above itself", transition.name);
            return context.accept(Err(Diagnostic::error(INVALID, transition.span, message)));
        }
        let mut found: Vec<TransitionId> = found.into_iter().collect();
        found.sort_unstable();
        all.push(found);
    }
    Some(all)
}
