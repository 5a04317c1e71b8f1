//! Time events, crossings, `when` clauses and quantizers.

use devsc_engine::Method;
use devsc_ir::{Body, Expr, ReportLevel, Statement, StatementKind, Type};
use devsc_sorted::{Effect, Levels, Quantized, Role, Sample};

use crate::support::*;

#[test]
fn the_edges_of_a_pulse_are_exact_instants() {
    let mut sketch = Sketch::new(100.0);
    let pulse = sketch.pulse(0.1, 0.3);
    sketch.output(pulse.get());
    let mut run = sketch.start(Method::Auto);
    run.run_until(100.0).unwrap();
    assert_eq!(run.sent.len(), 2001);
    for (edge, (time, _)) in run.sent.iter().enumerate() {
        let milliseconds = 100 * (edge / 2) + 30 * (edge % 2);
        assert_eq!(
            time.femtoseconds(),
            milliseconds as i128 * 1_000_000_000_000
        );
    }
}

#[test]
fn a_sample_fires_once_at_each_instant() {
    let mut sketch = Sketch::new(1.0);
    let sample = Sample {
        start: real(0.0),
        interval: real(0.1),
    };
    let tick = sketch.declare("tick", Type::Bool, Role::Sample(Box::new(sample)));
    let count = sketch.when("count", tick.get(), |count| count + real(1.0));
    let held = sketch.when("held", tick.get(), |_| sine(1.0, 1.0 / 1.2));
    let mut run = sketch.start(Method::Auto);
    assert_eq!(
        [0.0, 0.29, 0.3].map(|time| run.at(time, count)),
        [1.0, 3.0, 4.0]
    );
    assert_near(run.at(0.39, held), 1.0, 1e-12, Method::Auto);
}

#[test]
fn a_ball_bounces_when_it_should() {
    let mut sketch = Sketch::new(10.0);
    let (height, speed) = (sketch.unknown("height", 5.0), sketch.unknown("speed", 0.0));
    sketch.rate(height, speed.get());
    sketch.rate(speed, real(-10.0));
    let is_below = sketch.positive("is_below", -height.get());
    let (lands, before) = (sketch.edge(is_below), sketch.previous(speed));
    sketch.act(
        lands.clone(),
        Effect::Reinit {
            state: speed.id,
            value: before.times(-0.5),
        },
    );
    let bounces = sketch.when("bounces", lands.clone(), |count| count + real(1.0));
    let last = sketch.when("last", lands, |_| time());
    for method in ACCURATE {
        let mut run = sketch.start(method);
        assert_near(run.at(1.5, height), 1.25, 2e-3, method);
        assert_eq!(run.at(2.95, bounces), 6.0, "{method:?}");
        assert_near(run.at(2.95, last), 2.9375, 2e-3, method);
    }
}

#[test]
fn brief_crossings_of_a_source_are_all_found() {
    let mut sketch = Sketch::new(100.0);
    let is_near_peak = sketch.positive("is_near_peak", sine(1.0, 1.0) - real(0.9999));
    let rises = sketch.edge(is_near_peak);
    let count = sketch.when("count", rises, |count| count + real(1.0));
    assert_eq!(sketch.start(Method::Auto).at(30.0, count), 30.0);
}

#[test]
fn a_thermostat_keeps_its_period() {
    let mut sketch = Sketch::new(10.0);
    let (heat, is_off) = (
        sketch.unknown("heat", 0.4),
        sketch.declare("is_off", Type::Bool, Role::Computed),
    );
    let (is_hot, is_cold) = (
        sketch.positive("is_hot", heat.get() - real(0.6)),
        sketch.positive("is_cold", real(0.4) - heat.get()),
    );
    let was_off = sketch.previous(is_off);
    sketch.assign(is_off, is_hot.get().or(was_off.get().and(!is_cold.get())));
    sketch.rate(heat, is_off.choose(real(0.0), real(1.0)) - heat.get());
    for method in ACCURATE {
        assert_near(
            sketch.start(method).at(1.5_f64.ln() * 20.0 + 0.2, heat),
            1.0 - 0.6 * (-0.2_f64).exp(),
            2e-3,
            method,
        );
    }
}

#[test]
fn an_assertion_is_reported_when_it_stops_holding() {
    let mut sketch = Sketch::new(1.0);
    let x = sketch.unknown("x", 0.0);
    sketch.rate(x, real(2.0));
    let report = StatementKind::Report {
        level: ReportLevel::Violation,
        message: Expr::text("too high"),
    };
    sketch.act(
        real(1.0).less(x.get()),
        Effect::Run(Body::from(vec![Statement::new(report)])),
    );
    let mut run = sketch.start(Method::Auto);
    run.run_until(0.4999).unwrap();
    assert!(run.world.environment.reports.is_empty());
    run.run_until(0.5001).unwrap();
    assert_eq!(run.world.environment.reports.len(), 1);
}

#[test]
fn quantizers_have_levels_hysteresis_and_saturation() {
    let uniform = Levels::Uniform {
        quantum: 0.25,
        lowest: -0.5,
        highest: 0.5,
    };
    let cases = [
        (uniform, [0.25, 0.5, 0.5, 0.25, -0.5]),
        (
            Levels::Listed(vec![-0.2, 0.4, 0.8]),
            [-0.2, 0.8, 0.4, 0.4, -0.2],
        ),
    ];
    for (levels, expected) in cases {
        let mut sketch = Sketch::new(1.0);
        let quantized = Quantized {
            value: sine(1.0, 1.0),
            levels,
            hysteresis: 0.1,
        };
        let level = sketch.declare("level", Type::Real, Role::Quantized(Box::new(quantized)));
        let mut run = sketch.start(Method::Auto);
        // The sine is 0.31, 1, 0.43, 0.37 and -1.
        assert_eq!(
            [0.05, 0.25, 0.43, 0.44, 0.75].map(|time| run.at(time, level)),
            expected
        );
    }
}

#[test]
fn the_area_under_a_sawtooth_stays_exact_over_many_teeth() {
    let mut sketch = Sketch::new(100.0);
    let area = sketch.unknown("area", 0.0);
    let teeth = sketch.declare(
        "teeth",
        Type::Real,
        Role::Floor(Box::new(real(3.0) * time())),
    );
    sketch.rate(area, real(3.0) * time() - teeth.get());
    assert_near(
        sketch.start(Method::Auto).at(100.0, area),
        50.0,
        1e-9,
        Method::Auto,
    );
}
