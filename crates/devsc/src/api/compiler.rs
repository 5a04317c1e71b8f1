use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use devsc_diagnostics::{Context, Files, MemoryFiles, SourceMap};
use devsc_ir::{ModelId, Module, Time};
use devsc_simulation::Settings;

use super::atomic::Hosted;
use super::{Atomic, Error, Simulation};
use crate::cli::on_large_stack;
use crate::cli::options::{Setting, SourceOptions};
use crate::compile::compile;
use crate::disk::Disk;

/// Says what to compile. Each method does what the option of the same name does for `devsc run`.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Compiler {
    options: SourceOptions,
    texts: MemoryFiles,
}

impl Compiler {
    /// A compiler that has no file yet.
    pub fn new() -> Compiler {
        Compiler::default()
    }

    /// Adds a file. The first one's extension tells the language.
    pub fn file(mut self, path: impl Into<PathBuf>) -> Compiler {
        self.options.files.push(path.into());
        self
    }

    /// Adds a file that has this text, whether or not the disk has it.
    pub fn text(self, path: impl Into<PathBuf>, text: impl Into<String>) -> Compiler {
        let path = path.into();
        self.importable(&path, text).file(path)
    }

    /// Lets the other files import or include this text under this path.
    pub fn importable(mut self, path: impl Into<PathBuf>, text: impl Into<String>) -> Compiler {
        self.texts = self.texts.with(path, text.into());
        self
    }

    /// Names the model to compile, if the files hold several.
    pub fn top(mut self, name: impl Into<String>) -> Compiler {
        self.options.top = Some(name.into());
        self
    }

    /// Gives a parameter another value, written as on the command line.
    pub fn set(mut self, name: impl Into<String>, value: impl ToString) -> Compiler {
        self.options.settings.push(Setting {
            name: name.into(),
            value: value.to_string(),
        });
        self
    }

    /// Adds a folder in which libraries and imported files are looked for.
    pub fn search_path(mut self, folder: impl Into<PathBuf>) -> Compiler {
        self.options.search_paths.push(folder.into());
        self
    }

    /// Compiles the files. The error holds every problem that was found.
    pub fn compile(&self) -> Result<Model, Error> {
        let work = || {
            let files = TextsOverDisk(&self.texts);
            let mut context = Context::new(&files);
            let outcome = compile(&mut context, &self.options);
            let reported = context.diagnostics.as_slice();
            let compiled = outcome
                .map_err(|failure| Error::of_failure(failure, reported, &context.sources))?;
            Ok(Model {
                warnings: reported
                    .iter()
                    .map(|warning| warning.render(&context.sources, false))
                    .collect(),
                module: compiled.module,
                top: compiled.top,
                sources: Arc::new(context.sources),
                settings: Settings::default(),
            })
        };
        on_large_stack(work)
            .map_err(|cause| Error::new(format!("cannot start a thread: {cause}")))?
    }
}

struct TextsOverDisk<'a>(&'a MemoryFiles);

impl Files for TextsOverDisk<'_> {
    fn read(&self, path: &Path, limit: u64) -> io::Result<Vec<u8>> {
        self.0.read(path, limit).or_else(|_| Disk.read(path, limit))
    }

    fn list(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        let mut entries = [self.0.list(folder)?, Disk.list(folder).unwrap_or_default()].concat();
        entries.sort();
        entries.dedup();
        Ok(entries)
    }

    fn exists(&self, path: &Path) -> bool {
        self.0.exists(path) || Disk.exists(path)
    }
}

/// A compiled model. Any number of simulations can be started from it, on any thread.
#[derive(Clone)]
pub struct Model {
    module: Arc<Module>,
    top: ModelId,
    sources: Arc<SourceMap>,
    warnings: Vec<String>,
    settings: Settings,
}

impl Model {
    /// What the compiler has warned of, as the programs would show it.
    pub fn warnings(&self) -> &[String] {
        &self.warnings
    }

    /// The names of the ports that [`Simulation::inject`] takes.
    pub fn inputs(&self) -> impl Iterator<Item = &str> {
        self.module[self.top]
            .inputs
            .iter()
            .map(|port| port.name.as_str())
    }

    /// The names of the ports that messages come out of.
    pub fn outputs(&self) -> impl Iterator<Item = &str> {
        self.module[self.top]
            .outputs
            .iter()
            .map(|port| port.name.as_str())
    }

    /// The model's own stop time, if it has one.
    pub fn stop_time(&self) -> Option<Time> {
        self.module[self.top].stop_time
    }

    /// Lets Rust code stand in for the atomic model of this name, whose ports it keeps. `make` is
    /// called for each instance, when a simulation starts.
    pub fn implement<A: Atomic + 'static>(
        &mut self,
        name: &str,
        make: impl Fn() -> A + Send + Sync + 'static,
    ) -> Result<(), Error> {
        let Some(model) = self
            .module
            .model_named(name)
            .filter(|&id| self.module[id].as_atomic().is_some())
        else {
            let atomics = self
                .module
                .models()
                .iter()
                .filter(|model| model.as_atomic().is_some());
            return Err(Error::unknown(
                "atomic model",
                name,
                &atomics.map(|model| &model.name).collect::<Vec<_>>(),
            ));
        };
        self.settings
            .stand_ins
            .insert(model, move |setup| Box::new(Hosted::new(make(), setup)));
        Ok(())
    }

    /// Starts a simulation at time zero. One seed always gives one run.
    pub fn start(&self, seed: u64) -> Result<Simulation, Error> {
        let mut settings = Settings {
            seed,
            ..self.settings.clone()
        };
        settings.options.horizon = self.stop_time();
        let started =
            devsc_simulation::Simulation::new(Arc::clone(&self.module), self.top, &settings);
        let inner = started.map_err(|problems| Error::of_problems(&problems, &self.sources))?;
        Ok(Simulation::new(inner, Arc::clone(&self.sources)))
    }
}
