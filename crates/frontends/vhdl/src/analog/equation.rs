//! Simultaneous statements.

use devsc_ir::{self as ir, BinaryOperator, Builtin, Equation, ExprKind as Ir, Span, Type, Value};

use crate::code::fold::{self, Fold};
use crate::code::{Binding, Owner, Setting, Val, variables_of};
use crate::codes::{CONSTRAINT, EQUATION_COUNT};
use crate::design::{Block, Class, Expr, ItemId, Statement, StatementKind};
use crate::digital::parts::{from_leaves, leaves, scalars};
use crate::elaborator::{Elaborator, Lowered, error};

const FEMTOSECONDS_PER_SECOND: f64 = 1e15;

/// The positions in `domain_type`.
pub const QUIESCENT_DOMAIN: u32 = 0;
pub const TIME_DOMAIN: u32 = 1;

impl<'a> Elaborator<'a, '_, '_> {
    pub fn simultaneous(&mut self, statement: Statement<'a>) -> Lowered<()> {
        let equations = self.equations(self.arena.alloc([statement]))?;
        self.analog.balance.equations += equations.len() as i64;
        equations
            .into_iter()
            .for_each(|it| self.add_modal_equation(it));
        Ok(())
    }

    fn equations(&mut self, statements: Block<'a>) -> Lowered<Vec<Equation>> {
        let lists = self.each(statements, |this, statement| match statement.kind {
            StatementKind::Equation(left, right) => {
                let left = this.pure(Setting::Equation, left.span, |this| this.value(left))?;
                let right = this.pure(Setting::Equation, right.span, |this| {
                    this.hinted(right, Some(&left.shape))
                })?;
                this.equate(&left.expr, &right.expr, statement.span)
            }
            StatementKind::If(arms) => this.conditional_equations(
                arms,
                statement.span,
                |this, condition| match condition {
                    Some(condition) => this.term(condition),
                    None => Ok(ir::Expr::bool(true)),
                },
            ),
            StatementKind::Case(selector, alternatives) => {
                let value = this.pure(Setting::Equation, selector.span, |this| {
                    this.value(selector)
                })?;
                let frame = crate::code::Frame::new(Setting::Equation, selector.span);
                let (_, selection) =
                    this.in_frame(frame, |this| this.selection(selector, value, alternatives))?;
                let arms: Vec<_> = (0..alternatives.len())
                    .map(|at| (at, alternatives[at].1))
                    .collect();
                this.conditional_equations(&arms, statement.span, |this, at| {
                    let within = |range: &std::ops::RangeInclusive<i64>| {
                        fold::not(
                            selection
                                .key
                                .clone()
                                .below(ir::Expr::int(*range.start()))
                                .or(ir::Expr::int(*range.end()).below(selection.key.clone()))
                                .folded(),
                        )
                    };
                    let ranges = selection.ranges[at]
                        .as_ref()
                        .filter(|_| at + 1 < arms.len());
                    this.in_network(
                        ranges.map_or(ir::Expr::bool(true), |it| {
                            fold::any(it.iter().map(within).collect())
                        }),
                        selector.span,
                    )
                })
            }
            StatementKind::Procedural(declarations, body) => {
                this.in_new_scope(|this| this.procedural(declarations, body, statement.span))
            }
            _ => Ok(Vec::new()),
        })?;
        Ok(lists.concat())
    }

    fn equate(&mut self, left: &ir::Expr, right: &ir::Expr, span: Span) -> Lowered<Vec<Equation>> {
        let (left, right) = (leaves(left), leaves(right));
        if left.len() != right.len() {
            return error(
                CONSTRAINT,
                span,
                format!(
                    "the left side has {} elements, and the right side {}",
                    left.len(),
                    right.len()
                ),
            );
        }
        self.each(left.into_iter().zip(right), |this, (left, right)| {
            Ok(Equation::new(
                this.in_network(left, span)?,
                this.in_network(right, span)?,
                span,
            ))
        })
    }

