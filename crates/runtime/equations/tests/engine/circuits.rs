//! Switches, diodes, amplifiers and stiff couplings, on default settings.

use devsc_engine::Method;
use devsc_ir::{Builtin, Expr, RealFunction};

use crate::support::*;

const AUTO: Method = Method::Auto;

/// The curve parameter, the voltage and the current of an ideal element.
fn ideal(
    sketch: &mut Sketch,
    is_on: impl FnOnce(&mut Sketch, Var) -> Expr,
    small: f64,
) -> (Var, Expr, Expr) {
    let parameter = sketch.unknown("s", 0.0);
    let is_on = is_on(sketch, parameter);
    let voltage = parameter.get() * Expr::choose(is_on.clone(), real(small), real(1.0));
    (
        parameter,
        voltage,
        parameter.get() * Expr::choose(is_on, real(1.0), real(small)),
    )
}

fn diode(sketch: &mut Sketch, small: f64) -> (Var, Expr, Expr) {
    ideal(
        sketch,
        |sketch, parameter| sketch.positive("conducts", parameter.get()).get(),
        small,
    )
}

/// Two switches with their diodes and a dead time feed 1 mH and 10 ohms from rails at 50 V.
fn half_bridge(period: f64) -> (Sketch, Var) {
    let mut sketch = Sketch::new(12.0 * period);
    let (current, middle) = (
        sketch.unknown("current", 0.0),
        sketch.unknown("middle", 0.0),
    );
    let [upper_gate, first_half, before_rest] =
        [0.48, 0.5, 0.98].map(|share| sketch.pulse(period, share));
    let upper = ideal(&mut sketch, |_, _| upper_gate.get(), 1e-5);
    let lower = ideal(
        &mut sketch,
        |_, _| before_rest.get().and(!first_half.get()),
        1e-5,
    );
    let (upper_diode, lower_diode) = (diode(&mut sketch, 1e-5), diode(&mut sketch, 1e-5));
    sketch.solve(
        &[middle, upper.0, lower.0, upper_diode.0, lower_diode.0],
        vec![
            real(50.0) - middle.get() - upper.1,
            middle.get() + real(50.0) - lower.1,
            middle.get() - real(50.0) - upper_diode.1,
            real(-50.0) - middle.get() - lower_diode.1,
            upper.2 + lower_diode.2 - lower.2 - upper_diode.2 - current.get(),
        ],
    );
    sketch.rate(current, (middle.get() - current.times(10.0)) / real(1e-3));
    (sketch, current)
}

#[test]
fn a_half_bridge_runs_at_every_frequency() {
    for kilohertz in 1..=20 {
        let period = 1e-3 / f64::from(kilohertz);
        let (sketch, current) = half_bridge(period);
        // A diode takes over at the end of each gate pulse, so the load sees a square wave.
        let relax =
            |from: f64, to: f64, share: f64| to + (from - to) * (-share * period / 1e-4).exp();
        let expected = (0..11).fold(relax(0.0, 5.0, 0.48), |peak, _| {
            relax(relax(peak, -5.0, 0.5), 5.0, 0.5)
        });
        let methods = if kilohertz % 10 == 1 {
            &FOR_STIFF[..]
        } else {
            &[AUTO]
        };
        for &method in methods {
            assert_near(
                sketch.start(method).at(11.48 * period, current),
                expected,
                2e-3,
                method,
            );
        }
    }
}

#[test]
fn a_diode_that_blocks_an_inductor_leaves_the_right_voltage_at_once() {
    let mut sketch = Sketch::new(1e-3);
    let current = sketch.unknown("current", 1.0);
    let (parameter, voltage, through) = diode(&mut sketch, 1e-5);
    sketch.solve(&[parameter], vec![through - current.get()]);
    sketch.rate(current, (real(-10.0) - voltage) / real(1e-3));
    for method in FOR_STIFF {
        let mut run = sketch.start(method);
        assert_near(run.at(5e-5, current), 0.5, 1e-4, method);
        for time in [1.01e-4, 1.1e-4, 2e-4, 1e-3] {
            assert_near(run.at(time, parameter), -10.0, 1e-2, method);
        }
    }
}

