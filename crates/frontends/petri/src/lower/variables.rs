//! The watches of a lowered net, and finding them again, also in a model that was written and read back.

use std::ops::Range;

use devsc_ir::{ComponentId, Expr, ExprKind, Model, Name, Type, UniqueNames};

use super::library::Library;
use super::tables::number;
use crate::net::Net;

/// The type of the watch that names the last firing. It marks a model as a net.
const FIRING_TYPE: &str = "NetFiring";
/// The position of `largest` in a `Gauge`.
const LARGEST: u32 = 1;

/// Where one form of the net keeps what the watches show.
pub struct Sources {
    pub tokens: Vec<Expr>,
    pub meter: ComponentId,
}

/// The positions of a net's variables among its watches.
#[derive(Clone, Debug)]
pub struct Variables {
    pub tokens: Range<usize>,
    pub means: Range<usize>,
    pub largest: Range<usize>,
    pub firings: Range<usize>,
    pub throughputs: Range<usize>,
    pub all_firings: usize,
    pub last_fired: usize,
    pub transition_names: Vec<Name>,
}

impl Variables {
    /// `None` if the model is no net.
    pub fn of(model: &Model) -> Option<Variables> {
        let Type::Enum(firing) = &model.watches.last()?.value.ty else {
            return None;
        };
        let transition_names = firing
            .variants
            .get(1..)
            .filter(|_| firing.name == FIRING_TYPE)?
            .to_vec();
        let transitions = transition_names.len();
        let places = model.watches.len().checked_sub(2 * transitions + 2)? / 3;
        let mut end = 0;
        let mut next = |count: usize| {
            end += count;
            end - count..end
        };
        Some(Variables {
            tokens: next(places),
            means: next(places),
            largest: next(places),
            firings: next(transitions),
            throughputs: next(transitions),
            all_firings: next(1).start,
            last_fired: next(1).start,
            transition_names,
        })
    }
}

pub fn member(component: ComponentId, class: &Model, name: &str) -> Option<Expr> {
    let observable = class.observable_named(name)?;
    Some(Expr::new(
        ExprKind::Member(component, observable),
        class.describe(observable)?.1.clone(),
    ))
}

/// Adds the watches in the order of the fields of [`Variables`].
pub fn add(
    model: &mut Model,
    net: &Net,
    library: &Library,
    meter: &Model,
    sources: &Sources,
) -> Option<()> {
    let mut names = UniqueNames::default();
    model
        .parameters
        .iter()
        .for_each(|parameter| drop(names.claim(&parameter.name)));
    let mut watch = |name: &str, value: Expr| model.add_watch(names.claim(name), value);
    let read = |name: &str| member(sources.meter, meter, name);
    let (gauges, firings) = (read("gauges")?, read("firings")?);
    let gauges = || {
        (net.places.iter().enumerate())
            .map(|(place, it)| (&it.name, gauges.clone().index(number(place))))
    };
    let firings = || {
        (net.transitions.iter().enumerate())
            .map(|(id, it)| (&it.name, firings.clone().index(number(id))))
    };

    for (place, tokens) in net.places.iter().zip(&sources.tokens) {
        watch(&place.name, tokens.clone());
    }
    for (name, gauge) in gauges() {
        watch(
            &format!("{name}.mean"),
            Expr::call(library.mean_tokens, vec![gauge, Expr::now()], Type::Real),
        );
    }
    for (name, gauge) in gauges() {
        watch(&format!("{name}.largest"), gauge.field(LARGEST));
    }
    for (name, count) in firings() {
        watch(&format!("{name}.firings"), count);
    }
    for (name, count) in firings() {
        watch(
            &format!("{name}.throughput"),
            Expr::call(library.throughput, vec![count, Expr::now()], Type::Real),
        );
    }
    watch("net.firings", read("allFirings")?);
    let mut variants = UniqueNames::default();
    let variants = std::iter::once("")
        .chain(net.transitions.iter().map(|it| it.name.as_str()))
        .map(|it| variants.claim(it));
    let firing = Type::enumeration(FIRING_TYPE, variants.collect());
    watch(
        "net.fired",
        (read("lastFired")? + Expr::int(1)).cast(firing),
    );
    Some(())
}
