//! Building expressions with their constant parts worked out.

use devsc_interpreter::{Environment, operations};
use devsc_ir::{BinaryOperator, Builtin, Expr, ExprKind, Type, Value};

pub trait Fold: Sized {
    /// Simplifies the top of an expression whose operands are folded. What would fault is left.
    fn folded(self) -> Expr;
    fn with(self, operator: BinaryOperator, right: Expr) -> Expr;
    fn plus(self, right: Expr) -> Expr {
        self.with(BinaryOperator::Add, right)
    }
    fn minus(self, right: Expr) -> Expr {
        self.with(BinaryOperator::Subtract, right)
    }
    fn below(self, right: Expr) -> Expr {
        self.with(BinaryOperator::Less, right)
    }
    fn is(self, right: Expr) -> Expr {
        self.with(BinaryOperator::Equal, right)
    }
    fn differs_from(self, right: Expr) -> Expr {
        self.with(BinaryOperator::NotEqual, right)
    }
    fn element(self, index: Expr) -> Expr;
    fn to(self, ty: Type) -> Expr;
    /// An enumeration value or a truth value as its position; a number as it is.
    fn position(self) -> Expr;
    /// The reverse of [`Fold::position`].
    fn at_position(self, ty: Type) -> Expr;
    fn known_int(&self) -> Option<i64>;
    fn known_bool(&self) -> Option<bool>;
}

impl Fold for Expr {
    fn folded(self) -> Expr {
        let constant = |operand: &Expr| operand.as_constant().cloned();
        let is_draw = matches!(self.kind, ExprKind::Builtin(builtin, _) if !builtin.is_pure());
        let values: Option<Vec<Value>> = self.operands().iter().map(constant).collect();
        let value = match (&self.kind, values) {
            (ExprKind::Composite(_), Some(parts)) => Some(Value::composite(parts)),
            (
                ExprKind::Unary(..)
                | ExprKind::Binary(..)
                | ExprKind::Builtin(..)
                | ExprKind::Cast(_),
                Some(values),
            ) if !is_draw => operations::apply(&self, &values, &mut Environment::default()).ok(),
            _ => None,
        };
        match value {
            Some(value) => Expr::constant(value, self.ty),
            None => simplified(&self).unwrap_or(self),
        }
    }

    fn with(self, operator: BinaryOperator, right: Expr) -> Expr {
        self.binary(operator, right).folded()
    }

    fn element(self, index: Expr) -> Expr {
        self.index(index).folded()
    }

    fn to(self, ty: Type) -> Expr {
        self.cast(ty).folded()
    }

    fn position(self) -> Expr {
        match self.ty {
            Type::Bool | Type::Enum(_) => self.to(Type::Int),
            _ => self,
        }
    }

    fn at_position(self, ty: Type) -> Expr {
        match ty {
            Type::Bool => self.differs_from(Expr::int(0)),
            _ => self.to(ty),
        }
    }

    fn known_int(&self) -> Option<i64> {
        self.as_constant()?.as_int()
    }

    fn known_bool(&self) -> Option<bool> {
        self.as_constant()?.as_bool()
    }
}

fn part(whole: &Expr, position: usize, ty: &Type) -> Option<Expr> {
    match &whole.kind {
        ExprKind::Composite(parts) => parts.get(position).cloned(),
        ExprKind::Constant(value) => Some(Expr::constant(
            value.parts()?.get(position)?.clone(),
            ty.clone(),
        )),
        _ => None,
    }
}

fn simplified(expression: &Expr) -> Option<Expr> {
    use BinaryOperator::*;
    match (&expression.kind, expression.operands()) {
        (ExprKind::Index(_), [whole, index]) => part(
            whole,
            usize::try_from(index.known_int()?).ok()?,
            &expression.ty,
        ),
        (ExprKind::Field(whole, position), _) => part(whole, *position as usize, &expression.ty),
        (ExprKind::If(_), [condition, then, otherwise]) => match condition.known_bool() {
            Some(holds) => Some(if holds { then } else { otherwise }.clone()),
            None => (then.as_constant()? == otherwise.as_constant()?).then(|| then.clone()),
        },
        (ExprKind::Binary(operator @ (And | Or), _), [left, right]) => {
            match (left.known_bool(), right.known_bool()) {
                (Some(holds), _) => Some(
                    if holds == (*operator == And) {
                        right
                    } else {
                        left
                    }
                    .clone(),
                ),
                (_, Some(holds)) => (holds == (*operator == And)).then(|| left.clone()),
                _ => None,
            }
        }
        (ExprKind::Binary(Add | Subtract, _), [left, right]) if right.known_int() == Some(0) => {
            Some(left.clone())
        }
        (ExprKind::Binary(Add, _), [left, right]) if left.known_int() == Some(0) => {
            Some(right.clone())
        }
        (
            ExprKind::Builtin(Builtin::Length, _),
            [
                Expr {
                    ty: Type::Array(_, length),
                    ..
                },
            ],
        ) => Some(Expr::int((*length).into())),
        (ExprKind::Cast(inner), _) => match &inner.kind {
            ExprKind::Cast(first)
                if first.ty == expression.ty
                    && !matches!(first.ty, Type::Real | Type::List(_))
                    && inner.ty != Type::Real =>
            {
                Some((**first).clone())
            }
            _ => None,
        },
        _ => None,
    }
}

pub fn choose(condition: Expr, then: Expr, otherwise: Expr) -> Expr {
    Expr::choose(condition, then, otherwise).folded()
}

pub fn not(operand: Expr) -> Expr {
    (!operand).folded()
}

pub fn builtin<const COUNT: usize>(builtin: Builtin, arguments: [Expr; COUNT]) -> Expr {
    Expr::builtin(builtin, arguments.into()).folded()
}

pub fn composite(parts: Vec<Expr>, ty: Type) -> Expr {
    Expr::new(ExprKind::Composite(parts), ty).folded()
}

pub fn field(record: Expr, position: usize) -> Expr {
    record.field(position as u32).folded()
}

pub fn any(conditions: Vec<Expr>) -> Expr {
    Expr::balanced(BinaryOperator::BitOr, conditions).unwrap_or_else(|| Expr::bool(false))
}

/// Replaces the variables for which `replacement` has something, and folds what that makes constant.
pub fn substitute(
    mut expression: Expr,
    mut replacement: impl FnMut(devsc_ir::LocalId) -> Option<Expr>,
) -> Expr {
    expression.rewrite(&mut |inner| {
        let replaced = match inner.kind {
            ExprKind::Variable(devsc_ir::Variable::Local(id)) => replacement(id),
            _ => Some(std::mem::replace(inner, Expr::bool(false)).folded()),
        };
        if let Some(replaced) = replaced {
            *inner = replaced;
        }
    });
    expression
}
