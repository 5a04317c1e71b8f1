//! Delays, and the numbers of a net that a parameter can stand for.

use devsc_ir::{ParameterId, Time, Value};

use crate::net::Net;

#[derive(Clone, Debug, PartialEq)]
pub enum Amount {
    /// An `int`, a `real` or a `time`.
    Literal(Value),
    Parameter(ParameterId),
}

#[derive(Clone, Debug, PartialEq)]
pub enum Delay {
    Fixed(Amount),
    Within(Interval),
    /// The offset plus a draw in seconds, or zero if that is negative.
    Drawn {
        law: Law,
        arguments: Vec<Amount>,
        offset: Time,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Interval {
    pub earliest: Time,
    pub latest: Time,
    /// Whether each end is left out.
    pub is_open: [bool; 2],
}

#[derive(
    Clone, Copy, Debug, PartialEq, Eq, strum::Display, strum::EnumString, strum::VariantNames,
)]
#[strum(serialize_all = "snake_case")]
pub enum Law {
    Uniform,
    Exponential,
    /// An exponential delay that is given by its rate.
    Rate,
    Normal,
    LogNormal,
    Triangular,
    Gamma,
    Weibull,
}

impl Amount {
    pub const NO_TIME: Amount = Amount::time(Time::ZERO);

    pub const fn count(count: i64) -> Amount {
        Amount::Literal(Value::Int(count))
    }

    pub const fn number(number: f64) -> Amount {
        Amount::Literal(Value::Real(number))
    }

    pub const fn time(time: Time) -> Amount {
        Amount::Literal(Value::Time(time))
    }

    /// As `.pn` spells it.
    pub fn show(&self, net: &Net) -> String {
        match self {
            Amount::Literal(value) => show(value),
            Amount::Parameter(id) => net.parameters[*id].name.to_string(),
        }
    }
}

pub fn show(value: &Value) -> String {
    match value {
        Value::Int(count) => count.to_string(),
        Value::Time(time) => time.to_string(),
        other => Value::show_real(other.as_real().unwrap_or(f64::NAN)),
    }
}

impl Delay {
    pub const IMMEDIATE: Delay = Delay::Fixed(Amount::NO_TIME);
    pub const ANY_TIME: Delay = Delay::Within(Interval::ALWAYS);

    pub fn drawn(law: Law, arguments: &[f64]) -> Delay {
        let arguments = arguments.iter().copied().map(Amount::number).collect();
        Delay::Drawn {
            law,
            arguments,
            offset: Time::ZERO,
        }
    }

    /// A fixed delay; `None` for a NaN.
    pub fn seconds(seconds: f64) -> Option<Delay> {
        Some(Delay::Fixed(Amount::time(Time::from_seconds(seconds)?)))
    }
}

impl Interval {
    pub const ALWAYS: Interval = Interval {
        earliest: Time::ZERO,
        latest: Time::INFINITY,
        is_open: [false, true],
    };

    pub fn is_empty(self) -> bool {
        self.earliest > self.latest || (self.earliest == self.latest && self.is_open != [false; 2])
    }

    pub fn meet(self, other: Interval) -> Interval {
        let (earliest, opens_left) =
            (self.earliest, self.is_open[0]).max((other.earliest, other.is_open[0]));
        let (latest, closes_right) =
            (self.latest, !self.is_open[1]).min((other.latest, !other.is_open[1]));
        Interval {
            earliest,
            latest,
            is_open: [opens_left, !closes_right],
        }
    }
}

impl std::fmt::Display for Interval {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let [left, right] = [(0, "[", "]"), (1, "]", "[")]
            .map(|(end, closed, open)| if self.is_open[end] { open } else { closed });
        write!(out, "{left}{}, {}{right}", self.earliest, self.latest)
    }
}

impl Law {
    /// The names of its arguments, and what they must satisfy.
    pub fn signature(self) -> (&'static str, &'static str) {
        match self {
            Law::Uniform => ("low, high", "low <= high"),
            Law::Exponential => ("mean", "mean >= 0"),
            Law::Rate => ("rate", "rate >= 0"),
            Law::Normal => ("mean, deviation", "deviation >= 0"),
            Law::LogNormal => ("mu, sigma", "sigma >= 0"),
            Law::Triangular => ("low, mode, high", "low <= mode <= high"),
            Law::Gamma | Law::Weibull => ("shape, scale", "both above 0"),
        }
    }

    pub fn takes(self, arguments: &[f64]) -> bool {
        let is_sound = match (self, arguments) {
            (Law::Uniform, &[low, high]) => low <= high,
            (Law::Exponential | Law::Rate, &[size])
            | (Law::Normal | Law::LogNormal, &[_, size]) => size >= 0.0,
            (Law::Triangular, &[low, mode, high]) => low <= mode && mode <= high,
            (Law::Gamma | Law::Weibull, &[shape, scale]) => shape > 0.0 && scale > 0.0,
            _ => false,
        };
        is_sound && arguments.iter().all(|argument| argument.is_finite())
    }
}
