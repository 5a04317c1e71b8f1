//! What users are told when a model cannot be solved or read.

use crate::support::Folder;
use crate::{circuit, nodes};

/// The source, then what `devsc check` says of it.
fn checked(name: &str, source: &str, status: i32) -> String {
    let said = Folder::new()
        .with(name, source)
        .fail(status, &format!("devsc check {name}"));
    format!("{source}\n{said}")
}

macro_rules! refusals {
    ($file:literal: $($name:ident: $source:expr,)*) => {$(
        #[test]
        fn $name() {
            let said = checked($file, &$source, 1);
            insta::assert_snapshot!(said);
        }
    )*};
}

refusals! { "circuit.mo":
    no_ground: circuit(
        "ConstantVoltage V(V = 1);\n  Transformer T(L1 = 1, L2 = 1, M = 0.5);\n  Resistor load(R = 1);\n  Ground g;",
        &nodes("V.p T.p1, V.n T.n1 g.p, T.p2 load.p, T.n2 load.n"),
    ),
    voltage_sources_in_parallel: circuit(
        "ConstantVoltage a(V = 1);\n  SineVoltage b(V = 2, f = 1);\n  Resistor R(R = 1);\n  Ground g;",
        &nodes("a.p b.p R.p, a.n b.n R.n g.p"),
    ),
    voltage_sources_in_a_loop_off_the_ground: circuit(
        "ConstantVoltage a(V = 1), b(V = 2), c(V = 3);\n  Resistor R[3](each R = 1);\n  Ground g;",
        &nodes("a.n b.p R[1].p, b.n c.p R[2].p, c.n a.p R[3].p, g.p R[1].n R[2].n R[3].n"),
    ),
    current_sources_in_series: circuit(
        "ConstantCurrent a(I = 1), b(I = 2);\n  Resistor R(R = 1);\n  Ground g;",
        &nodes("a.n b.p, b.n R.p, R.n a.p g.p"),
    ),
    shorted_source: circuit("ConstantVoltage V(V = 1);\n  Ground g;", &nodes("V.p V.n g.p")),
    too_few_equations: circuit(
        "model Lamp extends OnePort; Real power; equation v = 2*i; end Lamp;\n  Lamp lamp;\n  ConstantVoltage V(V = 1);\n  Ground g;",
        &nodes("V.p lamp.p, V.n lamp.n g.p"),
    ),
    too_many_equations: circuit("Real x;", "der(x) = 1; x = time^2;"),
    singular_equations: circuit("Real x, y;", "x = sin(time);\n  x^2 = 2;"),
    open_input: circuit(
        "SignalVoltage V;\n  Resistor R(R = 1);\n  Ground g;",
        &nodes("V.p R.p, V.n R.n g.p"),
    ),
    discrete_loop: circuit("Boolean a, b;", "a = not b;\n  b = a and time > 1;"),
    start_values_in_conflict: circuit(
        "Capacitor a(C = 1, v(start = 1, fixed = true));\n  Capacitor b(C = 1, v(start = 2, fixed = true));\n  Ground g;",
        &nodes("a.p b.p, a.n b.n g.p"),
    ),
    reinit_of_a_dependent_state: circuit(
        "Real x, y;",
        "x = sin(time); y = der(x);\n  when time > 1 then reinit(x, 0); end when;",
    ),
}

refusals! { "graph.bg":
    syntax: "Se a = 1\nR b = 2;",
    unknown_names: "Se push = 1;\nQ b = 2;\nC spring = 2, initalLoad = 1;\nR r = cso(time);\npush -> sprung;",
    declared_twice: "Se a = 1;\n0 a;\nC c = 1, quantum = 1, quantum = 2;",
    invalid_values: "Se a = 1, signal = square;\n2 j;\nC c = 1, quantum = time;",
    wrong_bonds: "Se a = 1;\nR r = 1;\nTF lever = 2;\n1 j;\na -> j -> lever;\nr -> j;",
    faulty_quantizer: "Sf a = 1;\nC c = 1, intervals = [2, 1];\na -> c;",
}

refusals! { "graph.ma":
    faulty_elements: "[top]\ncomponents : V@QBGSourceEffort_Pulse R@QBGResistanceFlowIn C@QBGCapacitorFlowin X@QBGTransformr\n[V]\nsignal : Sine\n[C]\nC : big",
    faulty_links: "[top]\ncomponents : V@QBGSourceEffort_Constant R@QBGResistanceEffortIn\nlink : e1n@V f1p@R\nlink : e1n@V e1p@R1\n[R]\nR : 1",
}

refusals! { "graph.devs":
    parameter_without_a_value: "network N {\n    class Decay { parameter k: real; continuous x: real; equation der(x) = -k * x; }\n    part decay: Decay;\n}",
}

#[test]
fn a_dangling_pin_is_a_warning() {
    let source = circuit(
        "ConstantVoltage V(V = 1);\n  Resistor R(R = 1);\n  Ground g;",
        &nodes("V.p R.p, V.n g.p"),
    );
    let said = checked("circuit.mo", &source, 0);
    insta::assert_snapshot!(said);
}

#[test]
fn a_conflict_that_only_the_run_can_see_stops_it() {
    let source = circuit(
        "CosineVoltage V(V = 1, f = 1);\n  Capacitor C(C = 1, v(start = 0, fixed = true));\n  Ground g;",
        &nodes("V.p C.p, V.n C.n g.p"),
    );
    let said = Folder::new()
        .with("circuit.mo", source)
        .fail(1, "devsc run circuit.mo");
    assert!(
        said.contains("`C.v` cannot have its fixed start value"),
        "{said}"
    );
}

#[test]
fn deep_nesting_is_refused_by_name() {
    let source = format!("Se a = {}1;", "-".repeat(100_000));
    assert!(checked("graph.bg", &source, 1).contains("--limit nesting=N"));
}
