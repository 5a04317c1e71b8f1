//! `.vhd`, VHDL and VHDL-AMS.

use devsc_diagnostics::Context;
use devsc_ir::{ModelId, Module, Time};
use devsc_vhdl::Options;

use super::{Language, Request};
use crate::failure::{Attempt, Failure};

pub const VHDL: Language = Language {
    name: "vhdl",
    extensions: devsc_vhdl::EXTENSIONS,
    recognizes: devsc_vhdl::recognizes,
    horizon: Time::SECOND,
    compile,
};

fn compile(
    context: &mut Context<'_>,
    request: &mut Request<'_>,
    module: &mut Module,
) -> Attempt<ModelId> {
    // Generics shape the design, so none is left as a parameter of the model.
    let settings: Vec<_> = request
        .settings
        .drain(..)
        .map(|it| (it.name, it.value))
        .collect();
    let options = Options {
        top: request.options.top.as_deref(),
        settings: &settings,
        most_deltas: Some(context.limits.get(devsc_simulation::STEPS_IN_INSTANT)),
    };
    let compiled =
        devsc_vhdl::compile(context, request.files, options, module).ok_or(Failure::REPORTED)?;
    match compiled
        .unused_settings
        .first()
        .map(|&position| &settings[position].0)
    {
        Some(name) => Err(Failure::unknown_name(
            format_args!("there is no generic `{name}` to set"),
            name,
            &compiled.generics,
        )),
        None => Ok(compiled.model),
    }
}
