//! Designs that check themselves, and designs whose answers come from GHDL or from closed forms.

use std::fs;

use crate::support::{Folder, repository};

fn fixture(path: &str) -> String {
    fs::read_to_string(repository().join("tests/vhdl").join(path)).unwrap()
}

/// Each design reports `done` after its last assertion, and a failed one ends with status 3.
fn checks_itself(name: &str, engines: &[&str]) {
    let folder = Folder::new().with("tb.vhd", fixture(&format!("designs/{name}.vhd")));
    for engine in engines {
        let output = folder.succeed(&format!("devsc run tb.vhd --until 5 --engine {engine}"));
        assert!(
            output.lines().next().unwrap().ends_with(": done"),
            "{output}"
        );
        assert!(!output.contains("not reached"), "{output}");
    }
}

macro_rules! designs {
    ($($name:ident: $engines:expr;)*) => {$(
        #[test]
        fn $name() {
            checks_itself(stringify!($name), $engines);
        }
    )*};
}

designs! {
    types: &["interp"];
    subprograms: &["interp --no-fuse", "jit"];
    signals: &["interp --no-fuse", "jit"];
    structure: &["interp"];
    protected: &["interp"];
    memory: &["interp", "interp --no-fuse"];
    numeric: &["interp"];
    synopsys: &["interp"];
    files: &["interp"];
    analog: &["interp"];
    modes: &["interp"];
}

/// Runs a case through its written model, and compares every sample.
fn matches_its_table(name: &str, tolerance: f64) {
    let table = fixture(&format!("cases/{name}/expected.csv"));
    let folder = Folder::new()
        .with("tb.vhd", fixture(&format!("cases/{name}/{name}.vhd")))
        .with("expected.csv", &table);
    let variables = table.lines().next().unwrap().strip_prefix("time,").unwrap();
    let times = folder.column("expected.csv", "time").join(",");
    folder.succeed("vhdlc tb.vhd");
    fs::remove_file(folder.path("tb.vhd")).unwrap();
    folder.succeed(&format!(
        "devsc run tb.ma --engine interp --at {times} --vars {variables} --csv out.csv"
    ));
    for variable in variables.split(',') {
        for (ours, expected) in folder
            .column("out.csv", variable)
            .iter()
            .zip(folder.column("expected.csv", variable))
        {
            let is_near = || {
                (ours.parse::<f64>().unwrap() - expected.parse::<f64>().unwrap()).abs() <= tolerance
            };
            assert!(
                *ours == expected || is_near(),
                "{variable} is {ours}, not {expected}"
            );
        }
    }
}

#[test]
fn delays_resolution_and_deltas_agree_with_ghdl() {
    for name in ["pulse_reject", "tristate_bus", "delta_race"] {
        matches_its_table(name, 0.0);
    }
}

#[test]
fn thresholds_and_breaks_agree_with_closed_forms() {
    matches_its_table("bouncing_ball", 0.05);
    matches_its_table("comparator_above", 0.01);
}

#[test]
fn the_clocked_filter_follows_its_exponentials() {
    let folder = Folder::new().with_example("vhdl/lowpass.vhd");
    for method in ["qss3", "euler --quantum 0.001", "rk4 --quantum 0.001"] {
        folder.succeed(&format!("devsc run vhdl/lowpass.vhd --engine interp --until 7ms --interval 0.25ms --method {method} --csv out.csv"));
        let mut expected = 0.0;
        for (sample, vout) in folder.numbers("out.csv", "vout").into_iter().enumerate() {
            assert!(
                (vout - expected).abs() < 0.01,
                "{method}: sample {sample} is {vout}, not {expected}"
            );
            let vin = if sample / 8 % 2 == 1 { 5.0 } else { 0.0 };
            expected = vin + (expected - vin) * (-0.25_f64).exp();
        }
    }
}

#[test]
fn the_two_masses_swing_about_their_centre() {
    let folder = Folder::new().with_example("vhdl/two_masses.vhd");
    folder.succeed("devsc run vhdl/two_masses.vhd --until 3 --interval 0.1 --csv out.csv");
    let [time, x1, energy] = ["time", "x1", "energy"].map(|name| folder.numbers("out.csv", name));
    assert_eq!(time.len(), 31);
    for sample in 0..time.len() {
        assert!((x1[sample] - (-0.125 + 1.125 * (4.0 * time[sample]).cos())).abs() < 0.005);
        assert!((energy[sample] - 13.5).abs() < 0.05);
    }
}

#[test]
fn fused_and_plain_runs_agree_on_seeded_designs() {
    for seed in 0..4 {
        let folder = Folder::new().with("tb.vhd", crate::design::random(seed));
        folder.succeed("devsc run tb.vhd --engine interp --until 300ns --csv fused.csv");
        folder.succeed("devsc run tb.vhd --engine interp --until 300ns --csv plain.csv --no-fuse");
        assert!(folder.read("plain.csv").lines().count() > 20);
        assert_eq!(
            folder.read("fused.csv"),
            folder.read("plain.csv"),
            "seed {seed}"
        );
    }
}
