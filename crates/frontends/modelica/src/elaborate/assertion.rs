//! `assert`, and the conditions under which a place is reached.

use devsc_diagnostics::Span;
use devsc_ir::{Assertion, Expr, ReportLevel, Statement, StatementKind, Type, Value};

use super::Elaborator;
use crate::problems::{ASSERTION, Outcome};
use crate::term::scalar;
use devsc_modelica_syntax::ast::Call;

impl<'a> Elaborator<'a, '_> {
    /// Whether the present place is reached.
    pub(super) fn guard(&self) -> Expr {
        self.frame
            .guards
            .iter()
            .cloned()
            .fold(Expr::bool(true), scalar::and)
    }

    pub(super) fn call_assert(&mut self, call: &'a Call<'a>) -> Outcome<()> {
        let arguments = self.named_arguments(call, ["condition", "message", "level"], 2)?;
        let condition = self.scalar_of(arguments[0], &Type::Bool)?;
        if scalar::as_truth(&condition) == Some(true) {
            return Ok(());
        }
        let message = self.scalar_of(arguments[1], &Type::Text)?;
        let mut level = ReportLevel::Violation;
        if let Some(given) = arguments.get(2) {
            let term = self.expression(given)?;
            let item = self.check(term.scalar(given.span))?;
            if self.require_known(item, given.span)?.show(&item.ty) == "warning" {
                level = ReportLevel::Warning;
            }
        }
        self.assert(condition, message, level, call.span)
    }

    /// One that is sure to fail is an error at once.
    pub(super) fn assert(
        &mut self,
        condition: Expr,
        message: Expr,
        level: ReportLevel,
        span: Span,
    ) -> Outcome<()> {
        let condition = scalar::or(scalar::not(self.guard()), condition);
        if let Some(open) = self.open_loops.last_mut() {
            let report = match level {
                ReportLevel::Violation => StatementKind::Fail(message),
                _ => StatementKind::Report { level, message },
            };
            let report = vec![Statement::new(report).at(span)];
            open.statements.push(Statement::branch(
                scalar::not(condition),
                report,
                Vec::new(),
            ));
            return Ok(());
        }
        match (scalar::as_truth(&condition), message.as_constant()) {
            (Some(true), _) => {}
            (Some(false), Some(Value::Text(text)))
                if level == ReportLevel::Violation && !self.frame.at_event =>
            {
                return Err(self.error(ASSERTION, span, text.trim()));
            }
            _ => self.frame.assertions.push(Assertion {
                condition,
                message,
                level,
                span,
            }),
        }
        Ok(())
    }
}
