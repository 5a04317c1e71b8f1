//! The engine among other models: inputs, outputs and reading.

use devsc_engine::{Method, Word};
use devsc_ir::{Expr, Span, Time, Type};
use devsc_sorted::{Assignment, Block, FirstInputs, Output};

use crate::support::*;

fn low_pass() -> (Sketch, Var, Var) {
    let mut sketch = Sketch::new(10.0);
    let (input, x) = (sketch.input("u"), sketch.unknown("x", 0.0));
    sketch.rate(x, input.get() - x.get());
    (sketch, input, x)
}

#[test]
fn an_input_takes_effect_at_its_instant_and_withdraws_a_crossing() {
    let (mut sketch, _, x) = low_pass();
    let is_high = sketch.positive("is_high", x.get() - real(0.5));
    sketch.output(is_high.get());
    for method in ACCURATE {
        let mut run = sketch.start(method);
        run.send(1.0, 0, 1.0);
        run.send(1.69, 0, 0.0);
        run.send(2.0, 0, 1.0);
        let at_two = (1.0 - (-0.69_f64).exp()) * (-0.31_f64).exp();
        assert_near(run.at(2.0, x), at_two, 2e-4, method);
        run.run_until(5.0).unwrap();
        let [(Time::ZERO, _), (time, value)] = run.sent[..] else {
            panic!("{method:?} sent {:?}", run.sent)
        };
        assert_eq!(value, Word::from_int(1));
        assert_near(
            time.seconds(),
            2.0 + (2.0 * (1.0 - at_two)).ln(),
            5e-4,
            method,
        );
    }
}

#[test]
fn a_model_at_rest_is_passive() {
    let mut run = low_pass().0.start(Method::Auto);
    assert!(run.is_passive());
    run.send(1.0, 0, 1.0);
    assert!(!run.is_passive());
}

#[test]
fn a_request_is_answered_with_the_present_value() {
    let (mut sketch, _, x) = low_pass();
    let request = Some(sketch.model.add_input("ask", Type::Real, Span::NONE));
    let port = sketch.model.add_output("answer", Type::Real, Span::NONE);
    sketch.system.outputs.push(Output {
        port,
        value: x.get(),
        request,
    });
    let mut run = sketch.start(Method::Auto);
    run.send(0.0, 0, 1.0);
    run.send(1.0, 1, 0.0);
    run.run_until(2.0).unwrap();
    let [(Time::SECOND, value)] = run.sent[..] else {
        panic!("{:?}", run.sent)
    };
    assert_near(value.real(), 1.0 - (-1_f64).exp(), 1e-5, Method::Auto);
}

#[test]
fn a_continuous_output_stays_within_its_quantum() {
    let (mut sketch, _, x) = low_pass();
    sketch.output(x.get());
    let mut run = sketch.start(Method::Auto);
    run.send(0.0, 0, 0.05);
    for time in [0.1, 1.0, 3.0] {
        let exact = run.at(time, x);
        assert_near(run.sent.last().unwrap().1.real(), exact, 5e-5, Method::Auto);
    }
}

#[test]
fn the_quiescent_point_follows_the_inputs_until_time_begins() {
    let (mut sketch, input, x) = low_pass();
    let until = Some(sketch.model.add_input("begin", Type::Real, Span::NONE));
    sketch.system.first_inputs = FirstInputs::MoveTheStart { until };
    sketch.system.initial = vec![Block::Assign(Assignment {
        target: x.id,
        value: input.get(),
    })];
    let mut run = sketch.start(Method::Auto);
    run.send(0.0, 0, 3.0);
    run.send(0.0, 1, 1.0);
    run.send(0.0, 0, 0.0);
    assert_near(run.at(1.0, x), 3.0 * (-1_f64).exp(), 1e-4, Method::Auto);
}

#[test]
fn reading_changes_nothing() {
    let mut sketch = Sketch::new(1.0);
    let (x, root) = (sketch.unknown("x", 1.0), sketch.unknown("root", 2.0));
    sketch.solve(&[root], vec![root.get() * root.get() - x.get()]);
    let pulse = sketch.pulse(0.3, 0.5);
    sketch.rate(x, Expr::choose(pulse.get(), root.get(), -root.times(0.5)));
    for method in [Method::Auto, Method::Liqss2] {
        let mut read_often = sketch.start(method);
        let last = (1..=100)
            .map(|step| read_often.at(f64::from(step) / 100.0, root))
            .fold(0.0, |_, value| value);
        assert_eq!(last, sketch.start(method).at(1.0, root));
    }
}