    fn conditional_equations<Test: Copy>(
        &mut self,
        arms: &[(Test, Block<'a>)],
        span: Span,
        condition: impl Fn(&mut Self, Test) -> Lowered<ir::Expr> + Copy,
    ) -> Lowered<Vec<Equation>> {
        let Some((&(test, body), others)) = arms.split_first() else {
            return Ok(Vec::new());
        };
        let holds = condition(self, test)?;
        match holds.known_bool() {
            Some(true) => return self.equations(body),
            Some(false) => return self.conditional_equations(others, span, condition),
            None => {}
        }
        let (then, mut otherwise) = (
            self.equations(body)?,
            self.nested(span, |this| {
                this.conditional_equations(others, span, condition)
            })?,
        );
        if then.len() != otherwise.len() {
            return error(
                EQUATION_COUNT,
                span,
                format!(
                    "one branch has {} equations, and another {}",
                    then.len(),
                    otherwise.len()
                ),
            );
        }
        let merge = |then: Equation| {
            // Pairing the equations that give the same quantity keeps them explicit.
            let otherwise = otherwise.remove(
                otherwise
                    .iter()
                    .position(|it| it.left == then.left)
                    .unwrap_or(0),
            );
            if then.left == otherwise.left {
                return Equation::new(
                    then.left,
                    fold::choose(holds.clone(), then.right, otherwise.right),
                    then.span,
                );
            }
            Equation::new(
                ir::Expr::real(0.0),
                fold::choose(
                    holds.clone(),
                    then.left - then.right,
                    otherwise.left - otherwise.right,
                ),
                then.span,
            )
        };
        Ok(then.into_iter().map(merge).collect())
    }

    /// A procedural is a function from all that it reads to the quantities that it assigns.
    fn procedural(
        &mut self,
        declarations: &'a [ItemId],
        body: Block<'a>,
        span: Span,
    ) -> Lowered<Vec<Equation>> {
        let mut assigned = indexmap::IndexSet::new();
        let mut note = |statement: &Statement<'a>| {
            let targets = match statement.kind {
                StatementKind::Assign(target, _) => vec![target],
                _ => Vec::new(),
            };
            assigned.extend(
                targets
                    .into_iter()
                    .filter_map(|it| self.design.root(it))
                    .filter(|it| it.1.class == Class::Quantity)
                    .map(|it| it.0),
            );
            false
        };
        for statement in body {
            statement.contains(&mut note);
        }
        let mut quantities = Vec::new();
        let results = self.pure(Setting::Function, span, |this| {
            let mut results = Vec::new();
            for item in assigned {
                let Binding::Value(quantity) = this.binding(item)? else {
                    continue;
                };
                let copy = this.local(this.design[item].name, quantity.expr.ty.clone());
                quantities.extend(leaves(&quantity.expr));
                results.extend(leaves(&copy));
                this.scopes
                    .bind(item, Binding::Value(Val::new(copy, quantity.shape)));
            }
            this.declare_all(declarations)?;
            this.statements(body)?;
            let count = results.len() as u32;
            let shape = this
                .open_shape(this.design.standard.real_vector)?
                .bounded(crate::code::Bounds::counted(ir::Expr::int(count.into())));
            Ok(Val::new(
                fold::composite(results, Type::array(Type::Real, count)),
                shape,
            ))
        })?;
        self.equate(
            &fold::composite(quantities, results.expr.ty.clone()),
            &results.expr,
            span,
        )
    }

    /// A scalar as the network can work it out.
    pub(super) fn term(&mut self, expression: Expr<'a>) -> Lowered<ir::Expr> {
        let value = self.pure(Setting::Equation, expression.span, |this| {
            this.value(expression)
        })?;
        self.in_network(value.expr, expression.span)
    }

    /// Replaces the domain, the time and the signals in an expression by what the network has for them.
    pub(super) fn in_network(&mut self, value: ir::Expr, span: Span) -> Lowered<ir::Expr> {
        let in_domain = |position| {
            let domain = |id: ir::LocalId| {
                matches!(self.program.variables[id].owner, Owner::Domain).then(|| {
                    ir::Expr::constant(Value::Enum(position), self.program.variables[id].ty.clone())
                })
            };
            fold::substitute(value.clone(), domain)
        };
        let (at_rest, running) = (in_domain(QUIESCENT_DOMAIN), in_domain(TIME_DOMAIN));
        if at_rest == running {
            return self.received(running, span);
        }
        Ok(match (at_rest.known_bool(), running.known_bool()) {
            (Some(true), Some(false)) => ir::Expr::is_initial(),
            (Some(false), Some(true)) => !ir::Expr::is_initial(),
            _ => ir::Expr::choose(
                ir::Expr::is_initial(),
                self.received(at_rest, span)?,
                self.received(running, span)?,
            ),
        })
    }

    fn received(&mut self, mut value: ir::Expr, span: Span) -> Lowered<ir::Expr> {
        let owners: Vec<&Owner> = variables_of(&[], [&value])
            .into_iter()
            .map(|id| &self.program.variables[id].owner)
            .collect();
        if owners
            .iter()
            .any(|it| !matches!(it, Owner::View(..) | Owner::Quantity(_) | Owner::Now))
        {
            return error(
                crate::codes::NOT_STATIC,
                span,
                "an equation cannot read variables or files",
            );
        }
        if !owners.is_empty()
            && owners.iter().all(|it| matches!(it, Owner::View(..)))
            && scalars(&value.ty) > 0
        {
            let mut inputs = self
                .each(leaves(&value), |this, leaf| this.input_for(leaf, span))?
                .into_iter();
            return Ok(from_leaves(&value.ty, &mut || {
                inputs.next().unwrap_or_else(|| ir::Expr::real(0.0))
            }));
        }
        if let Some(continuous) = self.continuous_time(&value) {
            return self.received(continuous, span);
        }
        for operand in value.operands_mut() {
            *operand = self.received(std::mem::replace(operand, ir::Expr::bool(false)), span)?;
        }
        Ok(value)
    }

    /// Time is a whole number of femtoseconds only outside equations. Inside, it runs as a real.
    fn continuous_time(&self, value: &ir::Expr) -> Option<ir::Expr> {
        let is_clock = |it: &ir::Expr| {
            matches!(it.kind, Ir::Variable(_)) && matches!(self.owner_of(it), Some(Owner::Now))
        };
        let is_timed = |it: &ir::Expr| it.ty == Type::Int && it.contains(&is_clock);
        match (&value.kind, value.operands()) {
            _ if is_clock(value) && value.ty == Type::Real => Some(ir::Expr::continuous_time()),
            _ if is_clock(value) => Some(self.as_real(value).cast(Type::Int).without_events()),
            (Ir::Cast(_), [count])
                if value.ty == Type::Real && is_timed(count) && self.is_smooth(count) =>
            {
                Some(self.as_real(count))
            }
            (Ir::Binary(operator, _), [left, right])
                if operator.is_comparison()
                    && (is_timed(left) || is_timed(right))
                    && self.is_smooth(left)
                    && self.is_smooth(right) =>
            {
                Some(self.as_real(left).binary(*operator, self.as_real(right)))
            }
            _ => None,
        }
    }

    fn is_smooth(&self, count: &ir::Expr) -> bool {
        !count.contains(&|it| {
            matches!(
                it.kind,
                Ir::Call(..) | Ir::Binary(BinaryOperator::Remainder, _)
            ) || matches!(it.kind, Ir::Builtin(builtin, _) if builtin != Builtin::Modulo)
        })
    }

    fn as_real(&self, count: &ir::Expr) -> ir::Expr {
        match (&count.kind, count.operands()) {
            (Ir::Variable(_), _) if matches!(self.owner_of(count), Some(Owner::Now)) => {
                ir::Expr::continuous_time() * ir::Expr::real(FEMTOSECONDS_PER_SECOND)
            }
            (Ir::Binary(operator, _), [left, right])
                if count.contains(&|it| matches!(self.owner_of(it), Some(Owner::Now))) =>
            {
                self.as_real(left).with(*operator, self.as_real(right))
            }
            (Ir::Builtin(Builtin::Modulo, _), [left, right]) => {
                let (left, right) = (self.as_real(left), self.as_real(right));
                left.clone() - (left / right.clone()).apply(ir::RealFunction::Floor) * right
            }
            _ => count.clone().to(Type::Real),
        }
    }
}
