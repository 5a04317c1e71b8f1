//! Translating expressions.

use std::mem::offset_of;

use cranelift_codegen::ir::{InstBuilder, Value, types};
use devsc_interpreter::{Environment, Fault, Outcome};
use devsc_ir::{self as ir, BinaryOperator, Builtin, Callee, Expr, ExprKind, Time, Type};

use super::place::Place;
use super::{ACCESS, Translator, carrier};
use crate::edge::memory::Constant;
use crate::edge::services;
use crate::tables::{Operation, shell};

/// Both sides of a choice are computed, to save a branch, if they have no more nodes than this.
const MOST_SPECULATED: usize = 16;

impl Translator<'_, '_> {
    pub(super) fn expression(&mut self, expression: &Expr) -> Outcome<Value> {
        self.within(expression.span, |this| this.expression_kind(expression))
    }

    fn expression_kind(&mut self, expression: &Expr) -> Outcome<Value> {
        let ty = &expression.ty;
        match &expression.kind {
            ExprKind::Constant(value) => self.constant(value, ty),
            ExprKind::Variable(_) | ExprKind::Index(_) | ExprKind::Field(..) => {
                let place = self.place(expression)?;
                Ok(self.load(place, ty))
            }
            ExprKind::Now => Ok(self.clock(offset_of!(Environment, now))),
            ExprKind::Elapsed => Ok(self.clock(offset_of!(Environment, elapsed))),
            ExprKind::Unary(operator, operand) => self.unary(expression, *operator, operand),
            ExprKind::Binary(BinaryOperator::And, operands) => {
                self.choice(&operands[0], &operands[1], &Expr::bool(false))
            }
            ExprKind::Binary(BinaryOperator::Or, operands) => {
                self.choice(&operands[0], &Expr::bool(true), &operands[1])
            }
            ExprKind::Binary(operator, operands) => self.binary(expression, *operator, operands),
            ExprKind::If(operands) => self.choice(&operands[0], &operands[1], &operands[2]),
            ExprKind::Builtin(builtin, arguments) => self.builtin(expression, *builtin, arguments),
            ExprKind::Call(function, arguments) => self
                .call(Callee::Function(*function), arguments)?
                .ok_or_else(Fault::malformed),
            ExprKind::Composite(parts) => self.composite(parts, ty),
            ExprKind::Cast(operand) => self.cast(expression, operand),
            _ => Err(Fault::malformed()),
        }
    }

    pub(super) fn all(&mut self, expressions: &[Expr]) -> Outcome<Vec<Value>> {
        expressions
            .iter()
            .map(|expression| self.expression(expression))
            .collect()
    }

    pub(super) fn constant(&mut self, value: &ir::Value, ty: &Type) -> Outcome<Value> {
        Ok(match value {
            ir::Value::Bool(value) => self.ins().iconst(types::I8, i64::from(*value)),
            ir::Value::Int(value) => self.int(*value),
            ir::Value::Enum(position) => self.int((*position).into()),
            ir::Value::Real(value) => self.ins().f64const(*value),
            ir::Value::Time(time) => self.time(*time),
            ir::Value::Text(_) | ir::Value::Composite(_) => {
                let constant = Constant::new(value, self.layout(ty)?)?;
                let address = constant.address();
                self.compiler.tables.keep(constant);
                self.word(address)
            }
        })
    }

    pub(super) fn time(&mut self, time: Time) -> Value {
        let count = time.femtoseconds();
        let (low, high) = (self.int(count as i64), self.int((count >> 64) as i64));
        self.ins().iconcat(low, high)
    }

    /// Cranelift turns some choices between 128-bit values into instructions that it cannot lower,
    /// so the halves are chosen one by one.
    pub(super) fn select(&mut self, condition: Value, then: Value, otherwise: Value) -> Value {
        if self.builder.func.dfg.value_type(then) != types::I128 {
            return self.ins().select(condition, then, otherwise);
        }
        let (then, otherwise) = (self.ins().isplit(then), self.ins().isplit(otherwise));
        let low = self.ins().select(condition, then.0, otherwise.0);
        let high = self.ins().select(condition, then.1, otherwise.1);
        self.ins().iconcat(low, high)
    }

    fn clock(&mut self, field: usize) -> Value {
        let environment = self.environment;
        self.ins()
            .load(types::I128, ACCESS, environment, field as i32)
    }

