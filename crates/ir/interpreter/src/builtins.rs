//! The built-in functions.

use std::cmp::Ordering;

use devsc_ir::{Builtin, RealFunction, Time, Type, Value};

use crate::files::file_builtin;
use crate::operations::{checked_range, compare, division_by_zero, overflow};
use crate::{Environment, Fault, Outcome};

#[inline]
pub fn real_function(function: RealFunction, x: f64) -> f64 {
    match function {
        RealFunction::Sqrt => x.sqrt(),
        RealFunction::Exp => x.exp(),
        RealFunction::Ln => x.ln(),
        RealFunction::Log10 => x.log10(),
        RealFunction::Sin => x.sin(),
        RealFunction::Cos => x.cos(),
        RealFunction::Tan => x.tan(),
        RealFunction::Asin => x.asin(),
        RealFunction::Acos => x.acos(),
        RealFunction::Atan => x.atan(),
        RealFunction::Sinh => x.sinh(),
        RealFunction::Cosh => x.cosh(),
        RealFunction::Tanh => x.tanh(),
        RealFunction::Asinh => x.asinh(),
        RealFunction::Acosh => x.acosh(),
        RealFunction::Atanh => x.atanh(),
        RealFunction::Floor => x.floor(),
        RealFunction::Ceil => x.ceil(),
        RealFunction::Truncate => x.trunc(),
        RealFunction::Round => x.round(),
        RealFunction::RoundEven => x.round_ties_even(),
        RealFunction::RoundSingle => f64::from(x as f32),
    }
}

pub fn real_modulo(a: f64, b: f64) -> f64 {
    a - (a / b).floor() * b
}

pub(crate) fn builtin(
    builtin: Builtin,
    arguments: &[Value],
    result: &Type,
    environment: &mut Environment,
) -> Outcome<Value> {
    use Builtin::*;
    let prefer = |ordering: Ordering, a: &Value, b: &Value| {
        if compare(b, a) == Some(ordering) {
            b.clone()
        } else {
            a.clone()
        }
    };
    Ok(match (builtin, arguments) {
        (Draw(distribution), _) => environment.random.draw(distribution, arguments)?,
        (Min, [a, b]) => prefer(Ordering::Less, a, b),
        (Max, [a, b]) => prefer(Ordering::Greater, a, b),
        (Real(function), &[Value::Real(x)]) => Value::Real(real_function(function, x)),
        (Abs, &[Value::Real(x)]) => Value::Real(x.abs()),
        (IsNan, &[Value::Real(x)]) => Value::Bool(x.is_nan()),
        (Power, &[Value::Real(a), Value::Real(b)]) => Value::Real(a.powf(b)),
        (Modulo, &[Value::Real(a), Value::Real(b)]) => Value::Real(real_modulo(a, b)),
        (Atan2, &[Value::Real(y), Value::Real(x)]) => Value::Real(y.atan2(x)),
        (Milliseconds, &[Value::Int(count)]) => Value::Time(Time::from_milliseconds(count)),
        (Femtoseconds, &[Value::Int(count)]) => Value::Time(Time::from_femtoseconds(count.into())),
        (ToMilliseconds, &[Value::Time(time)]) => count_of(Time::from_milliseconds(1), time)?,
        (ToFemtoseconds, &[Value::Time(time)]) => count_of(Time::FEMTOSECOND, time)?,
        // Processors differ in the NaNs that they produce.
        (RealToBits, &[Value::Real(x)]) if x.is_nan() => {
            Value::Int(f64::NAN.to_bits().cast_signed())
        }
        (RealToBits, &[Value::Real(x)]) => Value::Int(x.to_bits().cast_signed()),
        (RealFromBits, &[Value::Int(bits)]) => Value::Real(f64::from_bits(bits.cast_unsigned())),
        (CanRead | ReadFile | WriteFile, _) => file_builtin(builtin, arguments, environment)?,
        (Length | Slice | Repeat | CodePoints | Characters, _) => {
            sequence_builtin(builtin, arguments, result, environment)?
        }
        (_, &[Value::Int(a)]) => Value::Int(of_one_int(builtin, a)?),
        (_, &[Value::Int(a), Value::Int(b)]) => Value::Int(of_two_ints(builtin, a, b)?),
        _ => return Err(Fault::malformed()),
    })
}

