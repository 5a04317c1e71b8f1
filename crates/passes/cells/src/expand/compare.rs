//! Comparisons within the tolerance, and predicates.

use devsc_ir::cells::CellFunction;
use devsc_ir::{Expr, RealFunction};

use super::Expander;
use super::logic::Truth;
use crate::number::{Number, at_most, both, either, magnitude, not};

impl Expander<'_> {
    /// Whether the tolerance can never make two whole numbers equal.
    pub(super) fn is_exact(&self) -> bool {
        self.rules.tolerance < 0.25
    }

    /// A comparison or a predicate: whether it has the wanted value.
    pub(super) fn test(&mut self, function: CellFunction, operands: &[Expr], wanted: bool) -> Expr {
        use CellFunction::*;
        let holds = match (function, operands) {
            (Equal | NotEqual, [left, right]) => {
                let (left, right) = (self.tuple(left), self.tuple(right));
                let mut all = Expr::bool(true);
                for (left, right) in left.into_iter().zip(right) {
                    all = both(all, self.equal(left, right));
                }
                if function == Equal { all } else { not(all) }
            }
            (_, [left, right]) => {
                let (left, right) = (self.number(left), self.number(right));
                return self.order(function, left, right, wanted);
            }
            _ => {
                let operand = self.number(&operands[0]);
                self.predicate(function, operand)
            }
        };
        if wanted { holds } else { not(holds) }
    }

    pub(super) fn test_fully(&mut self, function: CellFunction, operands: &[Expr]) -> Truth {
        if !can_be_unknown(function) {
            let holds = self.test(function, operands, true);
            return Truth::two_valued(self.hold(holds));
        }
        let [left, right] = [0, 1].map(|side| {
            let number = self.number(&operands[side]);
            self.share(number)
        });
        Truth {
            is_true: self.order(function, left.clone(), right.clone(), true),
            is_false: self.order(function, left, right, false),
        }
    }

    /// CD++'s `=`: the left number lies within the tolerance of the right, or both are undefined.
    pub(super) fn equal(&mut self, left: Number, right: Number) -> Expr {
        let tolerance = self.rules.tolerance;
        match (left.as_constant(), right.as_constant()) {
            (_, Some(value)) if value.is_nan() => return left.is_undefined(),
            (Some(value), _) if value.is_nan() => return right.is_undefined(),
            _ => {}
        }
        let (left, right, both_undefined) = self.pair(left, right);
        if tolerance == 0.0 || (left.bounds.is_whole && right.bounds.is_whole && self.is_exact()) {
            return either(left.code.equal(right.code), both_undefined);
        }
        let centre = right.as_constant();
        if let Some(radius) = centre.and_then(|centre| radius(centre, tolerance)) {
            let distance = if centre == Some(0.0) {
                left.code
            } else {
                left.code - right.code
            };
            return at_most(magnitude(distance), Expr::real(radius));
        }
        let (left, right) = (self.share(left), self.share(right));
        let above = at_most(shifted(right.clone(), -tolerance), left.get());
        let below = at_most(left.code, shifted(right, tolerance));
        either(above & below, both_undefined)
    }

    /// The two numbers, and whether both are undefined.
    fn pair(&mut self, left: Number, right: Number) -> (Number, Number, Expr) {
        if !(left.bounds.may_be_undefined && right.bounds.may_be_undefined) {
            return (left, right, Expr::bool(false));
        }
        let (left, right) = (self.share(left), self.share(right));
        let both_undefined = both(left.is_undefined(), right.is_undefined());
        (left, right, both_undefined)
    }

    /// An ordering of floats is false with an undefined side, which leaves it unknown.
    fn order(&mut self, function: CellFunction, left: Number, right: Number, wanted: bool) -> Expr {
        use CellFunction::*;
        let tolerance = self.rules.tolerance;
        let (left, right, both_undefined) = self.pair(left, right);
        let left = left.code;
        match (function, wanted) {
            (Less, true) => left.less(right.code),
            (Greater, true) => right.code.less(left),
            (Less, false) => either(at_most(right.code, left), both_undefined),
            (Greater, false) => either(at_most(left, right.code), both_undefined),
            (LessOrEqual, true) => either(at_most(left, shifted(right, tolerance)), both_undefined),
            (LessOrEqual, false) => shifted(right, tolerance).less(left),
            (_, true) => either(at_most(shifted(right, -tolerance), left), both_undefined),
            (_, false) => left.less(shifted(right, -tolerance)),
        }
    }

    fn predicate(&mut self, function: CellFunction, operand: Number) -> Expr {
        if function == CellFunction::IsUndefined {
            return operand.is_undefined();
        }
        let value = self.hold(operand.code);
        if function == CellFunction::IsInt {
            return is_whole(&value);
        }
        if function == CellFunction::IsPrime {
            return self.is_prime(&value);
        }
        let half = self.hold(value.clone() * Expr::real(0.5));
        match function {
            CellFunction::Even => is_whole(&half),
            _ => is_whole(&value) & !is_whole(&half),
        }
    }
}

pub(super) fn can_be_unknown(function: CellFunction) -> bool {
    use CellFunction::*;
    matches!(function, Less | LessOrEqual | Greater | GreaterOrEqual)
}

pub(super) fn is_whole(value: &Expr) -> Expr {
    value
        .clone()
        .apply(RealFunction::Floor)
        .equal(value.clone())
}

fn shifted(number: Number, by: f64) -> Expr {
    match number.as_constant() {
        Some(value) => Expr::real(value + by),
        None => number.code + Expr::real(by),
    }
}

/// The `r` for which `abs(x - centre) <= r` holds of exactly the numbers that equal `centre`.
/// The ends of that range are rounded, so there may be none.
fn radius(centre: f64, tolerance: f64) -> Option<f64> {
    let (low, high) = (centre - tolerance, centre + tolerance);
    let radius = (centre - low).max(high - centre);
    let is_outside = |value: f64| (value - centre).abs() > radius;
    (is_outside(low.next_down()) && is_outside(high.next_up())).then_some(radius)
}
