//! Operators and conversions on values. Machine code comes here for whatever it does not inline.

use std::cmp::Ordering;

use devsc_ir::{BinaryOperator, Expr, ExprKind, Time, Type, UnaryOperator, Value};

use crate::builtins::builtin;
use crate::{Environment, Fault, Outcome};

/// Applies the operator, builtin or cast at the top of `expression` to its operands' values.
pub fn apply(
    expression: &Expr,
    operands: &[Value],
    environment: &mut Environment,
) -> Outcome<Value> {
    match (&expression.kind, operands) {
        (ExprKind::Unary(operator, _), [operand]) => unary(*operator, operand),
        (ExprKind::Binary(BinaryOperator::Concatenate, _), [left, right]) => {
            concatenate(left, right, &expression.ty, environment)
        }
        (ExprKind::Binary(operator, _), [left, right]) => binary(*operator, left, right),
        (ExprKind::Builtin(name, _), _) => builtin(*name, operands, &expression.ty, environment),
        (ExprKind::Cast(operand), [value]) => cast(value, &operand.ty, &expression.ty),
        _ => Err(Fault::malformed()),
    }
}

pub fn unary(operator: UnaryOperator, operand: &Value) -> Outcome<Value> {
    Ok(match (operator, operand) {
        (UnaryOperator::Negate, Value::Int(value)) => Value::Int(
            value
                .checked_neg()
                .ok_or_else(|| overflow(format!("-({value})")))?,
        ),
        (UnaryOperator::Negate, Value::Real(value)) => Value::Real(-value),
        (UnaryOperator::Not, Value::Bool(value)) => Value::Bool(!value),
        (UnaryOperator::Not, Value::Int(value)) => Value::Int(!value),
        _ => return Err(Fault::malformed()),
    })
}

/// Every binary operator but `++`.
pub fn binary(operator: BinaryOperator, left: &Value, right: &Value) -> Outcome<Value> {
    use BinaryOperator::*;
    let ordered =
        |test: fn(Ordering) -> bool| Ok(Value::Bool(compare(left, right).is_some_and(test)));
    match (operator, left, right) {
        (Equal, ..) => Ok(Value::Bool(left.equals(right))),
        (NotEqual, ..) => Ok(Value::Bool(!left.equals(right))),
        (Less, ..) => ordered(Ordering::is_lt),
        (LessOrEqual, ..) => ordered(Ordering::is_le),
        (Greater, ..) => ordered(Ordering::is_gt),
        (GreaterOrEqual, ..) => ordered(Ordering::is_ge),
        (And | BitAnd, Value::Bool(a), Value::Bool(b)) => Ok(Value::Bool(a & b)),
        (Or | BitOr, Value::Bool(a), Value::Bool(b)) => Ok(Value::Bool(a | b)),
        (BitXor, Value::Bool(a), Value::Bool(b)) => Ok(Value::Bool(a ^ b)),
        (_, Value::Int(a), Value::Int(b)) => int_arithmetic(operator, *a, *b).map(Value::Int),
        (_, Value::Real(a), Value::Real(b)) => real_arithmetic(operator, *a, *b).map(Value::Real),
        (_, Value::Time(time), _) => time_arithmetic(operator, *time, right),
        _ => Err(Fault::malformed()),
    }
}

pub(crate) fn compare(left: &Value, right: &Value) -> Option<Ordering> {
    match (left, right) {
        (Value::Real(a), Value::Real(b)) => a.partial_cmp(b),
        (Value::Time(a), Value::Time(b)) => Some(a.cmp(b)),
        _ => Some(left.as_int()?.cmp(&right.as_int()?)),
    }
}

fn int_arithmetic(operator: BinaryOperator, a: i64, b: i64) -> Outcome<i64> {
    use BinaryOperator::*;
    let result = match operator {
        Divide | Remainder if b == 0 => return Err(division_by_zero(a)),
        Add => a.checked_add(b),
        Subtract => a.checked_sub(b),
        Multiply => a.checked_mul(b),
        Divide => a.checked_div(b),
        Remainder => Some(a.wrapping_rem(b)),
        BitAnd => Some(a & b),
        BitOr => Some(a | b),
        BitXor => Some(a ^ b),
        _ => return Err(Fault::malformed()),
    };
    result.ok_or_else(|| overflow(format!("{a} {operator} {b}")))
}

fn real_arithmetic(operator: BinaryOperator, a: f64, b: f64) -> Outcome<f64> {
    Ok(match operator {
        BinaryOperator::Add => a + b,
        BinaryOperator::Subtract => a - b,
        BinaryOperator::Multiply => a * b,
        BinaryOperator::Divide => a / b,
        BinaryOperator::Remainder => a % b,
        _ => return Err(Fault::malformed()),
    })
}

