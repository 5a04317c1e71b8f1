//! UPPAAL's networks of timed automata. They can be verified, but not simulated.

use devsc_diagnostics::{Context, Diagnostic, Span};
use devsc_ir::{ModelId, Module, Time};

use super::{Language, Request};
use crate::failure::{Attempt, Failure};

pub const UPPAAL: Language = Language {
    name: "uppaal",
    extensions: &["xml"],
    recognizes: devsc_uppaal::recognizes,
    horizon: Time::from_whole_seconds(0),
    compile,
};

fn compile(
    context: &mut Context<'_>,
    request: &mut Request<'_>,
    _: &mut Module,
) -> Attempt<ModelId> {
    let file = request.files[0];
    devsc_uppaal::read(context, file).ok_or(Failure::REPORTED)?;
    let message = "a UPPAAL model cannot be compiled or simulated";
    let refusal = Diagnostic::error(devsc_uppaal::UNSUPPORTED, Span::new(file, 0..0), message);
    Err(refusal.help("`devsc verify` decides its queries").into())
}
