//! Calls of subprograms.

use std::rc::Rc;

use devsc_ir::{self as ir, Callee, Passing, Span, Statement, StatementKind as Ir};

use super::conform::open_bounds;
use super::frame::Enclosure;
use super::function::{Key, Known, Specialisation};
use super::{Binding, Form, ScopeId, Setting, Shape, Val};
use crate::codes::{MISPLACED, MISSING, NOT_STATIC};
use crate::design::{
    Class, Expr, ExprKind, Implementation, ItemId, Mode, Parameter, StatementKind, SubprogramBody,
};
use crate::digital::Signal;
use crate::elaborator::{Elaborator, Lowered, error, unsupported};

/// After this many specialisations of one subprogram, further calls pass their bounds as values.
const MOST_SPECIALISATIONS: usize = 200;
/// How deep a procedure that waits may call itself, where constants end the recursion.
const MOST_EXPANSIONS: usize = 64;

pub enum Argument<'a> {
    Value(Rc<Shape>, Val),
    /// A place, and the actual that it is copied to afterwards if it stands in for one.
    Place(Rc<Shape>, Val, Option<Expr<'a>>),
    Signal(Signal),
}

impl<'a> Elaborator<'a, '_, '_> {
    pub fn call(
        &mut self,
        item: ItemId,
        actuals: &'a [Expr<'a>],
        span: Span,
    ) -> Lowered<Option<Val>> {
        let Some(subprogram) = self.design.subprogram(item) else {
            return Ok(None);
        };
        if let Implementation::Implicit(primitive) | Implementation::Primitive(primitive) =
            subprogram.implementation
        {
            return self.primitive(primitive, subprogram, actuals, span);
        }
        let (holder, item) = match subprogram.implementation {
            Implementation::Method { variable, method } => (variable, method),
            _ => (item, item),
        };
        let Binding::Subprogram(scope) = self.binding(holder)? else {
            return Ok(None);
        };
        let arguments = self.each(
            subprogram.parameters.iter().zip(actuals),
            |this, (parameter, actual)| {
                let formal = this.in_scope(scope, |this| this.shape(parameter.ty))?;
                this.argument(parameter, formal, actual)
            },
        )?;
        self.invoke(item, scope, arguments, span)
    }

    pub fn invoke(
        &mut self,
        item: ItemId,
        scope: ScopeId,
        arguments: Vec<Argument<'a>>,
        span: Span,
    ) -> Lowered<Option<Val>> {
        let Some(Implementation::Body(body)) =
            self.design.subprogram(item).map(|it| it.implementation)
        else {
            let message = format!(
                "`{}` has no body; the file of its package body may be missing",
                self.design[item].name
            );
            return error(MISSING, span, message);
        };
        let result = match body.statements {
            [only]
                if self.design[item].is_built_in
                    && body.declarations.is_empty()
                    && matches!(only.kind, StatementKind::Return(Some(_))) =>
            {
                self.expand(item, scope, body, &arguments, span)?
            }
            _ if self.is_timed(item, &mut Vec::new()) => {
                self.expand(item, scope, body, &arguments, span)?
            }
            _ => self.call_function(item, scope, body, &arguments)?,
        };
        for argument in arguments {
            if let Argument::Place(_, value, Some(actual)) = argument {
                self.assign_to(actual, value)?;
            }
        }
        Ok(result)
    }

    fn argument(
        &mut self,
        parameter: &Parameter<'a>,
        formal: Rc<Shape>,
        actual: Expr<'a>,
    ) -> Lowered<Argument<'a>> {
        match (parameter.class, parameter.mode) {
            (Class::Signal, _) => {
                let Some(signal) = self.static_signal(actual)? else {
                    return error(
                        NOT_STATIC,
                        actual.span,
                        "a signal that is passed to a subprogram needs a static name",
                    );
                };
                self.touch(&signal, parameter.mode)?;
                return Ok(Argument::Signal(self.reshaped(
                    signal,
                    &formal,
                    actual.span,
                )?));
            }
            (Class::File, _) | (Class::Variable, Mode::Out | Mode::InOut) => {}
            _ => {
                return Ok(Argument::Value(
                    Rc::clone(&formal),
                    self.tight_value_as(actual, &formal)?,
                ));
            }
        }
        let is_name = !matches!(
            actual.kind,
            ExprKind::Convert(_) | ExprKind::Array(_) | ExprKind::Record(_)
        );
        let place = self.hinted(actual, Some(&formal))?;
        let shape = formal.completed(&place.shape);
        let fits = place.start.is_none()
            && (shape.bounds() == place.shape.bounds()
                || shape.is_array() && shape.is_static() && place.expr.ty == self.ir_type(&shape));
        if is_name && (fits || parameter.class == Class::File) {
            return Ok(Argument::Place(
                formal,
                Val {
                    shape,
                    ..self.pinned(place)
                },
                None,
            ));
        }
        let value = match parameter.mode {
            Mode::Out if matches!(shape.form, Form::Scalar(_)) => self.stand_in(place, &shape),
            _ => self.conform(place, &shape)?.expr,
        };
        let copy = self.local(parameter.name, value.ty.clone());
        self.assign(copy.clone(), value);
        Ok(Argument::Place(formal, Val::new(copy, shape), Some(actual)))
    }

    /// An `out` scalar that the procedure leaves alone keeps its value, so the copy starts with that.
    fn stand_in(&mut self, place: Val, shape: &Shape) -> ir::Expr {
        let ty = self.ir_type(shape);
        if place.expr.ty == ty {
            place.expr
        } else {
            ir::Expr::zero(ty)
        }
    }

    /// Whether a procedure waits, drives a signal or breaks. Only the process itself can do that.
    fn is_timed(&self, item: ItemId, seen: &mut Vec<ItemId>) -> bool {
        let Some(Implementation::Body(body)) = self
            .design
            .subprogram(item)
            .filter(|it| it.result.is_none())
            .map(|it| it.implementation)
        else {
            return false;
        };
        if seen.contains(&item) {
            return false;
        }
        seen.push(item);
        body.statements.iter().any(|statement| {
            statement.contains(&mut |inner| match inner.kind {
                StatementKind::Wait { .. }
                | StatementKind::Drive(..)
                | StatementKind::Break { .. } => true,
                StatementKind::Call(callee, _) => self.is_timed(callee, seen),
                _ => false,
            })
        })
    }

    /// Lowers the body in place: that of a timed procedure, or of a function that is one expression.
    fn expand(
        &mut self,
        item: ItemId,
        home: ScopeId,
        body: &'a SubprogramBody<'a>,
        arguments: &[Argument<'a>],
        span: Span,
    ) -> Lowered<Option<Val>> {
        let result = self.design.subprogram(item).and_then(|it| it.result);
        if result.is_none() && self.frame.setting != Setting::Process {
            return error(
                MISPLACED,
                span,
                "this procedure waits or assigns a signal, so only a process can call it",
            );
        }
        if self
            .program
            .active
            .iter()
            .filter(|&&other| other == item)
            .count()
            > MOST_EXPANSIONS
        {
            return unsupported(span, "recursive procedures that wait or assign signals");
        }
        let scope = self.scopes.inside(home);
        for (&parameter, argument) in body.parameters.iter().zip(arguments) {
            let binding = match argument {
                Argument::Signal(signal) => Binding::Signal(signal.clone()),
                Argument::Place(_, place, _) => Binding::Value(place.clone()),
                Argument::Value(_, value) if result.is_some() => {
                    Binding::Value(self.reusable(value.clone()))
                }
                Argument::Value(_, value) => Binding::Value(Val::new(
                    self.save(value.expr.clone()),
                    Rc::clone(&value.shape),
                )),
            };
            self.scopes.bind_in(scope, parameter, binding);
        }
        self.program.active.push(item);
        let was_built_in =
            std::mem::replace(&mut self.frame.is_built_in, self.design[item].is_built_in);
        let value = self.nested(span, |this| {
            this.in_scope(scope, |this| {
                match (result, body.statements.first().map(|it| it.kind)) {
                    (Some(ty), Some(StatementKind::Return(Some(value)))) => this
                        .shape(ty)
                        .and_then(|shape| this.tight_value_as(value, &shape))
                        .map(Some),
                    _ => this.expand_procedure(body).map(|()| None),
                }
            })
        });
        self.frame.is_built_in = was_built_in;
        self.program.active.pop();
        value
    }

    fn expand_procedure(&mut self, body: &'a SubprogramBody<'a>) -> Lowered<()> {
        self.declare_all(body.declarations)?;
        if !body
            .statements
            .iter()
            .any(|it| it.contains(&mut |inner| matches!(inner.kind, StatementKind::Return(_))))
        {
            return self.statements(body.statements);
        }
        let mut once = self.enclosed(Enclosure::Expansion, |this| {
            this.statements(body.statements)
        })?;
        once.push(Statement::new(Ir::Break(0)));
        self.emit(Statement::repeat_while(ir::Expr::bool(true), once));
        Ok(())
    }

    fn call_function(
        &mut self,
        item: ItemId,
        scope: ScopeId,
        body: &'a SubprogramBody<'a>,
        arguments: &[Argument<'a>],
    ) -> Lowered<Option<Val>> {
        let key = Key {
            subprogram: item,
            scope,
            arguments: self.known_of(item, arguments),
        };
        let called = self.specialisation(key.clone(), body)?;
        let captured = self.captured(&called.captures);
        let mut taken: Vec<_> = captured
            .iter()
            .zip(called.captures.values())
            .filter(|it| *it.1 == Passing::InOut)
            .map(|it| it.0.root())
            .collect();
        let (mut passed, mut copies) = (Vec::new(), Vec::new());
        for (argument, known) in arguments.iter().zip(&key.arguments) {
            let (
                Argument::Value(_, value) | Argument::Place(_, value, _),
                Known::Shape(open, passing),
            ) = (argument, known)
            else {
                continue;
            };
            let ty = self.ir_type(open);
            if *passing == Passing::In {
                passed.push(self.retyped(value.whole(), &ty)?);
            } else if value.expr.ty == ty && !taken.contains(&value.expr.root()) {
                taken.push(value.expr.root());
                passed.push(value.expr.clone());
            } else {
                let (first, copy) = (self.retyped(value.whole(), &ty)?, self.local("copy", ty));
                self.assign(copy.clone(), first);
                passed.push(copy.clone());
                copies.push((value.expr.clone(), copy));
            }
            passed.extend(open_bounds(open, &value.shape));
        }
        passed.extend(captured);
        let result = self.make_call(&called, passed, !taken.is_empty() || !copies.is_empty());
        for (place, copy) in copies {
            let value = self.retyped(copy, &place.ty)?;
            self.assign(place, value);
        }
        Ok(result)
    }

    fn make_call(
        &mut self,
        called: &Specialisation,
        arguments: Vec<ir::Expr>,
        has_effects: bool,
    ) -> Option<Val> {
        let callee = Callee::Function(called.function);
        let Some(open) = &called.result else {
            self.emit(Statement::call(callee, arguments));
            return None;
        };
        let ty = self.boxed_type(open);
        let boxed = if has_effects {
            let result = self.local("result", ty);
            self.emit(Statement::new(Ir::Call {
                callee,
                arguments,
                result: Some(result.clone()),
            }));
            result
        } else if !called.is_finished {
            ir::Expr::call(called.function, arguments, ty)
        } else {
            self.folded_call(called.function, arguments)
        };
        Some(self.unboxed(boxed, open))
    }

    /// Chooses what to specialise a subprogram on.
    fn known_of(&self, item: ItemId, arguments: &[Argument<'a>]) -> Vec<Known> {
        let is_general = self.program.active.contains(&item)
            || self
                .program
                .specialised
                .get(&item)
                .is_some_and(|&it| it > MOST_SPECIALISATIONS);
        let all_constant = arguments
            .iter()
            .all(|it| matches!(it, Argument::Value(_, value) if value.is_constant()));
        // The length of such a result often follows from a scalar, as in `resize(x, 8)`.
        let result = self.design.subprogram(item).and_then(|it| it.result);
        let takes_values = !is_general
            && !all_constant
            && result.is_some_and(|ty| !self.design.is_constrained(ty));
        let takes_switches = !is_general && !all_constant && self.design[item].is_built_in;
        let takes = |ty: &ir::Type| match ty {
            ir::Type::Int => takes_values,
            ir::Type::Bool | ir::Type::Enum(_) => takes_switches,
            _ => false,
        };
        let shape_of = |formal: &Rc<Shape>, value: &Val| {
            let is_text = self
                .design
                .same_type(formal.element().ty, self.design.standard.character);
            Rc::clone(
                if is_general
                    || is_text
                    || !value.shape.is_static()
                    || formal.is_constrained() && !formal.is_array()
                {
                    formal
                } else {
                    &value.shape
                },
            )
        };
        let known = |argument: &Argument<'a>| match argument {
            Argument::Value(formal, value) if value.is_constant() && takes(&value.expr.ty) => {
                Known::Value(value.expr.clone(), Rc::clone(formal))
            }
            Argument::Value(formal, value) => Known::Shape(shape_of(formal, value), Passing::In),
            Argument::Place(formal, value, _) => {
                Known::Shape(shape_of(formal, value), Passing::InOut)
            }
            Argument::Signal(signal) => Known::Signal(signal.clone()),
        };
        arguments.iter().map(known).collect()
    }
}
