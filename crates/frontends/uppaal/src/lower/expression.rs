//! Expressions over data.

use devsc_diagnostics::Span;
use devsc_timed::{Expr, Fallible, Operator, Storage, constant_value};

use super::{Form, Lowerer, Operand, Symbol, Type, mistyped, unknown};
use crate::ast::{self, Connective, ExprKind, Name};
use crate::unsupported;

pub(super) fn connect(connective: Connective, left: Expr, right: Expr) -> Expr {
    match connective {
        Connective::And => Expr::choice(left, right.is_nonzero(), Expr::Constant(0)),
        Connective::Or => Expr::choice(left, Expr::Constant(1), right.is_nonzero()),
    }
}

/// Joins at least one term, into a shallow tree.
fn balanced(mut terms: Vec<Expr>, join: &impl Fn(Expr, Expr) -> Expr) -> Expr {
    if terms.len() == 1 {
        return terms.remove(0);
    }
    let right = terms.split_off(terms.len() / 2);
    join(balanced(terms, join), balanced(right, join))
}

fn offset(first: Expr, by: usize, span: Span) -> Expr {
    Expr::binary(Operator::Add, first, Expr::Constant(by as i32), span)
}

pub(super) fn check_type(wanted: &Type, given: &Type, span: Span) -> Fallible<()> {
    match wanted.accepts(given) {
        true => Ok(()),
        false => Err(mistyped(
            span,
            format!("expected `{wanted}`, found `{given}`"),
        )),
    }
}

impl Lowerer {
    pub(super) fn constant(&mut self, expr: &ast::Expr) -> Fallible<i32> {
        let value = self.value(expr)?;
        constant_value(&self.network, &value, expr.span)
    }

    pub(super) fn value(&mut self, expr: &ast::Expr) -> Fallible<Expr> {
        let operand = self.operand(expr)?;
        self.value_of(operand, expr.span)
    }

    pub(super) fn value_of(&self, operand: Operand, span: Span) -> Fallible<Expr> {
        match (&operand.ty, operand.form) {
            (Type::Bool | Type::Int(_), Form::Value) => Ok(operand.expr),
            (Type::Bool | Type::Int(_), _) => Ok(self.read(operand.expr)),
            (Type::Clock, _) => Err(unsupported(span, "clocks used as numbers")),
            (other, _) => Err(mistyped(
                span,
                format!("expected a number, found `{other}`"),
            )),
        }
    }

    fn read(&self, cell: Expr) -> Expr {
        if let Expr::Constant(index) = cell
            && let cell = &self.network.cells[index as usize]
            && cell.storage == Storage::Constant
        {
            return Expr::Constant(cell.initial);
        }
        Expr::Read(Box::new(cell))
    }

    pub(super) fn cells_from(
        &mut self,
        first: &Expr,
        ty: &Type,
        span: Span,
    ) -> Fallible<Vec<Expr>> {
        self.grow(ty.size() as u64, span)?;
        let cell = |index| self.read(offset(first.clone(), index, span));
        Ok((0..ty.size()).map(cell).collect())
    }

    /// The value for an integer or a truth value, and the place for any other type.
    pub(super) fn converted(&self, wanted: &Type, given: Operand, span: Span) -> Fallible<Expr> {
        match wanted {
            Type::Bool => Ok(self.value_of(given, span)?.is_nonzero()),
            Type::Int(_) => self.value_of(given, span),
            _ => check_type(wanted, &given.ty, span).map(|()| given.expr),
        }
    }

    pub(super) fn operand(&mut self, expr: &ast::Expr) -> Fallible<Operand> {
        let span = expr.span;
        self.grow(1, span)?;
        Ok(Operand::value(match &expr.kind {
            ExprKind::Name(name) => return operand_of(self.look_up(name)?, name),
            ExprKind::Index(array, index) => return self.element(array, index),
            ExprKind::Field(owner, name) => return self.field(owner, name),
            ExprKind::Call(name, arguments) => return self.call(name, arguments, span),
            ExprKind::Choice(parts) => return self.choice(parts),
            ExprKind::Assign {
                target,
                operator,
                value,
                yields_old,
            } => return self.assignment(target, *operator, value, *yields_old),
            ExprKind::Deadlock => return Err(mistyped(span, "`deadlock` is not a value")),
            ExprKind::Number(value) => Expr::Constant(*value),
            ExprKind::Not(operand) => self.value(operand)?.is_zero(),
            ExprKind::Binary(operator, left, right) => {
                let sides = [
                    (self.operand(left)?, left.span),
                    (self.operand(right)?, right.span),
                ];
                self.binary(*operator, sides, span)?
            }
            ExprKind::Logic(connective, left, right) => {
                connect(*connective, self.value(left)?, self.value(right)?)
            }
            ExprKind::Quantified(connective, binder, body) => {
                let terms = self.for_each(binder, |this| this.value(body))?;
                balanced(terms, &|left, right| connect(*connective, left, right)).is_nonzero()
            }
            ExprKind::Sum(binder, body) => {
                let terms = self.for_each(binder, |this| this.value(body))?;
                balanced(terms, &|left, right| {
                    Expr::binary(Operator::Add, left, right, span)
                })
            }
        }))
    }