#[test]
fn a_diode_bridge_meets_every_peak() {
    let mut sketch = Sketch::new(0.2);
    let (output, left) = (sketch.unknown("output", 0.0), sketch.unknown("left", 0.0));
    let [a, b, c, d] = std::array::from_fn(|_| diode(&mut sketch, 1e-5));
    let right = left.get() - sine(325.0, 50.0);
    sketch.solve(
        &[left, a.0, b.0, c.0, d.0],
        vec![
            left.get() - output.get() - a.1,
            right.clone() - output.get() - b.1,
            -left.get() - c.1,
            -right - d.1,
            a.2.clone() + b.2.clone() - c.2 - d.2,
        ],
    );
    sketch.rate(output, (a.2 + b.2 - output.get() / real(1e3)) / real(1e-2));
    let mut run = sketch.start(AUTO);
    for peak in (0..20).map(|half_wave| 0.005 + 0.01 * f64::from(half_wave)) {
        assert_near(run.at(peak, output), 325.0, 5e-3, AUTO);
        assert_near(
            run.at(peak + 0.005, output),
            325.0 * (-0.005 / 10.0_f64).exp(),
            1e-2,
            AUTO,
        );
    }
}

#[test]
fn a_diode_with_no_resistance_and_no_leak_is_legal() {
    let mut sketch = Sketch::new(1.0);
    let (parameter, voltage, through) = diode(&mut sketch, 0.0);
    sketch.solve(
        &[parameter],
        vec![sine(10.0, 1.0) - voltage - real(2.0) * through.clone()],
    );
    let current = sketch.define("current", through);
    let mut run = sketch.start(AUTO);
    for (time, expected) in [(0.25, 5.0), (0.75, 0.0), (1.25, 5.0)] {
        assert_near(run.at(time, current), expected, 1e-9, AUTO);
    }
}

#[test]
fn the_current_between_capacitors_joined_by_a_milliohm_is_right() {
    let mut sketch = Sketch::new(1e-2);
    let (near, far) = (sketch.unknown("near", 5.0), sketch.unknown("far", 5.0));
    let is_on = sketch.positive("is_on", time() - real(1e-3));
    let between = sketch.define("between", (near.get() - far.get()) / real(1e-3));
    sketch.rate(
        near,
        (is_on.choose(real(1e-3), real(0.0)) - between.get()) / real(1e-6),
    );
    sketch.rate(far, between.get() / real(3e-6));
    let mut run = sketch.start(AUTO);
    for time in [1.0001e-3, 1.001e-3, 1.01e-3, 1.1e-3, 2e-3, 1e-2] {
        assert_near(run.at(time, between), 0.75e-3, 2e-6, AUTO);
    }
    assert!(run.total("steps") < 40.0);
}

fn clipped(input: Expr) -> Expr {
    let capped = Expr::builtin(Builtin::Min, vec![real(15_000.0) * input, real(15.0)]);
    Expr::builtin(Builtin::Max, vec![capped, real(-15.0)])
}

#[test]
fn a_chain_of_amplifiers_clips() {
    let mut sketch = Sketch::new(1.0);
    let mut signal = sketch.define("input", sine(1.0, 1.0));
    for _ in 0..3 {
        let output = sketch.unknown("output", 0.0);
        sketch.solve(
            &[output],
            vec![output.get() - clipped(-signal.times(0.75) - output.times(0.25))],
        );
        signal = output;
    }
    let mut run = sketch.start(AUTO);
    for time in (1..20).map(|step| f64::from(step) / 20.0) {
        let expected = (-27.0 * (std::f64::consts::TAU * time).sin()).clamp(-15.0, 15.0);
        assert_near(run.at(time, signal), expected, 0.02, AUTO);
    }
}