fn time_arithmetic(operator: BinaryOperator, time: Time, other: &Value) -> Outcome<Value> {
    use BinaryOperator::*;
    let count = time.femtoseconds();
    let result = match (operator, other) {
        (Divide, Value::Int(0)) | (Remainder, Value::Time(Time::ZERO)) => {
            return Err(division_by_zero(time));
        }
        (Divide, Value::Time(other)) => return Ok(Value::Real(time.seconds() / other.seconds())),
        (Add, Value::Time(other)) => time + *other,
        (Subtract, Value::Time(other)) => time - *other,
        (Multiply, Value::Int(factor)) => time.times(*factor),
        (Multiply, Value::Real(factor)) => seconds(time.seconds() * factor)?,
        (Divide, Value::Real(divisor)) => seconds(time.seconds() / divisor)?,
        (Divide | Remainder, _) if !time.is_finite() => time,
        (Divide, Value::Int(divisor)) => Time::from_femtoseconds(count / i128::from(*divisor)),
        (Remainder, Value::Time(other)) => Time::from_femtoseconds(count % other.femtoseconds()),
        _ => return Err(Fault::malformed()),
    };
    Ok(Value::Time(result))
}

fn concatenate(
    left: &Value,
    right: &Value,
    ty: &Type,
    environment: &Environment,
) -> Outcome<Value> {
    match (left, right, ty) {
        (Value::Text(a), Value::Text(b), _) => {
            environment.allow_values((a.len() + b.len()) as i64, 1)?;
            Ok(Value::Text(format!("{a}{b}").into()))
        }
        (Value::Composite(a), Value::Composite(b), Type::List(element)) => {
            environment.allow_length((a.len() + b.len()) as i64, element)?;
            Ok(Value::composite(a.iter().chain(b.iter()).cloned()))
        }
        _ => Err(Fault::malformed()),
    }
}

pub fn cast(value: &Value, from: &Type, to: &Type) -> Outcome<Value> {
    /// 2^63, the first float past the integers.
    const INT_BOUND: f64 = 9_223_372_036_854_775_808.0;
    let misfit = || Fault::new(format!("{} does not fit the type `{to}`", value.show(from)));
    Ok(match (value, to) {
        _ if from == to => value.clone(),
        (_, Type::Text) => Value::Text(value.show(from).into()),
        (Value::Real(real), Type::Int) if (-INT_BOUND..INT_BOUND).contains(real) => {
            Value::Int(*real as i64)
        }
        (_, Type::Int) => Value::Int(value.as_int().ok_or_else(misfit)?),
        (_, Type::Real) => Value::Real(value.as_real().ok_or_else(misfit)?),
        (Value::Int(count), Type::Time) => Value::Time(Time::from_whole_seconds(*count)),
        (Value::Real(real), Type::Time) => Value::Time(seconds(*real)?),
        (Value::Int(position), Type::Enum(ty))
            if (0..ty.variants.len() as i64).contains(position) =>
        {
            Value::Enum(*position as u32)
        }
        (Value::Composite(parts), Type::Array(_, length)) if parts.len() != *length as usize => {
            return Err(Fault::wrong_length(parts.len(), *length as usize));
        }
        (Value::Composite(_), Type::Array(..) | Type::List(_)) => value.clone(),
        _ => return Err(misfit()),
    })
}

/// Checks that `count` elements from `start` on lie in a sequence of `length`.
pub fn checked_range(start: i64, count: i64, length: usize) -> Outcome<std::ops::Range<usize>> {
    match start.checked_add(count) {
        Some(end) if start >= 0 && count >= 0 && end <= length as i64 => {
            Ok(start as usize..end as usize)
        }
        _ => Err(Fault::new(format!(
            "{count} elements from index {start} are out of range: the length is {length}"
        ))),
    }
}

pub fn checked_index(index: i64, length: usize) -> Outcome<usize> {
    match usize::try_from(index) {
        Ok(index) if index < length => Ok(index),
        _ => Err(Fault::index_out_of_range(index, length)),
    }
}

pub fn seconds(seconds: f64) -> Outcome<Time> {
    Time::from_seconds(seconds).ok_or_else(|| Fault::new("an undefined number is not a time"))
}

pub(crate) fn overflow(operation: String) -> Fault {
    Fault::new(format!("{operation} overflows a 64-bit integer"))
}

pub(crate) fn division_by_zero(dividend: impl std::fmt::Display) -> Fault {
    Fault::new(format!("{dividend} is divided by zero"))
}
