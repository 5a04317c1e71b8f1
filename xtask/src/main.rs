//! `cargo xtask`: the project's own chores.

mod bench;
mod project;

use clap::Parser;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Time devsc beside its peers. `DEVSC` names the program; without it, one is built.
    Bench(bench::Options),
}

fn main() -> anyhow::Result<()> {
    match Task::parse() {
        Task::Bench(options) => bench::run(&options),
    }
}
