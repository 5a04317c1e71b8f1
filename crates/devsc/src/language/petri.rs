//! Petri nets: `.pn`, PNML, TAPAAL and Tina.

use devsc_diagnostics::{Context, FileId};
use devsc_ir::{ModelId, Module, Time};
use devsc_petri::Net;

use super::{Language, Request};
use crate::cli::options::SourceOptions;
use crate::failure::{Attempt, Failure};

pub const PETRI: Language = Language {
    name: "petri",
    extensions: &["pn", "pnml", "tapn", "net", "xml"],
    recognizes: devsc_petri::recognizes,
    horizon: Time::from_whole_seconds(86_400),
    compile,
};

/// The checked net, with its parameters set.
pub fn read(context: &mut Context<'_>, files: &[FileId], options: &SourceOptions) -> Attempt<Net> {
    let mut net =
        devsc_petri::read(context, files, options.top.as_deref()).ok_or(Failure::REPORTED)?;
    for setting in &options.settings {
        net.set(&setting.name, &setting.value)
            .map_err(|error| setting.refusal(error))?;
    }
    devsc_petri::check(context, &net).ok_or(Failure::REPORTED)?;
    Ok(net)
}

fn compile(
    context: &mut Context<'_>,
    request: &mut Request<'_>,
    module: &mut Module,
) -> Attempt<ModelId> {
    let net = request
        .net
        .insert(read(context, request.files, request.options)?);
    request.settings.clear();
    devsc_petri::lower(context, net, module).ok_or(Failure::REPORTED)
}
