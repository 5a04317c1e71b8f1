//! Core expressions that stand for CD++'s numbers.

use devsc_ir::{BinaryOperator, Builtin, Expr, Value};

use crate::Bounds;

#[derive(Clone, Debug)]
pub(crate) struct Number {
    pub code: Expr,
    pub bounds: Bounds,
}

impl Number {
    /// Adds the code that turns an infinity into the largest finite number, if one can arise.
    pub fn new(mut code: Expr, mut bounds: Bounds) -> Number {
        if bounds.high > f64::MAX {
            code = Expr::builtin(Builtin::Min, vec![code, Expr::real(f64::MAX)]);
        }
        if bounds.low < f64::MIN {
            code = Expr::builtin(Builtin::Max, vec![code, Expr::real(f64::MIN)]);
        }
        bounds.low = bounds.low.clamp(f64::MIN, f64::MAX);
        bounds.high = bounds.high.clamp(f64::MIN, f64::MAX);
        // Bounds do not tell the two zeros apart.
        if bounds.low == bounds.high && bounds.low != 0.0 && !bounds.may_be_undefined {
            code = Expr::real(bounds.low);
        }
        Number { code, bounds }
    }

    pub fn constant(value: f64) -> Number {
        let value = value.clamp(f64::MIN, f64::MAX);
        Number {
            code: Expr::real(value),
            bounds: Bounds::of(value),
        }
    }

    pub fn undefined() -> Number {
        Number::constant(f64::NAN)
    }

    /// The result of code about which nothing is known.
    pub fn unlimited(code: Expr) -> Number {
        Number::new(code, Bounds::UNLIMITED)
    }

    pub fn as_constant(&self) -> Option<f64> {
        self.code.as_constant().and_then(Value::as_real)
    }

    /// A copy of the code, which must be cheap to repeat.
    pub fn get(&self) -> Expr {
        self.code.clone()
    }

    pub fn is_undefined(&self) -> Expr {
        match self.as_constant() {
            Some(value) => Expr::bool(value.is_nan()),
            None if self.bounds.may_be_undefined => Expr::builtin(Builtin::IsNan, vec![self.get()]),
            None => Expr::bool(false),
        }
    }
}

pub(crate) fn known(condition: &Expr) -> Option<bool> {
    condition.as_constant().and_then(Value::as_bool)
}

pub(crate) fn not(condition: Expr) -> Expr {
    match known(&condition) {
        Some(value) => Expr::bool(!value),
        None => !condition,
    }
}

/// Joins two conditions that have no effect, leaving out what is known.
fn connect(operator: BinaryOperator, decisive: bool, left: Expr, right: Expr) -> Expr {
    match (known(&left), known(&right)) {
        (Some(value), _) if value == decisive => left,
        (_, Some(value)) if value == decisive => right,
        (Some(_), _) => right,
        (_, Some(_)) => left,
        (None, None) => left.binary(operator, right),
    }
}

pub(crate) fn both(left: Expr, right: Expr) -> Expr {
    connect(BinaryOperator::And, false, left, right)
}

pub(crate) fn either(left: Expr, right: Expr) -> Expr {
    connect(BinaryOperator::Or, true, left, right)
}

pub(crate) fn at_most(left: Expr, right: Expr) -> Expr {
    left.binary(BinaryOperator::LessOrEqual, right)
}

pub(crate) fn magnitude(value: Expr) -> Expr {
    Expr::builtin(Builtin::Abs, vec![value])
}

/// `value` where the condition holds, and undefined elsewhere.
pub(crate) fn only_if(condition: Expr, value: Expr) -> Expr {
    Expr::choose(condition, value, Expr::real(f64::NAN))
}
