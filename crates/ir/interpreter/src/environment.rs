//! What running code can see and do besides using its variables.

use std::sync::Arc;

use devsc_diagnostics::{Limit, Limits};
use devsc_ir::{ReportLevel, Span, Time, Type};

use crate::{Fault, FileStore, Outcome, Random};

pub const LOOP_ROUNDS: &Limit = &Limit {
    name: "loop-rounds",
    counts: "rounds of loops and calls while no time passes",
    default: 1_000_000_000,
};

pub const CALL_DEPTH: &Limit = &Limit {
    name: "call-depth",
    counts: "calls inside one another",
    default: 1_000,
};

pub const LIST_LENGTH: &Limit = &Limit {
    name: "list-length",
    counts: "values in one array, list or text",
    default: 20_000_000,
};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Report {
    pub level: ReportLevel,
    pub message: String,
    pub span: Span,
}

/// Both back ends use it; machine code reads and writes its fields in place.
#[derive(Clone, Debug)]
pub struct Environment {
    pub now: Time,
    pub elapsed: Time,
    /// The stream of the running component.
    pub random: Random,
    /// What is left of [`LOOP_ROUNDS`] since [`Environment::refuel`].
    pub fuel: u64,
    /// What is left of [`CALL_DEPTH`].
    pub depth_left: u64,
    /// Whoever runs the code takes these out.
    pub reports: Vec<Report>,
    pub stop_requested: bool,
    /// Without it, no file can be read or written.
    pub files: Option<Arc<dyn FileStore>>,
    most_rounds: u64,
    most_depth: u64,
    most_values: u64,
}

impl Default for Environment {
    fn default() -> Environment {
        Environment::new(&Limits::default())
    }
}

impl Environment {
    pub fn new(limits: &Limits) -> Environment {
        Environment {
            now: Time::ZERO,
            elapsed: Time::ZERO,
            random: Random::new(0),
            fuel: limits.get(LOOP_ROUNDS),
            depth_left: limits.get(CALL_DEPTH),
            reports: Vec::new(),
            stop_requested: false,
            files: None,
            most_rounds: limits.get(LOOP_ROUNDS),
            most_depth: limits.get(CALL_DEPTH),
            most_values: limits.get(LIST_LENGTH),
        }
    }

    /// Call it before each transition or routine, so that the limits count for that one alone.
    #[inline]
    pub fn refuel(&mut self) {
        self.fuel = self.most_rounds;
        self.depth_left = self.most_depth;
    }

    pub fn out_of_fuel(&self) -> Fault {
        Fault::past_limit(LOOP_ROUNDS, self.most_rounds)
    }

    pub fn too_deep(&self) -> Fault {
        Fault::past_limit(CALL_DEPTH, self.most_depth)
    }

    pub(crate) fn burn_fuel(&mut self) -> Outcome<()> {
        self.fuel = self.fuel.checked_sub(1).ok_or_else(|| self.out_of_fuel())?;
        Ok(())
    }

    /// Checks a length that a list of `element`s is about to get.
    pub fn allow_length(&self, length: i64, element: &Type) -> Outcome<usize> {
        self.allow_values(length, element.scalar_count())
    }

    /// The same, for elements that hold `scalars` scalars each.
    #[inline]
    pub fn allow_values(&self, length: i64, scalars: u64) -> Outcome<usize> {
        match u64::try_from(length) {
            Err(_) => Err(Fault::new(format!(
                "a length cannot be negative, but this is {length}"
            ))),
            Ok(length) if length.saturating_mul(scalars.max(1)) > self.most_values => {
                Err(Fault::past_limit(LIST_LENGTH, self.most_values))
            }
            Ok(length) => Ok(length as usize),
        }
    }
}
