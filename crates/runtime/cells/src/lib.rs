//! The engine of cell spaces. Internal to devsc.
//!
//! A space is one leaf of the kernel. Its cells are kept in one of two ways that give the same
//! results: `plain` is the reference, and `fused` works on flat arrays, only where something
//! happens. Where much happens, `sweep` evaluates cells side by side.

mod blueprint;
mod cells;
mod class;
mod code;
mod fused;
mod plain;
mod ports;
mod problem;
mod snapshot;
mod space;
mod sweep;
mod watch;

use devsc_diagnostics::Limit;

pub use blueprint::CellSpaces;
pub use sweep::Sweeps;

pub const CELL_VALUES: &Limit = &Limit {
    name: "cell-values",
    counts: "numbers kept for the cells of all spaces",
    default: 500_000_000,
};

/// What a cell of the reference costs besides its values, in numbers.
const PLAIN_CELL_WEIGHT: u64 = 24;

devsc_diagnostics::codes! {
    /// A cell evaluated its rules and every condition was false. The message lists what the cell
    /// saw. `devsc check` finds such gaps before a run, if the cells have few enough values.
    NO_RULE = "cell-no-rule";
    /// No rule was true for a cell, but a condition was unknown or random. As in CD++, the cell
    /// then does nothing. `<`, `<=`, `>` and `>=` are unknown when one side is `?`, as it is
    /// outside a border that is not wrapped.
    UNDECIDED = "cell-undecided";
    /// A rule fired whose delay was undefined or negative.
    BAD_DELAY = "cell-bad-delay";
    /// With all rules tested, two were true for one cell and gave different results or delays.
    CONFLICT = "cell-conflict";
    /// A rule was evaluated that reads an offset which the space's neighbourhood does not list.
    OUTSIDE_READ = "cell-outside-read";
    /// `cellpos` was given an axis that the space lacks, `nextprime` a number past 1e15, or
    /// `nth_prime` one past a million.
    BAD_OPERAND = "cell-bad-operand";
    /// Several messages reached one cell in the same step. CD++ stores all of them for `portvalue`
    /// but answers only the port whose name comes first in the alphabet.
    LOST_MESSAGE = "cell-lost-message";
}
