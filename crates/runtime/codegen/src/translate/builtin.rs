//! Translating the built-in functions that are worth more than a trip through the interpreter.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::{InstBuilder, Value, types};
use devsc_interpreter::Outcome;
use devsc_ir::{BinaryOperator, Builtin, Distribution, Expr, RealFunction, Time, Type};

use super::Translator;
use crate::edge::services;

impl Translator<'_, '_> {
    pub(super) fn builtin(
        &mut self,
        whole: &Expr,
        builtin: Builtin,
        arguments: &[Expr],
    ) -> Outcome<Value> {
        use Builtin::*;
        if let (Length, [sequence]) = (builtin, arguments) {
            return Ok(self.elements(sequence)?.length);
        }
        if let Some(elements) = self.view(whole)? {
            return self.sequence_of(elements, &whole.ty);
        }
        let values = self.all(arguments)?;
        Ok(match (builtin, &values[..], &whole.ty) {
            (Real(function), &[x], _) => self.real_function(function, x),
            (Draw(Distribution::UniformInt), _, ty) => {
                self.service_result(services::draw_int as _, &values, ty)?
            }
            (Draw(distribution), _, Type::Real) => self.draw_real(distribution, &values)?,
            (Min | Max, &[a, b], ty) => {
                let order = if builtin == Min {
                    BinaryOperator::Less
                } else {
                    BinaryOperator::Greater
                };
                let prefers_second = self.compare(order, b, a, ty)?;
                self.select(prefers_second, b, a)
            }
            (Abs, &[x], Type::Real) => self.ins().fabs(x),
            (Abs, &[x], _) => {
                self.refuse_least_int(whole, x);
                self.ins().iabs(x)
            }
            (IsNan, &[x], _) => self.ins().fcmp(FloatCC::Unordered, x, x),
            (Power, _, Type::Real) => self.service_value(services::power as _, &values, types::F64),
            (Atan2, ..) => self.service_value(services::atan2 as _, &values, types::F64),
            (Modulo, &[a, b], Type::Real) => self.real_modulo(a, b),
            (Modulo, &[a, b], _) => self.int_modulo(whole, a, b),
            (ShiftLeft | ShiftRight, &[bits, count], _) => self.shift(builtin, bits, count),
            (WrappingAdd, &[a, b], _) => self.ins().iadd(a, b),
            (WrappingSubtract, &[a, b], _) => self.ins().isub(a, b),
            (WrappingMultiply, &[a, b], _) => self.ins().imul(a, b),
            (CountOnes, &[bits], _) => self.ins().popcnt(bits),
            (LeadingZeros, &[bits], _) => self.ins().clz(bits),
            (TrailingZeros, &[bits], _) => self.ins().ctz(bits),
            (Milliseconds, &[count], _) => self.time_of_units(count, Time::from_milliseconds(1)),
            (Femtoseconds, &[count], _) => self.ins().sextend(types::I128, count),
            (ToFemtoseconds, &[time], _) => self.count_of_units(whole, time, Time::FEMTOSECOND)?,
            (ToMilliseconds, &[time], _) => {
                self.count_of_units(whole, time, Time::from_milliseconds(1))?
            }
            (Repeat, &[value, count], ty) => self.repeat(value, count, ty)?,
            _ => self.interpreted(whole, &values)?,
        })
    }

    fn real_function(&mut self, function: RealFunction, x: Value) -> Value {
        match function {
            RealFunction::Sqrt => self.ins().sqrt(x),
            RealFunction::Floor => self.ins().floor(x),
            RealFunction::Ceil => self.ins().ceil(x),
            RealFunction::Truncate => self.ins().trunc(x),
            RealFunction::RoundEven => self.ins().nearest(x),
            RealFunction::RoundSingle => {
                let single = self.ins().fdemote(types::F32, x);
                self.ins().fpromote(types::F64, single)
            }
            _ => {
                let function = self.kept(function);
                self.service_value(services::real_function as _, &[function, x], types::F64)
            }
        }
    }

    fn draw_real(&mut self, distribution: Distribution, parameters: &[Value]) -> Outcome<Value> {
        let unused = self.ins().f64const(0.0);
        let [first, second, third] =
            [0, 1, 2].map(|position| parameters.get(position).copied().unwrap_or(unused));
        let distribution = self.kept((distribution, parameters.len()));
        self.service_result(
            services::draw_real as _,
            &[distribution, first, second, third],
            &Type::Real,
        )
    }

    fn real_modulo(&mut self, a: Value, b: Value) -> Value {
        let quotient = self.ins().fdiv(a, b);
        let whole = self.ins().floor(quotient);
        let covered = self.ins().fmul(whole, b);
        self.ins().fsub(a, covered)
    }

    fn int_modulo(&mut self, whole: &Expr, a: Value, b: Value) -> Value {
        let rest = self.int_remainder(whole, a, b);
        let signs = self.ins().bxor(rest, b);
        let signs_differ = self.ins().icmp_imm_s(IntCC::SignedLessThan, signs, 0);
        let is_inexact = self.ins().icmp_imm_s(IntCC::NotEqual, rest, 0);
        let wraps = self.ins().band(signs_differ, is_inexact);
        let wrapped = self.ins().iadd(rest, b);
        self.select(wraps, wrapped, rest)
    }

    fn shift(&mut self, direction: Builtin, bits: Value, count: Value) -> Value {
        let shifted = match direction {
            Builtin::ShiftLeft => self.ins().ishl(bits, count),
            _ => self.ins().ushr(bits, count),
        };
        let is_short = self.ins().icmp_imm_u(IntCC::UnsignedLessThan, count, 64);
        let zero = self.int(0);
        self.select(is_short, shifted, zero)
    }

    /// A time that does not fit 64 bits is left to the interpreter.
    fn count_of_units(&mut self, whole: &Expr, time: Value, unit: Time) -> Outcome<Value> {
        let (low, high) = self.ins().isplit(time);
        let sign = self.ins().sshr_imm_u(low, 63);
        let is_long = self.ins().icmp(IntCC::NotEqual, high, sign);
        let unit = self.int(unit.femtoseconds() as i64);
        let short = self.ins().sdiv(low, unit);
        let [long, merge] = [(); 2].map(|()| self.builder.create_block());
        self.builder.set_cold_block(long);
        let count = self.builder.append_block_param(merge, types::I64);
        self.ins().brif(is_long, long, [], merge, &[short.into()]);
        self.enter(long);
        let interpreted = self.interpreted(whole, &[time])?;
        self.ins().jump(merge, &[interpreted.into()]);
        self.enter(merge);
        Ok(count)
    }
}
