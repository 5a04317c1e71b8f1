//! Smooth systems against closed forms, and the order of each method.

use devsc_engine::{Integration, Method};
use devsc_ir::{Builtin, Expr, Function, Passing, RealFunction, Span, Statement, Type};
use devsc_sorted::{Assignment, Block, Delayed, Loop, Role};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::*;

/// `x'' + x' + x = 1` from rest, whose position is the second variable.
fn damped_oscillator() -> (Sketch, Var) {
    let mut sketch = Sketch::new(10.0);
    let (speed, position) = (
        sketch.unknown("speed", 0.0),
        sketch.unknown("position", 0.0),
    );
    sketch.rate(speed, real(1.0) - speed.get() - position.get());
    sketch.rate(position, speed.get());
    (sketch, position)
}

fn damped_position(time: f64) -> f64 {
    let angle = 0.75_f64.sqrt() * time;
    1.0 - (-0.5 * time).exp() * (angle.cos() + angle.sin() / 3_f64.sqrt())
}

#[test]
fn events_grow_at_the_order_of_each_method() {
    use Method::*;
    let (sketch, position) = damped_oscillator();
    for (method, order) in [
        (Qss1, 1),
        (Liqss1, 1),
        (Euler, 1),
        (Rk4, 1),
        (Qss2, 2),
        (Liqss2, 2),
        (Qss3, 3),
        (Liqss3, 3),
    ] {
        let coarse = [4e-3, 1e-4, 1e-5][order - 1];
        let [few, many] = [coarse, coarse / 4_f64.powi(order as i32)].map(|quantum| {
            let mut run = sketch
                .try_start(Integration {
                    method,
                    quantum: Some(quantum),
                    tolerance: None,
                })
                .unwrap();
            for time in [1.0, 3.0, 10.0] {
                assert_near(
                    run.at(time, position),
                    damped_position(time),
                    5.0 * quantum,
                    method,
                );
            }
            run.total("renewals")
        });
        assert_near(many / few, 4.0, 0.5, method);
    }
}

#[test]
fn steps_grow_at_the_order_of_each_error_estimate() {
    let (sketch, position) = damped_oscillator();
    for (method, order) in [(Method::Radau, 4), (Method::Dopri, 5)] {
        let [few, many] = [1e-9, 1e-9 / 3_f64.powi(order)].map(|tolerance| {
            let mut run = sketch
                .try_start(Integration {
                    method,
                    quantum: None,
                    tolerance: Some(tolerance),
                })
                .unwrap();
            for time in [1.0, 3.0, 10.0] {
                assert_near(
                    run.at(time, position),
                    damped_position(time),
                    2.0 * tolerance,
                    method,
                );
            }
            run.total("steps")
        });
        assert_near(many / few, 3.0, 0.4, method);
    }
}

#[test]
fn runge_kutta_meets_its_levels_far_more_exactly_than_euler() {
    let mut sketch = Sketch::new(1.0);
    let x = sketch.unknown("x", 1.0);
    sketch.rate(x, x.get());
    let [euler, runge_kutta] = [Method::Euler, Method::Rk4].map(|method| {
        let mut run = sketch
            .try_start(Integration {
                method,
                quantum: Some(0.1),
                tolerance: None,
            })
            .unwrap();
        (run.at(2_f64.ln(), x) - 2.0).abs()
    });
    assert!(euler > 0.01 && runge_kutta < 1e-5, "{euler} {runge_kutta}");
}

#[test]
fn one_fast_state_costs_the_linearly_implicit_methods_little() {
    let mut sketch = Sketch::new(10.0);
    let (slow, fast) = (sketch.unknown("slow", 0.0), sketch.unknown("fast", 0.0));
    sketch.rate(slow, real(1.0) - slow.times(2.0) + fast.get());
    sketch.rate(fast, slow.times(1e4) - fast.times(2e4));
    for method in [Method::Liqss2, Method::Liqss3] {
        let mut run = sketch
            .try_start(Integration {
                method,
                quantum: Some(1e-3),
                tolerance: None,
            })
            .unwrap();
        assert_near(run.at(10.0, slow), 2.0 / 3.0, 4e-3, method);
        assert!(
            run.total("renewals") < 150.0,
            "{method:?}: {}",
            run.total("renewals")
        );
    }
}

#[test]
fn a_source_is_followed_although_its_terms_vanish_at_the_start() {
    let mut sketch = Sketch::new(1.0);
    let x = sketch.unknown("x", 0.0);
    sketch.rate(x, sine(1.0, 5.0));
    for method in ACCURATE {
        let mut run = sketch.start(method);
        for time in [0.1, 0.55, 0.93] {
            let turn = std::f64::consts::TAU * 5.0;
            assert_near(
                run.at(time, x),
                (1.0 - (turn * time).cos()) / turn,
                2e-4,
                method,
            );
        }
    }
}

#[test]
fn a_kink_is_noticed_while_every_state_rests() {
    let mut sketch = Sketch::new(10.0);
    let (ramp, area) = (sketch.unknown("ramp", 0.0), sketch.unknown("area", 0.0));
    sketch.rate(ramp, real(1.0));
    sketch.rate(
        area,
        Expr::builtin(Builtin::Max, vec![ramp.get() - real(7.0), real(0.0)]),
    );
    for method in ACCURATE {
        assert_near(sketch.start(method).at(9.0, area), 2.0, 1e-3, method);
    }
}

#[test]
fn a_nonlinear_loop_drives_a_state() {
    let mut sketch = Sketch::new(1.0);
    let (x, root) = (sketch.unknown("x", 1.0), sketch.unknown("root", 2.0));
    sketch.solve(&[root], vec![root.get() * root.get() - x.get()]);
    sketch.rate(x, root.times(2.0));
    for method in ACCURATE {
        assert_near(sketch.start(method).at(1.0, root), 2.0, 3e-4, method);
    }
}

