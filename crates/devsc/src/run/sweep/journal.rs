//! The finished runs of a sweep, kept beside its table until that is written.
//!
//! The first line says which sweep it is, and each further line is one run. All are JSON.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::{Path, PathBuf};

use devsc_diagnostics::SourceMap;
use devsc_rules::written::checksum;
use serde_json::{Value, json};

use super::worker::Outcome;
use crate::failure::{Attempt, Failure};

const FORMAT: u32 = 1;

pub struct Journal {
    path: PathBuf,
    file: File,
}

impl Journal {
    /// Fills in the outcomes that an earlier start of the same sweep has left.
    pub fn open(
        table: &Path,
        sources: &SourceMap,
        outcomes: &mut [Option<Outcome>],
    ) -> Attempt<Journal> {
        let path = table.with_added_extension("sweep");
        let cannot = |cause: io::Error| Failure::cannot("use", &path, cause);
        let mut file = File::options()
            .read(true)
            .append(true)
            .create(true)
            .open(&path)
            .map_err(cannot)?;
        file.try_lock().or_else(|refusal| match refusal {
            std::fs::TryLockError::WouldBlock => {
                Err(Failure::cannot("use", &path, "another sweep is writing it"))
            }
            // Some network file systems have no locks.
            std::fs::TryLockError::Error(_) => Ok(()),
        })?;
        let mut bytes = Vec::new();
        file.read_to_end(&mut bytes).map_err(cannot)?;

        let identity = identity(sources);
        if bytes.is_empty() {
            file.write_all(format!("{identity}\n").as_bytes())
                .map_err(cannot)?;
            return Ok(Journal { path, file });
        }
        let mut lines = bytes.split_inclusive(|&byte| byte == b'\n');
        let header = lines.next().unwrap_or_default();
        if parse(header) != Some(identity) {
            return Err(Failure::usage(
                format_args!(
                    "`{}` belongs to a sweep with other files or options",
                    path.display()
                ),
                "finish that sweep, delete the file, or name another table",
            ));
        }
        // A sweep that was killed may have left half a line.
        let mut whole = header.len();
        for line in lines {
            let Some((run, outcome)) = entry(line).filter(|(run, _)| *run < outcomes.len()) else {
                break;
            };
            outcomes[run] = Some(outcome);
            whole += line.len();
        }
        file.set_len(whole as u64).map_err(cannot)?;
        Ok(Journal { path, file })
    }

    pub fn add(&mut self, run: usize, outcome: &Outcome) -> Attempt {
        let entry = json!({ "run": run, "samples": outcome.samples, "error": outcome.error });
        let written = self.file.write_all(format!("{entry}\n").as_bytes());
        written.map_err(|cause| Failure::cannot("write", &self.path, cause))
    }

    pub fn remove(self) -> Attempt {
        drop(self.file);
        std::fs::remove_file(&self.path)
            .map_err(|cause| Failure::cannot("remove", &self.path, cause))
    }
}

/// All that the results depend on: the command, apart from `--threads`, and the user's files.
fn identity(sources: &SourceMap) -> Value {
    let mut arguments = Vec::new();
    let mut words = std::env::args_os()
        .skip(1)
        .map(|word| word.to_string_lossy().into_owned());
    while let Some(word) = words.next() {
        if word == "--threads" {
            words.next();
        } else if !word.starts_with("--threads=") {
            arguments.push(word);
        }
    }
    let files = sources.iter().filter(|(_, file)| file.path().is_file());
    let checksums: Vec<String> = files
        .map(|(_, file)| format!("{:016x}", checksum(file.text())))
        .collect();
    json!({ "format": FORMAT, "arguments": arguments, "checksums": checksums })
}

fn parse(line: &[u8]) -> Option<Value> {
    serde_json::from_slice(line.strip_suffix(b"\n")?).ok()
}

fn entry(line: &[u8]) -> Option<(usize, Outcome)> {
    let mut entry = parse(line)?;
    let mut take = |key: &str| entry.get_mut(key).map(Value::take);
    let run = serde_json::from_value(take("run")?).ok()?;
    let samples = serde_json::from_value(take("samples")?).ok()?;
    let error = serde_json::from_value(take("error")?).ok()?;
    Some((run, Outcome { samples, error }))
}
