//! `cargo xtask`: the project's own chores.

mod bench;
mod flow_plot;
mod ghdl;
mod project;
mod vests;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time devsc beside its peers. `DEVSC` names the program; without it, one is built.
    Bench(bench::Options),
    /// Draw docs/flow-density.svg anew.
    FlowPlot,
    /// Compare the waveforms of random VHDL designs with those of GHDL.
    Ghdl(ghdl::Options),
    /// Score the VHDL frontend on a copy of the VESTs suite.
    Vests(vests::Options),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(options) => bench::run(&options),
        Task::FlowPlot => flow_plot::run(),
        Task::Ghdl(options) => ghdl::run(&options),
        Task::Vests(options) => vests::run(&options),
    }
}