    fn choice(&mut self, condition: &Expr, then: &Expr, otherwise: &Expr) -> Outcome<Value> {
        let condition = self.expression(condition)?;
        let mut budget = MOST_SPECULATED;
        if is_harmless(then, &mut budget) && is_harmless(otherwise, &mut budget) {
            let [a, b] =
                [then, otherwise].map(|side| side.as_constant().and_then(ir::Value::as_bool));
            let (then, otherwise) = (self.expression(then)?, self.expression(otherwise)?);
            return Ok(match (a, b) {
                (_, Some(false)) => self.ins().band(condition, then),
                (Some(true), _) => self.ins().bor(condition, otherwise),
                _ => self.select(condition, then, otherwise),
            });
        }
        let [if_true, if_false, merge] = [(); 3].map(|()| self.builder.create_block());
        let result = self.builder.append_block_param(merge, carrier(&then.ty));
        self.ins().brif(condition, if_true, [], if_false, []);
        for (block, side) in [(if_true, then), (if_false, otherwise)] {
            self.enter(block);
            let value = self.expression(side)?;
            self.ins().jump(merge, &[value.into()]);
        }
        self.enter(merge);
        Ok(result)
    }

    fn composite(&mut self, parts: &[Expr], ty: &Type) -> Outcome<Value> {
        // A list is built as an array, and then seen through a header.
        let built_type = match ty {
            Type::List(element) => Type::Array(element.clone(), parts.len() as u32),
            other => other.clone(),
        };
        let (address, layout) = (self.temporary(&built_type)?, self.layout(&built_type)?);
        for (part, (offset, _)) in parts.iter().zip(layout.parts()) {
            let (value, target) = (self.expression(part)?, self.offset(address, offset));
            self.store(Place::Memory(target), value, &part.ty)?;
        }
        if !matches!(ty, Type::List(_)) {
            return Ok(address);
        }
        let elements = self.elements_at(address, &built_type);
        self.borrowed_list(elements)
    }

    /// Has the interpreter apply the operation at the top of `expression` to these operands.
    pub(super) fn interpreted(&mut self, expression: &Expr, values: &[Value]) -> Outcome<Value> {
        let pointers = self.scratch_words(values.len())?;
        let mut layouts = Vec::new();
        for ((operand, &value), offset) in expression
            .operands()
            .iter()
            .zip(values)
            .zip((0..).step_by(8))
        {
            let address = self.in_memory(value, &operand.ty)?;
            self.ins().store(ACCESS, address, pointers, offset);
            layouts.push(self.layout(&operand.ty)?);
        }
        let operation = Operation {
            expression: shell(expression),
            operands: layouts,
            result: self.layout(&expression.ty)?,
        };
        let operation = self.kept(operation);
        self.service_result(
            services::operate as _,
            &[operation, pointers],
            &expression.ty,
        )
    }

    /// Calls a checked service whose last argument is the address of its result.
    pub(super) fn service_result(
        &mut self,
        service: *const (),
        arguments: &[Value],
        ty: &Type,
    ) -> Outcome<Value> {
        let result = self.temporary(ty)?;
        self.checked_service(service, &[arguments, &[result]].concat());
        Ok(self.load(Place::Memory(result), ty))
    }
}

/// Whether an expression is small, and can neither fault nor draw.
fn is_harmless(expression: &Expr, budget: &mut usize) -> bool {
    use BinaryOperator::*;
    let on_reals = expression
        .operands()
        .iter()
        .all(|operand| operand.ty == Type::Real);
    let is_total = match &expression.kind {
        ExprKind::Constant(_) | ExprKind::Variable(_) | ExprKind::If(_) => true,
        ExprKind::Unary(operator, _) => on_reals || *operator == ir::UnaryOperator::Not,
        ExprKind::Binary(Add | Subtract | Multiply, _) => on_reals,
        ExprKind::Binary(operator, _) => {
            operator.is_comparison() || matches!(operator, And | Or | BitAnd | BitOr | BitXor)
        }
        ExprKind::Builtin(Builtin::Abs | Builtin::IsNan | Builtin::Min | Builtin::Max, _) => {
            on_reals
        }
        ExprKind::Cast(operand) => matches!(operand.ty, Type::Bool | Type::Enum(_)),
        _ => false,
    };
    let Some(rest) = budget
        .checked_sub(1)
        .filter(|_| is_total && expression.ty.is_scalar())
    else {
        return false;
    };
    *budget = rest;
    expression
        .operands()
        .iter()
        .all(|operand| is_harmless(operand, budget))
}
