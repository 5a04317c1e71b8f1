//! What `auto` chooses for large groups, held to the implicit method.

use devsc_engine::Method;
use serde_json::json;

use crate::support::*;

fn ladder(sections: usize, stop: f64) -> (Sketch, Vec<Var>) {
    let mut sketch = Sketch::new(stop);
    let nodes: Vec<Var> = (0..sections).map(|_| sketch.unknown("v", 0.0)).collect();
    for (index, node) in nodes.iter().enumerate() {
        let before = index
            .checked_sub(1)
            .map_or(real(1.0), |before| nodes[before].get());
        let after = nodes.get(index + 1).unwrap_or(node).get();
        sketch.rate(*node, before + after - node.times(2.0));
    }
    (sketch, nodes)
}

fn assert_choice(sketch: &Sketch, probe: Var, time: f64, methods: &[&str]) {
    let mut run = sketch.start(Method::Auto);
    assert_near(
        run.at(time, probe),
        sketch.start(Method::Radau).at(time, probe),
        5e-4,
        Method::Auto,
    );
    assert_eq!(run.of_groups("methods"), [json!(methods)]);
}

#[test]
fn a_quiet_ladder_stays_quantized() {
    let (sketch, nodes) = ladder(500, 10.0);
    assert_choice(&sketch, nodes[2], 10.0, &["liqss2"]);
}

#[test]
fn an_active_ladder_goes_over_to_the_implicit_method() {
    let (sketch, nodes) = ladder(70, 3_000.0);
    assert_choice(&sketch, nodes[69], 3_000.0, &["liqss2", "radau"]);
}

fn line(load: f64) -> (Sketch, Var) {
    let mut sketch = Sketch::new(20.0);
    let chain: Vec<Var> = (0..70).map(|_| sketch.unknown("x", 0.0)).collect();
    for (index, state) in chain.iter().enumerate() {
        let before = index
            .checked_sub(1)
            .map_or(real(1.0) - state.times(load), |before| chain[before].get());
        sketch.rate(*state, before - chain.get(index + 1).unwrap_or(state).get());
    }
    (sketch, chain[9])
}

#[test]
fn a_lossless_line_is_stepped_explicitly_unless_it_is_stiff() {
    let (sketch, probe) = line(1.0);
    assert_choice(&sketch, probe, 20.0, &["dopri"]);
    let (sketch, probe) = line(1e4);
    assert_choice(&sketch, probe, 20.0, &["dopri", "radau"]);
}

#[test]
fn an_event_disturbs_only_its_own_group() {
    let mut sketch = Sketch::new(1.0);
    let (switched, calm) = (sketch.unknown("switched", 0.0), sketch.unknown("calm", 1.0));
    let pulse = sketch.pulse(1e-2, 0.5);
    sketch.rate(switched, pulse.choose(real(1.0), real(0.0)));
    sketch.rate(calm, -calm.get());
    let mut run = sketch.start(Method::Auto);
    assert_near(run.at(1.0, switched), 0.5, 1e-12, Method::Auto);
    let steps = run.of_groups("steps");
    assert!(
        steps[0].as_u64() >= Some(100) && steps[1].as_u64() < Some(30),
        "{steps:?}"
    );
}
