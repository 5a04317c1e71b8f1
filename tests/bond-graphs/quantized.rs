//! Quantized bond graphs in `.ma` files: those that devsc writes, and those that people do.

use std::f64::consts::PI;

use crate::support::Folder;
use crate::{circuit, follows, nodes};

const RUN: &str = "circuit.ma --until 2 --interval 0.125 --tolerance 1e-6";

fn built(components: &str, wiring: &str) -> Folder {
    let folder = Folder::new().with("circuit.mo", circuit(components, &nodes(wiring)));
    folder.succeed("devsc build circuit.mo");
    folder
}

fn edited(folder: Folder, old: &str, new: &str) -> Folder {
    let text = folder.read("circuit.ma");
    assert!(text.contains(old), "{text}");
    folder.with("circuit.ma", text.replace(old, new))
}

fn charging() -> Folder {
    built(
        "ConstantVoltage V(V = 10); Resistor R(R = 2); Capacitor C(C = 0.5, v(start = -4)); Ground g;",
        "V.p R.n, R.p C.n, C.p V.n g.p",
    )
}

#[test]
fn the_papers_circuit_becomes_the_papers_coupled_model() {
    let folder = built(
        "PulseVoltage V(V = 10, width = 50, period = 2); Resistor R1(R = 10); Capacitor C(C = 50); Ground Gnd;",
        "V.p R1.p, C.n V.n Gnd.p, R1.n C.p",
    );
    insta::assert_snapshot!(folder.read("circuit.ma"));
    let results = ["circuit.mo", "circuit.ma"].map(|model| {
        folder.succeed(&format!(
            "devsc run {model} --until 6 --interval 0.5 --vars C.v,R1.p.i --csv out.csv"
        ));
        folder.read("out.csv")
    });
    assert_eq!(results[0], results[1]);
    folder.succeed("devsc check circuit.ma --lang ma-4.1");
}

#[test]
fn a_new_value_in_the_written_model_takes_effect_under_the_old_names() {
    let folder = edited(
        edited(charging(), "R : 2", "R : 4"),
        "amplitude : 10",
        "amplitude : 6",
    );
    follows(
        &folder,
        RUN,
        1e-3,
        &[("C.v", &|t| 2.0 * (-t / 2.0).exp() - 6.0)],
    );
}

#[test]
fn the_written_model_means_the_same_without_its_side_file() {
    let folder = edited(charging(), "devsc-file", "% devsc-file");
    follows(&folder, RUN, 1e-3, &[("C.e", &|t| 10.0 - 6.0 * (-t).exp())]);
}

#[test]
fn any_other_edit_makes_it_a_graph_of_its_own() {
    let folder = edited(charging(), "initialLoad : 2", "initialLoad : 0");
    follows(
        &folder,
        RUN,
        1e-3,
        &[("C.e", &|t| 10.0 - 10.0 * (-t).exp())],
    );
    assert!(
        folder
            .run("devsc check circuit.ma")
            .stderr
            .contains("has been edited")
    );
}

#[test]
fn an_edit_that_cannot_be_followed_is_refused() {
    let folder = built(
        "ConstantVoltage V(V = 1); Resistor R(R = 2); Modelica.Electrical.Analog.Semiconductors.Diode D; Ground g;",
        "V.p R.p, R.n D.p, D.n V.n g.p",
    );
    let said = edited(folder, "R : 2", "R : 2\nquantum : 1").fail(1, "devsc run circuit.ma");
    assert!(said.contains("is given by equations"), "{said}");
}

/// A unit flow fills a unit capacitor for 5 s, and then drains it.
fn filled(quantizer: &str, times: &str) -> Vec<f64> {
    let model = format!(
        "[top]
         components : S@QBGSourceFlow_Pulse C@QBGCapacitorFlowIn
         link : f1n@S f1p@C
         [S]
         signal : Pulse  offset : -1  amplitude : 2  period : 10  width : 50
         [C]
         C : 1  initialLoad : 0  {quantizer}"
    );
    let folder = Folder::new().with("fill.ma", model);
    folder.succeed(&format!(
        "devsc run fill.ma --until 10 --at {times} --vars C.e --csv out.csv"
    ));
    folder.numbers("out.csv", "C.e")
}