#[test]
fn a_function_that_loops_is_called_as_it_is() {
    let mut halve = Function::new("halve", Some(Type::Real), Span::NONE);
    let argument = halve.add_parameter("x", Type::Real, Passing::In);
    let share = halve.body.declare("share", Type::Real);
    let grow = Statement::assign(share.clone(), share.clone() + real(0.25));
    halve.body.statements = vec![
        Statement::repeat_while(share.clone().less(real(0.5)), vec![grow]),
        Statement::give(share * argument),
    ];
    let mut sketch = Sketch::new(2.0);
    let (halve, x) = (sketch.module.add_function(halve), sketch.unknown("x", 1.0));
    sketch.rate(x, -Expr::call(halve, vec![x.get() * x.get()], Type::Real));
    for method in ACCURATE {
        assert_near(sketch.start(method).at(2.0, x), 0.5, 2e-4, method);
    }
}

#[test]
fn the_initial_problem_gives_states_and_held_values() {
    let mut sketch = Sketch::new(1.0);
    let (x, gain) = (
        sketch.unknown("x", 1.0),
        sketch.declare("gain", Type::Real, Role::Held),
    );
    let residuals = vec![x.get() * x.get() * x.get() - real(8.0)];
    sketch.system.initial = vec![
        Block::Loop(Box::new(Loop {
            unknowns: vec![x.id],
            assignments: Vec::new(),
            residuals,
            span: Span::NONE,
        })),
        Block::Assign(Assignment {
            target: gain.id,
            value: x.times(-0.5),
        }),
    ];
    sketch.rate(x, gain.get() * x.get());
    assert_near(
        sketch.start(Method::Auto).at(1.0, x),
        2.0 / std::f64::consts::E,
        1e-5,
        Method::Auto,
    );
}

#[test]
fn a_delay_equation_follows_the_method_of_steps() {
    let mut sketch = Sketch::new(3.0);
    let x = sketch.unknown("x", 1.0);
    let late = sketch.declare(
        "late",
        Type::Real,
        Role::Delayed(Box::new(Delayed {
            value: x.get(),
            seconds: real(1.0),
        })),
    );
    sketch.rate(x, -late.get());
    let mut run = sketch.start(Method::Auto);
    for (time, expected) in [(1.0, 0.0), (2.0, -0.5), (3.0, -1.0 / 6.0)] {
        assert_near(run.at(time, x), expected, 1e-4, Method::Auto);
    }
}

/// The slope of `f(x)` is integrated through a loop, so wrong Taylor arithmetic of any order shows.
#[test]
fn every_function_has_the_right_derivatives() {
    use RealFunction::*;
    for function in [
        Sqrt, Exp, Ln, Log10, Sin, Cos, Tan, Asin, Acos, Atan, Sinh, Cosh, Tanh, Asinh, Acosh,
        Atanh,
    ] {
        let offset = if function == Acosh { 1.2 } else { 0.2 };
        let mut sketch = Sketch::new(0.5);
        let area = sketch.unknown("area", 0.0);
        sketch.rate(area, (time() + real(offset)).apply(function));
        let height = |time: f64| devsc_interpreter::real_function(function, time + offset);
        let expected: f64 = (0..2000)
            .map(|slice| height((f64::from(slice) + 0.5) / 4000.0) / 4000.0)
            .sum();
        let mut run = sketch
            .try_start(Integration {
                method: Method::Qss3,
                quantum: Some(1e-8),
                tolerance: None,
            })
            .unwrap();
        assert!((run.at(0.5, area) - expected).abs() < 1e-6, "{function}");
    }
}

/// `exp(matrix * time)` applied to a vector, from its Taylor series in short stretches.
fn exponential(matrix: &[[f64; 4]; 4], mut vector: [f64; 4], time: f64) -> [f64; 4] {
    for _ in 0..50 {
        let mut term = vector;
        for order in 1..12 {
            let product = |row: [f64; 4]| {
                row.iter()
                    .zip(term)
                    .map(|(entry, part)| entry * part)
                    .sum::<f64>()
            };
            term = matrix.map(|row| product(row) * time / 50.0 / f64::from(order));
            vector = std::array::from_fn(|index| vector[index] + term[index]);
        }
    }
    vector
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(3), cases: 12, ..Default::default() })]

    /// One state is read through a loop and one through a definition, which the engine treats apart.
    #[test]
    fn linear_systems_match_their_exponential(
        mut matrix in prop::array::uniform4(prop::array::uniform4(-1.0..1.0_f64)),
        starts in prop::array::uniform4(-1.0..1.0_f64),
    ) {
        (0..4).for_each(|index| matrix[index][index] -= 2.0);
        let mut sketch = Sketch::new(1.0);
        let states = starts.map(|start| sketch.unknown("x", start));
        let (solved, other) = (sketch.unknown("solved", 0.0), sketch.unknown("other", 0.0));
        sketch.solve(&[solved, other], vec![solved.get() + other.get() - states[0].times(3.0), other.get() - solved.times(2.0)]);
        let doubled = sketch.define("doubled", states[1].times(2.0));
        let read = [solved.get(), doubled.times(0.5), states[2].get(), states[3].get()];
        for (state, row) in states.iter().zip(matrix) {
            sketch.rate(*state, row.iter().zip(&read).fold(real(0.0), |sum, (&entry, value)| sum + real(entry) * value.clone()));
        }
        let expected = exponential(&matrix, starts, 1.0);
        for method in ACCURATE {
            let mut run = sketch.start(method);
            for (state, expected) in states.iter().zip(expected) {
                assert_near(run.at(1.0, *state), expected, 3e-4, method);
            }
        }
    }
}
