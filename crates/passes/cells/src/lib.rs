//! Passes over cell rules: expansion into the core language, and verification. Internal to devsc.

mod bounds;
mod expand;
mod number;
mod storage;

pub use bounds::Bounds;
pub use expand::{
    BAND_NUDGE, Expanded, Mistake, Outcome, RuleRef, Sweep, expand_condition, expand_list,
    expand_sweep, expand_value,
};
pub use storage::{Gathered, Registers, Slot, Storage, layer_count, layers};
