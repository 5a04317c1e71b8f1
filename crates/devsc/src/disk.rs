//! Reading inputs from the disk, and writing outputs whole or not at all.

use std::fs::{self, File};
use std::io::{self, BufWriter, Read, Write};
use std::path::{Path, PathBuf};

use devsc_diagnostics::{Files, SourceMap};
use tempfile::TempPath;

use crate::failure::{Attempt, Failure};

pub struct Disk;

impl Files for Disk {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        File::open(path)?.take(limit).read_to_end(&mut bytes)?;
        Ok(bytes)
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let entries = fs::read_dir(or_current(folder))?;
        let mut paths = entries
            .map(|entry| Ok(folder.join(entry?.file_name())))
            .collect::<io::Result<Vec<_>>>()?;
        paths.sort();
        Ok(paths)
    }

    fn exists(&self, path: &Path) -> bool {
        path.exists()
    }
}

fn or_current(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() {
        Path::new(".")
    } else {
        folder
    }
}

/// A file that takes its name only when it is finished. `-` is standard output.
pub struct OutputFile {
    path: PathBuf,
    writer: BufWriter<Box<dyn Write>>,
    /// The file being written and the one that it will replace. Pipes and devices have none.
    draft: Option<(TempPath, PathBuf)>,
}

impl OutputFile {
    /// Refuses to replace any of `inputs`.
    pub fn create(path: &Path, inputs: &SourceMap) -> Attempt<OutputFile> {
        let target = fs::canonicalize(path).unwrap_or_else(|_| path.to_owned());
        let is_input = |input: &Path| fs::canonicalize(input).is_ok_and(|input| input == target);
        if target.is_file() && inputs.iter().any(|(_, input)| is_input(input.path())) {
            let message = format!("`{}` is an input, and would be replaced", path.display());
            return Err(Failure::usage(message, "name another output file"));
        }
        OutputFile::open(path, target).map_err(|cause| Failure::cannot("write", path, cause))
    }

    fn open(path: &Path, target: PathBuf) -> io::Result<OutputFile> {
        let (writer, draft): (Box<dyn Write>, _) = if path == Path::new("-") {
            (Box::new(io::stdout()), None)
        } else if path.starts_with("/dev") || (target.exists() && !target.is_file()) {
            (Box::new(File::options().append(true).open(path)?), None)
        } else {
            let folder = or_current(target.parent().unwrap_or(Path::new("")));
            // Made by hand, because a temporary file would be readable by its owner alone.
            let draft = tempfile::Builder::new()
                .prefix(".devsc-")
                .make_in(folder, |path| File::create_new(path))?;
            let (file, draft) = draft.into_parts();
            (Box::new(file), Some((draft, target)))
        };
        Ok(OutputFile {
            path: path.to_owned(),
            writer: BufWriter::with_capacity(1 << 16, writer),
            draft,
        })
    }

    pub fn path(&self) -> &Path {
        &self.path
    }

    /// Whether it is no pipe or device.
    pub fn is_plain_file(&self) -> bool {
        self.draft.is_some()
    }

    /// Runs `write`, and words its error.
    pub fn write_with(&mut self, write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Attempt {
        write(&mut self.writer).map_err(|cause| Failure::cannot("write", &self.path, cause))
    }

    pub fn write_text(&mut self, text: &str) -> Attempt {
        self.write_with(|writer| writer.write_all(text.as_bytes()))
    }

    pub fn finish(mut self) -> Attempt {
        self.write_with(|writer| writer.flush())?;
        drop(self.writer);
        match self.draft {
            Some((draft, target)) => draft
                .persist(target)
                .map_err(|refusal| Failure::cannot("write", &self.path, refusal.error)),
            None => Ok(()),
        }
    }
}

impl Write for OutputFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.writer.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.writer.flush()
    }
}

/// Writes all the files before any takes its name, so that a failure leaves the old ones alone.
pub fn write_all(files: &[(PathBuf, String)], inputs: &SourceMap) -> Attempt {
    let mut drafts = Vec::new();
    for (path, text) in files {
        let mut draft = OutputFile::create(path, inputs)?;
        draft.write_text(text)?;
        draft.write_with(|writer| writer.flush())?;
        drafts.push(draft);
    }
    drafts.into_iter().try_for_each(OutputFile::finish)
}
