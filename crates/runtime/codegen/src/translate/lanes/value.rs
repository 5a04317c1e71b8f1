//! The expressions of a function, for the lanes of one vector.

use cranelift_codegen::ir::condcodes::FloatCC;
use cranelift_codegen::ir::{ConstantData, InstBuilder, Value};
use devsc_ir::{
    self as ir, BinaryOperator, Builtin, Expr, ExprKind, RealFunction, Type, UnaryOperator,
    Variable,
};

use super::body::{Body, Vector};
use super::mask::{Mask, reinterpret};
use super::{REALS, WIDTH};

impl Body<'_, '_> {
    /// Where an expression has no vector form, its lanes are declined and any value will do.
    fn reals(&mut self, expression: &Expr) -> Value {
        match self.vector(expression) {
            Some(Vector::Reals(value)) => value,
            _ => {
                self.decline();
                self.constant(0.0)
            }
        }
    }

    pub(super) fn truths(&mut self, expression: &Expr) -> Mask {
        match self.vector(expression) {
            Some(Vector::Truths(mask)) => mask,
            _ => {
                self.decline();
                Mask::All(false)
            }
        }
    }

    pub(super) fn constant(&mut self, value: f64) -> Value {
        let bytes = ConstantData::from(value.to_le_bytes().repeat(WIDTH));
        let constant = self.builder.func.dfg.constants.insert(bytes);
        self.builder.ins().vconst(REALS, constant)
    }

    pub(super) fn choose(&mut self, mask: Mask, then: Vector, otherwise: Vector) -> Option<Vector> {
        Some(match (then, otherwise) {
            (Vector::Reals(a), Vector::Reals(b)) => {
                Vector::Reals(mask.choose(a, b, self.has_blend, self.builder))
            }
            (Vector::Truths(a), Vector::Truths(b)) => {
                Vector::Truths(mask.choose_masks(a, b, self.builder))
            }
            _ => return None,
        })
    }

    pub(super) fn vector(&mut self, expression: &Expr) -> Option<Vector> {
        let operands = expression.operands();
        Some(match (&expression.kind, &expression.ty) {
            (ExprKind::Variable(Variable::Local(local)), ty) => self.local(*local, ty)?,
            (ExprKind::Constant(value), _) => match **value {
                ir::Value::Bool(value) => Vector::Truths(Mask::All(value)),
                ir::Value::Real(value) => Vector::Reals(self.constant(value)),
                _ => return None,
            },
            (ExprKind::If(_), ty @ (Type::Real | Type::Bool)) => {
                let condition = self.truths(&operands[0]);
                let [then, otherwise] = [(condition, &operands[1]), (!condition, &operands[2])]
                    .map(|(mask, side)| {
                        self.under(mask, |this| match ty {
                            Type::Real => Vector::Reals(this.reals(side)),
                            _ => Vector::Truths(this.truths(side)),
                        })
                    });
                self.choose(condition, then, otherwise)?
            }
            (kind, Type::Bool) => Vector::Truths(self.condition(kind, operands)?),
            (ExprKind::Index(_), Type::Real) => Vector::Reals(self.load(expression)?),
            (kind, Type::Real) => Vector::Reals(self.number(kind, operands)?),
            _ => return None,
        })
    }

    fn condition(&mut self, kind: &ExprKind, operands: &[Expr]) -> Option<Mask> {
        Some(match (kind, operands) {
            (ExprKind::Unary(UnaryOperator::Not, _), [operand]) => !self.truths(operand),
            (ExprKind::Builtin(Builtin::IsNan, _), [operand]) => {
                let value = self.reals(operand);
                Mask::of(self.builder.ins().fcmp(FloatCC::Unordered, value, value))
            }
            (ExprKind::Binary(operator, _), [left, right]) if left.ty == Type::Real => {
                let (left, right) = (self.reals(left), self.reals(right));
                Mask::of(self.builder.ins().fcmp(comparison(*operator)?, left, right))
            }
            (ExprKind::Binary(operator, _), [left, right]) if left.ty == Type::Bool => {
                self.connect(*operator, left, right)?
            }
            _ => return None,
        })
    }