#[test]
fn positive_feedback_remembers_its_side() {
    let mut sketch = Sketch::new(2.0);
    let (output, area) = (sketch.unknown("output", 15.0), sketch.unknown("area", 0.0));
    sketch.solve(
        &[output],
        vec![output.get() - clipped(output.times(0.1) - sine(3.0, 1.0))],
    );
    sketch.rate(area, output.get());
    let mut run = sketch.start(AUTO);
    for (time, expected) in [
        (0.08, 15.0),
        (0.09, -15.0),
        (0.58, -15.0),
        (0.59, 15.0),
        (1.05, 15.0),
        (1.1, -15.0),
    ] {
        assert_near(run.at(time, output), expected, 1e-9, AUTO);
    }
    assert_near(run.at(2.0, area), 0.0, 1e-2, AUTO);
}

#[test]
fn an_exponential_diode_is_solved_from_a_poor_guess() {
    let mut sketch = Sketch::new(1.0);
    let voltage = sketch.unknown("voltage", 0.0);
    let current =
        real(1e-14) * ((voltage.get() / real(0.025)).apply(RealFunction::Exp) - real(1.0));
    sketch.solve(
        &[voltage],
        vec![real(100.0) - voltage.get() - real(10.0) * current],
    );
    let found = sketch.start(AUTO).at(0.0, voltage);
    assert_near(
        found,
        0.025 * ((100.0 - found) / 10.0 / 1e-14).ln(),
        1e-9,
        AUTO,
    );
}

#[test]
fn an_oscillator_whose_limits_are_relations_jumps_from_one_to_the_other() {
    let mut sketch = Sketch::new(10.0);
    let (charge, output) = (sketch.unknown("charge", 0.7), sketch.unknown("output", 0.0));
    let amplified = real(1e4) * (output.times(0.5) - charge.get());
    let is_high = sketch.positive("is_high", amplified.clone() - real(1.0));
    let is_low = sketch.positive("is_low", real(-1.0) - amplified.clone());
    let limited = is_high.choose(real(1.0), is_low.choose(real(-1.0), amplified));
    sketch.solve(&[output], vec![output.get() - limited]);
    sketch.rate(charge, output.get() - charge.get());
    let mut run = sketch.start(AUTO);
    for half_period in 0..8 {
        let flip = 3.4_f64.ln() + f64::from(half_period) * 3_f64.ln();
        let before = if half_period % 2 == 0 { -1.0 } else { 1.0 };
        assert_near(run.at(flip - 0.01, output), before, 1e-9, AUTO);
        assert_near(run.at(flip + 0.01, output), -before, 1e-9, AUTO);
    }
}

#[test]
fn a_diode_whose_current_starts_without_slope_closes_once() {
    let mut sketch = Sketch::new(1.0);
    let current = sketch.unknown("current", 0.0);
    let (parameter, voltage, through) = diode(&mut sketch, 1e-5);
    sketch.solve(&[parameter], vec![through - current.get()]);
    sketch.rate(current, sine(1.0, 5.0) - real(0.5) - voltage);
    let mut run = sketch.start(AUTO);
    let turn = 10.0 * std::f64::consts::PI;
    let peak = (3_f64.sqrt() - std::f64::consts::FRAC_PI_3) / turn;
    assert_near(run.at(0.8 + 1.0 / 12.0, current), peak, 2e-5, AUTO);
    assert!(run.total("steps") < 600.0, "{}", run.total("steps"));
}

#[test]
fn a_loop_with_varying_weights_needs_no_convergence() {
    let mut sketch = Sketch::new(100.0);
    let (voltage, slope) = (sketch.unknown("voltage", 0.0), sketch.unknown("slope", 0.0));
    let capacitance = real(1e-12) * voltage.get().apply(RealFunction::Exp);
    sketch.solve(
        &[slope],
        vec![capacitance * slope.get() - real(1e-3) + voltage.times(3e-3)],
    );
    sketch.rate(voltage, slope.get());
    assert_near(sketch.start(AUTO).at(100.0, voltage), 1.0 / 3.0, 1e-6, AUTO);
}
