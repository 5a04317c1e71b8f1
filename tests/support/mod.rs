//! Running the built programs in a scratch folder, as a user would.

#![allow(dead_code, reason = "each test program uses its own part of this")]
#![allow(clippy::unwrap_used, reason = "a test may panic")]

use std::fs;
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

use tempfile::TempDir;

pub struct Folder(TempDir);

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn with(self, name: &str, contents: impl AsRef<[u8]>) -> Folder {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
        self
    }

    /// Copies in a file of `examples/`.
    pub fn with_example(self, name: &str) -> Folder {
        self.with(
            name,
            fs::read(repository().join("examples").join(name)).unwrap(),
        )
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    /// One column of a CSV file, as text.
    pub fn column(&self, name: &str, title: &str) -> Vec<String> {
        let mut reader = csv::Reader::from_path(self.path(name)).unwrap();
        let position = reader
            .headers()
            .unwrap()
            .iter()
            .position(|known| known == title)
            .unwrap();
        reader
            .records()
            .map(|row| row.unwrap()[position].to_owned())
            .collect()
    }

    pub fn numbers(&self, name: &str, title: &str) -> Vec<f64> {
        self.column(name, title)
            .iter()
            .map(|text| text.parse().unwrap())
            .collect()
    }

    /// A command that starts one of the built programs in this folder.
    pub fn command(&self, program: &str) -> Command {
        let name = format!("{program}{}", std::env::consts::EXE_SUFFIX);
        let mut command = Command::new(Path::new(env!("CARGO_BIN_EXE_devsc")).with_file_name(name));
        command.current_dir(self.0.path()).stdin(Stdio::null());
        command
    }

    /// Runs a program with its arguments, which are split at spaces.
    pub fn run(&self, line: &str) -> Ran {
        self.run_words(&line.split_whitespace().collect::<Vec<_>>())
    }

    pub fn run_words(&self, words: &[&str]) -> Ran {
        let output = self.command(words[0]).args(&words[1..]).output().unwrap();
        Ran {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The standard output of a command that must succeed.
    #[track_caller]
    pub fn succeed(&self, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, Some(0), "{line}\n{}", ran.stderr);
        ran.stdout
    }

    /// The standard error of a command that must end with this status.
    #[track_caller]
    pub fn fail(&self, status: i32, line: &str) -> String {
        let ran = self.run(line);
        assert_eq!(ran.status, Some(status), "{line}\n{}", ran.stderr);
        ran.stderr
    }
}
