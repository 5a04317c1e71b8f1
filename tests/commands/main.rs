//! What `devsc` does for every language, tried on `.devs` models.

mod examples;
mod failures;
mod outputs;
#[path = "../support/mod.rs"]
mod support;

use support::Folder;

/// Adds up its inputs, and sends each new total a second later.
const ADDER: &str = "
atomic Adder {
    parameter gain = 1.0;
    input in: real;
    output out: real;
    state total = 0.0;
    state sigma = infinity;
    advance sigma;
    output { send out(total); }
    internal { sigma = infinity; }
    external { on in(x) { total += gain * x; } sigma = 1s; }
}
";

fn adder() -> Folder {
    Folder::new()
        .with("adder.devs", ADDER)
        .with("in.ev", "00:00:05:000 in 4\n0.1 IN 1.5\n")
}

fn model(source: &str) -> Folder {
    Folder::new().with("model.devs", source)
}
