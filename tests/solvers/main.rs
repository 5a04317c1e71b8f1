//! The solvers as users meet them: their options, their statistics and their errors.

#![allow(clippy::unwrap_used, reason = "a test may panic")]

#[path = "../support/mod.rs"]
mod support;

use support::{Folder, repository};

const DECAY: &str = "model Decay
  output Real x(start = 1, fixed = true);
equation
  der(x) = -x;
end Decay;";

/// The value after one second, and the statistics.
fn decay(options: &str) -> (f64, serde_json::Value) {
    let folder = Folder::new().with("decay.mo", DECAY);
    folder.succeed(&format!(
        "devsc run decay.mo --at 1 --vars x --csv x.csv --stats stats.json {options}"
    ));
    let statistics = serde_json::from_str(&folder.read("stats.json")).unwrap();
    (folder.numbers("x.csv", "x")[0], statistics)
}

#[test]
fn each_method_can_be_chosen_and_is_named_in_the_statistics() {
    for method in "qss1 qss2 qss3 liqss1 liqss2 liqss3 radau dopri euler rk4".split(' ') {
        let (value, statistics) = decay(&format!("--method {method}"));
        assert!((value - (-1_f64).exp()).abs() < 2e-3, "{method}: {value}");
        let group = &statistics["engines"]["top"]["groups"][0];
        assert_eq!(group["methods"][0], method);
        assert!(group["events_of_states"]["x"].as_u64() > Some(1));
    }
}

#[test]
fn a_quantum_or_a_tolerance_sets_the_accuracy() {
    for options in ["--quantum 1e-8", "--tolerance 1e-8"] {
        let (value, _) = decay(options);
        assert!((value - (-1_f64).exp()).abs() < 3e-8, "{options}: {value}");
    }
    let folder = Folder::new().with("decay.mo", DECAY);
    for options in ["--quantum 0", "--tolerance 1", "--method gear"] {
        folder.fail(2, &format!("devsc run decay.mo {options}"));
    }
}

#[test]
fn a_continuous_output_costs_events_only_if_it_is_recorded() {
    let events = |options: &str| decay(options).1["engines"]["top"]["discrete_events"].as_u64();
    assert!(events("") < Some(5));
    assert!(events("--snapshot outputs.csv") > Some(500));
}

#[test]
fn each_failure_points_at_its_cause() {
    let codes =
        "chattering unsettled-event singular-loop unsolved-loop not-finite stalled bad-duration";
    for code in codes.split(' ') {
        let source = repository().join(format!("tests/solvers/failing/{code}.mo"));
        let folder = Folder::new().with("m.mo", std::fs::read(source).unwrap());
        let message = folder.fail(1, "devsc run m.mo --until 2");
        insta::assert_snapshot!(code, without_last_digits(&message));
    }
}

/// Keeps one decimal of each number, and drops large ones: the rest depends on the steps taken.
fn without_last_digits(message: &str) -> String {
    let shorten = |word: &str| match word.split_once('.') {
        Some((whole, rest)) if whole.parse::<u8>().is_ok() && rest.contains('e') => {
            "(large)".into()
        }
        Some(("1", rest)) if rest.starts_with("000") => "1.0s".into(),
        _ => word.to_owned(),
    };
    let lines = message
        .lines()
        .map(|line| line.split(' ').map(shorten).collect::<Vec<_>>().join(" "));
    lines.collect::<Vec<_>>().join("\n")
}
