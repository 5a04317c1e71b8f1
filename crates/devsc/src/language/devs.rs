//! `.devs`, the text form of the IR, and the way in which it imports other languages.

use devsc_diagnostics::{Context, Diagnostic, FileId, Span};
use devsc_ir::{ModelId, Module, Name, Time};
use devsc_ir_text::{Host, INVALID, Unit, parse_for};

use super::{Language, Request};
use crate::cli::options::{Setting, SourceOptions};
use crate::compile::compile_into;
use crate::failure::{Attempt, Failure};

pub const DEVS: Language = Language {
    name: "devs",
    extensions: &["devs"],
    recognizes: |text| {
        text.lines()
            .any(|line| line.starts_with("atomic ") || line.starts_with("coupled "))
    },
    horizon: Time::from_whole_seconds(86_400),
    compile,
};

fn compile(
    context: &mut Context<'_>,
    request: &mut Request<'_>,
    module: &mut Module,
) -> Attempt<ModelId> {
    let files = request.files;
    let unit = parse_for(request, context, files, module).ok_or(Failure::REPORTED)?;
    top_of(&unit, request)
}

pub fn top_of(unit: &Unit, request: &Request<'_>) -> Attempt<ModelId> {
    unit.top.ok_or_else(|| match &request.options.top {
        Some(name) => Failure::unknown_name(
            format_args!("there is no model `{name}`"),
            name,
            &unit.model_names(),
        ),
        None => {
            let start = request
                .files
                .last()
                .map_or(Span::NONE, |&file| Span::new(file, 0..0));
            Diagnostic::error(INVALID, start, "this file declares no model that can run").into()
        }
    })
}

impl Host for Request<'_> {
    fn constant(&mut self, name: &str) -> Option<String> {
        self.settings
            .extract_if(.., |setting| setting.name == name)
            .last()
            .map(|setting| setting.value)
    }

    fn top(&self) -> Option<&str> {
        self.options.top.as_deref()
    }

    fn import(
        &mut self,
        context: &mut Context<'_>,
        module: &mut Module,
        files: &[FileId],
        settings: &[(Name, String)],
        span: Span,
    ) -> Option<ModelId> {
        let importers = [self.importers, self.files].concat();
        if files.iter().any(|file| importers.contains(file)) {
            context.report(Diagnostic::error(
                INVALID,
                span,
                "this model imports itself",
            ));
            return None;
        }
        let mut options = SourceOptions::default();
        for (name, value) in settings.iter().cloned() {
            match name.as_str() {
                "top" => options.top = Some(value),
                "lang" => options.lang = Some(value),
                _ => options.settings.push(Setting {
                    name: name.into(),
                    value,
                }),
            }
        }
        let failure = match compile_into(context, module, &options, files, &importers) {
            Ok(lowered) => return Some(lowered.top),
            Err(failure) => failure,
        };
        context.diagnostics.extend(failure.located(INVALID, span));
        None
    }
}
