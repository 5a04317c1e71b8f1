//! Concurrent and simultaneous statements.

use devsc_ir::Span;
use devsc_vhdl_syntax::ast::{
    self, Assigned, Flavor, Ident, Instantiated, StatementKind as Syntax,
};

use super::{Analyser, Part, Place, ProcessKind};
use crate::codes::{MISPLACED, MISSING, WRONG_KIND};
use crate::design::{
    Block, Body, Bound, Class, Concurrent, ConcurrentKind, ExprKind, ItemKind, Object, Process,
    Role, Sensitivity, Statement, StatementKind,
};

impl<'a> Analyser<'a, '_, '_> {
    pub(super) fn concurrent_body(&mut self, body: ast::Body<'a>) -> Option<Body<'a>> {
        self.declare_labels(body.statements);
        let declarations = self.declarations(body.declarations);
        let statements = self.each(body.statements, |this, statement| {
            let kind = this.nested(statement.span, |this| this.concurrent(statement))?;
            if this.place.part == Part::Entity {
                let mut drives = |it: &Statement<'_>| matches!(it.kind, StatementKind::Drive(..));
                let is_passive = matches!(kind, ConcurrentKind::Process(it) if !it.statements.iter().any(|it| it.contains(&mut drives)));
                this.require(is_passive, MISPLACED, statement.span, "an entity holds only processes that assign no signal")?;
            }
            Some(Concurrent { label: statement.label.map(|label| label.text), kind, span: statement.span })
        })?;
        self.check_specifications(statements)?;
        Some(Body {
            declarations,
            statements,
            region: self.place.region,
        })
    }

    fn concurrent(&mut self, statement: &'a ast::Statement<'a>) -> Option<ConcurrentKind<'a>> {
        let (span, label) = (statement.span, statement.label.map(|label| label.text));
        let needs_label = matches!(
            statement.kind,
            Syntax::Block { .. }
                | Syntax::ForGenerate(..)
                | Syntax::If(Flavor::Generate, _)
                | Syntax::Case(Flavor::Generate, ..)
        );
        self.require(
            label.is_some() || !needs_label,
            MISSING,
            span,
            "this statement needs a label",
        )?;
        let generated = |this: &mut Self, body| {
            let place = this.inner(label, Part::Block);
            this.at(place, |this| this.concurrent_body(body))
        };
        Some(match *statement.kind {
            Syntax::Block {
                guard,
                interface,
                maps,
                body,
            } => self.block_statement(statement.label?, guard, interface, maps, body)?,
            Syntax::Instance(unit, maps) => self.instance(statement.label?, unit, maps)?,
            Syntax::Call(name) if label.is_some() && self.names_component(name) => self.instance(
                statement.label?,
                Instantiated::Component(name),
                ast::Maps::default(),
            )?,
            Syntax::If(Flavor::Generate, arms) => ConcurrentKind::If(self.arms(arms, generated)?),
            Syntax::Case(Flavor::Generate, selector, arms) => {
                let (selector, arms) = self.alternatives(selector, arms, generated)?;
                ConcurrentKind::Case(selector, arms)
            }
            Syntax::ForGenerate(index, range, body) => {
                let (range, place) = (self.discrete_range(range)?, self.inner(label, Part::Block));
                self.at(place, |this| {
                    Some(ConcurrentKind::For(
                        this.declare_index(index, range.ty),
                        range,
                        this.concurrent_body(body)?,
                    ))
                })?
            }
            Syntax::Equation(..)
            | Syntax::Procedural(_)
            | Syntax::If(Flavor::Use, _)
            | Syntax::Case(Flavor::Use, ..)
            | Syntax::Null => ConcurrentKind::Simultaneous(self.simultaneous(statement)?),
            _ => ConcurrentKind::Process(self.process(statement)?),
        })
    }

    fn names_component(&mut self, name: ast::Expr<'a>) -> bool {
        let is_simple = matches!(
            name.kind,
            ast::ExprKind::Name(_) | ast::ExprKind::Select(..)
        );
        is_simple
            && self
                .item(name)
                .is_some_and(|item| matches!(self.design[item].kind, ItemKind::Component(_)))
    }

