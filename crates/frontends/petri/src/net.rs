//! A net, whatever file it came from.

use std::collections::BTreeMap;

use devsc_diagnostics::Diagnostic;
use devsc_ir::{IndexVec, NAME_TESTS, Name, ParameterId, SettingError, Span, Time, Type, Value};

use crate::timing::{Amount, Delay};
use crate::{INVALID, NOT_COVERED};

index_vec::define_index_type! { pub struct PlaceId = u32; }
index_vec::define_index_type! { pub struct TransitionId = u32; }

#[derive(Clone, Debug, Default)]
pub struct Net {
    pub name: Name,
    pub span: Span,
    pub places: IndexVec<PlaceId, Place>,
    pub transitions: IndexVec<TransitionId, Transition>,
    pub(crate) parameters: IndexVec<ParameterId, Parameter>,
    pub(crate) stop_time: Option<Time>,
    /// Why the net cannot be simulated, although its untimed behaviour is known.
    pub(crate) timing_refusals: Vec<Diagnostic>,
}

#[derive(Clone, Debug)]
pub(crate) struct Parameter {
    pub name: Name,
    pub value: Value,
    pub span: Span,
}

/// No count of tokens in a net is negative.
#[derive(Clone, Debug)]
pub struct Place {
    pub name: Name,
    pub span: Span,
    /// Time-stamped tokens count against it before they are usable.
    pub capacity: Option<i64>,
    pub(crate) tokens: Amount,
    /// Further tokens, with the times from which they are usable.
    pub(crate) stamps: BTreeMap<Time, i64>,
    pub(crate) ports: Ports,
}

#[derive(Clone, Debug)]
pub struct Transition {
    pub name: Name,
    pub span: Span,
    pub links: BTreeMap<PlaceId, Link>,
    /// How long it must stay enabled before it fires.
    pub(crate) delay: Delay,
    /// How long its tokens take to become usable.
    pub(crate) hold: Amount,
    pub(crate) priority: i64,
    pub(crate) weight: Amount,
    /// It cannot fire while one of these can.
    pub(crate) yields_to: Vec<TransitionId>,
    pub(crate) ports: Ports,
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ports {
    pub is_input: bool,
    pub is_output: bool,
}

/// All arcs between one place and one transition.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Link {
    pub take: i64,
    pub give: i64,
    /// So many tokens must be there, and stay.
    pub test: i64,
    /// So many tokens disable the transition.
    pub inhibit: Option<i64>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ArcKind {
    Take,
    Give,
    Test,
    Inhibit,
}

impl Link {
    pub fn need(self) -> i64 {
        self.take.max(self.test)
    }

    pub fn gain(self) -> i64 {
        self.give - self.take
    }

    pub(crate) fn arcs(self) -> impl Iterator<Item = (ArcKind, i64)> {
        let counted = [
            (ArcKind::Take, self.take),
            (ArcKind::Test, self.test),
            (ArcKind::Give, self.give),
        ];
        let counted = counted.into_iter().filter(|(_, weight)| *weight > 0);
        counted.chain(self.inhibit.map(|weight| (ArcKind::Inhibit, weight)))
    }
}

impl Place {
    pub(crate) fn new(name: impl Into<Name>, span: Span) -> Place {
        Place {
            name: name.into(),
            span,
            capacity: None,
            tokens: Amount::count(0),
            stamps: BTreeMap::new(),
            ports: Ports::default(),
        }
    }

    pub(crate) fn stamp(&mut self, time: Time, count: i64, span: Span) -> Result<(), Diagnostic> {
        let stamped = self.stamps.entry(time).or_default();
        *stamped = sum(*stamped, count, span)?;
        Ok(())
    }
}

impl Transition {
    pub(crate) fn new(name: impl Into<Name>, span: Span) -> Transition {
        Transition {
            name: name.into(),
            span,
            links: BTreeMap::new(),
            delay: Delay::IMMEDIATE,
            hold: Amount::NO_TIME,
            priority: 0,
            weight: Amount::number(1.0),
            yields_to: Vec::new(),
            ports: Ports::default(),
        }
    }

