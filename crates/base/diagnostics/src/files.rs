//! What compilers may know of the file system.

use std::collections::BTreeMap;
use std::io;
use std::path::{Path, PathBuf};

/// Read access to files. Only the `devsc` crate implements it with a real disk.
pub trait Files {
    /// At most the first `limit` bytes of a file.
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>>;

    /// The paths of the files and folders directly in `folder`, sorted.
    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>>;

    fn exists(&self, path: &Path) -> bool;
}

/// Files held in memory.
#[derive(Clone, Debug, Default)]
pub struct MemoryFiles {
    contents: BTreeMap<PathBuf, Vec<u8>>,
}

impl MemoryFiles {
    pub fn with(mut self, path: impl Into<PathBuf>, contents: impl Into<Vec<u8>>) -> MemoryFiles {
        self.contents.insert(path.into(), contents.into());
        self
    }
}

impl Files for MemoryFiles {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        let bytes = self.contents.get(path).ok_or(io::ErrorKind::NotFound)?;
        let length = usize::try_from(limit).map_or(bytes.len(), |most| most.min(bytes.len()));
        Ok(bytes[..length].to_vec())
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let mut entries: Vec<PathBuf> = self
            .contents
            .keys()
            .filter_map(|path| path.strip_prefix(folder).ok()?.components().next())
            .map(|entry| folder.join(entry))
            .collect();
        entries.dedup();
        Ok(entries)
    }

    fn exists(&self, path: &Path) -> bool {
        self.contents.keys().any(|file| file.starts_with(path))
    }
}
