//! The functions of numbers that need no library.

use devsc_ir::cells::CellFunction;
use devsc_ir::{Builtin, Expr, RealFunction};

use super::Expander;
use crate::Bounds;
use crate::number::{Number, at_most, magnitude, only_if};

/// Below this, a quotient of whole numbers never rounds across a whole number.
const EXACT_QUOTIENTS: f64 = (1_u64 << 52) as f64;

impl Expander<'_> {
    pub(super) fn arithmetic(
        &mut self,
        function: CellFunction,
        operands: Vec<Number>,
        call: &Expr,
    ) -> Number {
        use CellFunction::*;
        match function {
            Add | Subtract | Multiply | Divide | Remainder | Min | Max => {
                let mut operands = operands.into_iter();
                let [left, right] =
                    [(); 2].map(|()| operands.next().unwrap_or_else(Number::undefined));
                self.binary(function, left, right)
            }
            Negate | Trunc | TruncUpper | Round | Abs | Sign | Fractional => {
                let operand = operands
                    .into_iter()
                    .next()
                    .unwrap_or_else(Number::undefined);
                self.unary(function, operand)
            }
            _ => {
                let operands: Vec<Expr> = operands
                    .into_iter()
                    .map(|operand| self.hold(operand.code))
                    .collect();
                match function {
                    Fact | Comb | Gcd | Lcm | NextPrime | NthPrime => {
                        self.integer_function(function, &operands, call)
                    }
                    _ if function.is_random() => self.draw(function, &operands),
                    _ => Number::unlimited(self.transcendental(function, &operands)),
                }
            }
        }
    }

    fn binary(&mut self, function: CellFunction, left: Number, right: Number) -> Number {
        let (a, b) = (left.bounds, right.bounds);
        match function {
            CellFunction::Add => Number::new(left.code + right.code, a.combine(b, |a, b| a + b)),
            CellFunction::Subtract => {
                Number::new(left.code - right.code, a.combine(b, |a, b| a - b))
            }
            CellFunction::Multiply => {
                Number::new(left.code * right.code, a.combine(b, |a, b| a * b))
            }
            CellFunction::Divide => self.divide(left, right),
            CellFunction::Remainder => self.remainder(left, right),
            _ => {
                // With an undefined right side the core's `min` and `max` give that side.
                let (builtin, bounds) = match function {
                    CellFunction::Min => (Builtin::Min, a.combine(b, f64::min)),
                    _ => (Builtin::Max, a.combine(b, f64::max)),
                };
                if !a.may_be_undefined {
                    return Number::new(
                        Expr::builtin(builtin, vec![right.code, left.code]),
                        bounds,
                    );
                }
                let left = self.share(left);
                let extreme = Expr::builtin(builtin, vec![right.code, left.get()]);
                Number::new(only_if(!left.is_undefined(), extreme), bounds)
            }
        }
    }

    pub(super) fn divide(&mut self, left: Number, right: Number) -> Number {
        let tolerance = self.rules.tolerance;
        if right.bounds.low > tolerance || right.bounds.high < -tolerance {
            let bounds = left.bounds.combine(right.bounds, |a, b| a / b);
            return Number::new(left.code / right.code, bounds.fractional());
        }
        let divisor = self.hold(right.code);
        let is_zero = at_most(magnitude(divisor.clone()), Expr::real(tolerance));
        let most = if tolerance > 0.0 {
            left.bounds.size() / tolerance
        } else {
            f64::INFINITY
        };
        Number::new(
            only_if(!is_zero, left.code / divisor),
            Bounds::between(-most, most),
        )
    }

    fn remainder(&mut self, left: Number, right: Number) -> Number {
        let (a, b) = (left.bounds, right.bounds);
        let most = a.size().min(b.size());
        let bounds = Bounds {
            low: if a.low < 0.0 { -most } else { 0.0 },
            high: if a.high > 0.0 { most } else { 0.0 },
            is_whole: a.is_whole && b.is_whole,
            may_be_undefined: a.may_be_undefined || b.may_be_undefined || b.holds(0.0),
        };
        let (left, right) = (self.hold(left.code), self.hold(right.code));
        let general = left.clone() % right.clone();
        if !b.is_whole || b.low < 1.0 || b.high > EXACT_QUOTIENTS {
            return Number::new(general, bounds);
        }
        // A whole divisor is the common case, and needs no call into the C library. The product and
        // the difference are exact, and the quotient cannot round up to a whole number.
        let quotient = (left.clone() / right.clone()).apply(RealFunction::Truncate);
        let quick = left.clone() - quotient * right;
        let is_huge = Expr::real(EXACT_QUOTIENTS).less(magnitude(left));
        Number::new(Expr::choose(is_huge, general, quick), bounds)
    }

    fn unary(&mut self, function: CellFunction, operand: Number) -> Number {
        let bounds = operand.bounds;
        let rounded = Bounds {
            low: bounds.low.floor(),
            high: bounds.high.ceil(),
            is_whole: true,
            ..bounds
        };
        let unit = Bounds {
            low: -1.0,
            high: 1.0,
            ..bounds
        };
        match function {
            CellFunction::Negate => Number::new(
                -operand.code,
                Bounds {
                    low: -bounds.high,
                    high: -bounds.low,
                    ..bounds
                },
            ),
            CellFunction::Trunc => Number::new(operand.code.apply(RealFunction::Floor), rounded),
            CellFunction::TruncUpper => {
                Number::new(operand.code.apply(RealFunction::Ceil), rounded)
            }
            CellFunction::Round => {
                Number::new(operand.code.apply(RealFunction::RoundEven), rounded)
            }
            CellFunction::Abs => Number::new(
                magnitude(operand.code),
                Bounds {
                    low: 0.0,
                    high: bounds.size(),
                    ..bounds
                },
            ),
            CellFunction::Sign => {
                let value = self.hold(operand.code);
                Number::new(
                    sign(&value),
                    Bounds {
                        is_whole: true,
                        ..unit
                    },
                )
            }
            _ => {
                let value = self.hold(operand.code);
                Number::new(value.clone() - value.apply(RealFunction::Truncate), unit)
            }
        }
    }
}

pub(super) fn sign(value: &Expr) -> Expr {
    let zero = || Expr::real(0.0);
    let not_positive = Expr::choose(
        value.clone().less(zero()),
        Expr::real(-1.0),
        magnitude(value.clone()),
    );
    Expr::choose(zero().less(value.clone()), Expr::real(1.0), not_positive)
}
