//! What CD++ 4.1 cannot express, and what it is known to run differently.

use devsc_diagnostics::{Context, Diagnostic};
use devsc_ir::cells::{Arrivals, CellOutput, CellSpace};
use devsc_ir::{
    Atomic, Coupled, Expr, ExprKind, Function, Model, ModelId, ModelKind, Module, Span,
    StatementKind, Time, Type,
};
use devsc_rules::written::clock_time;
use indexmap::IndexSet;

use crate::{INEXPRESSIBLE, RUNS_DIFFERENTLY};

/// CD++ takes any later time for infinity.
const HORIZON: Time = Time::from_whole_seconds(32_767 * 3600);

/// Reports every such thing under `top`. `stock` lists the classes that CD++ has itself.
pub fn check(
    context: &mut Context,
    module: &Module,
    top: ModelId,
    stock: &[ModelId],
) -> Option<()> {
    let errors_before = context.diagnostics.error_count();
    let mut models = IndexSet::from([top]);
    let mut next = 0;
    while let Some(&id) = models.get_index(next) {
        next += 1;
        let model = &module[id];
        let problems = match &model.kind {
            ModelKind::Coupled(coupled) => {
                models.extend(coupled.components.iter().map(|component| component.model));
                in_coupled(module, model, coupled, stock)
            }
            ModelKind::Cells(space) => in_space(model, space),
            ModelKind::Atomic(atomic) => in_class(model, atomic),
            _ => vec![refusal(
                model.span,
                format!("solver for the equations of `{}`", model.name),
            )],
        };
        context.diagnostics.extend(problems);
    }
    (context.diagnostics.error_count() == errors_before).then_some(())
}

fn refusal(span: Span, what: String) -> Diagnostic {
    Diagnostic::error(INEXPRESSIBLE, span, format!("CD++ 4.1 has no {what}"))
}

fn or(span: Span, fallback: Span) -> Span {
    if span == Span::NONE { fallback } else { span }
}

pub fn holds_text(ty: &Type) -> bool {
    *ty == Type::Text
        || ty.element().is_some_and(holds_text)
        || ty.fields().iter().any(|field| holds_text(&field.ty))
}

fn in_class(model: &Model, atomic: &Atomic) -> Vec<Diagnostic> {
    let ports = model.inputs.iter().chain(&model.outputs);
    let mut problems: Vec<Diagnostic> = (ports.filter(|port| holds_text(&port.ty)))
        .map(|port| {
            refusal(
                or(port.span, model.span),
                format!("message for the text on the port `{}`", port.name),
            )
        })
        .collect();
    if let Some(time) = atomic
        .time_advance
        .as_constant()
        .and_then(|value| value.as_time())
    {
        problems.extend(past_horizon(time, or(atomic.time_advance.span, model.span)));
    }
    problems
}

fn past_horizon(time: Time, span: Span) -> Option<Diagnostic> {
    (time.is_finite() && time >= HORIZON).then(|| {
        refusal(span, format!("time as late as {time}")).note("its clock ends at 32767 hours")
    })
}

fn in_coupled(
    module: &Module,
    model: &Model,
    coupled: &Coupled,
    stock: &[ModelId],
) -> Vec<Diagnostic> {
    let mut problems = Vec::from_iter(
        model
            .stop_time
            .and_then(|time| past_horizon(time, model.span)),
    );
    if coupled.select.is_some() {
        problems.push(refusal(
            model.span,
            "`select`: it fires all components that are due at once".into(),
        ));
    }
    for coupling in &coupled.couplings {
        if coupling
            .translation
            .is_some_and(|function| !only_converts(&module[function]))
        {
            problems.push(refusal(
                or(coupling.span, model.span),
                "translation on a link".into(),
            ));
        }
    }
    for component in &coupled.components {
        for (_, argument) in &component.arguments {
            let Some(time) = argument.as_constant().and_then(|value| value.as_time()) else {
                continue;
            };
            let span = or(argument.span, component.span);
            problems.extend(past_horizon(time, span));
            if stock.contains(&component.model) && clock_time(time).parse() != Ok(time) {
                problems.push(
                    refusal(
                        span,
                        format!("way to give {time} to one of its own classes"),
                    )
                    .note("it reads whole milliseconds"),
                );
            }
        }
    }
    problems
}

/// Whether a function gives the number that it takes, as another type. All are one type to CD++.
fn only_converts(function: &Function) -> bool {
    fn is_same_number(value: &Expr) -> bool {
        let is_zero = |number: &Expr| number.as_constant().and_then(|it| it.as_real()) == Some(0.0);
        match (&value.kind, value.operands()) {
            (ExprKind::Variable(_), _) => true,
            (ExprKind::Cast(_) | ExprKind::Composite(_), [only]) => is_same_number(only),
            (
                ExprKind::Index(_) | ExprKind::Binary(devsc_ir::BinaryOperator::NotEqual, _),
                [inner, zero],
            ) => is_same_number(inner) && is_zero(zero),
            _ => false,
        }
    }
    match &function.body.statements[..] {
        [only] => matches!(&only.kind, StatementKind::Return(Some(value)) if is_same_number(value)),
        _ => false,
    }
}

fn in_space(model: &Model, space: &CellSpace) -> Vec<Diagnostic> {
    let mut problems = Vec::new();
    if space.rules.arrivals != Arrivals::First {
        problems.push(refusal(
            model.span,
            "cells that answer every message of an instant".into(),
        ));
    }
    let differs = |span, what: &str| {
        Diagnostic::warning(
            RUNS_DIFFERENTLY,
            or(span, model.span),
            format!("CD++ 4.1 {what}"),
        )
    };
    if let Some(link) = space
        .output_links
        .iter()
        .find(|link| matches!(link.port, CellOutput::Outlet(_)))
    {
        problems.push(differs(
            link.span,
            "delivers what a rule sends only with the next event",
        ));
    }
    let wrap = |offset: &Vec<i32>| -> Vec<i32> {
        let axes = offset.iter().zip(&space.shape.0);
        axes.map(|(step, &length)| step.rem_euclid(length as i32))
            .collect()
    };
    let neighbors = &space.rules.neighbors;
    if space.wrapped && neighbors.iter().map(wrap).collect::<IndexSet<_>>().len() < neighbors.len()
    {
        problems.push(differs(
            model.span,
            "updates only one of two offsets that reach the same cell",
        ));
    }
    problems
}
