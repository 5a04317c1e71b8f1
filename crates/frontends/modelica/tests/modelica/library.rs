//! Every model of the embedded library compiles, with as many equations as unknowns.

use std::fs;
use std::path::Path;

use crate::support::compile;

/// Modifiers for the classes that have a parameter without any value.
const REQUIRED: &[(&str, &str)] = &[
    ("HeatCapacitor", "C = 1"),
    ("ThermalConductor", "G = 1"),
    ("ThermalResistor", "R = 1"),
    ("BodyRadiation", "Gr = 1"),
    ("FixedTemperature", "T = 300"),
    ("FixedHeatFlow", "Q_flow = 1"),
    ("ConstantTorque", "tau_constant = 1"),
    ("ConstantForce", "f_constant = 1"),
    ("Rotational.Sources.ConstantSpeed", "w_fixed = 1"),
    ("Translational.Sources.ConstantSpeed", "v_fixed = 1"),
    ("TimeTable", "table = [0, 1; 1, 2]"),
    ("IntegerTable", "table = [0, 1; 1, 2]"),
    ("CombiTable1D", "table = [0, 1; 1, 2]"),
    ("CombiTable1Ds", "table = [0, 1; 1, 2]"),
    ("CombiTable1Dv", "table = [0, 1; 1, 2]"),
];

/// The full names of the models in a folder. The library's indentation gives their nesting.
fn models_in(folder: &Path, found: &mut Vec<String>) {
    for entry in fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        if path.is_dir() {
            models_in(&path, found);
            continue;
        }
        let text = fs::read_to_string(path).unwrap();
        let within = text
            .strip_prefix("within ")
            .and_then(|rest| rest.split(';').next());
        let mut packages: Vec<&str> = within.into_iter().collect();
        let outermost = packages.len();
        for line in text.lines() {
            let depth = outermost + (line.len() - line.trim_start().len()) / 2;
            match line.split_whitespace().collect::<Vec<_>>()[..] {
                ["package", name, ..] => {
                    packages.truncate(depth);
                    packages.push(name);
                }
                ["model" | "block", name, ..] if depth <= packages.len() => {
                    found.push(format!("{}.{name}", packages[..depth].join(".")));
                }
                _ => {}
            }
        }
    }
}

#[test]
fn every_model_is_balanced() {
    let mut models = Vec::new();
    models_in(
        &Path::new(env!("CARGO_MANIFEST_DIR")).join("library"),
        &mut models,
    );
    assert!(models.len() > 200, "{models:?}");
    let flaws = models.iter().filter_map(|name| {
        let required = REQUIRED.iter().find(|(class, _)| name.ends_with(class));
        let modifier = required.map_or("", |(_, modifier)| modifier);
        let compiled = compile(&format!("model M extends {name}({modifier}); end M;"));
        match compiled.top.map(|_| compiled.surplus_of_unknowns()) {
            Some(0) => None,
            Some(surplus) => Some(format!(
                "{name} has {surplus} more unknowns than equations\n"
            )),
            None => Some(format!("{name}\n{}", compiled.messages)),
        }
    });
    let flaws: String = flaws.collect();
    assert!(flaws.is_empty(), "{flaws}");
}
