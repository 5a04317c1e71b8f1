//! Small random networks, in a form that shares nothing with the checker.

use devsc_diagnostics::Span;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::{
    Cell, Channel, Direction, Edge, Expr, Formula, Location, LocationId, Network, Operator, Pace,
    Process, Range, Relation, Storage, Synchronisation,
};

pub const CLOCKS: usize = 3;
pub const LARGEST: i32 = 3;
const PROCESSES: usize = 2;
const LOCATIONS: usize = 3;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Wire {
    Binary,
    Broadcast,
    Urgent,
}

#[derive(Clone, Copy, Debug)]
pub struct Comparison(pub usize, pub Relation, pub i32);

#[derive(Clone, Debug)]
pub struct Arrow {
    pub target: usize,
    pub guard: Vec<Comparison>,
    pub wire: Option<(Wire, Direction)>,
    pub resets: Vec<(usize, i32)>,
}

#[derive(Clone, Debug)]
pub struct Place {
    pub pace: Pace,
    pub invariant: Option<Comparison>,
    pub arrows: Vec<Arrow>,
}

pub type Sketch = Vec<Vec<Place>>;

#[derive(Clone, Debug)]
pub enum Claim {
    At(usize, usize),
    Clock(Comparison),
    Deadlock,
    Not(Box<Claim>),
    Both(Box<Claim>, Box<Claim>),
}

const CLOSED: &[Relation] = &[Relation::AtMost, Relation::AtLeast];
const ALL: &[Relation] = &[
    Relation::AtMost,
    Relation::AtLeast,
    Relation::Less,
    Relation::Greater,
];

fn comparison(relations: &'static [Relation], least: i32) -> impl Strategy<Value = Comparison> {
    (0..CLOCKS, select(relations), least..=LARGEST).prop_map(|it| Comparison(it.0, it.1, it.2))
}

fn arrow(is_closed: bool) -> impl Strategy<Value = Arrow> {
    let wires = select(&[Wire::Binary, Wire::Broadcast, Wire::Urgent][..]);
    let wire = (wires, select(&[Direction::Send, Direction::Receive][..]));
    let guard = vec(comparison(if is_closed { CLOSED } else { ALL }, 0), 0..3);
    let resets = vec((0..CLOCKS, select(&[0, 0, 0, 1][..])), 0..3);
    let parts = (
        0..LOCATIONS,
        guard,
        prop::option::weighted(0.4, wire),
        resets,
    );
    parts.prop_map(move |(target, mut guard, wire, resets)| {
        // Staying out of a broadcast needs the opposite of the guard, which is not closed.
        let is_open = is_closed && wire == Some((Wire::Broadcast, Direction::Receive));
        if is_open || matches!(wire, Some((Wire::Urgent, _))) {
            guard.clear();
        }
        Arrow {
            target,
            guard,
            wire,
            resets,
        }
    })
}

pub fn sketch(is_closed: bool) -> impl Strategy<Value = Sketch> {
    let pace =
        prop_oneof![10 => Just(Pace::Normal), 1 => Just(Pace::Urgent), 1 => Just(Pace::Committed)];
    let upper: &[Relation] = if is_closed {
        &[Relation::AtMost]
    } else {
        &[Relation::AtMost, Relation::Less]
    };
    let place = (
        pace,
        prop::option::of(comparison(upper, 1)),
        vec(arrow(is_closed), 1..4),
    )
        .prop_map(|(pace, invariant, arrows)| Place {
            pace,
            invariant,
            arrows,
        });
    vec(vec(place, LOCATIONS), PROCESSES)
}

pub fn closed_claim() -> impl Strategy<Value = Claim> {
    (0..PROCESSES, 0..LOCATIONS, comparison(CLOSED, 0)).prop_map(|(process, location, bound)| {
        Claim::Both(
            Box::new(Claim::At(process, location)),
            Box::new(Claim::Clock(bound)),
        )
    })
}

pub fn claim() -> impl Strategy<Value = Claim> {
    let leaf = prop_oneof![
        3 => (0..PROCESSES, 0..LOCATIONS).prop_map(|it| Claim::At(it.0, it.1)),
        2 => comparison(ALL, 0).prop_map(Claim::Clock),
        1 => Just(Claim::Deadlock),
    ];
    leaf.prop_recursive(3, 6, 2, |inner| {
        let inner = inner.prop_map(Box::new);
        prop_oneof![
            inner.clone().prop_map(Claim::Not),
            (inner.clone(), inner).prop_map(|it| Claim::Both(it.0, it.1)),
        ]
    })
}

fn number(value: usize) -> Expr {
    Expr::Constant(value as i32)
}

impl Claim {
    pub fn formula(&self) -> Formula {
        match self {
            Claim::At(process, location) => {
                let current = Expr::Read(Box::new(number(*process)));
                Formula::Data(Expr::binary(
                    Operator::Equal,
                    current,
                    number(*location),
                    Span::NONE,
                ))
            }
            &Claim::Clock(Comparison(clock, relation, bound)) => Formula::Clock {
                clock: number(clock),
                relation,
                bound: Expr::Constant(bound),
                span: Span::NONE,
            },
            Claim::Deadlock => Formula::Deadlock,
            Claim::Not(inner) => inner.formula().negated(),
            Claim::Both(left, right) => Formula::All(vec![left.formula(), right.formula()]),
        }
    }
}

fn all(comparisons: &[Comparison]) -> Formula {
    Formula::All(
        comparisons
            .iter()
            .map(|it| Claim::Clock(*it).formula())
            .collect(),
    )
}

fn edge(arrow: &Arrow) -> Edge {
    let reset = |&(clock, value)| Expr::Reset {
        clock: Box::new(number(clock)),
        value: Box::new(Expr::Constant(value)),
        span: Span::NONE,
    };
    Edge {
        target: LocationId::new(arrow.target),
        guard: all(&arrow.guard),
        synchronisation: arrow.wire.map(|(wire, direction)| Synchronisation {
            channel: number(wire as usize),
            direction,
        }),
        updates: arrow.resets.iter().map(reset).collect(),
    }
}

pub fn network(sketch: &Sketch) -> Network {
    let channel = |wire| Channel {
        name: format!("{wire:?}"),
        urgent: wire == Wire::Urgent,
        broadcast: wire == Wire::Broadcast,
    };
    let mut network = Network {
        clocks: vec![String::new(); CLOCKS],
        channels: [Wire::Binary, Wire::Broadcast, Wire::Urgent]
            .map(channel)
            .into(),
        ..Network::default()
    };
    for (cell, places) in sketch.iter().enumerate() {
        network.cells.push(Cell {
            name: String::new(),
            range: Range::new(0, LOCATIONS as i32 - 1),
            initial: 0,
            storage: Storage::State,
        });
        let locations = places.iter().map(|place| Location {
            name: String::new(),
            pace: place.pace,
            invariant: all(place.invariant.as_slice()),
            edges: place.arrows.iter().map(edge).collect(),
            span: Span::NONE,
        });
        network.processes.push(Process {
            name: String::new(),
            cell,
            locations: locations.collect(),
        });
    }
    network
}
