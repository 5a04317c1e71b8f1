//! The rules for statements, bodies and functions.

use super::scope::{Role, Scope};
use super::{DUPLICATE, MALFORMED, MISPLACED, TYPE_MISMATCH, Verifier};
use crate::{
    Body, Callee, Case, Expr, Function, ListEdit, LocalId, Passing, ReceiveArm, Span, Statement,
    StatementKind, Type,
};

impl Verifier<'_> {
    pub(super) fn function(&mut self, function: &Function, scope: Scope<'_>) {
        self.enclosing = function.span;
        if function.parameters.len() > function.body.locals.len() {
            return self.report(
                MALFORMED,
                function.span,
                "a parameter has no local variable",
            );
        }
        let (passing, result) = (&function.parameters[..], function.result.as_ref());
        self.body(
            &function.body,
            Scope {
                passing,
                result,
                ..scope
            },
        );
    }

    pub(super) fn body(&mut self, body: &Body, scope: Scope<'_>) {
        self.block(
            &body.statements,
            Scope {
                locals: &body.locals.raw,
                ..scope
            },
        );
    }

    pub(super) fn block(&mut self, block: &[Statement], scope: Scope<'_>) {
        let outer = self.enclosing;
        for statement in block {
            self.enclosing = if statement.span == Span::NONE {
                outer
            } else {
                statement.span
            };
            self.statement(statement, scope);
            let is_loop = matches!(
                statement.kind,
                StatementKind::While { .. } | StatementKind::For { .. }
            );
            for inner in statement.blocks() {
                self.block(
                    inner,
                    Scope {
                        loops: scope.loops + u32::from(is_loop),
                        ..scope
                    },
                );
            }
        }
        self.enclosing = outer;
    }

    /// Checks a statement, but not its blocks.
    fn statement(&mut self, statement: &Statement, scope: Scope<'_>) {
        match &statement.kind {
            StatementKind::Assign { place, value } => {
                if self.place(place, scope) {
                    self.typed(value, &place.ty, scope);
                }
            }
            StatementKind::Edit { place, edit } => self.edit(place, edit, scope),
            StatementKind::If { condition, .. } | StatementKind::While { condition, .. } => {
                self.typed(condition, &Type::Bool, scope);
            }
            StatementKind::Match { value, cases, .. } => self.cases(value, cases, scope),
            StatementKind::For {
                counter,
                start,
                end,
                ..
            } => {
                self.binding(*counter, &Type::Int, scope);
                self.typed(start, &Type::Int, scope);
                self.typed(end, &Type::Int, scope);
            }
            StatementKind::Break(levels) | StatementKind::Continue(levels) => {
                self.require(
                    *levels < scope.loops,
                    "there is no such loop around this statement",
                );
            }
            StatementKind::Return(value) => match (value, scope.result) {
                (Some(value), Some(wanted)) => self.typed(value, wanted, scope),
                (None, None) => {}
                (Some(_), None) => self.require(false, "no value can be returned from here"),
                (None, Some(_)) => self.require(false, "a value must be returned"),
            },
            StatementKind::Call {
                callee,
                arguments,
                result,
            } => {
                self.call(*callee, arguments, result.as_ref(), scope);
            }
            StatementKind::Send { port, value } => {
                self.require(
                    scope.role == Role::Output,
                    "only the output function can send",
                );
                match scope.model.and_then(|model| model.outputs.get(*port)) {
                    Some(port) => self.typed(value, &port.ty, scope),
                    None => self.report(MALFORMED, Span::NONE, "there is no such output"),
                }
            }
            StatementKind::Receive(arms) => self.receive(arms, scope),
            StatementKind::Suspend => {
                self.require(scope.role == Role::Process, "only a process can suspend")
            }
            StatementKind::Report { message, .. } | StatementKind::Fail(message) => {
                self.typed(message, &Type::Text, scope);
            }
            StatementKind::Stop => {}
        }
    }

    fn require(&mut self, holds: bool, otherwise: &str) {
        if !holds {
            self.report(MISPLACED, Span::NONE, otherwise);
        }
    }

    /// Whether the expression is sound and can be changed.
    fn place(&mut self, place: &Expr, scope: Scope<'_>) -> bool {
        if !self.expression(place, scope) {
            return false;
        }
        let refusal = match place.root() {
            Some(variable) => scope.why_read_only(variable),
            None => Some("this is not a variable, so it cannot change"),
        };
        refusal
            .inspect(|why| self.report(MISPLACED, place.span, *why))
            .is_none()
    }

    /// A local that a `for` or a `receive` sets.
    fn binding(&mut self, local: LocalId, ty: &Type, scope: Scope<'_>) {
        self.place(&Expr::local(local, ty.clone()), scope);
    }

    fn edit(&mut self, place: &Expr, edit: &ListEdit, scope: Scope<'_>) {
        if !self.place(place, scope) {
            return;
        }
        let element = match (&place.ty, edit) {
            (Type::List(element), _) | (Type::Array(element, _), ListEdit::Overwrite { .. }) => {
                &**element
            }
            (other, _) => {
                return self.report(
                    TYPE_MISMATCH,
                    place.span,
                    format!("expected a list, but this is `{other}`"),
                );
            }
        };
        match edit {
            ListEdit::Push(value) => self.typed(value, element, scope),
            ListEdit::Insert { index, value } => {
                self.typed(index, &Type::Int, scope);
                self.typed(value, element, scope);
            }
            ListEdit::Remove { index: number } | ListEdit::Resize { length: number } => {
                self.typed(number, &Type::Int, scope);
            }
            ListEdit::Overwrite { start, values } => {
                self.typed(start, &Type::Int, scope);
                if self.expression(values, scope) && values.ty.element() != Some(element) {
                    self.expect_type(values.span, &values.ty, &place.ty);
                }
            }
        }
    }

    fn cases(&mut self, value: &Expr, cases: &[Case], scope: Scope<'_>) {
        if self.expression(value, scope) && !value.ty.is_discrete() {
            self.report(
                TYPE_MISMATCH,
                value.span,
                format!("`match` cannot tell `{}` values apart", value.ty),
            );
        }
        let bounds = match &value.ty {
            Type::Bool => 0..=1,
            Type::Enum(ty) => 0..=ty.variants.len() as i64 - 1,
            _ => i64::MIN..=i64::MAX,
        };
        let mut ranges: Vec<_> = cases.iter().flat_map(|case| &case.values).collect();
        ranges.sort_by_key(|range| range.start());
        let is_sound = |range: &&std::ops::RangeInclusive<i64>| {
            !range.is_empty() && bounds.contains(range.start()) && bounds.contains(range.end())
        };
        let all_sound =
            ranges.iter().all(is_sound) && cases.iter().all(|case| !case.values.is_empty());
        self.require(all_sound, "a case of this `match` can never be taken");
        if ranges
            .windows(2)
            .any(|pair| pair[1].start() <= pair[0].end())
        {
            self.report(DUPLICATE, value.span, "two cases of this `match` overlap");
        }
    }

    fn call(
        &mut self,
        callee: Callee,
        arguments: &[Expr],
        result: Option<&Expr>,
        scope: Scope<'_>,
    ) {
        let function = match callee {
            Callee::Function(id) => self.module.functions().get(id),
            Callee::Procedure(id) => {
                self.require(
                    scope.changes_state(),
                    "only a transition can call a procedure",
                );
                scope
                    .atomic()
                    .and_then(|atomic| Some(&atomic.procedures.get(id)?.function))
            }
        };
        let Some(function) = function else {
            return self.report(MALFORMED, Span::NONE, "there is no such function");
        };
        let before = self.problems.len();
        let mut changed = Vec::new();
        for (position, argument) in arguments.iter().enumerate() {
            if function.parameters.get(position) != Some(&Passing::InOut) {
                self.expression(argument, scope);
            } else if self.place(argument, scope) {
                if changed.contains(&argument.root()) {
                    self.report(
                        DUPLICATE,
                        argument.span,
                        "two `inout` arguments share a variable",
                    );
                }
                changed.push(argument.root());
            }
        }
        if self.problems.len() == before {
            self.arguments(function, arguments, Span::NONE);
        }
        match (result, &function.result) {
            (Some(place), Some(ty)) if self.place(place, scope) => {
                self.expect_type(Span::NONE, ty, &place.ty)
            }
            (Some(_), None) => self.report(
                TYPE_MISMATCH,
                Span::NONE,
                format!("`{}` gives no value", function.name),
            ),
            _ => {}
        }
    }

    fn receive(&mut self, arms: &[ReceiveArm], scope: Scope<'_>) {
        self.require(
            scope.role == Role::Receiving,
            "only an external or a confluent transition can receive",
        );
        let mut seen = rustc_hash::FxHashSet::default();
        for arm in arms {
            let Some(port) = scope.model.and_then(|model| model.inputs.get(arm.port)) else {
                return self.report(MALFORMED, Span::NONE, "there is no such input");
            };
            self.binding(arm.value, &port.ty, scope);
            if !seen.insert(arm.port) {
                self.report(
                    DUPLICATE,
                    Span::NONE,
                    format!("two arms receive from `{}`", port.name),
                );
            }
        }
    }
}
