//! Where atomic classes come from: the side file, CD++'s own library, or the user's `.devs` files.

use std::path::{Path, PathBuf};

use devsc_diagnostics::{Diagnostic, FileId};
use devsc_ir::{ModelId, Name};
use devsc_rules::Word;
use devsc_rules::written::LIBRARY_PREFIX;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::UNKNOWN_CLASS;
use crate::reader::Reader;

/// The name of each file, its classes and its text.
const LIBRARY: [(&str, &[&str], &str); 5] = [
    (
        "queueing",
        &["Generator", "Queue", "CPU", "Transducer"],
        include_str!("../library/queueing.devs"),
    ),
    (
        "qss",
        &["QSS1", "QSS2", "QSS3"],
        include_str!("../library/qss.devs"),
    ),
    (
        "moore",
        &["MooreState"],
        include_str!("../library/moore.devs"),
    ),
    (
        "petri",
        &["pnPlace", "pnTrans"],
        include_str!("../library/petri.devs"),
    ),
    (
        "signal",
        &["Signal"],
        include_str!("../library/signal.devs"),
    ),
];

#[derive(Default)]
pub struct Classes {
    /// Every model of the files read so far, by its name in lower case. The first one counts.
    declared: FxHashMap<Name, ModelId>,
    /// What each class of the `.ma` has turned out to be, by its name in lower case.
    resolved: FxHashMap<Name, Option<ModelId>>,
    files: FxHashSet<FileId>,
}

impl Classes {
    pub fn named(&self, name: &str) -> Option<ModelId> {
        self.declared
            .get(name.to_ascii_lowercase().as_str())
            .copied()
    }

    fn own_or_library(&self, name: &str) -> Option<ModelId> {
        self.named(name)
            .or_else(|| self.named(&format!("{LIBRARY_PREFIX}{name}")))
    }
}

impl Reader<'_, '_> {
    /// The class that the entry of a `components` list names after its `@`.
    pub fn class(&mut self, entry: &Word, name: &str) -> Option<ModelId> {
        let key = Name::from(name.to_ascii_lowercase());
        if let Some(&known) = self.classes.resolved.get(&key) {
            return known;
        }
        let found = self.search(entry, name);
        self.classes.resolved.insert(key, found);
        found
    }

    pub fn load_classes(&mut self, file: FileId) -> Option<()> {
        if self.classes.files.insert(file) {
            let unit = devsc_ir_text::parse(self.context, file, self.module)?;
            let mut models: Vec<(Name, ModelId)> = unit.models.into_iter().collect();
            models.sort_by_key(|(_, id)| *id);
            for (name, id) in models {
                self.classes
                    .declared
                    .entry(name.to_ascii_lowercase().into())
                    .or_insert(id);
            }
        }
        Some(())
    }

    fn search(&mut self, entry: &Word, name: &str) -> Option<ModelId> {
        if let Some(written) = self
            .side_file
            .as_ref()
            .and(self.classes.own_or_library(name))
        {
            return Some(written);
        }
        // Many models come with a `Queue` of their own, so a file of that name goes first.
        let near = self.document.files[0];
        if let Some(path) = self.context.find(&format!("{name}.devs"), near) {
            let file = self
                .context
                .load_named(&path.file_name()?.to_string_lossy(), entry.span)?;
            self.load_classes(file)?;
        }
        if self.classes.own_or_library(name).is_none()
            && let Some(class) = self.library_class(name)
        {
            return class;
        }
        let mut candidates = self.devs_files(near).into_iter();
        while self.classes.own_or_library(name).is_none() {
            let Some(path) = candidates.next() else {
                return self.fail(self.unknown_class(entry, name));
            };
            // A file that does not declare the class may be faulty without harm.
            if let Ok(file) = self.context.load(&path)
                && seems_to_declare(&self.context.text(file), name)
            {
                self.load_classes(file)?;
            }
        }
        self.classes.own_or_library(name)
    }

    /// `None` if CD++ has no such class. Several `.ma` files in one module share the library.
    fn library_class(&mut self, name: &str) -> Option<Option<ModelId>> {
        let (file, class, text) = LIBRARY.iter().find_map(|(file, classes, text)| {
            let class = classes
                .iter()
                .find(|class| class.eq_ignore_ascii_case(name))?;
            Some((file, format!("{LIBRARY_PREFIX}{class}"), text))
        })?;
        if self.module.model_named(&class).is_none() {
            let file = format!("<cdpp>/{file}.devs");
            devsc_ir_text::parse_embedded(self.context, &file, text, self.module);
        }
        Some(self.module.model_named(&class))
    }

    /// The `.devs` files beside a file, then those on the search paths.
    fn devs_files(&self, near: FileId) -> Vec<PathBuf> {
        let beside = self.context.sources[near].path().parent();
        let folders = beside
            .into_iter()
            .chain(self.context.search_paths.iter().map(PathBuf::as_path));
        let is_devs = |path: &Path| {
            path.extension()
                .is_some_and(|it| it.eq_ignore_ascii_case("devs"))
        };
        (folders.flat_map(|folder| self.context.files.list(folder).unwrap_or_default()))
            .filter(|path| is_devs(path))
            .collect()
    }

    fn unknown_class(&self, entry: &Word, name: &str) -> Diagnostic {
        let example = format!(
            "where CD++ needs a C++ class, write `{name}.devs` beside this file or on a `-L` path:\n\
             atomic {name} {{\n    \
                 parameter delay = 1s;\n    \
                 input in: real;\n    \
                 output out: real;\n    \
                 state job = 0.0;\n    \
                 state busy = false;\n    \
                 advance if busy {{ delay }} else {{ infinity }};\n    \
                 external {{ on in(value) {{ job = value; busy = true; }} }}\n    \
                 output {{ send out(job); }}\n    \
                 internal {{ busy = false; }}\n\
             }}"
        );
        let known = LIBRARY.iter().flat_map(|(_, classes, _)| *classes);
        let problem = entry.error(UNKNOWN_CLASS, format!("there is no atomic class `{name}`"));
        // One example is enough for a model that lacks twenty classes.
        match self.classes.resolved.values().all(Option::is_some) {
            true => problem.note(example).suggest(name, known),
            false => problem.suggest(name, known),
        }
    }
}

fn seems_to_declare(text: &str, name: &str) -> bool {
    let words = text.split(|letter: char| letter.is_whitespace() || "`{".contains(letter));
    let words = words.filter(|word| !word.is_empty());
    (words.clone().zip(words.skip(1))).any(|(keyword, word)| {
        matches!(keyword, "atomic" | "coupled") && word.eq_ignore_ascii_case(name)
    })
}
