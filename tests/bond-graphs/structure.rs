//! Circuits whose structure takes work: tied states, hidden constraints and unusual starts.

use std::f64::consts::TAU;

use crate::support::Folder;
use crate::{circuit, follows, nodes};

const RUN: &str = "circuit.mo --until 2 --interval 0.125 --tolerance 1e-6";

fn folder(components: &str, equations: &str) -> Folder {
    Folder::new().with("circuit.mo", circuit(components, equations))
}

#[test]
fn a_capacitor_across_a_source_takes_its_derivative() {
    let folder = folder(
        "SineVoltage V(V = 2, f = 1); Capacitor C(C = 3); Ground g;",
        &nodes("V.p C.p, V.n C.n g.p"),
    );
    follows(
        &folder,
        RUN,
        1e-3,
        &[("C.i", &|t| 6.0 * TAU * (TAU * t).cos())],
    );
}

#[test]
fn a_step_divides_between_capacitors_at_once() {
    let folder = folder(
        "StepVoltage V(V = 3, startTime = 0.3); Capacitor a(C = 1), b(C = 2); Resistor R(R = 0.5); Ground g;",
        &nodes("V.p a.p, a.n b.p R.p, b.n R.n V.n g.p"),
    );
    let low = |t: f64| {
        if t < 0.3 {
            0.0
        } else {
            ((0.3 - t) / 1.5).exp()
        }
    };
    follows(&folder, RUN, 1e-3, &[("b.v", &low)]);
}

#[test]
fn a_pulse_of_current_divides_between_inductors_at_once() {
    let folder = folder(
        "PulseCurrent I(I = 4, period = 0.7, startTime = 0.2); Inductor a(L = 1), b(L = 3); Ground g;",
        &nodes("I.n a.p b.p, I.p a.n b.n g.p"),
    );
    let is_high = |t: f64| t > 0.2 && (t - 0.2) % 0.7 < 0.35;
    let run = "circuit.mo --until 2 --at 0.1,0.3,0.6,1,1.5,1.7";
    follows(
        &folder,
        run,
        1e-6,
        &[("a.i", &|t| 3.0 * f64::from(is_high(t)))],
    );
}

#[test]
fn a_start_value_counts_on_whichever_of_two_tied_states_has_it() {
    for (first, second) in [
        (", i(start = 4)", ""),
        ("", ", i(start = -4, fixed = true)"),
    ] {
        let folder = folder(
            &format!("Inductor a(L = 1{first}), b(L = 3{second}); Resistor R(R = 2); Ground g;"),
            &nodes("a.n b.n, b.p R.p, R.n a.p g.p"),
        );
        follows(&folder, RUN, 1e-3, &[("a.i", &|t| 4.0 * (-t / 2.0).exp())]);
    }
}

#[test]
fn an_ideal_transformer_ties_the_capacitors_on_its_two_sides() {
    let folder = folder(
        "ConstantCurrent I(I = 1); Capacitor a(C = 1), b(C = 9); Ground g;
         Modelica.Electrical.Analog.Ideal.IdealTransformer T(n = 3);",
        &nodes("I.n a.p T.p1, T.p2 b.p, g.p I.p a.n b.n T.n1 T.n2"),
    );
    follows(
        &folder,
        RUN,
        1e-3,
        &[("a.v", &|t| t / 2.0), ("b.v", &|t| t / 6.0)],
    );
}

#[test]
fn perfectly_coupled_coils_have_one_state() {
    let folder = folder(
        "ConstantVoltage V(V = 1); Transformer T(L1 = 1, L2 = 4, M = 2); Resistor a(R = 1), b(R = 4); Ground g;",
        &nodes("V.p a.p, a.n T.p1, T.p2 b.p, g.p V.n b.n T.n1 T.n2"),
    );
    // The two sides share one flux, and the start values leave open how the current divides.
    folder.succeed(&format!("devsc run {RUN} --vars T.v1,T.v2 --csv out.csv"));
    let first = folder.numbers("out.csv", "T.v1")[0];
    let decay = |t: f64| first * (-t / 2.0).exp();
    assert!(first != 0.0);
    follows(
        &folder,
        RUN,
        1e-3,
        &[("T.v1", &decay), ("T.v2", &|t| 2.0 * decay(t))],
    );
}

