//! Evaluating expressions.

use devsc_ir::{BinaryOperator, Builtin, Callee, Expr, ExprKind, Value};
use smallvec::SmallVec;

use crate::operations::{self, checked_index};
use crate::{Fault, Interpreter, Outcome};

impl Interpreter<'_> {
    pub fn evaluate(&mut self, expression: &Expr) -> Outcome<Value> {
        self.evaluate_kind(expression)
            .map_err(|fault| fault.at(expression.span))
    }

    pub(crate) fn truth(&mut self, expression: &Expr) -> Outcome<bool> {
        self.evaluate(expression)?
            .as_bool()
            .ok_or_else(Fault::malformed)
    }

    pub(crate) fn integer(&mut self, expression: &Expr) -> Outcome<i64> {
        self.evaluate(expression)?
            .as_int()
            .ok_or_else(Fault::malformed)
    }

    fn evaluate_kind(&mut self, expression: &Expr) -> Outcome<Value> {
        match &expression.kind {
            ExprKind::Constant(value) => Ok(Value::clone(value)),
            ExprKind::Variable(variable) => self.read(*variable),
            ExprKind::Now => Ok(Value::Time(self.environment.now)),
            ExprKind::Elapsed => Ok(Value::Time(self.environment.elapsed)),
            ExprKind::Binary(operator @ (BinaryOperator::And | BinaryOperator::Or), operands) => {
                let [left, right] = &**operands;
                let decisive = *operator == BinaryOperator::Or;
                if self.truth(left)? == decisive {
                    Ok(Value::Bool(decisive))
                } else {
                    self.evaluate(right)
                }
            }
            ExprKind::If(operands) => {
                let [condition, then, otherwise] = &**operands;
                let chosen = if self.truth(condition)? {
                    then
                } else {
                    otherwise
                };
                self.evaluate(chosen)
            }
            ExprKind::Builtin(Builtin::Length, operands)
                if let Some(buffer) = operands.first().and_then(|it| self.buffer_named_by(it)) =>
            {
                Ok(Value::Int(self.buffers()?.length(buffer) as i64))
            }
            ExprKind::Unary(..)
            | ExprKind::Binary(..)
            | ExprKind::Builtin(..)
            | ExprKind::Cast(_) => self.apply(expression),
            ExprKind::Call(function, arguments) => self
                .call_from_code(Callee::Function(*function), arguments)?
                .ok_or_else(Fault::malformed),
            ExprKind::Index(operands) => self.element(&operands[0], &operands[1]),
            ExprKind::Field(record, position) => part(&self.evaluate(record)?, (*position).into()),
            ExprKind::Composite(parts) => {
                let parts: Outcome<Vec<Value>> =
                    parts.iter().map(|part| self.evaluate(part)).collect();
                Ok(Value::composite(parts?))
            }
            _ => self.resolver.as_mut().ok_or_else(Fault::malformed)?(expression),
        }
    }

    fn apply(&mut self, expression: &Expr) -> Outcome<Value> {
        let mut operands: SmallVec<[Value; 2]> = SmallVec::new();
        for operand in expression.operands() {
            operands.push(self.evaluate(operand)?);
        }
        operations::apply(expression, &operands, self.environment)
    }

    fn element(&mut self, sequence: &Expr, index: &Expr) -> Outcome<Value> {
        if let Some(buffer) = self.buffer_named_by(sequence) {
            let index = checked_index(self.integer(index)?, self.buffers()?.length(buffer))?;
            return Ok(self.buffers()?.get(buffer, index));
        }
        let sequence = self.evaluate(sequence)?;
        part(&sequence, self.integer(index)?)
    }
}

pub(crate) fn part(whole: &Value, index: i64) -> Outcome<Value> {
    let parts = whole.parts().ok_or_else(Fault::malformed)?;
    Ok(parts[checked_index(index, parts.len())?].clone())
}
