//! `cargo xtask bench`: whole processes, side by side, with their answers checked first.

mod cells;
mod circuits;
mod devstone;
mod ladder;
mod measure;
mod petri;
mod phold;
mod table;
mod traffic;
mod vhdl;

use std::path::{Path, PathBuf};
use std::process::Command;

use anyhow::{Context, Result, bail};
use tempfile::TempDir;

use crate::project;
use measure::{Cost, Finished};
use table::{Peer, Row};

type Suite = fn(&mut Bench) -> Result<()>;

#[rustfmt::skip]
const SUITES: &[(&str, Suite)] = &[
    ("cells", cells::run),
    ("devstone", devstone::run),
    ("petri", petri::run),
    ("ladder", ladder::run),
    ("phold", phold::run),
    ("traffic", traffic::run),
    ("circuits", circuits::run),
    ("vhdl", vhdl::run),
];

#[derive(clap::Args)]
pub struct Options {
    /// The suites to run; all of them if none is named.
    suites: Vec<String>,
    /// How often each program runs. The median counts.
    #[arg(long, default_value_t = 3, value_parser = clap::value_parser!(u16).range(1..))]
    runs: u16,
    /// Only the work whose name contains this.
    #[arg(long, default_value = "", hide_default_value = true)]
    only: String,
}

pub fn run(options: &Options) -> Result<()> {
    let names: Vec<&str> = SUITES.iter().map(|(name, _)| *name).collect();
    if let Some(unknown) = options
        .suites
        .iter()
        .find(|suite| !names.contains(&suite.as_str()))
    {
        bail!(
            "there is no suite `{unknown}`; there are {}",
            names.join(", ")
        );
    }
    let mut bench = Bench {
        devsc: project::devsc()?,
        folder: TempDir::new()?,
        runs: options.runs.into(),
        only: options.only.clone(),
    };
    table::print_header();
    for (name, suite) in SUITES {
        if options.suites.is_empty() || options.suites.iter().any(|wanted| wanted == name) {
            suite(&mut bench).with_context(|| format!("in the suite {name}"))?;
        }
    }
    Ok(())
}

/// What a suite works with. Every command runs in one scratch folder.
pub struct Bench {
    devsc: PathBuf,
    folder: TempDir,
    runs: usize,
    only: String,
}

impl Bench {
    pub fn wants(&self, work: &str) -> bool {
        work.contains(&self.only)
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn write(&self, name: &str, text: &str) -> Result<()> {
        Ok(std::fs::write(self.path(name), text)?)
    }

    /// A command whose arguments are split at spaces.
    pub fn command(&self, program: impl AsRef<Path>, arguments: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command
            .args(arguments.split_whitespace())
            .current_dir(self.folder.path());
        command
    }

    pub fn devsc(&self, arguments: &str) -> Command {
        self.command(&self.devsc, arguments)
    }

    /// Runs a command that must succeed.
    pub fn output(&self, command: &mut Command) -> Result<Finished> {
        measure::run(command, &self.path("output.txt"))
    }

    /// What `devsc run` with these arguments writes for `--stats`.
    pub fn statistics(&self, arguments: &str) -> Result<serde_json::Value> {
        self.output(&mut self.devsc(&format!("run {arguments} --stats stats.json")))?;
        Ok(serde_json::from_slice(&std::fs::read(
            self.path("stats.json"),
        )?)?)
    }

    /// Runs the commands in turn, several times, and gives the median cost of each.
    pub fn time<const COUNT: usize>(
        &self,
        mut commands: [Command; COUNT],
    ) -> Result<[Cost; COUNT]> {
        let mut costs = [const { Vec::new() }; COUNT];
        for _ in 0..self.runs {
            for (command, costs) in commands.iter_mut().zip(&mut costs) {
                costs.push(self.output(command)?.cost);
            }
        }
        Ok(costs.map(Cost::median))
    }

    /// Times devsc beside a peer, and prints the row. `target` is the least ratio that is aimed at.
    pub fn compare(
        &self,
        work: &str,
        ours: Command,
        name: &str,
        peer: Command,
        target: f64,
    ) -> Result<()> {
        let [ours, peer] = self.time([ours, peer])?;
        Row {
            work,
            ours,
            peer_name: name,
            peer: Peer::Measured(peer),
            target,
        }
        .print();
        Ok(())
    }
}
