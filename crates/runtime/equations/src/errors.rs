//! What can go wrong while equations are solved.

use devsc_diagnostics::{Diagnostic, Span, codes};
use devsc_engine::Fault;
use devsc_ir::Value;
use devsc_sorted::Role;

use crate::machine::Machine;
use crate::program::{LoopId, Program, Slot, TriggerId};

codes! {
    /// A relation changes back and forth without time getting anywhere, because each of its values
    /// drives the model towards the other. Give it a hysteresis, or make the law continuous.
    CHATTERING = "solver-chattering";
    /// The discrete variables never stop changing at one instant, as in `a = not pre(a)`.
    UNSETTLED_EVENT = "solver-unsettled-event";
    /// Linear equations contradict each other in the present position of the switches. An ideal
    /// switch that shorts a source, or opens the only path of a current, does that.
    SINGULAR_LOOP = "solver-singular-loop";
    /// Newton's method found no solution of equations that must be solved together. There may be
    /// none, or the start values may be too far from it.
    UNSOLVED_LOOP = "solver-unsolved-loop";
    /// A state or its derivative has become infinite or undefined, as after a division by zero or
    /// the root of a negative number.
    NOT_FINITE = "solver-not-finite";
    /// The integrator can go on only with steps too short to get anywhere. The solution usually grows
    /// without bound there, leaves the domain of a function, or slides along a jump inside `noEvent`.
    STALLED = "solver-stalled";
    /// The interval of a sample must be positive. So must the length of a delay, which may change
    /// only at events.
    BAD_DURATION = "solver-bad-duration";
}

/// The name and the place of a slot, which need not be a variable.
fn describe(program: &Program, slot: Slot) -> (&str, Span) {
    program
        .variable(slot)
        .map_or(("a value", program.span), |variable| {
            (&variable.name, or_model(program, variable.span))
        })
}

fn or_model(program: &Program, span: Span) -> Span {
    if span == Span::NONE {
        program.span
    } else {
        span
    }
}

fn unknowns(program: &Program, id: LoopId) -> String {
    const SHOWN: usize = 5;
    let all = &program.loops[id].unknowns;
    let names: Vec<String> = all
        .iter()
        .take(SHOWN)
        .map(|&slot| format!("`{}`", describe(program, slot).0))
        .collect();
    match all.len().saturating_sub(SHOWN) {
        0 => names.join(", "),
        others => format!("{} and {others} more", names.join(", ")),
    }
}

pub fn chattering(program: &Program, id: TriggerId) -> Fault {
    let trigger = &program.triggers[id];
    let name = program
        .variable(trigger.target)
        .map_or("this condition".into(), |it| format!("`{}`", it.name));
    Diagnostic::error(
        CHATTERING,
        or_model(program, trigger.span),
        format!("{name} chatters"),
    )
    .here("each of its values leads straight back to the other")
    .help("give it a hysteresis, or make the law continuous across it")
    .into()
}

pub fn unsettled(program: &Program, changed: Option<Slot>) -> Fault {
    let present = changed.map(
        |slot| match program.variable(slot).map(|variable| &variable.role) {
            Some(&Role::Previous(present)) => present.into(),
            _ => slot,
        },
    );
    let (name, span) = describe(program, present.unwrap_or(program.time()));
    Diagnostic::error(
        UNSETTLED_EVENT,
        span,
        format!("`{name}` keeps changing while no time passes"),
    )
    .into()
}

pub fn singular_loop(program: &Program, id: LoopId) -> Fault {
    let message = format!(
        "the equations for {} contradict each other",
        unknowns(program, id)
    );
    Diagnostic::error(
        SINGULAR_LOOP,
        or_model(program, program.loops[id].span),
        message,
    )
    .help("if an ideal switch is among them, give it a small resistance and conductance")
    .into()
}

pub fn unsolved_loop(program: &Program, id: LoopId) -> Fault {
    let message = format!("no solution was found for {}", unknowns(program, id));
    Diagnostic::error(
        UNSOLVED_LOOP,
        or_model(program, program.loops[id].span),
        message,
    )
    .help("if there is one, give these variables start values near it")
    .into()
}

pub fn not_finite(machine: &Machine, state: Slot, rate: f64) -> Fault {
    let (name, span) = describe(machine.program(), state);
    let subject = if machine[state].is_finite() {
        format!("the derivative of `{name}`")
    } else {
        format!("`{name}`")
    };
    let problem = if rate.is_nan() {
        "undefined"
    } else {
        "infinite"
    };
    Diagnostic::error(NOT_FINITE, span, format!("{subject} is {problem}")).into()
}

pub fn stalled(program: &Program, fastest: Option<(Slot, f64, f64)>) -> Fault {
    let message = "the solution cannot be continued";
    let Some((state, value, rate)) = fastest else {
        return Diagnostic::error(STALLED, program.span, message).into();
    };
    let (name, span) = describe(program, state);
    Diagnostic::error(STALLED, span, message)
        .here(format!(
            "`{name}` is {value:.3e}, and changes by {rate:.3e} a second"
        ))
        .into()
}

pub fn bad_interval(span: Span, interval: f64) -> Fault {
    let message = format!(
        "the interval of a sample must be positive, but is {}",
        Value::show_real(interval)
    );
    Diagnostic::error(BAD_DURATION, span, message).into()
}

pub fn bad_delay(program: &Program, output: Slot) -> Fault {
    let message = "the length of a delay must be positive, and may change only at events";
    Diagnostic::error(BAD_DURATION, describe(program, output).1, message).into()
}
