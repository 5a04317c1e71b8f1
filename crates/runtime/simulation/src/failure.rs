//! The kernel's errors, in the user's terms.

use devsc_diagnostics::{Diagnostic, Span};
use devsc_engine::Fault;
use devsc_ir::{Model, Module};
use devsc_kernel::{Cause, ComponentId, StepError};

use crate::tree::{TOP, Tree};
use crate::{BAD_TIME, STEPS_IN_INSTANT, ZERO_DELAY_LOOP};

const MOST_NAMED: usize = 8;

pub(crate) fn explain(error: StepError<Fault>, tree: &Tree, module: &Module) -> Diagnostic {
    let StepError {
        time,
        components,
        cause,
    } = error;
    let model = |leaf: ComponentId| &module[tree.instances[tree.leaves[leaf]].model];
    let culprit: Option<&Model> = components.first().map(|&leaf| model(leaf));
    let declared = culprit.map_or(Span::NONE, |model| model.span);
    let atomic = culprit.and_then(Model::as_atomic);

    let problem = match cause {
        Cause::ZeroDelayLoop => return zero_delay_loop(time, &components, tree, module),
        Cause::Model(fault) => fault.at(declared).into(),
        Cause::UnknownPort(port) => Fault::new(format!("there is no output number {port}"))
            .at(declared)
            .into(),
        Cause::NegativeTimeAdvance(advance) => {
            let span = atomic.map_or(declared, |atomic| atomic.time_advance.span);
            Diagnostic::error(
                BAD_TIME,
                span,
                format!("the time advance is negative: {advance}"),
            )
        }
        Cause::InitialElapsed { elapsed, advance } => {
            let span = atomic
                .and_then(|atomic| atomic.initial_elapsed.as_ref())
                .map_or(declared, |it| it.span);
            let message = format!(
                "the initial elapsed time is {elapsed}, but the first state lasts {advance}"
            );
            Diagnostic::error(BAD_TIME, span, message)
        }
    };
    match components.first().map(|&leaf| tree.leaves[leaf]) {
        None | Some(TOP) => problem.note(format!("at time {time}")),
        Some(instance) => problem.note(format!(
            "in `{}`, at time {time}",
            tree.path(module, instance)
        )),
    }
}

fn zero_delay_loop(
    time: devsc_ir::Time,
    leaves: &[ComponentId],
    tree: &Tree,
    module: &Module,
) -> Diagnostic {
    let named = leaves
        .iter()
        .take(MOST_NAMED)
        .map(|&leaf| tree.leaves[leaf]);
    let mut names: Vec<String> = named
        .clone()
        .map(|it| format!("`{}`", tree.path(module, it)))
        .collect();
    if leaves.len() > MOST_NAMED {
        names.push(format!("and {} more", leaves.len() - MOST_NAMED));
    }
    let models = named.clone().map(|it| &module[tree.instances[it].model]);
    let ports: std::collections::BTreeSet<String> = models
        .flat_map(|model| model.outputs.iter().take(MOST_NAMED))
        .map(|port| format!("`{}`", port.name))
        .collect();
    let mut spans = named.map(|instance| match tree.component(module, instance) {
        Some(component) => component.span,
        None => module[tree.instances[instance].model].span,
    });
    let message = format!(
        "time stands still at {time}: a loop without delay runs through {}",
        names.join(", ")
    );
    let span = spans.next().unwrap_or(Span::NONE);
    let mut problem = Diagnostic::error(ZERO_DELAY_LOOP, span, message);
    if !ports.is_empty() {
        let ports = Vec::from_iter(ports).join(", ");
        problem = problem.note(format!("they drive {ports}"));
    }
    spans
        .fold(problem, |problem, span| problem.also(span, ""))
        .help(STEPS_IN_INSTANT.cure())
}
