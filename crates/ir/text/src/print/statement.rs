//! Printing bodies and statements.

use devsc_ir::{
    Body, Callee, Case, Expr, ListEdit, ReceiveArm, ReportLevel, Statement, StatementKind, Type,
    Value,
};

use super::Printer;
use super::names::Locals;
use crate::lexer::spell;

impl Printer<'_> {
    /// A body that has no parameters.
    pub(super) fn body(&mut self, heading: &str, body: &Body) {
        self.locals = Locals::new(self.model, body);
        self.body_after(heading, body, 0);
    }

    pub(super) fn body_after(&mut self, heading: &str, body: &Body, parameter_count: usize) {
        self.lines.open(heading);
        for (id, local) in body.locals.iter_enumerated().skip(parameter_count) {
            let ty = self.globals.ty(&local.ty);
            self.lines
                .line(format_args!("let {}: {ty};", self.locals.name(id)));
        }
        self.statements(&body.statements);
        self.lines.close();
    }

    fn statements(&mut self, statements: &[Statement]) {
        for statement in statements {
            self.statement(statement);
        }
    }

    fn block(&mut self, heading: String, statements: &[Statement]) {
        self.lines.open(heading);
        self.statements(statements);
        self.lines.close();
    }

    fn statement(&mut self, statement: &Statement) {
        let line = match &statement.kind {
            StatementKind::If {
                condition,
                then,
                otherwise,
            } => return self.conditional(condition, then, otherwise),
            StatementKind::Match {
                value,
                cases,
                otherwise,
            } => return self.cases(value, cases, otherwise),
            StatementKind::While { condition, body } => {
                let heading = format!("while {}", self.expression(condition));
                return self.block(heading, body);
            }
            StatementKind::For {
                counter,
                start,
                end,
                body,
            } => {
                let range = format!("{}..{}", self.expression(start), self.expression(end));
                return self.block(
                    format!("for {} in {range}", self.locals.name(*counter)),
                    body,
                );
            }
            StatementKind::Receive(arms) => return self.receive(arms),
            StatementKind::Assign { place, value } => {
                format!("{} = {}", self.expression(place), self.expression(value))
            }
            StatementKind::Edit { place, edit } => self.edit(place, edit),
            StatementKind::Call {
                callee,
                arguments,
                result,
            } => self.call(*callee, arguments, result.as_ref()),
            StatementKind::Send { port, value } => {
                let port = self.model.map(|model| spell(&model.outputs[*port].name));
                format!(
                    "send {}({})",
                    port.unwrap_or_default(),
                    self.expression(value)
                )
            }
            StatementKind::Break(0) => "break".to_owned(),
            StatementKind::Break(levels) => format!("break {levels}"),
            StatementKind::Continue(0) => "continue".to_owned(),
            StatementKind::Continue(levels) => format!("continue {levels}"),
            StatementKind::Return(None) => "return".to_owned(),
            StatementKind::Return(Some(value)) => format!("return {}", self.expression(value)),
            StatementKind::Suspend => "suspend".to_owned(),
            StatementKind::Report { level, message } => {
                format!("{}({})", report_command(*level), self.expression(message))
            }
            StatementKind::Fail(message) => format!("fail({})", self.expression(message)),
            StatementKind::Stop => "stop()".to_owned(),
        };
        self.lines.line(format_args!("{line};"));
    }

    fn conditional(&mut self, condition: &Expr, then: &[Statement], mut rest: &[Statement]) {
        let heading = format!("if {}", self.expression(condition));
        self.lines.open(heading);
        self.statements(then);
        while let [
            Statement {
                kind:
                    StatementKind::If {
                        condition,
                        then,
                        otherwise,
                    },
                ..
            },
        ] = rest
        {
            let heading = format!("else if {}", self.expression(condition));
            self.lines.reopen(heading);
            self.statements(then);
            rest = otherwise;
        }
        if !rest.is_empty() {
            self.lines.reopen("else");
            self.statements(rest);
        }
        self.lines.close();
    }

    fn cases(&mut self, value: &Expr, cases: &[Case], otherwise: &[Statement]) {
        let heading = format!("match {}", self.expression(value));
        self.lines.open(heading);
        for case in cases {
            let pattern = |range: &std::ops::RangeInclusive<i64>| {
                let [first, last] =
                    [range.start(), range.end()].map(|&bound| self.position(bound, &value.ty));
                if first == last {
                    first
                } else {
                    format!("{first}..={last}")
                }
            };
            let patterns: Vec<String> = case.values.iter().map(pattern).collect();
            self.block(format!("{} =>", patterns.join(", ")), &case.body);
        }
        if !otherwise.is_empty() {
            self.block("else =>".to_owned(), otherwise);
        }
        self.lines.close();
    }

    fn position(&mut self, position: i64, ty: &Type) -> String {
        let value = match ty {
            Type::Bool => Value::Bool(position != 0),
            Type::Enum(_) => Value::Enum(position as u32),
            _ => Value::Int(position),
        };
        self.value(&value, ty).0
    }

    fn receive(&mut self, arms: &[ReceiveArm]) {
        let is_grouped = arms.len() != 1;
        if is_grouped {
            self.lines.open("receive");
        }
        for arm in arms {
            let port = self
                .model
                .map(|model| spell(&model.inputs[arm.port].name))
                .unwrap_or_default();
            self.block(
                format!("on {port}({})", self.locals.name(arm.value)),
                &arm.body,
            );
        }
        if is_grouped {
            self.lines.close();
        }
    }

    fn edit(&mut self, place: &Expr, edit: &ListEdit) -> String {
        let (command, operands) = match edit {
            ListEdit::Push(value) => ("push", vec![place, value]),
            ListEdit::Insert { index, value } => ("insert", vec![place, index, value]),
            ListEdit::Remove { index } => ("remove", vec![place, index]),
            ListEdit::Resize { length } => ("resize", vec![place, length]),
            ListEdit::Overwrite { start, values } => ("overwrite", vec![place, start, values]),
        };
        let operands: Vec<String> = operands
            .into_iter()
            .map(|operand| self.expression(operand))
            .collect();
        format!("{command}({})", operands.join(", "))
    }

    fn call(&mut self, callee: Callee, arguments: &[Expr], result: Option<&Expr>) -> String {
        let target = result
            .map(|place| format!("{} = ", self.expression(place)))
            .unwrap_or_default();
        let name = match callee {
            Callee::Function(id) => self.globals.function(id),
            Callee::Procedure(id) => self.procedures[id.index()].clone(),
        };
        format!("{target}{name}({})", self.list(arguments))
    }
}

pub(super) fn report_command(level: ReportLevel) -> &'static str {
    match level {
        ReportLevel::Print => "print",
        ReportLevel::Warning => "warn",
        ReportLevel::Violation => "violate",
    }
}