#[test]
fn a_steady_start_and_a_fixed_value_on_what_is_no_state() {
    let parts = "ConstantVoltage V(V = 6); Capacitor C(C = 1); Ground g;";
    let wiring = nodes("V.p R.p, R.n C.p, V.n C.n g.p");
    let steady = folder(
        &format!("{parts} Resistor R(R = 2); initial equation der(C.v) = 0;"),
        &wiring,
    );
    follows(&steady, RUN, 1e-6, &[("C.v", &|_| 6.0)]);
    let fixed = folder(
        &format!("{parts} Resistor R(R = 2, i(start = 1, fixed = true));"),
        &wiring,
    );
    follows(
        &fixed,
        RUN,
        1e-3,
        &[("C.v", &|t| 6.0 - 2.0 * (-t / 2.0).exp())],
    );
}

#[test]
fn a_capacitance_of_zero_removes_the_state() {
    let folder = folder(
        "ConstantVoltage V(V = 6); Resistor R(R = 2); Capacitor C(C = 1); Ground g;",
        &nodes("V.p R.p, R.n C.p, V.n C.n g.p"),
    );
    follows(
        &folder,
        &format!("{RUN} --set C.C=0"),
        1e-12,
        &[("C.v", &|_| 6.0)],
    );
}

#[test]
fn what_is_eliminated_can_still_be_read() {
    let folder = folder(
        "model Pair extends TwoPin; Resistor a(R = 1), b(R = 2);
         equation connect(p, a.p); connect(a.n, b.n); connect(b.p, n); end Pair;
         Pair pair; ConstantVoltage V(V = 6); Ground g;
         Modelica.Electrical.Analog.Sensors.CurrentSensor meter;",
        &nodes("V.p meter.p, meter.n pair.p, V.n pair.n g.p"),
    );
    follows(
        &folder,
        RUN,
        1e-12,
        &[
            ("meter.i", &|_| 2.0),
            ("pair.v", &|_| 6.0),
            ("pair.n.i", &|_| -2.0),
            ("pair.a.n.v", &|_| 4.0),
            ("pair.b.v", &|_| -4.0),
            ("pair.b.LossPower", &|_| 8.0),
            ("V.i", &|_| -2.0),
        ],
    );
}

#[test]
fn a_pendulum_of_index_three_keeps_its_length_and_its_energy() {
    let folder = folder(
        "Real x(start = 0.6, fixed = true), y(start = -0.8), u(start = 0, fixed = true), v, force;
         Real length = x^2 + y^2, energy = (u^2 + v^2)/2 + 10*y;",
        "der(x) = u; der(y) = v; der(u) = -force*x; der(v) = -force*y - 10; x^2 + y^2 = 1;",
    );
    follows(
        &folder,
        RUN,
        1e-3,
        &[("length", &|_| 1.0), ("energy", &|_| -8.0)],
    );
}

#[test]
fn a_quiescent_start_has_every_derivative_at_zero() {
    let network = "network N { quiescent;
        class Lag { continuous x: real(start = 9); continuous y: real;
            equation der(x) = 4 - x * x; equation der(y) = x - y + if time() > 1 { 1.0 } else { 0.0 }; }
        part lag: Lag; }";
    let y = |t: f64| if t > 1.0 { 3.0 - (1.0 - t).exp() } else { 2.0 };
    let folder = Folder::new().with("n.devs", network);
    follows(
        &folder,
        "n.devs --until 2 --interval 0.25",
        1e-3,
        &[("lag.x", &|_| 2.0), ("lag.y", &y)],
    );
}

#[test]
fn the_netlist_and_the_drawing() {
    let folder = folder(
        "SineVoltage V(V = 1, f = 1); Resistor R(R = 10); Capacitor a(C = 1), b(C = 2); Inductor L(L = 3);
         VCV amplifier(gain = 2); Ground g;",
        &nodes("V.p R.p, R.n a.p b.p amplifier.p1, amplifier.p2 L.p, g.p V.n a.n b.n L.n amplifier.n1 amplifier.n2"),
    );
    insta::assert_snapshot!(
        "netlist",
        folder.succeed("devsc build circuit.mo --emit netlist")
    );
    insta::assert_snapshot!(
        "drawing",
        folder.succeed("devsc build circuit.mo --emit bond-graph")
    );
}