    fn binary(
        &mut self,
        operator: Operator,
        sides: [(Operand, Span); 2],
        span: Span,
    ) -> Fallible<Expr> {
        let [(left, left_span), (right, right_span)] = sides;
        let is_compound = left.ty.is_data() && left.ty.range().is_none();
        if !is_compound || !matches!(operator, Operator::Equal | Operator::Unequal) {
            let (left, right) = (
                self.value_of(left, left_span)?,
                self.value_of(right, right_span)?,
            );
            return Ok(Expr::binary(operator, left, right, span));
        }
        check_type(&left.ty, &right.ty, right_span)?;
        let lefts = self.cells_from(&left.expr, &left.ty, span)?.into_iter();
        let pairs = lefts.zip(self.cells_from(&right.expr, &right.ty, span)?);
        let terms = pairs.map(|(left, right)| Expr::binary(operator, left, right, span));
        let connective = match operator {
            Operator::Equal => Connective::And,
            _ => Connective::Or,
        };
        Ok(balanced(terms.collect(), &|left, right| {
            connect(connective, left, right)
        }))
    }

    fn choice(&mut self, [condition, first, second]: &[ast::Expr; 3]) -> Fallible<Operand> {
        let condition = self.value(condition)?;
        let (then, otherwise) = (self.operand(first)?, self.operand(second)?);
        if then.ty.range().is_some() {
            let then = self.value_of(then, first.span)?;
            let otherwise = self.value_of(otherwise, second.span)?;
            return Ok(Operand::value(Expr::choice(condition, then, otherwise)));
        }
        check_type(&then.ty, &otherwise.ty, second.span)?;
        Ok(Operand {
            ty: then.ty,
            expr: Expr::choice(condition, then.expr, otherwise.expr),
            form: Form::ReadOnly,
        })
    }

    fn element(&mut self, array: &ast::Expr, index: &ast::Expr) -> Fallible<Operand> {
        let Operand { ty, expr, form } = self.operand(array)?;
        let Type::Array(indices, element) = ty else {
            return Err(mistyped(
                array.span,
                format!("expected an array, found `{ty}`"),
            ));
        };
        let span = index.span;
        let mut distance = self.value(index)?.within(indices, span);
        if indices.low != 0 {
            distance = Expr::binary(
                Operator::Subtract,
                distance,
                Expr::Constant(indices.low),
                span,
            );
        }
        if element.size() != 1 {
            let stride = Expr::Constant(element.size() as i32);
            distance = Expr::binary(Operator::Multiply, distance, stride, span);
        }
        Ok(Operand {
            ty: Type::clone(&element),
            expr: Expr::binary(Operator::Add, expr, distance, span),
            form,
        })
    }

    fn field(&mut self, owner: &ast::Expr, name: &Name) -> Fallible<Operand> {
        if let Some(member) = self.member(owner, name)? {
            return operand_of(member, name);
        }
        let Operand { ty, expr, form } = self.operand(owner)?;
        let Type::Struct(fields) = ty else {
            return Err(mistyped(
                owner.span,
                format!("expected a `struct`, found `{ty}`"),
            ));
        };
        let Some(position) = fields.iter().position(|(field, _)| *field == name.text) else {
            let message = format!("there is no field `{}`", name.text);
            return Err(unknown(
                message,
                name,
                fields.iter().map(|(field, _)| field),
            ));
        };
        let before = fields[..position].iter().map(|(_, ty)| ty.size()).sum();
        Ok(Operand {
            ty: fields[position].1.clone(),
            expr: offset(expr, before, name.span),
            form,
        })
    }

    fn assignment(
        &mut self,
        target: &ast::Expr,
        operator: Option<Operator>,
        value: &ast::Expr,
        yields_old: bool,
    ) -> Fallible<Operand> {
        let span = target.span.to(value.span);
        let (place, given) = (self.operand(target)?, self.operand(value)?);
        if place.form != Form::Writable || matches!(place.ty.base(), Type::Channel { .. }) {
            return Err(mistyped(target.span, "this cannot be assigned to"));
        }
        match (&place.ty, operator) {
            (Type::Clock, None) => Ok(Operand::value(Expr::Reset {
                clock: Box::new(place.expr),
                value: Box::new(self.value_of(given, value.span)?),
                span,
            })),
            (Type::Bool | Type::Int(_), _) => Ok(Operand::value(Expr::Assign {
                value: Box::new(match operator {
                    None => self.converted(&place.ty, given, value.span)?,
                    Some(_) => self.value_of(given, value.span)?,
                }),
                cell: Box::new(place.expr),
                operator,
                yields_old,
                span,
            })),
            (ty, None) if ty.is_data() => Ok(Operand {
                expr: Expr::Copy {
                    from: Box::new(self.converted(ty, given, value.span)?),
                    to: Box::new(place.expr),
                    count: ty.size(),
                    span,
                },
                ty: place.ty,
                form: Form::ReadOnly,
            }),
            (ty, _) => Err(unsupported(span, &format!("such assignments to `{ty}`"))),
        }
    }
}

fn operand_of(symbol: Symbol, name: &Name) -> Fallible<Operand> {
    match symbol {
        Symbol::Operand(operand) => Ok(operand),
        _ => Err(mistyped(
            name.span,
            format!("`{}` is not a value", name.text),
        )),
    }
}
