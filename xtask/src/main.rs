//! `cargo xtask`: the project's own chores.

mod bench;
mod ghdl;
mod project;
mod vests;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time devsc beside its peers. `DEVSC` names the program; without it, one is built.
    Bench(bench::Options),
    /// Compare the waveforms of random VHDL designs with those of GHDL.
    Ghdl(ghdl::Options),
    /// Score the VHDL frontend on a copy of the VESTs suite.
    Vests(vests::Options),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(options) => bench::run(&options),
        Task::Ghdl(options) => ghdl::run(&options),
        Task::Vests(options) => vests::run(&options),
    }
}
