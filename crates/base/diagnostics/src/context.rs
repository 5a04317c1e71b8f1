//! What every stage of one compilation shares.

use std::io;
use std::path::{Component, Path, PathBuf};
use std::sync::Arc;

use crate::{
    DecodeError, Diagnostic, Diagnostics, FILE_SIZE, FileId, Files, Limit, Limits, SourceMap, Span,
    UNREADABLE_FILE, decode,
};

#[derive(Debug, thiserror::Error)]
pub enum LoadError {
    #[error(transparent)]
    Read(#[from] io::Error),
    #[error(transparent)]
    Decode(#[from] DecodeError),
    #[error("it has more than {0} bytes; {cure}", cure = FILE_SIZE.cure())]
    TooLarge(u64),
}

pub struct Context<'a> {
    pub files: &'a dyn Files,
    /// The folders given with `-L`.
    pub search_paths: Vec<PathBuf>,
    pub limits: Limits,
    pub sources: SourceMap,
    pub diagnostics: Diagnostics,
}

impl<'a> Context<'a> {
    pub fn new(files: &'a dyn Files) -> Context<'a> {
        Context {
            files,
            search_paths: Vec::new(),
            limits: Limits::default(),
            sources: SourceMap::default(),
            diagnostics: Diagnostics::default(),
        }
    }

    pub fn text(&self, file: FileId) -> Arc<str> {
        Arc::clone(self.sources[file].text())
    }

    pub fn report(&mut self, diagnostic: Diagnostic) {
        self.diagnostics.push(diagnostic);
    }

    /// The value, or `None` once its problem is reported.
    pub fn accept<T>(&mut self, result: Result<T, Diagnostic>) -> Option<T> {
        result.map_err(|problem| self.report(problem)).ok()
    }

    /// `None`, with a report, if `amount` is past the limit.
    pub fn within(&mut self, limit: &Limit, amount: u64, span: Span) -> Option<()> {
        self.accept(self.limits.check(limit, amount, span))
    }

    /// Reads and decodes a file. A path that was loaded before keeps its id.
    pub fn load(&mut self, path: &Path) -> Result<FileId, LoadError> {
        if let Some((id, _)) = self.sources.iter().find(|(_, file)| file.path() == path) {
            return Ok(id);
        }
        // Spans are 32 bits wide, and decoding can triple a file's length.
        let most = self.limits.get(FILE_SIZE).min(u64::from(u32::MAX / 3));
        let bytes = self.files.read(path, most + 1)?;
        if bytes.len() as u64 > most {
            return Err(LoadError::TooLarge(most));
        }
        Ok(self.sources.add(path, decode(&bytes)?))
    }

    /// Loads the file that the source names at `span`, or reports why it cannot.
    pub fn load_named(&mut self, name: &str, span: Span) -> Option<FileId> {
        let Some(path) = self.find(name, span.file) else {
            let problem = Diagnostic::error(UNREADABLE_FILE, span, format!("cannot find `{name}`"))
                .note("it is neither beside this file nor on a `-L` path");
            self.report(problem);
            return None;
        };
        let loaded = self.load(&path).map_err(|cause| {
            let message = format!("cannot read `{}`: {cause}", path.display());
            Diagnostic::error(UNREADABLE_FILE, span, message)
        });
        self.accept(loaded)
    }

    /// Looks for `name` beside the file `near`, then on the search paths, ignoring case.
    pub fn find(&self, name: &str, near: FileId) -> Option<PathBuf> {
        let name = PathBuf::from(name.replace('\\', "/"));
        let beside = self.sources.get(near).and_then(|file| file.path().parent());
        beside
            .into_iter()
            .chain(self.search_paths.iter().map(PathBuf::as_path))
            .find_map(|folder| self.find_in(folder, &name))
    }

    fn find_in(&self, folder: &Path, name: &Path) -> Option<PathBuf> {
        let mut found = folder.to_path_buf();
        for part in name.components() {
            let exact = found.join(part);
            found = match part {
                Component::Normal(wanted) if !self.files.exists(&exact) => {
                    let wanted = wanted.to_string_lossy().to_lowercase();
                    self.files.list(&found).ok()?.into_iter().find(|entry| {
                        let name = entry.file_name().unwrap_or_default();
                        name.to_string_lossy().to_lowercase() == wanted
                    })?
                }
                _ => exact,
            };
        }
        Some(found)
    }

    /// Every diagnostic so far, drawn without colour.
    pub fn rendered(&self) -> String {
        let all = self.diagnostics.as_slice().iter();
        all.map(|problem| problem.render(&self.sources, false))
            .collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::MemoryFiles;

    #[test]
    fn named_files_are_found_beside_their_namer_in_any_case() {
        let files = MemoryFiles::default()
            .with("models/life.ma", "data\\GLIDER.val")
            .with("models/Data/glider.VAL", "(0,0) = 1\r\n");
        let mut context = Context::new(&files);
        let model = context.load(Path::new("models/life.ma")).unwrap();
        let span = Span::new(model, 0..15);

        let values = context.load_named("data\\GLIDER.val", span).unwrap();
        assert_eq!(&*context.text(values), "(0,0) = 1\n");

        assert_eq!(context.load_named("gun.val", span), None);
        assert!(context.rendered().contains("cannot find `gun.val`"));
        assert!(context.rendered().contains("models/life.ma:1:1"));
    }

    #[test]
    fn a_file_past_the_limit_is_refused() {
        let files = MemoryFiles::default().with("big.ma", "12345");
        let mut context = Context::new(&files);
        context.limits.set(FILE_SIZE, 4);
        let refusal = context.load(Path::new("big.ma")).unwrap_err();
        assert!(refusal.to_string().contains("--limit file-size=N"));
    }
}
