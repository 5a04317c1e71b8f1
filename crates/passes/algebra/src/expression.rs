//! Turning terms back into core IR.

use devsc_ir::{BinaryOperator, Expr, ExprKind, Type};

use crate::{Node, Operator, Term, Terms};

/// Says what stands for the terms that core IR cannot express.
pub trait Leaves {
    /// The expression for a variable, a derivative, or an operator that [`Operator::is_held`].
    fn leaf(&mut self, terms: &Terms, term: Term) -> Expr;
}

impl Terms {
    pub fn expression(&self, term: Term, leaves: &mut impl Leaves) -> Expr {
        match self.node(term) {
            Some(Node::Literal(value, ty)) => Expr::constant(value.clone(), ty.clone()),
            Some(Node::Sum(sum)) if sum.summands.is_empty() => Expr::real(sum.constant),
            Some(Node::Sum(sum)) => match (self.summation(&sum.summands, leaves), sum.constant) {
                (summands, 0.0) => summands.into_expression(),
                (summands, constant) => {
                    let constant = Signed::new(Expr::real(constant.abs()), constant);
                    summands.plus(constant).into_expression()
                }
            },
            Some(Node::Application(application)) if !self.is_plain(term) && !self.is_held(term) => {
                let operands = application.operands.iter();
                let operands = operands.map(|&operand| self.expression(operand, leaves));
                core(
                    application.operator,
                    application.ty.clone(),
                    operands.collect(),
                )
            }
            _ => leaves.leaf(self, term),
        }
    }

    /// Adds by halves, so that a long sum is not a deep expression.
    fn summation(&self, summands: &[(Term, f64)], leaves: &mut impl Leaves) -> Signed {
        if let &[(term, coefficient)] = summands {
            let magnitude = match coefficient.abs() {
                1.0 => self.expression(term, leaves),
                factor => Expr::real(factor) * self.expression(term, leaves),
            };
            return Signed::new(magnitude, coefficient);
        }
        let (first, second) = summands.split_at(summands.len().div_ceil(2));
        let first = self.summation(first, leaves);
        first.plus(self.summation(second, leaves))
    }
}

/// An expression whose sign is kept apart, so that sums need no negations.
struct Signed {
    magnitude: Expr,
    is_negative: bool,
}

impl Signed {
    fn new(magnitude: Expr, sign: f64) -> Signed {
        let is_negative = sign < 0.0;
        Signed {
            magnitude,
            is_negative,
        }
    }

    fn plus(self, other: Signed) -> Signed {
        let magnitude = match (self.is_negative, other.is_negative) {
            (false, true) => self.magnitude - other.magnitude,
            (true, false) => other.magnitude - self.magnitude,
            _ => self.magnitude + other.magnitude,
        };
        Signed {
            magnitude,
            is_negative: self.is_negative && other.is_negative,
        }
    }

    fn into_expression(self) -> Expr {
        if self.is_negative {
            -self.magnitude
        } else {
            self.magnitude
        }
    }
}

/// An operator that core IR has, on its operands.
pub(crate) fn core(operator: Operator, ty: Type, operands: Vec<Expr>) -> Expr {
    fn boxed<const N: usize>(operands: Vec<Expr>) -> Box<[Expr; N]> {
        let operands = operands.into_boxed_slice().try_into();
        operands.expect("a term has as many operands as its operator takes")
    }
    let only = |operands| {
        let [only] = *boxed(operands);
        Box::new(only)
    };
    let kind = match operator {
        Operator::Time => ExprKind::Cast(Box::new(Expr::now())),
        Operator::Product => ExprKind::Binary(BinaryOperator::Multiply, boxed(operands)),
        Operator::Quotient => ExprKind::Binary(BinaryOperator::Divide, boxed(operands)),
        Operator::If => ExprKind::If(boxed(operands)),
        Operator::Unary(unary) => ExprKind::Unary(unary, only(operands)),
        Operator::Binary(binary) => ExprKind::Binary(binary, boxed(operands)),
        Operator::Builtin(builtin) => ExprKind::Builtin(builtin, operands),
        Operator::Call(function) => ExprKind::Call(function, operands),
        Operator::Index => ExprKind::Index(boxed(operands)),
        Operator::Field(position) => ExprKind::Field(only(operands), position),
        Operator::Composite => ExprKind::Composite(operands),
        Operator::Cast => ExprKind::Cast(only(operands)),
        Operator::Initial
        | Operator::Simplified
        | Operator::Derivative
        | Operator::Pre
        | Operator::Sample
        | Operator::Delay
        | Operator::Relation(_)
        | Operator::Quantize
        | Operator::Floor => unreachable!("{operator:?} is a leaf"),
    };
    Expr::new(kind, ty)
}
