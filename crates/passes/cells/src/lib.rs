//! Passes over cell rules: expansion into the core language, and verification. Internal to devsc.

mod bounds;
mod check;
mod expand;
mod number;
mod report;
mod storage;

pub use bounds::Bounds;
pub use check::check_rules;
pub use expand::{
    BAND_NUDGE, Expanded, Mistake, Outcome, RuleRef, Sweep, expand_list, expand_number,
    expand_sweep,
};
pub use report::{point_at_rule, show_offset};
pub use storage::{Gathered, Registers, Slot, Storage, layer_count, layers};

devsc_diagnostics::codes! {
    /// A rule reads an offset that the space does not list among its neighbours. The run stops when
    /// a cell evaluates that read.
    READS_OUTSIDE = "cell-reads-outside";
    /// An earlier rule always comes first, or the condition is false for all the values that cells
    /// can reach from their first ones.
    DEAD_RULE = "cell-dead-rule";
    /// No rule is true for the neighbourhood in the message. It is made of values that cells can
    /// hold, though a run may never bring them together.
    MISSING_RULE = "cell-missing-rule";
    /// Two rules are true for the neighbourhood in the message, and give different results or
    /// delays. The first one wins, so their order matters.
    CONFLICTING_RULES = "cell-conflicting-rules";
}
