//! Sequential statements.

use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{self, Assigned, Flavor, Ident, StatementKind as Syntax};

use super::{Analyser, ProcessKind};
use crate::codes::{MISPLACED, TYPE_MISMATCH, UNKNOWN_NAME, WRONG_KIND};
use crate::design::{
    Alternatives, Arms, Block, BreakElement, Class, Delay, Expr, ItemId, ItemKind, Iteration,
    Object, Role, Statement, StatementKind, Transaction, TypeId,
};

/// The labels of the loops around a statement, from the outside in.
type Loops<'a> = Vec<Option<&'a str>>;

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn sequential_body(
        &mut self,
        body: ast::Body<'a>,
    ) -> Option<(&'a [ItemId], Block<'a>)> {
        self.declare_labels(body.statements);
        let declarations = self.declarations(body.declarations);
        Some((declarations, self.block(body.statements, &mut Vec::new())?))
    }

    /// Labels are declared at the start of the region around them.
    pub(super) fn declare_labels(&mut self, statements: &'a [ast::Statement<'a>]) {
        let mut waiting: Vec<_> = statements.iter().rev().collect();
        while let Some(statement) = waiting.pop() {
            if let Some(label) = statement.label {
                self.declare(label, ItemKind::Label);
            }
            match *statement.kind {
                Syntax::If(Flavor::Sequential, arms) => {
                    waiting.extend(arms.iter().flat_map(|arm| arm.1.statements))
                }
                Syntax::Case(Flavor::Sequential, _, arms) => {
                    waiting.extend(arms.iter().flat_map(|arm| arm.1.statements))
                }
                Syntax::Loop(_, body) => waiting.extend(body),
                _ => {}
            }
        }
    }

    fn block(
        &mut self,
        statements: &'a [ast::Statement<'a>],
        loops: &mut Loops<'a>,
    ) -> Option<Block<'a>> {
        self.each(statements, |this, statement| {
            this.require(
                !statement.is_postponed,
                MISPLACED,
                statement.span,
                "only a concurrent statement can be postponed",
            )?;
            this.nested(statement.span, |this| this.statement(statement, loops))
        })
    }

    pub(super) fn statement(
        &mut self,
        statement: &ast::Statement<'a>,
        loops: &mut Loops<'a>,
    ) -> Option<Statement<'a>> {
        let (span, standard) = (statement.span, self.design.standard);
        let kind = match *statement.kind {
            Syntax::Null => StatementKind::Null,
            Syntax::Wait { on, until, timeout } => {
                self.require(
                    !self.is_in_function(),
                    MISPLACED,
                    span,
                    "a function cannot wait",
                )?;
                let may_wait = self.place.subprogram.is_some()
                    || self.place.process == Some(ProcessKind::Waiting);
                self.require(
                    may_wait,
                    MISPLACED,
                    span,
                    "a process with a sensitivity list cannot wait",
                )?;
                StatementKind::Wait {
                    on: self.signals(on)?,
                    until: self.optional_condition(until)?,
                    timeout: self.each(timeout, Self::timeout)?.first().copied(),
                }
            }
            Syntax::Assert {
                condition,
                report,
                severity,
            } => StatementKind::Assert {
                condition: self.optional_condition(condition)?,
                report: self.optional(report, standard.string)?,
                severity: self.optional(severity, standard.severity_level)?,
            },
            Syntax::Assign(
                _,
                Assigned::Signal {
                    is_guarded: true, ..
                },
                _,
            ) => {
                return self.fail(
                    MISPLACED,
                    span,
                    "only a concurrent assignment can be guarded",
                );
            }
            Syntax::Assign(target, how, values) => self.assignment(target, how, values, span)?.1,
            Syntax::Call(call) => self
                .procedure_call(call)
                .map(|(item, arguments)| StatementKind::Call(item, arguments))?,
            Syntax::If(Flavor::Sequential, arms) => {
                StatementKind::If(self.arms(arms, |this, body| this.block(body.statements, loops))?)
            }
            Syntax::Case(Flavor::Sequential, selector, arms) => {
                let (selector, arms) = self.alternatives(selector, arms, |this, body| {
                    this.block(body.statements, loops)
                })?;
                StatementKind::Case(selector, arms)
            }
            Syntax::Loop(iteration, body) => {
                self.loop_statement(statement.label, iteration, body, loops)?
            }
            Syntax::Jump {
                is_exit,
                label,
                condition,
            } => {
                let outwards = match (
                    label,
                    loops
                        .iter()
                        .rev()
                        .position(|it| label.is_none_or(|label| *it == Some(label.text))),
                ) {
                    (_, Some(outwards)) => outwards,
                    (Some(label), None) => {
                        return self.fail(
                            UNKNOWN_NAME,
                            label.span,
                            "no loop around this has that label",
                        );
                    }
                    (None, None) => return self.fail(MISPLACED, span, "this is not inside a loop"),
                };
                StatementKind::Jump {
                    is_exit,
                    outwards,
                    condition: self.optional_condition(condition)?,
                }
            }
            Syntax::Return(value) => self.return_statement(value, span)?,
            Syntax::Break {
                elements,
                on: [],
                condition,
            } => self.break_statement(elements, condition)?,
            _ => {
                return self.fail(
                    MISPLACED,
                    span,
                    format!("this statement cannot stand in {}", self.place.part),
                );
            }
        };
        Some(Statement { kind, span })
    }

    /// A time or, in VHDL-AMS, a real number of seconds.
    fn timeout(&mut self, timeout: ast::Expr<'a>) -> Option<Expr<'a>> {
        let crate::design::Standard { time, real, .. } = self.design.standard;
        let is_real = self.fit(timeout, time).is_none() && self.fit(timeout, real).is_some();
        self.expression(timeout, if is_real { real } else { time })
    }

    fn is_in_function(&self) -> bool {
        self.place
            .subprogram
            .and_then(|item| self.design.subprogram(item)?.result)
            .is_some()
    }

    pub(super) fn signals(&mut self, names: &'a [ast::Expr<'a>]) -> Option<&'a [Expr<'a>]> {
        self.each(names, |this, name| this.named(name, Class::Signal))
    }

    pub(super) fn arms<Node: Copy, Body: Copy>(
        &mut self,
        arms: &[(Option<ast::Expr<'a>>, Node)],
        mut analyse: impl FnMut(&mut Self, Node) -> Option<Body>,
    ) -> Option<Arms<'a, Body>> {
        self.each(arms, |this, &(condition, body)| {
            this.optional_condition(condition).zip(analyse(this, body))
        })
    }

    pub(super) fn alternatives<Node: Copy, Body: Copy>(
        &mut self,
        selector: ast::Expr<'a>,
        arms: &[(&'a [ast::Expr<'a>], Node)],
        mut analyse: impl FnMut(&mut Self, Node) -> Option<Body>,
    ) -> Option<(Expr<'a>, Alternatives<'a, Body>)> {
        let selector = self.standalone(selector)?;
        let ty = if selector.ty == self.design.standard.universal_integer {
            self.design.standard.integer
        } else {
            selector.ty
        };
        let is_choosable = self.design.is_discrete(ty) || self.design.is_string_like(ty);
        self.require(
            is_choosable,
            TYPE_MISMATCH,
            selector.span,
            "expected an integer, an enumeration value or an array of characters",
        )?;
        self.check_others(&arms.iter().map(|arm| arm.0).collect::<Vec<_>>())?;
        let ty = self.design.base(ty);
        Some((
            selector,
            self.each(arms, |this, &(choices, body)| {
                this.choices(choices, ty).zip(analyse(this, body))
            })?,
        ))
    }

    fn loop_statement(
        &mut self,
        label: Option<Ident<'a>>,
        iteration: ast::Iteration<'a>,
        body: &'a [ast::Statement<'a>],
        loops: &mut Loops<'a>,
    ) -> Option<StatementKind<'a>> {
        let label = label.map(|label| label.text);
        let place = self.inner(label, self.place.part);
        let iteration = match iteration {
            ast::Iteration::Forever => Iteration::While(None),
            ast::Iteration::While(condition) => Iteration::While(Some(self.condition(condition)?)),
            ast::Iteration::For(index, range) => {
                let range = self.discrete_range(range)?;
                Iteration::For(
                    self.at(place, |this| this.declare_index(index, range.ty)),
                    range,
                )
            }
        };
        loops.push(label);
        let body = self.at(place, |this| this.block(body, loops));
        loops.pop();
        Some(StatementKind::Loop(iteration, body?))
    }

    pub(super) fn declare_index(&mut self, name: Ident<'a>, ty: TypeId) -> ItemId {
        self.declare(
            name,
            ItemKind::Object(Object::new(Class::Constant, Role::Index, ty)),
        )
    }

    fn return_statement(
        &mut self,
        value: Option<ast::Expr<'a>>,
        span: Span,
    ) -> Option<StatementKind<'a>> {
        let subprogram = self
            .place
            .subprogram
            .or_else(|| self.fail(MISPLACED, span, "only a subprogram can return"))?;
        match (value, self.design.subprogram(subprogram)?.result) {
            (Some(value), Some(ty)) => {
                Some(StatementKind::Return(Some(self.expression(value, ty)?)))
            }
            (None, None) => Some(StatementKind::Return(None)),
            (Some(_), None) => self.fail(MISPLACED, span, "a procedure returns no value"),
            (None, Some(_)) => self.fail(MISPLACED, span, "a function must return a value"),
        }
    }

    pub(super) fn break_statement(
        &mut self,
        elements: &'a [ast::BreakElement<'a>],
        condition: Option<ast::Expr<'a>>,
    ) -> Option<StatementKind<'a>> {
        let elements = self.each(elements, |this, element| {
            this.each(element.selector, |this, it| this.named(it, Class::Quantity))?;
            let quantity = this.named(element.quantity, Class::Quantity)?;
            Some(BreakElement {
                quantity,
                value: this.expression(element.value, quantity.ty)?,
            })
        })?;
        Some(StatementKind::Break {
            elements,
            condition: self.optional_condition(condition)?,
        })
    }

    /// Gives the target too. A conditional or selected assignment becomes an `if` or a `case`.
    pub(super) fn assignment(
        &mut self,
        target: ast::Expr<'a>,
        how: Assigned<'a>,
        values: ast::Alternatives<'a>,
        span: Span,
    ) -> Option<(Expr<'a>, StatementKind<'a>)> {
        let waveforms: Vec<ast::Waveform<'a>> = match values {
            ast::Alternatives::Conditional(arms) => arms.iter().map(|arm| arm.0).collect(),
            ast::Alternatives::Selected(_, arms) => arms.iter().map(|arm| arm.0).collect(),
        };
        let target = match (target.kind, waveforms.iter().copied().flatten().next()) {
            (ast::ExprKind::Aggregate(_), Some(first)) => {
                let ty = self.standalone(first.value)?.ty;
                self.expression(target, self.design.base(ty))?
            }
            _ => self.standalone(target)?,
        };
        let delay = match how {
            Assigned::Variable => self.check_target(target, Class::Variable).map(|()| None)?,
            Assigned::Signal { delay, .. } => Some(self.delay(target, delay)?),
        };
        let block = |this: &mut Self, waveform| {
            let kind = this.single_assignment(target, delay, waveform, span)?;
            Some(this.list(&[Statement { kind, span }]))
        };
        let kind = match values {
            ast::Alternatives::Conditional(&[(waveform, None)]) => {
                self.single_assignment(target, delay, waveform, span)?
            }
            ast::Alternatives::Conditional(arms) => StatementKind::If(self.arms(
                &arms.iter().map(|arm| (arm.1, arm.0)).collect::<Vec<_>>(),
                block,
            )?),
            ast::Alternatives::Selected(selector, arms) => {
                let (selector, arms) = self.alternatives(
                    selector,
                    &arms.iter().map(|arm| (arm.1, arm.0)).collect::<Vec<_>>(),
                    block,
                )?;
                StatementKind::Case(selector, arms)
            }
        };
        Some((target, kind))
    }

    fn delay(&mut self, target: Expr<'a>, delay: ast::Delay<'a>) -> Option<Delay<'a>> {
        self.check_target(target, Class::Signal)?;
        let is_parameter = self
            .design
            .root(target)
            .is_none_or(|it| matches!(it.1.role, Role::Parameter(_)));
        let has_driver = !self.is_in_function()
            && (is_parameter || self.place.subprogram.is_none() || self.place.process.is_some());
        self.require(
            has_driver,
            MISPLACED,
            target.span,
            "outside a process, only a procedure can assign a signal, and only its own parameter",
        )?;
        Some(match delay {
            ast::Delay::Inertial => Delay::Inertial,
            ast::Delay::Transport => Delay::Transport,
            ast::Delay::Reject(limit) => {
                Delay::Reject(self.expression(limit, self.design.standard.time)?)
            }
        })
    }

    fn single_assignment(
        &mut self,
        target: Expr<'a>,
        delay: Option<Delay<'a>>,
        waveform: ast::Waveform<'a>,
        span: Span,
    ) -> Option<StatementKind<'a>> {
        let delay = match (delay, waveform) {
            (Some(_), []) => return Some(StatementKind::Null),
            (Some(delay), _) => delay,
            (None, [ast::WaveformElement { value, after: None }]) => {
                return Some(StatementKind::Assign(
                    target,
                    self.expression(value, target.ty)?,
                ));
            }
            (None, _) => return self.fail(MISPLACED, span, "a variable takes one value, at once"),
        };
        let transactions = self.each(waveform, |this, element| {
            let value = Some(element.value).filter(|it| !matches!(it.kind, ast::ExprKind::Null));
            let can_be_off = this.design.root(target).is_none_or(|it| {
                it.1.guarding.is_some() || matches!(it.1.role, Role::Parameter(_))
            });
            this.require(
                value.is_some() || can_be_off,
                WRONG_KIND,
                element.value.span,
                "only a `bus` or a `register` can be assigned `null`",
            )?;
            Some(Transaction {
                value: this.optional(value, target.ty)?,
                after: this.optional(element.after, this.design.standard.time)?,
            })
        })?;
        Some(StatementKind::Drive(target, delay, transactions))
    }
}
