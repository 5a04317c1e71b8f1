//! What an engine passes to a function that works on the engine's own arrays.

use devsc_ir::{Passing, Type, Value};

use crate::{Fault, Outcome};

/// A slice stands for a `[real]` or an `[int]` parameter. Its length cannot change.
#[derive(Debug)]
pub enum Argument<'a> {
    Int(i64),
    Real(f64),
    Reals(&'a [f64]),
    Ints(&'a [i64]),
    RealsMut(&'a mut [f64]),
    IntsMut(&'a mut [i64]),
}

impl Argument<'_> {
    pub fn fits(&self, passing: Passing, ty: &Type) -> bool {
        let element = match ty {
            Type::List(element) => Some(&**element),
            _ => None,
        };
        match self {
            Argument::Int(_) => passing == Passing::In && *ty == Type::Int,
            Argument::Real(_) => passing == Passing::In && *ty == Type::Real,
            Argument::Reals(_) => passing == Passing::In && element == Some(&Type::Real),
            Argument::Ints(_) => passing == Passing::In && element == Some(&Type::Int),
            Argument::RealsMut(_) => element == Some(&Type::Real),
            Argument::IntsMut(_) => element == Some(&Type::Int),
        }
    }
}

/// The arguments of a call from an engine, without their lifetime.
pub(crate) trait Buffers {
    fn length(&self, buffer: usize) -> usize;
    fn get(&self, buffer: usize, index: usize) -> Value;
    fn set(&mut self, buffer: usize, index: usize, value: &Value) -> Outcome<()>;
}

impl Buffers for &mut [Argument<'_>] {
    fn length(&self, buffer: usize) -> usize {
        match &self[buffer] {
            Argument::Int(_) | Argument::Real(_) => 1,
            Argument::Reals(values) => values.len(),
            Argument::RealsMut(values) => values.len(),
            Argument::Ints(values) => values.len(),
            Argument::IntsMut(values) => values.len(),
        }
    }

    fn get(&self, buffer: usize, index: usize) -> Value {
        match &self[buffer] {
            Argument::Int(value) => Value::Int(*value),
            Argument::Real(value) => Value::Real(*value),
            Argument::Reals(values) => Value::Real(values[index]),
            Argument::RealsMut(values) => Value::Real(values[index]),
            Argument::Ints(values) => Value::Int(values[index]),
            Argument::IntsMut(values) => Value::Int(values[index]),
        }
    }

    fn set(&mut self, buffer: usize, index: usize, value: &Value) -> Outcome<()> {
        match (&mut self[buffer], value) {
            (Argument::RealsMut(values), Value::Real(value)) => values[index] = *value,
            (Argument::IntsMut(values), Value::Int(value)) => values[index] = *value,
            _ => return Err(Fault::malformed()),
        }
        Ok(())
    }
}
