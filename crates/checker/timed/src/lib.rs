//! Networks of timed automata, and a zone checker for them. Internal to devsc.

mod bounds;
mod code;
mod formula;
mod liveness;
mod machine;
mod network;
mod satisfy;
mod search;
mod semantics;
mod store;
mod zone;

pub use code::{Expr, Function, FunctionId, Operator, Range, Statement};
pub use formula::{Formula, Query, Relation};
pub use machine::constant_value;
pub use network::{
    Cell, Channel, Direction, Edge, Location, LocationId, Network, Pace, Process, ProcessId,
    Storage, Synchronisation,
};
pub use search::{Ending, Outcome, Trace, check};

devsc_diagnostics::codes! {
    /// An expression of a timed automaton has no valid value: a variable leaves its range, an
    /// index leaves its array, a number is divided by zero, or a guard changes the state.
    INVALID_EVALUATION = "timed-invalid-evaluation";
}

/// The diagnostic is boxed to keep the evaluator's results small.
pub type Fallible<T> = Result<T, Box<devsc_diagnostics::Diagnostic>>;

#[cfg(test)]
mod tests;
