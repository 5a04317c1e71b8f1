//! What one process costs.

use std::fs::{self, File};
use std::path::Path;
use std::process::{Command, Stdio};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

#[derive(Clone, Copy, Debug)]
pub struct Cost {
    /// By the clock.
    pub seconds: f64,
    pub cpu_seconds: f64,
    /// The system counts the benchmark's own peak as a floor, so suites keep their memory small.
    pub peak_bytes: u64,
}

impl Cost {
    pub fn median(mut costs: Vec<Cost>) -> Cost {
        costs.sort_by(|a, b| a.seconds.total_cmp(&b.seconds));
        costs[costs.len() / 2]
    }
}

pub struct Finished {
    /// Standard output and standard error.
    pub text: String,
    pub cost: Cost,
}

/// Output goes to `log`, since a pipe would need a reader while the process runs.
pub fn run(command: &mut Command, log: &Path) -> Result<Finished> {
    let file = File::create(log)?;
    command
        .stdin(Stdio::null())
        .stdout(file.try_clone()?)
        .stderr(file);
    let started = Instant::now();
    let ended = command
        .spawn()
        .with_context(|| format!("cannot start {command:?}"))?
        .wait4()?;
    let cost = Cost {
        seconds: started.elapsed().as_secs_f64(),
        cpu_seconds: (ended.rusage.utime + ended.rusage.stime).as_secs_f64(),
        peak_bytes: ended.rusage.maxrss,
    };
    let text = String::from_utf8_lossy(&fs::read(log)?).into_owned();
    ensure!(ended.status.success(), "{command:?} failed:\n{text}");
    Ok(Finished { text, cost })
}

/// Whether a program is on the `PATH`.
pub fn is_installed(program: &str) -> bool {
    let path = std::env::var_os("PATH").unwrap_or_default();
    std::env::split_paths(&path).any(|folder| folder.join(program).is_file())
}
