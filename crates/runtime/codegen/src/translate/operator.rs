//! Translating operators and casts.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};
use devsc_interpreter::{Fault, Outcome};
use devsc_ir::{BinaryOperator, Expr, Time, Type, UnaryOperator};

use super::Translator;
use crate::edge::services;

/// 2^63, the first float past the integers.
const INT_BOUND: f64 = 9_223_372_036_854_775_808.0;

impl Translator<'_, '_> {
    pub(super) fn unary(
        &mut self,
        whole: &Expr,
        operator: UnaryOperator,
        operand: &Expr,
    ) -> Outcome<Value> {
        let value = self.expression(operand)?;
        Ok(match (operator, &operand.ty) {
            (UnaryOperator::Negate, Type::Real) => self.ins().fneg(value),
            (UnaryOperator::Negate, _) => {
                self.refuse_least_int(whole, value);
                self.ins().ineg(value)
            }
            (UnaryOperator::Not, Type::Bool) => self.ins().bxor_imm_u(value, 1),
            (UnaryOperator::Not, _) => self.ins().bnot(value),
        })
    }

    /// The least integer has no negation.
    pub(super) fn refuse_least_int(&mut self, whole: &Expr, value: Value) {
        let is_least = self.ins().icmp_imm_s(IntCC::Equal, value, i64::MIN);
        self.refuse_if(is_least, whole, &[value]);
    }

    pub(super) fn binary(
        &mut self,
        whole: &Expr,
        operator: BinaryOperator,
        [left, right]: &[Expr; 2],
    ) -> Outcome<Value> {
        use BinaryOperator::*;
        let (a, b) = (self.expression(left)?, self.expression(right)?);
        Ok(match (operator, &left.ty, &right.ty) {
            _ if operator.is_comparison() => self.compare(operator, a, b, &left.ty)?,
            (Concatenate, ..) => self.concatenate(a, b, &whole.ty)?,
            (BitAnd, ..) => self.ins().band(a, b),
            (BitOr, ..) => self.ins().bor(a, b),
            (BitXor, ..) => self.ins().bxor(a, b),
            (Add, Type::Real, _) => self.ins().fadd(a, b),
            (Subtract, Type::Real, _) => self.ins().fsub(a, b),
            (Multiply, Type::Real, _) => self.ins().fmul(a, b),
            (Divide, Type::Real, _) => self.ins().fdiv(a, b),
            (Remainder, Type::Real, _) => {
                self.service_value(services::remainder as _, &[a, b], types::F64)
            }
            (Divide, Type::Int, _) => self.divide(whole, a, b),
            (Remainder, Type::Int, _) => self.int_remainder(whole, a, b),
            (_, Type::Int, _) => {
                let (result, overflows) = match operator {
                    Add => self.ins().sadd_overflow(a, b),
                    Subtract => self.ins().ssub_overflow(a, b),
                    _ => self.ins().smul_overflow(a, b),
                };
                self.refuse_if(overflows, whole, &[a, b]);
                result
            }
            (Add | Subtract, Type::Time, _) => self.time_sum(operator, a, b),
            (Multiply, Type::Time, Type::Int) => {
                let (low, high) = self.ins().isplit(a);
                self.service_result(services::time_times as _, &[low, high, b], &Type::Time)?
            }
            _ => self.interpreted(whole, &[a, b])?,
        })
    }

    pub(super) fn compare(
        &mut self,
        operator: BinaryOperator,
        a: Value,
        b: Value,
        ty: &Type,
    ) -> Outcome<Value> {
        let (of_ints, of_reals) = match operator {
            BinaryOperator::Equal => (IntCC::Equal, FloatCC::Equal),
            BinaryOperator::NotEqual => (IntCC::NotEqual, FloatCC::NotEqual),
            BinaryOperator::Less => (IntCC::SignedLessThan, FloatCC::LessThan),
            BinaryOperator::LessOrEqual => (IntCC::SignedLessThanOrEqual, FloatCC::LessThanOrEqual),
            BinaryOperator::Greater => (IntCC::SignedGreaterThan, FloatCC::GreaterThan),
            BinaryOperator::GreaterOrEqual => {
                (IntCC::SignedGreaterThanOrEqual, FloatCC::GreaterThanOrEqual)
            }
            _ => return Err(Fault::malformed()),
        };
        Ok(match ty {
            Type::Real => self.ins().fcmp(of_reals, a, b),
            _ if ty.is_scalar() => self.ins().icmp(of_ints, a, b),
            _ => {
                let layout = self.layout(ty)?;
                let layout = self.layout_address(&layout);
                let equal = self.service_value(services::equal as _, &[a, b, layout], types::I8);
                self.ins().icmp_imm_u(of_ints, equal, 1)
            }
        })
    }

    fn divide(&mut self, whole: &Expr, a: Value, b: Value) -> Value {
        if !has_plain_divisor(whole) {
            let by_zero = self.ins().icmp_imm_s(IntCC::Equal, b, 0);
            let is_least = self.ins().icmp_imm_s(IntCC::Equal, a, i64::MIN);
            let by_minus_one = self.ins().icmp_imm_s(IntCC::Equal, b, -1);
            let overflows = self.ins().band(is_least, by_minus_one);
            let is_refused = self.ins().bor(by_zero, overflows);
            self.refuse_if(is_refused, whole, &[a, b]);
        }
        self.ins().sdiv(a, b)
    }