    /// Parallel arcs add up, and of parallel conditions the stricter holds.
    pub(crate) fn connect(
        &mut self,
        place: PlaceId,
        kind: ArcKind,
        weight: i64,
        span: Span,
    ) -> Result<(), Diagnostic> {
        if weight == 0 && kind != ArcKind::Inhibit {
            return Ok(());
        }
        let link = self.links.entry(place).or_default();
        match kind {
            ArcKind::Take => link.take = sum(link.take, weight, span)?,
            ArcKind::Give => link.give = sum(link.give, weight, span)?,
            ArcKind::Test => link.test = link.test.max(weight),
            ArcKind::Inhibit => {
                link.inhibit = Some(link.inhibit.map_or(weight, |known| known.min(weight)))
            }
        }
        Ok(())
    }
}

pub(crate) fn sum(first: i64, second: i64, span: Span) -> Result<i64, Diagnostic> {
    let too_many = || {
        Diagnostic::error(
            INVALID,
            span,
            "these are more tokens than 63 bits can count",
        )
    };
    first.checked_add(second).ok_or_else(too_many)
}

impl Parameter {
    pub fn ty(&self) -> Type {
        match self.value {
            Value::Int(_) => Type::Int,
            Value::Time(_) => Type::Time,
            _ => Type::Real,
        }
    }
}

impl Net {
    /// Gives a parameter another value, as `--set` does.
    pub fn set(&mut self, name: &str, text: &str) -> Result<(), SettingError> {
        let found = (NAME_TESTS.into_iter())
            .find_map(|same| self.parameters.position(|it| same(&it.name, name)));
        let known = || {
            SettingError::Unknown(
                self.parameters
                    .iter()
                    .map(|it| it.name.to_string())
                    .collect(),
            )
        };
        let id = found.ok_or_else(known)?;
        let parameter = &mut self.parameters[id];
        parameter.value = Value::parse(text, &parameter.ty()).map_err(SettingError::BadValue)?;
        Ok(())
    }

    /// The initial tokens of a place, usable or not. It saturates.
    pub fn tokens_in(&self, place: &Place) -> i64 {
        let usable = self.value(&place.tokens).as_int().unwrap_or_default();
        place
            .stamps
            .values()
            .copied()
            .fold(usable, i64::saturating_add)
    }

    pub(crate) fn value<'a>(&'a self, amount: &'a Amount) -> &'a Value {
        match amount {
            Amount::Literal(value) => value,
            Amount::Parameter(id) => &self.parameters[*id].value,
        }
    }

    /// A time counts in seconds.
    pub(crate) fn number(&self, amount: &Amount) -> f64 {
        self.value(amount).as_real().unwrap_or(f64::NAN)
    }

    /// Whether nothing in the net says when anything happens. It then fires once a second.
    pub fn is_untimed(&self) -> bool {
        let all_wait = |delay: Delay| self.transitions.iter().all(|it| it.delay == delay);
        let ports = self
            .places
            .iter()
            .map(|it| it.ports)
            .chain(self.transitions.iter().map(|it| it.ports));
        (all_wait(Delay::IMMEDIATE) || all_wait(Delay::ANY_TIME))
            && self.transitions.iter().all(|it| it.hold == Amount::NO_TIME)
            && self.places.iter().all(|it| it.stamps.is_empty())
            && !ports
                .into_iter()
                .any(|ports| ports.is_input || ports.is_output)
    }

    /// Whether a run can reach every marking that the untimed firing rule can.
    pub fn runs_freely(&self) -> bool {
        let has_rank = |it: &Transition| {
            it.priority != self.transitions[0].priority || !it.yields_to.is_empty()
        };
        self.is_untimed()
            && self.timing_refusals.is_empty()
            && !self.transitions.iter().any(has_rank)
    }

    /// Warnings about what can take a run outside the untimed state space.
    pub fn not_covered(&self) -> Vec<Diagnostic> {
        let mut is_stamped: IndexVec<PlaceId, bool> =
            self.places.iter().map(|it| !it.stamps.is_empty()).collect();
        let mut inhibits: IndexVec<PlaceId, bool> = self.places.iter().map(|_| false).collect();
        for transition in &self.transitions {
            for (&place, link) in &transition.links {
                is_stamped[place] |= link.give > 0 && self.number(&transition.hold) > 0.0;
                inhibits[place] |= link.inhibit.is_some();
            }
        }
        let warning = |(id, place): (PlaceId, &Place)| {
            let why = match (place.ports.is_input, is_stamped[id] && inhibits[id]) {
                (true, _) => "is an input, and the search sends it nothing",
                (_, true) => {
                    "inhibits, and the search counts its time-stamped tokens before they are usable"
                }
                _ => return None,
            };
            Some(Diagnostic::warning(
                NOT_COVERED,
                place.span,
                format!("`{}` {why}", place.name),
            ))
        };
        self.places.iter_enumerated().filter_map(warning).collect()
    }
}
