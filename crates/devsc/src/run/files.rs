//! The files that a running model reads and writes.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use devsc_diagnostics::{Context, FILE_SIZE, Files};
use devsc_interpreter::FileStore;

use crate::disk::Disk;

/// A model may read any file, but writes only below the current folder, and never over its sources.
#[derive(Debug)]
pub struct ModelFiles {
    sources: Vec<PathBuf>,
    largest: u64,
    /// The file that was written last, by the name that the model gave.
    last: Mutex<Option<(String, File)>>,
}

fn refusal(why: &str) -> io::Error {
    io::Error::new(io::ErrorKind::InvalidInput, why)
}

impl ModelFiles {
    pub fn new(context: &Context<'_>) -> ModelFiles {
        let sources = context
            .sources
            .iter()
            .filter_map(|(_, file)| fs::canonicalize(file.path()).ok());
        ModelFiles {
            sources: sources.collect(),
            largest: context.limits.get(FILE_SIZE),
            last: Mutex::new(None),
        }
    }

    /// Where a path leads, with all links followed, if the model may write there.
    fn permitted(&self, path: &Path) -> io::Result<PathBuf> {
        let here = fs::canonicalize(".")?;
        let path = here.join(path);
        let target = match (path.symlink_metadata(), path.parent().zip(path.file_name())) {
            (Err(_), Some((folder, name))) => fs::canonicalize(folder)?.join(name),
            _ => fs::canonicalize(&path)?,
        };
        if !target.starts_with(&here) {
            return Err(refusal("a model writes only below the current folder"));
        }
        if self.sources.contains(&target) {
            return Err(refusal("it is one of the model's sources"));
        }
        Ok(target)
    }
}

impl FileStore for ModelFiles {
    fn read(&self, path: &str) -> io::Result<Vec<u8>> {
        let bytes = Disk.read(Path::new(path), self.largest.saturating_add(1))?;
        if bytes.len() as u64 > self.largest {
            return Err(io::Error::other(FILE_SIZE.cure()));
        }
        Ok(bytes)
    }

    fn write(&self, path: &str, bytes: &[u8], appends: bool) -> io::Result<()> {
        let mut last = self.last.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some((_, file)) = last.as_mut().filter(|last| appends && last.0 == path) {
            return file.write_all(bytes);
        }
        let target = self.permitted(Path::new(path))?;
        let file = File::options().create(true).append(true).open(target)?;
        if !appends {
            file.set_len(0)?;
        }
        last.insert((path.to_owned(), file)).1.write_all(bytes)
    }
}
