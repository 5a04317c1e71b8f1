//! Circuits through their bond graphs, and bond graphs that are written directly.

mod errors;
mod linear;
mod matrix;
mod quantized;
mod structure;
#[path = "../support/mod.rs"]
mod support;
mod text;

use support::Folder;

/// A Modelica model that can name the standard electrical classes directly.
fn circuit(components: &str, equations: &str) -> String {
    format!(
        "model Circuit
  import Modelica.Electrical.Analog.Basic.*;
  import Modelica.Electrical.Analog.Sources.*;
  import Modelica.Electrical.Analog.Interfaces.*;
  {components}
equation
  {equations}
end Circuit;
"
    )
}

/// The `connect`s that join the pins of each node. Spaces part the pins, and commas the nodes.
fn nodes(nodes: &str) -> String {
    let connects = nodes.split(',').flat_map(|node| {
        let pins: Vec<&str> = node.split_whitespace().collect();
        (1..pins.len()).map(move |at| format!("connect({}, {});", pins[0], pins[at]))
    });
    connects.collect::<Vec<String>>().join(" ")
}

/// Runs a model, and holds each variable to a function of time within a share of its peak.
#[track_caller]
fn follows(folder: &Folder, model: &str, share: f64, expected: &[(&str, &dyn Fn(f64) -> f64)]) {
    let names: Vec<&str> = expected.iter().map(|(name, _)| *name).collect();
    folder.succeed(&format!(
        "devsc run {model} --vars {} --csv out.csv",
        names.join(",")
    ));
    let times = folder.numbers("out.csv", "time");
    assert!(times.len() > 1, "too few samples");
    for (name, exact) in expected {
        let peak = times
            .iter()
            .map(|&time| exact(time).abs())
            .fold(0.0, f64::max);
        for (&time, found) in times.iter().zip(folder.numbers("out.csv", name)) {
            let wanted = exact(time);
            assert!(
                (found - wanted).abs() <= share * peak,
                "{name} at {time} s is {found}, not {wanted}"
            );
        }
    }
}
