//! `cargo xtask ghdl`: random designs must give the same waveforms here as under GHDL.

mod design;
mod waves;

use std::fs;
use std::path::Path;
use std::process::Command;

use anyhow::{Context, Result, bail, ensure};
use tempfile::TempDir;

use crate::project;

const STOP_TIME: &str = "2us";

#[derive(clap::Args)]
pub struct Options {
    /// How many designs; gate-level and clocked ones take turns.
    #[arg(long, default_value_t = 200)]
    designs: u64,
    /// The seed of the first design.
    #[arg(long, default_value_t = 0)]
    seed: u64,
}

pub fn run(options: &Options) -> Result<()> {
    let (devsc, mut changes) = (project::devsc()?, 0);
    for seed in options.seed..options.seed + options.designs {
        let folder = TempDir::new()?;
        match compare(&devsc, seed, folder.path()) {
            Ok(count) => changes += count,
            Err(problem) => bail!(
                "design {seed}, kept in {}: {problem:#}",
                folder.keep().display()
            ),
        }
    }
    println!(
        "{} designs agree with GHDL in all {changes} changes",
        options.designs
    );
    Ok(())
}

fn compare(devsc: &Path, seed: u64, folder: &Path) -> Result<usize> {
    fs::write(folder.join("tb.vhd"), design::random(seed))?;
    let run = |program: &Path, arguments: String| {
        let output = Command::new(program)
            .args(arguments.split(' '))
            .current_dir(folder)
            .output();
        let output = output.with_context(|| format!("cannot start {}", program.display()))?;
        ensure!(
            output.status.success(),
            "{}",
            String::from_utf8_lossy(&output.stderr)
        );
        Ok(())
    };
    run(
        Path::new("ghdl-mcode"),
        format!("-c tb.vhd -r tb --stop-time={STOP_TIME} --vcd=theirs.vcd"),
    )?;
    run(
        devsc,
        format!("run tb.vhd --until {STOP_TIME} --vcd ours.vcd"),
    )?;
    for (option, file) in [("", "fused.csv"), (" --no-fuse", "plain.csv")] {
        run(
            devsc,
            format!("run tb.vhd --until {STOP_TIME} --csv {file}{option}"),
        )?;
    }
    ensure!(
        fs::read(folder.join("fused.csv"))? == fs::read(folder.join("plain.csv"))?,
        "the fused run differs from the plain one"
    );
    let [theirs, ours] = ["theirs.vcd", "ours.vcd"]
        .map(|name| fs::read_to_string(folder.join(name)).map(|text| waves::read(&text)));
    let (theirs, ours) = (theirs?, ours?);
    ensure!(!theirs.is_empty(), "GHDL has traced nothing");
    for (name, wave) in &theirs {
        let own = ours
            .get(name)
            .with_context(|| format!("`{name}` is not traced"))?;
        if let Some(at) = (0..wave.len().max(own.len())).find(|&at| wave.get(at) != own.get(at)) {
            bail!(
                "`{name}` has the change {:?}, but {:?} under GHDL",
                own.get(at),
                wave.get(at)
            );
        }
    }
    Ok(theirs.values().map(Vec::len).sum())
}
