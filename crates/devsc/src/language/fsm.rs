//! State machines: `.fsm`, DOT, KISS2 and JFLAP.

use devsc_diagnostics::Context;
use devsc_ir::{ModelId, Module, Time};

use super::{Language, Request};
use crate::failure::{Attempt, Failure};

pub const FSM: Language = Language {
    name: "fsm",
    extensions: &["fsm", "dot", "gv", "kiss", "kiss2", "jff"],
    recognizes: devsc_fsm::recognizes,
    horizon: Time::from_whole_seconds(3600),
    compile,
};

fn compile(
    context: &mut Context<'_>,
    request: &mut Request<'_>,
    module: &mut Module,
) -> Attempt<ModelId> {
    let machine = devsc_fsm::read(context, request.files, request.options.top.as_deref());
    let machine = request.machine.insert(machine.ok_or(Failure::REPORTED)?);
    devsc_fsm::lower(context, machine, module).ok_or(Failure::REPORTED)
}
