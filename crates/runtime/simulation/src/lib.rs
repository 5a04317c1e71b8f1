//! A module, instantiated and running. Internal to devsc.

mod engines;
mod failure;
mod hierarchy;
mod instantiate;
mod leaf;
mod probe;
mod simulation;
mod stand_ins;
mod tree;

use devsc_diagnostics::Limit;
pub use devsc_engine::{
    Backend, CellEvent, CellObserver, CellReading, Integration, Method, Options, Statistics,
};
pub use devsc_interpreter::Report;
pub use devsc_kernel::{Counts, Moment};

pub use engines::Settings;
pub use probe::Probe;
pub use simulation::{Pause, Simulation};
pub use stand_ins::StandIns;
pub use tree::InstanceId;

devsc_diagnostics::codes! {
    /// Models keep triggering each other without any delay, so time cannot go on. Give one of the
    /// models in the loop a delay. If the instant does settle, only late, raise the limit with
    /// `--limit steps-in-instant=N`.
    ZERO_DELAY_LOOP = "zero-delay-loop";
    /// A time advance is negative, or the initial elapsed time does not lie between zero and the
    /// first time advance.
    BAD_TIME = "bad-time-advance";
    /// The model cannot be set up: a parameter has no value, couplings form a circle that meets no
    /// component, or this build of devsc lacks the engine for it.
    CANNOT_START = "cannot-start";
}

pub const STEPS_IN_INSTANT: &Limit = &Limit {
    name: "steps-in-instant",
    counts: "steps in one instant",
    default: 1_000_000,
};

pub const INSTANCES: &Limit = &Limit {
    name: "instances",
    counts: "components in the whole model",
    default: 5_000_000,
};

pub const ROUTES: &Limit = &Limit {
    name: "routes",
    counts: "couplings in the flattened model",
    default: 50_000_000,
};
