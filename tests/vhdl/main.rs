//! VHDL and VHDL-AMS, from the command line.

#![allow(clippy::unwrap_used, reason = "a test may panic")]

mod commands;
#[path = "../../xtask/src/ghdl/design.rs"]
mod design;
mod errors;
mod simulation;
#[path = "../support/mod.rs"]
mod support;

use support::Folder;

/// A folder whose `tb.vhd` has one architecture with these declarations and statements.
fn bench(declarations: &str, statements: &str) -> Folder {
    let text = format!(
        "entity tb is end;\narchitecture test of tb is\n{declarations}\nbegin\n{statements}\nend;\n"
    );
    Folder::new().with("tb.vhd", text)
}