fn count_of(unit: Time, time: Time) -> Outcome<Value> {
    match i64::try_from(time.femtoseconds() / unit.femtoseconds()) {
        Ok(count) if time.is_finite() => Ok(Value::Int(count)),
        _ => Err(overflow(format!("{time}, counted in units of {unit},"))),
    }
}

fn of_one_int(builtin: Builtin, a: i64) -> Outcome<i64> {
    match builtin {
        Builtin::Abs => a.checked_abs().ok_or_else(|| overflow(format!("abs({a})"))),
        Builtin::CountOnes => Ok(a.count_ones().into()),
        Builtin::LeadingZeros => Ok(a.leading_zeros().into()),
        Builtin::TrailingZeros => Ok(a.trailing_zeros().into()),
        _ => Err(Fault::malformed()),
    }
}

fn of_two_ints(builtin: Builtin, a: i64, b: i64) -> Outcome<i64> {
    Ok(match builtin {
        Builtin::Power => int_power(a, b)?,
        Builtin::Modulo if b == 0 => return Err(division_by_zero(a)),
        Builtin::Modulo => match a.wrapping_rem(b) {
            rest if rest != 0 && (rest < 0) != (b < 0) => rest + b,
            rest => rest,
        },
        Builtin::ShiftLeft | Builtin::ShiftRight if !(0..64).contains(&b) => 0,
        Builtin::ShiftLeft => a << b,
        Builtin::ShiftRight => (a.cast_unsigned() >> b).cast_signed(),
        Builtin::WrappingAdd => a.wrapping_add(b),
        Builtin::WrappingSubtract => a.wrapping_sub(b),
        Builtin::WrappingMultiply => a.wrapping_mul(b),
        _ => return Err(Fault::malformed()),
    })
}

fn int_power(base: i64, exponent: i64) -> Outcome<i64> {
    if exponent < 0 {
        return Err(Fault::new(format!(
            "the integer {base} has no negative power {exponent}"
        )));
    }
    // Past 64 only the parity matters: every base but -1, 0 and 1 has overflowed by then.
    let reduced = exponent.min(64 + exponent % 2) as u32;
    base.checked_pow(reduced)
        .ok_or_else(|| overflow(format!("power({base}, {exponent})")))
}

fn sequence_builtin(
    builtin: Builtin,
    arguments: &[Value],
    result: &Type,
    environment: &Environment,
) -> Outcome<Value> {
    Ok(match (builtin, arguments, result) {
        (Builtin::Length, [Value::Composite(parts)], _) => Value::Int(parts.len() as i64),
        (
            Builtin::Slice,
            [
                Value::Composite(parts),
                Value::Int(start),
                Value::Int(count),
            ],
            _,
        ) => Value::composite(
            parts
                .range(checked_range(*start, *count, parts.len())?)
                .cloned(),
        ),
        (Builtin::Repeat, [value, Value::Int(count)], Type::List(element)) => {
            let count = environment.allow_length(*count, element)?;
            Value::composite(std::iter::repeat_n(value.clone(), count))
        }
        (Builtin::CodePoints, [Value::Text(text)], _) => Value::composite(
            text.chars()
                .map(|character| Value::Int(u32::from(character).into())),
        ),
        (Builtin::Characters, [Value::Composite(codes)], _) => {
            let character = |code: i64| {
                let known = u32::try_from(code).ok().and_then(char::from_u32);
                known.ok_or_else(|| Fault::new(format!("{code} is not the code of a character")))
            };
            let text: Outcome<String> = codes
                .iter()
                .filter_map(Value::as_int)
                .map(character)
                .collect();
            Value::Text(text?.into())
        }
        _ => return Err(Fault::malformed()),
    })
}
