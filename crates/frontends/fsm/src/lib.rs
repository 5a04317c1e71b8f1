//! Moore machines, Mealy machines and acceptors. Internal to devsc.
//!
//! Each reader gives a [`Machine`]. It is made deterministic, checked, and lowered to a coupled model
//! with one atomic model for each state, whose fused twin is one table.

mod check;
mod determinise;
mod draw;
mod lower;
mod machine;
mod read;

use devsc_diagnostics::{Context, Diagnostic, FileId, Limit, Span};
use devsc_ir::{ModelId, Module};

pub use draw::draw;
pub use lower::lower;
pub use machine::Machine;
pub use read::recognizes;

devsc_diagnostics::codes! {
    /// The file is not a whole and sound description of a machine: a row is too short, a time is no
    /// time, or no state is the initial one.
    INVALID = "fsm-invalid";
    /// A state or an event is used, but not declared.
    UNKNOWN_NAME = "fsm-unknown-name";
    /// Something that a machine or a state can have only once is declared twice.
    DUPLICATE = "fsm-duplicate";
    /// The file holds an automaton that is no finite-state machine, such as a pushdown automaton
    /// or a Markov decision process.
    UNSUPPORTED = "fsm-unsupported";
    /// Two transitions leave one state on one event, and differ in their target or their output.
    /// Only an acceptor may be nondeterministic.
    CONFLICT = "fsm-conflict";
    /// No sequence of events leads to this state.
    UNREACHABLE = "fsm-unreachable-state";
    /// A state has no transition for some events. A Moore or a Mealy machine then stays where it is,
    /// and an acceptor rejects the word. In a `.fsm` file, `ignore` says that staying is meant.
    MISSING_EVENT = "fsm-missing-event";
    /// The file can be read in more than one way. The message says which is taken.
    AMBIGUOUS = "fsm-ambiguous";
}

pub const TRANSITIONS: &Limit = &Limit {
    name: "machine-transitions",
    counts: "transitions in one machine",
    default: 2_000_000,
};

pub fn compile(
    context: &mut Context<'_>,
    files: &[FileId],
    top: Option<&str>,
    module: &mut Module,
) -> Option<ModelId> {
    let machine = read(context, files, top)?;
    lower(context, &machine, module)
}

/// Reads a machine in any format, and gives it deterministic and checked.
pub fn read(context: &mut Context<'_>, files: &[FileId], top: Option<&str>) -> Option<Machine> {
    if let [_, second, ..] = *files {
        let problem = Diagnostic::error(
            INVALID,
            Span::new(second, 0..0),
            "a machine has only one file",
        );
        return context.accept(Err(problem));
    }
    let errors = context.diagnostics.error_count();
    let mut machine = read::read(context, *files.first()?)?;
    if let Some(top) = top.filter(|top| *top != machine.name) {
        let message = format!("the machine is named `{}`, not `{top}`", machine.name);
        context.report(Diagnostic::error(UNKNOWN_NAME, machine.span, message));
    }
    context.within(TRANSITIONS, machine.transition_count(), machine.span)?;
    let is_nondeterministic = determinise::is_needed(&machine);
    if !is_nondeterministic {
        check::settle_overlaps(context, &mut machine)?;
    }
    if context.diagnostics.error_count() > errors {
        return None;
    }
    check::warn_of_unreachable_states(context, &machine);
    if is_nondeterministic {
        machine = determinise::determinise(context, &machine)?;
    } else {
        check::warn_of_missing_events(context, &machine);
    }
    determinise::add_rejecting_state(&mut machine);
    Some(machine)
}
