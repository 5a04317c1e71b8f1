//! `.mo`, Modelica.

use devsc_diagnostics::Context;
use devsc_ir::{ModelId, Module, Time};
use devsc_modelica::{Options, Setting};

use super::{Language, Request};
use crate::cli::options;
use crate::failure::{Attempt, Failure};

pub const MODELICA: Language = Language {
    name: "modelica",
    extensions: &["mo"],
    recognizes: |text| {
        let first = text
            .split([' ', '\t', '\n', ';'])
            .find(|word| !word.is_empty());
        matches!(first, Some("within" | "model" | "package" | "block"))
            && text.trim_end().ends_with(';')
    },
    horizon: Time::SECOND,
    compile,
};

fn borrowed(options::Setting { name, value }: &options::Setting) -> Setting<'_> {
    Setting { name, value }
}

fn compile(
    context: &mut Context<'_>,
    request: &mut Request<'_>,
    module: &mut Module,
) -> Attempt<ModelId> {
    if let Some(paths) = std::env::var_os("MODELICAPATH") {
        let folders = std::env::split_paths(&paths);
        (context.search_paths).extend(folders.filter(|folder| !folder.as_os_str().is_empty()));
    }
    let settings: Vec<Setting> = request.settings.iter().map(borrowed).collect();
    let options = Options {
        top: request.options.top.as_deref(),
        settings: &settings,
    };
    let model = devsc_modelica::compile(context, request.files, options, module);
    (request.settings).retain(|setting| !borrowed(setting).is_modifier());
    model.ok_or(Failure::REPORTED)
}