#[test]
fn quantizers_have_levels_hysteresis_and_saturation() {
    let times = "1.9,2.1,4.9,6.4,6.6,8.6";
    assert_eq!(
        filled("quantum : 2  hystWindow : 0.5", times),
        [0.0, 2.0, 4.0, 4.0, 2.0, 0.0]
    );
    assert_eq!(
        filled("quantum : 1  hystWindow : 0.1  upperSaturation : 2", times),
        [1.0, 2.0, 2.0, 2.0, 2.0, 1.0]
    );
    assert_eq!(
        filled("intervals : 0 0.5 4.5  hystWindow : 1", times),
        [0.5, 0.5, 4.5, 4.5, 0.5, 0.5]
    );
}

#[test]
fn a_graph_meets_other_models_through_its_ports() {
    let model = "[top]
        components : tank
        in : level
        out : effort
        link : level target@tank
        link : effort@tank effort
        [tank]
        components : $SJ1@QBGSerialJunction V@QBGSourceEffort_Signal R1@QBGResistanceEffortIn C@QBGCapacitorFlowIn
        in : target
        out : effort
        link : target u@V
        link : f1p@R1 f1n@$SJ1  e1n@$SJ1 e1p@R1
        link : f2n@$SJ1 f1p@C  e1p@C e2n@$SJ1
        link : f3p@$SJ1 f1n@V  e1n@V e3p@$SJ1
        link : e1p@C effort
        [R1]
        R : 2
        [C]
        C : 0.25";
    let folder = Folder::new()
        .with("circuit.ma", model)
        .with("in.ev", "00:00:01:000 level 4\n");
    let effort = |t: f64| 4.0 * (1.0 - (2.0 * (1.0 - t).min(0.0)).exp());
    follows(
        &folder,
        &format!("{RUN} --events in.ev --out sent"),
        1e-3,
        &[("tank.C.e", &effort)],
    );
    let last: f64 = folder
        .read("sent")
        .split_whitespace()
        .last()
        .unwrap()
        .parse()
        .unwrap();
    assert!((last - effort(2.0)).abs() < 1e-2, "{last}");
}

#[test]
fn for_cdpp_each_element_is_an_atomic_model() {
    let graph = "Se supply = 12, signal = step, startTime = 0.5; R winding = 2; GY motor = 0.5; TF gear = 4;
        I load = 1 / 64; R friction = 1 / 128;
        Sf pump = 2, signal = pulse, period = 2; C tank = 0.5, initialLoad = 0.5; R leak = 2;
        Sf swing = 1, signal = sine, frequency = 0.5; C spring = 1;
        1 current, shaft; 0 pressure;
        supply -> current -> winding, motor; motor -> gear -> shaft -> load, friction;
        pump -> pressure -> tank, leak; swing -> spring;";
    let folder = Folder::new().with("circuit.bg", graph);
    folder.succeed("devsc build circuit.bg --emit cpp");
    assert!(folder.read("circuit_QBGSerialJunction.h").contains("e1p"));
    let level = |t: f64| (4.0 - 3.0 * (-t.min(1.0)).exp()) * (1.0 - t.max(1.0)).exp();
    follows(
        &folder,
        "circuit.ma --until 2 --interval 0.125",
        4e-3,
        &[
            ("load.shown", &|t| 48.0 * (1.0 - (0.5 - t.max(0.5)).exp())),
            ("tank.shown", &level),
            ("spring.shown", &|t| (1.0 - (PI * t).cos()) / PI),
        ],
    );
}

#[test]
fn cdpp_cannot_have_an_algebraic_loop() {
    let graph = "Se s = 1; R a = 1; R b = 2; 1 j;\ns -> j -> a, b;";
    let folder = Folder::new().with("divider.bg", graph);
    insta::assert_snapshot!(folder.fail(1, "devsc build divider.bg --emit cpp"));
}
