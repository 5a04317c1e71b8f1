//! `.devs` as people write it, imports, the library for experiments, real time and the Rust API.

#[cfg(feature = "activity")]
mod activities;
mod api;
mod language;
#[cfg(all(
    feature = "atlas",
    feature = "fsm",
    feature = "modelica",
    feature = "petri",
    feature = "vhdl"
))]
mod languages;
mod realtime;
#[path = "../support/mod.rs"]
mod support;
mod sweep;
#[cfg(feature = "xml-devs")]
mod xml;

use support::Folder;

fn model(source: &str) -> Folder {
    Folder::new().with("model.devs", source)
}

/// The last row of `--csv`, as numbers.
fn last_row(folder: &Folder, arguments: &str) -> Vec<f64> {
    let csv = folder.succeed(&format!("devsc run {arguments} --csv -"));
    let row = csv
        .lines()
        .last()
        .expect("there is a row")
        .split(',')
        .skip(1);
    row.map(|field| field.parse().expect("it is a number"))
        .collect()
}

#[track_caller]
fn assert_near(found: &[f64], expected: &[f64], share: f64) {
    let is_near =
        |(found, expected): (&f64, &f64)| (found - expected).abs() <= share * expected.abs();
    assert!(
        found.len() == expected.len() && found.iter().zip(expected).all(is_near),
        "{found:?} is not near {expected:?}"
    );
}

/// Checks that a run gives the same table from the written `.ma`, with the sources gone.
#[track_caller]
fn assert_stands_alone(folder: &Folder, source: &str, options: &str) {
    if cfg!(not(feature = "cdpp")) {
        return;
    }
    let elsewhere = Folder::new();
    let written = elsewhere.path("written.ma");
    let built = folder.run_words(&["devsc", "build", source, "-o", &written.to_string_lossy()]);
    assert_eq!(built.status, Some(0), "{}", built.stderr);
    let expected = folder.succeed(&format!("devsc run {source} {options} --csv -"));
    assert_eq!(
        elsewhere.succeed(&format!("devsc run written.ma {options} --csv -")),
        expected
    );
}
