//! Bond graphs in `.bg` files.

use crate::follows;
use crate::support::Folder;

const RUN: &str = "graph.bg --until 2 --interval 0.125 --tolerance 1e-6";

fn folder(graph: &str) -> Folder {
    Folder::new().with("graph.bg", graph)
}

/// The speed of the example's mass: the sum of its answers to each edge of the force so far.
fn speed(damping: f64, time: f64) -> f64 {
    let decay = damping / 80.0;
    let frequency = (1.0 / 80.0 - decay * decay).sqrt();
    let step =
        |age: f64| 100.0 / (40.0 * frequency) * (-decay * age).exp() * (frequency * age).sin();
    let ages = (0..)
        .map(|pulse| time - 0.2 * f64::from(pulse))
        .take_while(|&age| age > 0.0);
    ages.map(|age| step(age) - step((age - 0.002).max(0.0)))
        .sum()
}

#[test]
fn the_mass_on_its_spring_follows_the_closed_form_at_both_dampings() {
    let folder = Folder::new().with_example("mass-spring-damper.bg");
    folder.succeed("devsc build mass-spring-damper.bg");
    insta::assert_snapshot!("mass_ma", folder.read("mass-spring-damper.ma"));
    for (model, damping) in [
        ("mass-spring-damper.bg", 1.5),
        ("mass-spring-damper.ma --set damper.R=3", 3.0),
    ] {
        let run = format!("{model} --until 60 --interval 2.5");
        follows(&folder, &run, 5e-3, &[("body.f", &|t| speed(damping, t))]);
    }
}

#[test]
fn a_gyrator_and_a_transformer_make_a_geared_motor() {
    let folder = folder(
        "parameter k = 0.5;
         Se supply = 12; R winding = 2; GY motor = k; TF gear = 4; I load = 1 / 64; R friction = 1 / 128;
         1 current, shaft;
         supply -> current -> winding, motor;
         motor -> gear -> shaft -> load, friction;",
    );
    // The winding damps the shaft by k^2 / (R n^2), and drives it with V k / (R n).
    let speed = |t: f64| 48.0 * (1.0 - (-t).exp());
    follows(
        &folder,
        RUN,
        1e-3,
        &[
            ("shaft.f", &speed),
            ("current.f", &|t| (12.0 - speed(t) / 8.0) / 2.0),
        ],
    );
}

#[test]
fn junctions_of_both_kinds_join_each_other() {
    let folder = folder(
        "Sf pump = 3; C tank = 1, initialLoad = 1; R a = 0.25; R b = 0.75; Se outside = 2;
         0 inlet, pressure; 1 pipe, rest;
         pump -> inlet -> pressure -> tank, pipe;
         pipe -> a, rest;
         rest -> b, outside;",
    );
    let pressure = |t: f64| 5.0 - 4.0 * (-t).exp();
    follows(
        &folder,
        RUN,
        1e-3,
        &[
            ("inlet.e", &pressure),
            ("tank.q", &pressure),
            ("outside.f", &|t| pressure(t) - 2.0),
        ],
    );
}

#[test]
fn values_may_follow_time_other_variables_and_inputs() {
    let folder = folder(
        "input push = 0;
         Se force = if time < 1 then 0 else push;
         I mass = 1, initialLoad = 2;
         R drag = if push > 0 then 0 else abs(body.f);
         1 body;
         output twice = 2 * body.f;
         force -> body -> mass, drag;",
    )
    .with("push.ev", "00:00:01:500 push 3\n");
    let speed = |t: f64| {
        if t < 1.5 {
            2.0 / (1.0 + 2.0 * t)
        } else {
            0.5 + 3.0 * (t - 1.5)
        }
    };
    follows(
        &folder,
        "graph.bg --until 2 --interval 0.125 --events push.ev",
        1e-3,
        &[("mass.p", &speed), ("twice", &|t| 2.0 * speed(t))],
    );
}

#[test]
fn a_modulated_capacitance_keeps_its_load() {
    let folder =
        folder("Sf none = 0; C c = if time < 1 then 1 else 4, initialLoad = 8; none -> c;");
    follows(
        &folder,
        RUN,
        1e-9,
        &[("c.e", &|t| if t < 1.0 { 8.0 } else { 2.0 })],
    );
}
