//! `.devs`, the text form of the IR.

use devsc_diagnostics::{Context, Diagnostic, Span};
use devsc_ir::{ModelId, Module, Time};
use devsc_ir_text::{INVALID, Unit, parse_after};

use super::{Language, Request};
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

/// Each file may use what the files before it declare.
fn compile(
    context: &mut Context<'_>,
    request: &mut Request<'_>,
    module: &mut Module,
) -> Attempt<ModelId> {
    let mut unit = Unit::default();
    for &file in request.files {
        unit = parse_after(unit, context, file, module).ok_or(Failure::REPORTED)?;
    }
    let Some(name) = &request.options.top else {
        let start = request
            .files
            .last()
            .map_or(Span::NONE, |&file| Span::new(file, 0..0));
        return unit.top.ok_or_else(|| {
            Diagnostic::error(INVALID, start, "this file declares no model").into()
        });
    };
    unit.model(name).ok_or_else(|| {
        let mut known: Vec<_> = unit.models.keys().collect();
        known.sort();
        Failure::unknown_name(format_args!("there is no model `{name}`"), name, &known)
    })
}
