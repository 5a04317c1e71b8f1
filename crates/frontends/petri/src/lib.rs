//! Timed Petri nets. Internal to devsc.
//!
//! Each reader adds to a [`Net`]. It is lowered to a coupled model of places, transitions and an
//! arbiter of conflicts, whose fused twin is one table-driven atomic model with the same trace.

mod check;
mod lower;
mod net;
mod read;
mod timing;
mod write;

use devsc_diagnostics::{Context, FileId, Limit};
use devsc_ir::{ModelId, Module};

pub use check::check;
pub use lower::{Variables, lower};
pub use net::{Link, Net, Place, PlaceId, Transition, TransitionId};
pub use read::{read, recognizes};
pub use write::{draw, write_pnml};

devsc_diagnostics::codes! {
    /// A count, a time or an arc makes no sense: a weight is no whole number, an interval is empty,
    /// or an arc joins two places.
    INVALID = "petri-invalid";
    /// A place, a transition or a parameter is used, but not declared.
    UNKNOWN_NAME = "petri-unknown-name";
    /// Two nodes have one name or one id, or an option is given twice.
    DUPLICATE = "petri-duplicate";
    /// The net uses something that would change its behaviour and that devsc cannot honour, such as
    /// colours, token ages, data guards or reset arcs. If it bears only on timing,
    /// `devsc verify --untimed` still takes the net.
    UNSUPPORTED = "petri-unsupported";
    /// In a net with delays or ports, a transition that needs nothing and takes no time would fire
    /// for ever at time 0. Give it a delay, or make it an input.
    ENDLESS = "petri-endless-source";
    /// The untimed search leaves out something that can add behaviour to a run: tokens from an input
    /// port, or time-stamped tokens that do not yet inhibit. Its verdicts need not hold for runs.
    NOT_COVERED = "petri-not-covered";
}

pub const PRIORITIES: &Limit = &Limit {
    name: "net-priorities",
    counts: "pairs of transitions of which one outranks the other",
    default: 5_000_000,
};

pub fn compile(
    context: &mut Context<'_>,
    files: &[FileId],
    top: Option<&str>,
    module: &mut Module,
) -> Option<ModelId> {
    let net = read(context, files, top)?;
    check(context, &net)?;
    lower(context, &net, module)
}
