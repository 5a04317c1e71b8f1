//! Sequential statements.

use devsc_ir::{self as ir, Block, Callee, ReportLevel, StatementKind as Ir};

use super::fold::{self, Fold};
use super::frame::Enclosure;
use super::{Binding, Setting, Shape, Val};
use crate::codes::MISPLACED;
use crate::design::{Arms, Choice, Element, Expr, ExprKind, Iteration, Statement, StatementKind};
use crate::elaborator::{Elaborator, Lowered, error};

/// The positions of `error` and `failure` in `severity_level`.
const ERROR: i64 = 2;
const FAILURE: i64 = 3;

impl<'a> Elaborator<'a, '_, '_> {
    pub fn statements(&mut self, statements: &'a [Statement<'a>]) -> Lowered<()> {
        let outer = self.frame.span;
        for statement in statements {
            if !self.frame.is_built_in {
                self.frame.span = statement.span;
            }
            self.statement(statement)?;
            // What cannot be reached may be wrong for these generics or bounds.
            if matches!(
                self.frame.statements.last().map(|it| &it.kind),
                Some(Ir::Return(_) | Ir::Break(_) | Ir::Continue(_))
            ) && self.frame.setting != Setting::Process
            {
                break;
            }
        }
        self.frame.span = outer;
        Ok(())
    }

    pub fn block(&mut self, statements: &'a [Statement<'a>]) -> Lowered<Block> {
        self.frame.has_begun = true;
        Ok(self.apart(|this| this.statements(statements))?.0)
    }

    fn statement(&mut self, statement: &'a Statement<'a>) -> Lowered<()> {
        match statement.kind {
            StatementKind::Null => Ok(()),
            StatementKind::Wait { on, until, timeout } => self.wait(on, until, timeout),
            StatementKind::Assert {
                condition,
                report,
                severity,
            } => self.assertion(condition, report, severity),
            StatementKind::Assign(target, value)
                if matches!(target.kind, ExprKind::Array(_) | ExprKind::Record(_)) =>
            {
                let value = self.value(value)?;
                self.assign_to(target, value)
            }
            StatementKind::Assign(target, value) => {
                let target = self.value(target)?;
                let value = self.value_as(value, &target.shape)?;
                let value = self.retyped_for(&target, value)?;
                self.store(&target, value);
                Ok(())
            }
            StatementKind::Drive(target, delay, waveform) => self.drive(target, delay, waveform),
            StatementKind::Disconnect(target) => self.disconnect(target),
            StatementKind::Call(procedure, arguments) => {
                self.call(procedure, arguments, statement.span).map(drop)
            }
            StatementKind::If(arms) => self.conditional(arms),
            StatementKind::Case(selector, alternatives) => self.case(selector, alternatives),
            StatementKind::Loop(iteration, body) => {
                self.in_new_scope(|this| this.loop_statement(iteration, body))
            }
            StatementKind::Jump {
                is_exit,
                outwards,
                condition,
            } => {
                let condition = condition.map_or(Ok(ir::Expr::bool(true)), |it| self.scalar(it))?;
                let jump = if is_exit {
                    Ir::Break(outwards as u32)
                } else {
                    Ir::Continue(outwards as u32)
                };
                self.branch(condition, vec![ir::Statement::new(jump)], Vec::new());
                Ok(())
            }
            StatementKind::Return(value) => self.return_statement(value),
            StatementKind::Break {
                elements,
                condition,
            } => self.break_statement(elements, condition),
            StatementKind::Equation(..) | StatementKind::Procedural(..) => {
                error(MISPLACED, statement.span, "an equation cannot stand here")
            }
        }
    }

    /// A place keeps its elements as lists even where their length is known.
    fn retyped_for(&mut self, target: &Val, value: Val) -> Lowered<ir::Expr> {
        self.retyped(value.expr, &target.whole().ty)
    }

    /// Assigns to a variable, to a conversion of one, or to an aggregate of them.
    pub fn assign_to(&mut self, target: Expr<'a>, value: Val) -> Lowered<()> {
        for (name, part) in self.split_target(target, value)? {
            let name = if let ExprKind::Convert(inner) = name.kind {
                inner
            } else {
                name
            };
            let place = self.value(name)?;
            let part = self.convert(part, &place.shape)?;
            let part = self.retyped_for(&place, part)?;
            self.store(&place, part);
        }
        Ok(())
    }

    /// Pairs each name in a target with its part of the value.
    pub fn split_target(&mut self, target: Expr<'a>, value: Val) -> Lowered<Vec<(Expr<'a>, Val)>> {
        if !matches!(target.kind, ExprKind::Array(_) | ExprKind::Record(_)) {
            return Ok(vec![(target, value)]);
        }
        let value = Val::new(self.save(value.whole()), value.shape);
        let parts: Vec<(Expr<'a>, Val)> = match target.kind {
            ExprKind::Array(elements) => self.split_array(target, elements, &value)?,
            ExprKind::Record(names) => names
                .iter()
                .enumerate()
                .map(|(at, &name)| (name, value.field(at)))
                .collect(),
            _ => Vec::new(),
        };
        Ok(self
            .each(parts, |this, (name, part)| this.split_target(name, part))?
            .concat())
    }

    /// A name in the aggregate takes one element or, if it is a vector itself, as many as it has.
    fn split_array(
        &mut self,
        target: Expr<'a>,
        elements: &'a [Element<'a>],
        value: &Val,
    ) -> Lowered<Vec<(Expr<'a>, Val)>> {
        let ascends = self
            .natural_bounds(target.ty, ir::Expr::int(0))?
            .ascends
            .known_bool()
            != Some(false);
        let mut ordered = self.each(
            (0..).zip(elements),
            |this, (position, element)| match *element.choices {
                [Choice::Value(index)] => this
                    .known_position(index)
                    .map(|it| (if ascends { it } else { -it }, element.value)),
                _ => Ok((position, element.value)),
            },
        )?;
        ordered.sort_by_key(|it| it.0);
        let mut next = ir::Expr::int(0);
        let parts = self.each(ordered, |this, (_, name)| {
            let (part, count) = if this.design.same_type(name.ty, target.ty) {
                let run = Val {
                    start: Some(next.clone()),
                    shape: this.shape_of(name)?,
                    expr: value.expr.clone(),
                };
                (run.clone(), run.length())
            } else {
                (value.at(next.clone()), ir::Expr::int(1))
            };
            next = next.clone().plus(count);
            Ok((name, part))
        })?;
        self.fail_if(
            value.length().differs_from(next.clone()),
            "length_fault",
            vec![value.length(), next],
        );
        Ok(parts)
    }

    fn conditional(&mut self, arms: Arms<'a, &'a [Statement<'a>]>) -> Lowered<()> {
        let Some((&(condition, body), others)) = arms.split_first() else {
            return Ok(());
        };
        let condition = condition.map_or(Ok(ir::Expr::bool(true)), |it| self.scalar(it))?;
        match condition.known_bool() {
            Some(true) => self.statements(body),
            Some(false) => self.conditional(others),
            None => {
                let then = self.block(body)?;
                let (otherwise, ()) = self.nested(self.frame.span, |this| {
                    this.apart(|this| this.conditional(others))
                })?;
                self.branch(condition, then, otherwise);
                Ok(())
            }
        }
    }

    pub fn enclosed(
        &mut self,
        enclosure: Enclosure,
        lower: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<Block> {
        self.frame.has_begun = true;
        self.frame.enclosures.push(enclosure);
        let block = self.apart(lower);
        self.frame.enclosures.pop();
        Ok(block?.0)
    }

    fn loop_statement(
        &mut self,
        iteration: Iteration<'a>,
        body: &'a [Statement<'a>],
    ) -> Lowered<()> {
        let (item, range) = match iteration {
            Iteration::For(item, range) => (item, range),
            Iteration::While(condition) => {
                let rounds = self.enclosed(Enclosure::Loop, |this| {
                    let holds = condition.map_or(Ok(ir::Expr::bool(true)), |it| this.scalar(it))?;
                    this.branch(
                        fold::not(holds),
                        vec![ir::Statement::new(Ir::Break(0))],
                        Vec::new(),
                    );
                    this.statements(body)
                })?;
                self.emit(ir::Statement::repeat_while(ir::Expr::bool(true), rounds));
                return Ok(());
            }
        };
        let bounds = self.range(range)?;
        if bounds.is_empty().known_bool() == Some(true) {
            return Ok(());
        }
        let ty = self.scalar_type(range.ty);
        self.repeat(bounds.length(), |this, offset| {
            let index = this.local(this.design[item].name, ty.clone());
            this.assign(index.clone(), bounds.index_at(offset).at_position(ty));
            this.scopes.bind(
                item,
                Binding::Value(Val::new(
                    index,
                    Shape::scalar(this.design.base(range.ty), Some(bounds.clone())),
                )),
            );
            let rounds = this.enclosed(Enclosure::Loop, |this| this.statements(body))?;
            this.frame.statements.extend(rounds);
            Ok(())
        })
    }

    fn return_statement(&mut self, value: Option<Expr<'a>>) -> Lowered<()> {
        let expansion = self
            .frame
            .enclosures
            .iter()
            .rev()
            .position(|&it| it == Enclosure::Expansion);
        let kind = match (value.zip(self.frame.result.clone()), expansion) {
            (Some((value, shape)), _) => {
                let value = self.value_as(value, &shape)?;
                self.frame.returned.push(value);
                Ir::Return(Some(ir::Expr::int(self.frame.returned.len() as i64 - 1)))
            }
            (None, Some(outwards)) => Ir::Break(outwards as u32),
            (None, None) => Ir::Return(None),
        };
        self.leave(kind);
        Ok(())
    }

    fn assertion(
        &mut self,
        condition: Option<Expr<'a>>,
        report: Option<Expr<'a>>,
        severity: Option<Expr<'a>>,
    ) -> Lowered<()> {
        let holds = condition.map_or(Ok(ir::Expr::bool(false)), |it| self.scalar(it))?;
        if holds.known_bool() == Some(true) {
            return Ok(());
        }
        let (complaint, ()) = self.apart(|this| {
            let implied = ir::Expr::int(if condition.is_some() { ERROR } else { 0 });
            let level = severity
                .map_or(Ok(implied), |it| this.scalar(it))?
                .position();
            let level = this.cheap(level);
            this.out_of_line("report", |this| this.report(report, level.clone()))?;
            let (stop, ()) = this.apart(|this| {
                this.stop();
                Ok(())
            })?;
            this.branch(level.is(ir::Expr::int(FAILURE)), stop, Vec::new());
            Ok(())
        })?;
        self.branch(fold::not(holds), complaint, Vec::new());
        Ok(())
    }

    fn report(&mut self, message: Option<Expr<'a>>, level: ir::Expr) -> Lowered<()> {
        let message = message.map_or(Ok(ir::Expr::text("Assertion violation.")), |it| {
            self.message(it)
        })?;
        let message = self.cheap(message);
        let place = self.context.sources.locate(self.frame.span);
        let place = place.map_or_else(String::new, |place| format!("{place}: "));
        let arguments = vec![ir::Expr::text(place), level.clone(), message.clone()];
        self.emit(ir::Statement::call(
            Callee::Function(self.program.support("report_line")),
            arguments,
        ));
        let violation = ir::Statement::new(Ir::Report {
            level: ReportLevel::Violation,
            message,
        })
        .at(self.frame.span);
        self.branch(
            level.below(ir::Expr::int(ERROR)),
            Vec::new(),
            vec![violation],
        );
        Ok(())
    }

    /// Texts and lists cost a procedure some time at each call, even where they go unused. So code
    /// that seldom runs and needs them is a function of its own.
    fn out_of_line(
        &mut self,
        name: &str,
        lower: impl FnOnce(&mut Self) -> Lowered<()>,
    ) -> Lowered<()> {
        let first = self.program.variables.next_idx();
        let (steps, ()) = self.apart(lower)?;
        if self.program.variables.next_idx() == first || self.frame.setting != Setting::Process {
            self.frame.statements.extend(steps);
            return Ok(());
        }
        let mut function = ir::Function::new(name, None, self.frame.span);
        let captures = self.close(&mut function, Vec::new(), steps, first, &Default::default());
        let callee = Callee::Function(self.program.add_function(function));
        self.emit(ir::Statement::call(callee, self.captured(&captures)));
        Ok(())
    }
}
