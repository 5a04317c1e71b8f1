//! Classes in files and folders (Modelica 3.6, section 13.4), on disk or embedded.

use std::path::{Path, PathBuf};

use devsc_diagnostics::{Diagnostic, FileId, Severity, Span, UNREADABLE_FILE};
use devsc_ir::Type;
use rustc_hash::FxHashMap;

use super::{Definition, InstanceId, MemberId, Source, Tree, embedded};
use crate::problems::{DUPLICATE, Outcome, UNKNOWN_NAME};
use devsc_modelica_syntax::ast::{
    Annotation, Argument, Class, ElementKind, File, Identifier, Restriction,
};
use devsc_modelica_syntax::{parse_annotation, parse_file};

const PACKAGE_FILE: &str = "package.mo";

/// A `.mo` file or a package's folder.
#[derive(Clone, Debug)]
pub struct Location {
    path: PathBuf,
    is_embedded: bool,
}

#[derive(Default)]
pub struct Roots<'a> {
    pub classes: FxHashMap<&'a str, MemberId>,
    /// The text of each file that has been parsed.
    texts: FxHashMap<FileId, &'a str>,
}

impl Location {
    fn embedded(path: impl Into<PathBuf>) -> Location {
        let (path, is_embedded) = (path.into(), true);
        Location { path, is_embedded }
    }

    fn on_disk(path: impl Into<PathBuf>) -> Location {
        let (path, is_embedded) = (path.into(), false);
        Location { path, is_embedded }
    }

    fn is_file(&self) -> bool {
        self.path.extension().is_some_and(|found| found == "mo")
    }

    fn with_path(&self, path: PathBuf) -> Location {
        Location { path, ..*self }
    }

    /// The class's name, and the version that may follow it: `Modelica 4.0.0`.
    fn name_and_version(&self) -> Option<(&str, &str)> {
        let name = self.path.file_name()?.to_str()?;
        let name = name.strip_suffix(".mo").unwrap_or(name);
        Some(name.split_once(' ').unwrap_or((name, "")))
    }
}

fn enclosing(folder: &Path) -> PathBuf {
    match (folder.file_name(), folder.parent()) {
        (Some(_), Some(parent)) => parent.to_path_buf(),
        _ => folder.join(".."),
    }
}

