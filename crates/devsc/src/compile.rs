//! From the files on a command line to a model in the IR.

use std::path::Path;
use std::sync::Arc;

use devsc_diagnostics::{Context, FileId};
use devsc_ir::{Model, ModelId, Module, SettingError};

use crate::cli::options::{Setting, SourceOptions};
use crate::failure::{Attempt, Failure};
use crate::language::{Language, Request};

pub struct Compiled {
    pub module: Arc<Module>,
    pub top: ModelId,
    pub language: &'static Language,
    /// The first file's name without its extension. Outputs are named after it.
    pub stem: String,
    /// The geometry, if the source is a traffic plan.
    #[cfg(feature = "atlas")]
    pub city: Option<devsc_atlas::city::City>,
    #[cfg(feature = "fsm")]
    pub machine: Option<devsc_fsm::Machine>,
    #[cfg(feature = "petri")]
    pub net: Option<devsc_petri::Net>,
}

impl Compiled {
    pub fn model(&self) -> &Model {
        &self.module[self.top]
    }
}

/// Sets the search paths and the limits, and loads the files that the options name.
pub fn open(context: &mut Context<'_>, options: &SourceOptions) -> Attempt<Vec<FileId>> {
    context.search_paths.clone_from(&options.search_paths);
    for &(limit, value) in &options.limits {
        context.limits.set(limit, value);
    }
    options
        .files
        .iter()
        .map(|path| load(context, path))
        .collect()
}

pub fn compile(context: &mut Context<'_>, options: &SourceOptions) -> Attempt<Compiled> {
    let files = open(context, options)?;
    let mut module = Module::default();
    let Lowered {
        top,
        language,
        #[cfg(feature = "atlas")]
        city,
        #[cfg(feature = "fsm")]
        machine,
        #[cfg(feature = "petri")]
        net,
    } = compile_into(context, &mut module, options, &files, &[])?;
    #[cfg(feature = "equations")]
    crate::circuits::warn_of_dangling_pins(context, &module, top);
    let stem = options.files[0]
        .file_stem()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    Ok(Compiled {
        module: Arc::new(module),
        top,
        language,
        stem,
        #[cfg(feature = "atlas")]
        city,
        #[cfg(feature = "fsm")]
        machine,
        #[cfg(feature = "petri")]
        net,
    })
}

/// What a frontend has added to a module.
pub struct Lowered {
    pub top: ModelId,
    language: &'static Language,
    #[cfg(feature = "atlas")]
    city: Option<devsc_atlas::city::City>,
    #[cfg(feature = "fsm")]
    machine: Option<devsc_fsm::Machine>,
    #[cfg(feature = "petri")]
    net: Option<devsc_petri::Net>,
}

/// Runs the frontend of the files' language, verifies its work and applies the settings.
pub fn compile_into(
    context: &mut Context<'_>,
    module: &mut Module,
    options: &SourceOptions,
    files: &[FileId],
    importers: &[FileId],
) -> Attempt<Lowered> {
    let language = language_of(context, options, files)?;
    let mark = module.mark();
    let mut request = Request {
        files,
        options,
        importers,
        settings: options.settings.clone(),
        #[cfg(feature = "atlas")]
        city: None,
        #[cfg(feature = "fsm")]
        machine: None,
        #[cfg(feature = "petri")]
        net: None,
    };
    let mut top = (language.compile)(context, &mut request, module)?;
    if !context.diagnostics.has_errors() {
        // The engines rely on the verifier's rules, so no frontend is taken on trust.
        context
            .diagnostics
            .extend(devsc_ir::verify_since(module, mark));
    }
    if context.diagnostics.has_errors() {
        return Err(Failure::REPORTED);
    }
    #[cfg(feature = "atlas")]
    if request.city.is_none() {
        options.plan.refuse()?;
    }
    for setting in &request.settings {
        top = module
            .set_parameter(top, &setting.name, &setting.value)
            .map_err(|error| setting.refusal(error))?;
    }
    Ok(Lowered {
        top,
        language,
        #[cfg(feature = "atlas")]
        city: request.city,
        #[cfg(feature = "fsm")]
        machine: request.machine,
        #[cfg(feature = "petri")]
        net: request.net,
    })
}

pub fn language_of(
    context: &Context<'_>,
    options: &SourceOptions,
    files: &[FileId],
) -> Attempt<&'static Language> {
    let first = files
        .first()
        .ok_or_else(|| Failure::usage("no file is named", "name the file of a model"))?;
    match &options.lang {
        Some(name) => Language::named(name),
        None => Language::of(context.sources[*first].path(), &context.text(*first)),
    }
}

/// Loads a file that the command line names.
pub fn load(context: &mut Context<'_>, path: &Path) -> Attempt<FileId> {
    context
        .load(path)
        .map_err(|cause| Failure::cannot("read", path, cause))
}

impl Setting {
    pub fn refusal(&self, error: SettingError) -> Failure {
        let Setting { name, value } = self;
        match error {
            SettingError::Unknown(known) => Failure::unknown_name(
                format_args!("there is no parameter `{name}` to set"),
                name,
                &known,
            ),
            SettingError::BadValue(why) => {
                Failure::usage(format_args!("`{name}` cannot be set to `{value}`"), why)
            }
        }
    }
}