    fn connect(&mut self, operator: BinaryOperator, left: &Expr, right: &Expr) -> Option<Mask> {
        use BinaryOperator::*;
        let left = self.truths(left);
        let reaches_right = match operator {
            And => left,
            Or => !left,
            _ => Mask::All(true),
        };
        let right = self.under(reaches_right, |this| this.truths(right));
        Some(match operator {
            And | BitAnd => left.and(right, self.builder),
            Or | BitOr => left.or(right, self.builder),
            BitXor | NotEqual => left.xor(right, self.builder),
            Equal => !left.xor(right, self.builder),
            _ => return None,
        })
    }

    fn number(&mut self, kind: &ExprKind, operands: &[Expr]) -> Option<Value> {
        if let (ExprKind::Cast(_), [operand @ Expr { ty: Type::Bool, .. }]) = (kind, operands) {
            let mask = self.truths(operand);
            return Some(self.one_where(mask));
        }
        if operands.iter().any(|operand| operand.ty != Type::Real) {
            return None;
        }
        let values: Vec<Value> = operands.iter().map(|operand| self.reals(operand)).collect();
        let ins = self.builder.ins();
        Some(match (kind, &values[..]) {
            (ExprKind::Unary(UnaryOperator::Negate, _), &[x]) => ins.fneg(x),
            (ExprKind::Binary(BinaryOperator::Add, _), &[a, b]) => ins.fadd(a, b),
            (ExprKind::Binary(BinaryOperator::Subtract, _), &[a, b]) => ins.fsub(a, b),
            (ExprKind::Binary(BinaryOperator::Multiply, _), &[a, b]) => ins.fmul(a, b),
            (ExprKind::Binary(BinaryOperator::Divide, _), &[a, b]) => ins.fdiv(a, b),
            (ExprKind::Builtin(Builtin::Abs, _), &[x]) => ins.fabs(x),
            (ExprKind::Builtin(Builtin::Min, _), &[a, b]) => self.second_if_less(b, a, a, b),
            (ExprKind::Builtin(Builtin::Max, _), &[a, b]) => self.second_if_less(a, b, a, b),
            (ExprKind::Builtin(Builtin::Real(function), _), &[x]) => match function {
                RealFunction::Sqrt => ins.sqrt(x),
                RealFunction::Floor => ins.floor(x),
                RealFunction::Ceil => ins.ceil(x),
                RealFunction::Truncate => ins.trunc(x),
                RealFunction::RoundEven => ins.nearest(x),
                _ => return None,
            },
            _ => return None,
        })
    }

    /// Cranelift turns this shape into one instruction where the processor has it.
    fn second_if_less(&mut self, low: Value, high: Value, first: Value, second: Value) -> Value {
        let is_less = self.builder.ins().fcmp(FloatCC::LessThan, low, high);
        Mask::of(is_less).choose(second, first, false, self.builder)
    }

    fn one_where(&mut self, mask: Mask) -> Value {
        let (one, zero) = (self.constant(1.0), self.constant(0.0));
        match mask {
            Mask::Lanes { bits, sense: true } => {
                let bits = reinterpret(self.builder, REALS, bits);
                self.builder.ins().band(bits, one)
            }
            _ => mask.choose(one, zero, self.has_blend, self.builder),
        }
    }
}

fn comparison(operator: BinaryOperator) -> Option<FloatCC> {
    Some(match operator {
        BinaryOperator::Equal => FloatCC::Equal,
        BinaryOperator::NotEqual => FloatCC::NotEqual,
        BinaryOperator::Less => FloatCC::LessThan,
        BinaryOperator::LessOrEqual => FloatCC::LessThanOrEqual,
        BinaryOperator::Greater => FloatCC::GreaterThan,
        BinaryOperator::GreaterOrEqual => FloatCC::GreaterThanOrEqual,
        _ => return None,
    })
}
