//! Running devsc on one test, with a time limit.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::{Duration, Instant};

use anyhow::Result;
use tempfile::TempDir;

const TIME_LIMIT: Duration = Duration::from_secs(10);

pub struct Runner {
    devsc: PathBuf,
    engine: String,
    folder: TempDir,
}

pub struct Outcome {
    /// `None` if it ran out of time or crashed.
    pub status: Option<i32>,
    pub output: String,
    pub problems: String,
}

impl Outcome {
    /// Whether the run has reached its end, be it with failed assertions.
    pub fn has_run(&self) -> bool {
        matches!(self.status, Some(0 | 3))
    }

    pub fn errors(&self) -> impl Iterator<Item = &str> {
        self.problems
            .lines()
            .filter(|line| line.starts_with("error["))
    }

    pub fn reason(&self) -> String {
        let mut lines = self
            .problems
            .lines()
            .skip_while(|line| !line.starts_with("error") && !line.contains("panicked"));
        let place = |line: &str| line.rsplit('/').next().unwrap_or_default().to_owned();
        match (lines.next(), self.status) {
            (_, None) => "out of time".to_owned(),
            (Some(error), _) => format!("{error} {}", lines.next().map(place).unwrap_or_default()),
            (None, _) => self
                .output
                .lines()
                .find(|line| line.contains("FAILED"))
                .unwrap_or("no error")
                .to_owned(),
        }
    }
}

impl Runner {
    pub fn new(devsc: &Path, engine: &str) -> Result<Runner> {
        Ok(Runner {
            devsc: devsc.to_owned(),
            engine: engine.to_owned(),
            folder: TempDir::new()?,
        })
    }

    pub fn write(&self, name: &str, text: &str) -> Result<PathBuf> {
        let path = self.folder.path().join(name);
        fs::write(&path, text)?;
        Ok(path)
    }

    pub fn check(&self, files: &[&Path], top: Option<&str>) -> Result<Outcome> {
        self.devsc(&["check"], files, top)
    }

    pub fn simulate(&self, files: &[&Path], top: Option<&str>, until: &str) -> Result<Outcome> {
        self.devsc(
            &["run", "--engine", &self.engine, "--until", until],
            files,
            top,
        )
    }

    fn devsc(&self, arguments: &[&str], files: &[&Path], top: Option<&str>) -> Result<Outcome> {
        let [output, problems] = ["stdout", "stderr"].map(|name| self.folder.path().join(name));
        let mut child = Command::new(&self.devsc)
            .args(arguments)
            .args(files)
            .args(top.into_iter().flat_map(|top| ["--top", top]))
            .current_dir(self.folder.path())
            .stdin(Stdio::null())
            .stdout(File::create(&output)?)
            .stderr(File::create(&problems)?)
            .spawn()?;
        let started = Instant::now();
        while child.try_wait()?.is_none() && started.elapsed() < TIME_LIMIT {
            std::thread::sleep(started.elapsed() / 8 + Duration::from_millis(1));
        }
        child.kill()?;
        let read = |path| fs::read(path).map(|bytes| String::from_utf8_lossy(&bytes).into_owned());
        Ok(Outcome {
            status: child.wait()?.code(),
            output: read(output)?,
            problems: read(problems)?,
        })
    }
}
