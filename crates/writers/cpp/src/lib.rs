//! Atomic models as C++ classes for CD++ 4.1. Internal to devsc.
//!
//! Each class is a plain struct that knows nothing of CD++. One template, in `support/`, makes any
//! such struct an atomic model of CD++.

mod class;
mod code;
mod expression;
mod fitness;
mod names;
mod shared;
mod statement;

use devsc_diagnostics::Context;
use devsc_ir::{Component, ModelId, Module, Name};
use devsc_ma::File;
use devsc_qbg::Outline;
use devsc_rules::written::{STOCK_CLASSES, parameter_values, spell};

use crate::shared::Shared;

const SUPPORT: [(&str, &str); 3] = [
    ("devsc_values.h", include_str!("../support/devsc_values.h")),
    (
        "devsc_behaviour.h",
        include_str!("../support/devsc_behaviour.h"),
    ),
    ("devsc_atomic.h", include_str!("../support/devsc_atomic.h")),
];

devsc_diagnostics::codes! {
    /// The model needs something that CD++ 4.1 does not have: a port that carries text, a
    /// translation on a coupling, `select`, a time that its clock cannot hold, or an equation
    /// solver. It still runs on devsc, also as a `.ma`.
    INEXPRESSIBLE = "cpp-inexpressible";
    /// CD++ 4.1 loads this, but is known to run it differently.
    RUNS_DIFFERENTLY = "cpp-runs-differently";
}

/// `{stem}.ma` and its side files, then the C++ for its classes and a note on how to use it.
pub fn write(
    context: &mut Context,
    module: &Module,
    top: ModelId,
    stem: &str,
) -> Option<Vec<File>> {
    // CD++ has no solver, so each element of a circuit must be an atomic model.
    if module[top].as_network().is_some_and(Outline::suits) {
        let root = Component {
            name: stem.into(),
            model: top,
            arguments: Vec::new(),
            span: module[top].span,
        };
        let values = parameter_values(module, &root, &[]);
        let mut module = module.clone();
        let top = devsc_qbg::separate(context, &mut module, top, &values)?;
        return write(context, &module, top, stem);
    }
    let written = devsc_ma::write(context, module, top, stem)?;
    let is_stock = |name: &Name| STOCK_CLASSES.contains(&name.as_str());
    let (stock, classes): (Vec<_>, Vec<_>) = written
        .classes
        .into_iter()
        .partition(|(_, name)| is_stock(name));
    let stock: Vec<ModelId> = stock.into_iter().map(|(id, _)| id).collect();
    fitness::check(context, module, top, &stock)?;

    let prefix = spell(stem).to_ascii_lowercase();
    let mut shared = Shared::new(module, &classes);
    let mut files = written.files;
    let mut registered = Vec::new();
    for (id, name) in &classes {
        let identifier = shared.class_name(*id);
        let unsaid: Vec<_> = written
            .unsaid
            .iter()
            .filter(|unsaid| unsaid.class == *id)
            .collect();
        let body = class::write(&shared, *id, name, &unsaid);
        let file = File {
            name: format!("{prefix}_{identifier}.h"),
            text: header(
                &format!("The class {name}"),
                &format!("{prefix}_shared.h"),
                &body,
            ),
        };
        registered.push((file.name.clone(), identifier, name));
        files.push(file);
    }
    files.push(File {
        name: format!("{prefix}_shared.h"),
        text: header(
            "What the classes share",
            "devsc_behaviour.h",
            &shared.declarations(),
        ),
    });
    let file = |name: &str, text: String| File {
        name: name.to_owned(),
        text,
    };
    files.push(file("register.cpp", registration(&registered)));
    files.extend(SUPPORT.map(|(name, text)| file(name, text.to_owned())));
    files.push(file(&format!("{prefix}_readme.txt"), note(&prefix, stem)));
    Some(files)
}

fn header(title: &str, include: &str, body: &str) -> String {
    format!(
        "// {title}, written by devsc.\n#pragma once\n\n#include \"{include}\"\n\n\
         namespace generated {{\n\n{body}\n}}  // namespace generated\n"
    )
}

/// From the file, the identifier and the name in the `.ma` of each class.
fn registration(classes: &[(String, Name, &Name)]) -> String {
    let mut text = "// Makes the classes known to CD++. Written by devsc.\n".to_owned();
    for (file, ..) in classes {
        text += &format!("#include \"{file}\"\n");
    }
    text += "\n// The macros of CD++ come last, so that they cannot touch the names of the model.\n\
             #include \"devsc_atomic.h\"\n#include \"pmodeladm.h\"\n#include \"register.h\"\n\n\
             void register_atomics_on(ParallelModelAdmin &admin) {\n";
    for (_, identifier, name) in classes {
        let class = format!("devsc::AtomicModel<generated::{identifier}>");
        text += &format!("    admin.registerAtomic(NewAtomicFunction<{class}>(), \"{name}\");\n");
    }
    text + "}\n"
}

fn note(prefix: &str, stem: &str) -> String {
    format!(
        "To run {stem}.ma on CD++ 4.1:\n\n\
         1. Make a folder for the classes, as the README of CD++ describes under \"Simulation of an\n   \
            ad-hoc atomic model\", with the Makefile of its examples/template.\n\
         2. Put register.cpp, devsc_*.h and {prefix}_*.h there, and build the simulator.\n\
         3. From the folder of {stem}.ma and its other files, run\n\n       \
                cd++ -m{stem}.ma -o{prefix}.out -t00:01:00:000\n\n\
         Messages are numbers: a truth value is 0 or 1, a variant is its position from 0, a time is\n\
         in seconds, and an array, a list or a record is a tuple. Event files take the same form.\n"
    )
}
