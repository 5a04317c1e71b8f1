//! UML activities.

use devsc_diagnostics::Context;
use devsc_ir::{ModelId, Module};

use super::devs::{DEVS, top_of};
use super::{Language, Request};
use crate::failure::{Attempt, Failure};

pub const ACTIVITY: Language = Language {
    name: "activity",
    extensions: &["act", "uml", "xmi", "xml"],
    recognizes: |text| {
        devsc_activity::is_xmi(text) || text.lines().any(|line| line.starts_with("activity "))
    },
    horizon: DEVS.horizon,
    compile,
};

fn compile(
    context: &mut Context<'_>,
    request: &mut Request<'_>,
    module: &mut Module,
) -> Attempt<ModelId> {
    let generated = devsc_activity::expand(context, request.files).ok_or(Failure::REPORTED)?;
    let unit = devsc_ir_text::parse_generated(request, context, &generated, module)
        .ok_or(Failure::REPORTED)?;
    top_of(&unit, request)
}