    pub(super) fn int_remainder(&mut self, whole: &Expr, a: Value, b: Value) -> Value {
        if !has_plain_divisor(whole) {
            let by_zero = self.ins().icmp_imm_s(IntCC::Equal, b, 0);
            self.refuse_if(by_zero, whole, &[a, b]);
        }
        self.ins().srem(a, b)
    }

    /// `+` or `-` as [`Time`] defines them. Most times are far from the horizon, and skip that.
    fn time_sum(&mut self, operator: BinaryOperator, a: Value, b: Value) -> Value {
        let adds = operator == BinaryOperator::Add;
        let plain = if adds {
            self.ins().iadd(a, b)
        } else {
            self.ins().isub(a, b)
        };
        let [a_is_far, b_is_far] = [a, b].map(|time| self.is_far(time));
        let is_far = self.ins().bor(a_is_far, b_is_far);
        let [careful, merge] = [(); 2].map(|()| self.builder.create_block());
        let result = self.builder.append_block_param(merge, types::I128);
        self.ins().brif(is_far, careful, [], merge, &[plain.into()]);

        self.enter(careful);
        let infinity = self.time(Time::INFINITY);
        let mut sum = self.clamp_time(plain);
        for operand in if adds { vec![a, b] } else { vec![a] } {
            let is_infinite = self.ins().icmp(IntCC::Equal, operand, infinity);
            sum = self.select(is_infinite, infinity, sum);
        }
        self.ins().jump(merge, &[sum.into()]);
        self.enter(merge);
        result
    }

    /// Whether a time is more than 2^94 fs from zero. Two that are not have a finite sum.
    fn is_far(&mut self, time: Value) -> Value {
        let (_, high) = self.ins().isplit(time);
        let shifted = self.ins().iadd_imm_s(high, 1 << 30);
        self.ins()
            .icmp_imm_u(IntCC::UnsignedGreaterThanOrEqual, shifted, 1 << 31)
    }

    /// [`Time::from_femtoseconds`].
    pub(super) fn clamp_time(&mut self, count: Value) -> Value {
        let (infinity, earliest) = (
            self.time(Time::INFINITY),
            self.time(Time::ZERO - Time::HORIZON),
        );
        let is_late = self.ins().icmp(IntCC::SignedGreaterThan, count, infinity);
        let is_early = self.ins().icmp(IntCC::SignedLessThan, count, earliest);
        let capped = self.select(is_late, infinity, count);
        self.select(is_early, earliest, capped)
    }

    /// The time of `count` units.
    pub(super) fn time_of_units(&mut self, count: Value, unit: Time) -> Value {
        let unit = self.int(unit.femtoseconds() as i64);
        let (low, high) = (self.ins().imul(count, unit), self.ins().smulhi(count, unit));
        let product = self.ins().iconcat(low, high);
        self.clamp_time(product)
    }

    pub(super) fn cast(&mut self, whole: &Expr, operand: &Expr) -> Outcome<Value> {
        if let Some(elements) = self.view(whole)? {
            return self.sequence_of(elements, &whole.ty);
        }
        let value = self.expression(operand)?;
        Ok(match (&operand.ty, &whole.ty) {
            (from, to) if from == to => value,
            (Type::Bool, Type::Int) => self.ins().uextend(types::I64, value),
            (Type::Enum(_), Type::Int) => value,
            (Type::Bool, Type::Real) => {
                let wide = self.ins().uextend(types::I64, value);
                self.ins().fcvt_from_sint(types::F64, wide)
            }
            (Type::Int, Type::Real) => self.ins().fcvt_from_sint(types::F64, value),
            (Type::Real, Type::Int) => self.truncate(whole, value),
            (Type::Int, Type::Enum(ty)) => {
                let is_outside = self.ins().icmp_imm_u(
                    IntCC::UnsignedGreaterThanOrEqual,
                    value,
                    ty.variants.len() as i64,
                );
                self.refuse_if(is_outside, whole, &[value]);
                value
            }
            (Type::Int, Type::Time) => self.time_of_units(value, Time::SECOND),
            (Type::Real, Type::Time) => {
                self.service_result(services::time_of_seconds as _, &[value], &Type::Time)?
            }
            (Type::Time, Type::Real) => {
                let (low, high) = self.ins().isplit(value);
                self.service_value(services::seconds_of_time as _, &[low, high], types::F64)
            }
            _ => self.interpreted(whole, &[value])?,
        })
    }

    fn truncate(&mut self, whole: &Expr, real: Value) -> Value {
        let (least, bound) = (
            self.ins().f64const(-INT_BOUND),
            self.ins().f64const(INT_BOUND),
        );
        let is_low = self.ins().fcmp(FloatCC::UnorderedOrLessThan, real, least);
        let is_high = self.ins().fcmp(FloatCC::GreaterThanOrEqual, real, bound);
        let is_outside = self.ins().bor(is_low, is_high);
        let bits = self.ins().bitcast(types::I64, MemFlagsData::new(), real);
        self.refuse_if(is_outside, whole, &[bits]);
        self.ins().fcvt_to_sint_sat(types::I64, real)
    }
}

/// Whether the second operand is a constant that no dividend can make fault.
fn has_plain_divisor(division: &Expr) -> bool {
    let divisor = division.operands().get(1).and_then(Expr::as_constant);
    divisor
        .and_then(devsc_ir::Value::as_int)
        .is_some_and(|divisor| divisor > 0)
}