impl<'a> Tree<'a, '_> {
    /// Makes the classes of the user's files visible, then the libraries. Gives the former.
    pub fn open(&mut self, files: &[FileId]) -> Outcome<Vec<MemberId>> {
        let types = [
            ("Real", Type::Real),
            ("Integer", Type::Int),
            ("Boolean", Type::Bool),
            ("String", Type::Text),
        ];
        for (name, ty) in types {
            self.add_top_level(name, Source::Predefined(ty));
        }
        let parsed: Vec<Outcome<File>> = files.iter().map(|&file| self.parse(file)).collect();
        let parsed: Vec<File> = parsed.into_iter().collect::<Outcome<_>>()?;
        let mut folders = Vec::new();
        let mut given = Vec::new();
        for (&id, file) in files.iter().zip(&parsed) {
            let path = self.reporter.context.sources[id].path();
            let beside = path.parent().unwrap_or(Path::new("")).to_path_buf();
            let is_package = path.file_name().is_some_and(|name| name == PACKAGE_FILE);
            let own_folder = is_package.then(|| Location::on_disk(&beside));
            let levels = file.within.len() + usize::from(is_package);
            folders.push((0..levels).fold(beside, |folder, _| enclosing(&folder)));
            for class in file.classes {
                let source = Source::Stored(class, own_folder.clone());
                given.push((file.within, self.add_member(class.name.text, None, source)));
            }
        }
        for &(_, member) in given.iter().filter(|(within, _)| within.is_empty()) {
            self.claim_top_level(member)?;
        }
        let classes = parsed.iter().flat_map(|file| file.classes);
        let uses: Vec<_> = classes.flat_map(|class| self.uses(class)).collect();
        self.add_libraries(folders, &uses);
        for &(within, member) in given.iter().filter(|(within, _)| !within.is_empty()) {
            self.place_within(within, member)?;
        }
        Ok(given.into_iter().map(|(_, member)| member).collect())
    }

    fn claim_top_level(&mut self, member: MemberId) -> Outcome<()> {
        let Some(first) = self.roots.classes.insert(self.members[member].name, member) else {
            return Ok(());
        };
        let member = &self.members[member];
        let message = format!("`{}` is declared twice", member.name);
        let problem = Diagnostic::error(DUPLICATE, member.span(), message);
        Err((self.reporter).report(problem.also(self.members[first].span(), "first here")))
    }

    /// The first folder that has a name wins, and in one folder the version that is asked for.
    fn add_libraries(&mut self, folders: Vec<PathBuf>, uses: &[(&str, String)]) {
        let mut locations: Vec<Location> = folders.into_iter().map(Location::on_disk).collect();
        for path in &self.reporter.context.search_paths {
            let is_package = self.reporter.context.files.exists(&path.join(PACKAGE_FILE));
            let folder = if is_package {
                enclosing(path)
            } else {
                path.clone()
            };
            locations.push(Location::on_disk(folder));
        }
        locations.push(Location::embedded(""));
        for folder in locations {
            let mut classes = self.classes_in(&folder);
            classes.reverse();
            classes.sort_by_key(|(name, location)| {
                let version = location
                    .name_and_version()
                    .map_or("", |(_, version)| version);
                let is_asked_for = |(library, wanted): &(&str, String)| {
                    library == name && version.starts_with(wanted.as_str())
                };
                (!uses.iter().any(is_asked_for), !version.is_empty())
            });
            for (name, location) in classes {
                self.add_top_level(name, Source::Unread(location));
            }
        }
    }

    fn add_top_level(&mut self, name: &'a str, source: Source<'a>) {
        if !self.roots.classes.contains_key(name) {
            let member = self.add_member(name, None, source);
            self.roots.classes.insert(name, member);
        }
    }

    /// The libraries and versions of a class's `uses` annotation.
    fn uses(&mut self, class: &'a Class<'a>) -> Vec<(&'a str, String)> {
        let Some(uses) = self.class_annotation(class, "uses") else {
            return Vec::new();
        };
        let libraries = uses.modification().arguments.iter();
        let versions = libraries.filter_map(|library| {
            let version = library.named("version")?.modification().value?.as_text()?;
            Some((library.name.text, version))
        });
        versions.collect()
    }

    /// A file whose package is nowhere to be found is taken to stand alone.
    fn place_within(&mut self, within: &[Identifier], member: MemberId) -> Outcome<()> {
        let Some(outermost) = self.top_level(within[0].text) else {
            self.roots.classes.insert(self.members[member].name, member);
            return Ok(());
        };
        let package = self.follow(outermost, &within[1..])?;
        let inside = self.interior(package, within[0].span)?;
        let scope = self.instances[inside].scope;
        self.members[member].scope = Some(scope);
        self.adopt(scope, member);
        Ok(())
    }

    pub fn top_level(&self, name: &str) -> Option<MemberId> {
        self.roots.classes.get(name).copied()
    }

    pub(super) fn top_level_names(&self) -> impl Iterator<Item = &'a str> {
        self.roots.classes.keys().copied()
    }

    pub(super) fn classes_in(&self, folder: &Location) -> Vec<(&'a str, Location)> {
        let files = self.reporter.context.files;
        let entries = match folder.is_embedded {
            true => embedded::list(&folder.path),
            false => (files.list(&folder.path))
                .or_else(|_| files.list(&Path::new(".").join(&folder.path)))
                .unwrap_or_default(),
        };
        let classes = entries.into_iter().filter_map(|path| {
            let location = folder.with_path(path);
            let holds_class = match location.is_file() {
                true => !location.path.ends_with(PACKAGE_FILE),
                false => folder.is_embedded || files.exists(&location.path.join(PACKAGE_FILE)),
            };
            let (name, _) = location.name_and_version().filter(|_| holds_class)?;
            Some((&*self.arena.alloc_str(name), location))
        });
        classes.collect()
    }

    /// The keyword of a class, found without following its definition.
    pub fn restriction_of(&mut self, member: MemberId, span: Span) -> Outcome<Option<Restriction>> {
        self.read_member(member, span)?;
        let member = &self.members[member];
        Ok(
            match (&member.source, member.element().map(|element| element.kind)) {
                (Source::Stored(class, _), _) => Some(class.restriction),
                (_, Some(ElementKind::Class(class))) => Some(class.restriction),
                _ => None,
            },
        )
    }

    /// Parses the member's file, if it has one that is unread.
    pub(super) fn read_member(&mut self, member: MemberId, span: Span) -> Outcome<()> {
        let Source::Unread(location) = self.members[member].source.clone() else {
            return Ok(());
        };
        let (file, folder) = match location.is_file() {
            true => (location, None),
            false => (
                location.with_path(location.path.join(PACKAGE_FILE)),
                Some(location),
            ),
        };
        let class = self.read_class(&file, self.members[member].name, span)?;
        self.members[member].source = Source::Stored(class, folder);
        Ok(())
    }

    fn read_class(&mut self, file: &Location, name: &str, span: Span) -> Outcome<&'a Class<'a>> {
        let context = &mut self.reporter.context;
        let shown = file.path.display();
        let loaded = match embedded::text(&file.path).filter(|_| file.is_embedded) {
            Some(text) => Ok(context
                .sources
                .add(Path::new(embedded::ROOT).join(&file.path), text)),
            None => context.load(&file.path),
        };
        let id = loaded.map_err(|cause| {
            let message = format!("cannot read `{shown}`: {cause}");
            self.reporter.error(UNREADABLE_FILE, span, message)
        })?;
        let mut classes = self.parse(id)?.classes.iter().copied();
        classes
            .find(|class| class.name.text == name)
            .ok_or_else(|| {
                let message = format!("`{shown}` does not define `{name}`");
                self.reporter.error(UNKNOWN_NAME, span, message)
            })
    }

    fn parse(&mut self, file: FileId) -> Outcome<File<'a>> {
        let text = &*self.arena.alloc_str(&self.reporter.context.text(file));
        self.roots.texts.insert(file, text);
        parse_file(self.arena, file, text).map_err(|problem| self.reporter.report(problem))
    }

    /// Our own text for a class of the standard library that calls C code there.
    pub(super) fn native_replacement(
        &mut self,
        definition: &Definition<'a>,
    ) -> Outcome<Option<&'a Class<'a>>> {
        let name = definition.class.name;
        let full_name = || self.full_name(name.text, definition.parent);
        match embedded::replacement(name.text, full_name) {
            Some(path) if !self.is_embedded(name.span) => {
                let file = Location::embedded(path);
                self.read_class(&file, name.text, name.span).map(Some)
            }
            _ => Ok(None),
        }
    }

    fn is_embedded(&self, span: Span) -> bool {
        let file = self.reporter.context.sources.get(span.file);
        file.is_some_and(|file| file.path().starts_with(embedded::ROOT))
    }

    pub(super) fn is_embedded_package(&self, instance: InstanceId) -> bool {
        let class = self.scopes[self.instances[instance].scope].class;
        class.restriction == Restriction::Package && self.is_embedded(class.name.span)
    }

    /// The entry of a class's annotation that has this name.
    pub fn class_annotation(&mut self, class: &Class<'a>, name: &str) -> Option<&'a Argument<'a>> {
        let annotations = class.composition()?.annotations.iter();
        let mut candidates = annotations.filter(|annotation| annotation.text.contains(name));
        candidates.find_map(|&annotation| {
            let mut entries = self.entries(annotation).iter();
            entries.find(|entry| entry.name.text == name)
        })
    }

    /// An annotation changes no result but through the entries that we read, so a flaw in one is
    /// only a warning.
    fn entries(&mut self, annotation: Annotation<'a>) -> &'a [Argument<'a>] {
        let text = self.roots.texts[&annotation.span.file];
        parse_annotation(self.arena, annotation, text).unwrap_or_else(|mut problem| {
            problem.severity = Severity::Warning;
            self.reporter
                .report(problem.note("this annotation is ignored"));
            &[]
        })
    }
}
