//! Models that cannot be solved end with a message that names the culprit.

use devsc_diagnostics::Diagnostic;
use devsc_engine::{Integration, Method};
use devsc_ir::{RealFunction, Type};
use devsc_sorted::{Role, Sample};

use crate::support::*;

fn failure(sketch: &Sketch, method: Method) -> String {
    let outcome = sketch
        .try_start(Integration {
            method,
            ..Integration::default()
        })
        .and_then(|mut run| run.run_until(10.0));
    let diagnostic = Diagnostic::from(outcome.expect_err("the run should fail"));
    format!("{}: {}", diagnostic.code.name, diagnostic.message)
}

#[test]
fn sliding_along_a_relation_is_chattering() {
    let mut sketch = Sketch::new(10.0);
    let x = sketch.unknown("x", 1.0);
    let is_positive = sketch.positive("x > 0", x.get());
    sketch.rate(x, is_positive.choose(real(-1.0), real(1.0)));
    for method in ACCURATE {
        assert_eq!(
            failure(&sketch, method),
            "solver-chattering: `x > 0` chatters"
        );
    }
}

#[test]
fn a_relation_that_denies_itself_is_chattering() {
    let mut sketch = Sketch::new(10.0);
    let y = sketch.unknown("y", 0.0);
    let is_positive = sketch.positive("y > 0", y.get());
    sketch.assign(y, is_positive.choose(real(-1.0), real(1.0)));
    assert_eq!(
        failure(&sketch, Method::Auto),
        "solver-chattering: `y > 0` chatters"
    );
}

#[test]
fn an_event_must_settle() {
    let mut sketch = Sketch::new(10.0);
    let flag = sketch.declare("flag", Type::Bool, Role::Computed);
    let before = sketch.previous(flag);
    sketch.assign(flag, !before.get());
    assert_eq!(
        failure(&sketch, Method::Auto),
        "solver-unsettled-event: `flag` keeps changing while no time passes"
    );
}

#[test]
fn a_switch_may_not_short_a_source() {
    let mut sketch = Sketch::new(10.0);
    let (current, is_closed) = (
        sketch.unknown("i", 0.0),
        sketch.positive("is_closed", time() - real(1.0)),
    );
    sketch.solve(
        &[current],
        vec![is_closed.choose(real(0.0), current.get()) - real(5.0)],
    );
    assert_eq!(
        failure(&sketch, Method::Auto),
        "solver-singular-loop: the equations for `i` contradict each other"
    );
}

#[test]
fn a_loop_may_lose_its_solution() {
    let mut sketch = Sketch::new(10.0);
    let root = sketch.unknown("root", 1.0);
    sketch.solve(&[root], vec![root.get() * root.get() + time() - real(1.0)]);
    assert_eq!(
        failure(&sketch, Method::Auto),
        "solver-unsolved-loop: no solution was found for `root`"
    );
}

#[test]
fn a_rate_must_be_defined() {
    let mut sketch = Sketch::new(10.0);
    let x = sketch.unknown("x", -1.0);
    sketch.rate(x, x.get().apply(RealFunction::Sqrt));
    for method in [Method::Auto, Method::Qss2] {
        assert_eq!(
            failure(&sketch, method),
            "solver-not-finite: the derivative of `x` is undefined"
        );
    }
}

#[test]
fn a_solution_may_not_escape_to_infinity() {
    let mut sketch = Sketch::new(10.0);
    let x = sketch.unknown("x", 1.0);
    sketch.rate(x, x.get() * x.get());
    assert_eq!(
        failure(&sketch, Method::Auto),
        "solver-stalled: the solution cannot be continued"
    );
}

#[test]
fn a_sample_needs_a_positive_interval() {
    let mut sketch = Sketch::new(10.0);
    sketch.declare(
        "tick",
        Type::Bool,
        Role::Sample(Box::new(Sample {
            start: real(0.0),
            interval: real(0.0),
        })),
    );
    assert_eq!(
        failure(&sketch, Method::Auto),
        "solver-bad-duration: the interval of a sample must be positive, but is 0"
    );
}