    /// A process, or a statement that stands for one.
    fn process(&mut self, statement: &'a ast::Statement<'a>) -> Option<Process<'a>> {
        let (span, is_postponed) = (statement.span, statement.is_postponed);
        let mut sensitivity = Sensitivity::All;
        let kind = match *statement.kind {
            Syntax::Process(list, body) => {
                let (sensitivity, kind) = match list {
                    ast::Sensitivity::None => (Sensitivity::Waits, ProcessKind::Waiting),
                    ast::Sensitivity::All => (Sensitivity::All, ProcessKind::Sensitive),
                    ast::Sensitivity::List(names) => (
                        Sensitivity::List(self.signals(names)?),
                        ProcessKind::Sensitive,
                    ),
                };
                let place = Place {
                    process: Some(kind),
                    ..self.inner(statement.label.map(|it| it.text), Part::Process)
                };
                let (declarations, statements) =
                    self.at(place, |this| this.sequential_body(body))?;
                return Some(Process {
                    sensitivity,
                    is_postponed,
                    declarations,
                    statements,
                });
            }
            Syntax::Assign(target, how @ Assigned::Signal { is_guarded, .. }, values) => {
                let (target, kind) = self.assignment(target, how, values, span)?;
                let is_guarded_target = self
                    .design
                    .root(target)
                    .is_some_and(|it| it.1.guarding.is_some());
                self.require(
                    is_guarded || !is_guarded_target,
                    MISSING,
                    span,
                    "a concurrent assignment to a `bus` or a `register` must be `guarded`",
                )?;
                let otherwise = if is_guarded_target {
                    StatementKind::Disconnect(target)
                } else {
                    StatementKind::Null
                };
                if is_guarded {
                    self.guarded(kind, otherwise, span)?
                } else {
                    kind
                }
            }
            Syntax::Break {
                elements,
                on,
                condition,
            } => {
                if !on.is_empty() {
                    sensitivity = Sensitivity::List(self.signals(on)?);
                }
                self.break_statement(elements, condition)?
            }
            Syntax::Assert {
                condition: Some(_), ..
            }
            | Syntax::Call(_) => self.statement(statement, &mut Vec::new())?.kind,
            _ => return self.fail(MISPLACED, span, "this statement must stand in a process"),
        };
        Some(Process {
            sensitivity,
            is_postponed,
            declarations: &[],
            statements: self.list(&[Statement { kind, span }]),
        })
    }

    fn guarded(
        &mut self,
        then: StatementKind<'a>,
        otherwise: StatementKind<'a>,
        span: Span,
    ) -> Option<StatementKind<'a>> {
        let guard = self.keep(ast::Expression {
            kind: ast::ExprKind::Name("guard"),
            span,
        });
        let guard = self.expression(guard, self.design.standard.boolean)?;
        self.check_class(guard, Class::Signal)?;
        let [then, otherwise] =
            [then, otherwise].map(|kind| self.list(&[Statement { kind, span }]));
        Some(StatementKind::If(
            self.list(&[(Some(guard), then), (None, otherwise)]),
        ))
    }

    fn block_statement(
        &mut self,
        label: Ident<'a>,
        guard: Option<ast::Expr<'a>>,
        interface: ast::Interface<'a>,
        maps: ast::Maps<'a>,
        body: ast::Body<'a>,
    ) -> Option<ConcurrentKind<'a>> {
        let value = self.optional_condition(guard)?;
        let place = self.inner(Some(label.text), Part::Block);
        let interface = self.at(place, |this| this.interface(interface))?;
        let maps = self.complete_maps(interface, maps, label.span)?;
        self.at(place, |this| {
            let guard = value.map(|guard| {
                let object = Object {
                    value,
                    ..Object::new(Class::Signal, Role::Guard, this.design.standard.boolean)
                };
                this.declare(
                    Ident {
                        text: "guard",
                        span: guard.span,
                    },
                    ItemKind::Object(object),
                )
            });
            Some(ConcurrentKind::Block {
                guard,
                interface,
                maps,
                body: this.concurrent_body(body)?,
            })
        })
    }

    fn instance(
        &mut self,
        label: Ident<'a>,
        unit: Instantiated<'a>,
        maps: ast::Maps<'a>,
    ) -> Option<ConcurrentKind<'a>> {
        let Instantiated::Component(name) = unit else {
            let bound: Bound<'a> = self.bound(unit)?;
            return Some(ConcurrentKind::Instance(
                bound,
                self.complete_maps(self.interface_of(bound)?, maps, label.span)?,
            ));
        };
        let (component, interface) = self.component(name)?;
        let binding = self.specified_binding(label.text, component);
        Some(ConcurrentKind::Component {
            component,
            maps: self.complete_maps(interface, maps, label.span)?,
            binding,
        })
    }

    fn simultaneous_block(&mut self, body: ast::Body<'a>) -> Option<Block<'a>> {
        self.each(body.statements, |this, statement| {
            this.nested(statement.span, |this| this.simultaneous(statement))
        })
    }

    fn simultaneous(&mut self, statement: &'a ast::Statement<'a>) -> Option<Statement<'a>> {
        let span = statement.span;
        let kind = match *statement.kind {
            Syntax::Null => StatementKind::Null,
            Syntax::Equation(left, right) => {
                let ty = self.common_type([left, right], Self::is_floating)?;
                let (left, right) = (self.expression(left, ty), self.expression(right, ty));
                let has_no_bounds =
                    |it: crate::design::Expr<'_>| matches!(it.kind, ExprKind::Array(_));
                // An aggregate takes its bounds from the other side, which is lowered first.
                if has_no_bounds(left?) {
                    StatementKind::Equation(right?, left?)
                } else {
                    StatementKind::Equation(left?, right?)
                }
            }
            Syntax::If(Flavor::Use, arms) => {
                StatementKind::If(self.arms(arms, Self::simultaneous_block)?)
            }
            Syntax::Case(Flavor::Use, selector, arms) => {
                let (selector, arms) =
                    self.alternatives(selector, arms, Self::simultaneous_block)?;
                StatementKind::Case(selector, arms)
            }
            Syntax::Procedural(body) => {
                let place = Place {
                    process: Some(ProcessKind::Procedural),
                    ..self.inner(statement.label.map(|it| it.text), Part::Process)
                };
                let (declarations, statements) =
                    self.at(place, |this| this.sequential_body(body))?;
                let mut is_timed = |it: &Statement<'_>| {
                    matches!(
                        it.kind,
                        StatementKind::Drive(..) | StatementKind::Break { .. }
                    )
                };
                self.require(
                    !statements.iter().any(|it| it.contains(&mut is_timed)),
                    MISPLACED,
                    span,
                    "a procedural can neither assign a signal nor break",
                )?;
                StatementKind::Procedural(declarations, statements)
            }
            _ => {
                return self.fail(
                    WRONG_KIND,
                    span,
                    "expected a simultaneous statement, such as `a == b`",
                );
            }
        };
        Some(Statement { kind, span })
    }
}
